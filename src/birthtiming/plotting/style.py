"""The one figure style."""

import os
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from birthtiming.errors import InputError
from birthtiming.plotting.fonts import without_glyph_warnings
from birthtiming.resources import replacing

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
SIMULATED = "SIMULATED"  # The stamp on a figure of such women.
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
# No dates, so that the same figure gives the same bytes.
_METADATA: dict[str, Any] = {".pdf": {"CreationDate": None}, ".png": {}, ".svg": {"Date": None}}


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in _METADATA:
        raise InputError(f"{path}: a figure's name must end in {', '.join(_METADATA)}.")
    with replacing(path) as scratch, rc_context(RC), without_glyph_warnings():
        figure.savefig(scratch, format=suffix[1:], dpi=DPI, metadata=_METADATA[suffix])
