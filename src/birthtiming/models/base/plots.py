"""Helpers that the models' plots share. A plot is data here, which a fit or a study's report then draws."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from textwrap import shorten

import pandas as pd

from birthtiming.histories.subgroups import name_groups
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import Subfit, list_subfits
from birthtiming.plotting.chart import Chart, Drawing

FLAGGED_LABEL = "flagged: see the table's status"
MAX_DRAWN_GROUPS = 12


def plot_parts(fit: Record, chart: Chart, frame_of: Callable[[Subfit], pd.DataFrame]) -> Drawing:
    """Build a drawing from a data frame for each subfit, with a subtitle that gives the sample and the status.

    The column `group` gets the group's name, followed by the frame's `note` if it has one. Only the first groups are
    drawn if there are many.
    """
    parts = name_subfits(list_subfits(fit))
    groups = list(dict.fromkeys(parts.values()))
    cells = pd.concat(
        [_add_name(frame_of(part), name) for part, name in parts.items() if name in groups[:MAX_DRAWN_GROUPS]]
    )
    columns = next(iter(parts)).fit.domain if fit.group_column else {}
    sentences = [
        f"{fit.n:,} women{', unweighted' if fit.weighted is False else ''}{', by ' if columns else ''}"
        f"{' and '.join(columns)}.",
        f"Status: {shorten(fit.status, 200, placeholder=' and more')}.",
        *([f"The first {MAX_DRAWN_GROUPS} of {len(groups)} groups."] if len(groups) > MAX_DRAWN_GROUPS else []),
    ]
    return Drawing(replace(chart, level=fit.level), cells.reset_index(drop=True), " ".join(sentences))


def name_subfits(parts: Sequence[Subfit]) -> dict[Subfit, str]:
    """Map each subfit to the name of its group, which is empty where there are no groups."""
    columns = list(parts[0].fit.domain)[-len(parts[0].group) :] if parts[0].group else []
    names = {column: name_groups(column, (part.fit.domain[column] for part in parts)) for column in columns}
    return {part: ", ".join(names[column][part.fit.domain[column]] for column in columns) for part in parts}


def _add_name(frame: pd.DataFrame, group: str) -> pd.DataFrame:
    if "note" not in frame:
        return frame.assign(group=group)
    return frame.assign(group=[": ".join(filter(None, (group, note))) for note in frame["note"]]).drop(columns="note")


def is_unflagged(estimates: Estimates) -> list[bool]:
    """Tell, for each estimate, whether it has no flag."""
    return [not flags for flags in estimates.metadata.flags]


def to_plot_frame(estimates: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the labels, the estimates as `ours`, and their confidence limits `low` and `high`."""
    low, high = estimates.confidence_interval(level)
    return estimates.labels.assign(ours=estimates.point, low=low, high=high)
