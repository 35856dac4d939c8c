"""Heaping of dates on one month of the year, as where software imputed the unknown months."""

from calendar import month_name
from dataclasses import dataclass

import numpy as np

from birthtiming.histories.reference_period import Window
from birthtiming.histories.table import Histories
from birthtiming.histories.validation import quality_flags

# The least excess of a heap, as a share of all dates and of those of a month nearby. Seasonality gives less.
_OF_ALL, _OF_A_MONTH = 0.04, 0.6
_Z_TO_FIND, _Z_TO_MEASURE = 5, 2.5  # Standard errors: to find a heap, and to measure it again in a group.
_FEWEST_YEARS = 5  # Dates in fewer are those of a cohort, or stand-ins.
_MID_YEAR = 5.5  # With January as 0.


@dataclass(frozen=True)
class MonthHeaping:
    """The number of dates in each month of the year, and how many of them seem imputed. Both arrays are (12,)."""

    count: np.ndarray
    imputed: np.ndarray  # How many of those seem to be filled in.

    @classmethod
    def from_dates(cls, dates: np.ndarray, z: float) -> "MonthHeaping":
        """Find the months whose excess of dates is large, and over `z` standard errors.

        Seasons rise and fall smoothly, so each month is set against the median of the five around it.
        """
        count = np.bincount(_to_month_of_year(dates[dates == dates]), minlength=12)
        usual = np.median(count[(np.arange(12)[:, None] + np.arange(-2, 3)) % 12], axis=1)
        excess = count - usual
        std_error = np.sqrt(0.75 * (count + usual + 4))
        heaped = (excess >= _OF_ALL * count.sum()) & (excess >= _OF_A_MONTH * usual) & (excess > z * std_error)
        return cls(count, np.where(heaped & (heaped.sum() < 4), excess, 0))  # Four are the months of quarters.

    @property
    def share(self) -> float:
        """The share of all the dates that seem imputed."""
        return float(self.imputed.sum() / max(self.count.sum(), 1))

    @property
    def shift(self) -> float:
        """How much later the imputation makes the mean date, in months."""
        return float(self.imputed @ (np.arange(12) - _MID_YEAR) / max(self.count.sum(), 1))

    def describe(self, what: str) -> str:
        months = np.flatnonzero(self.imputed).tolist()
        names = " or ".join(month_name[month + 1] for month in months)
        return f"{self.count[months].sum() / self.count.sum():.0%} of {what} fall in {names}"


def _to_month_of_year(dates: np.ndarray) -> np.ndarray:
    return (dates.astype(np.int32) - 1) % 12


def mark_heaping(histories: Histories) -> Histories:
    """Add `births_heaped` or `born_heaped`, with a warning, where those dates heap on a month of the year."""
    if histories.is_marked(quality_flags.WHOLE_YEARS):
        return histories
    sample = histories.subsample()
    born, assumed = sample.numbers("born"), quality_flags.MONTHS_ASSUMED.column
    if histories.is_marked(quality_flags.SIMULATED) and not np.ptp(_to_month_of_year(born)):
        return histories  # Stand-ins, drawn to give a printed table's durations.
    # Her own birth may be derived from her age, as age + 0.5 years before the interview. That errs both ways alike.
    from_age = ((sample.numbers("interviewed") - born).astype(np.int32) % 12 == 6).all()
    overruled = assumed in histories.columns and not histories.is_marked(assumed)
    coarse = histories.is_marked(quality_flags.COARSE_BIRTHS)
    for problem, what, dates, exempt in (
        (quality_flags.BIRTHS_HEAPED, "the births", sample.births, overruled or coarse),
        (quality_flags.BORN_HEAPED, "the women's own births", born, from_age),
    ):
        if exempt or problem.column in histories.columns:
            continue
        dates = dates[dates == dates]
        heaps = MonthHeaping.from_dates(dates, _Z_TO_FIND)
        if heaps.share and len(np.unique(dates[heaps.imputed[_to_month_of_year(dates)] > 0])) >= _FEWEST_YEARS:
            histories = histories.add_columns({problem.column: 1.0}).annotate({}, [heaps.describe(what)])
    return histories


def measure_heaping(histories: Histories, problem: quality_flags.Problem) -> MonthHeaping:
    """Measure the heaping among all the women, of whom only those of a marked survey can have an imputed month."""
    sample = histories.subsample()
    dates = sample.births if problem is quality_flags.BIRTHS_HEAPED else sample.numbers("born")
    marked = dates[sample.numbers(problem.column) > 0]
    return MonthHeaping(
        MonthHeaping.from_dates(dates, _Z_TO_MEASURE).count, MonthHeaping.from_dates(marked, _Z_TO_MEASURE).imputed
    )


def estimate_bias(histories: Histories, period: Window) -> float:
    """Estimate the relative error of a period's births, if each imputed one lies anywhere in its calendar year."""
    sample = histories.subsample()
    woman, child = np.nonzero(~np.isnan(sample.births))
    birth, marked = sample.births[woman, child], sample.numbers(quality_flags.BIRTHS_HEAPED.column)[woman] > 0
    heaps, month = MonthHeaping.from_dates(birth[marked], _Z_TO_MEASURE), _to_month_of_year(birth)
    start, stop = (edge[woman] for edge in period.find_bounds(sample))
    january = birth - month
    year_ends = np.minimum(january + 12, sample.numbers("interviewed")[woman] + 0.5)  # In mid-month.
    truly_in = (np.minimum(year_ends, stop) - np.maximum(january, start)).clip(0) / (year_ends - january)
    counted = (birth >= start) & (birth < stop)
    excess = (marked * (heaps.imputed / np.maximum(heaps.count, 1))[month]) @ (counted - truly_in)
    return float(excess / max(counted.sum() - excess, 1))
