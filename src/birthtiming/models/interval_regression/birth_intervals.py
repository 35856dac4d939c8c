"""The birth intervals that a reference period sees: their months at risk, and the child who opened each.

The interval of order n runs from delivery n - 1 to delivery n, and twins are one delivery. Its duration in a month is
that month less the opening delivery's. A woman is at risk from duration 1, and the month of a birth counts whole.
"""

from dataclasses import dataclass, fields

import numpy as np

from birthtiming.histories.children import SEXES as CHILD_SEXES
from birthtiming.histories.children import read_child_deaths, read_child_sexes
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.histories.undated_births import MAX_UNDATED_BY_DESIGN, USE_POISSON_QS, UndatedBirths
from birthtiming.histories.validation.quality_flags import BIRTHS_CUT
from birthtiming.models.interval_regression.options import FIRST_BIRTH_ENTRY, SpellOptions

SEXES = (*CHILD_SEXES, "mixed")  # The last is for twins of both sexes.


@dataclass(frozen=True, eq=False)
class BirthIntervals:
    """Intervals in the order of their women, as parallel arrays. Months are century-month codes."""

    woman: np.ndarray  # Her position in the history table.
    order: np.ndarray
    opened: np.ndarray  # The month of duration 0: the opening delivery's, or the one before her own birth.
    first: np.ndarray  # Her first and her last month at risk.
    last: np.ndarray
    closed: np.ndarray  # Whether she gave birth in the last.
    child: np.ndarray  # The first of the opening delivery's columns among her births.
    children: np.ndarray  # How many it had.

    def take(self, kept: np.ndarray) -> "BirthIntervals":
        """Select the intervals that a mask marks."""
        return self if kept.all() else BirthIntervals(*(getattr(self, each.name)[kept] for each in fields(self)))

    def compute_start_ages(self, histories: Histories) -> np.ndarray:
        """Compute her completed years of age at the opening delivery, or as the risk of a first birth begins."""
        months = self.opened - histories.numbers("born").astype(np.intp)[self.woman]
        return np.where(self.order == 1, FIRST_BIRTH_ENTRY, months) // 12

    def find_sexes(self, histories: Histories) -> np.ndarray:
        """Find the position in `SEXES` of each opening delivery's sex. It is NaN where that is unknown."""
        sexes = self._gather(read_child_sexes(histories))
        is_mixed = (sexes == 0).any(axis=1) & (sexes == 1).any(axis=1)
        return np.where(is_mixed, SEXES.index("mixed"), sexes.max(axis=1))

    def find_deaths(self, histories: Histories) -> np.ndarray:
        """Find the months of age at which the last of each opening delivery's children died.

        It is infinite if one is alive, and otherwise NaN if the fate of one is unknown.
        """
        deaths = self._gather(read_child_deaths(histories))
        return np.where(np.isinf(deaths).any(axis=1), np.inf, deaths.max(axis=1))

    def _gather(self, by_birth: np.ndarray) -> np.ndarray:
        """Take the opening children's values, as (n_intervals, most children). A short row repeats its last."""
        sibling = np.minimum(np.arange(self.children.max(initial=1)), self.children[:, None] - 1)
        return by_birth[self.woman[:, None], self.child[:, None] + sibling]


def require_spells(sample: Sample, options: SpellOptions) -> None:
    """Check that the survey can give these intervals, and leave out the women who lack a date that they need."""
    histories, what = sample.histories, "a spell of the first birth" if options.is_first_birth else "a birth interval"
    sample.require_intervals(what)
    if options.is_first_birth:
        sample.require_all_women(what)
    if options.orders:
        for order in sorted({min(options.orders), max(options.orders)}):
            sample.require_first_deliveries(order)
        return
    sample.flag_problems(BIRTHS_CUT)
    if histories.incomplete.any():
        mothers, not_asked = histories.numbers("parity") > 0, np.count_nonzero(UndatedBirths(histories).by_design)
        if not_asked > MAX_UNDATED_BY_DESIGN * np.count_nonzero(mothers):
            raise sample.make_error(
                f"the survey dates only some births, so {not_asked:,} women lack a date that their intervals need",
                f"Give --order for the first births, if it dates those. Otherwise: {USE_POISSON_QS}",
            )
        sample.leave_out_undated(histories.incomplete, "undated delivery", mothers)


def find_intervals(sample: Sample, options: SpellOptions, start: np.ndarray, stop: np.ndarray) -> BirthIntervals:
    """Find the sample's intervals that have a month at risk from each woman's `start` until before her `stop`."""
    histories = sample.histories
    if options.is_first_birth:
        woman = np.arange(len(histories))
        order, child, children = np.ones_like(woman), np.zeros_like(woman), np.zeros_like(woman)
        opened, ended = histories.numbers("born") - 1, np.nan_to_num(histories.births[:, 0], nan=np.inf)
    else:
        woman, order, child, children, opened, ended = _list_deliveries(histories)
    first, last = np.maximum(opened + options.entry + 1, start[woman]), np.minimum(ended, stop[woman] - 1)
    wanted = (first <= last) & sample.keep[woman] & (np.isin(order, options.orders) if options.orders else True)
    at = np.flatnonzero(wanted)
    opened, first, last = (each[at].astype(np.intp) for each in (opened, first, last))
    return BirthIntervals(woman[at], order[at], opened, first, last, last == ended[at], child[at], children[at])


def _list_deliveries(histories: Histories) -> tuple[np.ndarray, ...]:
    """List each delivery's woman, the order that it opens, its first column, its children, its month and the next's."""
    dated = histories.dated.astype(np.intp)
    mother = np.repeat(np.arange(len(histories)), dated)
    column = np.arange(len(mother)) - (np.cumsum(dated) - dated)[mother]
    month = histories.births[mother, column]
    at = np.flatnonzero((column == 0) | (np.diff(month, prepend=np.nan) != 0))
    number, is_first = np.arange(len(at)), column[at] == 0
    order = 2 + number - np.maximum.accumulate(number * is_first)
    following = np.append(np.where(is_first, np.inf, month[at]), np.inf)[1:]
    return mother[at], order, column[at], np.diff(at, append=len(mother)), month[at], following
