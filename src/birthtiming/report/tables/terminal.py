"""A table as text for a terminal: rounded, aligned, and short enough to read."""

import unicodedata
from textwrap import wrap

import pandas as pd

from birthtiming.report.tables.text_formats import choose_alignments, format_cells

_BRIEF_PAST_ROWS, _MAX_ROWS = 50, 100
_GAP = "  "
_KEPT_COLUMNS = ("estimate", "cumulative", "hazard_ratio", "difference", "low", "high", "p_value", "complete", "status")
_FULL_TABLE_ADVICE = "For the whole table with every digit, use --output FILE or a pipe."


def format_for_terminal(table: pd.DataFrame, width: int, brief: pd.DataFrame | None = None) -> str:
    """Format a table for a terminal that is `width` characters wide.

    `brief` has the main rows and columns, which are shown if the table is too long or too wide. A line below the table
    says how many of its rows and columns are shown, if any are left out.
    """
    rows = brief if brief is not None and len(brief) and len(table) > _BRIEF_PAST_ROWS else table
    shown, statuses = _footnote_statuses(format_cells(rows.head(_MAX_ROWS)))
    if brief is not None and len(brief.columns) and _measure_table(shown) > width:
        shown = shown[[name for name in shown if name in brief]]
    constant = _find_constant_columns(shown) if _measure_table(shown) > width else {}
    shown = _drop_columns_to_fit(shown.drop(columns=list(constant)), width)
    sizes = {"rows": (len(shown), len(table)), "columns": (len(shown.columns) + len(constant), len(table.columns))}
    counts = [f"{some:,} of {every:,} {what}" for what, (some, every) in sizes.items() if some < every]
    below = [
        *(f"In every row, {name} is {value}." for name, value in constant.items()),
        *statuses,
        *([f"This is {' and '.join(counts)}. {_FULL_TABLE_ADVICE}"] if counts else []),
    ]
    lines = [*_align_rows(shown), "", *(line for text in below for line in wrap(text, width))]
    return "\n".join([*lines, ""] if below else lines)


def _find_constant_columns(shown: pd.DataFrame) -> dict[str, str]:
    if len(shown) < 2:
        return {}
    return {name: shown[name].iloc[0] for name in ("period", "status") if name in shown and shown[name].nunique() == 1}


def _footnote_statuses(shown: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Replace each status other than "ok" by a number, and return the footnotes: a status is too long for a cell."""
    if "status" not in shown:
        return shown, []
    numbers = {text: f"[{at}]" for at, text in enumerate(dict.fromkeys(shown["status"][shown["status"] != "ok"]), 1)}
    return shown.assign(status=shown["status"].replace(numbers)), [f"{mark} {text}" for text, mark in numbers.items()]


def _drop_columns_to_fit(shown: pd.DataFrame, width: int) -> pd.DataFrame:
    """Drop columns, the last first. The row labels, the estimate and its interval stay, even if lines then wrap."""
    first = next((at for at, name in enumerate(shown) if name in _KEPT_COLUMNS and name != "status"), 1)
    spare = [name for name in shown.columns[first:] if name not in (*_KEPT_COLUMNS, "order")]
    while spare and _measure_table(shown) > width:
        shown = shown.drop(columns=spare.pop())
    return shown


def _measure_text(text: str) -> int:
    """Measure text in a terminal's cells: a Chinese character takes two, and a combining accent none."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _measure_columns(shown: pd.DataFrame) -> list[int]:
    return [max(map(_measure_text, [str(name), *column])) for name, column in shown.items()]


def _measure_table(shown: pd.DataFrame) -> int:
    return sum(_measure_columns(shown)) + len(_GAP) * (len(shown.columns) - 1)


def _align_rows(shown: pd.DataFrame) -> list[str]:
    def pad(text: str, width: int, side: str) -> str:
        room = " " * (width - _measure_text(text))
        return room + text if side == "right" else text + room

    widths, sides = _measure_columns(shown), choose_alignments(shown)
    return [_GAP.join(map(pad, row, widths, sides)).rstrip() for row in [list(shown), *shown.to_numpy().tolist()]]
