"""All-women factors, by which an ever-married sample stands for all women.

A woman with the factor f stands for herself, and for f - 1 single women of her age who have had no birth. So a factor
multiplies exposure, and never births. It holds only for the group of women that it was computed for.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.sample import Sample
from birthtiming.histories.table import (
    BORN_YEAR,
    FACTOR,
    INTERVIEW_AGE,
    MEAN_WEIGHT,
    SURVEY,
    Histories,
    is_factor,
    join_with_underscores,
)
from birthtiming.histories.validation.parse_cells import assign_columns, to_text
from birthtiming.histories.validation.quality_flags import ALL_MARRIED, EVER_MARRIED_ONLY, MOTHERS_ONLY

# Factors are computed by age within one survey, so these leave them as they are.
_HARMLESS_GROUPS = ("born", BORN_YEAR, INTERVIEW_AGE, SURVEY)
_CROSSED = "Crossed groups have none. Use one column at a time"
CHOOSE_OTHERWISE = (
    "Chosen women have one only if they were chosen by an expression of interview_age, born_year and at most one "
    "column that has factors of its own"
)
_ENOUGH_ALIKE = 50  # Women with the factor of another of their age. Chance does not put so many in the same groups.
# In years. Everyone may have married by the first, and by the second that is no surprise.
_ALL_MAY_BE_WIVES, _MOST_ARE_WIVES = 25, 35


def mark_ever_married(factor: np.ndarray, frame: pd.DataFrame) -> np.ndarray:
    """Mark with ones the women of each survey that has a factor other than 1, or lacks some.

    In a table with no column `source_survey`, that is everyone.
    """
    if SURVEY not in frame:
        return np.ones(len(frame))
    return frame[SURVEY].isin(frame[SURVEY][factor != 1].unique()).to_numpy(dtype=float)


def assign_group_factor(group: Histories, columns: Sequence[str], among: Histories) -> Histories:
    """Give a group, which was chosen by these columns, its own all-women factor, or else none.

    A survey that the group holds whole keeps its factor. To tell that takes the women `among` whom it was chosen.
    """
    frame = group.frame
    factors = [name for name in frame.columns if is_factor(name)]
    chosen_by = _list_telling_columns(among, columns)
    if not chosen_by or not (factors or group.absent_factor):
        return group
    whole = np.zeros(len(group), dtype=bool)
    if SURVEY in group.columns and "married" not in chosen_by:  # All the wives of a survey are not all its women.
        ours, all_of = frame[SURVEY], among.frame
        sizes = ours.value_counts()
        whole = ours.isin(sizes.index[sizes == all_of[SURVEY].value_counts()[sizes.index]]).to_numpy()
        cut = all_of[all_of[SURVEY].isin(ours[~whole].unique())].groupby(SURVEY, observed=True)
        chosen_by = [name for name in chosen_by if name not in frame or (cut[name].nunique(dropna=False) > 1).any()]
        if whole.all() or not chosen_by:
            return group

    def set_factor(own: np.ndarray | float, still_true: Sequence[str] = (), **facts: Any) -> Histories:
        kept = {name: np.where(whole, group.numbers(name), own) for name in (FACTOR, *still_true)}
        bare = frame.drop(columns=factors)
        return replace(group, _frame=bare if np.isnan(kept[FACTOR]).all() else assign_columns(bare, kept), **facts)

    own = name_factor(chosen_by[0])
    if not all(_are_same(among, own, name_factor(name)) for name in chosen_by[1:]) or (
        group.absent_factor or group.factor_is_own
    ):
        return set_factor(np.nan, absent_factor=group.absent_factor or _CROSSED)
    if own not in frame:
        offered = [name.removeprefix(f"{FACTOR}_") for name in factors if name != FACTOR]
        others = f", or group by one of: {', '.join(offered)}" if offered else ""
        return set_factor(np.nan, absent_factor=f"Groups of {chosen_by[0]} need the column {own}{others}")
    # The group can still be split by the same column under another name, or by a class of age.
    alike = [name for name in factors if _are_same(among, name, own) or _are_same(among, name, FACTOR)]
    return set_factor(group.numbers(own), alike, factor_is_own=True)


def name_factor(column: str) -> str:
    """Name the column that holds the all-women factors for this column's groups."""
    return join_with_underscores(f"{FACTOR}_{column}")


def find_shared_factor(histories: Histories, columns: Sequence[str]) -> np.ndarray | None:
    """Find the factors that hold for any group that these columns define, or None if the table has none.

    A union of groups needs no other: each woman stands for the single women of her own age and group.
    """
    first, *others = [*map(name_factor, _list_telling_columns(histories, columns))] or [FACTOR]
    usable = first == FACTOR or not histories.factor_is_own
    shared = usable and first in histories.columns and all(_are_same(histories, first, name) for name in others)
    return histories.numbers(first) if shared else None


def _list_telling_columns(histories: Histories, columns: Sequence[str]) -> list[str]:
    """List those of the columns for whose groups the factor in use does not hold."""
    names = [name.strip().lower() for name in columns]
    harmless = (*_HARMLESS_GROUPS, *(["interviewed"] if "born" in names else []))  # Together, they are her age.
    return [name for name in names if name not in harmless and not _are_same(histories, name_factor(name), FACTOR)]


def _are_same(histories: Histories, one: str, other: str) -> bool:
    present = one in histories.columns and other in histories.columns
    return present and np.array_equal(histories.numbers(one), histories.numbers(other), equal_nan=True)


