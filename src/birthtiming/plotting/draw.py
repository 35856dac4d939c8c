"""Drawing a chart."""

import math
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from birthtiming.plotting.chart import Chart
from birthtiming.plotting.fonts import families_for, without_glyph_warnings
from birthtiming.plotting.key import columns_of, key_of
from birthtiming.plotting.marks import looks_of
from birthtiming.plotting.panel import draw_series, limits_of, mark_cuts, runs_off, scale, stands_alone
from birthtiming.plotting.style import NEUTRAL, RC, WIDTH

_Z95 = 1.96
_NUMBERS = ("ours", "std_error", "published", "observed")
_LINE = 0.16  # inches of height for a line of text


def _with_every_column(chart: Chart, data: pd.DataFrame) -> pd.DataFrame:
    data = data.reset_index(drop=True)
    data = data.assign(
        _series=data[chart.series].astype(str) if chart.series else "",
        _panel=data[chart.panel].astype(str) if chart.panel else "",
        **{name: data[name].astype(float) if name in data else np.nan for name in _NUMBERS},
        complete=data["complete"].astype(object).fillna(True).astype(bool) if "complete" in data else True,
    )
    margin = _Z95 * data["std_error"]
    low, high = (
        (data[name].astype(float) if name in data else data["ours"] + sign * margin).where(data["ours"].notna())
        for name, sign in (("low", -1), ("high", 1))
    )
    never_negative = chart.from_zero and not (data["ours"] < 0).any()
    data = data.assign(low=low.clip(lower=0) if never_negative else low, high=high)
    return data.assign(_alone=stands_alone(chart, data.sort_values(chart.x, kind="stable")))


def draw(chart: Chart, data: pd.DataFrame, title: str, subtitle: str = "", stamp: str = "") -> Figure:
    """`stamp` is written inside every panel, so that it survives cropping."""
    data = _with_every_column(chart, data)
    shown = data[data["ours"].notna() | data["published"].notna()]
    looks, panels = looks_of(chart, list(shown["_series"].unique())), list(shown["_panel"].unique()) or [""]
    by_panel = {panel: data[(data["_panel"] == panel) & data["_series"].isin(list(looks))] for panel in panels}
    on_its_axis = {panel: data if chart.share_y else own for panel, own in by_panel.items()}
    limits = {panel: limits_of(chart, cells) for panel, cells in on_its_axis.items()}
    columns = min(len(panels), chart.columns or (2 if len(panels) == 4 else 3))
    rows = math.ceil(len(panels) / columns)
    fonts = families_for([title, subtitle, chart.x_label, chart.y_label, *looks, *panels])
    with rc_context(RC | {"font.family": fonts}), without_glyph_warnings():
        handles = key_of(chart, data, looks, any(runs_off(by_panel[panel], limits[panel]) for panel in panels))
        per_row = columns_of(handles)
        heading = [fill(title, 88), _wrapped(subtitle, 8)]
        titles = {panel: fill(panel, 90 // columns - 2) for panel in panels}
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
            for name, part in by_panel[panel].groupby("_series", sort=False):
                draw_series(axes, part.sort_values(chart.x, kind="stable"), chart.x, looks[str(name)])
                if edges := limits[panel]:
                    mark_cuts(axes, part, chart.x, looks[str(name)], edges)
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
            values = on_its_axis[panel][["ours", "published"]].to_numpy(float)
            scale(axes, chart, limits[panel], bool((values < 0).any() and (values > 0).any()), columns)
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
