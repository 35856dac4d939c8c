"""Flags on direct rates: little exposure, few births, unequal weights, age truncation and undated births."""

from collections.abc import Iterable, Iterator

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import SampledAges, Truncation
from birthtiming.inference.small_samples import flag_unequal_weights
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import GFR, RATE, RateLayout, RateRow

# Unweighted woman-years. DHS's reports leave out a rate with fewer than the first, and bracket one under the second.
LEFT_OUT_UNDER, BRACKETED_UNDER = 125, 250
FEWEST_BIRTHS = 25  # For the confidence interval of the TFR or GFR, which rests on a normal approximation.


def find_truncations(women: RateSample, estimates: np.ndarray) -> Iterator[Truncation]:
    """Yield the age truncation of each row of each period. The TFR's bias is its rates', weighted by their shares."""
    layout, sampled = women.layout, SampledAges.from_histories(women.sample.histories)
    by_period = np.nan_to_num(estimates).reshape(len(layout.periods), -1)
    for period, values, years in zip(layout.periods, by_period, women.tally.unweighted_years, strict=True):
        seen, parts = sampled.compute_coverage(period), values[: len(layout.widths)] * layout.widths
        biases = [seen.estimate_rate_bias(ages) for ages in layout.age_groups]
        biases += [parts @ biases / (parts.sum() or 1), seen.estimate_rate_bias(layout.general_ages)]
        for row, bias in zip(layout.rows, biases, strict=True):
            yield seen.assess_rate(row.ages, [age for age in row.ages if not years[age]], bias)


def flag_rows(women: RateSample, truncated: Iterable[Truncation]) -> Iterator[list[Flag]]:
    """Yield the flags of each row of each period."""
    tally, layout, truncated = women.tally, women.layout, iter(truncated)
    for at in range(len(layout.periods)):
        births, years = tally.unweighted_births[at], tally.unweighted_years[at]
        shared = women.flag_period(at)
        by_group = np.array([years[ages].sum() for ages in layout.age_groups])
        unequal = _flag_unequal_weights(by_group, women.effective_years[at], layout)
        for row, of_weights, truncation in zip(layout.rows, unequal, truncated, strict=False):
            if not years[row.ages].any():
                yield [Flag(Reason.NO_WOMEN, "no woman is seen at these ages")]
            else:
                yield [*truncation.flags, *shared, *_flag_small_sample(row, births, years, by_group), *of_weights]


def _flag_small_sample(row: RateRow, births: np.ndarray, years: np.ndarray, by_group: np.ndarray) -> list[Flag]:
    """Flag little exposure or few births. `births` and `years` are by single age.

    The TFR is only as reliable as the weakest of its rates.
    """
    is_ratio = row.measure in (RATE, GFR)
    least = years[row.ages].sum() if is_ratio else by_group[by_group > 0].min()
    subject = "it" if is_ratio else "a rate in it"
    unmet = [limit for limit in (LEFT_OUT_UNDER, BRACKETED_UNDER) if round(least, 6) < limit]
    flags = [Flag(Reason.LITTLE_EXPOSURE, f"{subject} rests on under {unmet[0]} woman-years")] if unmet else []
    if row.measure != RATE and births.sum() < FEWEST_BIRTHS:
        flags.append(Flag(Reason.FEW_WOMEN, f"it rests on under {FEWEST_BIRTHS} births"))
    return flags


def _flag_unequal_weights(years: np.ndarray, effective: np.ndarray, layout: RateLayout) -> list[list[Flag]]:
    """Flag each row whose weights are too unequal. Both arrays are by age group. A total takes its rates' flags."""
    by_age = [
        flag_unequal_weights(*each, LEFT_OUT_UNDER, "woman-years") for each in zip(years, effective, strict=False)
    ]
    of_total = [Flag(Reason.UNEQUAL_WEIGHTS, "a rate in it rests on a few women with large weights")]
    return [*by_age, of_total * any(by_age), of_total * any(by_age[layout.general_groups])]
