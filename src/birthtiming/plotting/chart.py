"""How to draw a tidy table. This is data: figures are drawn from it later, in one style."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Chart:
    """The column `ours` against `x`, with a band from `low` to `high`, or else of 1.96 times `std_error`.

    Where the table has them, `published` is drawn as open marks, with bars of 1.96 times `published_error`.
    `observed` is drawn as small dots beside a fitted line, and a stretch that is not `complete` is dotted. A row with
    no value breaks the line.
    """

    x: str
    x_label: str
    y_label: str
    series: str | None = None
    panel: str | None = None
    order: Sequence[str] = ()  # Fixes these series' colours, so that they match across figures.
    marks: Sequence[str] = ()  # The series to draw as points, not lines.
    # For a series of marks, the line whose colour it takes, as pairs.
    colour_like: Sequence[Sequence[str]] = ()
    published_label: str = "the paper"
    observed_label: str = "observed"
    band_of: str = ""  # What the band belongs to, where that is not the line.
    columns: int | None = None  # Of panels. By default, up to three.
    share_x: bool = True
    share_y: bool = True
    from_zero: bool = False
    log_axes: bool = False
    level: float = 0.95  # Of `low` and `high`.
    dotted_label: str = "sample lacks some ages"
    published_bars: str = "95% interval of a published value"
    with_zero: bool = False  # Whether zero is always on the axis, as for differences.
    limits_of_data: Sequence[Sequence[Any]] = ()  # Pairs of a panel and an x, at which a vertical line stands.
    limit_label: str = ""


@dataclass(frozen=True)
class Drawing:
    """A chart with its table, and a sentence on whom it shows."""

    chart: Chart
    cells: pd.DataFrame
    subtitle: str
