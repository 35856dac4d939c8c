"""Finding the totals or means that someone added below a table."""

import re

import numpy as np
import pandas as pd

_LABEL = re.compile(
    r"(grand |sub-? ?)?(tota(l|ls|le|les|ux|is)|sum|suma|soma|somme|summe|gesamt\w*|insgesamt"
    r"|mean|average|moyenne|m[eé]dia|promedio|mittelwert)( g[eé]n[eé]ral| geral)?:?",
    re.IGNORECASE,
)
_MOST_ROWS = 3
_FEWEST_SUMMED = 5


def rows_of_totals(frame: pd.DataFrame) -> list[int]:
    """The last rows, as far up as each is labelled as a total or holds the sums of two columns."""
    count = 0
    while count < min(_MOST_ROWS, len(frame) - 2) and _is_total(frame.iloc[: len(frame) - count]):
        count += 1
    return frame.index[len(frame) - count :].tolist()


def _is_total(frame: pd.DataFrame) -> bool:
    sums = 0
    for _, column in frame.items():
        last, above = column.iloc[-1], column.iloc[:-1]
        if isinstance(last, str) and _LABEL.fullmatch(last) and not (above == last).any():
            return True
        if column.dtype.kind in "iuf" and len(above) >= _FEWEST_SUMMED and pd.notna(last) and last > above.max():
            sums += bool(np.isclose(last, above.sum(), rtol=1e-6))
    return sums >= 2
