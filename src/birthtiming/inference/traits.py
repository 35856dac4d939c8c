"""What each of a set of estimates needs, besides its value and its slopes, for an interval and a p-value."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.inference.intervals import Scale

_FEW_EVENTS = Flag(Reason.FEW_WOMEN, "a share or a rate in it rests on too few women, with or without the birth")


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
        )

    @classmethod
    def joined(cls, parts: Sequence["Traits"]) -> "Traits":
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def take(self, rows: np.ndarray) -> "Traits":
        return Traits(*(getattr(self, each.name)[rows] for each in fields(self)))

    def all_flags(self) -> tuple[Flag, ...]:
        return tuple(dict.fromkeys(flag for flags in dict.fromkeys(self.flags) for flag in flags))

    def derived(self, uses: np.ndarray) -> "Traits":
        """Of estimates computed from these. `uses` is the new by the old. One that has no error leaves none."""
        flags = [self.take(row).all_flags() + (_FEW_EVENTS,) * bool(self.sparse[row].any()) for row in uses]
        return replace(
            Traits.alike(len(uses), np.inf),
            df=np.where(uses, self.df, np.inf).min(axis=1),
            flags=_objects(flags),
            has_error=~(uses & ~self.has_error).any(axis=1),
        )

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
