"""The rule that judges a claim, and the choice of evidence. All numbers are made up."""

import numpy as np
import pandas as pd
import pytest

from birthtiming.report.claims import COLUMNS, Claim, Expected, Outcome, judge, on_the_best_evidence
from birthtiming.report.exhibit import Exhibit, Table


def claim(expected, **more):
    return Claim("name", "It is so.", "Summary", "a minus b", "women", "month 12", Expected(expected), **more)


@pytest.mark.parametrize(
    ("low", "high", "size", "verdict", "reason"),
    [
        (0.1, 0.5, 0.3, "supported", "with the paper's sign."),
        (0.1, 0.2, 0.3, "supported", "but smaller than the paper's size"),
        (0.4, 0.5, 0.3, "supported", "but larger than the paper's size"),
        (-0.5, -0.1, 0.3, "contradicted", "the other sign"),
        (-0.1, 0.31, 0.3, "inconclusive", "holds both zero and the paper's size"),
        (-0.1, 0.29, 0.3, "inconclusive", "excludes the paper's size"),
        (-0.01, 0.01, np.nan, "inconclusive", "gives no size"),
        (np.nan, np.nan, 0.3, "untestable", "no standard error"),
    ],
)
def test_a_claim_with_a_sign(low, high, size, verdict, reason):
    upwards = Outcome((low + high) / 2, low=low, high=high, size=size)
    downwards = Outcome(-(low + high) / 2, low=-high, high=-low, size=-size)
    for expected, outcome in (("positive", upwards), ("negative", downwards)):
        found, why = judge(claim(expected, test={}), outcome)
        assert found == verdict and reason in why


@pytest.mark.parametrize(
    ("low", "high", "of_none", "of_some"),
    [
        (-0.04, 0.04, "supported", "contradicted"),
        (0.01, 0.04, "supported", "contradicted"),  # Significant, and too small to matter.
        (-0.2, 0.2, "inconclusive", "inconclusive"),  # No significance is no proof of no effect.
        (0.04, 0.2, "inconclusive", "inconclusive"),
        (0.06, 0.2, "contradicted", "supported"),
        (-0.2, -0.06, "contradicted", "supported"),
    ],
)
def test_a_claim_with_a_margin(low, high, of_none, of_some):
    outcome = Outcome((low + high) / 2, low=low, high=high)
    verdicts = [judge(claim(expected, margin=0.05, test={}), outcome)[0] for expected in ("none", "some")]
    assert verdicts == [of_none, of_some]


def test_an_obstacle_outweighs_any_estimate():
    outcome = Outcome(1, low=0.9, high=1.1, obstacle="The fit is flagged.")
    assert judge(claim("positive", test={}), outcome) == ("untestable", "The fit is flagged.")


def test_a_claim_of_no_effect_needs_a_margin_and_any_claim_a_test_or_a_reason():
    with pytest.raises(ValueError, match="needs a margin"):
        claim("none", test={"month": 12})
    with pytest.raises(ValueError, match="either a test, or the reason"):
        claim("positive")


def test_each_claim_takes_the_best_evidence_that_could_test_it():
    def exhibit(evidence, **verdicts):
        rows = [{"number": ord(name), "claim": name, "verdict": verdict} for name, verdict in verdicts.items()]
        return Exhibit("paper", "claims", "Claims", "", f"of_{evidence}", "", evidence, Table(pd.DataFrame(rows)))

    best = on_the_best_evidence(
        [
            exhibit("recomputed", a="untestable", b="untestable", c="untestable", d="untestable"),
            exhibit("same-population", a="supported", b="supported", c="untestable"),
            exhibit("original", a="contradicted", b="untestable"),
        ]
    )
    assert best[["claim", "dataset", "verdict"]].to_numpy().tolist() == [
        ["a", "of_original", "contradicted"],
        ["b", "of_same-population", "supported"],
        ["c", "of_same-population", "untestable"],
        ["d", "", "untestable"],
    ]
    assert list(on_the_best_evidence([])) == COLUMNS
