"""What each of a set of estimates needs, besides its value and its slopes, for an interval and a p-value."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates.intervals import Scale

_FEW_EVENTS = Flag(Reason.FEW_WOMEN, "a share or a rate in it rests on too few women, with or without the birth")
_UNLIKE_AGES = Flag(
    Reason.UNLIKE_AGES,
    "the periods or groups saw different ages. If one lacks the oldest, give --max-age. If one lacks the youngest, "
    "compare the rates of later ages, or join the groups",
)
_SMOOTHED_OVER = Flag(
    Reason.PARTIAL,
    "partial: the years or groups saw different ages, so the surface's own misfit can look like a difference. Check it "
    "with direct rates",
)
_SAME_AGES_WITHIN = 1.25  # Years. By chance, a small group may have no woman of the survey's oldest age.


@dataclass(frozen=True, eq=False)
class Traits:
    """Arrays with one element an estimate."""

    df: np.ndarray
    flags: np.ndarray  # Tuples of flags.
    scale: np.ndarray
    has_error: np.ndarray
    # For an observed proportion:
    women: np.ndarray  # For a counted rate, its woman-years.
    women_left: np.ndarray  # As many as those still at risk stand for, where they are few. NaN with no variance.
    sparse: np.ndarray  # It is too near 0 or 1 for a normal curve, so what is computed from it is doubtful.
    # Estimates by 2: the youngest and the oldest age that it saw, where those move it. Otherwise NaN.
    ages_seen: np.ndarray
    # The year, if a model filled in its other ages, or NaN. Comparing these is fair only if the model is right.
    smoothed_year: np.ndarray

    @classmethod
    def alike(cls, size: int, df: float, flags: Iterable[Flag] = (), scale: Scale = Scale.LINE) -> "Traits":
        unknown = np.full(size, np.nan)
        yes, no = np.ones(size, dtype=bool), np.zeros(size, dtype=bool)
        return cls(
            np.full(size, float(df)),
            _objects([tuple(flags)]).repeat(size),
            np.full(size, scale),
            yes,
            unknown,
            unknown,
            no,
            np.full((size, 2), np.nan),
            unknown,
        )

    @classmethod
    def joined(cls, parts: Sequence["Traits"]) -> "Traits":
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def take(self, rows: np.ndarray) -> "Traits":
        return Traits(*(getattr(self, each.name)[rows] for each in fields(self)))

    def all_flags(self) -> tuple[Flag, ...]:
        return tuple(dict.fromkeys(flag for flags in dict.fromkeys(self.flags) for flag in flags))

    def flags_of(self, uses: np.ndarray) -> np.ndarray:
        """For each row of `uses`, all the flags of the estimates that it marks."""
        return _objects([self.take(row).all_flags() for row in uses])

    def derived(self, uses: np.ndarray) -> "Traits":
        """Of estimates computed from these. `uses` is the new by the old. One that has no error leaves none."""
        flags = [self.take(row).all_flags() + (_FEW_EVENTS,) * bool(self.sparse[row].any()) for row in uses]
        return replace(
            Traits.alike(len(uses), np.inf),
            df=np.where(uses, self.df, np.inf).min(axis=1),
            flags=_objects(flags),
            has_error=~(uses & ~self.has_error).any(axis=1),
            ages_seen=np.array([self.take(row).all_ages_seen() for row in uses]).reshape(-1, 2),
            smoothed_year=np.fmax.reduce(np.where(uses, self.smoothed_year, np.nan), axis=1, initial=np.nan),
        )

    def doubts_of_results(self, slopes: np.ndarray) -> list[list[Flag]]:
        """By row of `slopes`. A result that rises with one estimate and falls with another is a comparison of them."""
        return [self.take(row != 0).doubts_of_comparing() if row.min() < 0 < row.max() else [] for row in slopes]

    def all_ages_seen(self) -> np.ndarray:
        youngest, oldest = self.ages_seen.T
        return np.array([np.fmin.reduce(youngest, initial=np.nan), np.fmax.reduce(oldest, initial=np.nan)])

    def doubts_of_comparing(self) -> list[Flag]:
        """Whether a difference between these would come from the ages that they saw."""
        truncated = ~np.isnan(self.ages_seen[:, 0])
        if not truncated.any():
            return []
        # Neighbouring years share the surface's slope, so its misfit shows between them as surely as over a decade.
        allowed = 0 if np.ptp(self.smoothed_year) > 0 else _SAME_AGES_WITHIN
        if truncated.all() and np.ptp(self.ages_seen, axis=0).max() <= allowed:
            return []
        return [_UNLIKE_AGES if np.isnan(self.smoothed_year).any() else _SMOOTHED_OVER]

    def flagged(self, more: Sequence[Flag]) -> "Traits":
        return replace(self, flags=_objects([(*flags, *more) for flags in self.flags]))

    def each_flagged(self, more: Sequence[Sequence[Flag]]) -> "Traits":
        """`more` has the further flags of each estimate."""
        return replace(self, flags=_objects([(*flags, *own) for flags, own in zip(self.flags, more, strict=True)]))

    def of_part(self, name: str) -> "Traits":
        """With flags that say whose they are."""
        renamed = {flags: tuple(flag.of(name) for flag in flags) for flags in dict.fromkeys(self.flags)}
        return replace(self, flags=_objects([renamed[flags] for flags in self.flags]))


def _objects(tuples: Sequence[tuple[Flag, ...]]) -> np.ndarray:
    return np.fromiter(tuples, dtype=object, count=len(tuples))
