"""Sample coverage: whether a file holds only mothers, only ever-married women, the same women twice, or men."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.histories.validation.partial_histories import is_clearly_older
from birthtiming.histories.validation.quality_flags import EVER_MARRIED_ONLY, MARRIAGE_UNDATED, MEN_INCLUDED

# Shares that hardly any sample of all women falls below, at ages under 20, 20-24, 25-29 and 30 or more.
_AGE_LIMITS = 12 * np.array([20, 25, 30])
_FEWEST_CHILDLESS = np.array([0.4, 0.12, 0.05, 0.015])
_FEWEST_SINGLE = np.array([0.2, 0.03, 0.005, 0.001])
_MIN_EXPECTED = 3  # Even at those shares, chance leaves none in under 5% of samples.
_ENOUGH_MOTHERS = 30_000
_MOST_COPIES = 40
EVERYONE = slice(None)
# Shifts of her own birth, the interview and three births: none, and then three that only chance can match.
_SHIFTS = np.array([[0, 0, 0, 0, 0], [1, 0, 1, 1, 1], [12, 0, 12, 12, 12], [0, 0, 1, 1, 1]])

_ENGLISH = ("sex", "gender")
_CODE_OF_MEN = {"hv104": "1", "female": "0", "male": "1"}  # hv104 is of DHS's household roster.
# Whole names only: any other column of sexes may be a child's, or that of the household's head.
SEX_COLUMNS = (
    *_ENGLISH,
    *("sexe", "sexo", "genero", "género", "geschlecht", "geslacht", "sesso"),
    *(form.format(name) for name in _ENGLISH for form in ("respondent_{}", "resp_{}", "{}_respondent")),
    *_CODE_OF_MEN,
)
_MEN = re.compile(r"m|h|males?|m[ae]n+|masc\w*|hommes?|hombres?|home[mn]s?|varon|mannlich|maschio|uomo")
_WOMEN = re.compile(r"[fwv]|fem\w*|wom[ae]n|mujer(es)?|mulher(es)?|frau|weiblich|vrouw|donna")
_TRUTH = {"true": "1", "yes": "1", "false": "0", "no": "0"}
_NEGLIGIBLE_SHARE = 0.01  # So few men move no estimate by more than that.


def has_only_mothers(histories: Histories, among: np.ndarray | slice = EVERYONE) -> bool:
    """Tell whether far too few of these women are childless for a sample of all women of their ages."""
    return _has_too_few(histories, among, histories.numbers("parity") == 0, _FEWEST_CHILDLESS)


def has_only_wives(histories: Histories, among: np.ndarray | slice = EVERYONE) -> bool:
    """Tell whether far too few of these women are never married, in a sample that is not marked as ever-married."""
    if not histories.has_data("married") or histories.is_marked(EVER_MARRIED_ONLY):
        return False
    single = np.isnan(histories.numbers("married")) & (histories.numbers(MARRIAGE_UNDATED) != 1)
    return _has_too_few(histories, among, single, _FEWEST_SINGLE)


def _has_too_few(histories: Histories, among: np.ndarray | slice, found: np.ndarray, fewest: np.ndarray) -> bool:
    """Tell whether `found` marks far fewer women than even the lowest shares by age would give.

    A few stray records do not make it a sample of all women.
    """
    found = found[among]
    count = np.count_nonzero(found)
    if count > fewest.max() / 3 * len(found):
        return False
    age = (histories.numbers("interviewed") - histories.numbers("born"))[among]
    expected = fewest[np.searchsorted(_AGE_LIMITS, age, side="right")].sum()
    return bool(expected >= _MIN_EXPECTED * (1 + count))


def has_duplicate_women(histories: Histories) -> bool:
    """Tell whether the same women seem to be in the table more than once."""
    return _has_shared_women(histories, histories) or _has_row_per_birth(histories)


def _has_row_per_birth(histories: Histories) -> bool:
    """Tell whether runs of rows share a woman's own dates and have a birth each, in a table not sorted by date."""
    if histories.births.shape[1] > 1:
        return False
    step, mother = np.diff(histories.numbers("born")), ~np.isnan(histories.births[:, 0])
    same = (step == 0) & (np.diff(histories.numbers("interviewed")) == 0)
    unsorted = min(np.count_nonzero(step > 0), np.count_nonzero(step < 0)) >= max(0.3 * np.count_nonzero(step), 5)
    other_child = same & mother[1:] & mother[:-1] & (np.diff(histories.births[:, 0]) != 0)
    return bool(unsorted and other_child.sum() >= max(10, 0.2 * len(step), 0.95 * same.sum()))


