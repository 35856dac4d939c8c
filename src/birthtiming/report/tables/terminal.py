"""A table as text for a terminal: rounded, aligned, and short enough to read."""

import unicodedata
from textwrap import wrap

import pandas as pd

from birthtiming.report.tables.text_formats import alignments, rounded

_LONG, _MOST_ROWS = 50, 100
_GAP = "  "
_NEVER_CUT = ("estimate", "cumulative", "hazard_ratio", "difference", "low", "high", "p_value", "complete", "status")
_FOR_ALL = "For the whole table with every digit, use --output FILE or a pipe."


def for_terminal(table: pd.DataFrame, width: int, brief: pd.DataFrame | None = None) -> str:
    """Format a table for a terminal that is `width` characters wide.

    `brief` has the main rows and columns, which are shown if the table is too long or too wide. A line below the table
    says how many of its rows and columns are shown, if any are left out.
    """
    rows = brief if brief is not None and len(brief) and len(table) > _LONG else table
    shown, statuses = _with_numbered_statuses(rounded(rows.head(_MOST_ROWS)))
    if brief is not None and len(brief.columns) and _width(shown) > width:
        shown = shown[[name for name in shown if name in brief]]
    alike = _alike_in_every_row(shown) if _width(shown) > width else {}
    shown = _cut_to(shown.drop(columns=list(alike)), width)
    sizes = {"rows": (len(shown), len(table)), "columns": (len(shown.columns) + len(alike), len(table.columns))}
    counts = [f"{some:,} of {every:,} {what}" for what, (some, every) in sizes.items() if some < every]
    below = [
        *(f"In every row, {name} is {value}." for name, value in alike.items()),
        *statuses,
        *([f"This is {' and '.join(counts)}. {_FOR_ALL}"] if counts else []),
    ]
    lines = [*_aligned(shown), "", *(line for text in below for line in wrap(text, width))]
    return "\n".join([*lines, ""] if below else lines)


def _alike_in_every_row(shown: pd.DataFrame) -> dict[str, str]:
    if len(shown) < 2:
        return {}
    return {name: shown[name].iloc[0] for name in ("period", "status") if name in shown and shown[name].nunique() == 1}


def _with_numbered_statuses(shown: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Replace each status other than "ok" by a number, and return the footnotes: a status is too long for a cell."""
    if "status" not in shown:
        return shown, []
    numbers = {text: f"[{at}]" for at, text in enumerate(dict.fromkeys(shown["status"][shown["status"] != "ok"]), 1)}
    return shown.assign(status=shown["status"].replace(numbers)), [f"{mark} {text}" for text, mark in numbers.items()]


def _cut_to(shown: pd.DataFrame, width: int) -> pd.DataFrame:
    """Drop columns, the last first. The row labels, the estimate and its interval stay, even if lines then wrap."""
    first = next((at for at, name in enumerate(shown) if name in _NEVER_CUT and name != "status"), 1)
    spare = [name for name in shown.columns[first:] if name not in _NEVER_CUT]
    while spare and _width(shown) > width:
        shown = shown.drop(columns=spare.pop())
    return shown


def _length(text: str) -> int:
    """Measure text in a terminal's cells: a Chinese character takes two, and a combining accent none."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _widths(shown: pd.DataFrame) -> list[int]:
    return [max(map(_length, [str(name), *column])) for name, column in shown.items()]


def _width(shown: pd.DataFrame) -> int:
    return sum(_widths(shown)) + len(_GAP) * (len(shown.columns) - 1)


def _aligned(shown: pd.DataFrame) -> list[str]:
    def padded(text: str, width: int, side: str) -> str:
        room = " " * (width - _length(text))
        return room + text if side == "right" else text + room

    widths, sides = _widths(shown), alignments(shown)
    return [_GAP.join(map(padded, row, widths, sides)).rstrip() for row in [list(shown), *shown.to_numpy().tolist()]]
