"""The LaTeX table renderer, which the exhibits and `write_table` share.

A long table continues over pages, a wide one is split into panels that repeat the row labels, and long text wraps.
The output needs the packages array, booktabs and longtable. All widths are in characters.
"""

import re
import textwrap
import unicodedata
from typing import NamedTuple

from birthtiming.report.tables.exhibit_layout import Cell, TablePanel, merge_headings
from birthtiming.report.tables.latex import escape_latex

_GAP = 2  # Between two columns.
_MAX_LABELS_WIDTH = 56  # Of the columns that every panel of a listing repeats.
_ESTIMATES_PER_PANEL = 8


class PageStyle(NamedTuple):
    """The room that a table has, in characters of its font, and how it is set."""

    width: int
    wrap_width: int  # Longer text wraps, in a column that is at least this wide.
    heading_width: int  # A listing's heading is broken, between words, into lines of this width.
    minus: str = "-"  # The LaTeX for the sign of a negative number.
    continued: str = ""  # The text at the foot of each page but the last.


def render_longtables(block: TablePanel, style: PageStyle) -> list[str]:
    """Render a block as lines of LaTeX, with one longtable for each panel."""
    lines = []
    for panel in _split_into_panels(block, style):
        rows = [(labels, [cells[at] for at in panel]) for labels, cells in block.rows]
        lines += _render_panel(TablePanel(block.title, block.stub, [block.headings[at] for at in panel], rows), style)
    return lines


def escape_breakable(text: str, style: PageStyle) -> str:
    """Escape text for LaTeX, and let a long name break after an underscore, or else after 20 characters."""
    text = unicodedata.normalize("NFC", text)  # No piece may start with a letter's accent.
    pieces = re.findall(r"(?s).*?(?:_|[^\s_]{20}|$)", text) if len(text) > style.wrap_width else [text]
    escaped = r"\allowbreak{}".join(escape_latex(piece) for piece in pieces if piece)
    return re.sub(r"(?<!\S)-(?=\d)", style.minus, escaped)


def _split_into_panels(block: TablePanel, style: PageStyle) -> list[list[int]]:
    """Group the positions of the columns into panels that each fit the page's width.

    A table of estimates has its row labels in the stub, and gives every column the same share of the page.
    """
    if block.stub:
        widths, n_labels = [style.width // _ESTIMATES_PER_PANEL] * len(block.headings), 0
    else:
        widths = [min(width, style.wrap_width) + _GAP for width in _measure_columns(block, style)]
        n_labels = _count_label_columns(block, widths)
    panels = [list(range(n_labels))]
    for at in range(n_labels, len(widths)):
        if sum(widths[each] for each in [*panels[-1], at]) > style.width:
            panels.append(list(range(n_labels)))
        panels[-1].append(at)
    return panels


def _count_label_columns(listing: TablePanel, widths: list[int]) -> int:
    """Count the first columns that it takes to tell the rows apart, as far as there is room to repeat them."""
    for count in range(1, len(widths)):
        distinct = {tuple(cells[:count]) for _, cells in listing.rows}
        if len(distinct) == len(listing.rows) or sum(widths[: count + 1]) > _MAX_LABELS_WIDTH:
            return count
    return len(widths)


def _measure_columns(block: TablePanel, style: PageStyle) -> list[int]:
    return [
        max(map(len, ["", *_wrap_heading(levels[-1], style), *(cells[at].text for _, cells in block.rows)]))
        for at, levels in enumerate(block.headings)
    ]


def _wrap_heading(label: str, style: PageStyle) -> list[str]:
    return textwrap.wrap(label, style.heading_width, break_long_words=False, break_on_hyphens=False)


def _render_panel(block: TablePanel, style: PageStyle) -> list[str]:
    formats = _choose_column_formats(block, style)
    across = rf"\multicolumn{{{len(block.stub) + len(formats)}}}"
    lines = [rf"\begin{{longtable}}[l]{{{'l' * len(block.stub)}{''.join(formats)}}}"]
    if block.title:
        lines.append(rf"{across}{{l}}{{\emph{{{escape_latex(block.title)}}}}} \\")
    head = _render_spanning_headings(block) if block.stub else [_render_stacked_headings(block, formats, style)]
    lines += [r"\toprule", *(" & ".join(row) + r" \\" for row in head), r"\midrule\endhead"]
    if style.continued:
        lines.append(rf"\midrule{across}{{r}}{{{style.continued}}} \\ \midrule\endfoot\endlastfoot")
    body = [[*map(escape_latex, row), *(_render_cell(cell, style) for cell in cells)] for row, cells in block.rows]
    return [*lines, *(" & ".join(row) + r" \\" for row in body), r"\bottomrule", r"\end{longtable}"]


def _choose_column_formats(block: TablePanel, style: PageStyle) -> list[str]:
    """Give each column's format: l, r, or a paragraph. The columns that wrap share the room that the others leave."""
    widths = _measure_columns(block, style)
    n_wrapped = sum(width > style.wrap_width for width in widths)
    room = style.width - sum(_GAP + width * (width <= style.wrap_width) for width in widths)
    formats = []
    for at, width in enumerate(widths):
        numeric = bool(block.rows) and block.rows[0][1][at].numeric
        if block.stub or width <= style.wrap_width:
            formats.append("r" if numeric else "l")
        else:
            share = min(width, room / n_wrapped) / style.width
            formats.append(rf">{{\ragged{'left' if numeric else 'right'}\arraybackslash}}p{{{share:.2f}\linewidth}}")
    return formats


def _render_spanning_headings(block: TablePanel) -> list[list[str]]:
    """Render the headings of a table of estimates, one row for each level. The stub's are in the last."""
    *upper, last = (
        [rf"\multicolumn{{{span}}}{{c}}{{{escape_latex(label)}}}" for label, span in merge_headings(block, level)]
        for level in range(len(block.headings[0]))
    )
    return [*([""] * len(block.stub) + row for row in upper), [*map(escape_latex, block.stub), *last]]


def _render_stacked_headings(listing: TablePanel, formats: list[str], style: PageStyle) -> list[str]:
    """Render a listing's row of headings. A paragraph column wraps its own."""
    row = []
    for (label,), side in zip(listing.headings, formats, strict=True):
        lines = _wrap_heading(label, style) if side in ("l", "r") else [label]
        stacked = r" \\ ".join(escape_breakable(line, style) for line in lines)
        row.append(rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}" if lines[1:] else stacked)
    return row


def _render_cell(cell: Cell, style: PageStyle) -> str:
    error, published = cell.error and f"({cell.error})", cell.published and f"{{[}}{cell.published}]"
    dagger = r"\dag{}" if cell.verdict == "differs" else ""
    return " ".join(filter(None, [escape_breakable(cell.text, style), error, published])) + dagger
