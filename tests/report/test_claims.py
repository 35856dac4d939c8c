"""The rule that judges a claim. All numbers are made up."""

import numpy as np
import pytest

from birthtiming.report.replication.claims import Claim, Expected, Outcome, judge_claim, judge_robustness, judge_size


def claim(expected, **more):
    return Claim("name", "It is so.", "Summary", "a minus b", "women", "month 12", Expected(expected), **more)


def outcome(low, high, **more):
    return Outcome((low + high) / 2, (high - low) / 3.92, low, high, **more)


@pytest.mark.parametrize(
    ("low", "high", "verdict", "reason"),
    [
        (0.1, 0.5, "supported", "significant, with the paper's sign"),
        (-0.5, -0.1, "contradicted", "significant, with the other sign"),
        (-0.1, 0.31, "inconclusive", "not significant"),
        (-0.01, 0.01, "inconclusive", "not significant"),  # Far from the paper's size, which has its own verdict.
        (1e-4, 1e-4, "supported", "whole population"),
        (-1e-4, -1e-4, "contradicted", "whole population"),
        (np.nan, np.nan, "untestable", "no standard error"),
    ],
)
def test_a_claim_with_a_sign(low, high, verdict, reason):
    upwards, downwards = outcome(low, high, size=0.3), outcome(-high, -low, size=-0.3)
    for expected, each in (("positive", upwards), ("negative", downwards)):
        found, why = judge_claim(claim(expected, test={}), each)
        assert found == verdict and reason in why


@pytest.mark.parametrize(
    ("estimate", "size_error", "size"),
    [
        (1.97, 0.4, "consistent"),  # Errors of 0.3 and 0.4 make 0.5, and 1.96 of those are 0.98.
        (1.99, 0.4, "larger"),
        (0.03, 0.4, "consistent"),
        (0.01, 0.4, "smaller"),
        (-3, 0.4, "smaller"),  # Not larger: it is on the other side.
        (1.97, 0, "larger"),
        (1.97, np.nan, ""),  # No error is made up for the paper.
    ],
)
def test_a_size_allows_for_both_errors(estimate, size_error, size):
    for expected, sign in (("positive", 1), ("negative", -1)):
        ours = outcome(sign * estimate - 0.588, sign * estimate + 0.588, size=sign, size_error=size_error)
        assert judge_size(claim(expected, test={}), ours)[0] == size


UP, UNSURE_UP, UNSURE_DOWN, DOWN = (outcome(middle - 1, middle + 1) for middle in (2, 0.5, -0.5, -2))


@pytest.mark.parametrize(
    ("main", "variants", "counts", "fragile"),
    [
        (UP, [UP, UNSURE_UP, UNSURE_DOWN], (3, 2), False),  # Two thirds are enough.
        (UP, [UP, UP, UP, UNSURE_DOWN, UNSURE_DOWN], (5, 3), True),
        (UP, [UP] * 7 + [DOWN], (8, 7), True),
        (DOWN, [DOWN] * 7 + [UP], (8, 7), True),
        (UNSURE_UP, [UP, UP, DOWN], (3, 2), False),  # No verdict is the opposite of inconclusive.
        (UNSURE_DOWN, [UP, UP, DOWN], (3, 1), True),
        (UP, [UP, Outcome(obstacle="Flagged."), Outcome(obstacle="Flagged.")], (1, 1), False),
        (Outcome(obstacle="Flagged."), [UP], (0, 0), False),
    ],
)
def test_when_a_verdict_is_fragile(main, variants, counts, fragile):
    found = judge_robustness(claim("positive", test={}), main, variants)
    assert ((found.variants, found.agree), found.fragile) == (counts, fragile)


def test_for_no_effect_a_variant_agrees_by_its_side_of_the_margin_and_not_by_its_sign():
    of_none = claim("none", margin=1.6, test={})
    assert judge_robustness(of_none, UNSURE_UP, [UNSURE_DOWN, UNSURE_DOWN, UP]) == (3, 2, 0)
    assert judge_robustness(of_none, UNSURE_UP, [UNSURE_DOWN] * 5 + [outcome(2, 3)]).fragile


def test_an_interval_that_is_wider_than_the_margin_cannot_tell():
    of_none = claim("none", margin=0.05, test={})
    assert ["cannot tell" in judge_claim(of_none, outcome(0.01, high))[1] for high in (0.1, 0.12)] == [False, True]


@pytest.mark.parametrize("change", [{}, {"month": 12}, {"month": 18, "order": 2}])
def test_a_variant_changes_one_choice(change):
    with pytest.raises(ValueError, match="must change one key"):
        claim("positive", test={"month": 12}, variants={"Another": change})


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
    verdicts = [
        judge_claim(claim(expected, margin=0.05, test={}), outcome(low, high))[0] for expected in ("none", "some")
    ]
    assert verdicts == [of_none, of_some]


def test_a_claim_with_an_obstacle_is_untestable_whatever_its_estimate():
    outcome = Outcome(1, low=0.9, high=1.1, obstacle="The fit is flagged.")
    assert judge_claim(claim("positive", test={}), outcome) == ("untestable", "The fit is flagged.")


def test_a_claim_of_no_effect_needs_a_margin_and_any_claim_a_test_or_a_reason():
    with pytest.raises(ValueError, match="needs a margin"):
        claim("none", test={"month": 12})
    with pytest.raises(ValueError, match="either a test, or the reason"):
        claim("positive")
