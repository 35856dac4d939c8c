"""Dates that a spreadsheet has turned into its numbers for days."""

from datetime import date

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import format_month, month_code
from birthtiming.histories.dates.origins import SPREADSHEET
from birthtiming.histories.validation.parse_cells import Cells, show

_SMALLEST, _USUAL, _LARGEST = 2101, 10_000, 60_000  # Smaller numbers are month codes or years.
_MISSING_CODES = (9995, 9996, 9997, 9998, 9999)
# The days since 1960 or 1970 of Stata, SAS and R would put the interviews before this.
_EARLIEST_INTERVIEW = month_code(1970, 1)


def read_day_numbers(cells: Cells, columns: list[str]) -> None:
    """Turn them into month codes, provided that the interviews then fall in a plausible year."""
    numbers = {name: _numbers(cells.frame[name]) for name in columns}
    found = [name for name, values in numbers.items() if _are_days(values, _USUAL)]
    if not found:
        return
    if "interviewed" in found:
        found = [name for name, values in numbers.items() if _are_days(values, _SMALLEST)]
        interviewed = _numbers(_as_months(cells.frame["interviewed"]))
    else:
        interviewed = cells.months("interviewed")
    interviewed = interviewed[~np.isnan(interviewed)]
    today = date.today()
    if len(interviewed) and _EARLIEST_INTERVIEW <= np.median(interviewed) <= month_code(today.year, today.month):
        cells.frame = cells.frame.assign(**{name: _as_months(cells.frame[name]) for name in found})
        cells.warnings.append(
            f"the numbers in {', '.join(found)} were read as a spreadsheet's days since {SPREADSHEET.origin}, with "
            f"interviews from {format_month(interviewed.min())} to {format_month(interviewed.max())}. If that is "
            "wrong, give --date-origin (date_origin)"
        )


def _numbers(column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.StringDtype):
        return np.zeros(0)
    return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _are_days(values: np.ndarray, lowest_median: int) -> bool:
    if not (values >= lowest_median).any():
        return False
    values = values[~np.isnan(values) & ~np.isin(values, _MISSING_CODES)]
    inside = (values >= _SMALLEST) & (values <= _LARGEST)
    return bool(len(values) and inside.mean() >= 0.9 and np.median(values) >= lowest_median)


def _as_months(column: pd.Series) -> pd.Series:
    """What may be a code for a missing date becomes text, which is refused."""
    values = _numbers(column)
    stray = (values < _SMALLEST) | np.isin(values, _MISSING_CODES)
    if stray.any():
        column = column.astype(object)
        column[stray] = [f"{show(value)} among numbers of days" for value in values[stray]]
    return SPREADSHEET.month_codes(column)
