"""An exhibit's table as CSV and as LaTeX. In both, a label stays text and is never run as a formula or a command."""

import re
from pathlib import Path

import pandas as pd

from birthtiming.histories.validation.parse_cells import assign_columns
from birthtiming.report.columns import Column
from birthtiming.report.exhibit import STUDY_LABEL, Exhibit, Table
from birthtiming.report.tables.exhibit_layout import format_note, lay_out_blocks
from birthtiming.report.tables.latex import add_engine_note, escape_latex
from birthtiming.report.tables.longtable import PageStyle, render_longtables
from birthtiming.resources import write_text

_FORMULA_START = re.compile(r"[=@\t\r]|[+-](?![\d.]+$)")
_LANDSCAPE = PageStyle(width=170, wrap_width=28, heading_width=1)  # In \scriptsize, with margins of 1.5 cm.


def escape_formulas(frame: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before each cell or heading that a spreadsheet would run as a formula."""

    def escape(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and _FORMULA_START.match(value) else value

    text = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    return assign_columns(frame, {name: frame[name].map(escape) for name in text}).rename(columns=escape)


def to_csv_text(frame: pd.DataFrame) -> str:
    """Convert a data frame to CSV, with eight significant digits and with formulas escaped."""
    return escape_formulas(frame).to_csv(index=False, float_format="%.8g", lineterminator="\n")


def exhibit_to_csv(exhibit: Exhibit, table: Table) -> str:
    """Convert an exhibit's cells to CSV, with columns for its dataset and its evidence."""
    cells = table.cells.drop(columns=Column.DIGITS, errors="ignore")
    return to_csv_text(cells.assign(dataset=exhibit.dataset, evidence=exhibit.evidence))


def write_exhibit(exhibit: Exhibit, table: Table, folder: Path) -> None:
    """Write an exhibit's CSV file, and its LaTeX file unless it is a figure."""
    write_text(folder / f"{exhibit.name}.csv", exhibit_to_csv(exhibit, table))
    if table.chart is None:
        write_text(folder / f"{exhibit.name}.tex", exhibit_to_latex(exhibit, table))


def exhibit_to_latex(exhibit: Exhibit, table: Table) -> str:
    """Convert an exhibit to a LaTeX fragment, which needs array, booktabs and longtable, and a landscape page."""
    key = "Standard errors are in parentheses, and published values in brackets; a dagger marks one that differs."
    source = f"{exhibit.dataset_title} (evidence: {exhibit.evidence})"
    if exhibit.label == STUDY_LABEL:
        key = "Standard errors are in parentheses."
        source = exhibit.dataset_title + " (simulated)" * (exhibit.evidence == "simulated")
    note = f"{source}. {format_note(table)} {key if table.rows else ''}"
    lines = [
        r"% Needs \usepackage{array,booktabs,longtable}, and a landscape page.",
        rf"\par\noindent\textbf{{{escape_latex(exhibit.heading)}}}\par\nopagebreak",
        rf"\noindent{{\footnotesize {escape_latex(note)}\par}}\nopagebreak",
        r"{\scriptsize\setlength{\tabcolsep}{3pt}",
    ]
    lines += [line for block in lay_out_blocks(table) for line in render_longtables(block, _LANDSCAPE)]
    return add_engine_note("\n".join([*lines, "}", ""]))
