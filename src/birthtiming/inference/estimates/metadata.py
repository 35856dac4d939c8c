"""What each estimate needs for its interval and p-value besides a variance: degrees of freedom, scale and flags."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates.intervals import Scale

_FEW_EVENTS = Flag(Reason.FEW_WOMEN, "it uses a share or a rate that rests on too few women with, or without, a birth")
_UNLIKE_AGES = Flag(
    Reason.UNLIKE_AGES,
    "the periods or groups saw different ages. If one lacks the oldest, give --max-age. If one lacks the youngest, "
    "compare the rates of later ages, or join the groups",
)
_MODELLED_AGES = Flag(
    Reason.PARTIAL,
    "partial: the years or groups saw different ages, so the model's misfit can look like a difference. Check it "
    "with direct rates",
)
_AGE_TOLERANCE = 1.25  # Years. By chance, a small group may have no woman of the survey's oldest age.


@dataclass(frozen=True, eq=False)
class Metadata:
    """Parallel arrays with one element for each estimate.

    Methods that take `uses` describe new estimates that are computed from these. It is a boolean matrix of shape
    (n_new, n_estimates), which marks the estimates that each new one depends on.
    """

    df: np.ndarray  # The design's degrees of freedom, or infinity.
    flags: np.ndarray  # Tuples of flags.
    scale: np.ndarray  # The `Scale` of the confidence interval.
    has_error: np.ndarray  # Whether it has a standard error.
    # The next three are for observed proportions and rates.
    sample_size: np.ndarray  # Women behind a proportion, or woman-years behind a rate.
    peto_size: np.ndarray  # Peto's effective size if few are at risk, else `sample_size`. NaN without a variance.
    sparse: np.ndarray  # Whether it is too near 0 or 1 for a normal approximation. What is derived from it is flagged.
    # (n_estimates, 2): the youngest and the oldest age observed, where age truncation affects it. Otherwise NaN.
    ages_seen: np.ndarray
    # The year, if a model filled in its other ages, or NaN. Comparing these is fair only if the model is right.
    smoothed_year: np.ndarray

    @classmethod
    def from_scalars(cls, size: int, df: float, flags: Iterable[Flag] = (), scale: Scale = Scale.LINEAR) -> "Metadata":
        """Build the metadata of `size` estimates that share their degrees of freedom, flags and scale."""
        unknown = np.full(size, np.nan)
        yes, no = np.ones(size, dtype=bool), np.zeros(size, dtype=bool)
        dfs, scales, ages = np.full(size, float(df)), np.full(size, scale), np.full((size, 2), np.nan)
        return cls(dfs, _to_array([tuple(flags)]).repeat(size), scales, yes, unknown, unknown, no, ages, unknown)

    @classmethod
    def concatenate(cls, parts: Sequence["Metadata"]) -> "Metadata":
        """Join the metadata of several sets of estimates, in order."""
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def take(self, rows: np.ndarray) -> "Metadata":
        """Select estimates by their positions, or by a mask."""
        return Metadata(*(getattr(self, each.name)[rows] for each in fields(self)))

    def collect_flags(self) -> tuple[Flag, ...]:
        """Return each distinct flag of any estimate, in order of appearance."""
        return tuple(dict.fromkeys(flag for flags in dict.fromkeys(self.flags) for flag in flags))

    def inherit_flags(self, uses: np.ndarray) -> np.ndarray:
        """Return, for each new estimate, the flags of all those that it uses."""
        return _to_array([self.take(row).collect_flags() for row in uses])

    def derive(self, uses: np.ndarray) -> "Metadata":
        """Build the metadata of new estimates, which are on the linear scale.

        Each has all the flags and the fewest degrees of freedom of those that it uses. It has no standard error if any
        of them has none.
        """
        flags = [self.take(row).collect_flags() + (_FEW_EVENTS,) * bool(self.sparse[row].any()) for row in uses]
        return replace(
            Metadata.from_scalars(len(uses), np.inf),
            df=np.where(uses, self.df, np.inf).min(axis=1),
            flags=_to_array(flags),
            has_error=~(uses & ~self.has_error).any(axis=1),
            ages_seen=np.array([self.take(row).merge_ages_seen() for row in uses]).reshape(-1, 2),
            smoothed_year=np.fmax.reduce(np.where(uses, self.smoothed_year, np.nan), axis=1, initial=np.nan),
        )

    def flag_comparisons(self, jacobian: np.ndarray) -> list[list[Flag]]:
        """Return, for each row of a Jacobian, the flags that it earns by comparing estimates that saw different ages.

        A result is a comparison if it rises with one estimate and falls with another.
        """
        return [self.take(row != 0).flag_unlike_ages() if row.min() < 0 < row.max() else [] for row in jacobian]

    def merge_ages_seen(self) -> np.ndarray:
        """Return the youngest and the oldest age that any estimate saw, or NaN if none is age-truncated."""
        youngest, oldest = self.ages_seen.T
        return np.array([np.fmin.reduce(youngest, initial=np.nan), np.fmax.reduce(oldest, initial=np.nan)])

    def flag_unlike_ages(self) -> list[Flag]:
        """Return a flag if age truncation could explain a difference between these estimates."""
        truncated = ~np.isnan(self.ages_seen[:, 0])
        if not truncated.any():
            return []
        # Neighbouring years share the surface's slope, so its misfit shows between them as surely as over a decade.
        allowed = 0 if np.ptp(self.smoothed_year) > 0 else _AGE_TOLERANCE
        if truncated.all() and np.ptp(self.ages_seen, axis=0).max() <= allowed:
            return []
        return [_UNLIKE_AGES if np.isnan(self.smoothed_year).any() else _MODELLED_AGES]

    def add_flags(self, more: Sequence[Flag]) -> "Metadata":
        """Add the same flags to every estimate."""
        return replace(self, flags=_to_array([(*flags, *more) for flags in self.flags]))

    def add_row_flags(self, more: Sequence[Sequence[Flag]]) -> "Metadata":
        """Add to each estimate its own flags from `more`."""
        return replace(self, flags=_to_array([(*flags, *own) for flags, own in zip(self.flags, more, strict=True)]))

    def drop_row_flags(self, dropped: Sequence[Sequence[Flag]]) -> "Metadata":
        """Remove from each estimate its own flags in `dropped`."""
        pairs = zip(self.flags, dropped, strict=True)
        return replace(
            self, flags=_to_array([tuple(flag for flag in flags if flag not in own) for flags, own in pairs])
        )

    def prefix_flags(self, name: str) -> "Metadata":
        """Put a group's name in front of every flag."""
        renamed = {flags: tuple(flag.add_prefix(name) for flag in flags) for flags in dict.fromkeys(self.flags)}
        return replace(self, flags=_to_array([renamed[flags] for flags in self.flags]))


def _to_array(tuples: Sequence[tuple[Flag, ...]]) -> np.ndarray:
    return np.fromiter(tuples, dtype=object, count=len(tuples))
