"""Unicode normalisation of labels, so that those which are the same text are one category."""

import re
import unicodedata

import pandas as pd

from birthtiming.histories.table import is_child_column, is_date
from birthtiming.histories.validation.parse_cells import assign_columns

_NON_BREAKING = re.compile("[\u00a0\u2007\u202f]")


def normalise_label(label: str) -> str:
    """Put a label in Unicode's composed form (NFC). A non-breaking space becomes a plain one, or none at either end."""
    spaced, found = _NON_BREAKING.subn(" ", unicodedata.normalize("NFC", label))
    return spaced.strip() if found else spaced


def normalise_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """Normalise the labels in every column of text but `id`, the dates and the children's columns.

    It does so even if the table has only one form of a label, since it may be pooled with one that has the other.
    """
    changed = {}
    for name, kind in zip(frame.columns, frame.dtypes, strict=True):
        is_label = kind.kind in "OU" and name != "id" and not (is_date(name) or is_child_column(name))
        if is_label and (respelled := _find_respellings(frame[name])):
            column = frame[name].astype(object)
            column = column.mask(column.isin(list(respelled)), column.map(respelled))
            if isinstance(kind, pd.CategoricalDtype):
                categories = pd.Index([respelled.get(label, label) for label in kind.categories])
                kind = pd.CategoricalDtype(categories.dropna().unique(), kind.ordered)
            changed[name] = column.astype(kind)
    return assign_columns(frame, changed) if changed else frame


def _find_respellings(column: pd.Series) -> dict[str, str | None]:
    """Map each label that changes to its new form. One of nothing but spaces becomes an empty cell."""
    if isinstance(column.dtype, pd.StringDtype) and column.dtype.storage == "pyarrow":  # Far quicker than `unique`.
        column = column[~column.str.isascii().to_numpy(dtype=bool, na_value=True)]
    try:
        labels = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column.unique()
    except TypeError:  # Its cells are lists, which is refused if a fit uses it.
        return {}
    spellings = {label: normalise_label(label) for label in labels if isinstance(label, str) and not label.isascii()}
    return {label: spelling or None for label, spelling in spellings.items() if spelling != label}
