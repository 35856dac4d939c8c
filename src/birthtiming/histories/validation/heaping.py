"""Heaping of dates on one month of the year, as where software imputed the unknown months."""

from calendar import month_name
from dataclasses import dataclass

import numpy as np

from birthtiming.histories.reference_period import Window
from birthtiming.histories.table import Histories
from birthtiming.histories.validation import quality_flags

# The least excess of a heap, as a share of all dates and of those of a month nearby. Seasonality gives less.
_OF_ALL, _OF_A_MONTH = 0.04, 0.6
_SURE, _LIKELY = 5, 2.5  # Standard errors: to find a heap, and to measure it again in a group.
_FEWEST_YEARS = 5  # Dates in fewer are those of a cohort, or stand-ins.
_MID_YEAR = 5.5  # With January as 0.


@dataclass(frozen=True)
class Heaps:
    """The number of dates in each month of the year, and how many of them seem imputed. Both arrays are (12,)."""

    count: np.ndarray
    filled: np.ndarray  # How many of those seem to be filled in.

    @classmethod
    def of(cls, dates: np.ndarray, errors: float) -> "Heaps":
        """Find the months whose excess of dates is large, and over `z` standard errors.

        Seasons rise and fall smoothly, so each month is set against the median of the five around it.
        """
        count = np.bincount(_month_of_year(dates[dates == dates]), minlength=12)
        usual = np.median(count[(np.arange(12)[:, None] + np.arange(-2, 3)) % 12], axis=1)
        excess = count - usual
        error = np.sqrt(0.75 * (count + usual + 4))
        heaped = (excess >= _OF_ALL * count.sum()) & (excess >= _OF_A_MONTH * usual) & (excess > errors * error)
        return cls(count, np.where(heaped & (heaped.sum() < 4), excess, 0))  # Four are the months of quarters.

    @property
    def share(self) -> float:
        """The share of all the dates that seem imputed."""
        return float(self.filled.sum() / max(self.count.sum(), 1))

    @property
    def shift(self) -> float:
        """How much later the imputation makes the mean date, in months."""
        return float(self.filled @ (np.arange(12) - _MID_YEAR) / max(self.count.sum(), 1))

    def in_words(self, what: str) -> str:
        months = np.flatnonzero(self.filled).tolist()
        names = " or ".join(month_name[month + 1] for month in months)
        return f"{self.count[months].sum() / self.count.sum():.0%} of {what} fall in {names}"


def _month_of_year(dates: np.ndarray) -> np.ndarray:
    return (dates.astype(np.int32) - 1) % 12


def with_heaps_marked(histories: Histories) -> Histories:
    """Add `births_heaped` or `born_heaped`, with a warning, where those dates heap on a month of the year."""
    if histories.marked(quality_flags.WHOLE_YEARS):
        return histories
    look = histories.sample_for_a_look()
    born, assumed = look.numbers("born"), quality_flags.MONTHS_ASSUMED.column
    if histories.marked(quality_flags.SIMULATED) and not np.ptp(_month_of_year(born)):
        return histories  # Stand-ins, drawn to give a printed table's durations.
    # A birth that is put half a year before her last birthday errs as often one way as the other.
    from_age = ((look.numbers("interviewed") - born).astype(np.int32) % 12 == 6).all()
    overruled = assumed in histories.columns and not histories.marked(assumed)
    coarse = histories.marked(quality_flags.COARSE_BIRTHS)
    for doubt, what, dates, exempt in (
        (quality_flags.BIRTHS_HEAPED, "the births", look.births, overruled or coarse),
        (quality_flags.BORN_HEAPED, "the women's own births", born, from_age),
    ):
        if exempt or doubt.column in histories.columns:
            continue
        dates = dates[dates == dates]
        heaps = Heaps.of(dates, _SURE)
        if heaps.share and len(np.unique(dates[heaps.filled[_month_of_year(dates)] > 0])) >= _FEWEST_YEARS:
            histories = histories.assigned({doubt.column: 1.0}).noting({}, [heaps.in_words(what)])
    return histories


def heaps_of(histories: Histories, doubt: quality_flags.Doubt) -> Heaps:
    """Measure the heaping among all the women, of whom only those of a marked survey can have an imputed month."""
    look = histories.sample_for_a_look()
    dates = look.births if doubt is quality_flags.BIRTHS_HEAPED else look.numbers("born")
    marked = dates[look.numbers(doubt.column) > 0]
    return Heaps(Heaps.of(dates, _LIKELY).count, Heaps.of(marked, _LIKELY).filled)


def error_in(histories: Histories, period: Window) -> float:
    """Estimate the relative error of a period's births, if each imputed one lies anywhere in its calendar year."""
    look = histories.sample_for_a_look()
    woman, child = np.nonzero(~np.isnan(look.births))
    birth, marked = look.births[woman, child], look.numbers(quality_flags.BIRTHS_HEAPED.column)[woman] > 0
    heaps, month = Heaps.of(birth[marked], _LIKELY), _month_of_year(birth)
    start, stop = (edge[woman] for edge in period.months(look))
    january = birth - month
    year_ends = np.minimum(january + 12, look.numbers("interviewed")[woman] + 0.5)  # In mid-month.
    truly_in = (np.minimum(year_ends, stop) - np.maximum(january, start)).clip(0) / (year_ends - january)
    counted = (birth >= start) & (birth < stop)
    excess = (marked * (heaps.filled / np.maximum(heaps.count, 1))[month]) @ (counted - truly_in)
    return float(excess / max(counted.sum() - excess, 1))