def check_no_duplicate_women(surveys: Sequence[Histories]) -> None:
    """Raise an error if any two of the surveys to be pooled hold the same women, wholly or in part."""
    for one, other in combinations(surveys, 2):
        dates = [each.frame[["born", "interviewed", "birth_1"]].reset_index(drop=True) for each in (one, other)]
        if dates[0].equals(dates[1]) or _has_shared_women(one, other):
            raise InputError(
                f"{one.name} and {other.name} hold the same women, wholly or in part. Counting them twice would "
                "make the standard errors too small. Give each woman once."
            )


def _has_shared_women(one: Histories, other: Histories) -> bool:
    """Tell whether far more pairs of mothers have the same dates than have them a month or a year apart, by chance."""
    thin = min(len(one), len(other)) > _ENOUGH_MOTHERS
    ours = _collect_dates(one, thin)
    theirs = ours if other is one else _collect_dates(other, thin)
    keys, copies = np.unique(_pack_dates(ours), return_counts=True)
    if not len(keys) or copies.max() > _MOST_COPIES:  # Such dates are stand-ins, as for women made from a table.
        return False

    def count_matches(dates: np.ndarray) -> int:
        wanted = np.sort(_pack_dates(dates))
        at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return int(copies[at] @ (keys[at] == wanted))

    same, *nearby = (count_matches(theirs + shift) for shift in _SHIFTS)
    by_chance = max(nearby)
    same -= len(ours) if one is other else 0
    return bool(same >= 2 * by_chance + 10 and same - by_chance >= 0.05 * min(len(ours), len(theirs)))


