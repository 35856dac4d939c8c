"""The product-limit estimator on a monthly grid, with Greenwood's covariance, and quantiles with Woodruff's slope.

With B births among a risk set of L women, the hazard is Q = B / L, and F(m) = 1 - prod over x <= m of (1 - Q(x)).
The caller defines the risk set. A cohort's life table counts those censored in a month as half, which is the actuarial
estimator. A left-truncated table counts them in full, which is Kaplan-Meier's on whole months.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

_ERRORS_WIDE = 1.96  # The half-width of Woodruff's interval, in standard errors.


@dataclass(frozen=True, eq=False)
class ProductLimit:
    """A product-limit table by month of duration, from 0. A month with an empty risk set has a hazard of zero."""

    births: np.ndarray  # (n_months,): B, weighted.
    exposed: np.ndarray  # (n_months,): L, the weighted risk set.

    @cached_property
    def hazard(self) -> np.ndarray:
        """The conditional probability of a birth in each month, Q = B / L."""
        ratio = np.divide(self.births, self.exposed, out=np.zeros(len(self.births)), where=self.exposed > 0)
        return np.minimum(ratio, 1)

    @cached_property
    def by_month(self) -> np.ndarray:
        """The cumulative probability F of a birth by the end of each month."""
        return 1 - np.cumprod(1 - self.hazard)

    @cached_property
    def inverse(self) -> np.ndarray:
        """The reciprocal of each month's survivors, 1 / (L (1 - Q)). With none, nothing varies and it is 0."""
        remaining = self.exposed - self.births
        return np.divide(1, remaining, out=np.zeros(len(remaining)), where=remaining > 1e-9 * self.exposed)

    @cached_property
    def through(self) -> np.ndarray:
        """Greenwood's running sum of Q / (L (1 - Q)), up to and including each month."""
        return np.cumsum(self.hazard * self.inverse)

    def at(self, by_month: np.ndarray, months: np.ndarray, beyond: float) -> np.ndarray:
        """Read a column of the table at `months`, with the value `beyond` past its last month."""
        length = len(self.births)
        return np.where(months < length, by_month[np.minimum(months, length - 1)], beyond)

    def cumulative(self, months: np.ndarray) -> np.ndarray:
        """Return F at `months`, with NaN past the table's last month."""
        return self.at(self.by_month, months, np.nan)

    def greenwood(self, months: np.ndarray) -> np.ndarray:
        """Compute the covariance of F at `months` under simple random sampling, of shape (n_months, n_months).

        Cov(F(a), F(b)) = S(a) S(b) G(min(a, b)), where S = 1 - F and G is Greenwood's sum.
        """
        summed, surviving = self.at(self.through, months, np.nan), 1 - self.cumulative(months)
        return np.outer(surviving, surviving) * np.minimum.outer(summed, summed)


@dataclass(frozen=True)
class Quantile:
    """A quantile of a cumulative curve that is known at whole months or years, with element d at duration d."""

    value: float
    shares: np.ndarray  # (len(curve),): the interpolation weights of the two elements around it, among zeros.

    @classmethod
    def of(cls, curve: np.ndarray, probability: float) -> "Quantile":
        """Interpolate linearly where `curve` reaches `probability`. The value is NaN if it never does.

        `curve` must not decrease, and is taken to be 0 at -1.
        """
        shares = np.zeros(len(curve))
        after = int(np.searchsorted(curve, probability - 1e-12))
        if not probability > 0 or after == len(curve):
            return cls(np.nan, shares)
        before = curve[after - 1] if after else 0.0
        shares[after] = (probability - before) / max(curve[after] - before, 1e-12)
        if after:
            shares[after - 1] = 1 - shares[after]
        return cls(after - 1 + shares[after], shares)


def steepness(curve: np.ndarray, probability: float, error: float) -> float:
    """Estimate the quantile's derivative in the probability, 1 / density, as a secant over Woodruff's interval.

    `std_error` is that of the curve at the quantile. The slope within one month would be far too noisy.
    """
    margin = max(_ERRORS_WIDE * error, 1e-6)
    low, high = max(probability - margin, 1e-9), min(probability + margin, curve[-1])
    return (Quantile.of(curve, high).value - Quantile.of(curve, low).value) / (high - low)
