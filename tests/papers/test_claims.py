"""The lists of claims, and that no sentence rests on a flagged fit."""

from dataclasses import replace

import numpy as np
import pytest

from birthtiming.flags import Flag, Reason
from birthtiming.papers.bloom1983.contrasts import Contrast, compute_printed_size
from birthtiming.papers.bloom1983.samples import Bounds
from birthtiming.papers.claims import load_claims
from birthtiming.papers.published import read_printed
from birthtiming.papers.schmertmann2004.rate_series import read_printed_surfaces
from support.papers import Replication, make_printed_exhibits, one
from support.study import FEW_SPECIFICATIONS

SUBGROUPS = {
    "ford1981": {"all": {}, "white": {"where": {"race": "white"}}, "black": {"where": {"race": "black"}}},
    "bloom1983": {"all": {"fit": {"cohorts": ["30-39", "40-49"], "covariates": [], "trend_ages": [30, 49]}}},
    "schmertmann2004": {"all": {"fit": {"group": "ALL", "experiments": True}}},
    "heckman1989": {"all": {"fit": {"specifications": FEW_SPECIFICATIONS}}},
}


@pytest.mark.parametrize("paper", SUBGROUPS)
def test_without_real_data_every_claim_is_listed_as_untestable(paper):
    cells = make_printed_exhibits(paper)["claims"].table.cells
    assert cells["claim"].tolist() == [claim.name for claim in load_claims(paper)]
    assert set(cells["verdict"]) == {"untestable"} and cells["note"].str.len().min() > 20


@pytest.mark.parametrize("paper", SUBGROUPS)
def test_a_papers_own_size_has_the_sign_that_it_claims(paper):
    for claim in load_claims(paper):
        if not np.isnan(claim.size):
            assert claim.size_from and claim.expected == ("positive" if claim.size > 0 else "negative")


def test_the_listed_sizes_are_those_of_the_printed_tables():
    for claim in load_claims("bloom1983"):
        if "fit" in (claim.test or {}) and claim.size_from:
            assert compute_printed_size(Contrast(**claim.test), Bounds(25, 41))[0] == pytest.approx(
                claim.size, rel=0.01
            )
    table_2 = read_printed("heckman1989", "table2")
    for claim in (each for each in load_claims("heckman1989") if each.size_from == "Table 2"):
        where = {"parity_at_least": claim.test["parity"], "age": claim.test["age"]}
        of, minus = (one(table_2, cohort=str(cohort), **where) for cohort in claim.test["cohorts"])
        assert of["proportion"] - minus["proportion"] == pytest.approx(claim.size)
    for claim in (each for each in load_claims("schmertmann2004") if each.size_from.startswith("Table B1")):
        surfaces, where = read_printed_surfaces(), {"year": claim.test["years"][0], "measure": claim.test["measure"]}
        of, minus = (
            surfaces.get(group, surfaces["ALL"]).predict_measures().select(**where) for group in claim.test["groups"]
        )
        assert of.point - minus.point == pytest.approx(claim.size, abs=0.01)


@pytest.mark.parametrize("paper", SUBGROUPS)
def test_every_claim_that_has_a_test_has_variants(paper):
    assert [claim.name for claim in load_claims(paper) if claim.test and len(claim.variants) < 2] == []


def conclusions(exhibits):
    claims = exhibits["claims"].table
    sentences = [text for each in exhibits.values() if each.table for text in each.table.findings]
    tested = [] if claims is None else claims.cells.query("verdict != 'untestable'")["claim"].tolist()
    return tested + [text for text in sentences if not text.startswith("No ")]


@pytest.mark.slow
@pytest.mark.parametrize("paper", SUBGROUPS)
def test_no_finding_and_no_verdict_on_a_claim_rests_on_a_flagged_fit(paper, example):
    """The flag is one that leaves every estimate and p-value in place."""
    women = example.frame.drop(columns="simulated")
    sound, flagged = (Replication(paper, women, SUBGROUPS[paper], {}, "same-population") for _ in range(2))
    flag = Flag(Reason.BIASED_SAMPLE, "made up for a test")
    flagged.fits = {
        subgroup: {name: replace(fit, flags=(*fit.flags, flag)) for name, fit in fits.items()}
        for subgroup, fits in sound.fits.items()
    }
    assert conclusions(sound.exhibits)
    assert conclusions(flagged.exhibits) == []


def test_simulated_women_judge_no_claim_whatever_the_config_calls_them(example):
    made = Replication("bloom1983", example.frame, SUBGROUPS["bloom1983"], {}, "original")
    assert made.exhibits["claims"].table is None
