"""Tables as CSV and LaTeX. Labels stay text in both."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from birthtiming.histories.validation.parse_cells import assigned
from birthtiming.report.columns import Column
from birthtiming.report.exhibit import OWN, Exhibit, Table
from birthtiming.report.tables.exhibit_layout import Block, Cell, blocks, caption_note, spans
from birthtiming.report.tables.latex import escape_latex, with_engine_named
from birthtiming.resources import write_text

_FORMULA_START = re.compile(r"[=@\t\r]|[+-](?![\d.]+$)")
_PAGE, _WRAP_PAST, _GAP = 170, 28, 2  # In characters of \scriptsize, on a landscape page.
_COLUMNS_AT_A_TIME = 8


def inert(frame: pd.DataFrame) -> pd.DataFrame:
    """With an apostrophe before text that a spreadsheet would run as a formula."""

    def guard(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and _FORMULA_START.match(value) else value

    text = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    return assigned(frame, {name: frame[name].map(guard) for name in text}).rename(columns=guard)


def csv_text(frame: pd.DataFrame) -> str:
    return inert(frame).to_csv(index=False, float_format="%.8g", lineterminator="\n")


def table_csv(exhibit: Exhibit, table: Table) -> str:
    cells = table.cells.drop(columns=Column.DIGITS, errors="ignore")
    return csv_text(cells.assign(dataset=exhibit.dataset, evidence=exhibit.evidence))


def write_table(exhibit: Exhibit, table: Table, folder: Path) -> None:
    write_text(folder / f"{exhibit.name}.csv", table_csv(exhibit, table))
    if table.chart is None:
        write_text(folder / f"{exhibit.name}.tex", latex(exhibit, table))


def latex(exhibit: Exhibit, table: Table) -> str:
    """A fragment to \\input. It needs the packages array, booktabs and longtable, and a landscape page."""
    key = "Standard errors are in parentheses, and published values in brackets; a dagger marks one that differs."
    source = f"{exhibit.dataset_title} (evidence: {exhibit.evidence})"
    if exhibit.label == OWN:
        key, source = (
            "Standard errors are in parentheses.",
            exhibit.dataset_title + " (simulated)" * (exhibit.evidence == "simulated"),
        )
    note = f"{source}. {caption_note(table)} {key if table.rows else ''}"
    lines = [
        r"% Needs \usepackage{array,booktabs,longtable}, and a landscape page.",
        rf"\par\noindent\textbf{{{escape_latex(exhibit.heading)}}}\par\nopagebreak",
        rf"\noindent{{\footnotesize {escape_latex(note)}\par}}\nopagebreak",
        r"{\scriptsize\setlength{\tabcolsep}{3pt}",
    ]
    for block in blocks(table):
        for panel in _panels(block):
            rows = [(row, [cells[at] for at in panel]) for row, cells in block.rows]
            lines += _longtable(Block(block.title, block.stub, [block.headings[at] for at in panel], rows))
    return with_engine_named("\n".join([*lines, "}", ""]))


def _panels(block: Block) -> list[list[int]]:
    """The columns that share a page's width. A listing has no row labels, so each panel repeats its first column."""
    count = len(block.headings)
    if block.stub:
        return [
            list(range(first, min(first + _COLUMNS_AT_A_TIME, count))) for first in range(0, count, _COLUMNS_AT_A_TIME)
        ]
    widths = [
        (_WRAP_PAST if wraps else width) + _GAP for width, wraps in zip(_widths(block), _wraps(block), strict=True)
    ]
    panels = [[0]]
    for at in range(1, count):
        if sum(widths[each] for each in [*panels[-1], at]) > _PAGE:
            panels.append([0])
        panels[-1].append(at)
    return panels


def _widths(block: Block) -> list[int]:
    """In characters. A listing's heading is set with a word a line."""
    columns = zip(*(cells for _, cells in block.rows), strict=True)
    return [
        max(map(len, [*heading[-1].split(), *(cell.text for cell in column)]))
        for heading, column in zip(block.headings, columns, strict=True)
    ]


def _wraps(block: Block) -> list[bool]:
    """A column of long names has no space at which to break a line."""
    columns = zip(*(cells for _, cells in block.rows), strict=True)
    return [
        width > _WRAP_PAST and any(" " in cell.text for cell in column)
        for width, column in zip(_widths(block), columns, strict=True)
    ]


def _longtable(block: Block) -> list[str]:
    columns, widths = list(zip(*(cells for _, cells in block.rows), strict=True)), _widths(block)
    wide = _wraps(block)
    taken = sum(_GAP + width * (not long) for width, long in zip(widths, wide, strict=True))
    room = (1 - taken / _PAGE) / max(sum(wide), 1)
    wrapped = rf">{{\raggedright\arraybackslash}}p{{{room:.2f}\linewidth}}"
    kinds = [wrapped if long else "r" if column[0].numeric else "l" for long, column in zip(wide, columns, strict=True)]
    lines = [rf"\begin{{longtable}}[l]{{{'l' * len(block.stub)}{''.join(kinds)}}}"]
    if block.title:
        lines.append(rf"\multicolumn{{{len(block.stub) + len(kinds)}}}{{l}}{{\emph{{{escape_latex(block.title)}}}}} \\")
    lines.append(r"\toprule")
    depth = len(block.headings[0])
    for level in range(depth):
        stub = map(escape_latex, block.stub) if level == depth - 1 else [""] * len(block.stub)
        labels = [
            rf"\multicolumn{{{span}}}{{c}}{{{escape_latex(label)}}}"
            if block.stub
            else _stacked(map(escape_latex, label.split()))
            for label, span in spans(block, level)
        ]
        lines.append(" & ".join([*stub, *labels]) + r" \\")
    lines.append(r"\midrule\endhead")
    lines += [" & ".join([*map(escape_latex, row), *map(_cell, cells)]) + r" \\" for row, cells in block.rows]
    return [*lines, r"\bottomrule", r"\end{longtable}"]


def _stacked(lines: Iterable[str]) -> str:
    return r"\begin{tabular}[b]{@{}r@{}}" + r" \\ ".join(lines) + r"\end{tabular}"


def _cell(cell: Cell) -> str:
    parts = [escape_latex(cell.text), cell.error and f"({cell.error})", cell.published and f"{{[}}{cell.published}]"]
    return " ".join(filter(None, parts)) + (r"\dag{}" if cell.verdict == "differs" else "")
