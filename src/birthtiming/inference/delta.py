"""Standard errors of functions of the estimates, by the delta method."""

from collections.abc import Callable

import numpy as np

from birthtiming.inference.design import standard_errors
from birthtiming.inference.parallel import run_all

Z95 = 1.959963984540054


def jacobian(
    function: Callable[[np.ndarray], np.ndarray], point: np.ndarray, covariance: np.ndarray, threads: int = 1
) -> np.ndarray:
    """Outputs by parameters, by forward differences. A parameter with no standard error is held fixed."""
    base = np.ravel(function(point))
    steps = np.minimum(1e-4 * np.nan_to_num(standard_errors(covariance)), 1e-5 * (1 + np.abs(point)))

    def slope(at: int) -> np.ndarray:
        if not steps[at]:
            return np.zeros(len(base))
        moved = point.copy()
        moved[at] += steps[at]
        return (np.ravel(function(moved)) - base) / steps[at]

    return np.column_stack(run_all(slope, range(len(point)), threads))


def propagate(slopes: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Standard errors of the outputs; all missing if the estimates have none."""
    if not (np.diag(covariance) > 0).any():
        return np.full(len(slopes), np.nan)
    return np.sqrt(np.maximum(((slopes @ np.nan_to_num(covariance)) * slopes).sum(axis=1), 0))


def delta(
    function: Callable[[np.ndarray], np.ndarray], point: np.ndarray, covariance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The function's values and their standard errors, in its own shape."""
    values = np.asarray(function(point))
    return values, propagate(jacobian(function, point, covariance), covariance).reshape(values.shape)
