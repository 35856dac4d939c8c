"""Tables as CSV and LaTeX. Labels stay text in both."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from birthtiming.histories.cells import assigned
from birthtiming.report.columns import Column
from birthtiming.report.exhibit import OWN, Exhibit, Table
from birthtiming.report.layout import Block, Cell, blocks, caption_note, spans
from birthtiming.resources import write_text

_FORMULA_START = re.compile(r"[=@\t\r]|[+-](?![\d.]+$)")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "\n": " ",
}
_WRAP_PAST = 28  # characters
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


def escape_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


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
        width = _COLUMNS_AT_A_TIME if table.rows else len(block.headings)
        for first in range(0, len(block.headings), width):
            part = slice(first, first + width)
            lines += _longtable(
                Block(block.title, block.stub, block.headings[part], [(row, cells[part]) for row, cells in block.rows])
            )
    return "\n".join([*lines, "}", ""])


def _longtable(block: Block) -> list[str]:
    columns = list(zip(*(cells for _, cells in block.rows), strict=True))
    wide = [max(len(cell.text) for cell in column) > _WRAP_PAST for column in columns]
    room = max(0.93 - 0.065 * wide.count(False), 0.2) / max(sum(wide), 1)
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
