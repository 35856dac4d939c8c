"""Partial birth histories: whether a file dates each woman's first births, her newest, or those of recent years.

It also finds dated births that are not of the order that their columns say, as where a survey dates the first birth
and the last two.
"""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from birthtiming.errors import InputError
from birthtiming.histories.children import move_children
from birthtiming.histories.dates.month_codes import format_month
from birthtiming.histories.table import DATED_FROM, Histories, birth_columns
from birthtiming.histories.validation.quality_flags import COARSE_BIRTHS, WHOLE_YEARS

_JUST_BEFORE_THE_INTERVIEW = 7  # months: too few for another delivery to follow
_YOUNGEST_MOTHER, _SHORTEST_INTERVAL = 12 * 12, 9
_PRIME_AGE = 12 * 25
_MIN_WOMEN_WITH_MORE = 12  # Women with a further birth, if the numbers of children went on falling as they do.
# The chance that a larger family's interval is the longer of two. It is 0.4 to 0.5 if both are single intervals, and
# over 0.7 if hers spans undated births.
_SPANS_BIRTHS = 0.6
_MIN_GROUP_SIZE = 10  # Women, in each of two groups that are compared.
_SAY_WHICH = (
    "Say which births it dates, with 'dated: first', 'newest' or 'recent' in the births' section of a recipe, which "
    "may be a copy of one in config/surveys"
)


class Dated(Enum):
    """Which of each woman's births a file dates."""

    FIRST = "first"
    NEWEST = "newest"
    RECENT = "recent"


@dataclass(frozen=True)
class BirthCells:
    """How the file held the births, which the history table no longer shows."""

    claim: Dated | None  # What the recipe says.
    columns: int  # The number of numbered birth columns.
    last_column: str  # Under its name in the file.
    has_parity: bool
    newest_first: np.ndarray  # By woman: her dates run backward.
    undated: np.ndarray  # By woman: cells that stand for a birth and have no date.

    def subset(self, women: np.ndarray) -> "BirthCells":
        """Keep the entries of these women."""
        return replace(self, newest_first=self.newest_first[women], undated=self.undated[women])


def resolve_dated_births(histories: Histories, cells: BirthCells) -> Histories:
    """Check the recipe's claim of which births are dated against parity.

    Where undated births come before the dated ones, add the column `dated_from`.
    """
    if cells.claim in (Dated.NEWEST, Dated.RECENT):
        return _add_dated_from(histories, cells)
    if histories.incomplete.any() and not histories.has_data(DATED_FROM):
        _check_first_dated(histories, cells)
    if cells.claim is None and not cells.has_parity and is_last_column_crowded(histories):
        full = histories.dated >= cells.columns
        if _is_newest_first(full, cells):
            raise InputError(
                f"{histories.name} seems to date only each woman's newest births: {np.count_nonzero(full):,} women "
                f"fill its last birth column, {cells.last_column}, and their dates run backward. Add all the birth "
                f"columns, or children ever born as parity. {_SAY_WHICH}."
            )
    return histories


def is_last_column_crowded(histories: Histories) -> bool:
    """Tell whether so many women fill the last birth column, beside those with one fewer, that some must have more."""
    if histories.has_data("birth_last"):
        return True  # It says nothing of the births before it.
    columns = histories.numbers("dates_asked")
    if not columns.any():
        return bool(histories.dated.any())
    full, one_fewer = (int(np.count_nonzero(histories.dated == columns - fewer)) for fewer in (0, 1))
    return bool(full * min(full / max(one_fewer, 1), 1) >= _MIN_WOMEN_WITH_MORE)


def _is_newest_first(women: np.ndarray, cells: BirthCells) -> bool:
    return bool(np.count_nonzero(women & cells.newest_first) >= max(3, 0.8 * np.count_nonzero(women)))


def _has_later_start(histories: Histories, cut: np.ndarray) -> bool:
    """Tell whether the dated births of the `cut` women begin later than those of smaller families.

    Larger families begin earlier, so those births are then not their first.
    """
    if not cut.any() or histories.dated[cut].min() < 2:
        return False
    age = histories.births[:, 0] - histories.numbers("born")
    return is_clearly_older(age[cut], age[_find_comparison_group(histories, cut)])


def is_clearly_older(ages: np.ndarray, others: np.ndarray) -> bool:
    """Tell whether the mean of `ages` exceeds that of `others` by six months and three standard errors."""
    if min(len(ages), len(others)) < _MIN_GROUP_SIZE:
        return False
    std_error = np.sqrt(ages.var() / len(ages) + others.var() / len(others))
    return bool(ages.mean() - others.mean() > 6 + 3 * std_error)


def _find_comparison_group(histories: Histories, cut: np.ndarray) -> np.ndarray:
    """Mark the women with complete histories who have as many dated births as some `cut` woman."""
    return ~histories.incomplete & np.isin(histories.dated, np.unique(histories.dated[cut]))


