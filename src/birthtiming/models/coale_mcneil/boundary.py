"""Stopping the proportion at zero. Among women with no first birth, nothing else keeps it from falling without end."""

from dataclasses import replace

import numpy as np

from birthtiming.inference.mle.newton import Objective, Optimum, maximise
from birthtiming.inference.mle.reparametrise import Basis
from birthtiming.models.coale_mcneil.likelihood import FirstBirths
from birthtiming.models.coale_mcneil.schedule import PARAMETERS

NIL = 1e-7
_BARRIERS = (1e-1, 1e-3, 1e-5, 1e-7)
_AT_THE_BARRIER = 1e-5


def stopped_at_zero(
    likelihood: FirstBirths, basis: Basis, start: np.ndarray, free: np.ndarray
) -> tuple[Basis, Optimum]:
    """The maximum with no negative proportion, in a basis in which the proportions that are zero are held."""
    working, own = likelihood.in_basis(basis), likelihood.parameter == PARAMETERS.index("proportion")
    with_mothers = np.bincount(likelihood.pattern, likelihood.birth_age >= 0) > 0
    rows = working.matrix[~with_mothers] * own  # Times the coefficients, these give the proportions at risk.
    objective, point = working.objective(likelihood.design.weight), start
    for strength in _BARRIERS:
        optimum = maximise(_with_barrier(objective, rows, strength), point, free)
        point = optimum.point
    stopped, movable = rows[rows @ point < _AT_THE_BARRIER], np.flatnonzero(own & free)
    if not (np.isfinite(optimum.value) and len(stopped) and len(movable)):
        return basis, replace(optimum, converged=False)

    point = point.copy()
    point[movable] -= np.linalg.lstsq(stopped[:, movable], stopped @ point, rcond=1e-9)[0]
    sizes, axes = np.linalg.eigh(stopped[:, movable].T @ stopped[:, movable])
    turn, still_free = np.eye(len(point)), free.copy()
    turn[np.ix_(movable, movable)] = axes
    still_free[movable] = sizes < 1e-12 * sizes.max()
    basis = basis.turned(turn)
    return basis, maximise(likelihood.in_basis(basis).objective(likelihood.design.weight), turn.T @ point, still_free)


def _with_barrier(objective: Objective, rows: np.ndarray, strength: float) -> Objective:
    """The log likelihood plus `strength` times the logarithm of each proportion."""

    def evaluate(point: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        value, gradient, hessian = objective(point)
        proportions = rows @ point
        if proportions.min() <= 0:
            return -np.inf, gradient, hessian
        pulls = rows / proportions[:, None]
        return (
            value + strength * np.log(proportions).sum(),
            gradient + strength * pulls.sum(axis=0),
            hessian - strength * pulls.T @ pulls,
        )

    return evaluate
