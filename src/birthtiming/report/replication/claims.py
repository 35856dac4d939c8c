"""A paper's claims, and the rules that judge their direction, their size and their robustness."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from birthtiming.report.replication.verdicts import CRITICAL
from birthtiming.report.tables.exhibit_layout import format_significant

CLAIMS, VARIANTS = "claims", "claim_variants"  # The names of the exhibits that hold one dataset's outcomes.
MAX_VARIANTS = 8
Test = Mapping[str, Any]


class Expected(StrEnum):
    """What a claim says of its contrast: that it has a sign, or that it lies within or beyond a margin."""

    POSITIVE = "positive"
    NEGATIVE = "negative"
    NONE = "none"  # Within the margin.
    SOME = "some"  # Beyond it, on either side.

    @property
    def sign(self) -> int:
        """The claimed sign, or zero for a claim that is judged against a margin."""
        return {Expected.POSITIVE: 1, Expected.NEGATIVE: -1}.get(self, 0)


class Verdict(StrEnum):
    """The verdict on a claim's direction."""

    SUPPORTED = "supported"
    CONTRADICTED = "contradicted"
    INCONCLUSIVE = "inconclusive"
    UNTESTABLE = "untestable"


class Size(StrEnum):
    """The size of our estimate against the paper's, in the direction that the paper claims."""

    CONSISTENT = "consistent"
    SMALLER = "smaller"
    LARGER = "larger"
    NOT_COMPARED = ""


@dataclass(frozen=True)
class Claim:
    """One claim of a paper, with its test and the variants of that test. config/published/README.md has the fields."""

    name: str
    says: str
    source: str
    contrast: str
    women: str
    at: str
    expected: Expected
    hedged: bool = False
    label: str = ""
    size: float = np.nan
    size_from: str = ""
    size_on: str = ""
    margin: float = np.nan
    caveat: str = ""
    revised: str = ""
    test: Test | None = None
    variants: Mapping[str, Test] = field(default_factory=dict)
    untestable: str = ""

    def __post_init__(self) -> None:
        if (self.test is None) == (not self.untestable):
            raise ValueError(f"The claim {self.name} needs either a test, or the reason why it has none.")
        if self.test and not self.expected.sign and not self.margin > 0:
            raise ValueError(f"The claim {self.name} has no sign, and so needs a margin.")
        if len(self.variants) > MAX_VARIANTS:
            raise ValueError(f"The claim {self.name} has over {MAX_VARIANTS} variants.")
        if self.size_on and self.size_on not in self.variants:
            raise ValueError(f"The claim {self.name} has no variant '{self.size_on}' to judge its size on.")
        for name, change in self.variants.items():
            if len(change) != 1 or change.items() <= (self.test or {}).items():
                raise ValueError(f"The variant '{name}' of the claim {self.name} must change one key of its test.")


@dataclass(frozen=True)
class Outcome:
    """One dataset's estimate of a claim's contrast. A count of a whole population has a standard error of zero."""

    estimate: float = np.nan
    std_error: float = np.nan
    low: float = np.nan  # The ends of its 95% interval.
    high: float = np.nan
    p_value: float = np.nan
    size: float = np.nan  # The paper's own value of the same contrast,
    size_error: float = np.nan  # and its standard error.
    obstacle: str = ""  # Why the estimate is absent, or cannot be trusted.
    remark: str = ""

    @property
    def is_known(self) -> bool:
        """Whether there is a confidence interval that can be trusted."""
        return not self.obstacle and not np.isnan([self.low, self.high]).any()


