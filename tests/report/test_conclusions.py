"""The choice of evidence, the q-values, and the sentence that sums up the claims. All numbers are made up."""

import numpy as np
import pandas as pd
import pytest

from birthtiming.report.exhibit import Exhibit, Table
from birthtiming.report.replication.conclusions import (
    find_leading_claim,
    find_lost_to_fdr,
    select_best_evidence,
    select_variants,
    summarise_claims,
    tabulate_claims,
    tabulate_variants,
)

USUAL = {"verdict": "supported", "expected": "positive", "p_value": np.nan, "fragile": False, "hedged": False}
FOR, AGAINST, UNSURE, UNTESTED = (
    {"verdict": each} for each in ("supported", "contradicted", "inconclusive", "untestable")
)


def exhibit(evidence, paper="paper", **claims):
    rows = [USUAL | {"number": ord(name), "claim": name} | own for name, own in claims.items()]
    return Exhibit(paper, "claims", "Claims", "", f"of_{evidence}", "", evidence, Table(pd.DataFrame(rows)))


def judged(*claims):
    return select_best_evidence([exhibit("population", **dict(zip("abcdefgh", claims, strict=False)))])


def test_each_claim_takes_the_best_evidence_that_could_test_it():
    best = select_best_evidence(
        [
            exhibit("recomputed", a=UNTESTED, b=UNTESTED, c=UNTESTED, d=UNTESTED),
            exhibit("same-population", a=FOR, b=FOR, c=UNTESTED),
            exhibit("original", a=AGAINST, b=UNTESTED),
        ]
    )
    assert best[["claim", "dataset", "verdict"]].to_numpy().tolist() == [
        ["a", "of_original", "contradicted"],
        ["b", "of_same-population", "supported"],
        ["c", "of_same-population", "untestable"],
        ["d", "", "untestable"],
    ]


def test_the_files_have_their_columns_even_with_no_claim():
    nothing = select_best_evidence([])
    assert " ".join(tabulate_claims(nothing)) == (
        "paper claim dataset evidence expected estimate std_error p_value verdict note "
        "size q_value variants variants_agree fragile"
    )
    assert " ".join(tabulate_variants(select_variants(nothing, []))) == "paper claim variant estimate std_error verdict"


def test_variants_come_from_the_dataset_that_gave_the_verdict():
    def variants(evidence, estimate):
        cells = pd.DataFrame({"variant": ["one", "two"], "verdict": ["supported", "untestable"]})
        table = Table(cells.assign(claim="a", estimate=estimate, std_error=1))
        return Exhibit("paper", "claim_variants", "Claims", "", f"of_{evidence}", "", evidence, table)

    exhibits = [
        exhibit("population", a=FOR),
        variants("population", 5),
        exhibit("original", a=FOR),
        variants("original", 7),
    ]
    listed = tabulate_variants(select_variants(select_best_evidence(exhibits), exhibits))
    assert listed[["variant", "estimate"]].to_numpy().tolist() == [["one", 7]]


def test_q_values_are_within_a_paper_and_decide_no_verdict():
    """Sorted, each of four p-values is multiplied by 4 over its rank, and then takes the least from it on."""
    own = {"a": {"p_value": 0.04}, "b": {"p_value": 0.001}, "c": {}, "d": UNSURE | {"p_value": 0.5}}
    own["e"] = {"p_value": 0.03, "expected": "none"}
    best = select_best_evidence([exhibit("original", **own), exhibit("original", "another", a={"p_value": 0.04})])
    assert best["q_value"].tolist() == pytest.approx([0.16 / 3, 0.004, np.nan, 0.5, 0.16 / 3, 0.04], nan_ok=True)
    assert find_lost_to_fdr(best)[["paper", "claim", "verdict"]].to_numpy().tolist() == [["paper", "a", "supported"]]


@pytest.mark.parametrize(
    ("claims", "opening", "counts"),
    [
        (
            [FOR, FOR, UNSURE, UNTESTED],
            "the claims hold:",
            "3 of the 4 could be tested, and of those 2 are firmly supported,",
        ),
        ([FOR, UNSURE, UNTESTED], "most claims undecided, and the others hold:", "and 1 is left open."),
        ([FOR, AGAINST | {"fragile": True}], "the claims hold:", "none is firmly contradicted and 1 is left open."),
        ([FOR, AGAINST | {"hedged": True}], "only hinted at:", "1 is firmly supported and 1 is firmly contradicted."),
        ([FOR, FOR, AGAINST], "mostly hold:", "2 are firmly supported and 1 is firmly contradicted."),
        ([FOR, AGAINST], "often do not hold:", "1 is firmly supported and 1 is firmly contradicted."),
        ([FOR | {"fragile": True}], "decide none", "of those none is firmly supported"),
        ([UNTESTED, UNTESTED], "cannot say", "any of the 2 claims"),
    ],
)
def test_the_answer_is_one_sentence_that_rests_on_no_fragile_verdict(claims, opening, counts):
    sentence = summarise_claims(judged(*claims))
    assert opening in sentence and counts in sentence and sentence.count(".") == 1


def test_the_leading_claim_is_neither_fragile_nor_hedged():
    passed_over = [UNSURE, FOR | {"fragile": True}, AGAINST | {"hedged": True}]
    assert find_leading_claim(judged(*passed_over)) is None
    assert find_leading_claim(judged(*passed_over, AGAINST, FOR))["claim"] == "d"