def _collect_dates(histories: Histories, thin: bool) -> np.ndarray:
    """Collect each mother's own birth, interview and first three births, as (n_mothers, 5).

    With `thin`, take only the mothers who were born in one month of the year.
    """
    born = histories.numbers("born")
    month = born.astype(np.int32)
    rows = np.flatnonzero(month // 12 * 12 == month) if thin else np.arange(len(born))  # Far quicker than %.
    rows = rows[~np.isnan(histories.births[rows, 0])]
    dates = np.full((len(rows), 5), np.nan)
    dates[:, 0], dates[:, 1] = born[rows], histories.numbers("interviewed")[rows]
    dates[:, 2 : 2 + histories.births.shape[1]] = histories.births[rows, :3]
    return dates


def _pack_dates(dates: np.ndarray) -> np.ndarray:
    """Pack each row of five dates into one integer, with 12 bits for each."""
    return (np.where(dates == dates, dates, 0).astype(np.int64) & 4095) @ 4096 ** np.arange(5)


def mark_men(histories: Histories) -> Histories:
    """Look for men in a column of each person's own sex, and add `men_included` or a warning.

    That column is 1 in the men's rows alone, so that a group of the women is free of the flag.
    """
    if MEN_INCLUDED.column in histories.columns:
        return histories
    for name in (name for name in SEX_COLUMNS if name in histories.columns):
        codes, values = pd.factorize(histories.get_column(name, "the check for men"))
        words = [_TRUTH.get(word, word) if name in _CODE_OF_MEN else word for word in map(_normalise_sex, values)]
        of_men = _find_male_labels(histories, name, words, codes)
        if not of_men and words == ["1"] and name not in _CODE_OF_MEN:
            return histories.annotate({}, [f"the column '{name}' is 1 in every row, which often stands for men"])
        if not of_men and len(words) > 1 and not any(word == "2" or _WOMEN.fullmatch(word) for word in words):
            return histories.annotate({}, [f"the column '{name}' has several values. If some are of men, remove them"])
        men = _match_rows(of_men, words, codes)
        if not men.any() or _is_childs_sex(histories, name, words, codes, men):
            continue
        shown = " or ".join(f"'{to_text(value)}'" for value, word in zip(values, words, strict=True) if word in of_men)
        found = f"the column '{name}' is {shown} in {men.sum():,} of the rows, which seem to be of men"
        if len(of_men) > 1 and all(map(str.isdigit, of_men)):
            found = f"the column '{name}' seems to hold both sexes, and its codes do not say which are the women"
        # Where nobody is childless, only the later births of men tell their own sex from a child's.
        unclear = histories.numbers("parity").all() and 0.4 < men.mean() < 0.6 and not _is_later(histories, men, ~men)
        if unclear or men.mean() <= _NEGLIGIBLE_SHARE:
            return histories.annotate({}, [f"{found}. If they are, remove them"])
        return histories.add_columns({MEN_INCLUDED.column: men.astype(float)}).annotate({}, [found])
    return histories


def _normalise_sex(value: object) -> str:
    """Normalise a label of sex: `1. Männlich` is `mannlich`, and a bare code is its digits."""
    text = unicodedata.normalize("NFKD", to_text(value)).encode("ascii", "ignore").decode().strip().lower()
    return re.sub(r"[^a-z]", "", text) or text


def _match_rows(wanted: Sequence[str], words: Sequence[str], codes: np.ndarray) -> np.ndarray:
    return np.array([*(word in wanted for word in words), False])[codes]


def _find_male_labels(histories: Histories, name: str, words: Sequence[str], codes: np.ndarray) -> list[str]:
    men = [word for word in words if _MEN.fullmatch(word)]
    has_women = any(map(_WOMEN.fullmatch, words))
    if "m" in men and not has_women and ("h" in men or name in ("sexo", "genero", "género")):
        men = [word for word in men if word != "m"]  # It is for mujer, or mulher.
    if men or has_women:
        return men
    if name in _CODE_OF_MEN:
        return [_CODE_OF_MEN[name]]
    pair = next((pair for pair in (["1", "2"], ["0", "1"]) if set(pair) <= set(words)), None)
    if pair is None:
        return []
    low, high = (_match_rows([code], words, codes) for code in pair)
    if _is_later(histories, high, low):
        return pair[1:]
    # Of 1 and 2, the men are nearly always 1. For 0 and 1 there is no custom.
    return pair[:1] if pair[0] == "1" or _is_later(histories, low, high) else pair


def _is_later(histories: Histories, these: np.ndarray, those: np.ndarray) -> bool:
    """Tell whether these have clearly older ages at the first birth than those, as men do, or no births at all."""
    age = histories.births[:, 0] - histories.numbers("born")
    ours, theirs = (age[each & ~np.isnan(age)] for each in (these, those))
    return is_clearly_older(ours, theirs) or bool(not len(ours) and len(theirs) >= 10 and these.sum() >= 10)


def _is_childs_sex(histories: Histories, name: str, words: Sequence[str], codes: np.ndarray, men: np.ndarray) -> bool:
    """Tell whether a column holds a child's sex, which is given for mothers and not for the childless."""
    if name in ("female", "male") and "1" in words:
        stated = _match_rows(["1"], words, codes)
    else:
        stated = men | _match_rows([*filter(_WOMEN.fullmatch, words), "1", "2"], words, codes)
    childless = histories.numbers("parity") == 0
    if np.count_nonzero(childless) < 5 or childless.all():
        return False
    boys = men[~childless].mean()
    return bool(stated[childless].mean() <= 0.02 and 0.25 < boys < 0.75)