def judge_claim(claim: Claim, outcome: Outcome) -> tuple[Verdict, str]:
    """Judge a claim's direction by the 95% confidence interval of its contrast, and give the reason in words."""
    if not outcome.is_known:
        return Verdict.UNTESTABLE, outcome.obstacle or "The contrast has no standard error."
    if not claim.expected.sign:
        return _judge_equivalence(claim, outcome)
    exact = outcome.std_error == 0
    if outcome.low <= 0 <= outcome.high:
        return Verdict.INCONCLUSIVE, "In the whole population it is zero." if exact else "It is not significant."
    opening = "In the whole population it has" if exact else "It is significant, with"
    if np.sign(outcome.estimate) == claim.expected.sign:
        return Verdict.SUPPORTED, f"{opening} the paper's sign."
    hedge = " The paper only offers it as a possibility, which was not borne out." * claim.hedged
    return Verdict.CONTRADICTED, f"{opening} the other sign.{hedge}"


def _judge_equivalence(claim: Claim, outcome: Outcome) -> tuple[Verdict, str]:
    """Judge a claim of no effect, or of some, by whether the interval lies wholly within or beyond its margin."""
    margin = f"the margin of ±{claim.margin:g}"
    within = -claim.margin <= outcome.low and outcome.high <= claim.margin
    if within or outcome.low > claim.margin or outcome.high < -claim.margin:
        verdict = Verdict.SUPPORTED if within == (claim.expected == Expected.NONE) else Verdict.CONTRADICTED
        subject = "In the whole population it" if outcome.std_error == 0 else "Its interval"
        return verdict, f"{subject} lies {'within' if within else 'beyond'} {margin}."
    if outcome.high - outcome.low > 2 * claim.margin:
        return Verdict.INCONCLUSIVE, (
            f"The data cannot tell whether it lies within {margin}, as its interval is wider than that range."
        )
    return Verdict.INCONCLUSIVE, f"Its interval lies partly within {margin}, and partly beyond."


def judge_size(claim: Claim, outcome: Outcome) -> tuple[Size, str]:
    """Judge whether our estimate and the paper's differ by more than their errors allow at 95%, and say so in words."""
    if not (claim.expected.sign and outcome.is_known) or np.isnan([outcome.size, outcome.size_error]).any():
        return Size.NOT_COMPARED, ""
    excess, theirs = claim.expected.sign * (outcome.estimate - outcome.size), format_significant(outcome.size)
    if abs(excess) <= np.hypot((outcome.high - outcome.low) / 2, CRITICAL * outcome.size_error):
        return Size.CONSISTENT, f"Its size is consistent with the paper's {theirs}."
    if excess > 0:
        return Size.LARGER, f"It is larger than the paper's {theirs}, by more than error or rounding explains."
    opening = "It falls short of" if judge_claim(claim, outcome)[0] == Verdict.SUPPORTED else "We do not find"
    return Size.SMALLER, f"{opening} the paper's {theirs}, even allowing for the errors of both."


class Robustness(NamedTuple):
    """How the variants of a claim's test compare with the test itself."""

    variants: int  # The variants that could be computed.
    agree: int  # Those with the estimate's sign, or on its side of the margin.
    opposed: int  # Those with the opposite verdict.

    @property
    def fragile(self) -> bool:
        """Whether any variant has the opposite verdict, or under two thirds of them agree."""
        return self.opposed > 0 or 3 * self.agree < 2 * self.variants


def judge_robustness(claim: Claim, outcome: Outcome, variants: Sequence[Outcome]) -> Robustness:
    """Count the variants that agree with a claim's test, and those that oppose it. None counts if it is untestable."""

    def find_side(each: Outcome) -> float:
        return float(np.sign(each.estimate) if claim.expected.sign else abs(each.estimate) <= claim.margin)

    known = [each for each in variants if each.is_known and outcome.is_known]
    verdict, opposites = judge_claim(claim, outcome)[0], {Verdict.SUPPORTED, Verdict.CONTRADICTED}
    return Robustness(
        variants=len(known),
        agree=sum(find_side(each) == find_side(outcome) for each in known),
        opposed=sum({verdict, judge_claim(claim, each)[0]} == opposites for each in known),
    )
