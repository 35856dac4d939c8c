"""Parsing the cells of a raw table as numbers or months, and saying where a bad one is."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import (
    FIRST_CODE,
    LAST_CODE,
    MAY_BE_DAYS,
    BadDate,
    DateStyle,
    UnclearDates,
    infer_date_order,
    parse_date,
)
from birthtiming.histories.validation import _kernel

_DATE_REMEDY = (
    "Write a century-month code, YYYY-MM or YYYY-MM-DD, leave the cell empty, "
    "or list the code under 'missing' in a recipe"
)
_DAYS_REMEDY = (
    "Give the day that 0 stands for with --date-origin (date_origin): 1960-01-01 for Stata and SAS, 1970-01-01 for R, "
    "1899-12-30 for a spreadsheet"
)


class ColumnSource(NamedTuple):
    """The file, rows and column from which a recipe made a column, for messages."""

    source: str
    rows: np.ndarray | pd.Index
    column: str


@dataclass
class Cells:
    """A raw table that is being validated, whose index holds its rows' numbers in the file.

    A fault in one row raises an error or, with `drop_impossible`, marks that row and counts it.
    """

    frame: pd.DataFrame
    source: str
    style: DateStyle = field(default_factory=DateStyle)
    drop_impossible: bool = False
    origins: Mapping[str, ColumnSource] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)
    droppable: bool = True  # Whether the user has the option at all.
    # By column: the codes of the cells that are empty in `frame`, though the file had a code for "unknown" there.
    unknown: Mapping[str, pd.Series] = field(default_factory=dict)
    undated_births: np.ndarray | None = None  # By woman, where a table of births has told them already.
    coarse: Mapping[str, int] = field(default_factory=dict)  # The months in a period, for dates that give no more.
    origin_known: bool = False  # Something besides their size says what the numbers in `interviewed` count.
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    dropped: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.dropped = np.zeros(len(self.frame), dtype=bool)

    def make_error(self, bad: np.ndarray, column: str, problem: str, remedy: str = "") -> InputError:
        """Make the error that quotes the first of the `bad` rows, with its place in the file, and counts them all."""
        at = int(np.argmax(bad))
        source, rows, name = self.origins.get(column, (self.source, self.frame.index, column))
        value = self.frame[column].iloc[at] if column in self.frame else np.nan
        shown = "the empty cell" if pd.isna(value) else f"'{to_text(value)[:60]}'"
        if pd.isna(value) and pd.notna(code := self.get_missing_codes(column)[at]):
            shown = f"'{to_text(code)}', a code for an unknown value,"
        others = f" ({int(bad.sum()):,} rows are like this.)" if bad.sum() > 1 else ""
        remedy = f" {remedy}." if remedy else ""
        return InputError(f"{source}, row {rows[at]}, column {name}: {shown} {problem}.{remedy}{others}")

    def reject(self, bad: np.ndarray, column: str, problem: str, remedy: str = "Correct it") -> None:
        """Raise an error for the `bad` rows, if there are any, or drop and count them with `drop_impossible`."""
        if not bad.any():
            return
        if not self.drop_impossible:
            option = "To drop and count such rows, use --drop-impossible (drop_impossible)"
            raise self.make_error(bad, column, problem, f"{remedy}. {option}" if self.droppable else remedy)
        kind = "a birth" if column.startswith("birth_") else column
        self.leave_out(bad, f"impossible record: {kind} {problem}")

    def leave_out(self, rows: np.ndarray, reason: str) -> None:
        """Mark these rows as dropped, and count those that were not dropped already under the key `reason`."""
        self.left_out[reason] += int((rows & ~self.dropped).sum())
        self.dropped |= rows

    def get_missing_codes(self, column: str) -> np.ndarray:
        """Return each row's missing-value code in this column, or NaN where its cell had none."""
        return self.unknown.get(column, pd.Series()).reindex(self.frame.index).to_numpy(dtype=object)

    def get_name_in_file(self, column: str) -> str:
        """Return the name that a column had in the user's file."""
        return self.origins[column].column if column in self.origins else column

    def parse_numbers(self, column: str) -> np.ndarray:
        """Parse a column as floats, and reject the rows that hold anything but a finite number or an empty cell."""
        cells = self.frame[column]
        if pd.api.types.is_numeric_dtype(cells):
            values = cells.to_numpy(dtype=float, na_value=np.nan)
            bad = np.isinf(values)
        else:
            values = pd.to_numeric(cells.astype(object), errors="coerce").to_numpy(dtype=float, na_value=np.nan)
            bad = ~np.isfinite(values) & cells.notna().to_numpy()
        self.reject(bad, column, "is not a number", "Write a number")
        return np.where(bad, np.nan, values) if bad.any() else values

    def infer_date_order(self, columns: Iterable[str]) -> None:
        """Infer from these columns whether the day or the month comes first, unless the user has said."""
        if self.style.order is None:
            text = [self.frame[name] for name in columns if not pd.api.types.is_numeric_dtype(self.frame[name])]
            values = [value for cells in text for value in cells.dropna().unique()]
            self.style = replace(self.style, order=infer_date_order(values))

    def parse_months(self, column: str) -> np.ndarray:
        """Parse a column as century-month codes, with NaN for an empty cell, and reject the rows that hold no date."""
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
                raise self.make_error(codes == at, column, str(fault)) from None
        for problem, which in faults.items():
            remedy = _DAYS_REMEDY if problem == MAY_BE_DAYS else _DATE_REMEDY
            self.reject(np.isin(codes, which), column, problem, remedy)
        return months[codes]


def to_text(value: object) -> str:
    """Format a value as text, with 3.0 as 3."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def assign_columns(frame: pd.DataFrame, columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Add columns as `frame.assign` does, for names that a user chose. As keywords, "self" or a number would fail."""
    frame = frame.copy(deep=False)
    for name, values in columns.items():
        frame[name] = values
    return frame


def require_scalar_cells(column: pd.Series, source: str) -> None:
    """Raise an error unless each cell is a single value. A data frame's cell can hold a list, or anything else."""
    if column.dtype.kind == "c" or (column.dtype == object and not all(map(_is_scalar, set(map(type, column))))):
        raise InputError(f"{source}, column {column.name}: its cells are not all single numbers, dates or text.")


def _is_scalar(kind: type) -> bool:
    return kind.__hash__ is not None and not issubclass(kind, tuple | complex | frozenset)


def factorise(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """Return each cell's position among the sorted distinct values, and those values. Mixed kinds sort as text."""
    if len(column) and isinstance(column.dtype, np.dtype) and column.dtype.kind in "fi":
        found = _kernel.factorise_integers(np.ascontiguousarray(column.to_numpy(), float), 4 * len(column) + 1024)
        if found:
            return found[0], pd.Index(found[1].astype(column.dtype))
    try:
        return pd.factorize(column, sort=True)
    except TypeError:
        return pd.factorize(column.map(to_text, na_action="ignore"), sort=True)
