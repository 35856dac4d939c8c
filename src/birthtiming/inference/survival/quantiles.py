"""Quantiles of a cumulative curve that is known at whole months or years."""

from dataclasses import dataclass

import numpy as np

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
