"""The layout of a table as its paper prints it, and the formats of its numbers, for LaTeX and HTML alike."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.report.columns import Column
from birthtiming.report.exhibit import Table


@dataclass(frozen=True)
class Cell:
    """One formatted cell: our value as `text`, with its standard error and the published value."""

    text: str = ""
    error: str = ""
    published: str = ""
    verdict: str = ""
    note: str = ""
    numeric: bool = True


@dataclass(frozen=True)
class TablePanel:
    """One grid of a table, with its headings. A listing has no stub and no row labels."""

    title: str
    stub: list[str]  # the headings over the row labels
    headings: list[tuple[str, ...]]  # by column, one label for each level
    rows: list[tuple[tuple[str, ...], list[Cell]]]

    @classmethod
    def from_listing(cls, names: Iterable[str], rows: Iterable[Iterable[Cell]]) -> "TablePanel":
        return cls("", [], [(name,) for name in names], [((), list(cells)) for cells in rows])


def format_number(value: Any, digits: int) -> str:
    """Format a number with `digits` decimals and thousands separators. A missing one is empty, and zero has no sign."""
    if pd.isna(value):
        return ""
    if abs(value) >= 1e7 and digits:
        return f"{value:.2e}"
    text = f"{value:,.{digits}f}"
    return text.removeprefix("-") if not text.strip("-0.,") else text


def format_significant(value: float, digits: int = 2) -> str:
    """Format a number to at least `digits` significant digits, with no exponent."""
    if pd.isna(value) or not value:
        return format_number(value, 0)
    return format_number(value, max(digits - 1 - int(np.floor(np.log10(abs(value)))), 0))


def format_interval(value: float, low: float, high: float) -> str:
    """Format an estimate and its interval, to the decimals that the interval's width needs.

    An exact value, whose interval has no width, stands alone.
    """
    if low == high:
        return format_significant(value)
    digits = int(np.clip(1 - np.floor(np.log10(high - low)), 0, 6))
    while digits < 6 and any(end and not round(end, digits) for end in (low, high)):  # To show its side of zero.
        digits += 1
    return f"{format_number(value, digits)} ({format_number(low, digits)} to {format_number(high, digits)})"


def format_p_value(value: float) -> str:
    """Format a p-value to three decimals, or as "<0.001"."""
    return "<0.001" if value < 0.001 else format_number(value, 3)


def format_heading(name: str) -> str:
    """Format a name as a heading: "born_1936_40" becomes "born 1936-40"."""
    return re.sub(r"(?<=\d)_(?=\d\d+$)", "-", name).replace("_", " ")


def lay_out_blocks(table: Table) -> Iterator[TablePanel]:
    """Lay a table out as one grid for each value of its `blocks`. A listing makes a single grid."""
    if not table.rows:
        yield _lay_out_listing(table)
        return
    grids: dict[tuple[str, ...], dict[tuple[str, ...], dict[tuple[str, ...], Cell]]] = {}
    columns: dict[tuple[str, ...], dict[tuple[str, ...], None]] = {}
    for record in table.cells.to_dict("records"):
        block, row, column = (
            tuple(format_heading(to_text(record[key])) for key in keys)
            for keys in (table.blocks, table.rows, table.columns)
        )
        grids.setdefault(block, {}).setdefault(row, {})[column] = _format_estimate(record, table.digits)
        columns.setdefault(block, {})[column] = None
    for block, grid in grids.items():
        title = "; ".join(f"{format_heading(key)}: {value}" for key, value in zip(table.blocks, block, strict=True))
        first_seen = list(dict.fromkeys(column[:1] for column in columns[block]))
        ordered = sorted(columns[block], key=lambda column: first_seen.index(column[:1]))
        rows = [(row, [cells.get(column, Cell()) for column in ordered]) for row, cells in grid.items()]
        yield TablePanel(
            title, list(map(format_heading, table.rows)), [column or ("estimate",) for column in ordered], rows
        )


def _format_estimate(record: Mapping[Hashable, Any], default_digits: int) -> Cell:
    def get_text(name: Column) -> str:
        return "" if pd.isna(record.get(name)) else str(record[name])

    digits = default_digits if pd.isna(record.get(Column.DIGITS)) else int(record[Column.DIGITS])
    ours = format_number(record[Column.OURS], digits)
    error = format_number(record.get(Column.STD_ERROR), digits) if record.get(Column.STD_ERROR) else ""
    return Cell(
        ours + get_text(Column.MARK),
        error,
        format_number(record.get(Column.PUBLISHED), digits),
        get_text(Column.VERDICT),
        get_text(Column.NOTE),
    )


def _lay_out_listing(table: Table) -> TablePanel:
    def format_column(name: str) -> list[Cell]:
        values = table.cells[name]
        if pd.api.types.is_bool_dtype(values) or not pd.api.types.is_numeric_dtype(values):
            words = {True: "yes", False: "no"}
            return [
                Cell("" if pd.isna(v) else words[v] if isinstance(v, bool) else to_text(v), numeric=False)
                for v in values.tolist()
            ]
        if (np.nan_to_num(values.to_numpy(float)) % 1 == 0).all():
            return [Cell("" if pd.isna(value) else to_text(value)) for value in values]
        tiny = 0.5 * 10**-table.digits
        is_p = name == "p_value" or name.startswith("p_")
        return [Cell(f"<{2 * tiny:g}" if is_p and v < tiny else format_number(v, table.digits)) for v in values]

    columns = [format_column(name) for name in table.cells.columns]
    return TablePanel.from_listing(map(format_heading, table.cells.columns), zip(*columns, strict=True))


def merge_headings(block: TablePanel, level: int) -> list[tuple[str, int]]:
    """Merge the equal neighbours in one level of the headings, and give each label with the columns that it spans."""
    joined: list[tuple[str, int]] = []
    for at, column in enumerate(block.headings):
        if at and column[: level + 1] == block.headings[at - 1][: level + 1]:
            joined[-1] = (column[level], joined[-1][1] + 1)
        else:
            joined.append((column[level], 1))
    return joined


def format_note(table: Table) -> str:
    """Format a table's note, with the number of women first if it is known."""
    women = "" if table.women is None else f"{table.women:,} women. "
    return f"{women}{table.note}".strip()
