"""Each child's sex and death: the columns `child_sex_N` and `child_died_N`, for the child of `birth_N`.

They follow their births wherever those are moved. Otherwise they are ordinary columns, whose values are checked only
when a child's sex or death is asked for.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.table import CHILD_COLUMN, SURVEY, Histories, birth_columns
from birthtiming.histories.validation.parse_cells import assign_columns, require_scalar_cells, to_text

SEX, DIED = "child_sex", "child_died"
SEXES = ("male", "female")
# In `child_died_N`, where an empty cell means alive: it is not known whether the child died, or at what age.
UNKNOWN_DEATH = -1.0

_SEX_CODES = {"male": 0.0, "m": 0.0, "boy": 0.0, "female": 1.0, "f": 1.0, "girl": 1.0, "unknown": np.nan}
_USUAL_CODES = (97, 98, 99, 997, 998, 999)
_ROUNDING = 12  # Months. An age that was reported in years can put a death this far after the interview.
_FEWEST_TO_JUDGE = 20  # Children.
_MOST_IMPOSSIBLE = 0.05  # With a larger share of deaths after the interview, the numbers are no ages in months.
# At most these shares of real deaths are at 0 and at 1 completed month. A small group may have no others by chance.
_SHARE_AT_0, _SHARE_AT_1, _CHANCE = 0.5, 0.1, 0.002
_HOW_TO_WRITE_DEATHS = "Give the completed months at death, an empty cell for a living child, and -1 if it is unknown"


def _number_columns(columns: Iterable[str], kind: str) -> dict[int, str]:
    """Find the columns of one kind, by their birth's position, which counts from 0."""
    matches = filter(None, map(CHILD_COLUMN.fullmatch, columns))
    return {int(match[2]) - 1: match[0] for match in matches if match[1] == kind}


def has_child_sexes(histories: Histories) -> bool:
    """Tell whether the table has any column `child_sex_N`."""
    return bool(_number_columns(histories.columns, SEX))


def has_child_deaths(histories: Histories) -> bool:
    """Tell whether the table has any column `child_died_N`."""
    return bool(_number_columns(histories.columns, DIED))


def _iter_columns(histories: Histories, kind: str, what: str) -> Iterator[tuple[int, pd.Series]]:
    """Yield each birth's position with its column of this kind, and raise an error if the table has none."""
    columns = _number_columns(histories.columns, kind)
    if not columns:
        raise InputError(
            f"{histories.name} has no columns {kind}_1, {kind}_2, ..., which give each child's {what}. Add them, or "
            "read them with the recipe. A DHS file needs b4, b5 and b7."
        )
    frame = histories.frame
    for at, name in sorted(columns.items()):
        if at < histories.births.shape[1]:
            require_scalar_cells(frame[name], histories.name)
            yield at, frame[name]


def read_child_sexes(histories: Histories) -> np.ndarray:
    """Read each child's sex, in the shape of `births`: 0 for male, 1 for female, and NaN if unknown or unborn."""
    sexes = np.full(histories.births.shape, np.nan, order="F")
    for at, column in _iter_columns(histories, SEX, "sex"):
        mothers = np.flatnonzero(~np.isnan(histories.births[:, at]))
        codes, distinct = pd.factorize(column.array.take(mothers))
        words = [to_text(value).strip().lower() for value in distinct]
        if strange := [word for word in words if word not in _SEX_CODES]:
            raise InputError(
                f"{histories.name}, column {column.name}: '{strange[0]}' is neither male nor female. Write those "
                "words, since surveys number the sexes differently, and leave the cell empty if the sex is unknown."
            )
        sexes[mothers, at] = np.array([*(_SEX_CODES[word] for word in words), np.nan])[codes]
    return sexes


