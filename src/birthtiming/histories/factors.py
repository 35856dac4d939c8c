"""All-women factors, by which an ever-married sample stands for all women.

A woman with the factor f stands for herself, and for f - 1 single women of her age who have had no birth. So a factor
multiplies exposure, and never births. It holds only for the group of women that it was computed for.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from birthtiming.histories.markers import EVER_MARRIED_ONLY
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import BORN_YEAR, FACTOR, SURVEY, Histories, is_factor, with_underscores

# Factors are computed by age within one survey, so these leave them as they are.
_HARMLESS_GROUPS = (BORN_YEAR, "interview_age", SURVEY)


def with_own_factor(group: Histories, columns: Sequence[str]) -> Histories:
    """Some women, who were chosen by these columns, with the factor of that group or else with none."""
    frame = group.frame
    factors = [name for name in frame.columns if is_factor(name)]
    chosen_by = [name for name in (each.strip().lower() for each in columns) if name not in _HARMLESS_GROUPS]
    if not chosen_by or not (factors or group.absent_factor):
        return group
    own, bare = with_underscores(f"{FACTOR}_{chosen_by[0]}"), frame.drop(columns=factors)
    if len(chosen_by) > 1 or group.absent_factor or group.factor_is_own:
        return replace(group, _frame=bare, absent_factor="Crossed groups have none. Use one column at a time")
    if own not in frame:
        offered = [name.removeprefix(f"{FACTOR}_") for name in factors if name != FACTOR]
        others = f", or group by one of: {', '.join(offered)}" if offered else ""
        return replace(group, _frame=bare, absent_factor=f"Groups of {chosen_by[0]} need the column {own}{others}")
    return replace(group, _frame=bare.assign(**{FACTOR: frame[own]}), factor_is_own=True)


def all_women_factors(sample: Sample, what: str) -> np.ndarray:
    """By woman; ones for a sample of all women. An ever-married sample is refused unless it has its factors."""
    histories = sample.histories
    factor, wives = histories.numbers(FACTOR), histories.numbers(EVER_MARRIED_ONLY) > 0
    if (factor[~wives] > 1).any():
        raise sample.cannot_fit(
            f"some women have an {FACTOR} above 1, though {EVER_MARRIED_ONLY} (DHS's v020) says that their survey "
            "sampled all women",
            "Correct or remove one of the two",
        )
    if not wives.any():
        sample.need_all_women(what)
        return np.broadcast_to(1.0, len(histories))
    _check(sample, factor[wives], what)
    return np.where(wives, factor, 1.0)


def _check(sample: Sample, factor: np.ndarray, what: str) -> None:
    """`factor` is that of the women of ever-married samples."""
    if not (factor > 1).any():
        raise sample.cannot_fit(
            f"the survey sampled ever-married women, and {what} needs all women or an all-women factor for these",
            sample.histories.absent_factor or f"Give the table the column {FACTOR}, which is awfactt / 100 in a DHS",
        )
    if faulty := np.count_nonzero(~(factor >= 1)):
        raise sample.cannot_fit(
            f"the all-women factor is missing or under 1 for {faulty:,} women of an ever-married sample",
            "Give each of them one",
        )
    if factor.min() >= 100:
        raise sample.cannot_fit("every all-women factor is 100 or more", "Divide them by 100, as DHS stores them so")


def factor_remarks(factor: np.ndarray) -> list[str]:
    if not (factor > 1).any():
        return []
    return ["ever-married sample: all-women factors, taken as exact, stand for the single women, taken as childless"]
