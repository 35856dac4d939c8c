"""Age truncation: which ages a survey could see in a period, given the ages of its women at the interview.

A survey of women under 50 holds nobody who was over 35 fifteen years before. One that begins at 18 holds no girl who
was 15 last year. docs/accuracy.md has the evidence for the limits here.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.histories.reference_period import Window
from birthtiming.histories.table import FACTOR, SURVEY, Histories

FERTILE_AGES = range(15, 50)
LAST_THREE_YEARS, LAST_FIVE_YEARS = Window(1, 36), Window(1, 60)
_MONTHS_OF_AGE = np.arange(12 * 121)
_SUBSAMPLE_SIZE = 20_000  # To find a survey's limits.
_THROUGHOUT, _NEARLY_THROUGHOUT = 0.95, 0.85  # Shares of a period. The second allows a small group to miss a year.
_NOTABLE_BIAS = 0.03
# The ages that matter to intervals and progression. The youngest hold few of the women at risk.
_INTERVAL_AGES, _NEEDED_UNDER = range(20, 45), 40
# Two beta densities from age 13 to 50, with their modes at 24 and at 31: an early and a late schedule of fertility.
_SCALED_AGE = np.clip((_MONTHS_OF_AGE + 0.5 - 12 * 13) / (12 * 37), 0, 1)
_SCHEDULES = np.array([_SCALED_AGE**rise * (1 - _SCALED_AGE) ** fall for rise, fall in ((1.3, 3.1), (3.5, 3.7))])


class AgeRange(NamedTuple):
    """A range of exact ages, in years."""

    youngest: float
    oldest: float

    def clip(self, ages: range) -> "AgeRange":
        """Clip the range to these completed ages."""
        return AgeRange(*np.clip(self, ages.start, ages.stop).tolist())


@dataclass(frozen=True)
class Truncation:
    """The effect of age truncation on one estimate: its flags, and the ages that it covers."""

    flags: tuple[Flag, ...] = ()
    ages: AgeRange | None = None  # The ages observed, if it may be compared only with an estimate of the same ages.


@dataclass(frozen=True, eq=False)
class _Survey:
    """One survey's limits of age and its months of interview."""

    limits: AgeRange  # At the interview.
    density: float  # Its total weight per year of age, with any all-women factors.
    interviews: pd.Series  # The share of its women, by month of interview.

    @classmethod
    def from_women(cls, age: np.ndarray, interviewed: np.ndarray, weight: np.ndarray, factor: np.ndarray) -> "_Survey":
        """Estimate the limits of age from the women's ages at the interview, in months.

        A few stray women do not move the limits. In a small group, the extremes fall short of them by one gap.
        """
        first, second, last_but_one, last = np.quantile(
            age, [0.01, 0.02, 0.98, 0.99], weights=factor, method="inverted_cdf"
        )
        gap = (last - first) / len(age)
        youngest = max(age.min(), 2 * first - second) - gap
        oldest = min(age.max(), 2 * last - last_but_one) + 1 + gap
        limits = AgeRange(round(youngest / 12), max(round(oldest / 12), round(youngest / 12) + 1))
        interviews = pd.Series(interviewed).value_counts(normalize=True)
        return cls(limits, float(weight @ factor) / (limits.oldest - limits.youngest), interviews)

    def count_months_seen(self, period: Window) -> np.ndarray:
        """Count the period's months in which the survey observes each month of age, averaged over its interviews."""
        (start, stop), months = period.offsets, self.interviews.index.to_numpy()[:, None]
        # From so many months before her interview, until before so many.
        nearest, furthest = (np.maximum(months * period.in_years + 1 - end, 1) for end in (stop, start))
        youngest, oldest = (12 * limit - _MONTHS_OF_AGE for limit in self.limits)
        return self.interviews.to_numpy() @ np.maximum(np.minimum(furthest, oldest) - np.maximum(nearest, youngest), 0)


