"""What to call a group of women, in a figure or a sentence."""

import re
from collections.abc import Iterable
from typing import Any

from birthtiming.histories.table import SURVEY
from birthtiming.histories.validation.parse_cells import show

# What a 0 stands for in the built-in recipes' columns of 0 and 1.
_OPPOSITES = {"urban": "rural", "foreign_born": "native born"}
_SAY_NOTHING_ALONE = ("yes", "no", "y", "n", "true", "false", "none")
_ORDERING = re.compile(r"^\d_(?=\D)")  # As in 1_primary, where the digit only keeps the order.


def group_names(column: str, values: Iterable[Any]) -> dict[Any, str]:
    """A name for each of a column's values. A label stands alone, and a number follows the column's name."""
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
