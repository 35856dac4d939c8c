"""The estimators of the indicators, with their influence functions: a ratio, a median and a life-table probability."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from birthtiming.inference.small_samples import kish_effective_size
from birthtiming.inference.survival.left_truncation import TruncatedSpells
from birthtiming.inference.survival.product_limit import Quantile, woodruff_slope


class Statistic(Protocol):
    """An estimator that is a function of the women's weights, so that it can be linearised or bootstrapped."""

    def estimate(self, weight: np.ndarray) -> float: ...

    def influence(self, weight: np.ndarray) -> np.ndarray:
        """Compute the influence function, (n_women,): the derivative of the estimate in each woman's weight."""


@dataclass(frozen=True, eq=False)
class Ratio:
    """The ratio of two weighted sums over the women. Both arrays are (n_women,)."""

    numerator: np.ndarray
    denominator: np.ndarray

    def estimate(self, weight: np.ndarray) -> float:
        total = weight @ self.denominator
        return float(weight @ self.numerator / total) if total > 0 else np.nan

    def influence(self, weight: np.ndarray) -> np.ndarray:
        return (self.numerator - self.estimate(weight) * self.denominator) / (weight @ self.denominator)


@dataclass(frozen=True, eq=False)
class Median:
    """DHS's interpolated median of completed months or years: m + (0.5 - F(< m)) / (F(<= m) - F(< m))."""

    # By event:
    woman: np.ndarray
    completed: np.ndarray
    # By woman: how many she adds to the denominator of F, whether or not they have the event.
    cases: np.ndarray

    def _cdf(self, weight: np.ndarray) -> np.ndarray:
        """Compute the distribution function F(<= m), which holds at the exact value m + 1."""
        return np.cumsum(np.bincount(self.completed, weight[self.woman], 1)) / max(weight @ self.cases, 1e-300)

    def estimate(self, weight: np.ndarray) -> float:
        return Quantile.from_curve(self._cdf(weight), 0.5).value + 1

    def influence(self, weight: np.ndarray) -> np.ndarray:
        """Compute each woman's influence on F at the median, over the density there, by Woodruff's method."""
        curve = self._cdf(weight)
        below = np.cumsum(Quantile.from_curve(curve, 0.5).weights[::-1])[::-1][self.completed]
        on_curve = Ratio(np.bincount(self.woman, below, len(weight)), self.cases).influence(weight)
        error = 0.5 / np.sqrt(kish_effective_size((weight * self.cases)[self.cases > 0]))
        return -on_curve * woodruff_slope(curve, 0.5, error)


@dataclass(frozen=True, eq=False)
class Progression:
    """A life table's cumulative probability through the month `horizon`, or through its last if that is earlier."""

    spells: TruncatedSpells
    horizon: int

    @property
    def _month(self) -> np.ndarray:
        return np.array([min(self.horizon, self.spells.length - 1)])

    def estimate(self, weight: np.ndarray) -> float:
        return float(self.spells.product_limit(weight).cumulative(self._month)[0])

    def influence(self, weight: np.ndarray) -> np.ndarray:
        values, cell = self.spells.influence_function(self.spells.product_limit(weight), self._month)
        return values[cell, 0]
