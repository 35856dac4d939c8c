"""From a likelihood to estimates with their covariance, the same way for every model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from birthtiming.inference.bootstrap import Bootstrap
from birthtiming.inference.design import Design, Influence
from birthtiming.inference.optimiser import Objective, Optimum, inverse_information, maximise


class Likelihood(Protocol):
    @property
    def design(self) -> Design: ...

    @property
    def longest_step(self) -> np.ndarray | float: ...

    def objective(self, weight: np.ndarray) -> Objective:
        """The log likelihood with these weights of the women."""

    def scores(self, point: np.ndarray) -> Influence:
        """Each woman's gradient."""


@dataclass(frozen=True)
class Estimate:
    values: np.ndarray
    covariance: np.ndarray  # Zero for a parameter held fixed, NaN for one that has no standard error.
    inverse_information: np.ndarray
    variance_method: str
    log_likelihood: float | None = None
    converged: bool = True
    flags: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    replicates: int = 0


def summarise(
    likelihood: Likelihood,
    optimum: Optimum,
    names: Sequence[str],
    free: np.ndarray | None = None,
    bootstrap: Bootstrap | None = None,
) -> Estimate:
    design = likelihood.design
    free = np.ones(len(names), dtype=bool) if free is None else free
    regular = free & ~optimum.runaway
    flags = [] if optimum.converged else ["not converged"]
    flags += [f"boundary: {name} runs to infinity" for name in np.asarray(names)[optimum.runaway]]

    information = np.zeros((len(names), len(names)))
    inverse = inverse_information(optimum.hessian[np.ix_(regular, regular)])
    if inverse is None:
        flags.append("singular Hessian")
    information[np.ix_(regular, regular)] = np.nan if inverse is None else inverse

    covariance, method, replicates, warnings = information.copy(), "information matrix", 0, design.warnings
    if inverse is not None and bootstrap:

        def refit(weight: np.ndarray) -> np.ndarray:
            again = maximise(likelihood.objective(weight), optimum.point, regular, likelihood.longest_step)
            return again.point if again.converged and not again.runaway.any() else np.full(len(names), np.nan)

        covariance, replicates, failures = bootstrap.covariance(design, optimum.point, refit)
        method, warnings = "bootstrap", warnings + failures
    elif inverse is not None and design.units is not None:
        covariance, method = information @ likelihood.scores(optimum.point).covariance() @ information, "design-based"
    for matrix in (covariance, information):
        matrix[optimum.runaway, :] = matrix[:, optimum.runaway] = np.nan
    return Estimate(
        optimum.point,
        covariance,
        information,
        method,
        optimum.value,
        optimum.converged,
        tuple(flags),
        tuple(warnings),
        replicates,
    )
