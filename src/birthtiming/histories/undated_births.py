"""Bounds on the dates of undated births, for measures that need only the births of one period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.histories.table import DATED_FROM, Histories

# Where a survey did not ask for some dates, the women who lack them are the more fertile. A measure is given only if
# they are at most this share of what it counts.
MAX_UNDATED_BY_DESIGN = 0.01
USE_POISSON_QS = "Use Poisson-QS (poisson-qs), which needs only some dates"


@dataclass(frozen=True, eq=False)
class UndatedBirths:
    """What is known of each woman's undated births: why they are undated, their order, and their possible months."""

    histories: Histories

    @cached_property
    def by_design(self) -> np.ndarray:
        """Whether the survey did not ask for some of each woman's dates, so that it is known which births they are."""
        return self.histories.gap_by_design | self.histories.gap_before

    @cached_property
    def by_accident(self) -> np.ndarray:
        """Whether each woman has an undated birth that may be any of her births."""
        return self.histories.incomplete & ~self.by_design

    @cached_property
    def earliest(self) -> np.ndarray:
        """The earliest month in which an undated birth of each woman can lie."""
        histories = self.histories
        after_the_numbered = np.where(histories.gap_by_design, np.fmax.reduce(histories.births, axis=1), np.nan)
        return np.fmax(after_the_numbered, histories.numbers("born"))

    @cached_property
    def latest(self) -> np.ndarray:
        """The latest month in which an undated birth of each woman can lie."""
        histories = self.histories
        closed_by = np.where(histories.gap_before, histories.numbers(DATED_FROM), histories.numbers("birth_last"))
        return np.fmin(np.where(self.by_design, closed_by, np.nan), histories.numbers("interviewed"))

    def may_lie_in(self, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Tell whether each woman may have an undated birth in the month `start` or later, and before `stop`."""
        if not self.histories.incomplete.any():
            return self.histories.incomplete
        # A survey that dates all births from a month on dates those of that month too.
        latest = self.latest - (self.histories.gap_before & (self.latest != self.histories.births[:, 0]))
        return self.histories.incomplete & (self.earliest < stop) & (latest >= start)

    @cached_property
    def in_order(self) -> np.ndarray:
        """The month of each birth, (n_women, n_orders), with NaN where there is none or it is undated.

        A woman whose undated birth may be of any order has NaN throughout.
        """
        histories = self.histories
        if not histories.incomplete.any():
            return histories.births
        parity = histories.numbers("parity").astype(np.intp)
        months = np.full((len(histories), parity.max()), np.nan)
        woman, child = np.nonzero(~np.isnan(histories.births) & ~self.by_accident[:, None])
        undated_before = np.where(histories.gap_before, parity - histories.dated, 0)
        months[woman, child + undated_before[woman]] = histories.births[woman, child]
        closed = np.flatnonzero(~np.isnan(histories.numbers("birth_last")))
        months[closed, parity[closed] - 1] = histories.numbers("birth_last")[closed]
        return months

    def get_birth(self, order: int) -> np.ndarray:
        """Return the month of each woman's birth of this order, which counts from 1."""
        return self.in_order[:, order - 1] if order <= self.in_order.shape[1] else np.full(len(self.histories), np.nan)
