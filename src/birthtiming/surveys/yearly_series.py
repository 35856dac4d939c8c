"""Yearly series in the sheets of a workbook, such as the Riksbank's Historical Monetary Statistics."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.surveys.io.packages import read_package_file
from birthtiming.surveys.io.raw_table import Wanted
from birthtiming.surveys.population_tables import PopulationFile

_YEAR = "year"
_AS_SAVED = "Use the workbook as it was downloaded."


def read_yearly_series(path: Path, layout: Mapping[str, Any]) -> PopulationFile:
    """`layout` is a table of config/population.yaml. The release is named by the last year that every series has."""
    table = pd.DataFrame({name: _series(path, **place) for name, place in layout["series"].items()})
    if table.dropna().empty:
        raise InputError(f"{path} has no year with a value in every series. {_AS_SAVED}")
    return PopulationFile(table.rename_axis(_YEAR).reset_index(), f"{table.dropna().index.max()}", other_countries=0)


def _series(path: Path, sheet: str, column: str) -> pd.Series:
    """By year. An empty cell is missing, as are those of the years still to come."""
    wanted = Wanted(frozenset({_YEAR, column.lower()}), also=lambda name: False)
    raw = read_package_file(path, "excel", wanted, sheet, decimal=None, encoding=None)
    cells = raw.frame[[_YEAR, column.lower()]]
    years, values = (pd.to_numeric(cells[name], errors="coerce").astype(float) for name in cells)
    has_error = cells.index.isin([row for errors in raw.unknown.values() for row in errors.index])
    is_filled = cells[column.lower()].notna() & (cells[column.lower()] != "")
    faults = {
        "a cell holds an error": pd.Series(has_error, cells.index),
        "the year is not a whole number of four digits": ~years.between(1000, 9999) | (years % 1 != 0),
        "the year is repeated": years.duplicated(),
        f"'{column}' is not a number above zero": is_filled & ~(np.isfinite(values) & (values > 0)),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{path}, sheet '{sheet}', row {rows.idxmax()}: {fault}. {_AS_SAVED}")
    return pd.Series(values.to_numpy(), years.astype(int).to_numpy()).sort_index()
