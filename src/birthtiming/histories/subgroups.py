"""Subgroups of women: choosing them by a filter that is data, and naming them in a figure or a sentence."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.all_women_factors import with_own_factor
from birthtiming.histories.dates.month_codes import year_of
from birthtiming.histories.table import BORN_YEAR, SURVEY, Histories
from birthtiming.histories.validation.label_spelling import one_spelling
from birthtiming.histories.validation.parse_cells import show

Filter = Mapping[str, Any]

# What a 0 stands for in the built-in recipes' columns of 0 and 1.
_OPPOSITES = {"urban": "rural", "foreign_born": "native born"}
_SAY_NOTHING_ALONE = ("yes", "no", "y", "n", "true", "false", "none")
_ORDERING = re.compile(r"^\d_(?=\D)")  # As in 1_primary, where the digit only keeps the order.


def plain(value: object) -> str:
    """Put a code in the form in which codes are compared: 1, 1.0 and " 1" are alike, and so are "Urban" and "urban"."""
    return one_spelling(show(int(value) if isinstance(value, bool | np.bool_) else value)).strip().lower()


def satisfies(column: pd.Series, condition: Any) -> np.ndarray:
    """Mark the cells that satisfy a condition.

    `condition` is a value, a list of values, or a mapping with any of `min`, `max`, `not`, `present` and `starts_with`.
    """
    if not isinstance(condition, Mapping):
        wanted = {plain(value) for value in (condition if isinstance(condition, list) else [condition])}
        return _where_text(column, wanted.__contains__)
    present = column.notna().to_numpy()
    holds = present == condition.get("present", True)
    if "min" in condition or "max" in condition:
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        holds &= (values >= condition.get("min", -np.inf)) & (values <= condition.get("max", np.inf))
    if "not" in condition:
        holds &= ~satisfies(column, condition["not"])
    if "starts_with" in condition:
        holds &= _where_text(column, lambda text: text.startswith(plain(condition["starts_with"])))
    return holds


def _where_text(column: pd.Series, test: Any) -> np.ndarray:
    codes, distinct = pd.factorize(column)
    return np.array([*(test(plain(value)) for value in distinct), False])[codes]


def members(histories: Histories, where: Filter) -> np.ndarray:
    """Mark the women who satisfy every condition. A column that the table lacks is empty for everyone."""
    frame = histories.frame
    keep = np.ones(len(frame), dtype=bool)
    for name, condition in where.items():
        if name == BORN_YEAR:
            column = year_of(frame["born"])
        elif name == "interview_age":
            column = (frame["interviewed"] - frame["born"]) // 12
        else:
            column = frame.get(name.lower(), pd.Series(np.nan, frame.index))
        keep &= satisfies(column, condition)
    return keep


def select(histories: Histories, where: Filter, reason: str | None = None) -> Histories:
    """Keep the women who satisfy the filter, with their group's all-women factor. With a reason, count the others."""
    chosen = histories.subset(members(histories, where), reason)
    return chosen if chosen is histories else with_own_factor(chosen, list(where), histories)


def group_names(column: str, values: Iterable[Any]) -> dict[Any, str]:
    """Name the group of each of a column's values. A label stands alone, and a number follows the column's name."""
    distinct, title = list(dict.fromkeys(values)), column.replace("_", " ")
    opposite = _OPPOSITES.get(column.lower())
    if set(distinct) == {0, 1} or (opposite and set(distinct) <= {0, 1}):
        return {value: title if value else opposite or f"not {title}" for value in distinct}
    if column == SURVEY:
        return {value: show(value) for value in distinct}
    names = {value: _name(title, show(value)) for value in distinct}
    return names if len(set(names.values())) == len(names) else {value: show(value) for value in distinct}


def _name(title: str, value: str) -> str:
    label = _ORDERING.sub("", value).replace("_", " ")
    if label.lower() in _SAY_NOTHING_ALONE:
        return f"{title}: {label}"
    if any(map(str.isalpha, label)):
        return label
    return f"{title}={value}" if title[-1].isdigit() else f"{title} {value}"
