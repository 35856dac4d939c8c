"""Drawing one panel of a chart: its series, and axes that hold their confidence intervals."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from birthtiming.plotting.chart import Chart
from birthtiming.plotting.style import (
    CUT_OFF,
    DOTS,
    INCOMPLETE,
    LIMIT,
    NEUTRAL,
    POINTS,
    PUBLISHED,
    PUBLISHED_BARS,
    WHISKERS,
    Style,
    assign_styles,
)

_Z95 = 1.96
_NUMBERS = ("ours", "std_error", "published", "published_error", "observed")
# The axis passes the values by at most this multiple of their range, or of the median interval's width.
_MAX_OVERHANG = 2


class Limits(NamedTuple):
    """The limits of a panel's y axis."""

    bottom: float
    top: float


def add_plot_columns(chart: Chart, data: pd.DataFrame) -> pd.DataFrame:
    """Return the table with every column that the drawing code reads.

    Absent optional columns get defaults. It adds the ends of the intervals, `_series`, `_panel`, and `_alone`, which
    is true for a value that is drawn as a point.
    """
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
    reach = _Z95 * data["published_error"].where(data["published_error"] > 0)
    floor = 0 if never_negative else None
    data = data.assign(
        low=low.clip(lower=floor),
        high=high,
        _published_low=(data["published"] - reach).clip(lower=floor),
        _published_high=data["published"] + reach,
    )
    return data.assign(_alone=is_isolated(chart, data.sort_values(chart.x, kind="stable")))


def split_into_panels(chart: Chart, data: pd.DataFrame) -> tuple[dict[str, Style], dict[str, pd.DataFrame]]:
    """Return each series' style and each panel's rows. Series and panels with nothing to show are left out."""
    shown = data[data["ours"].notna() | data["published"].notna()]
    styles, panels = assign_styles(chart, list(shown["_series"].unique())), list(shown["_panel"].unique()) or [""]
    return styles, {panel: data[(data["_panel"] == panel) & data["_series"].isin(list(styles))] for panel in panels}


def is_isolated(chart: Chart, data: pd.DataFrame) -> pd.Series:
    """Tell for each row whether its estimate is a point with whiskers, and not on a line. `data` is sorted by x."""
    has_value = data["ours"].notna()
    by_line = has_value.groupby([data["_panel"], data["_series"]])
    has_neighbour = by_line.shift(1, fill_value=False) | by_line.shift(-1, fill_value=False)
    return has_value & (data["_series"].isin(chart.marks) | ~has_neighbour)


def draw_series(axes: Axes, series: pd.DataFrame, x: str, style: Style) -> None:
    """Draw one series' estimates, intervals, and published and observed values. A missing value breaks the line."""
    at, alone, complete = series[x].to_numpy(float), series["_alone"].to_numpy(), series["complete"].to_numpy()
    value, low, high = (series[name].to_numpy(float) for name in ("ours", "low", "high"))
    axes.plot(at, series["published"], color=style.colour, marker=style.marker, **PUBLISHED)
    if len(bars := series.dropna(subset="_published_high")):
        yerr = (bars[["_published_low", "_published_high"]].sub(bars["published"], axis="index")).abs().T
        axes.errorbar(bars[x].to_numpy(float), bars["published"], yerr.to_numpy(), color=style.colour, **PUBLISHED_BARS)
    axes.vlines(at[alone], low[alone], high[alone], color=style.colour, **WHISKERS)
    axes.plot(at[alone], value[alone], color=style.colour, marker=style.marker, **POINTS)

    line = np.where(alone, np.nan, value)
    axes.fill_between(at, low, high, where=~np.isnan(line), color=style.colour, alpha=0.14, linewidth=0)
    axes.plot(at, np.where(complete, line, np.nan), color=style.colour, linestyle=style.dashes)
    dotted = ~complete | np.append(~complete[1:], False) | np.append(False, ~complete[:-1])
    axes.plot(at, np.where(dotted, line, np.nan), color=style.colour, **INCOMPLETE)
    if series["observed"].notna().any():
        axes.plot(at, series["observed"].where(series["ours"].notna()), color=style.colour, **DOTS)


