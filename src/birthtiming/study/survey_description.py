"""Sentences on a survey's size, sampling design and groups, which `init` and the report both use."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from birthtiming.histories.dates.month_codes import format_month
from birthtiming.histories.subgroups import name_groups
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.quality_flags import EVER_MARRIED_ONLY, SIMULATED
from birthtiming.inference.variance.linearisation import Design
from birthtiming.models.base.prepare import split_groups
from birthtiming.study.pooled_surveys import to_title
from birthtiming.study.sentences import join_words

_UNKNOWN = "unknown"


class SurveyFacts(NamedTuple):
    """A survey's size, ages in completed years, dates of fieldwork and design. The fields are a table's columns."""

    women: int
    youngest: int
    oldest: int
    births: int
    first_interview: str
    last_interview: str
    strata: int
    clusters: int  # Without PSUs, each woman is one.

    @classmethod
    def from_histories(cls, women: Histories) -> "SurveyFacts":
        interviewed, frame, units = women.numbers("interviewed"), women.frame, women.units
        ages = (interviewed - women.numbers("born")) // 12
        return cls(
            len(women),
            int(ages.min()),
            int(ages.max()),
            int(np.nansum(women.numbers("parity"))),
            format_month(interviewed.min()),
            format_month(interviewed.max()),
            frame["stratum"].nunique() if "stratum" in frame else 1,
            len(women) if units is None or units.psu is None else len(np.unique(units.psu)),
        )


def describe_survey(name: str, women: Histories, are_chosen: bool = False) -> str:
    """Describe a survey's women, dates of interview and sampling design. `name` begins the first sentence.

    `are_chosen` says that a condition chose these women, and that the survey has others.
    """
    facts = SurveyFacts.from_histories(women)
    months = dict.fromkeys((facts.first_interview, facts.last_interview))
    kind = (
        "chosen " * are_chosen
        + "simulated " * women.is_marked(SIMULATED)
        + "ever-married " * women.is_marked(EVER_MARRIED_ONLY)
    )
    return (
        f"{name} has {facts.women:,} {kind}women aged {facts.youngest} to {facts.oldest}, with {facts.births:,} "
        f"births. They were interviewed {'from' if len(months) > 1 else 'in'} {' to '.join(months)}. "
        f"{_describe_design(facts, women, are_chosen)}"
    )


def _describe_design(facts: SurveyFacts, women: Histories, are_chosen: bool) -> str:
    if replicates := Design.from_histories(women, np.arange(len(women))).replicates:
        return f"It has weights, and {replicates.variance_method}."
    has = [
        *["weights"] * bool(np.ptp(women.weights) > 0),
        *[f"{facts.strata:,} strata"] * (facts.strata > 1),
        *[f"{facts.clusters:,} clusters (primary sampling units, or PSUs)"] * (facts.clusters < facts.women),
    ]
    if not has:
        return "It has no weights, strata or clusters, so it is taken as a simple random sample."
    if are_chosen:  # The counts are of the strata and clusters that hold any of them.
        return "The standard errors allow for the design of the whole sample."
    return f"The standard errors allow for its {join_words(has)}."


class GroupSize(NamedTuple):
    """A group's unweighted number of women, and its weighted share of the sample."""

    group: str
    women: int
    weighted_percent: float


def count_groups(women: Histories, grouping: str) -> Iterator[GroupSize]:
    """Yield the size of each group, and then that of the women whose group is unknown, if there are any."""
    groups, total = dict(split_groups(women, grouping)), women.weights.sum()
    for value, name in name_groups(grouping, groups).items():
        yield GroupSize(name, len(groups[value]), 100 * groups[value].weights.sum() / total)
    if (unknown := women.get_column(grouping, "the study").isna().to_numpy()).any():
        yield GroupSize(_UNKNOWN, int(unknown.sum()), 100 * women.weights[unknown].sum() / total)


def describe_groups(women: Histories, grouping: str) -> str:
    """List the groups and their numbers of women in one sentence."""
    counts = join_words([f"{size.group} ({size.women:,})" for size in count_groups(women, grouping)])
    return f"Women, by {to_title(grouping)}: {counts}."
