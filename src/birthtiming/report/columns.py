"""The columns that an exhibit's cells may have. Any other is refused, as a misspelt one would change a verdict."""

from collections.abc import Sequence
from enum import StrEnum

import pandas as pd

from birthtiming.errors import suggest

DOUBTFUL, FEW_WOMEN = "!", "~"  # The marks that may follow a value.


class Column(StrEnum):
    """A column of an exhibit's cells. Its value is its name in lower case, and any cell may lack it."""

    OURS = "ours"  # Our value.
    STD_ERROR = "std_error"  # Its standard error.
    LOW = "low"  # The lower end of its interval,
    HIGH = "high"  # and the upper.
    MONTE_CARLO_ERROR = "monte_carlo_error"  # The noise of a value that comes from simulated lives.
    PUBLISHED = "published"  # The paper's value.
    PUBLISHED_ERROR = "published_error"  # Its standard error.
    ROUNDING = "rounding"  # The unit of its last printed digit.
    SCORED = "scored"  # Whether the two values are comparable, so that the cell gets a verdict.
    DIGITS = "digits"  # The decimals to show, in place of the table's.
    MARK = "mark"  # Shown after our value, such as DOUBTFUL.
    NOTE = "note"  # Why it is marked.
    COMPLETE = "complete"  # Whether the data cover all that the value describes. A chart dots the rest.
    # The scorecard adds these two.
    DIFFERENCE_ERROR = "difference_error"  # The standard error of ours minus published.
    VERDICT = "verdict"  # "agrees", "differs" or "".

    @property
    def value_type(self) -> str:
        """The type of the column's values, in the words of an error message."""
        if self in (Column.SCORED, Column.COMPLETE):
            return "true or false"
        return "text" if self in (Column.MARK, Column.NOTE, Column.VERDICT) else "numbers"


# In the words of pandas' infer_dtype, which sees through the object columns that a merge leaves.
_TYPES = {"numbers": ("floating", "integer", "mixed-integer-float"), "text": ("string",), "true or false": ("boolean",)}


def check_columns(cells: pd.DataFrame, keys: Sequence[str], extras: Sequence[str]) -> None:
    """Raise ValueError if a column is repeated, unknown, absent or of the wrong type."""
    if cells.columns.has_duplicates:
        raise ValueError(f"The cells have the column '{cells.columns[cells.columns.duplicated()][0]}' twice.")
    allowed = [*keys, *(column.value for column in Column), *extras]
    if unknown := [str(name) for name in cells if name not in allowed]:
        raise ValueError(
            f"The cells' column '{unknown[0]}' is no key, no known column and none of the table's extras. "
            f"{suggest(unknown[0], allowed)}"
        )
    if cells.empty:  # It becomes an exhibit that is not made.
        return
    if absent := [name for name in (*keys, Column.OURS) if name not in cells]:
        raise ValueError(f"The cells lack the column '{absent[0]}'.")
    if wrong := [column for column in Column if column in cells and not _has_its_type(column, cells[column].dropna())]:
        raise ValueError(f"The cells' column '{wrong[0]}' must hold {wrong[0].value_type}.")


def _has_its_type(column: Column, values: pd.Series) -> bool:
    return values.empty or pd.api.types.infer_dtype(values) in _TYPES[column.value_type]


def check_unique_keys(cells: pd.DataFrame, keys: Sequence[str]) -> None:
    """Raise ValueError if two cells have the same keys: the layout would show one, and the scorecard count both."""
    if len(set(keys)) < len(keys):
        raise ValueError(f"A key is named twice among {', '.join(keys)}.")
    if len(cells) and (repeated := cells.duplicated(list(keys))).any():
        place = ", ".join(f"{key}={value}" for key, value in cells.loc[repeated, list(keys)].iloc[0].items())
        raise ValueError(f"More than one cell has {place}.")
