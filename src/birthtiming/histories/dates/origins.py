"""Dates that a file holds as a count of seconds, days, months or years from some origin.

They include dates that a spreadsheet has turned into its serial numbers for days.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import FIRST_CODE, LAST_CODE, format_month, to_month_code
from birthtiming.histories.validation.parse_cells import Cells, to_text

_FURTHEST_DAY = 3_000_000  # Past this a count is no date, and could overflow.

# A spreadsheet's numbers for days.
_MIN_DAY, _USUAL_DAY, _MAX_DAY = 2101, 10_000, 60_000  # Smaller numbers are month codes or years.
_MISSING_CODES = (9995, 9996, 9997, 9998, 9999)
# The days since 1960 or 1970 of Stata, SAS and R would put the interviews before this.
_EARLIEST_INTERVIEW = to_month_code(1970, 1)


class Unit(Enum):
    """The unit of time in which a file counts its dates."""

    MILLISECOND = "milliseconds"
    SECOND = "seconds"
    DAY = "days"
    WEEK = "weeks"  # Stata's: 52 to a year, the last of them long.
    MONTH = "months"
    QUARTER = "quarters"
    HALF_YEAR = "half-years"
    YEAR = "years"


COARSE_UNITS = (Unit.QUARTER, Unit.HALF_YEAR, Unit.YEAR)
_IN_A_DAY = {Unit.MILLISECOND: 86_400_000, Unit.SECOND: 86_400, Unit.DAY: 1}
_MONTHS_IN = {Unit.MONTH: 1, Unit.QUARTER: 3, Unit.HALF_YEAR: 6, Unit.YEAR: 12}


@dataclass(frozen=True)
class Calendar:
    """A way of counting dates: a unit of time, and the date that 0 stands for."""

    unit: Unit
    origin: str  # What 0 stands for, as YYYY-MM or YYYY-MM-DD.
    shown_in: Unit | None = None  # For a count of days that is displayed as a quarter or a year.

    @classmethod
    def from_option(cls, origin: object) -> "Calendar":
        """Parse the option `date_origin`. YYYY-MM means a count of months, and YYYY-MM-DD one of days."""
        try:
            if isinstance(origin, str) and re.fullmatch(r"\d{4}-\d\d(-\d\d)?", origin):
                np.datetime64(origin)
                return cls(Unit.MONTH if origin.count("-") == 1 else Unit.DAY, origin)
        except ValueError:
            pass
        raise InputError(
            f"date_origin: '{origin}' is not the date that 0 stands for. Write YYYY-MM for a count of months, such as "
            "Stata's 1960-01, or YYYY-MM-DD for a count of days, such as R's 1970-01-01."
        )

    @property
    def precision(self) -> int:
        """The length of the period that a date is known to, in months."""
        return _MONTHS_IN.get(self.shown_in or self.unit, 1)

    def to_days(self, counts: np.ndarray) -> np.ndarray:
        """Convert each count to the first day that it stands for, or to NaT where it is no date."""
        if self.unit in _IN_A_DAY:
            return np.datetime64(self.origin, "D") + _to_steps(np.floor(counts / _IN_A_DAY[self.unit]), "D")
        if self.unit is Unit.WEEK:
            return np.datetime64(self.origin, "Y") + _to_steps(counts // 52, "Y") + _to_steps(counts % 52 * 7, "D")
        months = np.datetime64(self.origin, "M") + _to_steps(counts * _MONTHS_IN[self.unit], "M")
        return months.astype("datetime64[D]")

    def to_month_codes(self, cells: pd.Series) -> pd.Series:
        """Convert the numbers to century-month codes. Other cells stay, for the parser of dates to read or refuse."""
        if cells.dtype.kind == "M":
            return cells
        counts = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        days = self.to_days(counts)
        codes = np.where(np.isnat(days), np.nan, days.astype("datetime64[M]").astype(float) + to_month_code(1970, 1))
        valid = (codes >= FIRST_CODE) & (codes <= LAST_CODE)
        if np.array_equal(valid, cells.notna()):
            return pd.Series(codes, cells.index, name=cells.name)
        months = cells.astype(object).mask(valid, codes)
        stray = ~valid & ~np.isnan(counts)
        months[stray] = [f"{to_text(count)} {self.unit.value} from {self.origin}" for count in counts[stray]]
        return months

    def infer_precision(self, columns: Sequence[pd.Series]) -> "Calendar":
        """Drop `shown_in` unless the data bear it out: dates shown as years or quarters may have their months."""
        if self.shown_in is None:
            return self
        months = pd.to_numeric(self.to_month_codes(pd.concat(columns, ignore_index=True)), errors="coerce")
        return self if (months % self.precision).nunique() == 1 else replace(self, shown_in=None)


def _to_steps(counts: np.ndarray, unit: str) -> np.ndarray:
    usable = (np.abs(counts) < _FURTHEST_DAY) & (np.floor(counts) == counts)
    steps = np.where(usable, counts, 0).astype(f"timedelta64[{unit}]")
    steps[~usable] = np.timedelta64("NaT")
    return steps


SPREADSHEET = Calendar(Unit.DAY, "1899-12-30")


def convert_serial_days(cells: Cells, columns: list[str]) -> None:
    """Convert a spreadsheet's serial days to month codes, if the interviews then fall in a plausible year."""
    numbers = {name: _to_floats(cells.frame[name]) for name in columns}
    found = [name for name, values in numbers.items() if _is_serial_days(values, _USUAL_DAY)]
    if not found:
        return
    if "interviewed" in found:
        found = [name for name, values in numbers.items() if _is_serial_days(values, _MIN_DAY)]
        interviewed = _to_floats(_to_month_codes(cells.frame["interviewed"]))
    else:
        interviewed = cells.parse_months("interviewed")
    interviewed = interviewed[~np.isnan(interviewed)]
    today = date.today()
    if len(interviewed) and _EARLIEST_INTERVIEW <= np.median(interviewed) <= to_month_code(today.year, today.month):
        cells.frame = cells.frame.assign(**{name: _to_month_codes(cells.frame[name]) for name in found})
        cells.warnings.append(
            f"the numbers in {', '.join(found)} were read as a spreadsheet's days since {SPREADSHEET.origin}, with "
            f"interviews from {format_month(interviewed.min())} to {format_month(interviewed.max())}. If that is "
            "wrong, give --date-origin (date_origin)"
        )


def _to_floats(column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.StringDtype):
        return np.zeros(0)
    return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _is_serial_days(values: np.ndarray, lowest_median: int) -> bool:
    if not (values >= lowest_median).any():
        return False
    values = values[~np.isnan(values) & ~np.isin(values, _MISSING_CODES)]
    inside = (values >= _MIN_DAY) & (values <= _MAX_DAY)
    return bool(len(values) and inside.mean() >= 0.9 and np.median(values) >= lowest_median)


def _to_month_codes(column: pd.Series) -> pd.Series:
    """Convert serial days to month codes. What may be a code for a missing date becomes text, which is refused."""
    values = _to_floats(column)
    stray = (values < _MIN_DAY) | np.isin(values, _MISSING_CODES)
    if stray.any():
        column = column.astype(object)
        column[stray] = [f"{to_text(value)} among numbers of days" for value in values[stray]]
    return SPREADSHEET.to_month_codes(column)
