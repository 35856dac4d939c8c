"""The spline form: the log hazard is a natural cubic spline in the log of duration.

Its first term is Weibull's, the straight line through the outer knots. Each further coefficient is the log hazard's
distance from that line at one inner knot. So Weibull is a special case, and no two terms are nearly collinear.
"""

from collections.abc import Sequence

import numpy as np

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
