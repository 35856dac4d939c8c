"""The specification of a chart. It is plain data, from which figures are drawn later in one style."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Chart:
    """How to plot a tidy table: the column `ours` against `x`, with a confidence band.

    The band runs from `low` to `high`, or else 1.96 times `std_error` either side. Where the table has them,
    `published` is drawn as open markers, with error bars of 1.96 times `published_error`. `observed` is drawn as small
    dots beside a fitted line, and a stretch that is not `complete` is dotted. A row with no value breaks the line.
    `series` and `panel` name the columns that split the rows into lines and into panels.
    """

    x: str
    x_label: str
    y_label: str
    series: str | None = None
    panel: str | None = None
    order: Sequence[str] = ()  # Fixes these series' colours, so that they match across figures.
    marks: Sequence[str] = ()  # The series to draw as points, not lines.
    # Pairs of a series of points and the line whose colour it takes.
    colour_like: Sequence[Sequence[str]] = ()
    published_label: str = "the paper"
    observed_label: str = "observed"
    band_of: str = ""  # Names the estimate that the confidence band is for, if that is not the line.
    columns: int | None = None  # The number of columns of panels. By default, up to three.
    share_x: bool = True
    share_y: bool = True
    from_zero: bool = False
    log_axes: bool = False
    level: float = 0.95  # The confidence level of `low` and `high`.
    dotted_label: str = "sample lacks some ages"
    published_bars: str = "95% interval of a published value"
    with_zero: bool = False  # Whether zero is always on the axis, as for differences.
    limits_of_data: Sequence[Sequence[Any]] = ()  # Pairs of a panel and an x, at which a vertical line stands.
    limit_label: str = ""


@dataclass(frozen=True)
class Drawing:
    """A chart with its table, and a subtitle that says which women it shows."""

    chart: Chart
    cells: pd.DataFrame
    subtitle: str