def choose_y_limits(chart: Chart, data: pd.DataFrame) -> Limits | None:
    """Choose y limits that hold every interval, unless one is so wide that it would flatten all else.

    Returns None, which leaves the choice to matplotlib, for log axes or fewer than two distinct values.
    """
    values = pd.concat([data["ours"], data["published"], data["observed"].where(data["ours"].notna())]).dropna()
    values = pd.concat([values, pd.Series([0.0])]) if chart.with_zero else values
    if chart.log_axes or values.nunique() < 2:
        return None
    least, most = values.min(), values.max()
    lowest, highest = data[["low", "_published_low"]].min().min(), data[["high", "_published_high"]].max().max()
    room = _MAX_OVERHANG * max(most - least, (data["high"] - data["low"]).fillna(0).median())
    bottom = max(np.fmin(lowest, least), least - room)
    top = min(np.fmax(highest, most), most + room)
    pad = 0.04 * (top - bottom)
    return Limits(min(bottom, 0) - pad / 2 if chart.from_zero else bottom - pad, top + pad)


def is_cut_off(data: pd.DataFrame, limits: Limits | None) -> bool:
    """Tell whether any confidence interval runs beyond the y limits."""
    return limits is not None and bool(((data["low"] < limits.bottom) | (data["high"] > limits.top)).any())


def mark_cut_intervals(axes: Axes, series: pd.DataFrame, x: str, style: Style, limits: Limits) -> None:
    """Draw an arrowhead on the panel's edge wherever an interval runs beyond it."""
    for beyond, edge, marker in (
        (series["high"] > limits.top, limits.top, "2"),
        (series["low"] < limits.bottom, limits.bottom, "1"),
    ):
        axes.plot(
            series[x][beyond].astype(float), np.full(beyond.sum(), edge), color=style.colour, marker=marker, **CUT_OFF
        )


def draw_panel(
    axes: Axes, chart: Chart, data: pd.DataFrame, styles: Mapping[str, Style], limits: Limits | None
) -> None:
    """Draw all the series of one panel, and the vertical lines at the limits of its data."""
    for name, part in data.groupby("_series", sort=False):
        draw_series(axes, part.sort_values(chart.x, kind="stable"), chart.x, styles[str(name)])
        if limits:
            mark_cut_intervals(axes, part, chart.x, styles[str(name)], limits)
    for x in find_data_limits(chart, data):
        axes.axvline(x, **LIMIT)


def find_data_limits(chart: Chart, data: pd.DataFrame) -> list[float]:
    """Select those of `chart.limits_of_data` that belong to these rows' panels and lie within their range of x."""
    first, last = data[chart.x].min(), data[chart.x].max()
    return [x for panel, x in chart.limits_of_data if (data["_panel"] == panel).any() and first < x < last]


def draw_stamp(axes: Axes, stamp: str, size: float) -> None:
    """Write a watermark, if there is one, inside the panel so that it survives cropping."""
    if stamp:
        axes.text(
            0.5, 0.5, stamp, transform=axes.transAxes, ha="center", va="center", size=size, color="#d9d9d9", zorder=0.6
        )


def format_axes(axes: Axes, chart: Chart, limits: Limits | None, crosses_zero: bool, columns: int) -> None:
    """Set a panel's scales, ticks and y limits, and its line at zero. `columns` is the number of panels in a row."""
    if chart.log_axes:
        axes.set(xscale="log", yscale="log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
            axis.set_minor_formatter(NullFormatter())
        return
    axes.xaxis.set_major_locator(MaxNLocator(9 if columns == 1 else 5, steps=[1, 2, 5, 10], integer=True))
    if limits:
        axes.set_ylim(*limits)
    if crosses_zero or chart.with_zero:
        axes.axhline(0, color=NEUTRAL, linewidth=0.6)
