"""From any table in the layout of the history table to checked histories."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, suggest
from birthtiming.histories.cells import Cells
from birthtiming.histories.table import (
    DESIGN,
    LIFE_EVENTS,
    MARKERS,
    RESERVED,
    Histories,
    birth_columns,
    is_date,
)
from birthtiming.histories.units import STRATUM_PSUS

MAX_WOMEN = 10_000_000
MAX_CHILDREN = 40
# In years. Outside the first range a record is impossible; outside the second it is kept, with a warning.
_POSSIBLE_AGES, _PLAUSIBLE_AGES = (5, 120), (12, 55)
_SHORTEST_PREGNANCY = 7


def column_name(header: object) -> str:
    """`Birth 01`, ` birth1` and `BIRTH_1` all name `birth_1`."""
    name = str(header).strip().lower()
    joined = re.sub(r"[\s.\-_]+", "_", name)
    if birth := re.fullmatch(r"birth_?0*(\d+)", joined):
        return f"birth_{birth[1]}"
    return joined if joined in RESERVED else name


def as_histories(data: Histories | pd.DataFrame) -> Histories:
    if isinstance(data, Histories):
        return data
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"Expected histories or a DataFrame, not {type(data).__name__}. Use read_histories(path).")
    return check(Cells(data, "the data frame"))


def check(cells: Cells) -> Histories:
    frame = cells.frame = _with_checked_columns(cells.frame, cells.source)
    dates = [name for name in frame if is_date(name)]
    cells.settle_date_order(dates)
    months = {name: cells.months(name) for name in dates}
    _check_order_of_events(cells, months)

    columns = {"id": _ids(cells)} if "id" in frame else {}
    columns |= {name: months[name] for name in ("born", "interviewed")}
    columns |= _births(cells, months)
    columns |= {name: months[name] for name in LIFE_EVENTS if name in months}
    if "arrived" in columns:
        columns["arrived"] = np.minimum(months["arrived"], months["interviewed"])
    columns |= _design(cells)
    columns |= {name: cells.numbers(name) for name in (STRATUM_PSUS, *MARKERS) if name in frame}
    columns |= {name: frame[name].array for name in frame if name not in columns and not is_date(name)}

    table = pd.DataFrame(columns)
    histories = Histories(table[~cells.dropped] if cells.dropped.any() else table, cells.source, dict(+cells.left_out))
    histories = histories.subset(histories.numbers("weight") != 0, "weight of zero")
    if not len(histories):
        reasons = "; ".join(f"{count:,} for {reason}" for reason, count in histories.left_out.items())
        raise InputError(f"{cells.source}: every row was left out ({reasons}). Check the file and its recipe.")
    return replace(histories, warnings=_implausible(histories), all_dated=not histories.incomplete.any())


def _with_checked_columns(frame: pd.DataFrame, source: str) -> pd.DataFrame:
    names = [column_name(header) for header in frame.columns]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{source}: the column '{name}' is repeated. Rename or remove one.")
    for name in ("born", "interviewed"):
        if name not in names:
            raise InputError(
                f"{source} has no column '{name}'. Add it, or read the file with a recipe. {suggest(name, names)}"
            )
    if not (birth_columns(names) or "birth_last" in names or "parity" in names):
        raise InputError(f"{source} has no column 'birth_1', 'birth_last' or 'parity'. Add the dates of the births.")
    numbered = birth_columns(names)
    for number, name in enumerate(numbered, 1):
        if name != f"birth_{number}":
            raise InputError(f"{source} has the column '{name}' but no 'birth_{number}'. Number the births from 1.")
    if frame.empty:
        raise InputError(f"{source} holds no women. Check that the file is whole.")
    if len(frame) > MAX_WOMEN or len(numbered) > MAX_CHILDREN:
        raise InputError(
            f"{source} is past the limit of {MAX_WOMEN:,} women and {MAX_CHILDREN} birth columns. Split it."
        )
    return frame.set_axis(names, axis="columns")


def _check_order_of_events(cells: Cells, months: dict[str, np.ndarray]) -> None:
    born, interviewed = months["born"], months["interviewed"]
    for name in ("born", "interviewed"):
        cells.refuse(np.isnan(months[name]), name, "is missing", "Every woman needs this date")
    cells.refuse(interviewed < born, "interviewed", "is before her own birth")
    cells.refuse(interviewed > born + 12 * _POSSIBLE_AGES[1], "born", "makes her over 120 at the interview")
    youngest_mother = born + 12 * _POSSIBLE_AGES[0]
    for name, month in months.items():
        if name in ("born", "interviewed"):
            continue
        cells.refuse(month < born, name, "is before her own birth")
        if name != "arrived":  # The latest month in which she can have arrived may lie ahead.
            cells.refuse(month > interviewed, name, "is after the interview")
        if name.startswith("birth_"):
            cells.refuse(month < youngest_mother, name, "is before her fifth birthday")
    if "marriage_ended" in months:
        ended, married = months["marriage_ended"], months.get("married", np.full(len(born), np.nan))
        cells.refuse(ended < married, "marriage_ended", "is before the marriage")
        cells.refuse(~np.isnan(ended) & np.isnan(married), "marriage_ended", "ends a marriage that has no date")


def _ids(cells: Cells) -> pd.api.extensions.ExtensionArray:
    ids = cells.frame["id"]
    repeated = (ids.duplicated() & ids.notna()).to_numpy()
    if repeated.any():
        first = ids.index[(ids == ids[repeated].iloc[0]).to_numpy(dtype=bool, na_value=False)][0]
        raise cells.error(repeated, "id", f"is repeated from row {first}", "Give each woman one row and her own id")
    return ids.array


def _count(cells: Cells, column: str, default: np.ndarray) -> np.ndarray:
    if column not in cells.frame:
        return default
    values = cells.numbers(column)
    bad = (values < 0) | (values > MAX_CHILDREN) | (np.floor(values) < values)
    cells.refuse(bad, column, f"is not a whole number from 0 to {MAX_CHILDREN}", "Correct it, or leave it empty")
    return np.where(np.isnan(values) | bad, default, values).astype(np.int64)


def _births(cells: Cells, months: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Births in order, with `birth_last` among them wherever no undated birth lies before it."""
    women, numbered = len(cells.frame), birth_columns(months)
    empty = np.full(women, np.nan)
    births = np.array([*(months[name] for name in numbered), empty]).T
    has_hole = (np.isnan(births[:, :-1]) & ~np.isnan(births[:, 1:])).any(axis=1)
    disordered = has_hole | (births[:, 1:] < births[:, :-1]).any(axis=1)
    births[disordered] = np.sort(births[disordered], axis=1)
    filled = (~np.isnan(births)).sum(axis=1)
    latest = births[np.arange(women), filled - 1]

    last = months.get("birth_last", empty)
    cells.refuse(last < latest, "birth_last", "is before another of her births")
    later = ~np.isnan(last) & (last != latest)
    parity = _count(cells, "parity", filled + later)
    cells.refuse(parity < filled + later, "parity", "is less than the number of her dated births")
    asked = _count(cells, "dates_asked", np.full(women, len(numbered)))

    another = ~np.isnan(last) & (parity > filled)
    # An empty cell between two dates, with a child to spare, is a date that was asked for and not given.
    order_unknown = has_hole & (parity > filled + another)
    joins = another & ((parity == filled + 1) | order_unknown)
    births[joins, filled[joins]] = last[joins]
    columns = {f"birth_{at + 1}": births[:, at] for at in range(max(int((filled + joins).max()), 1))}
    if (another & ~joins).any():
        columns["birth_last"] = np.where(another & ~joins, last, np.nan)
    return columns | {"parity": parity, "dates_asked": np.where(order_unknown, np.maximum(asked, parity), asked)}


def _design(cells: Cells) -> dict[str, np.ndarray]:
    columns = {}
    for name in DESIGN:
        if name in cells.frame:
            given = cells.frame[name]
            cells.refuse(
                given.isna().to_numpy(), name, "is missing", f"Give every woman a {name}, or remove the column"
            )
            columns[name] = cells.numbers(name) if name == "weight" else given.array
    if "weight" in columns:
        cells.refuse(columns["weight"] < 0, "weight", "is negative", "Sampling weights must be positive")
    return columns


def _implausible(histories: Histories) -> tuple[str, ...]:
    gaps = np.diff(histories.births, axis=1)
    age = histories.births - histories.numbers("born")[:, None]
    young, old = _PLAUSIBLE_AGES
    counts = {
        f"births to mothers under {young}": (age < 12 * young).sum(),
        f"births to mothers of {old} or more": (age >= 12 * old).sum(),
        "deliveries under seven months after the one before": ((gaps > 0) & (gaps < _SHORTEST_PREGNANCY)).sum(),
    }
    return tuple(f"kept, though implausible: {what}: {count:,}" for what, count in counts.items() if count)
