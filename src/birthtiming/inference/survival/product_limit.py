"""The product-limit estimate of a cumulative probability, by month, from births and the women exposed to them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class ProductLimit:
    """Weighted, by month. A month in which nobody is exposed is taken to have no birth."""

    births: np.ndarray
    exposed: np.ndarray

    @cached_property
    def hazard(self) -> np.ndarray:
        """Q = B / L."""
        ratio = np.divide(self.births, self.exposed, out=np.zeros(len(self.births)), where=self.exposed > 0)
        return np.minimum(ratio, 1)

    @cached_property
    def by_month(self) -> np.ndarray:
        return 1 - np.cumprod(1 - self.hazard)

    @cached_property
    def inverse(self) -> np.ndarray:
        """1 / (L (1 - Q)). Once all have given birth, nothing varies."""
        remaining = self.exposed - self.births
        return np.divide(1, remaining, out=np.zeros(len(remaining)), where=remaining > 1e-9 * self.exposed)

    @cached_property
    def through(self) -> np.ndarray:
        """Greenwood's sum of Q / (L (1 - Q)), up to each month."""
        return np.cumsum(self.hazard * self.inverse)

    def at(self, by_month: np.ndarray, months: np.ndarray, beyond: float) -> np.ndarray:
        length = len(self.births)
        return np.where(months < length, by_month[np.minimum(months, length - 1)], beyond)

    def cumulative(self, months: np.ndarray) -> np.ndarray:
        """Missing past the last month."""
        return self.at(self.by_month, months, np.nan)

    def greenwood(self, months: np.ndarray) -> np.ndarray:
        """The covariance of the cumulative probabilities under simple random sampling."""
        summed, surviving = self.at(self.through, months, np.nan), 1 - self.cumulative(months)
        return np.outer(surviving, surviving) * np.minimum.outer(summed, summed)


# Quantiles of a cumulative curve that is known at whole months or years.


_ERRORS_WIDE = 1.96


@dataclass(frozen=True)
class Quantile:
    """Where the curve reaches a probability, on a scale on which its element d is at d. Missing if it never does."""

    value: float
    shares: np.ndarray  # The two elements' parts in the interpolation, among zeros.

    @classmethod
    def of(cls, curve: np.ndarray, probability: float) -> "Quantile":
        """`curve` does not fall. It is 0 at -1, and straight between its elements."""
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
    """The quantile's move for a unit of probability, taken over Woodruff's interval.

    `error` is the curve's at the quantile. The slope within one month would be far too noisy.
    """
    margin = max(_ERRORS_WIDE * error, 1e-6)
    low, high = max(probability - margin, 1e-9), min(probability + margin, curve[-1])
    return (Quantile.of(curve, high).value - Quantile.of(curve, low).value) / (high - low)
