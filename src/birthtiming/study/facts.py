"""A survey's size and design, and its groups, in words. `init` and the report both give them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from birthtiming.histories.dates import format_month
from birthtiming.histories.group_names import group_names
from birthtiming.histories.markers import EVER_MARRIED_ONLY, SIMULATED
from birthtiming.histories.table import Histories
from birthtiming.inference.design import Design
from birthtiming.models.gathering import groups_of
from birthtiming.study.women import title_of
from birthtiming.study.words import listed

_UNKNOWN = "unknown"


def described(name: str, women: Histories) -> str:
    interviewed = women.numbers("interviewed")
    ages = (interviewed - women.numbers("born")) // 12
    months = dict.fromkeys(map(format_month, (interviewed.min(), interviewed.max())))
    kind = "simulated " * women.marked(SIMULATED) + "ever-married " * women.marked(EVER_MARRIED_ONLY)
    return (
        f"{name} has {len(women):,} {kind}women aged {ages.min():.0f} to {ages.max():.0f}, with "
        f"{np.nansum(women.numbers('parity')):,.0f} births. They were interviewed "
        f"{'from' if len(months) > 1 else 'in'} {' to '.join(months)}. {_design(women)}"
    )


def _design(women: Histories) -> str:
    design, frame = Design.of(women, np.arange(len(women))), women.frame
    strata = frame["stratum"].nunique() if "stratum" in frame else 1
    clusters = len(np.unique(design.psu)) if design.psu is not None else len(women)
    has = [
        *["weights"] * bool(np.ptp(design.weight) > 0),
        *[f"{strata:,} strata"] * (strata > 1),
        *[f"{clusters:,} clusters (primary sampling units, or PSUs)"] * (clusters < len(women)),
    ]
    if not has:
        return "It has no weights, strata or clusters, so it is taken as a simple random sample."
    return f"The standard errors allow for its {listed(has)}."


class GroupSize(NamedTuple):
    group: str
    women: int
    weighted_percent: float


def group_sizes(women: Histories, grouping: str) -> Iterator[GroupSize]:
    groups, total = dict(groups_of(women, grouping)), women.weights.sum()
    for value, name in group_names(grouping, groups).items():
        yield GroupSize(name, len(groups[value]), 100 * groups[value].weights.sum() / total)
    if (unknown := women.column(grouping, "the study").isna().to_numpy()).any():
        yield GroupSize(_UNKNOWN, int(unknown.sum()), 100 * women.weights[unknown].sum() / total)


def groups_described(women: Histories, grouping: str) -> str:
    counts = listed([f"{size.group} ({size.women:,})" for size in group_sizes(women, grouping)])
    return f"Women, by {title_of(grouping)}: {counts}."
