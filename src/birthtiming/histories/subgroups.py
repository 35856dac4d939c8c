"""Choosing rows by a filter that is data, not code."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.all_women_factors import with_own_factor
from birthtiming.histories.dates.month_codes import year_of
from birthtiming.histories.table import BORN_YEAR, Histories
from birthtiming.histories.validation.parse_cells import show
from birthtiming.histories.validation.spelling import one_spelling

Filter = Mapping[str, Any]


def plain(value: object) -> str:
    """The form in which codes are compared: 1, 1.0 and " 1" are alike, and so are "Urban" and "urban"."""
    return one_spelling(show(int(value) if isinstance(value, bool | np.bool_) else value)).strip().lower()


def satisfies(column: pd.Series, condition: Any) -> np.ndarray:
    """`condition` is a value, a list of values, or any of `min`, `max`, `not`, `present` and `starts_with`."""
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
    """Who satisfies every condition. A column that the table lacks is empty for everyone."""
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
    """With a reason, the other women are counted."""
    chosen = histories.subset(members(histories, where), reason)
    return chosen if chosen is histories else with_own_factor(chosen, list(where), histories)
