"""Readers of population data, whose layouts are in config/population.yaml.

The text files of the Human Fertility Database (HFD) have title lines, and then columns separated by spaces.
Yearly series, such as the Riksbank's Historical Monetary Statistics, lie in the sheets of a workbook.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, name_absent_columns
from birthtiming.surveys.io.delimited import detect_encoding, open_text
from birthtiming.surveys.io.dispatch import read_table
from birthtiming.surveys.io.raw_table import WantedColumns

_MISSING, _CODE = ".", "Code"
_MAX_TITLE_LINES = 10
_KEY = re.compile(r"\d{1,4}[+-]?")  # The ages run from "12-" to "55+".
_AGES = range(12, 56)
_HFD_ADVICE = "Use the file as the Human Fertility Database gives it."
_YEAR = "year"
_WORKBOOK_ADVICE = "Use the workbook as it was downloaded."


@dataclass(frozen=True)
class PopulationFile:
    """A table of population data as it was read, and the release that it is from."""

    table: pd.DataFrame  # The layout's keys, and its values in lower case.
    release: str  # The date on which the database last changed it.
    other_countries: int  # The number of rows that were left out as another country's.


def read_hfd(path: Path, layout: Mapping[str, Any]) -> PopulationFile:
    """Read and check one country's rows of an HFD file. `layout` is a table of config/population.yaml."""
    keys, wanted = layout["keys"], [*layout["keys"].values(), *layout["values"], *[_CODE] * ("code" in layout)]
    try:
        with open_text(path, detect_encoding(path)) as text:
            lines = ((number, line.split()) for number, line in enumerate(text, 1) if line.strip())
            title, header = _read_header(path, lines, wanted)
            cells = _read_cells(path, lines, header)[wanted]
    except UnicodeError:
        raise InputError(f"{path} cannot be decoded as text. {_HFD_ADVICE}") from None
    if layout.get("country", "") not in title:
        raise InputError(f"{path} should be of {layout['country']}, which its title does not name. {_HFD_ADVICE}")
    ours = cells[cells[_CODE] == layout["code"]] if "code" in layout else cells
    if ours.empty:
        raise InputError(f"{path} has no rows for {layout.get('code') or layout['country']}. {_HFD_ADVICE}")
    table = pd.DataFrame(
        {name: _parse_keys(path, ours[column]) for name, column in keys.items()}
        | {column.lower(): _parse_values(path, ours[column], most) for column, most in layout["values"].items()}
    )
    _require_every_age_once(path, table, list(keys))
    release = re.search(r"Last modified: ?([\d/.-]+)", title)
    return PopulationFile(table.reset_index(drop=True), release[1] if release else "undated", len(cells) - len(ours))


def _read_header(path: Path, lines: Iterator[tuple[int, list[str]]], wanted: list[str]) -> tuple[str, list[str]]:
    """Read the lines up to the header, and return the title and the names of the columns."""
    above: list[list[str]] = []
    for _, words in lines:
        if set(wanted) <= set(words):
            return " ".join(word for line in above for word in line), words
        above.append(words)
        if len(above) > _MAX_TITLE_LINES:
            break
    nearest = max(above, key=lambda words: len(set(wanted) & set(words)), default=[])
    absent = [name for name in wanted if name not in nearest]
    raise InputError(
        f"{path} has {name_absent_columns(absent)}, in a header of names separated by spaces. {_HFD_ADVICE}"
    )


def _read_cells(path: Path, lines: Iterator[tuple[int, list[str]]], header: list[str]) -> pd.DataFrame:
    """Read the remaining lines as text cells, indexed by line number."""
    rows = dict(lines)
    for number, words in rows.items():
        if len(words) != len(header):
            raise InputError(f"{path}, line {number}: {len(words)} values for {len(header)} columns. {_HFD_ADVICE}")
    return pd.DataFrame(list(rows.values()), list(rows), header, dtype=object)


def _check_cells(path: Path, column: pd.Series, wrong: pd.Series, expected: str) -> None:
    if wrong.any():
        line, cell = next(iter(column[wrong].items()))
        raise InputError(f"{path}, line {line}, column {column.name}: '{cell}' is not {expected}. {_HFD_ADVICE}")


def _parse_keys(path: Path, column: pd.Series) -> pd.Series:
    _check_cells(path, column, column.map(_KEY.fullmatch).isna(), "a year or an age")
    return column.str.rstrip("+-").astype(int)


def _parse_values(path: Path, column: pd.Series, most: float) -> pd.Series:
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    _check_cells(path, column, (column != _MISSING) & ~numbers.between(0, most), f"a number from 0 to {most:,}")
    return numbers


def _require_every_age_once(path: Path, table: pd.DataFrame, keys: list[str]) -> None:
    """Require one row for each age in every year or cohort.

    A file that was cut short, or pasted together, would otherwise give sums over the wrong ages.
    """
    for when, ages in table.groupby(keys[0])["age"]:
        if not np.array_equal(np.sort(ages), _AGES):
            raise InputError(
                f"{path}: the {keys[0]} {when} has {len(ages)} rows, and not one for each age from {_AGES[0]} to "
                f"{_AGES[-1]}. {_HFD_ADVICE}"
            )


def read_yearly_series(path: Path, layout: Mapping[str, Any]) -> PopulationFile:
    """Read a workbook's yearly series, and join them by year. `layout` is a table of config/population.yaml.

    The release is named by the last year that every series has.
    """
    table = pd.DataFrame({name: _read_series(path, **place) for name, place in layout["series"].items()})
    if table.dropna().empty:
        raise InputError(f"{path} has no year with a value in every series. {_WORKBOOK_ADVICE}")
    return PopulationFile(table.rename_axis(_YEAR).reset_index(), f"{table.dropna().index.max()}", other_countries=0)


def _read_series(path: Path, sheet: str, column: str) -> pd.Series:
    """Read one series, indexed by year. An empty cell is missing, as are those of the years still to come."""
    wanted = WantedColumns(frozenset({_YEAR, column.lower()}), accepts=lambda name: False)
    raw = read_table(path, wanted, {"format": "excel", "sheet": sheet})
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
            raise InputError(f"{path}, sheet '{sheet}', row {rows.idxmax()}: {fault}. {_WORKBOOK_ADVICE}")
    return pd.Series(values.to_numpy(), years.astype(int).to_numpy()).sort_index()
