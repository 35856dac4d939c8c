"""One survey's history table while a recipe builds it, with its assumed months and its stated birth intervals."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.table import RECENT_INTERVALS, is_date
from birthtiming.histories.validation.parse_cells import ColumnSource
from birthtiming.surveys.recipes.column_spec import Spec, list_sources, to_spec
from birthtiming.surveys.recipes.column_values import RawRows

_RECENT_MONTHS = 60  # Completed months since the birth, as in DHS's reports.
_MAX_INTERVAL = 12 * 60  # Months. Any interval above it is a code for "unknown".
_MOVED = "some assumed months ({count} in all) were moved within their year, to fit the interview or another date"


@dataclass
class TableBuilder:
    """A history table under construction.

    The columns are in `women.made`. The other fields are what validation needs to know of each.
    """

    women: RawRows
    origins: dict[str, ColumnSource] = field(default_factory=dict)
    unknown: dict[str, pd.Series] = field(default_factory=dict)
    coarse: dict[str, int] = field(default_factory=dict)
    assumed: dict[str, np.ndarray] = field(default_factory=dict)  # Where the recipe, not the file, gave the month.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add_column(
        self,
        name: str,
        values: pd.Series,
        raw_name: str,
        unknown: pd.Series | None = None,
        precision: int = 1,
        assumed: np.ndarray | None = None,
    ) -> None:
        """Add a column, and record its raw source for error messages. `precision` is a date's, in months."""
        self.women.made[name] = values
        self.origins[name] = ColumnSource(self.women.source, self.women.frame.index, raw_name)
        if unknown is not None and len(unknown):
            self.unknown[name] = unknown
        if precision > 1:
            self.coarse[name] = precision
        if assumed is not None and assumed.any():
            self.assumed[name] = assumed

    def choose_source(self, rows: RawRows, name: str, spec: str | Spec) -> Spec | None:
        """Resolve a spec's `first_of`, with a warning for a later choice and an error for none, unless optional."""
        spec = to_spec(spec)
        if "first_of" not in spec:
            return spec
        names, at = [" and ".join(list_sources(choice)) for choice in spec["first_of"]], rows.find_first_filled(spec)
        if at is None and not spec.get("optional"):
            raise InputError(f"{rows.source} has no values in {' or '.join(names)}, which {name} needs. Add one.")
        if at:
            self.warnings.append(f"{name} is taken from {names[at]}, as values are missing in {', '.join(names[:at])}")
        return rows.resolve_spec(spec)


def adjust_assumed_months(table: TableBuilder) -> None:
    """Move each assumed month, within its year, as little as puts her events in order and before her interview.

    A month that a recipe assumes must not make a possible history impossible.
    """
    if not table.assumed:
        return
    women = table.women
    dates = [name for name in women.made.columns if is_date(name) and name != "arrived"]  # An arrival may lie ahead.
    given = {name: women.to_months(women.made[name]) for name in dates}
    months = dict(given)
    assumed = {name: table.assumed.get(name, np.zeros(len(women.frame), dtype=bool)) for name in dates}
    pairs = [(name, "interviewed") for name in dates if name != "interviewed"]
    pairs += [(name, "birth_last") for name in dates if name.startswith("birth_") and name != "birth_last"]
    pairs += [("married", "marriage_ended")]
    pairs = [(early, late) for early, late in pairs if early in months and late in months]

    def is_reversed(early: str, late: str) -> np.ndarray:
        return (months[early] > months[late]) & (to_year(months[early]) == to_year(months[late]))

    for early, late in pairs:  # First, an assumed month gives way to a known earlier event.
        months[late] = np.where(is_reversed(early, late) & assumed[late] & ~assumed[early], months[early], months[late])
    for early, late in pairs:
        months[early] = np.where(is_reversed(early, late) & assumed[early], months[late], months[early])
    for name in table.assumed.keys() & months.keys():
        if (moved := np.abs(months[name] - given[name]) > 0).any():
            women.made[name] = women.made[name].mask(moved, months[name])
            women.counts[_MOVED] += moved.sum()


def add_stated_intervals(
    table: TableBuilder, mother: np.ndarray, date: np.ndarray, interval: np.ndarray, months_ago: np.ndarray, source: str
) -> None:
    """Add the intervals before each woman's recent births, where the survey counted them in days.

    DHS does so from its seventh phase on. The arrays have shape (n_births,): the mother's position, the date as a
    century-month code, and the preceding interval and the time since the birth in completed months. `source` names
    their raw columns, for messages.
    """
    women, dated = table.women, ~np.isnan(date)
    mother, date, interval, months_ago = mother[dated], date[dated], interval[dated], months_ago[dated]
    if np.isnan(interval).all() or np.isnan(months_ago).all():
        return
    interval = np.where(interval <= _MAX_INTERVAL, interval, np.nan)
    size = len(women.frame)
    first = np.full(size, np.inf)
    np.minimum.at(first, mother, date)
    recent = months_ago < _RECENT_MONTHS
    may_be_recent = np.isnan(months_ago) & (women.to_months(women.made["interviewed"])[mother] - date <= _RECENT_MONTHS)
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
    warning = f"women with a gap in {source} ({{count}} in all) have their intervals counted from months, and not days"
    women.counts[warning] += lacks.sum()
    table.notes.append(f"the indicators of recent birth intervals use {source}, which the survey counted in days")
