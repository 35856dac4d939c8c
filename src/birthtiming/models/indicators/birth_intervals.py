"""The preceding birth intervals of the births in the five years before the interview, as DHS defines them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from birthtiming.flags import Flag
from birthtiming.histories.age_truncation import LAST_FIVE_YEARS
from birthtiming.histories.table import RECENT_INTERVALS, Histories, is_stated_interval
from birthtiming.histories.validation.parse_cells import Cells
from birthtiming.histories.validation.quality_flags import BIRTHS_CUT, BIRTHS_REPEATED
from birthtiming.models.indicators.estimators import Median, Ratio
from birthtiming.models.indicators.sample import IndicatorRow, IndicatorSample, SurveyChecks

_MONTHS_AGO = 59  # As in DHS's reports, the month of the interview counts.
_LONGEST = 12 * 60
LENGTH_CLASSES = {"<18": 0, "18-23": 18, "24-35": 24, "36-47": 36, "48-59": 48, "60+": 60}  # Each class's lower bound.


@dataclass(frozen=True, eq=False)
class RecentIntervals:
    """The preceding interval, in months, of each recent birth.

    Twins of a first birth have no interval, and each later twin has that since the delivery before.
    """

    # By birth:
    mother: np.ndarray
    months: np.ndarray
    # By woman:
    count: np.ndarray
    flags: list[Flag]

    @classmethod
    def from_sample(cls, women: IndicatorSample) -> "RecentIntervals":
        """Find the intervals, leaving out the women whose undated births could change them."""
        histories, checks = women.histories, SurveyChecks(women)
        checks.sample.require_intervals("this measure")
        checks.sample.flag_problems(BIRTHS_CUT, BIRTHS_REPEATED)
        interviewed, births = histories.numbers("interviewed"), women.undated.in_order
        start = interviewed - _MONTHS_AGO
        before = np.full(births.shape, np.nan)
        for child in range(1, births.shape[1]):
            is_twin = births[:, child] == births[:, child - 1]
            before[:, child] = np.where(is_twin, before[:, child - 1], births[:, child - 1])
        recent = (births >= start[:, None]) & (births < women.cutoff[:, None])
        after_an_undated = (recent[:, 1:] & np.isnan(births[:, :-1])).any(axis=1)
        unknown = (after_an_undated | women.undated.may_lie_in(start, interviewed + 1)) & (women.parity > 1)
        counted = recent & ~np.isnan(before)
        known = checks.select_dated("the intervals", unknown, counted.any(axis=1) | unknown)
        mother, order = np.nonzero(counted & known[:, None])
        months = (births - before)[mother, order].astype(np.intp)
        # The stated intervals do not say at what age each one ended.
        if RECENT_INTERVALS in histories.columns and (women.cutoff > interviewed).all():
            mother, months = _use_stated_intervals(histories, mother, months, ~unknown)
        return cls(mother, months, np.bincount(mother, minlength=len(histories)), checks.flags)


def _use_stated_intervals(
    histories: Histories, mother: np.ndarray, months: np.ndarray, among: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Replace the intervals from a woman's month codes by those that the survey states, where it does.

    From DHS-7 on, the stated intervals are counted in days, and then given in months.
    """
    names = [name for name in histories.frame.columns if is_stated_interval(name) and name != RECENT_INTERVALS]
    cells = Cells(histories.frame, histories.name, droppable=False)
    has_stated, lengths = (
        ~np.isnan(cells.parse_numbers(RECENT_INTERVALS)),
        np.full((len(histories), len(names)), np.nan),
    )
    for at, name in enumerate(names):
        lengths[:, at] = cells.parse_numbers(name)
        cells.reject((lengths[:, at] < 0) | (lengths[:, at] > _LONGEST), name, "is not a birth interval in months")
    hers, order = np.nonzero(~np.isnan(lengths) & (has_stated & among)[:, None])
    kept = ~has_stated[mother]
    return np.append(mother[kept], hers), np.append(months[kept], lengths[hers, order].astype(np.intp))


def count_median_interval(women: IndicatorSample) -> Iterator[IndicatorRow]:
    """Yield the median preceding interval, in months."""
    found, truncation = RecentIntervals.from_sample(women), women.sampled_ages.assess_intervals(LAST_FIVE_YEARS)
    median = Median(found.mother, found.months, found.count)
    yield IndicatorRow.build(median, found.count > 0, found.flags).add_truncation(truncation)


def count_interval_shares(women: IndicatorSample) -> Iterator[IndicatorRow]:
    """Yield the share of the preceding intervals in each class of length."""
    found, truncation = RecentIntervals.from_sample(women), women.sampled_ages.assess_intervals(LAST_FIVE_YEARS)
    length = np.searchsorted(list(LENGTH_CLASSES.values()), found.months, side="right") - 1
    for at in range(len(LENGTH_CLASSES)):
        share = Ratio(np.bincount(found.mother[length == at], minlength=len(found.count)), found.count)
        yield IndicatorRow.build(share, found.count > 0, found.flags, len(found.mother)).add_truncation(truncation)
