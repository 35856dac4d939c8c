"""Birth intervals that a survey counted in days, as DHS does from its seventh phase on."""

import numpy as np

from birthtiming.histories.table import RECENT_INTERVALS
from birthtiming.surveys.recipes.table_builder import MadeTable

_RECENT = 60  # Completed months since the birth, as in DHS's reports.
_LONGEST = 12 * 60  # Any above is a code for "unknown".


def add_stated_intervals(
    table: MadeTable, mother: np.ndarray, date: np.ndarray, interval: np.ndarray, months_ago: np.ndarray, columns: str
) -> None:
    """Add the intervals before each woman's recent births. The arrays are by birth, from the raw `columns`."""
    women, dated = table.women, ~np.isnan(date)
    mother, date, interval, months_ago = mother[dated], date[dated], interval[dated], months_ago[dated]
    if np.isnan(interval).all() or np.isnan(months_ago).all():
        return
    interval = np.where(interval <= _LONGEST, interval, np.nan)
    size = len(women.frame)
    first = np.full(size, np.inf)
    np.minimum.at(first, mother, date)
    recent = months_ago < _RECENT
    may_be_recent = np.isnan(months_ago) & (women.months(women.made["interviewed"])[mother] - date <= _RECENT)
    # A first delivery has no interval, and its twins may be born on either side of a month's end.
    unstated = may_be_recent | (recent & ~(interval >= 0) & (date > first[mother] + 1))
    lacks = np.bincount(mother[unstated], minlength=size) > 0
    used = np.flatnonzero(recent & (interval >= 0) & ~lacks[mother])
    used = used[np.lexsort((date[used], mother[used]))]
    count = np.bincount(mother[used], minlength=size)
    lengths = np.full((size, count.max()), np.nan)
    lengths[mother[used], np.arange(len(used)) - (np.cumsum(count) - count)[mother[used]]] = np.floor(interval[used])
    women.made[RECENT_INTERVALS] = np.where(lacks, np.nan, count)
    for number, column in enumerate(lengths.T, 1):
        women.made[f"recent_interval_{number}"] = column
    women.counts[f"women with a gap in {columns}, whose intervals are counted from their months"] += lacks.sum()
    table.notes.append(f"the indicators of recent birth intervals use {columns}, which the survey counted in days")