def _check_first_dated(histories: Histories, cells: BirthCells) -> None:
    if (since := _detect_recent_years(histories, cells)) is not None:
        raise InputError(
            f"{histories.name} seems to date only the births since {format_month(since.min())}: parity shows earlier "
            f"ones, and they have no date. {_SAY_WHICH}."
        )
    cut = histories.gap_by_design & (histories.dated > 0) & np.isnan(histories.numbers("birth_last"))
    new_mothers, expected = _count_new_mothers(histories, cut)
    if cells.claim is None and _is_newest_first(cut, cells):
        sign = "their dates run backward"
    elif new_mothers >= max(3, 0.15 * expected, 0.02 * np.count_nonzero(cut)):  # Twins across the cut give a few.
        sign = f"{new_mothers:,} have no time for them after the dated ones"
    elif _has_later_start(histories, cut):
        sign = "their dated births begin later than those of smaller families"
    else:
        return
    if number := find_misplaced_birth(histories):
        raise InputError(
            f"{histories.name} seems to date each woman's first births and her newest: in larger families, the "
            f"undated ones seem to lie before her dated birth {number}. Keep in birth_1, birth_2, ... only her first "
            "births, and her last in birth_last."
        )
    raise InputError(
        f"{histories.name} seems to date each woman's newest births, not her first: {np.count_nonzero(cut):,} "
        f"women have more children than its birth columns, up to {cells.last_column}, and {sign}. {_SAY_WHICH}."
    )


def _add_dated_from(histories: Histories, cells: BirthCells) -> Histories:
    if histories.has_data("birth_last") or histories.has_data(DATED_FROM):
        raise InputError(f"{histories.name}: a recipe that says 'dated' makes neither birth_last nor {DATED_FROM}.")
    full = histories.dated >= cells.columns
    if not cells.has_parity:
        return _check_without_parity(histories, cells, full)
    since = _estimate_dated_from(histories) if cells.claim is Dated.RECENT else _detect_recent_years(histories, cells)
    cut = full & histories.incomplete
    if not histories.incomplete.any() or (since is None and not cut.any()):
        return histories

    dated_from = np.where(full & cut.any(), histories.births[:, 0], np.nan)
    what = f"the newest {cells.columns} births, up to {cells.last_column}"
    if since is not None:
        dated_from = np.fmax(dated_from, np.maximum(since, histories.numbers("born")))
        what = f"the births of recent years, which are used from {format_month(since.min())}"
    dated_from[cells.undated > 0] = np.nan  # One of her undated births may come later.
    used = np.where(histories.births < dated_from[:, None], np.nan, histories.births)
    births = np.sort(used, axis=1)
    children = move_children(histories.frame, np.where(np.isnan(births), -1, np.argsort(used, kind="stable")), births)
    frame = histories.frame.assign(
        **dict(zip(birth_columns(histories.frame.columns), births.T, strict=True)), **children
    )
    frame["dates_asked"] = np.where(np.isnan(dated_from), np.maximum(frame["parity"], cells.columns), 0)
    frame = frame.drop(columns=DATED_FROM, errors="ignore")  # The file may have that column, if it is empty.
    frame.insert(list(frame).index("dates_asked") + 1, DATED_FROM, dated_from)
    settled = replace(histories, _frame=frame)
    _check_first_undated(histories, settled, cut, cells)
    women = np.count_nonzero(settled.gap_before)
    return settled.annotate({}, [f"the file dates only {what}. Earlier ones are undated for {women:,} women"])


def _check_first_undated(given: Histories, settled: Histories, cut: np.ndarray, cells: BirthCells) -> None:
    undated = settled.numbers("parity") - settled.dated
    months_of_youth = settled.numbers(DATED_FROM) - settled.numbers("born") - _YOUNGEST_MOTHER
    no_time = np.count_nonzero(settled.gap_before & (months_of_youth < _SHORTEST_INTERVAL * undated))
    new_mothers, expected = _count_new_mothers(given, cut)
    if no_time >= max(3, 0.03 * np.count_nonzero(settled.gap_before)):
        sign = f"{no_time:,} women have no time for their undated births before the dated ones"
    elif min(expected, 0.1 * np.count_nonzero(cut)) >= 15 and new_mothers <= 0.03 * expected:
        sign = "hardly a woman with undated births has a dated one just before the interview"
    else:
        return
    raise InputError(
        f"{given.name} seems to date each woman's first births, up to {cells.last_column}, and not those that its "
        f"recipe says: {sign}. {_SAY_WHICH}."
    )


def _check_without_parity(histories: Histories, cells: BirthCells, full: np.ndarray) -> Histories:
    """Check a file that claims the newest or the recent births, and has no parity to count the others.

    Whoever fills the last column may have more children. A few women fill it where only empty columns were dropped.
    """
    women = np.count_nonzero(full)
    remedy = "Read a file that has children ever born as well, or all the birth columns"
    if cells.claim is Dated.RECENT:
        raise InputError(f"{histories.name} dates only recent births, and has no parity to count the others. {remedy}.")
    if women > max(2, 0.01 * len(histories)):
        raise InputError(
            f"{histories.name} seems to be cut: {women:,} women fill its last birth column, {cells.last_column}, and "
            f"it has no parity to count their earlier births. {remedy}."
        )
    warning = f"the last birth column, {cells.last_column}, is filled for {women} of the women, who may have had more"
    return histories.annotate({}, [warning] if women else [])


