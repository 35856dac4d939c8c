"""Who is in the file: all women, or only mothers, only wives, or the same women twice."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.quality_flags import EVER_MARRIED_ONLY, MARRIAGE_UNDATED

# Shares that hardly any sample of all women falls below, at ages under 20, 20-24, 25-29 and 30 or more.
_AGE_LIMITS = 12 * np.array([20, 25, 30])
_FEWEST_CHILDLESS = np.array([0.4, 0.12, 0.05, 0.015])
_FEWEST_SINGLE = np.array([0.2, 0.03, 0.005, 0.001])
_TOO_MANY_TO_MISS = 3  # Even at those shares, chance leaves none in under 5% of samples.
_ENOUGH_MOTHERS = 30_000
_MOST_COPIES = 40
EVERYONE = slice(None)
# Shifts of her own birth, the interview and three births: none, and then three that only chance can match.
_SHIFTS = np.array([[0, 0, 0, 0, 0], [1, 0, 1, 1, 1], [12, 0, 12, 12, 12], [0, 0, 1, 1, 1]])


def only_mothers(histories: Histories, among: np.ndarray | slice = EVERYONE) -> bool:
    return _too_few(histories, among, histories.numbers("parity") == 0, _FEWEST_CHILDLESS)


def only_wives(histories: Histories, among: np.ndarray | slice = EVERYONE) -> bool:
    if not histories.has("married") or histories.marked(EVER_MARRIED_ONLY):
        return False
    single = np.isnan(histories.numbers("married")) & (histories.numbers(MARRIAGE_UNDATED) != 1)
    return _too_few(histories, among, single, _FEWEST_SINGLE)


def _too_few(histories: Histories, among: np.ndarray | slice, found: np.ndarray, fewest: np.ndarray) -> bool:
    """A few stray records do not make it a sample of all women."""
    found = found[among]
    count = np.count_nonzero(found)
    if count > fewest.max() / 3 * len(found):
        return False
    age = (histories.numbers("interviewed") - histories.numbers("born"))[among]
    expected = fewest[np.searchsorted(_AGE_LIMITS, age, side="right")].sum()
    return bool(expected >= _TOO_MANY_TO_MISS * (1 + count))


def women_repeated(histories: Histories) -> bool:
    return _share_women(histories, histories) or _has_a_row_a_birth(histories)


def _has_a_row_a_birth(histories: Histories) -> bool:
    """Runs of rows with one woman's own dates and a birth in each, in a table that is not sorted by those dates."""
    if histories.births.shape[1] > 1:
        return False
    step, mother = np.diff(histories.numbers("born")), ~np.isnan(histories.births[:, 0])
    same = (step == 0) & (np.diff(histories.numbers("interviewed")) == 0)
    unsorted = min(np.count_nonzero(step > 0), np.count_nonzero(step < 0)) >= max(0.3 * np.count_nonzero(step), 5)
    other_child = same & mother[1:] & mother[:-1] & (np.diff(histories.births[:, 0]) != 0)
    return bool(unsorted and other_child.sum() >= max(10, 0.2 * len(step), 0.95 * same.sum()))


def refuse_same_women(surveys: Sequence[Histories]) -> None:
    """Before pooling."""
    for one, other in combinations(surveys, 2):
        dates = [each.frame[["born", "interviewed", "birth_1"]].reset_index(drop=True) for each in (one, other)]
        if dates[0].equals(dates[1]) or _share_women(one, other):
            raise InputError(
                f"{one.place} and {other.place} hold the same women, wholly or in part. Counting them twice would "
                "make the errors too small. Give each woman once."
            )


def _share_women(one: Histories, other: Histories) -> bool:
    """Whether far more pairs of mothers have the same dates than have them a month or a year apart, by chance."""
    thin = min(len(one), len(other)) > _ENOUGH_MOTHERS
    ours = _mothers(one, thin)
    theirs = ours if other is one else _mothers(other, thin)
    keys, copies = np.unique(_keys(ours), return_counts=True)
    if not len(keys) or copies.max() > _MOST_COPIES:  # Such dates are stand-ins, as for women made from a table.
        return False

    def matches(dates: np.ndarray) -> int:
        wanted = np.sort(_keys(dates))
        at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return int(copies[at] @ (keys[at] == wanted))

    same, *nearby = (matches(theirs + shift) for shift in _SHIFTS)
    by_chance = max(nearby)
    same -= len(ours) if one is other else 0
    return bool(same >= 2 * by_chance + 10 and same - by_chance >= 0.05 * min(len(ours), len(theirs)))


def _mothers(histories: Histories, thin: bool) -> np.ndarray:
    """Her own birth, the interview, and her first three births. To thin them, one month of birth in the year."""
    born = histories.numbers("born")
    month = born.astype(np.int32)
    rows = np.flatnonzero(month // 12 * 12 == month) if thin else np.arange(len(born))  # Far quicker than %.
    rows = rows[~np.isnan(histories.births[rows, 0])]
    dates = np.full((len(rows), 5), np.nan)
    dates[:, 0], dates[:, 1] = born[rows], histories.numbers("interviewed")[rows]
    dates[:, 2 : 2 + histories.births.shape[1]] = histories.births[rows, :3]
    return dates


def _keys(dates: np.ndarray) -> np.ndarray:
    return (np.where(dates == dates, dates, 0).astype(np.int64) & 4095) @ 4096 ** np.arange(5)
