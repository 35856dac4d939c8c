"""The one optimiser: Newton's method with a line search.

SciPy's minimisers stop on the size of the gradient, which depends on units, and cannot tell a maximum from
a parameter that runs to infinity. This one stops on the gain still to be had, and reports such parameters.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

# Value, gradient and Hessian. The value is -inf outside the domain.
Objective = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]

# On the scale of a log likelihood, a predicted gain g puts the estimate within sqrt(2 g) standard errors.
_CONVERGED_GAIN = 1e-10
_GAIN_AT_A_KINK = 5e-3
_FLAT = 1e-11
# A standard error over 100. The models' working parameters are years, shares or logarithms, whatever the data's units.
_NO_CURVATURE = 1e-4


@dataclass(frozen=True)
class Optimum:
    point: np.ndarray
    value: float
    hessian: np.ndarray
    converged: bool
    free: np.ndarray
    stalled: bool = False  # No step gains, though the gradient is not nil: the mark of a kink.

    @cached_property
    def flat(self) -> np.ndarray:
        """As columns, the directions along which the likelihood no longer changes."""
        if not self.converged:
            return np.zeros((len(self.point), 0))
        curvature, directions = np.linalg.eigh(-self.hessian[np.ix_(self.free, self.free)])
        return np.eye(len(self.point))[:, self.free] @ directions[:, np.abs(curvature) < _NO_CURVATURE]

    @property
    def runaway(self) -> np.ndarray:
        """The parameters that could still move though the likelihood does not."""
        return np.linalg.norm(self.flat, axis=1) > 1e-3


def maximise(
    objective: Objective,
    start: np.ndarray,
    free: np.ndarray | None = None,
    longest_step: np.ndarray | float = np.inf,
    max_iterations: int = 200,
) -> Optimum:
    point = np.array(start, dtype=float)
    free = np.ones(len(point), dtype=bool) if free is None else free
    block = np.ix_(free, free)
    value, gradient, hessian = objective(point)
    converged, stalled, iteration = False, False, 0
    while _usable(value, hessian) and iteration < max_iterations:
        iteration += 1
        step = np.zeros(len(point))
        step[free] = newton_step(gradient[free], hessian[block])
        gain = float(gradient @ step) / 2
        if gain < _CONVERGED_GAIN:
            converged = True
            break
        length = 1 / max(1.0, float(np.max(np.abs(step) / longest_step)))
        rounding = 1e-13 * abs(value)
        for _ in range(30):
            trial = objective(point + length * step)
            if _usable(trial[0], trial[2]) and trial[0] >= value + 2e-4 * length * gain - rounding:
                break
            length /= 2
        else:
            converged, stalled = gain < _GAIN_AT_A_KINK, True
            break
        stalled = length < 1e-3 and trial[0] - value < 1e-8 + rounding
        point = point + length * step
        value, gradient, hessian = trial
        if stalled:
            converged = gain < _GAIN_AT_A_KINK
            break
    return Optimum(point, value, hessian, converged, free, stalled)


def _usable(value: float, hessian: np.ndarray) -> bool:
    return bool(np.isfinite(value) and np.isfinite(hessian).all())


def _decompose(hessian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Curvatures and directions of -H, after scaling it to a unit diagonal so that units do not matter."""
    diagonal = np.abs(np.diag(hessian))
    scale = 1 / np.sqrt(np.where(diagonal > 1e-200, diagonal, 1))
    curvature, directions = np.linalg.eigh(-hessian * scale * scale[:, None])
    return curvature, directions * scale[:, None]


def newton_step(gradient: np.ndarray, hessian: np.ndarray) -> np.ndarray:
    # The absolute curvature makes the step go uphill where the surface is not concave.
    curvature, directions = _decompose(hessian)
    return directions @ (gradient @ directions / np.maximum(np.abs(curvature), _FLAT))


def inverse_information(hessian: np.ndarray) -> np.ndarray | None:
    """The inverse of -H, or None if that is not positive definite."""
    if not np.isfinite(hessian).all():
        return None
    curvature, directions = _decompose(hessian)
    return None if (curvature < 10 * _FLAT).any() else directions / curvature @ directions.T
