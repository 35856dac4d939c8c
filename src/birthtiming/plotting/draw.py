"""Drawing a chart as a full figure, or one of its panels as a thumbnail."""

import math
from textwrap import fill

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from birthtiming.plotting.chart import Chart
from birthtiming.plotting.fonts import choose_fonts, mute_glyph_warnings
from birthtiming.plotting.legend import build_legend, count_legend_columns
from birthtiming.plotting.panel import (
    add_plot_columns,
    choose_y_limits,
    draw_panel,
    draw_stamp,
    format_axes,
    is_cut_off,
    split_into_panels,
)
from birthtiming.plotting.style import NEUTRAL, RC, WIDTH, count_lines

_LINE = 0.16  # inches of height for a line of text
_CARD_WIDTH, _CARD_HEIGHT = 3.5, 2.6  # inches
_CARD_RC = {"font.size": 7.5, "axes.titlesize": 7.5, "legend.fontsize": 6.2, "lines.linewidth": 1.3}
_CARD_LEGEND = {"handlelength": 1.6, "handletextpad": 0.4, "columnspacing": 0.6, "borderpad": 0, "borderaxespad": 0.2}


def draw_chart(chart: Chart, data: pd.DataFrame, title: str, subtitle: str = "", stamp: str = "") -> Figure:
    """Draw a chart's panels, with its titles and legend. `stamp` is a watermark for each panel."""
    data = add_plot_columns(chart, data)
    styles, by_panel = split_into_panels(chart, data)
    panels = list(by_panel)
    on_its_axis = {panel: data if chart.share_y else own for panel, own in by_panel.items()}
    limits = {panel: choose_y_limits(chart, cells) for panel, cells in on_its_axis.items()}
    columns = min(len(panels), chart.columns or (2 if len(panels) == 4 else 3))
    rows = math.ceil(len(panels) / columns)
    fonts = choose_fonts([title, subtitle, chart.x_label, chart.y_label, *styles, *panels])
    with rc_context(RC | {"font.family": fonts}), mute_glyph_warnings():
        handles = build_legend(chart, data, styles, any(is_cut_off(by_panel[panel], limits[panel]) for panel in panels))
        per_row = count_legend_columns(handles)
        heading, below = fill(title, 88), _wrap_to_width(subtitle, 8)
        titles = {panel: fill(panel, 90 // columns - 2) for panel in panels}
        title_lines = max(map(count_lines, titles.values()))
        # Margins are set by hand: a layout engine takes longer than all the drawing.
        heading_height = sum(_LINE * count_lines(text) for text in (heading, below) if text)
        top = 0.2 + heading_height + (0.14 + _LINE * title_lines if chart.panel else 0.12)
        bottom = 0.62 + 0.19 * math.ceil(len(handles) / per_row)
        height = top + bottom + (3.1 if len(panels) == 1 else 2.5 if rows == 1 else 2.05 * rows)
        figure = Figure((WIDTH, height))
        between = 0.17 if chart.share_y else 0.25 if columns < 3 else 0.34
        figure.subplots_adjust(0.12, bottom / height, 0.975, 1 - top / height, between, 0.38)
        grid = figure.subplots(rows, columns, sharex=chart.share_x, sharey=chart.share_y, squeeze=False).ravel()
        for axes, panel in zip(grid, panels, strict=False):
            draw_panel(axes, chart, by_panel[panel], styles, limits[panel])
            axes.set_title(titles[panel])
            axes.tick_params(labelbottom=True)
            draw_stamp(axes, stamp, 30 / columns**0.7)
        for axes in grid[len(panels) :]:
            axes.set_visible(False)
        for axes, panel in zip(grid, panels, strict=False):
            values = on_its_axis[panel][["ours", "published"]].to_numpy(float)
            format_axes(axes, chart, limits[panel], bool((values < 0).any() and (values > 0).any()), columns)
        figure.text(0.02, 1 - 0.12 / height, heading, va="top", weight="bold", size=9.5)
        figure.text(0.02, 1 - (0.17 + _LINE * count_lines(heading)) / height, below, va="top", size=8, color=NEUTRAL)
        figure.text(0.54, (bottom - 0.45) / height, chart.x_label, ha="center")
        middle = (bottom + height - top) / 2 / height
        figure.text(0.025, middle, chart.y_label, rotation=90, ha="center", va="center")
        if handles:
            figure.legend(handles=handles, loc="lower center", ncols=per_row, handlelength=3.2, columnspacing=1.4)
    return figure


def draw_thumbnail(chart: Chart, data: pd.DataFrame, panel: int, stamp: str = "") -> Figure:
    """Draw one panel of a chart, small enough to stand beside three others and still be read.

    `panel` counts from 0, or from -1 backward. A chart with fewer panels gives its last.
    """
    styles, by_panel = split_into_panels(chart, add_plot_columns(chart, data))
    name, data = list(by_panel.items())[min(panel, len(by_panel) - 1)]
    limits = choose_y_limits(chart, data)
    with rc_context(RC | _CARD_RC):
        handles = build_legend(chart, data, styles, is_cut_off(data, limits))
        bottom = 0.45 + 0.135 * math.ceil(len(handles) / 2)
        figure = Figure((_CARD_WIDTH, _CARD_HEIGHT))
        figure.subplots_adjust(0.19, bottom / _CARD_HEIGHT, 0.97, 1 - (0.2 if name else 0.06) / _CARD_HEIGHT)
        axes = figure.subplots()
        draw_panel(axes, chart, data, styles, limits)
        draw_stamp(axes, stamp, 16)
        format_axes(axes, chart, limits, crosses_zero=False, columns=2)
        axes.set(title=name, xlabel=chart.x_label, ylabel=fill(chart.y_label, 26))
        axes.tick_params(labelsize=7)
        if handles:
            figure.legend(handles=handles, loc="lower center", ncols=2, **_CARD_LEGEND)
    return figure


def _wrap_to_width(text: str, size: float) -> str:
    """Wrap text to the figure's width, measured in points because letters differ in width."""
    font = FontProperties(size=size)
    for letters in range(118, 60, -6):
        lines = fill(text, letters).splitlines()
        if all(text_to_path.get_text_width_height_descent(line, font, False)[0] < 0.94 * 72 * WIDTH for line in lines):
            break
    return "\n".join(lines)