@dataclass(frozen=True, eq=False)
class SampledAges:
    """The limits of age of a group of women, in each of its surveys. Ages past `max_age` are not required."""

    surveys: tuple[_Survey, ...]
    max_age: int | None = None

    @classmethod
    def from_histories(cls, histories: Histories, max_age: int | None = None) -> "SampledAges":
        """Estimate each survey's limits of age, from a systematic sample of a large table."""
        rows = slice(None, None, max(len(histories) // _SUBSAMPLE_SIZE, 1))
        interviewed = histories.numbers("interviewed")[rows]
        age, factor = interviewed - histories.numbers("born")[rows], np.fmax(histories.numbers(FACTOR)[rows], 1)
        survey = pd.factorize(histories.frame[SURVEY].iloc[rows])[0] if SURVEY in histories.columns else age * 0
        columns = (age, interviewed, histories.weights[rows], factor)
        surveys = (_Survey.from_women(*(column[survey == each] for column in columns)) for each in np.unique(survey))
        return cls(tuple(surveys), max_age)

    @property
    def at_interview(self) -> AgeRange:
        """The widest limits of age at the interview, over the surveys."""
        limits = [survey.limits for survey in self.surveys]
        return AgeRange(min(each.youngest for each in limits), max(each.oldest for each in limits))

    def compute_coverage(self, period: Window) -> "AgeCoverage":
        """Compute how fully the surveys together observe each age during a period."""
        seen = np.sum([survey.density * survey.count_months_seen(period) for survey in self.surveys], axis=0)
        most = seen[12 * FERTILE_AGES.start : 12 * FERTILE_AGES.stop].max()
        return AgeCoverage(np.minimum(seen / most, 1) if most else seen * 0)

    def assess_intervals(self, period: Window) -> Truncation:
        """Assess the age truncation of a period's birth intervals and parity progression.

        Older women wait longer and stop sooner. Without them, intervals are too short and progression too high.
        The period must cover the ages under 40. It must also cover the early forties as well as the last five years do,
        since readers will set it beside those.
        """
        stop = _INTERVAL_AGES.stop if self.max_age is None else min(_INTERVAL_AGES.stop, self.max_age + 1)
        ages, seen = range(min(_INTERVAL_AGES.start, stop - 5), stop), self.compute_coverage(period)
        limits, lately = seen.limits.clip(ages), self.compute_coverage(LAST_FIVE_YEARS).limits.clip(ages)
        short = seen.list_partial(ages)
        lacks_young = limits.youngest > ages.start
        oldest_needed = min(_NEEDED_UNDER, stop) - 1
        lacks_old = seen.get_share(oldest_needed) < _NEARLY_THROUGHOUT or limits.oldest < lately.oldest - 1.1
        return Truncation(flag_partial_ages(short) if short and (lacks_young or lacks_old) else (), limits)


@dataclass(frozen=True, eq=False)
class AgeCoverage:
    """How fully each age was observed during a period."""

    share: np.ndarray  # By month of age: its exposure in the period, as a share of the best observed fertile age's.

    @cached_property
    def limits(self) -> AgeRange:
        """The youngest and the oldest age observed, on average over the period."""
        peak = int(self.share.argmax())
        return AgeRange((peak - self.share[:peak].sum()) / 12, (peak + self.share[peak:].sum()) / 12)

    def get_share(self, age: int) -> float:
        """Return the share of the period in which this completed age, in years, was observed."""
        return float(self.share[12 * age : 12 * age + 12].mean())

    def list_partial(self, ages: range) -> list[int]:
        """List those of `ages` that were not observed throughout the period."""
        return [age for age in ages if self.get_share(age) < _THROUGHOUT]

    def estimate_rate_bias(self, ages: range) -> float:
        """Estimate the size of an ASFR's relative truncation bias, under the worse of an early and a late schedule.

        A DHS's own truncation is not counted: that of ages 45 to 49, in the five years before a survey of women
        under 50. Every published rate has it.
        """
        share = self.share.copy()
        if self.limits.oldest > 47.25:
            share[12 * 45 :] = 1
        months = slice(12 * ages.start, 12 * ages.stop)
        if not share[months].any():  # It rests on stray women.
            return 1.0
        as_seen = np.average(_SCHEDULES[:, months], axis=1, weights=share[months])
        return float(np.abs(as_seen / _SCHEDULES[:, months].mean(axis=1) - 1).max())

    def assess_rate(self, ages: range, absent: list[int], bias: float) -> Truncation:
        """Assess the age truncation of a rate. `absent` are those of its ages at which no woman was observed at all."""
        if not absent and bias < _NOTABLE_BIAS:
            return Truncation()
        return Truncation(
            flag_absent_ages(absent) or flag_partial_ages(self.list_partial(ages) or ages), self.limits.clip(ages)
        )


def flag_absent_ages(ages: Iterable[int]) -> tuple[Flag, ...]:
    """Flag a measure that names these ages, though the survey holds no woman of them. No ages give no flag."""
    return (Flag(Reason.PARTIAL, f"partial: it lacks {named}"),) if (named := format_ages(ages)) else ()


def flag_partial_ages(ages: Iterable[int]) -> tuple[Flag, ...]:
    """Flag a measure whose period covers these ages only in part."""
    return (Flag(Reason.PARTIAL, f"partial: it does not see {format_ages(ages)} throughout the period"),)


def format_ages(ages: Iterable[int]) -> str:
    """Format sorted ages as runs, as in "ages 15, 45-49"."""
    if not (listed := list(ages)):
        return ""
    runs = np.split(np.array(listed), np.flatnonzero(np.diff(listed) > 1) + 1)
    ranges = ", ".join(f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
    return f"{'age' if len(listed) == 1 else 'ages'} {ranges}"
