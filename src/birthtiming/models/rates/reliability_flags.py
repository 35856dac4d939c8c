"""Flags on direct rates: little exposure, few births, unequal weights, age truncation and undated births."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import AgeRange, SampledAges
from birthtiming.inference.small_samples import flag_unequal_weights
from birthtiming.models.exposure.ages_seen import AgesSeen
from birthtiming.models.exposure.births_and_exposure import TOO_LOW, RateSample
from birthtiming.models.exposure.periods_and_ages import GFR, MEAN_AGE, RATE, TFR, RateLayout, RateRow

# Unweighted woman-years. DHS's reports leave out a rate with fewer than the first, and bracket one under the second.
LEFT_OUT_UNDER, BRACKETED_UNDER = 125, 250
# For the confidence intervals that rest on a normal approximation.
_FEWEST_BIRTHS = {TFR: 25, GFR: 25, MEAN_AGE: 200}


def assess_rows(women: RateSample, estimates: np.ndarray) -> Iterator[tuple[list[Flag], AgeRange | None]]:
    """Yield each estimate's flags, and the ages that it saw if it is age-truncated."""
    layout, sampled = women.layout, SampledAges.from_histories(women.sample.histories)
    by_period = np.nan_to_num(estimates).reshape(len(layout.periods), len(layout.order_labels), -1)
    for at, (period, by_order) in enumerate(zip(layout.periods, by_period, strict=True)):
        years = women.tally.unweighted_years[at]
        exposure = _PeriodExposure(layout, years, women.effective_years[at])
        seen = AgesSeen.from_coverage(women, years, sampled.compute_coverage(period))
        for of_order, values in zip((women, *women.single_orders), by_order, strict=True):
            births, shared = of_order.tally.unweighted_births[at], of_order.flag_period(at)
            for row in layout.rows:
                truncation = seen.assess_truncation(row, values[: len(layout.widths)])
                yield _flag_row(row, births, exposure, [*truncation.flags, *shared]), truncation.ages


def _flag_row(row: RateRow, births: np.ndarray, exposure: "_PeriodExposure", biases: list[Flag]) -> list[Flag]:
    """Add a row's flags for a small sample to those of its `biases`. `births` is unweighted, by single age."""
    if not exposure.years[row.ages].any():
        return [Flag(Reason.NO_WOMEN, f"no {'ever-married ' * exposure.layout.marital}woman is seen at these ages")]
    # The GFR has the births at any age, and the whole TFR is judged with it.
    is_whole = row.measure != MEAN_AGE and row.ages.start == exposure.layout.ages.start
    count, fewest = (births if is_whole else births[row.ages]).sum(), _FEWEST_BIRTHS.get(row.measure, 0)
    if row.measure == MEAN_AGE:
        if not count:
            return [Flag(Reason.FEW_WOMEN, "not given: there is no such birth")]
        biases = [Flag(flag.reason, flag.removeprefix(TOO_LOW)) for flag in biases]  # They may move it either way.
    few = [Flag(Reason.FEW_WOMEN, f"it rests on under {fewest} births")] if count < fewest else []
    return [*biases, *exposure.flag_little(row), *few, *exposure.flag_unequal_weights(row)]


@dataclass(frozen=True, eq=False)
class _PeriodExposure:
    """How much of each age a survey saw in one period, which is the same for every birth order."""

    layout: RateLayout
    years: np.ndarray  # Unweighted, by single age.
    effective_years: np.ndarray  # By age group.

    @cached_property
    def _by_group(self) -> np.ndarray:
        return np.array([self.years[ages].sum() for ages in self.layout.age_groups])

    def flag_little(self, row: RateRow) -> list[Flag]:
        """Flag little exposure. The TFR and the mean age are only as reliable as the weakest of their rates."""
        is_ratio, by_group = row.measure in (RATE, GFR), self._by_group[self.layout.find_groups(row.ages)]
        least = by_group.sum() if is_ratio else by_group[by_group > 0].min()
        subject = "it" if is_ratio else "a rate in it"
        unmet = [limit for limit in (LEFT_OUT_UNDER, BRACKETED_UNDER) if round(least, 6) < limit]
        return [Flag(Reason.LITTLE_EXPOSURE, f"{subject} rests on under {unmet[0]} woman-years")] if unmet else []

    def flag_unequal_weights(self, row: RateRow) -> list[Flag]:
        """Flag weights that are too unequal. A summary row is flagged if one of its rates is."""
        groups = self.layout.find_groups(row.ages)
        counts = zip(self._by_group[groups], self.effective_years[groups], strict=True)
        flags = [flag for each in counts for flag in flag_unequal_weights(*each, LEFT_OUT_UNDER, "woman-years")]
        if row.measure == RATE or not flags:
            return flags
        return [Flag(Reason.UNEQUAL_WEIGHTS, "a rate in it rests on a few women with large weights")]