def read_child_deaths(histories: Histories) -> np.ndarray:
    """Read each child's completed months at death, in the shape of `births`: inf if alive, NaN if unknown or unborn.

    A stray age that puts the death over a year after the interview is unknown.
    """
    births = histories.births
    deaths = np.full(births.shape, np.nan, order="F")
    for at, column in _iter_columns(histories, DIED, "age at death"):
        mothers = np.flatnonzero(~np.isnan(births[:, at]))
        deaths[mothers, at] = _parse_ages(column.iloc[mothers], histories.name)
    child, mother = np.nonzero(np.isfinite(deaths.T))
    ages = deaths[mother, child]
    impossible = births[mother, child] + ages > histories.numbers("interviewed")[mother] + _ROUNDING
    living = np.isinf(deaths).sum(axis=1)
    for place, women in _iter_surveys(histories):
        if fault := _find_fault(ages[women[mother]], impossible[women[mother]], living[women].sum()):
            raise InputError(f"{place}: the columns {DIED}_1, {DIED}_2, ... {fault}. {_HOW_TO_WRITE_DEATHS}.")
    unknown = impossible | (ages == UNKNOWN_DEATH)
    deaths[mother[unknown], child[unknown]] = np.nan
    return deaths


def _iter_surveys(histories: Histories) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each pooled survey's name and the mask of its women, since each may have codes of its own."""
    if SURVEY not in histories.columns:
        yield histories.name, np.ones(len(histories), dtype=bool)
        return
    codes, names = pd.factorize(histories.frame[SURVEY], use_na_sentinel=False)
    yield from ((to_text(name), codes == at) for at, name in enumerate(names))


def _parse_ages(cells: pd.Series, source: str) -> np.ndarray:
    """Parse the cells of children who were born as completed months, with inf for an empty one."""
    empty = cells.isna().to_numpy()
    numbers = cells if pd.api.types.is_numeric_dtype(cells) else pd.to_numeric(cells.astype(object), errors="coerce")
    ages = numbers.to_numpy(dtype=float, na_value=np.nan)
    bad = ~empty & ~(np.isfinite(ages) & (ages >= UNKNOWN_DEATH) & (np.floor(ages) == ages))
    if bad.any():
        raise InputError(
            f"{source}, column {cells.name}: '{to_text(cells[bad].iloc[0])}' is no age in completed months. "
            f"{_HOW_TO_WRITE_DEATHS}."
        )
    return np.where(empty, np.inf, ages)


def _find_fault(cells: np.ndarray, impossible: np.ndarray, living: int) -> str:
    """Say why the filled cells cannot be ages at death in months, or return nothing if they can."""
    ages = cells[cells != UNKNOWN_DEATH]
    if not len(ages):
        return ""
    if ages.max() <= 1 and (not living or np.where(ages, _SHARE_AT_1, _SHARE_AT_0).prod() < _CHANCE):
        return "hold only 0 and 1, so they seem to say whether a child died, and not when"
    values, counts = np.unique(ages, return_counts=True)
    if len(cells) + living >= _FEWEST_TO_JUDGE:
        if not living:
            return "have no empty cell for any child, so a code seems to stand for the living"
        if counts.max() > max(_FEWEST_TO_JUDGE, (len(ages) + living) / 2):
            return f"hold {to_text(values[counts.argmax()])} for most children, so it seems to stand for the living"
    if len(codes := np.intersect1d(cells[impossible], _USUAL_CODES)):
        return f"hold {to_text(codes[0])} for children born too lately to die at that age, so it seems to be a code"
    if np.count_nonzero(impossible) > max(2, _MOST_IMPOSSIBLE * len(ages)):
        return f"put {np.count_nonzero(impossible):,} of {len(ages):,} deaths after the interview"
    return ""


