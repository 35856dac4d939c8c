"""One claim's test on made-up women, and what it must say of women for whom the claim is true, false or reversed."""

from birthtiming.papers.claims import claims_of, outcome_of
from birthtiming.report.replication.claims import judge


def listed(paper):
    """The claims that have a test, by name."""
    return {claim.name: claim for claim in claims_of(paper) if claim.test}


def verdict(claim, find):
    return judge(claim, outcome_of(claim, find))[0]


def check_with_no_effect(claims, find):
    """A claim of no effect is then true. Of the others, chance decides about one in twenty, and none by far."""
    outcomes = {claim.name: outcome_of(claim, find) for claim in claims}
    verdicts = {claim.name: judge(claim, outcomes[claim.name])[0] for claim in claims}
    assert [name for name, each in outcomes.items() if not abs(each.estimate) < 3.5 * each.std_error] == []
    assert {verdicts[claim.name] for claim in claims if claim.expected == "none"} <= {"supported"}
    assert sum(verdicts[claim.name] != "inconclusive" for claim in claims if claim.expected != "none") <= 2


def expected_of(claim, effect):
    """`effect` is 1 in the paper's direction, and -1 in the other. Either breaks a claim of no effect."""
    return "supported" if effect > 0 and claim.expected != "none" else "contradicted"