def _count_new_mothers(histories: Histories, cut: np.ndarray) -> tuple[int, int]:
    """Count the women with a dated birth just before the interview: among `cut`, and among their comparison group."""
    if not cut.any() or histories.is_marked(WHOLE_YEARS) or histories.is_marked(COARSE_BIRTHS):
        return 0, 0
    latest = np.fmax.reduce(histories.births, axis=1)
    new = latest > histories.numbers("interviewed") - _JUST_BEFORE_THE_INTERVIEW
    return int(np.count_nonzero(new & cut)), int(np.count_nonzero(new & _find_comparison_group(histories, cut)))


def _detect_recent_years(histories: Histories, cells: BirthCells) -> np.ndarray | None:
    """Estimate the month from which each woman's births are dated, if parity shows that the earlier ones are not."""
    short = histories.incomplete & ~histories.gap_by_design & (cells.undated == 0)
    if np.count_nonzero(short) < max(5, 0.1 * np.count_nonzero(histories.numbers("parity"))):
        return None
    return _estimate_dated_from(histories) if has_abrupt_start(histories) else None


def _estimate_dated_from(histories: Histories) -> np.ndarray | None:
    """Estimate the month from which each woman's births are dated.

    A survey asks for the births since a date, or in so many months. The later of the two is safe either way.
    """
    mothers = histories.dated > 0
    if not mothers.any():
        return None
    earliest, interviewed = histories.births[mothers, 0], histories.numbers("interviewed")
    since = np.quantile(earliest, 0.01, method="higher")  # A few stray dates must not widen it.
    longest = np.quantile(interviewed[mothers] - earliest, 0.99, method="lower")
    return np.minimum(np.maximum(since, interviewed - longest), interviewed)


def has_abrupt_start(histories: Histories) -> bool:
    """Tell whether many women were past the usual age, married and arrived well before any birth is dated."""
    if np.count_nonzero(histories.dated) < 30 or (since := _estimate_dated_from(histories)) is None:
        return False
    # A natural beginning is gradual. A cut one has its full share of births in its first fifth.
    first_fifth_ends = since + np.maximum(histories.numbers("interviewed") - since, 1) / 5
    if np.count_nonzero(histories.births < first_fifth_ends[:, None]) < 0.13 * histories.dated.sum():
        return False
    born = histories.numbers("born")
    usual_age = max(_PRIME_AGE, np.nanmedian(histories.births[:, 0] - born))
    ready = np.fmax(born + usual_age, histories.numbers("arrived") + 24)
    if histories.has_data("married"):
        ready = np.maximum(ready, histories.numbers("married") + 24)
    return bool(np.count_nonzero(ready < since) >= max(20, 0.1 * len(histories)))


def find_misplaced_birth(histories: Histories) -> int:
    """Find the first birth column that seems to follow undated births which are said to lie elsewhere.

    Return its number, or 0. Women with undated births are compared with those who have as many dates and no other
    child.
    """
    if not histories.incomplete.any():
        return 0
    sample = histories.subsample()
    last, cut = sample.numbers("birth_last"), sample.gap_by_design | sample.gap_before
    forms = 2 * sample.dated + ~np.isnan(last)
    for form in np.flatnonzero(np.bincount(forms[cut], minlength=1) >= _MIN_GROUP_SIZE):
        numbered, has_last = divmod(int(form), 2)
        larger, alike = cut & (forms == form), ~sample.incomplete & (sample.dated == numbered + has_last)
        if np.count_nonzero(alike) < _MIN_GROUP_SIZE or numbered + has_last < 2:
            continue
        dates = np.column_stack([sample.births[larger, :numbered], last[larger]])
        theirs = np.diff(sample.births[alike, : numbered + has_last], axis=1)
        for at, (spans, single) in enumerate(zip(np.diff(dates, axis=1).T, theirs.T, strict=False), 1):
            longer, std_error = _mann_whitney(spans, single)
            if at < numbered and longer > max(_SPANS_BIRTHS, 0.5 + 3.5 * std_error):
                return at + 1
            if at == numbered and longer < min(0.5, _SPANS_BIRTHS - 3.5 * std_error):  # No room before birth_last.
                return 1
    return 0


def _mann_whitney(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    """Compute the Mann-Whitney statistic, as the chance that one of `ours` is the longer, and its standard error."""
    theirs = np.sort(theirs)
    below = np.searchsorted(theirs, ours, "left") + np.searchsorted(theirs, ours, "right")
    return float(below.mean() / (2 * len(theirs))), float(np.sqrt((1 / len(ours) + 1 / len(theirs)) / 12))
