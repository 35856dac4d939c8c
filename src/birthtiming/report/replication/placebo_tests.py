"""Placebo tests and joint tests of the agreement between our values and a paper's printed ones.

Agreement says little where the tolerance is wide, so it is set beside the agreement that a placebo reaches. The cells
of one curve or fit are correlated, so each curve or fit also gets one joint test.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.hypothesis_tests import rao_scott_test
from birthtiming.report.columns import Column
from birthtiming.report.replication.verdicts import CRITICAL, decompose_error

_MIN_STD_ERROR = 1e-12  # A population's share of zero has no error to divide by.


@dataclass(frozen=True)
class Correlations:
    """The correlation matrices, each (n_cells, n_cells), of the errors of one curve or fit.

    `ours` is that of our sampling errors, `theirs` of the paper's, and `rounding` of the paper's rounding errors.
    """

    ours: np.ndarray
    theirs: np.ndarray
    df: float = np.inf  # Our design's degrees of freedom.
    rounding: np.ndarray | None = None  # By default each printed value is rounded alone.


@dataclass(frozen=True)
class Scoring:
    """How a table's cells relate to one another, for the placebo and the joint tests.

    `measure`, `among` and `curve` name key columns of the table.
    """

    measure: Sequence[str] = ()  # Cells that differ in these have different units, and are never averaged.
    among: str = ""  # The placebo shuffles the printed values over this. Without it, the placebo is the best constant.
    curve: Sequence[str] = ()  # Together these name one curve or fit,
    correlations: Callable[[pd.DataFrame], Correlations] | None = None  # and this takes its cells.
    words: Mapping[str, str] = field(default_factory=dict)  # Labels for `among` and the values of `measure`.

    def get_label(self, name: str) -> str:
        """Get the label of a key, or of a value of `measure`."""
        return self.words.get(name, name.replace("_", " "))


@dataclass(frozen=True)
class PlaceboAgreement:
    """For the cells of one measure: how many agree with the paper, and how many a placebo would."""

    measure: str
    cells: int
    agree: int
    placebo: str
    placebo_agree: float
    median_tolerance: float
    mean_absolute_difference: float


@dataclass(frozen=True)
class JointTest:
    """A test of the hypothesis that our curve or fit and the paper's differ only by chance."""

    curve: str
    cells: int
    agree: int
    statistic: float
    p_value: float


def to_correlation(covariance: np.ndarray) -> np.ndarray:
    """Convert a covariance matrix to correlations. A value with no variance is taken as independent of the others."""
    errors = np.sqrt(np.nan_to_num(np.diag(covariance)).clip(0))
    scale = np.outer(errors, errors)
    return np.divide(np.nan_to_num(covariance), scale, out=np.eye(len(errors)), where=scale > 0)


def _group_cells(cells: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[tuple[str, ...], pd.DataFrame]]:
    if not keys:
        yield (), cells
        return
    for values, group in cells.groupby(list(keys), sort=False, dropna=False):
        yield tuple(map(to_text, values)), group


def _select_scored(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[cells[Column.VERDICT] != ""] if Column.VERDICT in cells else cells.iloc[:0]


def run_placebo_tests(cells: pd.DataFrame, keys: Sequence[str], scoring: Scoring) -> list[PlaceboAgreement]:
    """For each measure, count the cells that agree with the paper, and those that a placebo would.

    The placebo shuffles the printed values over `scoring.among`, or else is the best constant. `cells` must come from
    `add_verdicts`, and `keys` are the table's key columns.
    """
    found = []
    for values, measure_cells in _group_cells(cells, scoring.measure):
        scored = _select_scored(measure_cells)
        if scored.empty:
            continue
        measure = ", ".join(map(scoring.get_label, values))
        if scoring.among:
            placebo = f"shuffled among {scoring.get_label(scoring.among)}s"
            agree = _score_shuffled_placebo(measure_cells, [key for key in keys if key != scoring.among])
        else:
            placebo, agree = "the best constant", _score_constant_placebo(scored)
        found.append(
            PlaceboAgreement(
                measure=measure,
                cells=len(scored),
                agree=int((scored[Column.VERDICT] == "agrees").sum()),
                placebo=placebo,
                placebo_agree=agree,
                median_tolerance=float(np.median(_compute_tolerances(scored))),
                mean_absolute_difference=float((scored[Column.OURS] - scored[Column.PUBLISHED]).abs().mean()),
            )
        )
    return found


def _compute_tolerances(cells: pd.DataFrame) -> np.ndarray:
    return CRITICAL * cells[Column.DIFFERENCE_ERROR].to_numpy(float)


def _score_shuffled_placebo(cells: pd.DataFrame, fixed_keys: Sequence[str]) -> float:
    """Compute the number of cells expected to agree, if each drew another's printed value.

    A cell draws from the others with the same `fixed_keys`. If there are none, it keeps its own.
    """
    agree = 0.0
    for _, alike in _group_cells(cells[cells[Column.PUBLISHED].notna()], fixed_keys):
        printed, ours = (alike[name].to_numpy(float) for name in (Column.PUBLISHED, Column.OURS))
        within = np.abs(ours[:, None] - printed) <= _compute_tolerances(alike)[:, None]
        others = ~np.eye(len(alike), dtype=bool) | (len(alike) == 1)
        chance = (within & others).sum(axis=1) / others.sum(axis=1)
        agree += chance[(alike[Column.VERDICT] != "").to_numpy()].sum()
    return float(agree)


def _score_constant_placebo(cells: pd.DataFrame) -> float:
    """Count the most cells that any one number agrees with. The maximum is reached at some cell's lower limit."""
    ours, tolerance = cells[Column.OURS].to_numpy(float), _compute_tolerances(cells)
    low, high = ours - tolerance, ours + tolerance
    return float(((low[:, None] >= low) & (low[:, None] <= high)).sum(axis=1).max())


def run_joint_tests(cells: pd.DataFrame, scoring: Scoring, evidence: str) -> list[JointTest]:
    """Test each curve or fit as a whole against the paper's.

    The statistic is the sum of the cells' squared standardised differences, with Rao and Scott's correction for their
    correlations. Unlike a Wald test it inverts no matrix, so it serves where the cells outnumber the coefficients
    behind them.
    """
    scored, found = _select_scored(cells), []
    if scoring.correlations is None or scored.empty:
        return []
    for values, curve in _group_cells(scored, scoring.curve):
        correlations = scoring.correlations(curve)
        std_errors = curve[Column.DIFFERENCE_ERROR].to_numpy(float)
        differences = (curve[Column.OURS] - curve[Column.PUBLISHED]).to_numpy(float)
        z_scores = differences / np.maximum(std_errors, _MIN_STD_ERROR)
        effects = _correlate_differences(curve, correlations, evidence)
        test = rao_scott_test(float(z_scores @ z_scores), len(curve), effects, correlations.df)
        name = "; ".join(f"{key}={value}" for key, value in zip(scoring.curve, values, strict=True))
        agree = int((curve[Column.VERDICT] == "agrees").sum())
        found.append(JointTest(name, len(curve), agree, test.statistic, test.p_value))
    return found


def _correlate_differences(curve: pd.DataFrame, correlations: Correlations, evidence: str) -> np.ndarray:
    ours, theirs, rounding = (part.to_numpy() for part in decompose_error(curve, evidence))
    of_rounding = np.eye(len(curve)) if correlations.rounding is None else correlations.rounding
    return to_correlation(
        np.outer(ours, ours) * correlations.ours
        + np.outer(theirs, theirs) * correlations.theirs
        + np.outer(rounding, rounding) * of_rounding
    )
