"""The duration terms of equation 15, and the integrals of the baseline hazard by half-month."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from birthtiming.models.birth_process import _kernel

FORMS = {"exponential": (), "weibull": (0.0,), "gompertz": (1.0,), "quadratic": (1.0, 2.0)}
_STEP = 0.005  # Half a month, in the model's unit of 100 months.


@dataclass(frozen=True)
class Form:
    """One transition's duration terms: Box-Cox powers, and then the bends of a spline."""

    powers: tuple[float, ...]
    knots: tuple[float, ...] = ()  # In months.

    def terms(self, time: np.ndarray) -> np.ndarray:
        """Times, in months / 100, by terms."""
        box_cox = [np.log(time) if power == 0 else (time**power - 1) / power for power in self.powers]
        return np.column_stack([*box_cox, bends(100 * time, self.knots)])


def power_names(powers: Sequence[float]) -> list[str]:
    return [{0: "ln_duration", 1: "duration"}.get(power, f"duration_{power:g}") for power in powers]  # type: ignore[call-overload]


class Baseline:
    """Quadrature, good to about 1e-10, or 1e-8 across a knot: Gauss-Legendre, and tanh-sinh where t^g is singular."""

    def __init__(self, form: Form, places: int) -> None:
        self.terms = form.terms(np.maximum(np.arange(places), 1) * _STEP)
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
        self._nodes = form.terms(np.concatenate(times) * _STEP)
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
def _shared(form: Form, places: int) -> Baseline:
    return Baseline(form, places)


def baseline(form: Form, last_place: int) -> Baseline:
    return _shared(form, (last_place + 66) // 64 * 64)


# The spline form: the log hazard is a natural cubic spline in the log of duration.
#
# Its first term is Weibull's, the straight line through the outer knots. Each further coefficient is the log hazard's
# distance from that line at one inner knot. So Weibull is a special case, and no two terms are nearly collinear.


SPLINE = "spline"
KNOTS, FEWEST_KNOTS, MOST_KNOTS = 6, 3, 12
_OUTER_QUANTILES = (0.05, 0.95)


def knots_among(months: np.ndarray, count: int) -> list[float]:
    """At evenly spaced quantiles of the closed spells, unweighted."""
    return np.quantile(months, np.linspace(*_OUTER_QUANTILES, count)).tolist()


def bend_names(knots: int) -> list[str]:
    """Each is numbered by its knot."""
    return [f"{SPLINE}_{number}" for number in range(2, knots)]


def bends(months: np.ndarray, knots: Sequence[float]) -> np.ndarray:
    """Months by inner knots: the natural splines that are 1 at that knot, and 0 at the others."""
    if not knots:
        return np.zeros((len(months), 0))
    from scipy.interpolate import CubicSpline

    at, log_knots = np.log(months), np.log(knots)
    splines = CubicSpline(log_knots, np.eye(len(knots))[:, 1:-1], bc_type="natural")
    inside = at.clip(log_knots[0], log_knots[-1])
    return splines(inside) + splines(inside, 1) * (at - inside)[:, None]  # Straight beyond the outer knots.
