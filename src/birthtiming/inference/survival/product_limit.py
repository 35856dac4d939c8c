"""The product-limit estimator on a monthly grid, with Greenwood's covariance, and quantiles with Woodruff's slope.

With B births among a risk set of L women, the hazard is Q = B / L, and F(m) = 1 - prod over x <= m of (1 - Q(x)).
The caller defines the risk set. A cohort's life table counts those censored in a month as half, which is the actuarial
estimator. A left-truncated table counts them in full, which is Kaplan-Meier's on whole months.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

_WOODRUFF_Z = 1.96  # The half-width of Woodruff's interval, in standard errors.


@dataclass(frozen=True, eq=False)
class ProductLimit:
    """A product-limit table by month of duration, from 0. A month with an empty risk set has a hazard of zero."""

    births: np.ndarray  # (n_months,): B, weighted.
    risk_set: np.ndarray  # (n_months,): L, the weighted risk set.

    @cached_property
    def hazard(self) -> np.ndarray:
        """The conditional probability of a birth in each month, Q = B / L."""
        ratio = np.divide(self.births, self.risk_set, out=np.zeros(len(self.births)), where=self.risk_set > 0)
        return np.minimum(ratio, 1)

    @cached_property
    def cdf(self) -> np.ndarray:
        """The cumulative probability F of a birth by the end of each month."""
        return 1 - np.cumprod(1 - self.hazard)

    @cached_property
    def inverse_survivors(self) -> np.ndarray:
        """The reciprocal of each month's survivors, 1 / (L (1 - Q)). With none, nothing varies and it is 0."""
        remaining = self.risk_set - self.births
        return np.divide(1, remaining, out=np.zeros(len(remaining)), where=remaining > 1e-9 * self.risk_set)

    @cached_property
    def greenwood_sum(self) -> np.ndarray:
        """Greenwood's running sum of Q / (L (1 - Q)), up to and including each month."""
        return np.cumsum(self.hazard * self.inverse_survivors)

    def look_up(self, by_month: np.ndarray, months: np.ndarray, beyond: float) -> np.ndarray:
        """Read a column of the table at `months`, with the value `beyond` past its last month."""
        length = len(self.births)
        return np.where(months < length, by_month[np.minimum(months, length - 1)], beyond)

    def cumulative(self, months: np.ndarray) -> np.ndarray:
        """Return F at `months`, with NaN past the table's last month."""
        return self.look_up(self.cdf, months, np.nan)

    def greenwood_covariance(self, months: np.ndarray) -> np.ndarray:
        """Compute the covariance of F at `months` under simple random sampling, of shape (n_months, n_months).

        Cov(F(a), F(b)) = S(a) S(b) G(min(a, b)), where S = 1 - F and G is Greenwood's sum.
        """
        summed, surviving = self.look_up(self.greenwood_sum, months, np.nan), 1 - self.cumulative(months)
        return np.outer(surviving, surviving) * np.minimum.outer(summed, summed)


@dataclass(frozen=True)
class Quantile:
    """A quantile of a cumulative curve that is known at whole months or years, with element d at duration d."""

    value: float
    weights: np.ndarray  # (len(curve),): the interpolation weights of the two elements around it, among zeros.

    @classmethod
    def from_curve(cls, curve: np.ndarray, probability: float) -> "Quantile":
        """Interpolate linearly where `curve` reaches `probability`. The value is NaN if it never does.

        `curve` must not decrease, and is taken to be 0 at -1.
        """
        weights = np.zeros(len(curve))
        after = int(np.searchsorted(curve, probability - 1e-12))
        if not probability > 0 or after == len(curve):
            return cls(np.nan, weights)
        before = curve[after - 1] if after else 0.0
        weights[after] = (probability - before) / max(curve[after] - before, 1e-12)
        if after:
            weights[after - 1] = 1 - weights[after]
        return cls(after - 1 + weights[after], weights)


def woodruff_slope(curve: np.ndarray, probability: float, std_error: float) -> float:
    """Estimate the quantile's derivative in the probability, 1 / density, as a secant over Woodruff's interval.

    `std_error` is that of the curve at the quantile. The slope within one month would be far too noisy.
    """
    margin = max(_WOODRUFF_Z * std_error, 1e-6)
    low, high = max(probability - margin, 1e-9), min(probability + margin, curve[-1])
    return (Quantile.from_curve(curve, high).value - Quantile.from_curve(curve, low).value) / (high - low)
