"""Each of Heckman and Walker's testable claims, on made-up tables for which it is true, false and reversed."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from birthtiming.papers.heckman1989 import frailty_bias
from birthtiming.papers.heckman1989.published import predict_from_table_4
from birthtiming.papers.jobs import Analysis
from birthtiming.papers.published import read_printed
from support.claims import listed
from support.papers import of_the_population, one, rows

CLAIMS = listed("heckman1989")
SURVEYED_THIRD = 145 / 486  # Table 1: of the oldest cohort, those with three births or more.
OF_A_SIGN = {1: "supported", 0: "inconclusive", -1: "contradicted"}
# From their prose: the parity whose share moves, among those born in which years, and from which age.
FALLS = {
    "fewer_third_births": (3, (1946, 1950), 0),
    "stable_second_births": (2, (1946, 1950), 0),
    "youngest_delay": (2, (1951, 1955), 0),
    "youngest_fewer_third_births": (3, (1951, 1955), 38),
    "youngest_fewer_births": (1, (1951, 1955), 38),
}
OF_THE_MODEL = {"demographic_model_fits", "cohorts_drift"}
OF_WAGES = {"women_gained_after_1960", "wage_ratio_in_1980", "real_wages_rose"}


def sweden(name, parity=3, born=(0, 0), from_age=0, change=0.0):
    """That claim's row, where the shares who have reached each parity are always the same but for one change."""
    table = pd.MultiIndex.from_product([range(1970, 2005), range(12, 56)], names=["year", "age"]).to_frame(index=False)
    reached = {0: 1.0, 1: 0.88, 2: 0.7, 3: SURVEYED_THIRD, 4: 0.0, 5: 0.0}
    chosen = (table["year"] - table["age"]).between(born[0], born[1] + 1) & (table["age"] >= from_age)
    reached[parity] = reached[parity] + change * chosen
    table = table.assign(**{f"w{n}x": reached[n] - reached[n + 1] for n in range(5)}, release="made up")
    with patch(
        "birthtiming.papers.claims.load_claims", return_value=[replace(CLAIMS[name], variants={})]
    ):  # For speed.
        return one(of_the_population("heckman1989", sweden_parities=table).verdicts, claim=name)


def test_every_claim_has_its_tables():
    assert {*FALLS, *OF_THE_MODEL, *OF_WAGES} == CLAIMS.keys()


@pytest.mark.parametrize("effect", [1, 0, -1])
@pytest.mark.parametrize("name", FALLS)
def test_a_claim_about_cohorts(name, effect):
    row = sweden(name, *FALLS[name], -0.05 * effect)
    of_no_effect = "contradicted" if effect else "supported"
    assert row["verdict"] == (of_no_effect if name == "stable_second_births" else OF_A_SIGN[effect])
    assert row["std_error"] == 0 and np.isnan(row["p_value"])


def test_the_papers_size_has_the_binomial_error_of_its_two_samples():
    row = sweden("fewer_third_births", 3, (1946, 1950), 0, -0.06)
    assert row["size_error"] == pytest.approx(np.sqrt(0.131 * 0.869 / 1006 + 0.151 * 0.849 / 997))
    assert row["size_verdict"] == "larger"


@pytest.mark.parametrize(("miss", "expected"), [(0, "inconclusive"), (0.15, "contradicted"), (-0.15, "contradicted")])
def test_whether_the_model_fits_its_own_cohort(miss, expected):
    """The errors of the paper's samples are too large for the claim ever to be supported."""
    table_5 = read_printed("heckman1989", "table5")
    predicted = one(table_5, cohort="2", age=35, conceptions="3+")["predicted"]
    row = sweden("demographic_model_fits", 3, (1941, 1945), 30, predicted - miss - SURVEYED_THIRD)
    assert row["verdict"] == expected and row["estimate"] == pytest.approx(miss, abs=0.02)
    assert row["std_error"] == pytest.approx(np.sqrt(predicted * (1 - predicted) / 997 + 0.298 * 0.702 / 486), rel=0.01)


@pytest.mark.parametrize(("miss", "expected"), [(0, "inconclusive"), (-0.3, "supported")])
def test_whether_one_cohorts_estimates_forecast_the_next(miss, expected):
    forecast = predict_from_table_4("3", [30], {"urban": 0.3, "white_collar": 0.3}).point[-1]
    row = sweden("cohorts_drift", 3, (1951, 1955), 0, forecast - miss - SURVEYED_THIRD)
    assert row["verdict"] == expected and row["estimate"] == pytest.approx(miss)


def test_a_gap_between_the_survey_and_the_registers_is_not_held_against_the_model():
    level, raised = (sweden("demographic_model_fits", 3, (1900, 2000), 0, gap) for gap in (0, 0.1))
    assert raised["estimate"] == pytest.approx(level["estimate"])


def wages(ratios):
    """Women's wage is that share of men's in 1950, 1960 and 1980. Men's real wage doubles over those years."""
    years = np.arange(1940, 1990)
    prices = 1.05 ** (years - 1950.0)
    men = prices * 2 ** ((years - 1950) / 30)
    tables = {
        "sweden_wages": {"men": men, "women": men * np.interp(years, [1950, 1960, 1980], ratios)},
        "sweden_prices": {"prices": prices},
    }
    population = {name: pd.DataFrame(columns).assign(year=years, release="made up") for name, columns in tables.items()}
    return of_the_population("heckman1989", **population).exhibits


@pytest.mark.parametrize(
    ("ratios", "expected"),
    [
        ([0.75, 0.75, 0.9], ["supported", "supported", "supported"]),
        ([0.5, 0.5, 0.5], ["inconclusive", "contradicted", "inconclusive"]),
        ([1, 1, 0.8], ["contradicted", "contradicted", "contradicted"]),
        ([0.5, 1, 1], ["contradicted", "contradicted", "supported"]),
    ],
)
def test_the_claims_about_wages(ratios, expected):
    assert wages(ratios)["claims"].table.cells["verdict"].tolist() == expected


def test_the_figures_of_wages_and_the_size_of_their_rise():
    made = wages([0.75, 0.75, 0.9])
    assert one(made["claims"].table.cells, claim="real_wages_rose")["estimate"] == pytest.approx(2 * 0.9 / 0.75 - 2)
    assert one(made["figure_1"].table.cells, year=1970)["ours"] == pytest.approx(82.5)
    in_1980 = rows(made["extra_wages"].table.cells, year=1980).set_index(["sex", "source"])["ours"]
    assert in_1980["Men", "Actual, in manufacturing"] == pytest.approx(100 * 2 ** (1 / 3))
    assert in_1980["Women", "Assumed by us"] == pytest.approx(100 * 1.076**10)


def test_fitting_each_birth_alone_is_biased_only_under_frailty():
    settings = {"piecemeal_women": 3000, "piecemeal": None}
    found = frailty_bias.run(Analysis({}, {}, {}, settings, seed=1))[frailty_bias.SIMULATED]
    found = found[found["term"].isin(["trait", "bdur1"]) & (found["transition"] == 2)]
    misses = (found["estimate"] - found["term"].map({"trait": -0.5, "bdur1": 0})).abs() / found["std_error"]
    misled = (found["women"] == "Women who differ") & (found["way"] == frailty_bias.ALONE)
    assert misled.sum() == 2 and (misses[misled] > 4).all()
    assert (misses[~misled & (found["way"] != frailty_bias.OWN_POINTS)] < 3).sum() == 6
