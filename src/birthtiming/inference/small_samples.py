"""When too few women stand behind a fit for its intervals and tests to hold. docs/accuracy.md has the evidence."""

from collections.abc import Container, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.histories.validation.parse_cells import show

FEWEST_WOMEN = 25  # A curve or an indicator of fewer is flagged, as DHS leaves out a figure that rests on fewer.
FEWEST_IN_A_CATEGORY = 40
ENOUGH_FOR_A_NORMAL_CURVE = 10  # Births behind a rate; or women with the birth, and without it, behind a share.
_OUTSIZE_SHARE, _OUTSIZE_RATIO = 0.02, 50  # Of all the weight, and to the median weight.


@dataclass(frozen=True, eq=False)
class Doubt:
    flag: Flag
    touches: np.ndarray  # By coefficient.


def effective_count(weight: np.ndarray) -> float:
    """Kish's: how many women of equal weight would tell as much."""
    return float(weight.sum() ** 2 / (weight @ weight)) if len(weight) else 0.0


def too_few(weight: np.ndarray, fewest: int, what: str) -> list[Flag]:
    """`weight` has an element for each of `what`."""
    if (count := effective_count(weight)) >= fewest:
        return []
    return [Flag(Reason.FEW_WOMEN, f"too few {what} for reliable errors: {_short_of(count, fewest)}")]


def _short_of(count: float, fewest: int) -> str:
    return f"an effective {int(count)}, where {fewest} are needed"


def too_unequal(count: float, effective: float, fewest: int, what: str = "women") -> list[Flag]:
    """For a limit that is set in unweighted cases, and so allows for weights that lose up to half of the sample."""
    if count < fewest or effective >= fewest / 2:
        return []
    text = f"the weights are so unequal that its {count:,.0f} {what} count as {effective:.0f}, under {fewest / 2:g}"
    return [Flag(Reason.UNEQUAL_WEIGHTS, text)]


def outsize_weights(weight: np.ndarray) -> list[str]:
    """A warning, where a weight looks mistyped or unscaled."""
    share = weight.max(initial=0) / (weight.sum() or 1)
    if share < _OUTSIZE_SHARE or weight.max() < _OUTSIZE_RATIO * np.median(weight):
        return []
    times = weight.max() / np.median(weight)
    return [f"one woman holds {share:.0%} of all the weight, {times:,.0f} times the median. Check her weight"]


def too_few_in_categories(
    covariates: pd.DataFrame, row: np.ndarray, weight: np.ndarray, categorical: Container[str], what: str
) -> Iterator[tuple[Flag, np.ndarray]]:
    """Each with the rows of `covariates` that are in it. A number that takes two values is categories too.

    `row` and `weight` have an element for each of `what`.
    """
    sums, squares = (np.bincount(row, each, len(covariates)) for each in (weight, weight**2))
    for name, column in covariates.items():
        if name not in categorical and len(np.unique(column.iloc[:100].to_numpy())) > 2:
            continue  # Counting the values of a continuous covariate would take longer than the fit.
        codes, values = pd.factorize(column)
        if name in categorical or len(values) == 2:
            counts = (np.bincount(codes + 1, sums) ** 2 / np.maximum(np.bincount(codes + 1, squares), 1e-300))[1:]
            for at in sorted(np.flatnonzero(counts < FEWEST_IN_A_CATEGORY).tolist(), key=lambda at: show(values[at])):
                short = f"'{show(values[at])}' has {_short_of(counts[at], FEWEST_IN_A_CATEGORY)}"
                text = f"too few {what} in a category of {name} for reliable errors: {short}"
                yield Flag(Reason.FEW_WOMEN, text), codes == at


def resting_on(matrix: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """By column of a design matrix: whether its coefficient could not be estimated without these rows.

    That is a small category's own effect. If the category is the reference, it is the intercept and every effect of
    its column.
    """
    scaled = matrix / np.maximum(np.abs(matrix).max(axis=0, initial=0), 1e-300)
    triangle = np.asarray(np.linalg.qr(scaled, mode="r"))
    rest = np.linalg.solve(triangle.T, scaled[~rows].T)  # In columns that are orthonormal over all the rows.
    left, directions = np.linalg.eigh(rest @ rest.T)
    lost = np.abs(np.linalg.solve(triangle, directions[:, left < 1e-9]))
    return (lost > 1e-6 * lost.max(axis=0, initial=0)).any(axis=1)
