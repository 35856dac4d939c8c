"""The numerical Jacobian for the delta method, and the Monte Carlo error of simulated estimates.

By the delta method, g(estimate) has the covariance J V J', where J is the Jacobian of g and V is the estimate's own.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from birthtiming.inference.parallel import run_tasks
from birthtiming.inference.variance.linearisation import standard_errors

_STEP = 1e-4  # Of the forward differences, in standard errors.
_MIN_PIVOT = 1e-14  # A smaller Cholesky pivot means that the later coefficients determine this one.
# A standard error under this share of its estimate is rounding, and too small a step to move it.
_MIN_RELATIVE_ERROR = 1e-10


def jacobian(
    function: Callable[[np.ndarray], np.ndarray], point: np.ndarray, covariance: np.ndarray, threads: int = 1
) -> np.ndarray:
    """Compute the Jacobian of `function` at `point` by forward differences, of shape (n_outputs, n_parameters).

    A parameter with no standard error is held fixed, and its column is zero. The steps follow the columns of a Cholesky
    factor of `covariance`. Steps in one coefficient at a time would lose their digits where coefficients nearly cancel,
    as an intercept does with the slope of a calendar year.
    """
    base, std_errors = np.ravel(function(point)), np.nan_to_num(standard_errors(covariance))
    free = np.flatnonzero(std_errors > _MIN_RELATIVE_ERROR * np.abs(np.nan_to_num(point)))
    correlation = np.nan_to_num(covariance[np.ix_(free, free)]) / np.outer(std_errors[free], std_errors[free])
    moved = np.tile(point.astype(float), (len(free), 1))
    moved[:, free] += _STEP * _upper_cholesky(correlation).T * std_errors[free]
    derivatives = np.zeros((len(base), len(point)))
    if len(free):
        changes = np.array(run_tasks(lambda at: np.ravel(function(at)) - base, list(moved), threads))
        steps = (moved - point)[:, free] / std_errors[free]
        derivatives[:, free] = (np.linalg.inv(steps) @ changes).T / std_errors[free]
    return derivatives


def _upper_cholesky(correlation: np.ndarray) -> np.ndarray:
    """Compute the upper triangular U with U U' = `correlation`.

    A coefficient that the later ones determine gets a unit column, so that it has a step and U can be inverted.
    """
    rest, root = correlation.copy(), np.zeros(correlation.shape)
    for at in reversed(range(len(rest))):
        if rest[at, at] > _MIN_PIVOT:
            root[: at + 1, at] = np.clip(rest[: at + 1, at] / np.sqrt(rest[at, at]), -1, 1)
            rest -= np.outer(root[:, at], root[:, at])
        else:
            root[at, at] = 1
    return root


def monte_carlo_error(batches: ArrayLike) -> np.ndarray:
    """Compute the standard error of the mean over batches of simulated draws, which lie along the first axis.

    Identical batches give exactly 0.
    """
    values = np.asarray(batches)
    return (values - values[0]).std(axis=0, ddof=1) / np.sqrt(len(values))
