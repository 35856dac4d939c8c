"""The sample from which the indicators are counted, its checks, and one row of the result."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import AgeRange, SampledAges, Truncation, flag_absent_ages
from birthtiming.histories.all_women_factors import require_factors
from birthtiming.histories.reference_period import Window, find_month_past_age
from birthtiming.histories.sample import Sample, has_many_undated
from birthtiming.histories.table import Histories
from birthtiming.histories.undated_births import MAX_UNDATED_BY_DESIGN, UndatedBirths
from birthtiming.inference.small_samples import MIN_WOMEN, flag_unequal_weights, kish_effective_size
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction
from birthtiming.inference.variance.replicates import Refit
from birthtiming.models.indicators.estimators import Median, Statistic

# For a mean or a median, whose interval rests on a normal approximation. DHS's reports bracket one with fewer cases.
_FEWEST_FOR_A_MEAN = 50


@dataclass(frozen=True, eq=False)
class IndicatorRow:
    """One row of the table: its estimator, its sample size and its flags."""

    statistic: Statistic | None  # None where it is not given.
    women: int  # The unweighted number of women that it rests on.
    flags: Sequence[Flag] = ()
    cases: int | None = None  # Only for a share: the cap on the effective sample size of its confidence interval.
    ages_seen: AgeRange | None = None
    members: np.ndarray | None = None  # By woman: whether it rests on her.

    @classmethod
    def build(cls, statistic: Statistic, women: np.ndarray, flags: Sequence[Flag], cases: int | None = None) -> Self:
        """Make a row that rests on the women who are marked. If there are none, it is not given."""
        count = int(np.count_nonzero(women))
        if not count:
            return cls(None, 0, [Flag(Reason.NO_WOMEN, "not given: the survey has no such woman")])
        return cls(statistic, count, flags, cases, members=women)

    def flag_small_sample(self, weight: np.ndarray) -> "IndicatorRow":
        """Flag the row if it rests on too few women, or on weights that are too unequal."""
        if self.members is None:
            return self
        fewest = _FEWEST_FOR_A_MEAN if self.cases is None else MIN_WOMEN
        few = [Flag(Reason.FEW_WOMEN, f"it rests on under {fewest} women")] if self.women < fewest else []
        unequal = flag_unequal_weights(self.women, kish_effective_size(weight[self.members]), fewest)
        return replace(self, flags=[*self.flags, *few, *unequal])

    def add_truncation(self, truncation: Truncation) -> "IndicatorRow":
        """Add the flags and the range of ages of an age truncation."""
        if self.statistic is None:
            return self
        return replace(self, flags=[*self.flags, *truncation.flags], ages_seen=truncation.ages)

    @property
    def is_refused(self) -> bool:
        """Whether the survey is of a kind that cannot give this row, whatever its women did."""
        return not self.women and any(flag.reason == Reason.NOT_FITTED for flag in self.flags)

    @classmethod
    def withhold(cls, why: str, women: int = 0) -> Self:
        """Make a row with no estimate, whose status says why."""
        return cls(None, women, [Flag(Reason.NOT_FITTED, f"not given: {why}")])


def estimate_rows(rows: Iterable[IndicatorRow], weight: np.ndarray) -> np.ndarray:
    """Compute each row's estimate under these weights. It is NaN for a row that is not given."""
    return np.array([row.statistic.estimate(weight) if row.statistic else np.nan for row in rows])


def linearise_rows(rows: Collection[IndicatorRow], design: Design) -> InfluenceFunction:
    """Compute the rows' influence function, of shape (n_women, n_rows). It is zero for a row that is not given."""
    values = np.zeros((design.n_women, len(rows)), order="F")
    for at, row in enumerate(rows):
        if row.statistic:
            values[:, at] = row.statistic.influence(design.weight)
    return InfluenceFunction(design, values)


def make_refit(rows: Collection[IndicatorRow], influence: InfluenceFunction) -> Refit:
    """Return the function that estimates the rows under other weights.

    With a survey's own replicates, a median moves by Woodruff's slope. Refitted, it would move by the slope within one
    month or year, since a jackknife's replicates differ so little, and that is far too noisy.
    """
    design = influence.design
    if not design.replicates:
        return lambda weight: estimate_rows(rows, weight)
    is_median, full = [isinstance(row.statistic, Median) for row in rows], estimate_rows(rows, design.weight)
    return lambda weight: np.where(
        is_median, full + (weight - design.weight) @ influence.values, estimate_rows(rows, weight)
    )


