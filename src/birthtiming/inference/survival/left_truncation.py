"""Monthly life table with left truncation (delayed entry) and right censoring.

It serves for period life tables, and for the age at first birth. A woman is in the risk set for the whole of her last
month, as in the Kaplan-Meier estimator.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.inference.mle.formulas import find_distinct_rows
from birthtiming.inference.small_samples import MIN_WOMEN
from birthtiming.inference.survival.product_limit import ProductLimit


@dataclass(frozen=True)
class TimeScale:
    """The landmarks of a time scale, in months: since the start of the birth interval, or of age."""

    earliest: int  # The duration from which births are common.
    horizon: int  # The duration at which a parity progression ratio is read.


INTERVAL_SCALE, AGE_SCALE = TimeScale(9, 120), TimeScale(12 * 15, 12 * 50 - 1)


@dataclass(frozen=True, eq=False)
class TruncatedSpells:
    """Left-truncated, right-censored spells. Each array is (n_women,), and durations are in months.

    A woman is at risk from `entry` to `exit` inclusive, and never if `exit` is the smaller. In an ever-married sample,
    she also stands for `singles` childless women, who are at risk from `entry` to `singles_exit`.
    """

    entry: np.ndarray
    exit: np.ndarray
    birth: np.ndarray  # Whether one came in the month `exit`.
    singles: np.ndarray
    singles_exit: np.ndarray

    @classmethod
    def from_period(
        cls, start: np.ndarray, stop: np.ndarray, origin: np.ndarray, birth: np.ndarray, factor: np.ndarray | float = 1
    ) -> "TruncatedSpells":
        """Cut each woman's spell to the months from `start` up to, but not including, `stop`.

        The arrays are century-month codes. `origin` begins the spell and `birth` ends it, and either is NaN if she has
        none. `factor` is her all-women factor.
        """
        entry, last = np.maximum(start - origin, 0), stop - 1 - origin
        entry, last = np.nan_to_num(entry).astype(np.intp), np.nan_to_num(last, nan=-1).astype(np.intp)
        to_birth = np.nan_to_num(birth - origin, nan=np.inf)
        exit = np.minimum(to_birth, last).astype(np.intp)
        singles = np.where(last >= entry, factor - 1.0, 0)
        # Those who are never at risk are made alike, so that they take up one cell.
        at_risk = exit >= entry
        entry = np.where(at_risk | (singles > 0), entry, 0)
        singles_exit = np.where(singles > 0, last, entry - 1)
        return cls(entry, np.where(at_risk, exit, entry - 1), at_risk & (to_birth == exit), singles, singles_exit)

    @cached_property
    def is_at_risk(self) -> np.ndarray:
        """Whether each woman is herself ever at risk."""
        return self.exit >= self.entry

    @property
    def contributes(self) -> np.ndarray:
        """Whether each woman, or the single women whom she stands for, is ever at risk."""
        return self.is_at_risk | (self.singles > 0)

    def take(self, rows: np.ndarray) -> "TruncatedSpells":
        """Select women by their positions, or by a mask."""
        return TruncatedSpells(*(getattr(self, each.name)[rows] for each in fields(self)))

    @cached_property
    def length(self) -> int:
        """The number of months, from 0 to the last in which anyone is at risk."""
        last_exit = self.exit.max(where=self.is_at_risk, initial=-1)
        return max(last_exit, self.singles_exit.max(where=self.singles > 0, initial=-1)) + 1

    def _sum_risk_set(self, exit: np.ndarray, weight: np.ndarray) -> np.ndarray:
        size = self.length + 1
        present = np.cumsum(np.bincount(self.entry, weight, size) - np.bincount(exit + 1, weight, size))[:-1]
        return np.where(present > 1e-9 * weight.max(), present, 0)

    @cached_property
    def women_at_risk(self) -> np.ndarray:
        """The unweighted risk set in each month, without the single women."""
        return self._sum_risk_set(self.exit, np.ones(len(self.entry))).round().astype(int)

    def product_limit(self, weight: np.ndarray) -> ProductLimit:
        """Build the product-limit table under these weights, of shape (n_women,)."""
        risk_set = self._sum_risk_set(self.exit, weight) + self._sum_risk_set(self.singles_exit, weight * self.singles)
        return ProductLimit(np.bincount(self.exit[self.birth], weight[self.birth], self.length).astype(float), risk_set)

    def count_withdrawals(self, weight: np.ndarray) -> np.ndarray:
        """Sum the weights of those who are right-censored in each month, single women included."""
        own, others = self.is_at_risk & ~self.birth, self.singles > 0
        singles = np.bincount(self.singles_exit[others], (weight * self.singles)[others], self.length)
        return np.bincount(self.exit[own], weight[own], self.length) + singles

    def influence_function(self, table: ProductLimit, months: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Compute the influence function of F at `months`, as (n_cells, n_months), and each woman's cell.

        dF(m) = S(m) sum over x <= m of (her birth in x - Q(x) her exposure in x) / (L(x) (1 - Q(x))).
        It is zero past the table's end.
        """
        columns = [self.entry, self.exit, self.birth, self.singles, self.singles_exit]
        cell, example = find_distinct_rows(columns, len(self.entry))
        entry, exit, birth, singles, singles_exit = (column[example, None] for column in columns)
        before, upto = np.append(0, table.greenwood_sum), np.minimum(months, self.length - 1)

        def sum_at_risk(last: np.ndarray) -> np.ndarray:
            return before[np.minimum(last, upto) + 1] - before[np.minimum(entry, upto + 1)]

        values = np.where(birth & (exit <= upto), table.inverse_survivors[exit], 0) - sum_at_risk(exit)
        if singles.any():
            values -= singles * sum_at_risk(singles_exit)
        return values * np.nan_to_num(1 - table.cumulative(months)), cell

    def flag_small_risk_sets(self, table: ProductLimit, scale: TimeScale) -> list[Flag]:
        """Flag a risk set that is empty or small before half the births have come.

        Delayed entry can leave few women at risk early on, and an error there runs through the whole curve.
        """
        final = table.cdf[min(scale.horizon, self.length - 1)]
        halfway = int(np.searchsorted(table.cdf, final / 2))
        early = self.women_at_risk[scale.earliest : max(halfway, scale.earliest) + 1]
        if empty := np.count_nonzero(early == 0):
            return [Flag(Reason.BIASED_SAMPLE, f"no woman is at risk in {empty} early months, so births are missed")]
        if not len(early) or early.min() < MIN_WOMEN:
            return [Flag(Reason.FEW_WOMEN, f"under {MIN_WOMEN} women are at risk in an early month")]
        return []
