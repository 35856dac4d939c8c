"""Drawing a chart."""

import math
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from birthtiming.plotting.chart import Chart
from birthtiming.plotting.style import COLOURS, DASHES, MARKERS, NEUTRAL, RC, WIDTH

_Z95 = 1.96
_INCOMPLETE: dict[str, Any] = {"linestyle": (0, (1, 2)), "linewidth": 1.2}
_DOTS: dict[str, Any] = {"marker": "o", "linestyle": "none", "markersize": 2.4, "markeredgewidth": 0, "alpha": 0.8}
_NUMBERS = ("ours", "std_error", "published", "observed")
_LINE = 0.16  # inches of height for a line of text


def draw(chart: Chart, data: pd.DataFrame, title: str, subtitle: str = "", stamp: str = "") -> Figure:
    """`stamp` is written inside every panel, so that it survives cropping."""
    data = data.assign(
        _series=data[chart.series].astype(str) if chart.series else "",
        _panel=data[chart.panel].astype(str) if chart.panel else "",
        **{name: data[name].astype(float) if name in data else np.nan for name in _NUMBERS},
        complete=data["complete"].astype(object).fillna(True).astype(bool) if "complete" in data else True,
    )
    margin = _Z95 * data["std_error"]
    data = data.assign(
        low=data["low"].astype(float) if "low" in data else data["ours"] - margin,
        high=data["high"].astype(float) if "high" in data else data["ours"] + margin,
    )
    data = data[data["ours"].notna() | data["published"].notna()]
    styles, panels = _styles(chart, list(data["_series"].unique())), list(data["_panel"].unique()) or [""]
    columns = min(len(panels), chart.columns or (2 if len(panels) == 4 else 3))
    rows = math.ceil(len(panels) / columns)
    with rc_context(RC):
        handles = _legend(chart, data, styles)
        per_row = max(
            1, min(len(handles), 100 // (max((len(str(each.get_label())) for each in handles), default=0) + 9))
        )
        heading = [fill(title, 88), _wrapped(subtitle, 8)]
        titles = {panel: fill(panel, 100 // columns - 4) for panel in panels}
        title_lines = max(text.count("\n") + 1 for text in titles.values())
        # Margins are set by hand: a layout engine takes longer than all the drawing.
        top = (
            0.2
            + sum(_LINE * (text.count("\n") + 1) for text in heading if text)
            + (0.14 + _LINE * title_lines if chart.panel else 0.12)
        )
        bottom = 0.62 + 0.19 * math.ceil(len(handles) / per_row)
        height = top + bottom + (3.1 if len(panels) == 1 else 2.5 if rows == 1 else 2.05 * rows)
        figure = Figure((WIDTH, height))
        between = 0.17 if chart.share_y else 0.25 if columns < 3 else 0.34
        figure.subplots_adjust(0.12, bottom / height, 0.975, 1 - top / height, between, 0.38)
        grid = figure.subplots(rows, columns, sharex=chart.share_x, sharey=chart.share_y, squeeze=False).ravel()
        for axes, panel in zip(grid, panels, strict=False):
            for name, part in data[data["_panel"] == panel].groupby("_series", sort=False):
                _series(axes, part.sort_values(chart.x), chart.x, styles[name], name in chart.marks)
            axes.set_title(titles[panel])
            axes.tick_params(labelbottom=True)
            if stamp:
                axes.text(
                    0.5,
                    0.5,
                    stamp,
                    transform=axes.transAxes,
                    ha="center",
                    va="center",
                    size=30 / columns**0.7,
                    color="#d9d9d9",
                    zorder=0.6,
                )
        for axes in grid[len(panels) :]:
            axes.set_visible(False)
        for axes, panel in zip(grid, panels, strict=False):
            _scale(axes, chart, data if chart.share_y else data[data["_panel"] == panel], columns)
        figure.text(0.02, 1 - 0.12 / height, heading[0], va="top", weight="bold", size=9.5)
        figure.text(
            0.02,
            1 - (0.17 + _LINE * (heading[0].count("\n") + 1)) / height,
            heading[1],
            va="top",
            size=8,
            color=NEUTRAL,
        )
        figure.text(0.54, (bottom - 0.45) / height, chart.x_label, ha="center")
        middle = (bottom + height - top) / 2 / height
        figure.text(0.025, middle, chart.y_label, rotation=90, ha="center", va="center")
        if handles:
            figure.legend(handles=handles, loc="lower center", ncols=per_row, handlelength=3.2, columnspacing=1.4)
    return figure


def _wrapped(text: str, size: float) -> str:
    """Wrapped to the figure's width in points, as letters differ in width."""
    font = FontProperties(size=size)
    for letters in range(118, 60, -6):
        lines = fill(text, letters).splitlines()
        if all(text_to_path.get_text_width_height_descent(line, font, False)[0] < 0.94 * 72 * WIDTH for line in lines):
            break
    return "\n".join(lines)


def _styles(chart: Chart, names: list[str]) -> dict[str, dict[str, Any]]:
    like = {marks: line for marks, line in chart.colour_like if line in names}
    own = [name for name in dict.fromkeys([*chart.order, *names]) if name not in like]
    styles: dict[str, dict[str, Any]] = {}
    for at, name in enumerate(own):
        shape = (at + at // 6) % 6  # When the colours come round again, the dashes and marks do not.
        styles[name] = {"color": COLOURS[at % 6], "linestyle": DASHES[shape], "marker": MARKERS[shape]}
    for at, name in enumerate(name for name in names if name in like):
        styles[name] = {**styles[like[name]], "marker": MARKERS[(len(own) + at) % 6]}
    return {name: style for name, style in styles.items() if name in names}


def _series(axes: Axes, part: pd.DataFrame, x: str, style: dict[str, Any], as_marks: bool) -> None:
    ours, colour = part[part["ours"].notna()], style["color"]
    at, value, low, high = (ours[name].to_numpy(float) for name in (x, "ours", "low", "high"))
    if as_marks or len(ours) == 1:
        axes.vlines(at, low, high, color=colour, linewidth=0.8, alpha=0.6)
        axes.plot(at, value, color=colour, marker=style["marker"], linestyle="none", markersize=3.2)
    elif len(ours):
        complete = ours["complete"].to_numpy()
        axes.fill_between(at, low, high, color=colour, alpha=0.14, linewidth=0)
        axes.plot(at, np.where(complete, value, np.nan), color=colour, linestyle=style["linestyle"])
        joined = ~complete | np.append(~complete[1:], False) | np.append(False, ~complete[:-1])
        axes.plot(at, np.where(joined, value, np.nan), color=colour, **_INCOMPLETE)
    if part["observed"].notna().any():
        axes.plot(part[x].astype(float), part["observed"], color=colour, **_DOTS)
    axes.plot(
        part[x].astype(float),
        part["published"],
        color=colour,
        marker=style["marker"],
        linestyle="none",
        markerfacecolor="white",
    )


def _scale(axes: Axes, chart: Chart, data: pd.DataFrame, columns: int) -> None:
    if chart.log_axes:
        axes.set(xscale="log", yscale="log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
            axis.set_minor_formatter(NullFormatter())
        return
    axes.xaxis.set_major_locator(MaxNLocator(9 if columns == 1 else 5, steps=[1, 2, 5, 10], integer=True))
    values = pd.concat([data["ours"], data["published"], data["observed"]]).dropna()
    if values.nunique() > 1:  # One wild band must not flatten everything else.
        low, high = values.min(), values.max()
        room = max((high - low) / 2, 0.75 * (data["high"] - data["low"]).fillna(0).median())
        bottom = max(np.fmin(data["low"].min(), low), low - room)
        top = min(np.fmax(data["high"].max(), high), high + room)
        pad = 0.04 * (top - bottom)
        axes.set_ylim(min(0, low) if chart.from_zero else bottom - pad, top + pad)
        if low < 0 < high:
            axes.axhline(0, color=NEUTRAL, linewidth=0.6)


def _legend(chart: Chart, data: pd.DataFrame, styles: dict[str, dict[str, Any]]) -> list[Any]:
    handles: list[Any] = []
    for name, style in styles.items():
        part = data[data["_series"] == name]
        line = name not in chart.marks and part.groupby("_panel")["ours"].count().max() > 1
        hollow = part["published"].notna().any() and (line or part["ours"].isna().all())
        shown = style | {
            "linestyle": style["linestyle"] if line else "none",
            "marker": style["marker"] if hollow or not line else "",
        }
        if name:
            handles.append(Line2D([], [], label=name, markerfacecolor="white" if hollow else style["color"], **shown))
    if data.groupby("_series")[["ours", "published"]].count().all(axis="columns").any():
        handles.append(
            Line2D(
                [],
                [],
                color=NEUTRAL,
                marker="o",
                markerfacecolor="white",
                linestyle="none",
                label=f"Open marks: {chart.published_label}",
            )
        )
    if data["observed"].notna().any():
        handles.append(Line2D([], [], color=NEUTRAL, label=f"Dots: {chart.observed_label}", **_DOTS))
    if (data["high"] > data["low"]).any():
        label = f"{100 * chart.level:g}% interval" + (f" of {chart.band_of}" if chart.band_of else "")
        handles.append(Patch(color=NEUTRAL, alpha=0.2, linewidth=0, label=label))
    if not data["complete"].all():
        handles.append(Line2D([], [], color=NEUTRAL, label=f"Dotted: {chart.dotted_label}", **_INCOMPLETE))
    return handles
