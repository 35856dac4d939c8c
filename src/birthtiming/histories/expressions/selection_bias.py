"""Conditions that would bias a fit: those that select on the outcome, her births, and those that skip some ages."""

from collections.abc import Iterable

import numpy as np

from birthtiming.histories.table import Histories, is_date
from birthtiming.histories.validation.quality_flags import AGES_SKIPPED, CHOSEN_BY_BIRTHS, MOTHERS_ONLY, Problem

_NEARLY_ALL = 0.9  # A survey may count an age in days, and so differ from ours for some women.
_ENOUGH_OF_AN_AGE = 10  # Fewer may all meet a condition, or all fail it, by chance.


def find_problems(histories: Histories, keep: np.ndarray, columns: Iterable[str]) -> list[Problem]:
    """Find what is wrong with keeping these women, who were chosen by these columns.

    To choose all the mothers leaves their intervals sound, so that has a flag of its own.
    """
    problems = [AGES_SKIPPED] if _skips_ages(histories, keep) else []
    if not keep.all() and rests_on_births(histories, columns):
        problems.append(MOTHERS_ONLY if np.array_equal(keep, histories.numbers("parity") > 0) else CHOSEN_BY_BIRTHS)
    return problems


def rests_on_births(histories: Histories, columns: Iterable[str]) -> bool:
    """Tell whether any of the columns describes her births, or was defined from one that does."""
    return any(name in histories.from_births or _describes_births(histories, name) for name in columns)


def _describes_births(histories: Histories, name: str) -> bool:
    """Tell whether a column is a birth's date or, under any name, her parity or her age at the first birth."""
    if is_date(name):
        return name.startswith("birth_")
    if name not in histories.columns or histories.frame[name].dtype.kind not in "fiu":
        return False
    values, first = histories.numbers(name), histories.births[:, 0]
    mothers = ~np.isnan(first)
    facts = (first, np.fmax.reduce(histories.births, axis=1), (first - histories.numbers("born")) // 12)
    agrees = (np.count_nonzero(values == fact) > _NEARLY_ALL * np.count_nonzero(mothers) for fact in facts)
    return np.array_equal(values, histories.numbers("parity")) or any(agrees)


def _skips_ages(histories: Histories, keep: np.ndarray) -> bool:
    """Tell whether an age is left out whole, between two that are kept whole. Age truncation sees only the two ends."""
    age = ((histories.numbers("interviewed") - histories.numbers("born")) // 12).astype(np.intp)
    women, kept = np.bincount(age), np.bincount(age, keep)
    enough = women >= _ENOUGH_OF_AN_AGE
    whole = np.flatnonzero(enough & (kept == women))
    return bool(len(whole) and (enough & (kept == 0))[whole[0] : whole[-1]].any())
