"""The Coale-McNeil likelihood, on cells of women who are alike, and its maximum with no negative proportion."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace

import numpy as np

from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.mle.formulas import Formula, find_distinct_rows, select_covariates
from birthtiming.inference.mle.newton import Objective, Optimum, maximise
from birthtiming.inference.mle.reparametrise import Basis
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction
from birthtiming.models.coale_mcneil import _kernel
from birthtiming.models.coale_mcneil.schedule import PARAMETERS, build_design_matrix

NEAR_ZERO = 1e-7  # A proportion below this counts as zero.
_BARRIERS = (1e-1, 1e-3, 1e-5, 1e-7)  # The weights of the log barrier, in turn.
_AT_THE_BARRIER = 1e-5


class FirstBirthLikelihood:
    """The log likelihood of a sample's ages at first birth, in completed years and right censored at the interview.

    With no formula for `proportion` it is that of mothers only, whose ages are right truncated. By woman, `birth_age`
    is -1 if she had no birth before her current year of age, and `pattern` is her row of `patterns` and of `matrix`.
    """

    longest_step = np.inf

    def __init__(self, histories: Histories, formulas: Mapping[str, str]) -> None:
        self.mothers_only = "proportion" not in formulas
        self.sample = sample = Sample(histories)
        if not self.mothers_only:
            sample.require_all_women("Coale-McNeil for all women")
        sample.require_ages_at_births("Coale-McNeil")
        sample.require_first_deliveries(1)
        parsed = {name: Formula(text) for name, text in formulas.items()}
        frame = select_covariates(
            sample, dict.fromkeys(name for formula in parsed.values() for name in formula.variables)
        )
        born = histories.numbers("born")
        interview_age = np.floor((histories.numbers("interviewed") - born) / 12)
        birth_age = np.floor((histories.births[:, 0] - born) / 12)
        mother = birth_age < interview_age  # The current, incomplete year of age is discarded.
        if self.mothers_only:
            sample.leave_out(~mother, "no first birth before her current year of age")
        rows = sample.select_rows()
        if not mother[rows].any():
            raise sample.make_error("no woman had a birth before her current year of age")
        self.design = Design.from_histories(histories, rows)
        self.birth_age = np.where(mother, birth_age, -1)[rows].astype(np.intp)
        self.interview_age = interview_age[rows].astype(np.intp)

        self.pattern, example = find_distinct_rows([frame[name].iloc[rows] for name in frame], len(rows))
        self.patterns = frame.iloc[rows[example]]
        self.levels = {name: formula.find_levels(self.patterns, histories.labels) for name, formula in parsed.items()}
        self.matrix, self.keys = build_design_matrix(formulas, self.levels, self.patterns)
        self.parameter = np.array([PARAMETERS.index(name) for name, _ in self.keys], dtype=np.intp)

        exit_age = self.interview_age if self.mothers_only else np.where(self.birth_age < 0, self.interview_age, -1)
        cell, example = find_distinct_rows([self.pattern, self.birth_age, exit_age], len(rows))
        order = np.argsort(self.pattern[example], kind="stable")
        self.cell = np.argsort(order)[cell]
        self._cells = tuple(column[example[order]] for column in (self.pattern, self.birth_age, exit_age))

    def to_basis(self, basis: Basis) -> "FirstBirthLikelihood":
        """Express the same likelihood in the working coefficients of this basis."""
        working = copy(self)
        working.matrix = self.matrix @ basis.transform
        return working

    def _run_kernel(
        self, point: np.ndarray, weight: np.ndarray, scores: np.ndarray | None = None
    ) -> tuple[float, np.ndarray, np.ndarray]:
        pattern, birth_age, exit_age = self._cells
        return _kernel.log_likelihood(
            point, self.matrix, self.parameter, pattern, birth_age, exit_age, weight, self.mothers_only, scores
        )

    def objective(self, weight: np.ndarray) -> Objective:
        """Build the function from coefficients to log likelihood, gradient and Hessian, under these weights."""
        by_cell = np.bincount(self.cell, weight)
        return lambda point: self._run_kernel(point, by_cell)

    def scores(self, point: np.ndarray) -> InfluenceFunction:
        """Compute each woman's score, the gradient of her log likelihood."""
        scores = np.zeros((len(self._cells[0]), len(point)))
        self._run_kernel(point, np.zeros(len(scores)), scores)
        return InfluenceFunction(self.design, scores, self.cell)


def maximise_constrained(
    likelihood: FirstBirthLikelihood, basis: Basis, start: np.ndarray, free: np.ndarray
) -> tuple[Basis, Optimum]:
    """Maximise with no negative proportion, by a log barrier, and return the final basis with the optimum in it.

    In a covariate cell with no first birth, nothing else keeps the proportion from falling without end. Proportions
    that reach zero are held there, as fixed coefficients of that basis.
    """
    working, own = likelihood.to_basis(basis), likelihood.parameter == PARAMETERS.index("proportion")
    with_mothers = np.bincount(likelihood.pattern, likelihood.birth_age >= 0) > 0
    rows = working.matrix[~with_mothers] * own  # Times the coefficients: the proportions of cells with no mother.
    objective, point = working.objective(likelihood.design.weight), start
    for strength in _BARRIERS:
        optimum = maximise(_add_barrier(objective, rows, strength), point, free)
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
    basis = basis.compose(turn)
    return basis, maximise(likelihood.to_basis(basis).objective(likelihood.design.weight), turn.T @ point, still_free)


def _add_barrier(objective: Objective, rows: np.ndarray, strength: float) -> Objective:
    """Add `strength` times the logarithm of each proportion in `rows @ point` to the log likelihood."""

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
