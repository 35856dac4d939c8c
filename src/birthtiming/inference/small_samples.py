"""Flags for samples that are too small, or too unequally weighted, for intervals and tests to be reliable.

docs/accuracy.md has the evidence for the thresholds. `what` names the units in a message, such as "women".
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.histories.validation.parse_cells import to_text

MIN_WOMEN = 25  # A curve or an indicator of fewer is flagged, as DHS leaves out a figure that rests on fewer.
MIN_PER_CATEGORY = 40
MIN_EVENTS_FOR_NORMAL = 10  # Births behind a rate; or women with the birth, and without it, behind a share.
_EXTREME_SHARE, _EXTREME_RATIO = 0.02, 50  # Of all the weight, and to the median weight.


@dataclass(frozen=True, eq=False)
class CoefficientFlag:
    """A flag that applies to only some of a fit's coefficients."""

    flag: Flag
    affected: np.ndarray  # (n_coefficients,), boolean.


def kish_effective_size(weight: np.ndarray) -> float:
    """Compute Kish's effective sample size, (sum w)^2 / sum w^2."""
    return float(weight.sum() ** 2 / (weight @ weight)) if weight.any() else 0.0


def flag_small_sample(weight: np.ndarray, minimum: int, what: str) -> list[Flag]:
    """Flag a sample whose effective size is under `minimum`. `weight` has an element for each unit."""
    if (count := kish_effective_size(weight)) >= minimum:
        return []
    return [Flag(Reason.FEW_WOMEN, f"too few {what} for reliable errors: {_describe_shortfall(count, minimum)}")]


def _describe_shortfall(count: float, minimum: int) -> str:
    return f"an effective count of {int(count)}, where {minimum} are needed"


def flag_unequal_weights(count: float, effective: float, minimum: int, what: str = "women") -> list[Flag]:
    """Flag a sample whose unweighted `count` reaches `minimum`, but whose `effective` size is under half of that.

    This is for thresholds that are set in unweighted cases, and so already allow for weights that cost half the sample.
    """
    if count < minimum or effective >= minimum / 2:
        return []
    text = f"the weights are so unequal that {count:,.0f} {what} count as {effective:.0f}, under {minimum / 2:g}"
    return [Flag(Reason.UNEQUAL_WEIGHTS, text)]


def describe_extreme_weight(weight: np.ndarray) -> list[str]:
    """Return a warning if the largest weight looks mistyped or unscaled."""
    share = weight.max(initial=0) / (weight.sum() or 1)
    if share < _EXTREME_SHARE or weight.max() < _EXTREME_RATIO * np.median(weight):
        return []
    times = weight.max() / np.median(weight)
    found = f"one woman holds {share:.0%} of all the weight, {times:,.0f} times the median"
    return [f"{found}, so the estimates lean heavily on her. Check her weight"]


def flag_small_categories(
    covariates: pd.DataFrame, row: np.ndarray, weight: np.ndarray, categorical: Container[str], what: str
) -> Iterator[tuple[Flag, np.ndarray]]:
    """Yield a flag for each category with too small an effective size, and a mask of its rows in `covariates`.

    A numeric column with two values counts as categorical. `row` and `weight` have an element for each unit: its row of
    `covariates`, and its weight.
    """
    sums, squares = (np.bincount(row, each, len(covariates)) for each in (weight, weight**2))
    for name, column in covariates.items():
        if name not in categorical and len(np.unique(column.iloc[:100].to_numpy())) > 2:
            continue  # Counting the values of a continuous covariate would take longer than the fit.
        codes, values = pd.factorize(column)
        if name in categorical or len(values) == 2:
            counts = (np.bincount(codes + 1, sums) ** 2 / np.maximum(np.bincount(codes + 1, squares), 1e-300))[1:]
            for at in sorted(np.flatnonzero(counts < MIN_PER_CATEGORY).tolist(), key=lambda at: to_text(values[at])):
                short = f"'{to_text(values[at])}' has {_describe_shortfall(counts[at], MIN_PER_CATEGORY)}"
                text = f"too few {what} in a category of {name} for reliable errors: {short}"
                yield Flag(Reason.FEW_WOMEN, text), codes == at


def find_dependent_terms(matrix: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Find the columns of a design matrix whose coefficients cannot be estimated without the rows in the mask `rows`.

    For a small category, that is its own effect. If it is the reference category, it is the intercept and every effect
    of its covariate. The result is a boolean mask, of shape (n_columns,).
    """
    scaled = matrix / np.maximum(np.abs(matrix).max(axis=0, initial=0), 1e-300)
    triangle = np.asarray(np.linalg.qr(scaled, mode="r"))
    rest = np.linalg.solve(triangle.T, scaled[~rows].T)  # In columns that are orthonormal over all the rows.
    eigenvalues, directions = np.linalg.eigh(rest @ rest.T)
    lost = np.abs(np.linalg.solve(triangle, directions[:, eigenvalues < 1e-9]))
    return (lost > 1e-6 * lost.max(axis=0, initial=0)).any(axis=1)
