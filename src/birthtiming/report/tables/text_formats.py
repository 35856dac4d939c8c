"""A table and its notes, rounded for reading: Markdown, HTML and LaTeX."""

import html
import math
import re
import unicodedata
from datetime import date
from typing import Any

import pandas as pd
from pandas.api.types import is_bool, is_float

from birthtiming.control_codes import CONTROL_CODE
from birthtiming.report.tables.binary_formats import is_empty
from birthtiming.report.tables.latex import escape_latex, with_engine_named

_PAGE, _WIDEST_COLUMN, _GAP = 84, 26, 2  # In characters of \footnotesize, on an upright page of LaTeX's article.
_P_VALUES = ("p", "p_value", "p_uncorrected")
_STARTS_WITH_NUMBER = r"[-<]?\d"


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """Every cell and heading as text on one line."""
    columns = {}
    for name in table:
        values: list[Any] = [None if is_empty(value) else value for value in table[name]]
        whole = all(float(value).is_integer() or math.isinf(value) for value in values if is_float(value))
        columns[name] = [_shown(value, whole, name in _P_VALUES) for value in values]
    return pd.DataFrame(columns, dtype="str").rename(columns=_one_line)


def _shown(value: Any, whole: bool, is_p_value: bool) -> str:
    if value is None:
        return ""
    if is_bool(value):
        return "yes" if value else "no"
    if not is_float(value):
        return _one_line(str(value).removesuffix(" 00:00:00") if isinstance(value, date) else str(value))
    value = float(value)
    if is_p_value:
        return "<0.001" if value < 0.001 else f"{value:.3f}"
    if abs(value) >= 1e15:  # Such as the error of a coefficient that ran off.
        return f"{value:.2e}"
    if whole:
        return f"{value:z.0f}"
    # A small rate or error keeps two digits, where three decimals would leave it one or none.
    return f"{value:#.2g}" if 0 < abs(value) < 0.01 else f"{value:z.3f}"


def _one_line(text: str) -> str:
    return " ".join(CONTROL_CODE.sub(" ", text).split())


def alignments(shown: pd.DataFrame) -> list[str]:
    """To the right where a column starts with a number."""
    firsts = [next(filter(None, column), "") for _, column in shown.items()]
    return ["right" if re.match(_STARTS_WITH_NUMBER, first) else "left" for first in firsts]


def as_markdown(table: pd.DataFrame, notes: list[str]) -> bytes:
    def escape(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&~#$]", r"\\\g<0>", text)

    shown = rounded(table)
    escaped = shown.map(escape).rename(columns=escape)
    body = escaped.to_markdown(index=False, disable_numparse=True, colalign=alignments(shown) if len(shown) else None)
    below = "".join(f"- {escape(_one_line(note))}\n" for note in notes)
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


def as_html(table: pd.DataFrame, notes: list[str]) -> bytes:
    shown = rounded(table)
    right = [at for at, side in enumerate(alignments(shown), 1) if side == "right"]
    return _HTML.format(
        title=html.escape(notes[0] if notes else "Table"),
        aligned="".join(f"tr > :nth-child({at}) {{ text-align: right; }}\n" for at in right),
        table=shown.to_html(index=False, border=0, escape=True),
        notes="".join(f"<p>{html.escape(note)}</p>\n" for note in notes),
    ).encode()


def as_latex(table: pd.DataFrame, notes: list[str]) -> bytes:
    """A fragment to \\input. A long table goes on over pages, a wide one is cut into panels, and long text wraps."""
    shown = rounded(table)
    lengths = [max(map(len, [name, *column])) for name, column in shown.items()]
    kinds = [
        rf">{{\ragged{'left' if side == 'right' else 'right'}\arraybackslash}}p{{{_WIDEST_COLUMN / 2:g}em}}"
        if length > _WIDEST_COLUMN
        else side[0]
        for length, side in zip(lengths, alignments(shown), strict=True)
    ]
    escaped = shown.map(_latex_text).rename(columns=_latex_text)
    panels = [
        escaped.iloc[:, panel].to_latex(
            index=False, longtable=True, escape=False, column_format="".join(kinds[at] for at in panel)
        )
        for panel in _panels(shown, [min(length, _WIDEST_COLUMN) + _GAP for length in lengths])
    ]
    lines = [
        r"% Needs \usepackage{array,booktabs,longtable}.",
        r"{\footnotesize\setlength{\tabcolsep}{3pt}\setlength{\LTleft}{0pt}",
        *panels,
        *(rf"{{\noindent\raggedright {_latex_text(_one_line(note))}\par}}" for note in notes),
        "}\n",
    ]
    return with_engine_named("\n".join(lines)).encode()


def _latex_text(text: str) -> str:
    # A long name has no spaces to wrap at, so it may break after an underscore, or else after 20 characters.
    text = unicodedata.normalize("NFC", text)  # No piece may start with a letter's accent.
    pieces = re.findall(r".*?(?:_|[^\s_]{20}|$)", text) if len(text) > _WIDEST_COLUMN else [text]
    escaped = r"\allowbreak{}".join(escape_latex(piece) for piece in pieces if piece)
    return re.sub(r"(?<!\S)-(?=\d)", "$-$", escaped)


def _panels(shown: pd.DataFrame, widths: list[int]) -> list[list[int]]:
    """The positions of the columns that share a page's width. Each panel repeats those that tell the rows apart."""
    labels: list[int] = []
    for at in range(len(widths)):
        if sum(widths[: at + 1]) > _PAGE - _WIDEST_COLUMN - _GAP:
            break
        labels.append(at)
        if not shown.iloc[:, labels].duplicated().any():
            break
    panels = [labels.copy()]
    for at in range(len(labels), len(widths)):
        if sum(widths[each] for each in [*panels[-1], at]) > _PAGE:
            panels.append(labels.copy())
        panels[-1].append(at)
    return panels
