"""The Poisson log likelihood of partial birth histories (the paper's equation 1), with its scores and Hessian."""

import math

import numpy as np

from birthtiming.inference.mle.newton import Objective
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.poisson_qs import _kernel, _spline
from birthtiming.models.poisson_qs.exposure import COHORT_CELLS, HALF_MONTHS, Exposure
from birthtiming.models.poisson_qs.surface import AGES, TimeModel, compute_spans

# Added to a rate or a gap under a logarithm, so that a birth at age 8, or twins with no time between them,
# cannot make the likelihood infinite. Real rates at ages 11 and 50 are of this order.
FLOOR = 1e-5
_LOG_FACTORIAL = np.array([math.lgamma(count + 1) for count in range(64)])
_AGES_AND_EMPTY_CELL = np.append(AGES, 1000)
_STEP = 1e-6
_NEAR_A_KINK = 30 * _STEP  # In years of age, which a finite-difference step moves by at most 20 times its size.


class PoissonLikelihood:
    """The likelihood of one sample. The coefficients of Table B1 are `preconditioner` times this likelihood's."""

    def __init__(self, exposure: Exposure, time: TimeModel, preconditioner: np.ndarray | None = None) -> None:
        self.exposure, self.design = exposure, exposure.design
        self._hard_clamp = time.last_age is None
        first, last = exposure.cell_year[0], exposure.cell_year[exposure.end // HALF_MONTHS].max()
        self.years = np.arange(first, last + 1)
        self.basis = time.build_basis(self.years) @ (
            np.eye(len(time.keys)) if preconditioner is None else preconditioner
        )
        self._cell = (np.minimum(exposure.cell_year, last) - first) * COHORT_CELLS + exposure.cell_age
        self.longest_step = np.array([{"R": 8.0, "alpha": 1.0}.get(name, 0.7) for name, _ in time.keys])

    def compute_rates(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Compute each cell's rate, and the Jacobian of shape (n_cells, n_coefficients)."""
        return self._to_cells(*_spline.evaluate_surface(self.basis @ point, _AGES_AND_EMPTY_CELL))

    def _to_cells(self, rate: np.ndarray, jacobian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return rate.ravel()[self._cell], (jacobian @ self.basis).reshape(rate.size, -1).take(self._cell, axis=0)

    def sum_data(self, weight: np.ndarray) -> tuple[np.ndarray, ...]:
        """Sum the kernel's data: woman-years and dated births by cell, and undated births by distinct gap."""
        exposure = self.exposure
        gap, example = exposure.distinct_gaps
        undated = np.bincount(gap, weight[exposure.gap_woman] * exposure.undated, len(example)).astype(float)
        births = exposure.sum_births(weight).astype(float)
        return exposure.sum_woman_years(weight), births, exposure.gap_from[example], exposure.gap_to[example], undated

    def objective(self, weight: np.ndarray, spline_curvature: bool = True) -> Objective:
        """Build the function that gives the weighted log likelihood, its gradient and its Hessian.

        Without `spline_curvature`, the Hessian is the Gauss-Newton term alone.
        """
        years, births, gap_from, gap_to, undated = self.sum_data(weight)
        constant = weight[self.exposure.gap_woman] @ _LOG_FACTORIAL[self.exposure.undated.astype(np.intp)]
        flat_basis = self.basis.reshape(-1, self.basis.shape[2])
        steps = _STEP * np.eye(self.basis.shape[1])

        def evaluate(point: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
            predictors = self.basis @ point
            rate, slope = _spline.evaluate_surface(predictors, _AGES_AND_EMPTY_CELL)
            value, gradient, hessian, by_rate = _kernel.log_likelihood(
                *self._to_cells(rate, slope), COHORT_CELLS, years, births, gap_from, gap_to, undated, FLOOR
            )
            if not spline_curvature:
                return value - constant, gradient, hessian
            # The spline's own second derivatives: finite differences of its exact Jacobian, year by year.
            pull = np.bincount(self._cell, by_rate, rate.size).reshape(len(rate), 1, COHORT_CELLS)
            nudged = [pull @ _spline.evaluate_surface(predictors + step, _AGES_AND_EMPTY_CELL)[1] for step in steps]
            bend = (np.concatenate(nudged, axis=1) - pull @ slope) / _STEP
            curvature = flat_basis.T @ (bend @ self.basis).reshape(flat_basis.shape)
            return value - constant, gradient, hessian + (curvature + curvature.T) / 2

        return evaluate

    def is_on_a_kink(self, point: np.ndarray) -> bool:
        """Tell whether in some year the upper age is just reaching its hard clamp, or the second knot its limit."""
        predictors = self.basis @ point
        alpha, (rise, fall) = predictors[:, 1], compute_spans(predictors)
        to_fifty = 50 - alpha - rise
        to_the_clamp = [to_fifty - 4 * fall / 3, to_fifty - 4 * fall] if self._hard_clamp else []
        return bool(np.abs([*to_the_clamp, rise - 20]).min() < _NEAR_A_KINK)

    def scores(self, point: np.ndarray) -> InfluenceFunction:
        """Compute each woman's score: the gradient of her log likelihood."""
        return InfluenceFunction(self.design, self.directional_scores(*self.compute_rates(point)))

    def directional_scores(self, rate: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
        """Differentiate each woman's log likelihood along each column of `jacobian`, a change in the cells' rates."""
        from scipy.sparse import csr_array

        exposure = self.exposure
        scores = -exposure.integrate_spells(jacobian)[exposure.distinct_spells[0]]
        scores *= exposure.factor[:, None]
        dated = 1 / (rate[exposure.birth_cell] + FLOOR)
        scores += csr_array((dated, (exposure.mother, exposure.birth_cell)), (len(scores), len(rate))) @ jacobian
        gaps = exposure.integrate(np.column_stack([rate, jacobian]), exposure.gap_from, exposure.gap_to)
        scores[exposure.gap_woman] += (exposure.undated / (gaps[:, 0] + FLOOR))[:, None] * gaps[:, 1:]
        return scores

    def count_floor_births(self, point: np.ndarray) -> tuple[int, int]:
        """Count the dated and the undated births to which the model gives less than the floor."""
        exposure, rate = self.exposure, self.compute_rates(point)[0]
        gap, example = exposure.distinct_gaps
        gaps = exposure.integrate(rate[:, None], exposure.gap_from[example], exposure.gap_to[example])[:, 0]
        return int((rate < FLOOR)[exposure.birth_cell].sum()), int(exposure.undated[(gaps < FLOOR)[gap]].sum())
