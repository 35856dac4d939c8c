"""The women of a study: its surveys as one table, and the columns that make its groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.age_truncation import SampledAges
from birthtiming.histories.table import SURVEY, Histories
from birthtiming.histories.validation.parse_cells import show
from birthtiming.models.base.plots import MOST_GROUPS
from birthtiming.models.base.prepare import gathered


@dataclass(frozen=True)
class Reading:
    """What came to light as one survey was read."""

    left_out: Mapping[str, int] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Study:
    women: Histories
    by: Sequence[str] = ()
    readings: Mapping[str, Reading] = field(default_factory=dict)  # By survey.
    bootstrap: int = 0
    seed: int = 0
    threads: int = 1
    max_age: int | None = None  # For the direct measures and the life tables.

    @cached_property
    def pooled(self) -> bool:
        """Whether there are several surveys, in one file or in more."""
        return SURVEY in self.women.columns and self.women.frame[SURVEY].nunique() > 1

    @cached_property
    def oldest_for_ten_years(self) -> int:
        """The end of the last five-year age group, up to 30-34, that every survey saw in all of its last ten years."""
        oldest = min(survey.limits.oldest for survey in SampledAges.of(self.women).surveys)
        return min(max(int(oldest - 10) // 5 * 5, 20) - 1, self.oldest_wanted_for_trend)

    @property
    def oldest_wanted_for_trend(self) -> int:
        return min(self.max_age or 34, 34)

    @property
    def groupings(self) -> list[str]:
        """Each column is compared by itself. Several surveys are compared first."""
        return list(dict.fromkeys([*[SURVEY] * self.pooled, *self.by]))


def title_of(grouping: str) -> str:
    return "survey" if grouping == SURVEY else grouping.replace("_", " ")


def gather(surveys: Mapping[str, Histories], by: Sequence[str], asked_by: str, keep_weights: bool = False) -> Histories:
    """One table, with each woman's survey if there are several. A column that makes no groups is refused."""
    listed = list(surveys.values())
    for name in by:
        if not any(survey.offers(name) for survey in listed):
            listed[0].require([name], asked_by)
    if len(listed) > 1:
        listed = [each.assigned({SURVEY: _names_within(name, each)}) for name, each in surveys.items()]
    women = gathered(listed, None, by, keep_weights)
    for name in by:
        _need_few_groups(women, name, asked_by)
    if SURVEY in women.columns:  # They stay in the order in which they were given.
        names = women.frame[SURVEY].map(show)
        women = replace(
            women.assigned({SURVEY: names}), labels={**women.labels, SURVEY: dict(enumerate(names.unique()))}
        )
    return women


def _names_within(name: str, file: Histories) -> "str | pd.Series[str]":
    """A file may itself hold several surveys."""
    if SURVEY not in file.columns or file.frame[SURVEY].nunique() == 1:
        return name
    return f"{name} " + file.frame[SURVEY].map(show)


def _need_few_groups(women: Histories, name: str, asked_by: str) -> None:
    values = women.column(name, asked_by).dropna().unique()
    if len(values) < 2:
        found = f"is {show(values[0])} for every woman who has it" if len(values) else "is empty"
        raise InputError(f"{women.place}: {name}, which {asked_by} names, {found}. Choose a column that differs.")
    if len(values) > MOST_GROUPS:
        raise InputError(
            f"{women.place}: {name}, which {asked_by} names, has {len(values):,} values, and a report compares at "
            f"most {MOST_GROUPS} groups. Join them in a new column, or with a recipe's 'ranges'."
        )
