"""Reading the cells of a table as numbers or months, and saying where a bad one is."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.dates import (
    FIRST_CODE,
    LAST_CODE,
    BadDate,
    DateStyle,
    UnclearDates,
    evident_order,
    parse_date,
)

_DATE_REMEDY = (
    "Write a century-month code, YYYY-MM or YYYY-MM-DD, leave the cell empty, "
    "or list the code under 'missing' in a recipe"
)


@dataclass
class Cells:
    """A table whose index holds its rows' numbers in the file.

    A fault in one row raises an error or, with `drop_impossible`, marks that row and counts it.
    """

    frame: pd.DataFrame
    source: str
    style: DateStyle = field(default_factory=DateStyle)
    drop_impossible: bool = False
    # For a column that a recipe made: the file, the rows and the column that it came from.
    origins: Mapping[str, tuple[str, np.ndarray, str]] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)
    droppable: bool = True  # Whether the user has the option at all.
    dropped: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.dropped = np.zeros(len(self.frame), dtype=bool)

    def error(self, bad: np.ndarray, column: str, problem: str, remedy: str = "") -> InputError:
        at = int(np.argmax(bad))
        source, rows, name = self.origins.get(column, (self.source, self.frame.index, column))
        value = self.frame[column].iloc[at] if column in self.frame else np.nan
        shown = "the empty cell" if pd.isna(value) else f"'{show(value)[:60]}'"
        others = f" ({int(bad.sum()):,} rows are like this.)" if bad.sum() > 1 else ""
        remedy = f" {remedy}." if remedy else ""
        return InputError(f"{source}, row {rows[at]}, column {name}: {shown} {problem}.{remedy}{others}")

    def refuse(self, bad: np.ndarray, column: str, problem: str, remedy: str = "Correct it") -> None:
        if not bad.any():
            return
        if not self.drop_impossible:
            option = "To drop and count such rows, use --drop-impossible (drop_impossible)"
            raise self.error(bad, column, problem, f"{remedy}. {option}" if self.droppable else remedy)
        kind = "a birth" if column.startswith("birth_") else column
        self.left_out[f"impossible record: {kind} {problem}"] += int((bad & ~self.dropped).sum())
        self.dropped |= bad

    def numbers(self, column: str) -> np.ndarray:
        cells = self.frame[column]
        if pd.api.types.is_numeric_dtype(cells):
            values = cells.to_numpy(dtype=float, na_value=np.nan)
            bad = np.isinf(values)
        else:
            values = pd.to_numeric(cells.astype(object), errors="coerce").to_numpy(dtype=float, na_value=np.nan)
            bad = ~np.isfinite(values) & cells.notna().to_numpy()
        self.refuse(bad, column, "is not a number", "Write a number")
        return np.where(bad, np.nan, values) if bad.any() else values

    def settle_date_order(self, columns: Iterable[str]) -> None:
        if self.style.order is None:
            text = [self.frame[name] for name in columns if not pd.api.types.is_numeric_dtype(self.frame[name])]
            values = [value for cells in text for value in cells.dropna().unique()]
            self.style = replace(self.style, order=evident_order(values))

    def months(self, column: str) -> np.ndarray:
        cells = self.frame[column]
        if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
            values = cells.to_numpy(dtype=float, na_value=np.nan)
            if not ((values < FIRST_CODE) | (values > LAST_CODE) | (np.floor(values) < values)).any():
                return values
        codes, distinct = pd.factorize(cells)
        months = np.full(len(distinct) + 1, np.nan)  # The code of an empty cell, -1, takes the last.
        faults: dict[str, list[int]] = {}
        for at, value in enumerate(distinct.tolist()):
            try:
                months[at] = parse_date(value, self.style)
            except BadDate as fault:
                faults.setdefault(str(fault), []).append(at)
            except UnclearDates as fault:
                raise self.error(codes == at, column, str(fault)) from None
        for problem, which in faults.items():
            self.refuse(np.isin(codes, which), column, problem, _DATE_REMEDY)
        return months[codes]


def show(value: object) -> str:
    """A value as text, with 3.0 as 3."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)
