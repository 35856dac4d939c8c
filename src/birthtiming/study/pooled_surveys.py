"""A study's data: its surveys pooled into one history table, with the columns that define its groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.age_truncation import SampledAges
from birthtiming.histories.table import SURVEY, Histories
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.models.base.plots import MAX_DRAWN_GROUPS
from birthtiming.models.base.prepare import prepare_surveys


@dataclass(frozen=True)
class ReadingLog:
    """The counts of dropped records, the warnings and the notes from reading one survey."""

    left_out: Mapping[str, int] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    where: str = ""  # The condition by which its women were chosen, if they were.


@dataclass(frozen=True)
class Study:
    """The women and the settings from which every part of the report is written."""

    women: Histories
    by: Sequence[str] = ()
    readings: Mapping[str, ReadingLog] = field(default_factory=dict)  # By survey.
    bootstrap: int = 0  # The number of replicates.
    seed: int = 0
    threads: int = 1
    max_age: int | None = None  # For the direct measures and the life tables.

    @cached_property
    def is_pooled(self) -> bool:
        """Whether there are several surveys, in one file or in more."""
        return SURVEY in self.women.columns and self.women.frame[SURVEY].nunique() > 1

    @cached_property
    def trend_max_age(self) -> int:
        """The oldest age for a ten-year trend, free of age truncation.

        It ends the last five-year age group, from 15-19 up to 30-34, that every survey observed throughout its last ten
        years. It is at most `max_age`.
        """
        oldest = min(survey.limits.oldest for survey in SampledAges.from_histories(self.women).surveys)
        return min(max(int(oldest - 10) // 5 * 5, 20) - 1, self.wanted_trend_max_age)

    @property
    def wanted_trend_max_age(self) -> int:
        """The oldest age that a trend would cover if the surveys observed it."""
        return min(self.max_age or 34, 34)

    @property
    def groupings(self) -> list[str]:
        """The columns by which groups are compared, one at a time. The survey comes first, if there are several."""
        return list(dict.fromkeys([*[SURVEY] * self.is_pooled, *self.by]))


def to_title(grouping: str) -> str:
    """Format a grouping column's name for titles and sentences."""
    return "survey" if grouping == SURVEY else grouping.replace("_", " ")


def pool_study(
    surveys: Mapping[str, Histories], by: Sequence[str], asked_by: str, keep_weights: bool = False
) -> Histories:
    """Pool surveys into one table, with a column for each woman's survey if there are several.

    Raises InputError if a column in `by` is absent, or has under two or too many values. `asked_by` names the option or
    setting that gave `by`, for messages.
    """
    listed = list(surveys.values())
    for name in by:
        if not any(survey.can_provide(name) for survey in listed):
            listed[0].require_columns([name], asked_by)
    if len(listed) > 1:
        listed = [each.add_columns({SURVEY: _name_surveys(name, each)}) for name, each in surveys.items()]
    women = prepare_surveys(listed, None, by, keep_weights)
    for name in by:
        _check_group_count(women, name, asked_by)
    if SURVEY in women.columns:  # They stay in the order in which they were given.
        names = women.frame[SURVEY].map(to_text)
        women = replace(
            women.add_columns({SURVEY: names}), labels={**women.labels, SURVEY: dict(enumerate(names.unique()))}
        )
    return women


def _name_surveys(name: str, file: Histories) -> "str | pd.Series[str]":
    """Name each woman's survey, allowing for a file that itself holds several."""
    if SURVEY not in file.columns or file.frame[SURVEY].nunique() == 1:
        return name
    return f"{name} " + file.frame[SURVEY].map(to_text)


def _check_group_count(women: Histories, name: str, asked_by: str) -> None:
    values = women.get_column(name, asked_by).dropna().unique()
    if len(values) < 2:
        found = f"is {to_text(values[0])} for every woman who has it" if len(values) else "is empty"
        raise InputError(f"{women.name}: {name}, which {asked_by} names, {found}. Choose a column that differs.")
    if len(values) > MAX_DRAWN_GROUPS:
        raise InputError(
            f"{women.name}: {name}, which {asked_by} names, has {len(values):,} values, and a report compares at "
            f"most {MAX_DRAWN_GROUPS} groups. Join them with --define, or with a recipe's 'ranges'."
        )
