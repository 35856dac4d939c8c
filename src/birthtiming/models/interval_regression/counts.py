"""From split spells to the counts and terms of their regression, with its controls for age and order."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.inference.mle.formulas import find_distinct_rows
from birthtiming.models.interval_regression.birth_intervals import SEXES
from birthtiming.models.interval_regression.options import (
    AGE_AT_START,
    CHILD_DEAD,
    CHILD_SEX,
    DURATION,
    ORDER,
    SpellOptions,
)
from birthtiming.models.interval_regression.split import SpellSample
from birthtiming.models.poisson_regression.likelihood import Counts
from birthtiming.models.poisson_regression.terms import PERIOD, Baseline, label_periods

BASELINE = Baseline(DURATION, "month")


@dataclass(frozen=True)
class Classes:
    """The classes of a control, of which the first is the reference."""

    labels: tuple[str, ...]
    starts: tuple[int, ...]  # Where each but the first begins.

    def locate(self, values: np.ndarray | float) -> np.ndarray:
        """Find the position of each number's class."""
        return np.searchsorted(self.starts, values, side="right")

    def classify(self, value: Any) -> str:
        """Return the class of a number that a user gives to predict at. A class stays as it is."""
        if value in self.labels:
            return str(value)
        return self.labels[int(self.locate(arguments.check_number(f"data, unless one of {self.labels}", value, 2, 60)))]


CONTROLS = {
    AGE_AT_START: Classes(("under 20", "20-24", "25-29", "30-34", "35+"), (20, 25, 30, 35)),
    ORDER: Classes(("2", "3", "4", "5", "6+"), (3, 4, 5, 6)),
}


def count_spells(spells: SpellSample) -> Counts:
    """Split the intervals into rows, and find the cell of each."""
    options, intervals, histories = spells.options, spells.intervals, spells.sample.histories
    if not intervals.closed.any():
        raise spells.sample.make_error(
            f"no birth ends any of the {options.describe()}", "Choose a wider group of women, or a longer period"
        )
    rows = spells.split(at_deaths=CHILD_DEAD in options.variables)
    assert rows.piece is not None
    # Each class is a position among its labels: first those that hold for a whole interval, and then for one row.
    of_interval = {
        AGE_AT_START: CONTROLS[AGE_AT_START].locate(intervals.compute_start_ages(histories)),
        ORDER: CONTROLS[ORDER].locate(intervals.order),
    }
    if CHILD_SEX in options.variables:
        of_interval[CHILD_SEX] = intervals.find_sexes(histories).astype(np.intp)
    of_row = {DURATION: rows.piece}
    if CHILD_DEAD in options.variables:
        of_row[CHILD_DEAD] = rows.child_dead.astype(np.intp)
    if options.each is not None:
        of_row[PERIOD] = spells.locate_periods(rows)
    kind, _ = find_distinct_rows(list(of_interval.values()), len(intervals.woman))
    cell, example = find_distinct_rows([rows.pattern, kind[rows.interval], *of_row.values()], len(rows.interval))

    codes = {name: values[rows.interval[example]] for name, values in of_interval.items()}
    codes |= {name: values[example] for name, values in of_row.items()}
    cells = rows.covariates.take(rows.pattern[example]).reset_index(drop=True)
    cells = cells.assign(**{name: _label_classes(name, values, options) for name, values in codes.items()})
    position = (np.cumsum(spells.sample.keep) - 1)[intervals.woman]
    return Counts(spells.design, cells, position[rows.interval], cell, rows.births, rows.exposure)


def _label_classes(name: str, codes: np.ndarray, options: SpellOptions) -> "np.ndarray | pd.Categorical[str]":
    if name == PERIOD:
        return label_periods(options.periods, codes)
    labels = {DURATION: options.piece_labels, CHILD_SEX: SEXES} | {key: each.labels for key, each in CONTROLS.items()}
    return pd.Categorical.from_codes(codes, pd.Index(labels[name])) if name in labels else codes
