"""Checks of the verdicts on claims, for made-up women of whom a claim is true, false or reversed."""

from birthtiming.papers.claims import estimate_claim, load_claims
from birthtiming.report.replication.claims import judge_claim


def listed(paper):
    """Load the claims that have a test, by name."""
    return {claim.name: claim for claim in load_claims(paper) if claim.test}


def reach_verdict(claim, find):
    """Estimate a claim's contrast, and return the verdict on it."""
    return judge_claim(claim, estimate_claim(claim, find))[0]


def check_null_verdicts(claims, find):
    """Check the verdicts where there is no effect.

    A claim of no effect is then true. Of the others, chance decides about one in twenty, and none by far.
    """
    outcomes = {claim.name: estimate_claim(claim, find) for claim in claims}
    verdicts = {claim.name: judge_claim(claim, outcomes[claim.name])[0] for claim in claims}
    assert [name for name, each in outcomes.items() if not abs(each.estimate) < 3.5 * each.std_error] == []
    assert {verdicts[claim.name] for claim in claims if claim.expected == "none"} <= {"supported"}
    assert sum(verdicts[claim.name] != "inconclusive" for claim in claims if claim.expected != "none") <= 2


def predict_verdict(claim, effect):
    """Give the right verdict for an `effect` of 1 (the paper's sign) or -1. Either contradicts a claim of no effect."""
    return "supported" if effect > 0 and claim.expected != "none" else "contradicted"
