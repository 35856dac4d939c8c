"""The cumulative baseline hazard and its derivatives, by quadrature on a grid of half-months."""

from functools import lru_cache

import numpy as np

from birthtiming.models.birth_process import _kernel
from birthtiming.models.birth_process.duration_forms import DurationForm

_HALF_MONTH = 0.005  # Half a month, in the model's unit of 100 months.


class Baseline:
    """The quadrature of one duration form, on a grid that starts at duration zero.

    It is Gauss-Legendre, but tanh-sinh in the first half-month, where t^g is singular. It is good to about 1e-10, or to
    1e-8 across a knot. `terms` holds the duration terms on the grid, with shape (half-months, terms).
    """

    def __init__(self, form: DurationForm, half_months: int) -> None:
        self.terms = form.evaluate_terms(np.maximum(np.arange(half_months), 1) * _HALF_MONTH)
        steps = np.arange(-4.4, 3.2, 0.125)
        near_zero = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
        times, counts = [near_zero], [[len(steps)]]
        weights = [0.125 * np.pi * np.cosh(steps) * near_zero * (1 - near_zero)]
        for first, last, order in ((1, 8, 8), (8, 64, 4), (64, half_months, 2)):
            cells = np.arange(first, min(last, half_months - 1))
            nodes, share = np.polynomial.legendre.leggauss(order)
            times.append((cells[:, None] + (nodes + 1) / 2).ravel())
            weights.append(np.tile(share / 2, len(cells)))
            counts.append([order] * len(cells))
        self._nodes = form.evaluate_terms(np.concatenate(times) * _HALF_MONTH)
        products = (self._nodes[:, :, None] * self._nodes[:, None, :]).reshape(len(self._nodes), -1)
        integrands = np.column_stack([np.ones(len(products)), self._nodes, products])
        self._weighted = integrands * (np.concatenate(weights) * _HALF_MONTH)[:, None]
        self._last_node = np.cumsum(np.concatenate(counts)).astype(np.intp) - 1

    def compute_moments(
        self, coefficients: np.ndarray, columns: int | None = None, from_zero: bool = True
    ) -> np.ndarray:
        """Integrate from zero to each half-month the baseline hazard b, each term times b, and each product times b.

        The shape is (half-months, 1 + terms + terms^2), or that of the first `columns`. Spells that are all left
        truncated must leave out the first half-month, with `from_zero=False`: its integral can be so large that the
        differences of the others lose every digit.
        """
        with np.errstate(over="ignore", invalid="ignore"):
            hazard = np.exp(self._nodes @ coefficients)
            if not from_zero:
                hazard[: self._last_node[0] + 1] = 0
        return _kernel.accumulate_rows(self._weighted, hazard, self._last_node, columns or self._weighted.shape[1])


_cached_baseline = lru_cache(maxsize=32)(Baseline)


def get_baseline(form: DurationForm, last_half_month: int) -> Baseline:
    """Get a cached quadrature that reaches this half-month. Sizes are rounded up, so that fits share them."""
    return _cached_baseline(form, (last_half_month + 66) // 64 * 64)
