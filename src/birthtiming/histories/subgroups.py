"""Subgroups of women: choosing them by a filter that is data, and naming them in a figure or a sentence."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.all_women_factors import assign_group_factor
from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.table import BORN_YEAR, INTERVIEW_AGE, SURVEY, Histories
from birthtiming.histories.validation.label_spelling import normalise_label
from birthtiming.histories.validation.parse_cells import to_text

Filter = Mapping[str, Any]

UNKNOWN_WORDS = ("missing", "unknown", "don't know", "dk", "refused", "inconsistent")  # Labels that name no group.
# What a 0 stands for in the built-in recipes' columns of 0 and 1.
_OPPOSITES = {"urban": "rural", "foreign_born": "native born"}
_YES_NO_LABELS = ("yes", "no", "y", "n", "true", "false", "none")
_ORDERING = re.compile(r"^\d_(?=\D)")  # As in 1_primary, where the digit only keeps the order.
_CLASS_OF_NUMBERS = re.compile(r"([-.\d]+ to )?under [-.\d]+")  # As `cut` names them.


def normalise_code(value: object) -> str:
    """Put a code in the form in which codes are compared: 1, 1.0 and " 1" are alike, and so are "Urban" and "urban"."""
    return normalise_label(to_text(int(value) if isinstance(value, bool | np.bool_) else value)).strip().lower()


def match_condition(column: pd.Series, condition: Any) -> np.ndarray:
    """Mark the cells that satisfy a condition.

    `condition` is a value, a list of values, or a mapping with any of `min`, `max`, `not`, `present` and `starts_with`.
    """
    if not isinstance(condition, Mapping):
        wanted = {normalise_code(value) for value in (condition if isinstance(condition, list) else [condition])}
        return _match_text(column, wanted.__contains__)
    present = column.notna().to_numpy()
    holds = present == condition.get("present", True)
    if "min" in condition or "max" in condition:
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        holds &= (values >= condition.get("min", -np.inf)) & (values <= condition.get("max", np.inf))
    if "not" in condition:
        holds &= ~match_condition(column, condition["not"])
    if "starts_with" in condition:
        holds &= _match_text(column, lambda text: text.startswith(normalise_code(condition["starts_with"])))
    return holds


def _match_text(column: pd.Series, test: Any) -> np.ndarray:
    codes, distinct = pd.factorize(column)
    return np.array([*(test(normalise_code(value)) for value in distinct), False])[codes]


def match_filter(histories: Histories, where: Filter) -> np.ndarray:
    """Mark the women who satisfy every condition. A column that the table lacks is empty for everyone."""
    frame = histories.frame
    keep = np.ones(len(frame), dtype=bool)
    for name, condition in where.items():
        if name == BORN_YEAR:
            column = to_year(frame["born"])
        elif name == INTERVIEW_AGE:
            column = (frame["interviewed"] - frame["born"]) // 12
        else:
            column = frame.get(name.lower(), pd.Series(np.nan, frame.index))
        keep &= match_condition(column, condition)
    return keep


def select_subgroup(histories: Histories, where: Filter, reason: str | None = None) -> Histories:
    """Keep the women who satisfy the filter, with their group's all-women factor. With a reason, count the others."""
    chosen = histories.subset(match_filter(histories, where), reason)
    return chosen if chosen is histories else assign_group_factor(chosen, list(where), histories)


def name_groups(column: str, values: Iterable[Any]) -> dict[Any, str]:
    """Name the group of each of a column's values. A label stands alone, and a number follows the column's name."""
    distinct, title = list(dict.fromkeys(values)), column.replace("_", " ")
    opposite = _OPPOSITES.get(column.lower())
    if set(distinct) == {0, 1} or (opposite and set(distinct) <= {0, 1}):
        return {value: title if value else opposite or f"not {title}" for value in distinct}
    if column == SURVEY:
        return {value: to_text(value) for value in distinct}
    names = {value: _name_group(title, to_text(value)) for value in distinct}
    return names if len(set(names.values())) == len(names) else {value: to_text(value) for value in distinct}


def _name_group(title: str, value: str) -> str:
    label = _ORDERING.sub("", value).replace("_", " ")
    if label.lower() in _YES_NO_LABELS:
        return f"{title}: {label}"
    if any(map(str.isalpha, label)) and not _CLASS_OF_NUMBERS.fullmatch(label):
        return label
    return f"{title}={value}" if title[-1].isdigit() else f"{title} {value}"
