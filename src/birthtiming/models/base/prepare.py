"""Preparing the women for a fit: validating, backdating and pooling surveys, and splitting them into groups."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeAlias

import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.all_women_factors import assign_group_factor
from birthtiming.histories.backdate import backdate
from birthtiming.histories.pool import WEIGHTS_SCALED, pool_surveys
from birthtiming.histories.table import MEAN_WEIGHT, SURVEY, Histories
from birthtiming.histories.validation.parse_cells import factorise, to_text
from birthtiming.histories.validation.plausibility import check_group
from birthtiming.histories.validation.sample_coverage import check_no_duplicate_women
from birthtiming.histories.validation.validate import to_histories

Data: TypeAlias = Histories | pd.DataFrame
Surveys: TypeAlias = Data | Sequence[Data]


def prepare_surveys(data: Surveys, as_of: int | None, columns: Sequence[str], keep_weights: bool = False) -> Histories:
    """Validate the surveys, read these `columns`, backdate to the century-month code `as_of` if given, and pool."""
    given = data if isinstance(data, Sequence) and not isinstance(data, str) else [data]
    surveys = [to_histories(each) for each in given]
    if not surveys:
        raise InputError("Give at least one survey.")
    if keep_weights and (scaled := [survey.name for survey in surveys if WEIGHTS_SCALED in survey.notes]):
        raise InputError(f"keep_weights: the weights of {scaled[0]} were scaled as it was read. Give it there too.")
    asked = [name for name in columns if len(surveys) == 1 or name.strip().lower() != SURVEY]  # Pooling adds that.
    # In a pool, the women of a survey that lacks a column have no value of it.
    offered = [name for name in asked if len(surveys) > 1 and any(survey.can_provide(name) for survey in surveys)]
    surveys = [
        survey.load_columns(
            [name for name in asked if survey.can_provide(name) or name not in offered], "a formula or --by"
        )
        for survey in surveys
    ]
    _check_distinct_samples(surveys)
    check_no_duplicate_women(surveys)
    surveys = _check_pooled_columns(surveys, offered)
    if as_of is not None:
        surveys = [_backdate_in_pool(each, as_of) if len(surveys) > 1 else backdate(each, as_of) for each in surveys]
    return pool_surveys(surveys, keep_weights)


def _check_distinct_samples(surveys: Sequence[Histories]) -> None:
    """Refuse to pool two subsets of one sample, since pooling would take their shared PSUs for different ones."""
    for one, other in combinations(surveys, 2):
        if one.survey is not None and one.survey == other.survey and (one.chosen_from or other.chosen_from):
            raise InputError(
                f"Two of the surveys are women chosen from {one.name}, and so share its design. Choose them with one "
                "condition, joined by 'or', or compare them with by."
            )


def _backdate_in_pool(survey: Histories, as_of: int) -> Histories:
    """Backdate a survey. That can leave women out, and so change the whole sample's mean weight."""
    cut = backdate(survey, as_of)
    if survey.chosen_from is None or MEAN_WEIGHT not in survey.columns:
        return cut
    return cut.add_columns({MEAN_WEIGHT: backdate(survey.chosen_from, as_of).mean_weight})


def _check_pooled_columns(surveys: list[Histories], names: Sequence[str]) -> list[Histories]:
    """Check that each column is numeric in all the surveys that have it or in none, and warn of a survey without it."""
    for name in names:
        having = [survey for survey in surveys if survey.can_provide(name)]
        places = {pd.api.types.is_numeric_dtype(survey.get_column(name, "a formula")): survey.name for survey in having}
        if len(places) > 1:
            raise InputError(
                f"{name} is numeric in {places[True]}, and text or labels in {places[False]}. Code it alike in both."
            )
    return [
        survey.annotate({}, [f"it has no {name}, so its women are left out" for name in survey.list_absent(names)])
        for survey in surveys
    ]


def split_groups(histories: Histories, by: str) -> Iterator[tuple[Any, Histories]]:
    """Yield each value of the column `by` with its women, in the order of the file's codes or else of the values."""
    column = histories.get_column(by, "--by")
    codes, values = factorise(column)
    whole = pd.api.types.is_float_dtype(values) and all(value.is_integer() for value in values)
    rank = {label: at for at, label in enumerate(histories.labels.get(str(column.name), {}).values())}
    bare = replace(histories, left_out={}, warnings=())
    for code, value in sorted(enumerate(values.tolist()), key=lambda pair: rank.get(pair[1], len(rank))):
        group = bare.subset(codes == code)
        group = check_group(group if group is bare else assign_group_factor(group, [by], bare))
        yield int(value) if whole else value, replace(group, path=f"{histories.name}, where {by} is {to_text(value)}")
