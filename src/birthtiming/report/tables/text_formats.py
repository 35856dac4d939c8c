"""A table and its notes in the formats that are rounded for reading: Markdown, HTML and LaTeX."""

import html
import math
import re
from datetime import date
from typing import Any

import pandas as pd
from pandas.api.types import is_bool, is_float

from birthtiming.control_codes import CONTROL_CODE
from birthtiming.report.tables.binary_formats import is_empty
from birthtiming.report.tables.exhibit_layout import Cell, TablePanel
from birthtiming.report.tables.latex import add_engine_note
from birthtiming.report.tables.longtable import PageStyle, escape_breakable, render_longtables

# In \footnotesize, on an upright page of LaTeX's article class.
_PORTRAIT = PageStyle(width=84, wrap_width=26, heading_width=26, minus="$-$", continued="Continued on next page")
_P_VALUES = ("p", "p_value", "p_uncorrected")
_STARTS_WITH_NUMBER = r"[-<]?\d"


def format_cells(table: pd.DataFrame) -> pd.DataFrame:
    """Format every cell and heading as text on one line, with numbers rounded for reading."""
    columns = {}
    for name in table:
        values: list[Any] = [None if is_empty(value) else value for value in table[name]]
        whole = all(float(value).is_integer() or math.isinf(value) for value in values if is_float(value))
        columns[name] = [_format_value(value, whole, name in _P_VALUES) for value in values]
    return pd.DataFrame(columns, dtype="str").rename(columns=_to_one_line)


def _format_value(value: Any, whole: bool, is_p_value: bool) -> str:
    if value is None:
        return ""
    if is_bool(value):
        return "yes" if value else "no"
    if not is_float(value):
        return _to_one_line(str(value).removesuffix(" 00:00:00") if isinstance(value, date) else str(value))
    value = float(value)
    if is_p_value:
        return "<0.001" if value < 0.001 else f"{value:.3f}"
    if abs(value) >= 1e15:  # Such as the standard error of a coefficient that diverged.
        return f"{value:.2e}"
    if whole:
        return f"{value:z.0f}"
    # A small rate or error keeps two digits, where three decimals would leave it one or none.
    return f"{value:#.2g}" if 0 < abs(value) < 0.01 else f"{value:z.3f}"


def _to_one_line(text: str) -> str:
    return " ".join(CONTROL_CODE.sub(" ", text).split())


def choose_alignments(shown: pd.DataFrame) -> list[str]:
    """Choose "right" for each formatted column whose first entry starts with a number, and otherwise "left"."""
    firsts = [next(filter(None, column), "") for _, column in shown.items()]
    return ["right" if re.match(_STARTS_WITH_NUMBER, first) else "left" for first in firsts]


def to_markdown(table: pd.DataFrame, notes: list[str]) -> bytes:
    """Convert a table to Markdown, with its notes as a list below it."""

    def escape(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&~#$]", r"\\\g<0>", text)

    shown = format_cells(table)
    escaped = shown.map(escape).rename(columns=escape)
    sides = choose_alignments(shown) if len(shown) else None
    body = escaped.to_markdown(index=False, disable_numparse=True, colalign=sides)
    below = "".join(f"- {escape(_to_one_line(note))}\n" for note in notes)
    return (f"{body}\n\n{below}" if notes else f"{body}\n").encode()


_HTML = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 15px/1.4 system-ui, sans-serif; margin: 2em; }}
table {{ border-collapse: collapse; border-block: 2px solid; margin-bottom: 1em; font-variant-numeric: tabular-nums; }}
th, td {{ padding: 0.2em 0.7em; max-width: 24em; text-align: left; vertical-align: top; }}
th {{ border-bottom: 1px solid; }}
p {{ margin: 0.2em 0; max-width: 60em; font-size: 0.9em; }}
{aligned}</style>
</head>
<body>
{table}
{notes}</body>
</html>
"""


def to_html(table: pd.DataFrame, notes: list[str]) -> bytes:
    """Convert a table to a whole HTML page, with its notes below it. The first note is the page's title."""
    shown = format_cells(table)
    right = [at for at, side in enumerate(choose_alignments(shown), 1) if side == "right"]
    return _HTML.format(
        title=html.escape(notes[0] if notes else "Table"),
        aligned="".join(f"tr > :nth-child({at}) {{ text-align: right; }}\n" for at in right),
        table=shown.to_html(index=False, border=0, escape=True),
        notes="".join(f"<p>{html.escape(note)}</p>\n" for note in notes),
    ).encode()


def to_latex(table: pd.DataFrame, notes: list[str]) -> bytes:
    """Convert a table to a LaTeX fragment for an upright page, with its notes below it."""
    shown = format_cells(table)
    numeric = [side == "right" for side in choose_alignments(shown)]
    rows = [[Cell(text, numeric=numeric[at]) for at, text in enumerate(row)] for row in shown.to_numpy()]
    lines = [
        r"% Needs \usepackage{array,booktabs,longtable}.",
        r"{\footnotesize\setlength{\tabcolsep}{3pt}",
        *render_longtables(TablePanel.from_listing(shown.columns, rows), _PORTRAIT),
        *(rf"{{\noindent\raggedright {escape_breakable(_to_one_line(note), _PORTRAIT)}\par}}" for note in notes),
        "}\n",
    ]
    return add_engine_note("\n".join(lines)).encode()
