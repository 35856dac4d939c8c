"""Newton-Raphson maximisation with a backtracking line search, which every likelihood uses.

SciPy's minimisers stop on the size of the gradient, which depends on units, and cannot tell a maximum from a parameter
that diverges. This one stops on the predicted gain g' (-H)^-1 g / 2, half the squared Newton decrement, and reports the
parameters that diverge.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

# Value, gradient and Hessian. The value is -inf outside the domain.
Objective = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]

# On the scale of a log likelihood, a predicted gain g puts the estimate within sqrt(2 g) standard errors.
_CONVERGED_GAIN = 1e-10
_KINK_GAIN = 5e-3  # The looser tolerance where the line search stalls.
_MIN_EIGENVALUE = 1e-11  # The floor on an eigenvalue of the scaled Hessian.
# Less curvature means a standard error over 100. Working parameters are years, shares or logarithms, in any data.
_MIN_CURVATURE = 1e-4


@dataclass(frozen=True)
class Optimum:
    """The point at which the search stopped, with the objective's value and Hessian there."""

    point: np.ndarray
    value: float
    hessian: np.ndarray
    converged: bool
    free: np.ndarray  # (n_parameters,), boolean: those that were not held fixed.
    stalled: bool = False  # The line search failed though the gradient is not zero, as it does at a kink.
    kinked: bool = False  # The model knows of kinks at or near it, where a refit from here would stick.

    @cached_property
    def flat_directions(self) -> np.ndarray:
        """The directions in which the likelihood is flat, (n_parameters, n_flat). Empty without convergence."""
        if not self.converged:
            return np.zeros((len(self.point), 0))
        curvature, directions = np.linalg.eigh(-self.hessian[np.ix_(self.free, self.free)])
        return np.eye(len(self.point))[:, self.free] @ directions[:, np.abs(curvature) < _MIN_CURVATURE]

    @property
    def diverging(self) -> np.ndarray:
        """A mask of the parameters that lie along a flat direction: they diverge, or are not identified."""
        return np.linalg.norm(self.flat_directions, axis=1) > 1e-3


def maximise(
    objective: Objective,
    start: np.ndarray,
    free: np.ndarray | None = None,
    longest_step: np.ndarray | float = np.inf,
    max_iterations: int = 200,
) -> Optimum:
    """Maximise `objective` from `start`, over the parameters in the mask `free`, which are by default all.

    `longest_step` limits each parameter's move in one iteration. A step is halved until it meets Armijo's condition.
    """
    point = np.array(start, dtype=float)
    free = np.ones(len(point), dtype=bool) if free is None else free
    block = np.ix_(free, free)
    value, gradient, hessian = objective(point)
    converged, stalled, iteration = False, False, 0
    while _is_finite(value, hessian) and iteration < max_iterations:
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
            if _is_finite(trial[0], trial[2]) and trial[0] >= value + 2e-4 * length * gain - rounding:
                break
            length /= 2
        else:
            converged, stalled = gain < _KINK_GAIN, True
            break
        stalled = length < 1e-3 and trial[0] - value < 1e-8 + rounding
        point = point + length * step
        value, gradient, hessian = trial
        if stalled:
            converged = gain < _KINK_GAIN
            break
    return Optimum(point, value, hessian, converged, free, stalled)


def _is_finite(value: float, hessian: np.ndarray) -> bool:
    return bool(np.isfinite(value) and np.isfinite(hessian).all())


def _decompose_hessian(hessian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the eigenvalues and rescaled eigenvectors of -H, scaled to a unit diagonal so that units do not matter."""
    diagonal = np.abs(np.diag(hessian))
    scale = 1 / np.sqrt(np.where(diagonal > 1e-200, diagonal, 1))
    curvature, directions = np.linalg.eigh(-hessian * scale * scale[:, None])
    return curvature, directions * scale[:, None]


def newton_step(gradient: np.ndarray, hessian: np.ndarray) -> np.ndarray:
    """Compute the step (-H)^-1 g, with the eigenvalues of -H made positive."""
    # The absolute curvature makes the step go uphill where the surface is not concave.
    curvature, directions = _decompose_hessian(hessian)
    return directions @ (gradient @ directions / np.maximum(np.abs(curvature), _MIN_EIGENVALUE))


def inverse_information(hessian: np.ndarray) -> np.ndarray | None:
    """Invert the observed information -H. Return None if it is not positive definite."""
    if not np.isfinite(hessian).all():
        return None
    curvature, directions = _decompose_hessian(hessian)
    return None if (curvature < 10 * _MIN_EIGENVALUE).any() else directions / curvature @ directions.T
