"""Forest plots: a few estimates of one quantity, each on its own row with its confidence interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from textwrap import fill
from typing import NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from birthtiming.plotting.style import COLOURS, NEUTRAL, RC, WIDTH, count_lines

_ROW, _LINE = 0.2, 0.15  # inches of height, for an estimate and for a line of text
_CARD_WIDTH, _CARD_HEIGHT = 3.5, 2.2


class ForestRow(NamedTuple):
    """One labelled estimate and the ends of its confidence interval."""

    label: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Forest:
    """The rows of a forest plot: our estimate, its variants, and the published value if there is one."""

    ours: ForestRow
    others: Sequence[ForestRow]
    published: ForestRow | None
    x_label: str
    margin: float = np.nan  # The values within this distance of zero are shaded.


def draw_forest(forest: Forest, title: str, subtitle: str) -> Figure:
    """Draw a forest plot at full width, with its titles."""
    heading, below, x_label = fill(title, 88), fill(subtitle, 112), fill(forest.x_label, 72)
    top, bottom = 0.3 + _LINE * (count_lines(heading) + count_lines(below)), 0.4 + _LINE * count_lines(x_label)
    height = top + bottom + _ROW * (len(forest.others) + 2.5)
    with rc_context(RC):
        figure = Figure((WIDTH, height))
        figure.subplots_adjust(0.4, bottom / height, 0.97, 1 - top / height)
        _draw_rows(figure, forest, letters=42)
        figure.axes[0].set_xlabel(x_label, size=8)
        figure.text(0.02, 1 - 0.1 / height, heading, va="top", weight="bold", size=9.5)
        figure.text(0.02, 1 - (0.17 + _LINE * count_lines(heading)) / height, below, va="top", size=8, color=NEUTRAL)
    return figure


def draw_forest_thumbnail(forest: Forest) -> Figure:
    """Draw a forest plot small enough to stand beside three others. Variants with no value are left out."""
    forest = replace(forest, others=[row for row in forest.others if not np.isnan(row.value)])
    x_label = fill(forest.x_label + " The margin is shaded." * (forest.margin > 0), 68)
    with rc_context(RC | {"font.size": 6.8}):
        figure = Figure((_CARD_WIDTH, _CARD_HEIGHT))
        figure.subplots_adjust(0.5, (0.26 + 0.12 * count_lines(x_label)) / _CARD_HEIGHT, 0.97, 0.99)
        _draw_rows(figure, forest, letters=33)
        figure.text(0.5, 0.015, x_label, ha="center", va="bottom")
    return figure


def _draw_rows(figure: Figure, forest: Forest, letters: int) -> None:
    axes = figure.subplots()
    rows = [
        *([(forest.published, COLOURS[1], "none")] if forest.published else []),
        (forest.ours, COLOURS[0], COLOURS[0]),
        *((row, NEUTRAL, NEUTRAL) for row in forest.others),
    ]
    for at, (row, colour, filling) in enumerate(rows):
        axes.hlines(at, row.low, row.high, color=colour, linewidth=1.8 if row is forest.ours else 1)
        axes.plot(row.value, at, "o", color=colour, markerfacecolor=filling, markersize=3.5 if colour == NEUTRAL else 5)
    axes.axvline(0, color="black", linewidth=0.7)
    if forest.margin > 0:
        axes.axvspan(-forest.margin, forest.margin, color=COLOURS[2], alpha=0.14, linewidth=0)
    axes.set_yticks(range(len(rows)), [fill(row.label, letters) for row, _, _ in rows], linespacing=0.9)
    for label, (_, colour, _) in zip(axes.get_yticklabels(), rows, strict=True):
        label.set(color="black" if colour == NEUTRAL else colour, weight="normal" if colour == NEUTRAL else "bold")
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.use_sticky_edges = False
    axes.margins(x=0.07)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
