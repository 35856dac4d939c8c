"""A paper's claims, and the one rule that judges them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.report.exhibit import EVIDENCE, Exhibit

CLAIMS = "claims"  # The name of the exhibit that holds one dataset's.
COLUMNS = ["paper", "claim", "dataset", "evidence", "expected", "estimate", "std_error", "p_value", "verdict", "note"]


class Expected(StrEnum):
    POSITIVE = "positive"
    NEGATIVE = "negative"
    NONE = "none"  # Within the margin.
    SOME = "some"  # Beyond it, on either side.


class Verdict(StrEnum):
    SUPPORTED = "supported"
    CONTRADICTED = "contradicted"
    INCONCLUSIVE = "inconclusive"
    UNTESTABLE = "untestable"


@dataclass(frozen=True)
class Claim:
    """config/published/README.md explains the fields."""

    name: str
    says: str
    source: str
    contrast: str
    women: str
    at: str
    expected: Expected
    size: float = np.nan
    size_from: str = ""
    margin: float = np.nan
    test: Mapping[str, Any] | None = None
    untestable: str = ""

    def __post_init__(self) -> None:
        if (self.test is None) == (not self.untestable):
            raise ValueError(f"The claim {self.name} needs either a test, or the reason why it has none.")
        if self.test and self.expected in (Expected.NONE, Expected.SOME) and not self.margin > 0:
            raise ValueError(f"The claim {self.name} has no sign, and so needs a margin.")


@dataclass(frozen=True)
class Outcome:
    """What one dataset gives for a claim's contrast."""

    estimate: float = np.nan
    std_error: float = np.nan
    low: float = np.nan  # The ends of its 95% interval.
    high: float = np.nan
    p_value: float = np.nan
    size: float = np.nan  # The paper's own value of the same contrast.
    obstacle: str = ""  # Why the estimate is absent, or cannot be trusted.
    remark: str = ""


def judge(claim: Claim, outcome: Outcome) -> tuple[Verdict, str]:
    """The verdict, and its reason."""
    if outcome.obstacle or np.isnan([outcome.low, outcome.high]).any():
        return Verdict.UNTESTABLE, outcome.obstacle or "The contrast has no standard error."
    if claim.expected in (Expected.NONE, Expected.SOME):
        return _against_the_margin(claim, outcome)
    size = f"the paper's size, {outcome.size:.2g}"
    holds_size = outcome.low <= outcome.size <= outcome.high
    if outcome.low > 0 or outcome.high < 0:
        if (outcome.low > 0) != (claim.expected == Expected.POSITIVE):
            return Verdict.CONTRADICTED, "It is significant, with the other sign."
        if holds_size or np.isnan(outcome.size):
            return Verdict.SUPPORTED, "It is significant, with the paper's sign."
        than = "smaller" if abs(outcome.estimate) < abs(outcome.size) else "larger"
        return Verdict.SUPPORTED, f"It is significant, with the paper's sign, but {than} than {size}."
    if np.isnan(outcome.size):
        return Verdict.INCONCLUSIVE, "It is not significant, and the paper gives no size."
    if holds_size:
        return Verdict.INCONCLUSIVE, f"Its interval holds both zero and {size}."
    return Verdict.INCONCLUSIVE, f"It is not significant, and its interval excludes {size}."


def _against_the_margin(claim: Claim, outcome: Outcome) -> tuple[Verdict, str]:
    within = -claim.margin <= outcome.low and outcome.high <= claim.margin
    beyond = outcome.low > claim.margin or outcome.high < -claim.margin
    if not (within or beyond):
        return (
            Verdict.INCONCLUSIVE,
            f"Its interval lies partly within the margin of {claim.margin:g}, and partly beyond.",
        )
    verdict = Verdict.SUPPORTED if within == (claim.expected == Expected.NONE) else Verdict.CONTRADICTED
    return verdict, f"Its interval lies {'within' if within else 'beyond'} the margin of {claim.margin:g}."


def on_the_best_evidence(exhibits: Iterable[Exhibit]) -> pd.DataFrame:
    """Each claim once, in its paper's order: from the best dataset that could test it, or else that tried to."""
    frames = [
        each.table.cells.assign(paper=each.paper, dataset=each.dataset, evidence=each.evidence)
        for each in exhibits
        if each.name == CLAIMS and each.table
    ]
    if not frames:
        return pd.DataFrame(columns=COLUMNS)
    rows = pd.concat(frames, ignore_index=True)
    rows = rows.assign(
        place=pd.factorize(rows["paper"])[0],
        untested=rows["verdict"] == Verdict.UNTESTABLE,
        rank=rows["evidence"].map(list(EVIDENCE).index),
    )
    best = rows.sort_values(["place", "number", "untested", "rank"]).drop_duplicates(["paper", "claim"])
    best.loc[best["evidence"] == "recomputed", ["dataset", "evidence"]] = ""  # No dataset took these up.
    return best.drop(columns=["place", "untested", "rank"]).reset_index(drop=True)


def tally(claims: pd.DataFrame) -> dict[str, int]:
    """The number of claims with each verdict that any has."""
    counts = claims["verdict"].value_counts()
    return {verdict.value: int(counts[verdict.value]) for verdict in Verdict if verdict.value in counts}
