"""The history table: one row a woman, checked."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, suggest
from birthtiming.histories.units import STRATUM_PSUS, Units, sampling_units

NUMBERED_BIRTH = re.compile(r"birth_(\d+)")
LIFE_EVENTS = ("married", "marriage_ended", "arrived")
DATES = ("born", "interviewed", "birth_last", *LIFE_EVENTS)
DESIGN = ("weight", "stratum", "psu")
# Columns of ones that mark what a survey cannot support.
WHOLE_YEARS, EVER_MARRIED_ONLY = "whole_years", "ever_married_only"
SIMULATED = "simulated"  # A column of ones that labels every result.
MARKERS = (WHOLE_YEARS, EVER_MARRIED_ONLY, SIMULATED)
RESERVED = (*DATES, *DESIGN, "id", "parity", "dates_asked", STRATUM_PSUS, *MARKERS)


def birth_columns(columns: Iterable[str]) -> list[str]:
    numbered = {name: int(match[1]) for name in columns if (match := NUMBERED_BIRTH.fullmatch(name))}
    return sorted(numbered, key=numbered.__getitem__)


def is_date(column: str) -> bool:
    return column in DATES or bool(NUMBERED_BIRTH.fullmatch(column))


@dataclass(frozen=True, eq=False, repr=False)
class Histories:
    """Checked birth histories, as `read_histories` and `read_survey` return them.

    Public: `frame`, `source`, `left_out`, `warnings` and `len()`.

    Dates are century-month codes. Each woman's dated births fill `birth_1`, `birth_2`, ... in order.
    `birth_last` is filled only where undated births lie before it.
    """

    _frame: pd.DataFrame
    source: str
    left_out: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()  # The file's other columns.
    all_dated: bool = False  # Known from the checks, which saves each fit a pass over the births.

    @property
    def frame(self) -> pd.DataFrame:
        """The history table. Changing it leaves the histories as they are."""
        return self._frame.copy(deep=False)

    def __len__(self) -> int:
        return len(self._frame)

    def __repr__(self) -> str:
        return f"<Histories of {len(self):,} women from {self.source}>"

    def has(self, column: str) -> bool:
        return column in self._frame and bool(self._frame[column].notna().any())

    def marked(self, marker: str) -> bool:
        return marker in self._frame and bool((self._frame[marker] > 0).any())

    def column(self, name: str, asked_by: str) -> pd.Series:
        """A column that the user named, in any case."""
        for spelling in (name, name.strip().lower()):
            if spelling in self._frame:
                return self._frame[spelling]
        known = [column for column in (*self._frame, *self.unread) if not is_date(column)]
        raise InputError(f"{self.source} has no column '{name}', which {asked_by} names. {suggest(name, known)}")

    def numbers(self, column: str) -> np.ndarray:
        """A numeric column, read-only; all missing if the table lacks it."""
        if column not in self._frame:
            return np.broadcast_to(np.nan, len(self))
        return self._frame[column].to_numpy(dtype=float)

    @property
    def weights(self) -> np.ndarray:
        return self.numbers("weight") if "weight" in self._frame else np.broadcast_to(1.0, len(self))

    @cached_property
    def births(self) -> np.ndarray:
        """Women by children, with at least one column."""
        columns = birth_columns(self._frame)
        return self._frame[columns].to_numpy(dtype=float) if columns else np.full((len(self), 1), np.nan)

    @cached_property
    def dated(self) -> np.ndarray:
        """How many of `birth_1`, `birth_2`, ... each woman has."""
        dated = np.zeros(len(self), dtype=np.int8)
        for child in self.births.T:
            dated += child == child
        return dated

    @cached_property
    def incomplete(self) -> np.ndarray:
        return np.zeros(len(self), dtype=bool) if self.all_dated else self.numbers("parity") > self.dated

    @cached_property
    def gap_by_design(self) -> np.ndarray:
        """Her undated births are known to follow the numbered ones, because the survey did not ask for them."""
        beyond_asked = self.dated >= self.numbers("dates_asked")
        return self.incomplete & (beyond_asked | ~np.isnan(self.numbers("birth_last")))

    @cached_property
    def units(self) -> Units | None:
        """Strata and PSUs; None for a simple random sample."""
        return sampling_units(self._frame) if any(name in self._frame for name in DESIGN) else None

    def subset(self, keep: np.ndarray, reason: str | None = None) -> "Histories":
        """Some of the women, as a domain of the whole design. With a reason, the others are counted."""
        if keep.all():
            return self
        frame = self._frame
        if self.units is not None:
            frame = frame.assign(**{STRATUM_PSUS: self.units.psus[self.units.stratum]})
        counts = {reason: int((~keep).sum())} if reason else {}
        return replace(self, _frame=frame[keep], left_out=add_counts(self.left_out, counts))

    def noting(self, left_out: Mapping[str, int], warnings: Iterable[str] = ()) -> "Histories":
        return replace(self, left_out=add_counts(self.left_out, left_out), warnings=(*self.warnings, *warnings))


def add_counts(*counts: Mapping[str, int]) -> dict[str, int]:
    return dict(sum(map(Counter, counts), Counter()))


def deliveries(births: np.ndarray, count: int) -> np.ndarray:
    """The months of the first `count` deliveries: twins are one."""
    months = np.full((len(births), count), np.nan)
    so_far = np.zeros(len(births), dtype=np.intp)
    previous = np.full(len(births), -np.inf)
    for child in births.T:
        new = np.flatnonzero((child > previous) & (so_far < count))
        months[new, so_far[new]] = child[new]
        so_far[new] += 1
        previous = child
    return months
