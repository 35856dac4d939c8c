"""Splitting birth intervals into rows, as Stata's `stsplit` and R's `survSplit` do.

A row ends at each cut of duration, at a child's death, with each period, and wherever a covariate changes.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.histories.exclusions import NOT_AT_RISK
from birthtiming.histories.sample import Sample
from birthtiming.inference.variance.linearisation import Design
from birthtiming.models.episodes.episode_splitting import Covariates, split_at
from birthtiming.models.interval_regression.birth_intervals import BirthIntervals, find_intervals
from birthtiming.models.interval_regression.options import CHILD_DEAD, CHILD_SEX, SpellOptions

_NEVER = 10**6  # The month of a death that does not happen.
EVERY_AGE = range(_NEVER)


@dataclass(frozen=True, eq=False)
class SpellSample:
    """The women at risk, with their intervals."""

    sample: Sample
    design: Design
    options: SpellOptions
    intervals: BirthIntervals
    covariates: Covariates

    @classmethod
    def from_sample(cls, sample: Sample, options: SpellOptions, months_of_age: range = EVERY_AGE) -> "SpellSample":
        """Find the intervals at these ages, and leave out those that lack one of the options' `variables`."""
        histories, born = sample.histories, sample.histories.numbers("born")
        start, stop = options.window.find_bounds(histories, options.max_age)
        start, stop = np.maximum(start, born + months_of_age.start), np.minimum(stop, born + months_of_age.stop)
        intervals = find_intervals(sample, options, start, stop)
        sample.leave_out(~_mark_women(intervals, sample), NOT_AT_RISK)
        covariates = Covariates(sample, options)
        intervals = intervals.take(sample.keep[intervals.woman])
        for name, find in ((CHILD_SEX, BirthIntervals.find_sexes), (CHILD_DEAD, BirthIntervals.find_deaths)):
            if name in options.variables:
                intervals = _drop_unknown(sample, intervals, np.isnan(find(intervals, histories)), name)
        sample.keep &= _mark_women(intervals, sample)  # Her intervals are counted already.
        return cls(sample, Design.from_histories(histories, sample.select_rows()), options, intervals, covariates)

    def split(self, at_deaths: bool) -> "SpellRows":
        """Split the intervals into rows."""
        intervals, options, histories = self.intervals, self.options, self.sample.histories
        episodes = self.covariates.split_episodes(
            options.list_variables(), intervals.woman, intervals.first, intervals.last, {}
        )
        rows = SpellRows(
            intervals, episodes.frame, episodes.spell, episodes.first_month, episodes.last_month, episodes.row
        )
        if at_deaths:
            dead_from = intervals.opened + intervals.find_deaths(histories) + options.lag + 1
            rows = replace(rows, dead_from=dead_from).split_every(
                np.fmin(dead_from, _NEVER).astype(np.intp), 2 * _NEVER
            )
        if options.each is not None:
            rows = rows.split_every(self._period_origin, 12 * options.each)
        return rows.split_at_cuts(np.array(options.cuts, dtype=np.intp))

    @property
    def _period_origin(self) -> np.ndarray:
        """For each interval, the month from which the periods count: forward in years, or else back."""
        window = self.options.window
        origin = window.find_origin(self.sample.histories) + window.offsets[0 if window.in_years else 1]
        return origin[self.intervals.woman].astype(np.intp)

    def locate_periods(self, rows: "SpellRows") -> np.ndarray:
        """Find each row's position among the options' periods, of which there must be several."""
        assert self.options.each is not None
        months = rows.first - self._period_origin[rows.interval]
        return (months if self.options.window.in_years else -1 - months) // (12 * self.options.each)

    def describe(self) -> list[str]:
        """Say which intervals these are, and count them."""
        intervals = self.intervals
        months, births = int((intervals.last - intervals.first + 1).sum()), np.count_nonzero(intervals.closed)
        return [
            self.options.describe(),
            f"{len(intervals.woman):,} intervals, {births:,} births, {months:,} months at risk",
        ]


def _mark_women(intervals: BirthIntervals, sample: Sample) -> np.ndarray:
    return np.bincount(intervals.woman, minlength=len(sample.keep)) > 0


def _drop_unknown(sample: Sample, intervals: BirthIntervals, unknown: np.ndarray, name: str) -> BirthIntervals:
    if count := int(np.count_nonzero(unknown)):
        sample.left_out[f"interval with no value for {name}"] = count
    return intervals.take(~unknown)


@dataclass(frozen=True, eq=False)
class SpellRows:
    """The rows into which intervals are split, as parallel arrays in the order of their intervals and months."""

    intervals: BirthIntervals
    covariates: pd.DataFrame  # The distinct rows of the covariates that the spells do not have of their own.
    interval: np.ndarray
    first: np.ndarray  # As century-month codes. Both months belong to the row.
    last: np.ndarray
    pattern: np.ndarray  # Its row of `covariates`.
    piece: np.ndarray | None = None  # Its position among the pieces of duration, once it is split at their cuts.
    dead_from: np.ndarray | None = (
        None  # By interval: the first month of `child_dead`. Infinite if none, NaN if unknown.
    )

    def split_every(self, origin: np.ndarray, step: int) -> "SpellRows":
        """Start a new row at every month `origin` + k `step`, where `origin` is by interval."""
        parent, first, last = split_at(np.arange(len(self.first)), self.first, self.last, origin[self.interval], step)
        return replace(self, interval=self.interval[parent], first=first, last=last, pattern=self.pattern[parent])

    def split_at_cuts(self, cuts: np.ndarray) -> "SpellRows":
        """End a row at each of these durations."""
        opened = self.intervals.opened[self.interval]
        piece_of = np.searchsorted(cuts, np.arange((self.last - opened).max() + 1))
        opening = piece_of[self.first - opened]
        counts = piece_of[self.last - opened] - opening + 1
        ends = np.cumsum(counts)
        piece = np.repeat(opening - ends + counts, counts) + np.arange(ends[-1])
        opened = np.repeat(opened, counts)
        first, last = opened + np.append(0, cuts + 1)[piece], opened + np.append(cuts, 0)[piece]
        first[ends - counts], last[ends - 1] = self.first, self.last
        interval, pattern = np.repeat(self.interval, counts), np.repeat(self.pattern, counts)
        return replace(self, interval=interval, first=first, last=last, pattern=pattern, piece=piece)

    @property
    def exposure(self) -> np.ndarray:
        """The months at risk."""
        return self.last - self.first + 1

    @property
    def births(self) -> np.ndarray:
        """Whether each row ends in a birth."""
        return np.where(self.intervals.closed, self.intervals.last, -_NEVER)[self.interval] == self.last

    @property
    def child_dead(self) -> np.ndarray:
        """Whether the child who opened the interval has died: 1, 0, or NaN if that is unknown."""
        assert self.dead_from is not None
        dead_from = self.dead_from[self.interval]
        return np.where(np.isnan(dead_from), np.nan, self.first >= dead_from)
