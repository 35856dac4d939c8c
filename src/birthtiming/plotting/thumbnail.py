"""One panel of a chart, drawn small enough to stand beside three others and still be read."""

import math
from textwrap import fill

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

from birthtiming.plotting.chart import Chart
from birthtiming.plotting.legend import key_of
from birthtiming.plotting.panel import (
    draw_panel,
    limits_of,
    runs_off,
    scale,
    split_into_panels,
    with_every_column,
    write_stamp,
)
from birthtiming.plotting.style import RC

_WIDTH, _HEIGHT = 3.5, 2.6  # inches
_SMALL = {"font.size": 7.5, "axes.titlesize": 7.5, "legend.fontsize": 6.2, "lines.linewidth": 1.3}


def draw_card(chart: Chart, data: pd.DataFrame, panel: int, stamp: str = "") -> Figure:
    """`panel` counts from 0, or from -1 backward. A chart with fewer panels gives its last."""
    looks, by_panel = split_into_panels(chart, with_every_column(chart, data))
    name, data = list(by_panel.items())[min(panel, len(by_panel) - 1)]
    limits = limits_of(chart, data)
    with rc_context(RC | _SMALL):
        handles = key_of(chart, data, looks, runs_off(data, limits))
        bottom = 0.45 + 0.135 * math.ceil(len(handles) / 2)
        figure = Figure((_WIDTH, _HEIGHT))
        figure.subplots_adjust(0.19, bottom / _HEIGHT, 0.97, 1 - (0.2 if name else 0.06) / _HEIGHT)
        axes = figure.subplots()
        draw_panel(axes, chart, data, looks, limits)
        write_stamp(axes, stamp, 16)
        scale(axes, chart, limits, crosses_zero=False, columns=2)
        axes.set(title=name, xlabel=chart.x_label, ylabel=fill(chart.y_label, 26))
        axes.tick_params(labelsize=7)
        if handles:
            figure.legend(
                handles=handles,
                loc="lower center",
                ncols=2,
                handlelength=1.6,
                handletextpad=0.4,
                columnspacing=0.6,
                borderpad=0,
                borderaxespad=0.2,
            )
    return figure
