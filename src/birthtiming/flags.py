"""Flags: the reasons to doubt a fit or an estimate, as text for the user and as a value for code."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Self


class Reason(StrEnum):
    """The kind of a flag. The values are public, in `Fit.reasons`, and are saved with a fit."""

    NO_WOMEN = "no_women"
    NOT_FITTED = "not_fitted"
    NOT_CONVERGED = "not_converged"
    SINGULAR = "singular"
    BOUNDARY = "boundary"
    SHORT_LIVES = "short_lives"  # The data end before the schedule shows its shape.
    FEW_WOMEN = "few_women"
    DEGENERATE = "degenerate"  # A coefficient rests on a woman or two, so its sandwich variance is near zero.
    UNEQUAL_WEIGHTS = "unequal_weights"  # There are enough women, but a few of them hold most of the weight.
    FEW_PSUS = "few_psus"
    BOOTSTRAP_FAILED = "bootstrap_failed"
    DOUBTFUL_REPLICATES = "doubtful_replicates"  # The replicate weights do not vary as their stated type does.
    BIASED_SAMPLE = "biased_sample"
    # Of single estimates:
    LITTLE_EXPOSURE = "little_exposure"  # Under the woman-years that DHS's reports ask of a rate.
    PARTIAL = "partial"  # The survey did not see all the ages or months that the measure names.
    UNLIKE_AGES = "unlike_ages"  # A difference between periods or groups that saw different ages.


# With one of these reasons, a test would not keep its nominal size, so there is no p-value.
UNTESTABLE = frozenset(
    {
        Reason.NOT_CONVERGED,
        Reason.FEW_WOMEN,
        Reason.DEGENERATE,
        Reason.UNEQUAL_WEIGHTS,
        Reason.FEW_PSUS,
        Reason.UNLIKE_AGES,
    }
)


class Flag(str):
    """A short clause for a `status` cell, as a string that also carries its `reason`."""

    reason: Reason

    def __new__(cls, reason: Reason, text: str) -> Self:
        flag = super().__new__(cls, text)
        flag.reason = reason
        return flag

    def __getnewargs__(self) -> tuple[Reason, str]:  # type: ignore[override]
        return self.reason, str(self)

    def add_prefix(self, part: str) -> "Flag":
        """Put the name of a group or a part in front of the text."""
        return Flag(self.reason, f"{part}: {self}")


def format_status(flags: Iterable[str]) -> str:
    """Join the distinct flags with semicolons, or return "ok" if there is none."""
    return "; ".join(dict.fromkeys(flags)) or "ok"


def is_untestable(flags: Iterable[Flag]) -> bool:
    """Tell whether any of these flags rules out a p-value."""
    return any(flag.reason in UNTESTABLE for flag in flags)
