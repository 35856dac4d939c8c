"""The cohort life table of a birth interval, with right censoring (Ford 1981, Appendix II).

Dates are century-month codes, and durations are whole months. A woman's cell codes her duration and whether a birth
ended it, as `_kernel.pyx` defines.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.reference_period import find_month_past_age
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories, add_counts
from birthtiming.histories.validation.quality_flags import MOTHERS_ONLY
from birthtiming.inference.survival.product_limit import ProductLimit
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction
from birthtiming.models.life_table import _kernel

LONGEST_INTERVAL = 10**6  # Months that can be asked for. Past the last woman at risk there is no estimate.
MIN_AT_RISK = 10  # A figure draws a curve dotted where fewer women are at risk.
FEW_AT_RISK_LABEL = f"a flagged curve, or under {MIN_AT_RISK} women at risk"
USUAL_MONTHS = (7, 12, 18, 24, 36, 48, 60)
USUAL_AGES = tuple(12 * age for age in (20, 25, 30, 35, 40))  # In months, for the first birth.
NOT_BEGUN = "did not begin this interval"
_REASONS = ("birth before marriage", "never married, or no date of marriage", NOT_BEGUN)


class Intervals:
    """Birth interval `order` of every woman: from first marriage, or from delivery `order` - 1.

    With `max_age`, she is censored as if she had been interviewed in her last month of that age.
    """

    def __init__(self, histories: Histories, order: int, marital: bool = True, max_age: int | None = None) -> None:
        if order < (1 if marital else 2):
            raise InputError(
                f"{histories.name}: there is no interval of order {order}. Order 1 runs from first marriage, and "
                "needs the column 'married' (without --all-births); later orders run from the birth before. For "
                "the first birth by age, give --first-birth."
            )
        self.histories, self.order, self.marital, self.max_age = histories, order, marital, max_age
        names = ("interviewed", "married", "marriage_ended") if marital else ("interviewed",) * 3
        interviewed, married, ended = (np.ascontiguousarray(histories.numbers(name)) for name in names)
        if max_age is not None:
            interviewed = np.minimum(interviewed, find_month_past_age(histories, max_age) - 1)
            married = np.where(married <= interviewed, married, np.nan)
        births, dated = np.ascontiguousarray(histories.births.T), np.ascontiguousarray(histories.dated)
        self._spells = _kernel.Spells(births, dated, interviewed, married, ended, order, marital)

    @cached_property
    def start_and_cell(self) -> tuple[np.ndarray, np.ndarray]:
        """The month in which each woman's interval began, and her cell. The cell is negative if she has no interval."""
        return self._spells.assign_cells()

    @property
    def age_at_start(self) -> np.ndarray:
        """Each woman's age in completed years when her interval began."""
        return np.floor((self.start_and_cell[0] - self.histories.numbers("born")) / 12)

    def build_curve(self, domain: np.ndarray | None = None) -> "CohortCurve":
        """Build the life table of the women whom `domain` marks, or of all, and count those who are left out."""
        sample = Sample(self.histories, domain)
        sample.require_intervals("the life table")
        if self.marital:
            sample.require_marriages("a life table within marriage (--all-births needs no marriage)")
        if self.order == 1:
            sample.flag_problems(MOTHERS_ONLY)
        sample.require_first_deliveries(self.order)
        if self.marital and self.max_age is not None:
            late = self.histories.numbers("married") >= find_month_past_age(self.histories, self.max_age)
            sample.leave_out(late, NOT_BEGUN)
        tally = _kernel.tally_cells(self.start_and_cell[1], sample.keep.view(np.uint8), self.histories.weights)
        sample.left_out = add_counts(sample.left_out, dict(zip(_REASONS, tally[0].astype(int).tolist(), strict=False)))
        tally = tally[:, len(_REASONS) :]
        if not tally[0].any():
            raise sample.make_empty_error()
        return CohortCurve(self, sample, tally[:, : np.flatnonzero(tally[0])[-1] // 2 * 2 + 2])


@dataclass(frozen=True, eq=False)
class CohortCurve:
    """The actuarial life table of one group of women. A woman counts for half of the month in which she is censored."""

    intervals: Intervals
    sample: Sample
    tally: np.ndarray  # (3, n_cells): the number of women, and the sums of their weights and squared weights.

    @property
    def length(self) -> int:
        """The number of months in which anyone is at risk."""
        return self.tally.shape[1] // 2

    @property
    def women_at_risk(self) -> np.ndarray:
        """The unweighted size of the risk set, by month."""
        return np.cumsum(self.tally[0, ::-1].astype(int))[::-1][::2]

    @cached_property
    def design(self) -> Design:
        rows = np.flatnonzero(self.sample.keep & (self.intervals.start_and_cell[1] >= 0))
        return Design.from_histories(self.intervals.histories, rows)

    @cached_property
    def cell(self) -> np.ndarray:
        """The cell of each woman in the design."""
        return self.intervals.start_and_cell[1][self.design.rows]

    @cached_property
    def design_by_cell(self) -> Design:
        """The design collapsed to cells, which needs no second pass over the women.

        It is enough for the variance unless there are strata or PSUs.
        """
        return Design.from_cells(self.intervals.histories, *self.tally)

    @cached_property
    def columns(self) -> np.ndarray:
        """The weighted censored, births, risk set and cumulative probability, of shape (4, n_months)."""
        return _kernel.compute_life_table(self.design_by_cell.weight)

    @cached_property
    def product_limit(self) -> ProductLimit:
        censored, births, at_risk, _ = self.columns
        return ProductLimit(births, at_risk - censored / 2)

    def cumulative_at(self, months: np.ndarray, weight: np.ndarray | None = None) -> np.ndarray:
        """Compute the cumulative probability through these months, under replicate weights if any. NaN past the end."""
        by_cell = None if weight is None else np.bincount(self.cell, weight, 2 * self.length)
        columns = self.columns if by_cell is None else _kernel.compute_life_table(by_cell)
        cumulative = columns[3]
        if weight is not None and self.design.replicates:  # Where one drops the last women at risk, it stays level.
            cumulative = pd.Series(cumulative).ffill().to_numpy()
        return self.product_limit.look_up(cumulative, months, np.nan)

    def influence(self, months: np.ndarray) -> InfluenceFunction:
        """Compute the influence function of the cumulative probabilities. It is zero for a month past the end."""
        return InfluenceFunction(self.design, np.nan_to_num(self.cell_influence(months)), self.cell)

    def cell_influence(self, months: np.ndarray) -> np.ndarray:
        """Compute the influence of a woman in each cell, of shape (n_cells, len(months)).

        dF(m) = S(m) sum over x <= m of (her birth in x - Q(x) her exposure in x) / (L*(x) (1 - Q(x))),
        where L* = L - T/2 is the actuarial risk set.
        """
        hazard, inverse, through = (
            self.product_limit.hazard,
            self.product_limit.inverse_survivors,
            self.product_limit.greenwood_sum,
        )
        own_last_month = np.column_stack([hazard * inverse / 2 - through, inverse - through]).ravel()
        ended_by = np.arange(2 * self.length)[:, None] // 2 <= months
        values = np.where(ended_by, own_last_month[:, None], -self.product_limit.look_up(through, months, np.nan))
        return values * (1 - self.cumulative_at(months))


def draw_intervals(months: np.ndarray, cumulative: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """Draw whole months to a birth from a piecewise-linear cumulative curve. Draws past its last point are infinite."""
    by_month = np.interp(np.arange(months[-1] + 1), months, cumulative)
    drawn = np.searchsorted(by_month, rng.random(size), side="right").astype(float)
    return np.where(drawn > months[-1], np.inf, drawn)
