"""How each kind of thing is drawn, for the panels and for their key alike."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from birthtiming.plotting.chart import Chart
from birthtiming.plotting.style import COLOURS, DASHES, MARKERS

INCOMPLETE: dict[str, Any] = {"linestyle": (0, (1, 2)), "linewidth": 1.2}
DOTS: dict[str, Any] = {"marker": "o", "linestyle": "none", "markersize": 2.4, "markeredgewidth": 0, "alpha": 0.8}
POINTS: dict[str, Any] = {"linestyle": "none", "markersize": 2.8, "zorder": 1.9}  # Under the lines.
# Unfilled, so that they hide nothing.
PUBLISHED: dict[str, Any] = {"linestyle": "none", "markersize": 5, "markerfacecolor": "none", "markeredgewidth": 0.8}
WHISKERS: dict[str, Any] = {"linewidth": 0.8, "alpha": 0.7}
PUBLISHED_BARS: dict[str, Any] = {"fmt": "none", "elinewidth": 0.6, "capsize": 1.8, "capthick": 0.6, "alpha": 0.7}
LIMIT: dict[str, Any] = {"color": "black", "linewidth": 0.9, "linestyle": (0, (4, 2))}
CUT_OFF: dict[str, Any] = {"linestyle": "none", "markersize": 6, "clip_on": False}


class Look(NamedTuple):
    colour: str
    dashes: Any
    marker: str


def looks_of(chart: Chart, names: Sequence[str]) -> dict[str, Look]:
    like = {marks: line for marks, line in chart.colour_like if line in names}
    own = [name for name in dict.fromkeys([*chart.order, *names]) if name not in like]
    looks = {}
    for at, name in enumerate(own):
        shape = (at + at // 6) % 6  # When the colours come round again, the dashes and marks do not.
        looks[name] = Look(COLOURS[at % 6], DASHES[shape], MARKERS[shape])
    for at, name in enumerate(name for name in names if name in like):
        looks[name] = looks[like[name]]._replace(marker=MARKERS[(len(own) + at) % 6])
    return {name: look for name, look in looks.items() if name in names}
