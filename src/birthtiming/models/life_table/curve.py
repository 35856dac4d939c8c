"""One interval's spells, and the curve of any group of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.errors import InputError
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.design import Design, Influence
from birthtiming.models.life_table import _kernel

_REASONS = {
    -2: "never married, or no date of marriage",
    -3: "birth before marriage",
    -1: "did not begin this interval",
}


@dataclass(frozen=True, eq=False)
class Intervals:
    """Interval `order` of every woman: from first marriage, or from delivery `order` - 1."""

    histories: Histories
    order: int
    marital: bool
    began: np.ndarray
    cell: np.ndarray  # See the kernel.

    @classmethod
    def of(cls, histories: Histories, order: int, marital: bool = True) -> "Intervals":
        if order < (1 if marital else 2):
            raise InputError(
                f"{histories.source}: there is no interval of order {order}. Order 1 runs from first marriage, and needs "
                "the column 'married' (without --all-births); later orders run from the birth before."
            )
        dates = (histories.numbers(name) for name in ("interviewed", "married", "marriage_ended"))
        return cls(histories, order, marital, *_kernel.intervals(histories.births, *dates, order, marital))

    @property
    def age_at_start(self) -> np.ndarray:
        return (self.began - self.histories.numbers("born")) // 12

    def curve(self, domain: np.ndarray | None = None) -> "Curve":
        sample = Sample(self.histories, domain)
        sample.need_months("the life table")
        sample.need_first_deliveries(self.order)
        for code, reason in _REASONS.items():
            sample.leave_out(self.cell == code, reason)
        rows = sample.rows()
        return Curve(sample, Design.of(self.histories, rows), self.cell[rows])


@dataclass(frozen=True, eq=False)
class Curve:
    sample: Sample
    design: Design
    cell: np.ndarray

    @cached_property
    def length(self) -> int:
        """The number of months in which anyone is at risk."""
        return int(self.cell.max()) // 2 + 1

    @cached_property
    def columns(self) -> np.ndarray:
        """Withdrawals, births, women at risk and the cumulative probability, by month."""
        return _kernel.life_table(self.cell, self.design.weight, self.length)

    def cumulative(self, months: np.ndarray, weight: np.ndarray | None = None) -> np.ndarray:
        columns = self.columns if weight is None else _kernel.life_table(self.cell, weight, self.length)
        return self.at(columns[3], months, np.nan)

    def at(self, by_month: np.ndarray, months: np.ndarray, beyond: float) -> np.ndarray:
        return np.where(months < self.length, by_month[np.minimum(months, self.length - 1)], beyond)

    @cached_property
    def _hazards(self) -> tuple[np.ndarray, np.ndarray]:
        """Q, and 1 / (L* (1 - Q)) with L* = L - T/2. Once all have given birth, nothing varies."""
        censored, births, at_risk, _ = self.columns
        exposed = at_risk - censored / 2
        remaining = exposed - births
        return births / exposed, np.divide(1, remaining, out=np.zeros(self.length), where=remaining > 1e-9 * exposed)

    def greenwood(self, months: np.ndarray) -> np.ndarray:
        """The covariance of the cumulative probabilities under simple random sampling."""
        hazard, inverse = self._hazards
        summed = self.at(np.cumsum(hazard * inverse), months, np.nan)
        surviving = 1 - self.cumulative(months)
        return np.outer(surviving, surviving) * np.minimum.outer(summed, summed)

    def influence(self, months: np.ndarray) -> Influence:
        """dF(m) = S(m) sum over x <= m of (her birth in x - Q(x) her exposure in x) / (L*(x) (1 - Q(x)))."""
        hazard, inverse = self._hazards
        through = np.cumsum(hazard * inverse)
        own_last_month = np.column_stack([hazard * inverse / 2 - through, inverse - through]).ravel()
        ended_by = np.arange(2 * self.length)[:, None] // 2 <= months
        values = np.where(ended_by, own_last_month[:, None], -self.at(through, months, np.nan))
        return Influence(self.design, values * (1 - self.cumulative(months)), self.cell)