def move_children(frame: pd.DataFrame, source: np.ndarray, births: np.ndarray) -> dict[str, pd.Series]:
    """Give the children's columns that change when the births of `frame` are moved.

    `births` are the dates in their new places, (n_women, n_children). `source`, of the same shape, holds the position
    that each had before, or -1 for a birth that had none.
    """
    moved, used = {}, np.flatnonzero(~np.isnan(births).all(axis=0))
    for kind in (SEX, DIED):
        columns = _number_columns(frame.columns, kind)
        # Columns that only some births have, and that hold something else, are covariates of the user's own.
        if not columns or not (columns.keys() >= set(used.tolist()) or _is_readable(frame, kind)):
            continue
        # All the cells end to end, so that one lookup serves a column of any type. Empty columns would change the type.
        filled = {at: frame[name] for at, name in columns.items() if at < source.shape[1] and frame[name].notna().any()}
        cells = pd.concat(filled.values() or [pd.Series(np.nan)], ignore_index=True).array
        start = np.full(source.shape[1] + 1, -1)
        start[list(filled)] = len(frame) * np.arange(len(filled))
        has_column = np.append(np.isin(np.arange(source.shape[1]), list(columns)), False)
        for at, came_from in enumerate(source.T):
            born = ~np.isnan(births[:, at])
            if (came_from == at).all() or not (at in columns or (born & has_column[came_from]).any()):
                continue
            position = np.where(start[came_from] < 0, -1, start[came_from] + np.arange(len(frame)))
            column = pd.Series(cells.take(position, allow_fill=True), frame.index)
            moved[f"{kind}_{at + 1}"] = _mark_unknown(column, born & ~has_column[came_from]) if kind == DIED else column
    return moved


def _mark_unknown(deaths: pd.Series, unknown: np.ndarray) -> pd.Series:
    if not unknown.any():
        return deaths
    return (deaths if deaths.dtype == float else deaths.astype(object)).mask(unknown, UNKNOWN_DEATH).infer_objects()


def mark_coded_deaths(frame: pd.DataFrame, unknown: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
    """Give the columns of deaths whose cells the file declares missing. Those are empty, and would pass for alive."""
    names = _number_columns(unknown, DIED).values()
    if not names or not _is_readable(frame, DIED):
        return {}
    return {name: _mark_unknown(frame[name], frame.index.isin(unknown[name].index)) for name in names}


def _is_readable(frame: pd.DataFrame, kind: str) -> bool:
    """Tell whether the columns of this kind hold what their names say. The frame's dates are century-month codes."""
    try:
        (read_child_sexes if kind == SEX else read_child_deaths)(Histories(frame, ""))
    except InputError:
        return False
    return True


def mark_absent_deaths(frames: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Give each table that is to be pooled the others' columns of deaths, as unknown. Empty, they would mean alive."""
    having = [frame for frame in frames if _number_columns(frame.columns, DIED)]
    columns = _number_columns({name for frame in having for name in frame.columns}, DIED)

    def list_absent(frame: pd.DataFrame) -> dict[str, pd.Series]:
        births = enumerate(birth_columns(frame.columns))
        return {columns[at]: frame[birth] for at, birth in births if at in columns and columns[at] not in frame}

    absent = list(map(list_absent, frames))
    if not any(absent) or not any(_is_readable(frame, DIED) for frame in having):
        return frames
    return [
        assign_columns(frame, {name: dates.mask(dates.notna(), UNKNOWN_DEATH) for name, dates in its.items()})
        for frame, its in zip(frames, absent, strict=True)
    ]


def backdate_children(histories: Histories, cutoff: np.ndarray) -> dict[str, pd.Series]:
    """Give the children's columns as of each woman's month `cutoff`: a child who died later was alive then.

    Columns that hold no sexes, or no ages at death, are left out.
    """
    frame, births = histories.frame, histories.births
    columns: dict[str, pd.Series] = {}
    unborn = births > cutoff[:, None]
    with suppress(InputError):
        read_child_sexes(histories)
        columns |= {str(each.name): each.mask(unborn[:, at]) for at, each in _iter_columns(histories, SEX, "sex")}
    with suppress(InputError):
        deaths = read_child_deaths(histories)
        is_cut = cutoff < histories.numbers("interviewed")
        alive = unborn | np.isinf(deaths) | (is_cut[:, None] & (births + deaths > cutoff[:, None]))
        ages = np.where(alive | np.isnan(births), np.nan, np.nan_to_num(deaths, nan=UNKNOWN_DEATH))
        for at, each in _iter_columns(histories, DIED, "age at death"):
            columns[str(each.name)] = pd.Series(ages[:, at], frame.index)
    return columns
