"""A chart's legend: one entry for each kind of element that is drawn, in the same style."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from birthtiming.plotting.chart import Chart
from birthtiming.plotting.panel import find_data_limits
from birthtiming.plotting.style import CUT_OFF, DOTS, INCOMPLETE, LIMIT, NEUTRAL, POINTS, PUBLISHED, Style

_WIDTH, _HANDLE = 112, 10  # In characters: the figure's width, and that of an entry's handle with its padding.
_BAR = Path([(-0.4, 1), (0.4, 1), (0, 1), (0, -1), (-0.4, -1), (0.4, -1)], [Path.MOVETO, Path.LINETO] * 3)


def build_legend(chart: Chart, data: pd.DataFrame, styles: Mapping[str, Style], cut_off: bool) -> list[Artist]:
    """Build the legend's handles. `cut_off` says that some confidence interval runs beyond the axis."""
    entries: list[Artist] = []
    ours, published = data[data["ours"].notna()], data[data["published"].notna()]
    for name, style in styles.items():
        alone = ours["_alone"][ours["_series"] == name]
        if name and not alone.all():
            entries.append(Line2D([], [], color=style.colour, linestyle=style.dashes, label=name))
        elif name and len(alone):
            entries.append(Line2D([], [], color=style.colour, marker=style.marker, label=name, **POINTS))
    for name, style in styles.items():
        if (published["_series"] == name).any():
            label = _label_published(chart, name, set(ours["_series"]))
            entries.append(Line2D([], [], color=style.colour, marker=style.marker, label=label, **PUBLISHED))
    if ours["observed"].notna().any():
        entries.append(Line2D([], [], color=NEUTRAL, label=f"Dots: {chart.observed_label}", **DOTS))
    interval = f"{100 * chart.level:g}% interval" + (f" of {chart.band_of}" if chart.band_of else "")
    has_width = ours["high"] > ours["low"]
    if (has_width & ~ours["_alone"]).any():
        entries.append(Patch(color=NEUTRAL, alpha=0.2, linewidth=0, label=interval))
    if (has_width & ours["_alone"]).any():
        entries.append(Line2D([], [], color=NEUTRAL, marker="|", markersize=9, linestyle="none", label=interval))
    if published["_published_high"].notna().any():
        entries.append(
            Line2D([], [], color=NEUTRAL, marker=_BAR, markersize=9, linestyle="none", label=chart.published_bars)
        )
    if find_data_limits(chart, data):
        entries.append(Line2D([], [], label=chart.limit_label, **LIMIT))
    if cut_off:
        entries.append(Line2D([], [], color=NEUTRAL, marker="2", label="The interval goes beyond the axis", **CUT_OFF))
    if not (ours["complete"] | ours["_alone"]).all():
        entries.append(Line2D([], [], color=NEUTRAL, label=f"Dotted: {chart.dotted_label}", **INCOMPLETE))
    return entries


def _label_published(chart: Chart, name: str, ours: set[str]) -> str:
    source = chart.published_label
    if name and name not in ours:
        return name
    return source[0].upper() + source[1:] if len(ours) < 2 else f"{name}, in {source}"


def count_legend_columns(entries: Sequence[Artist]) -> int:
    """Find the most columns of entries that fit the figure's width. A legend fills its columns from the top."""
    lengths = np.array([len(str(entry.get_label())) + _HANDLE for entry in entries])
    for columns in range(len(entries), 1, -1):
        if sum(column.max() for column in np.array_split(lengths, columns)) <= _WIDTH:
            return columns
    return 1
