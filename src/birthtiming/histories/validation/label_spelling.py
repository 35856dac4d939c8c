"""One spelling for labels that are the same text, though their characters differ."""

import re
import unicodedata

import pandas as pd

from birthtiming.histories.table import is_date
from birthtiming.histories.validation.parse_cells import assigned

_NON_BREAKING = re.compile("[\u00a0\u2007\u202f]")


def one_spelling(label: str) -> str:
    """Unicode's composed form (NFC). A non-breaking space is a plain one, and at either end it is none."""
    spaced, found = _NON_BREAKING.subn(" ", unicodedata.normalize("NFC", label))
    return spaced.strip() if found else spaced


def with_one_spelling(frame: pd.DataFrame) -> pd.DataFrame:
    """Whether or not the table has both forms of a label, since it may be pooled with one that has the other."""
    changed = {}
    for name, kind in zip(frame.columns, frame.dtypes, strict=True):
        if kind.kind in "OU" and name != "id" and not is_date(name) and (respelled := _respelled(frame[name])):
            column = frame[name].astype(object)
            column = column.mask(column.isin(list(respelled)), column.map(respelled))
            if isinstance(kind, pd.CategoricalDtype):
                categories = pd.Index([respelled.get(label, label) for label in kind.categories])
                kind = pd.CategoricalDtype(categories.dropna().unique(), kind.ordered)
            changed[name] = column.astype(kind)
    return assigned(frame, changed) if changed else frame


def _respelled(column: pd.Series) -> dict[str, str | None]:
    """The labels that change. One of nothing but spaces is an empty cell."""
    if isinstance(column.dtype, pd.StringDtype) and column.dtype.storage == "pyarrow":  # Far quicker than `unique`.
        column = column[~column.str.isascii().to_numpy(dtype=bool, na_value=True)]
    try:
        labels = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column.unique()
    except TypeError:  # Its cells are lists, which is refused if a fit uses it.
        return {}
    spellings = {label: one_spelling(label) for label in labels if isinstance(label, str) and not label.isascii()}
    return {label: spelling or None for label, spelling in spellings.items() if spelling != label}