def infer_group_factor(histories: Histories) -> Histories:
    """Give a table that was cut to one group before it was read that group's factor, if the table has it."""
    offered = sorted(name for name in histories.columns if is_factor(name) and name != FACTOR)
    if not offered or not histories.is_marked(EVER_MARRIED_ONLY):
        return histories
    names_of: dict[bytes, list[str]] = {}
    for name in filter(histories.has_data, offered):  # A recipe may give one factor under two names.
        names_of.setdefault(histories.numbers(name).tobytes(), []).append(name)
    distinct = {values: names[0] for values, names in names_of.items() if _is_one_group(histories, names)}
    in_use = distinct.pop(histories.numbers(FACTOR).tobytes(), None)
    others, frame = list(distinct.values()), histories.frame
    if not others:
        return histories
    if in_use:
        return histories.annotate({}, [f"the women seem to be one group of {others[0]}, but that factor is not used"])
    if len(others) > 1:
        remedy = f"They seem to be one group of both {others[0]} and {others[1]}: put the one that holds in {FACTOR}"
        return replace(histories, _frame=frame.drop(columns=FACTOR, errors="ignore"), absent_factor=remedy)
    note = f"the women are all of one group, so its own factor, {others[0]}, is used as {FACTOR}"
    own = frame.assign(**{FACTOR: frame[others[0]]})
    return replace(histories, _frame=own, factor_is_own=True, notes=(*histories.notes, note))


def _is_one_group(histories: Histories, names: Sequence[str]) -> bool:
    """Tell whether the women are all of one group, for the factor that goes by these names.

    The groups' column shows it or, where that was not read, there being one factor for each age.
    """
    factor = names[0]
    for name in sorted(histories.columns):
        if name_factor(name) in names:
            return histories.get_column(name, factor).nunique(dropna=False) == 1
    own, months = histories.numbers(factor), histories.numbers("interviewed") - histories.numbers("born")
    telling = (own == own) & (months % 12 > 0)  # In the month of her birthday, her age is in doubt.
    women = pd.DataFrame({"own": own, "differs": own != histories.numbers(FACTOR)})
    by_age = women[telling].groupby(months[telling] // 12)
    alike = (by_age.size() - 1)[by_age["differs"].any()].sum()
    return bool(alike >= _ENOUGH_ALIKE and (by_age["own"].nunique() == 1).all())


def require_factors(sample: Sample, what: str) -> np.ndarray:
    """Return each woman's all-women factor, which is 1 in a sample of all women.

    An ever-married sample is refused unless it has its factors. `what` names the measure, for that error.
    """
    histories = sample.histories
    factor, wives = histories.numbers(FACTOR), histories.numbers(EVER_MARRIED_ONLY) > 0
    if (factor[~wives] > 1).any():
        raise sample.make_error(
            f"some women have an {FACTOR} above 1, though {EVER_MARRIED_ONLY} (DHS's v020) says that their survey "
            "sampled all women",
            "Correct or remove one of the two",
        )
    if not wives.any():
        sample.require_all_women(what)
        return np.broadcast_to(1.0, len(histories))
    sample.flags += [
        each.flag for each in (MOTHERS_ONLY, ALL_MARRIED) if (histories.numbers(each.column)[~wives] > 0).any()
    ]
    if SURVEY in histories.columns:
        surveys, names = pd.factorize(histories.frame[SURVEY], use_na_sentinel=False)
        for at in np.unique(surveys[wives]):
            _check_factors(sample, wives & (surveys == at), f"the survey {to_text(names[at])}", what)
    else:
        _check_factors(sample, wives, "the survey", what)
    return np.where(wives, factor, 1.0)


def _check_factors(sample: Sample, wives: np.ndarray, survey: str, what: str) -> None:
    """Check the factors of one ever-married survey, whose women `wives` marks."""
    histories = sample.histories
    factor = histories.numbers(FACTOR)[wives]
    if (factor == 1).all():
        youngest = (histories.numbers("interviewed") - histories.numbers("born"))[wives].min() / 12
        if _ALL_MAY_BE_WIVES <= youngest < _MOST_ARE_WIVES:
            sample.warnings.append(f"every all-women factor of {survey} is 1: no woman of these ages counts as single")
        if youngest >= _ALL_MAY_BE_WIVES:
            return
    if not (factor > 1).any():
        chosen = MEAN_WEIGHT in histories.columns  # A saved table has forgotten why its women have no factor.
        remedy = CHOOSE_OTHERWISE if chosen else f"Give the table the column {FACTOR}, which is awfactt / 100 in a DHS"
        raise sample.make_error(
            f"{survey} sampled ever-married women, and {what} needs all women or an all-women factor for these",
            histories.absent_factor or remedy,
        )
    if faulty := np.count_nonzero(~(factor >= 1)):
        raise sample.make_error(
            f"the all-women factor is missing or under 1 for {faulty:,} women of an ever-married sample",
            "Give each of them one",
        )
    if factor.min() >= 100:
        raise sample.make_error("every all-women factor is 100 or more", "Divide them by 100, as DHS stores them so")


def describe_factors(factor: np.ndarray) -> list[str]:
    """Return the remark for a fit's summary that says that all-women factors were used, if they were."""
    if not (factor > 1).any():
        return []
    return ["ever-married sample: all-women factors, taken as exact, stand for the single women, taken as childless"]
