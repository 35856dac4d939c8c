"""A life table of whole months, which a woman may enter late: a period's, or that of the first birth by age."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.inference.mle.formulas import distinct
from birthtiming.inference.small_samples import FEWEST_WOMEN
from birthtiming.inference.survival.product_limit import ProductLimit


@dataclass(frozen=True)
class Clock:
    """In months."""

    earliest: int  # From which births are common.
    horizon: int  # Through which a progression ratio is read.


INTERVAL, AGE = Clock(9, 120), Clock(12 * 15, 12 * 50 - 1)


@dataclass(frozen=True, eq=False)
class TruncatedSpells:
    """By woman: she is at risk at the durations from `entry` to `exit`, and at none if `exit` is the smaller.

    In an ever-married sample, she also stands for `singles` childless women, who are at risk until `singles_exit`.
    """

    entry: np.ndarray
    exit: np.ndarray
    birth: np.ndarray  # Whether one came in the month `exit`.
    singles: np.ndarray
    singles_exit: np.ndarray

    @classmethod
    def within(
        cls, start: np.ndarray, stop: np.ndarray, began: np.ndarray, birth: np.ndarray, factor: np.ndarray | float = 1
    ) -> "TruncatedSpells":
        """Of the months from `start` until before `stop`. `began` and `birth` are months, or missing for none."""
        entry, last = np.maximum(start - began, 0), stop - 1 - began
        entry, last = np.nan_to_num(entry).astype(np.intp), np.nan_to_num(last, nan=-1).astype(np.intp)
        to_birth = np.nan_to_num(birth - began, nan=np.inf)
        exit = np.minimum(to_birth, last).astype(np.intp)
        singles = np.where(last >= entry, factor - 1.0, 0)
        # Those who are never at risk are made alike, so that they take up one cell.
        seen, anyone = exit >= entry, (exit >= entry) | (singles > 0)
        entry = np.where(anyone, entry, 0)
        return cls(
            entry,
            np.where(seen, exit, entry - 1),
            seen & (to_birth == exit),
            singles,
            np.where(singles > 0, last, entry - 1),
        )

    @cached_property
    def seen(self) -> np.ndarray:
        """Whether she is at risk herself."""
        return self.exit >= self.entry

    @property
    def counted(self) -> np.ndarray:
        """Whether she or her singles are."""
        return self.seen | (self.singles > 0)

    def take(self, rows: np.ndarray) -> "TruncatedSpells":
        return TruncatedSpells(*(getattr(self, each.name)[rows] for each in fields(self)))

    @cached_property
    def length(self) -> int:
        """The months up to the last in which anyone is at risk."""
        return (
            max(self.exit.max(where=self.seen, initial=-1), self.singles_exit.max(where=self.singles > 0, initial=-1))
            + 1
        )

    def _present(self, exit: np.ndarray, weight: np.ndarray) -> np.ndarray:
        size = self.length + 1
        present = np.cumsum(np.bincount(self.entry, weight, size) - np.bincount(exit + 1, weight, size))[:-1]
        return np.where(present > 1e-9 * weight.max(), present, 0)

    @cached_property
    def women_at_risk(self) -> np.ndarray:
        """Unweighted, by month, and without the singles."""
        return self._present(self.exit, np.ones(len(self.entry))).round().astype(int)

    def table(self, weight: np.ndarray) -> ProductLimit:
        exposed = self._present(self.exit, weight) + self._present(self.singles_exit, weight * self.singles)
        return ProductLimit(np.bincount(self.exit[self.birth], weight[self.birth], self.length).astype(float), exposed)

    def withdrawals(self, weight: np.ndarray) -> np.ndarray:
        """By month: those whose last it is, and who have no birth in it."""
        own, others = self.seen & ~self.birth, self.singles > 0
        singles = np.bincount(self.singles_exit[others], (weight * self.singles)[others], self.length)
        return np.bincount(self.exit[own], weight[own], self.length) + singles

    def influence(self, table: ProductLimit, months: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Cells by `months`, and each woman's cell. It is nil past the table's end.

        dF(m) = S(m) sum over x <= m of (her birth in x - Q(x) her exposure in x) / (L(x) (1 - Q(x))).
        """
        columns = [self.entry, self.exit, self.birth, self.singles, self.singles_exit]
        cell, example = distinct(columns, len(self.entry))
        entry, exit, birth, singles, singles_exit = (column[example, None] for column in columns)
        before, upto = np.append(0, table.through), np.minimum(months, self.length - 1)

        def expected(last: np.ndarray) -> np.ndarray:
            return before[np.minimum(last, upto) + 1] - before[np.minimum(entry, upto + 1)]

        values = np.where(birth & (exit <= upto), table.inverse[exit], 0) - expected(exit)
        if singles.any():
            values -= singles * expected(singles_exit)
        return values * np.nan_to_num(1 - table.cumulative(months)), cell

    def doubts(self, table: ProductLimit, clock: Clock) -> list[Flag]:
        """Late entry can leave few women at risk early on, and an error there runs through the whole curve."""
        final = table.by_month[min(clock.horizon, self.length - 1)]
        halfway = int(np.searchsorted(table.by_month, final / 2))
        early = self.women_at_risk[clock.earliest : max(halfway, clock.earliest) + 1]
        if empty := np.count_nonzero(early == 0):
            return [Flag(Reason.BIASED_SAMPLE, f"no woman is at risk in {empty} early months, so births are missed")]
        if not len(early) or early.min() < FEWEST_WOMEN:
            return [Flag(Reason.FEW_WOMEN, f"under {FEWEST_WOMEN} women are at risk in an early month")]
        return []
