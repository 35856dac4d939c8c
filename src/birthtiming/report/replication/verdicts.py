"""The rule that says whether a printed value agrees with ours."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.report.columns import Column

CRITICAL = 1.96  # The normal distribution's two-sided 5% critical value.


class ErrorComponents(NamedTuple):
    """The independent components of the standard error of ours minus published, by cell."""

    ours: pd.Series
    theirs: pd.Series
    rounding: pd.Series


def decompose_error(cells: pd.DataFrame, evidence: str) -> ErrorComponents:
    """Split the standard error of each difference into our sampling error, the paper's, and the paper's rounding.

    A rounding error is uniform, with a standard deviation of unit / sqrt(12). A simulated survey is drawn from the
    printed value, which is then the truth and has no sampling error.
    """
    values = cells.reindex(columns=[column for column in Column if column.value_type == "numbers"]).astype(float)
    exact = evidence == "simulated" or Column.PUBLISHED_ERROR not in cells
    return ErrorComponents(
        # A share of 0 or 1 has an interval and no standard error. Its interval's width stands for 1.96 errors.
        ours=values[Column.STD_ERROR].fillna((values[Column.HIGH] - values[Column.LOW]) / CRITICAL),
        theirs=pd.Series(0.0, cells.index) if exact else values[Column.PUBLISHED_ERROR],
        rounding=values[Column.ROUNDING].fillna(0) / np.sqrt(12),
    )


def add_verdicts(cells: pd.DataFrame, evidence: str) -> pd.DataFrame:
    """Add the standard error of ours minus published, and a verdict for the cells that are `scored`.

    A cell agrees if its difference is within 1.96 of those standard errors. An extension gets no verdicts.
    """
    if Column.PUBLISHED not in cells:
        return cells
    parts = decompose_error(cells, evidence)
    error = (parts.ours**2 + parts.theirs**2 + parts.rounding**2) ** 0.5
    difference = (cells[Column.OURS].astype(float) - cells[Column.PUBLISHED].astype(float)).abs()
    scored = cells[Column.SCORED].isin([True]) if Column.SCORED in cells and evidence != "extension" else False
    verdict = np.where(
        scored & (difference + error).notna(), np.where(difference <= CRITICAL * error, "agrees", "differs"), ""
    )
    return cells.drop(columns=Column.SCORED, errors="ignore").assign(
        difference_error=error.where(difference.notna()), verdict=verdict
    )
