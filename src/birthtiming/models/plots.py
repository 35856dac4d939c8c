"""What the models' own plots share."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from birthtiming.histories.cells import show
from birthtiming.inference.estimates import Estimates
from birthtiming.models.parts import Part, parts_of
from birthtiming.models.protocol import TITLES
from birthtiming.models.record import Record
from birthtiming.plotting.chart import Chart
from birthtiming.plotting.draw import draw

MARKED_LABEL = "the table gives a reason for care"
_MOST_GROUPS = 12


def plot_parts(fit: Record, chart: Chart, frame_of: Callable[[Part], pd.DataFrame]) -> Figure:
    """Draw each part's frame, with its group's name in the column `group`. Any `note` follows that name."""
    parts = {part: ", ".join(f"{name} = {show(value)}" for name, value in part.group.items()) for part in parts_of(fit)}
    groups = list(dict.fromkeys(parts.values()))
    data = pd.concat([_named(frame_of(part), name) for part, name in parts.items() if name in groups[:_MOST_GROUPS]])
    shown = f" The first {_MOST_GROUPS} of {len(groups)} groups." if len(groups) > _MOST_GROUPS else ""
    unweighted = ", unweighted" if fit.weighted is False else ""
    subtitle = f"{fit.n:,} women{unweighted}. Status: {fit.status[:200]}.{shown}"
    return draw(
        replace(chart, level=fit.level), data, TITLES[fit.model], subtitle, "SIMULATED" if fit.simulated else ""
    )


def _named(frame: pd.DataFrame, group: str) -> pd.DataFrame:
    if "note" not in frame:
        return frame.assign(group=group)
    return frame.assign(group=[": ".join(filter(None, (group, note))) for note in frame["note"]])


def unmarked(estimates: Estimates) -> list[bool]:
    return [not flags for flags in estimates.traits.flags]


def to_draw(estimates: Estimates, level: float) -> pd.DataFrame:
    low, high = estimates.interval(level)
    return estimates.labels.assign(ours=estimates.point, low=low, high=high)
