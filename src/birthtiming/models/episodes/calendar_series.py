"""Time-varying covariates that follow the calendar, or the calendar and a woman's age."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import format_month
from birthtiming.histories.validation.parse_cells import Cells, require_scalar_cells
from birthtiming.histories.validation.validate import normalise_header

_KEYS = {"year": (1500, 2100), "quarter": (1, 4), "month": (1, 12), "age": (0, 120)}


@dataclass(frozen=True, eq=False)
class Series:
    """A table of covariates with a row for each `year`, perhaps by `quarter` or `month`, and by completed `age`."""

    source: str
    columns: Mapping[str, np.ndarray]

    @classmethod
    def read(cls, given: "SeriesSource", **reading: str) -> "Series":
        """Read and check a series from a file or a data frame. `reading` holds the options of a text file."""
        if isinstance(given, Series):
            return given
        if isinstance(given, pd.DataFrame):
            cells = Cells(given.rename(columns=normalise_header), "the series")
        else:
            from birthtiming.surveys.io.dispatch import read_table
            from birthtiming.surveys.io.raw_table import WantedColumns

            table = read_table(
                arguments.check_path("series", given), WantedColumns(frozenset({"year"}), lambda name: True), reading
            )
            cells = Cells(table.frame, str(given))
        cells.droppable = False
        names = list(cells.frame.columns)
        has_repeats = len(set(names)) < len(names)
        if "year" not in names or {"quarter", "month"} <= set(names) or has_repeats or cells.frame.empty:
            raise InputError(
                f"{cells.source} needs rows, the column 'year', at most one of 'quarter' and 'month', and no column "
                "twice."
            )
        for name in names:
            require_scalar_cells(cells.frame[name], cells.source)
        columns = {
            name: cells.parse_numbers(name) for name in names if name in _KEYS or not _is_text(cells.frame[name])
        }
        keys = [name for name in _KEYS if name in columns]
        for name in keys:
            low, high = _KEYS[name]
            cells.reject(
                ~np.isin(columns[name], np.arange(low, high + 1)), name, f"is not a whole number from {low} to {high}"
            )
        repeated = cells.frame.duplicated(keys).to_numpy()
        cells.reject(repeated, "year", "is repeated", f"Give one row for each {' and '.join(keys)}")
        return cls(cells.source, columns)

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Series":
        """Rebuild a series from its saved form."""
        return cls(data["source"], {name: np.array(values, dtype=float) for name, values in data["columns"].items()})

    def to_data(self) -> dict[str, Any]:
        """Convert the series to its saved form."""
        return {"source": self.source, "columns": {name: values.tolist() for name, values in self.columns.items()}}

    @property
    def variables(self) -> list[str]:
        """The names of its covariates."""
        return [name for name in self.columns if name not in _KEYS]

    @property
    def period(self) -> int:
        """The months that one row covers."""
        return 1 if "month" in self.columns else 3 if "quarter" in self.columns else 12

    @property
    def by_age(self) -> bool:
        return "age" in self.columns

    @cached_property
    def _grid(self) -> tuple[int, np.ndarray]:
        """The first period, and the row of each period and age. The borders hold -1, for all that lies outside."""
        within = self.columns.get("month", self.columns.get("quarter", 1)) - 1
        period = ((self.columns["year"] - 1900) * (12 // self.period) + within).astype(np.intp)
        grid = np.full((np.ptp(period) + 3, 122 if self.by_age else 1), -1)
        age = self.columns["age"].astype(np.intp) if self.by_age else 0
        grid[period - period.min() + 1, age] = np.arange(len(period))
        return int(period.min()), grid

    def find_rows(self, month: np.ndarray, age: np.ndarray, used: list[str]) -> np.ndarray:
        """Find the row for each century-month code and completed age, and check that the `used` columns have values."""
        first, grid = self._grid
        period = np.clip((month - 1) // self.period - first + 1, 0, len(grid) - 1)
        found = grid[period, np.minimum(age, grid.shape[1] - 1)]
        for name in used:
            absent = np.append(np.isnan(self.columns[name]), True)[found]
            if absent.any():
                at = int(absent.argmax())
                raise InputError(
                    f"{self.source} has no {name} for "
                    f"{format_month(month[at])}{f' at age {age[at]}' if self.by_age else ''}, when women are at "
                    "risk. Extend the series, or choose cohorts and --as-of so that it covers them."
                )
        return found


def _is_text(column: pd.Series) -> bool:
    """Tell whether a column is text with no number in it. One with some numbers is refused at its first other cell."""
    return bool(column.notna().any() and pd.to_numeric(column, errors="coerce").isna().all())


SeriesSource: TypeAlias = Series | pd.DataFrame | str | os.PathLike[str]
