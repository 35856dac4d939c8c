"""The ranking of Heckman and Walker's specifications."""

from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from benchmarks import simulated
from birthtiming.flags import Flag, Reason
from birthtiming.models.postestimation.compare import design_aic
from birthtiming.resources import CONFIG, load_yaml
from support.papers import Replication, one

SPECIFICATIONS = {
    "economic": {"terms": ["economic"], "duration": "exponential", "stayers": False},
    "true": {"terms": ["economic"]},
    "padded": {"terms": ["economic", "noise"]},
    "other_women": {"terms": ["economic", "patchy"]},
}


@pytest.fixture(scope="module")
def made():
    rng = np.random.default_rng(1)
    women = simulated.with_process(simulated.simple_sample(2500, rng, (32, 45)), rng)
    women = women.assign(a=rng.integers(2, size=len(women)), b=rng.integers(2, size=len(women)))
    fit = {
        "terms": {"economic": "x", "noise": "a + b", "patchy": "c"},
        "specifications": dict.fromkeys(load_yaml(CONFIG / "papers/heckman1989.yaml")["fit"]["specifications"]),
        "split_sample": [],
    }
    fit["specifications"] |= SPECIFICATIONS
    steps = {"fit": fit, "tests": {"ages": [25, 30]}, "counterfactuals": {"ages": [25]}}
    made = Replication("heckman1989", women.assign(c=women["a"].where(women.index > 200)), {"all": {}}, steps)
    made.exhibits  # noqa: B018
    return made


def ranking(made, fits=None, tests=None):
    changed = copy(made)
    changed.fits = {"all": made.fits["all"] | (fits or {})}
    changed.tests = made.tests | ({} if tests is None else {"parity_tests": tests})
    return changed.exhibits_as("extension")["extra_ranking"].table


def test_the_true_model_is_first_and_a_fit_of_other_women_is_not_ranked(made):
    table = made.exhibits["extra_ranking"].table
    assert list(table.cells["specification"]) == ["true", "padded", "economic", "other_women"]
    assert list(table.cells["cohorts_rejected"][:3]) == [0, 0, 1]
    assert "2,299 women" in one(table.cells, specification="other_women")["note"]
    assert table.findings == [
        "Of 3 sound specifications, the best is true, which the corrected parity test rejects in 0 of 1 cohorts. "
        "The paper's preferred form ranks 3, and is rejected in 1."
    ]


def test_a_flagged_fit_is_not_ranked_however_well_it_fits(made):
    flagged = replace(made.fits["all"]["true"], flags=(Flag(Reason.BOUNDARY, "boundary: made up"),))
    table = ranking(made, {"true": flagged})
    row = one(table.cells, specification="true")
    assert np.isnan(row["rank"]) and "boundary: made up" in row["note"] and "the best is padded" in table.findings[0]


def test_no_winner_is_named_on_a_small_lead_in_the_criterion(made):
    fits = made.fits["all"]
    gain = (design_aic(fits["padded"]) - design_aic(fits["true"]) - 1) / 2
    closer = replace(fits["padded"], log_likelihood=fits["padded"].log_likelihood + gain)
    assert "none is clearly the best: true and padded" in ranking(made, {"padded": closer}).findings[0]


@pytest.mark.parametrize(("error", "words"), [(0.0, "the best is padded"), (0.05, "none is clearly the best")])
def test_no_winner_is_named_on_a_rejection_within_monte_carlo_error(made, error, words):
    tests = made.tests["parity_tests"]
    tests = tests.assign(
        p_corrected=tests["p_corrected"].mask(tests["fit"] == "true", 0.024),
        monte_carlo_error=error * tests["statistic"] * (tests["fit"] == "true"),
    )
    assert words in ranking(made, tests=tests).findings[0]


def test_the_criterion_is_akaikes_with_no_design_and_charges_for_clusters(rng):
    women = simulated.with_process(simulated.simple_sample(1500, rng), rng)
    plain = bt.fit_birth_process(women, covariates="x")
    assert design_aic(plain) == pytest.approx(-2 * plain.log_likelihood + 2 * 12)
    # Each woman four times over, in a PSU of her own, has four times the likelihood and a design effect of 4.
    copies = bt.fit_birth_process(pd.concat([women.assign(psu=women.index, women_repeated=0)] * 4), covariates="x")
    assert design_aic(copies) + 2 * copies.log_likelihood == pytest.approx(2 * 12 * 4, rel=0.1)
