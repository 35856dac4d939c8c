"""The colours, line styles and matplotlib settings that all figures share, and saving a figure."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib import rc_context
from matplotlib.figure import Figure

from birthtiming.errors import InputError
from birthtiming.plotting.chart import Chart
from birthtiming.plotting.fonts import mute_glyph_warnings
from birthtiming.resources import write_atomically

# Okabe and Ito's colours, safe for colour-blind readers. Dashes and markers tell series apart in grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = (
    "solid",
    (0, (5, 2)),
    (0, (6, 1.5, 1.5, 1.5)),
    (0, (2.5, 1.2)),
    (0, (9, 2)),
    (0, (5, 1.2, 1.2, 1.2, 1.2, 1.2)),
)
MARKERS = ("o", "s", "^", "D", "v", "P")
NEUTRAL = "#444444"
SIMULATED = "SIMULATED"  # The watermark on a figure of simulated data.
WIDTH = 7.0  # inches: the text width of a journal page
DPI = 150
RC: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.2,
    "lines.markeredgewidth": 0.9,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # A label with dollar signs is text.
}

# The style of each kind of element, shared by the panels and the legend.
INCOMPLETE: dict[str, Any] = {"linestyle": (0, (1, 2)), "linewidth": 1.2}
DOTS: dict[str, Any] = {"marker": "o", "linestyle": "none", "markersize": 2.4, "markeredgewidth": 0, "alpha": 0.8}
POINTS: dict[str, Any] = {"linestyle": "none", "markersize": 2.8, "zorder": 1.9}  # Under the lines.
# Unfilled, so that they hide nothing.
PUBLISHED: dict[str, Any] = {"linestyle": "none", "markersize": 5, "markerfacecolor": "none", "markeredgewidth": 0.8}
WHISKERS: dict[str, Any] = {"linewidth": 0.8, "alpha": 0.7}
PUBLISHED_BARS: dict[str, Any] = {"fmt": "none", "elinewidth": 0.6, "capsize": 1.8, "capthick": 0.6, "alpha": 0.7}
LIMIT: dict[str, Any] = {"color": "black", "linewidth": 0.9, "linestyle": (0, (4, 2))}
CUT_OFF: dict[str, Any] = {"linestyle": "none", "markersize": 6, "clip_on": False}

# No dates, so that the same figure gives the same bytes.
_METADATA: dict[str, Any] = {".pdf": {"CreationDate": None}, ".png": {}, ".svg": {"Date": None}}


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Save a figure as PDF, PNG or SVG, according to the path's extension."""
    suffix = Path(path).suffix.lower()
    if suffix not in _METADATA:
        raise InputError(f"{path}: a figure's name must end in {', '.join(_METADATA)}.")
    with write_atomically(path) as scratch, rc_context(RC), mute_glyph_warnings():
        figure.savefig(scratch, format=suffix[1:], dpi=DPI, metadata=_METADATA[suffix])


class Style(NamedTuple):
    """The colour, dash pattern and marker of one series."""

    colour: str
    dashes: Any
    marker: str


def count_lines(text: str) -> int:
    """Count the lines of wrapped text, to leave room for it."""
    return text.count("\n") + 1


def assign_styles(chart: Chart, names: Sequence[str]) -> dict[str, Style]:
    """Give each named series a style, following the chart's `order` and `colour_like`."""
    like = {marks: line for marks, line in chart.colour_like if line in names}
    own = [name for name in dict.fromkeys([*chart.order, *names]) if name not in like]
    styles = {}
    for at, name in enumerate(own):
        shape = (at + at // 6) % 6  # When the colours come round again, the dashes and marks do not.
        styles[name] = Style(COLOURS[at % 6], DASHES[shape], MARKERS[shape])
    for at, name in enumerate(name for name in names if name in like):
        styles[name] = styles[like[name]]._replace(marker=MARKERS[(len(own) + at) % 6])
    return {name: look for name, look in styles.items() if name in names}
