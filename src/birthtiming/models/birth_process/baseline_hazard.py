"""The duration terms of equation 15, and the integrals of the baseline hazard by half-month."""

from functools import lru_cache

import numpy as np

from birthtiming.models.birth_process import _kernel
from birthtiming.models.birth_process.duration_forms import DurationForm

_STEP = 0.005  # Half a month, in the model's unit of 100 months.


class Baseline:
    """Quadrature, good to about 1e-10, or 1e-8 across a knot: Gauss-Legendre, and tanh-sinh where t^g is singular."""

    def __init__(self, form: DurationForm, places: int) -> None:
        self.terms = form.evaluate_terms(np.maximum(np.arange(places), 1) * _STEP)
        steps = np.arange(-4.4, 3.2, 0.125)
        near_zero = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
        times, weights, counts = (
            [near_zero],
            [0.125 * np.pi * np.cosh(steps) * near_zero * (1 - near_zero)],
            [[len(steps)]],
        )
        for first, last, order in ((1, 8, 8), (8, 64, 4), (64, places, 2)):
            cells = np.arange(first, min(last, places - 1))
            nodes, share = np.polynomial.legendre.leggauss(order)
            times.append((cells[:, None] + (nodes + 1) / 2).ravel())
            weights.append(np.tile(share / 2, len(cells)))
            counts.append([order] * len(cells))
        self._nodes = form.evaluate_terms(np.concatenate(times) * _STEP)
        products = (self._nodes[:, :, None] * self._nodes[:, None, :]).reshape(len(self._nodes), -1)
        self._weighted = (
            np.column_stack([np.ones(len(products)), self._nodes, products])
            * (np.concatenate(weights) * _STEP)[:, None]
        )
        self._last_node = np.cumsum(np.concatenate(counts)).astype(np.intp) - 1

    def moments(self, coefficients: np.ndarray, columns: int | None = None, from_zero: bool = True) -> np.ndarray:
        """By place, the integrals from zero of b, of each term times b, and of each product of terms times b.

        Spells that all begin later must leave out the first half-month. Its integral can be so large that the
        differences of the others lose every digit.
        """
        with np.errstate(over="ignore", invalid="ignore"):
            hazard = np.exp(self._nodes @ coefficients)
            if not from_zero:
                hazard[: self._last_node[0] + 1] = 0
        return _kernel.running_sums(self._weighted, hazard, self._last_node, columns or self._weighted.shape[1])


@lru_cache(maxsize=32)
def _shared(form: DurationForm, places: int) -> Baseline:
    return Baseline(form, places)


def baseline(form: DurationForm, last_place: int) -> Baseline:
    return _shared(form, (last_place + 66) // 64 * 64)