@dataclass(frozen=True, eq=False)
class IndicatorSample:
    """The women from whom every indicator is counted, with the fit's settings.

    All are in the design. An indicator that lacks a woman's dates goes without her, and marks her in `undated_in`.
    """

    histories: Histories
    window: Window  # The reference period of period progression.
    max_age: int | None = None
    undated_in: dict[str, np.ndarray] = field(default_factory=dict)  # By measure: a mask of the women left out.

    @cached_property
    def design(self) -> Design:
        return Design.from_histories(self.histories, np.arange(len(self.histories)))

    @cached_property
    def undated(self) -> UndatedBirths:
        return UndatedBirths(self.histories)

    @cached_property
    def age(self) -> np.ndarray:
        """Each woman's age at the interview, in completed years."""
        return (self.histories.numbers("interviewed") - self.histories.numbers("born")) // 12

    @property
    def parity(self) -> np.ndarray:
        return self.histories.numbers("parity")

    @cached_property
    def cutoff(self) -> np.ndarray:
        """Each woman's first month that `max_age` leaves out, as a century-month code."""
        return find_month_past_age(self.histories, self.max_age)

    @cached_property
    def children(self) -> np.ndarray:
        """Each woman's children born by `max_age`. Missing where an undated birth may lie on either side of it."""
        if self.max_age is None:
            return self.parity
        histories, undated = self.histories, self.undated
        dated = np.column_stack([histories.births, histories.numbers("birth_last")])
        before = np.count_nonzero(dated < self.cutoff[:, None], axis=1)
        after = np.count_nonzero(dated >= self.cutoff[:, None], axis=1)
        none_after = ~undated.may_lie_in(self.cutoff, histories.numbers("interviewed") + 1)
        return np.where(none_after, self.parity - after, np.where(undated.earliest >= self.cutoff, before, np.nan))

    @cached_property
    def sampled_ages(self) -> SampledAges:
        return SampledAges.from_histories(self.histories, self.max_age)

    def is_aged(self, ages: range) -> np.ndarray:
        return (self.age >= ages.start) & (self.age < ages.stop)

    def find_truncation(self, ages: range) -> Truncation:
        """Find the ages at either end of this range that the survey did not sample."""
        youngest, oldest = self.age.min(), self.age.max()
        flags = flag_absent_ages(age for age in ages if not youngest <= age <= oldest)
        return Truncation(flags, AgeRange(youngest, oldest + 1).clip(ages) if flags else None)


class SurveyChecks:
    """The checks that one indicator makes of the survey. A failure raises NotEstimable, and a doubt goes in `flags`."""

    def __init__(self, women: IndicatorSample) -> None:
        self.women, self.sample = women, Sample(women.histories)
        self.sample.flags.clear()  # Those of the whole survey are the fit's.

    @property
    def flags(self) -> list[Flag]:
        return list(dict.fromkeys(self.sample.flags))

    def require_all_women(self) -> np.ndarray:
        """Check that the survey stands for all women, and return their all-women factors."""
        factor = require_factors(self.sample, "this measure")
        self.sample.select_rows()  # It flags a group that holds only mothers or only wives.
        return factor

    def select_dated(self, measure: str, unknown: np.ndarray, among: np.ndarray) -> np.ndarray:
        """Return the women `among` whose value is not `unknown` for want of a date, and record those who are left out.

        It raises NotEstimable if the survey's design leaves too many of them undated.
        """
        unknown = unknown & among
        if not unknown.any():
            return among
        women = self.women
        if (count := np.count_nonzero(unknown & women.undated.by_design)) > MAX_UNDATED_BY_DESIGN * np.count_nonzero(
            among
        ):
            raise self.sample.make_error(
                f"the survey dates only some births, and {count:,} women lack a date that this needs",
                "Poisson-QS (poisson-qs) needs only some dates, but it gives only rates",
            )
        if has_many_undated(women.histories, unknown, among):
            text = "many women are left out for an undated birth, which biases fertility downward"
            self.sample.flags.append(Flag(Reason.BIASED_SAMPLE, text))
        women.undated_in[measure] = unknown | women.undated_in.get(measure, False)
        return among & ~unknown
