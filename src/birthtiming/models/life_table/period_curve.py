"""Life tables with left truncation (delayed entry): of a period, and of the first birth by age."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.histories.all_women_factors import require_factors
from birthtiming.histories.exclusions import NOT_AT_RISK
from birthtiming.histories.reference_period import Window
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.survival.left_truncation import TruncatedSpells
from birthtiming.inference.survival.product_limit import ProductLimit
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction
from birthtiming.models.life_table.cohort_curve import Intervals

_FIRST_BIRTH = "the life table of the first birth"


@dataclass(frozen=True, eq=False)
class PeriodCurve:
    """A life table with left truncation and right censoring. It has the members of a `CohortCurve` that fits use.

    Every month of exposure is a whole one, so the hazard is Q = B / L.
    """

    sample: Sample
    design: Design
    spells: TruncatedSpells  # Of the design's women.

    @classmethod
    def from_intervals(cls, intervals: Intervals, window: Window) -> "PeriodCurve":
        """Build the table of those months of a birth interval that lie in the period."""
        sample, (began, cell) = intervals.build_curve().sample, intervals.start_and_cell
        sample.keep &= cell >= 0  # The others are counted already.
        start, stop = window.find_bounds(intervals.histories)
        ended = began + cell // 2
        birth = np.where(cell % 2 == 1, ended, np.nan)
        return cls._from_spells(sample, TruncatedSpells.from_period(start, np.fmin(stop, ended + 1), began, birth))

    @classmethod
    def from_first_births(cls, histories: Histories, window: Window | None, max_age: int | None) -> "PeriodCurve":
        """Build the table of all women's first birth by month of age, within the period if there is one."""
        sample = Sample(histories)
        sample.require_intervals(_FIRST_BIRTH)
        factor = require_factors(sample, _FIRST_BIRTH)
        sample.require_first_deliveries(1)
        start, stop = (window or Window.whole_life()).find_bounds(histories, max_age)
        born, birth = histories.numbers("born"), histories.births[:, 0]
        return cls._from_spells(sample, TruncatedSpells.from_period(start, stop, born, birth, factor))

    @classmethod
    def _from_spells(cls, sample: Sample, spells: TruncatedSpells) -> "PeriodCurve":
        sample.leave_out(~spells.contributes, NOT_AT_RISK)
        rows = sample.select_rows()
        return cls(sample, Design.from_histories(sample.histories, rows), spells.take(rows))

    @property
    def design_by_cell(self) -> Design:
        return self.design

    @property
    def length(self) -> int:
        return self.spells.length

    @property
    def women_at_risk(self) -> np.ndarray:
        return self.spells.women_at_risk

    @cached_property
    def product_limit(self) -> ProductLimit:
        return self.spells.product_limit(self.design.weight)

    @property
    def columns(self) -> np.ndarray:
        """The four columns of a `CohortCurve`. A censored woman leaves at the end of her month."""
        limit = self.product_limit
        return np.array([self.spells.count_withdrawals(self.design.weight), limit.births, limit.risk_set, limit.cdf])

    def cumulative_at(self, months: np.ndarray, weight: np.ndarray | None = None) -> np.ndarray:
        return (self.product_limit if weight is None else self.spells.product_limit(weight)).cumulative(months)

    def influence(self, months: np.ndarray) -> InfluenceFunction:
        return InfluenceFunction(self.design, *self.spells.influence_function(self.product_limit, months))
