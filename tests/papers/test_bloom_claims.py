"""Each of Bloom and Trussell's claims, on simulated women or registers for which it is true, false and reversed."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import birthtiming as bt
from birthtiming.histories.dates.month_codes import to_month_code
from birthtiming.papers.bloom1983.contrasts import Trends, estimate_contrast
from birthtiming.papers.claims import estimate_claim
from support import hfd
from support.claims import check_null_verdicts, listed, predict_verdict, reach_verdict
from support.papers import Replication, of_the_population, one

pytestmark = pytest.mark.slow
CLAIMS = listed("bloom1983")
SAMPLES = {layout.lower(): {"fit": {"layout": layout}} for layout in ("CPS", "NLS", "NSFG")}
JUNE_1980, INTERVIEW = to_month_code(1980, 6), to_month_code(1982, 9)
# From their abstract: the parameter that moves, and by how much for whom. `later` counts decades of birth.
MOVES = {
    "delay": ("mean", "1.0 * later"),
    "dispersion": ("sd", "0.8 * later"),
    "fewer_mothers": ("proportion", "-0.1 * later"),
    "black_women_earlier": ("mean", "-1.0 * black"),
    "race_gap_grows": ("mean", "-1.2 * black * later"),
    "education_delays": ("mean", "1.0 * college"),
    "education_delays_more": ("mean", "1.2 * college * later"),
    "education_spreads": ("sd", "0.8 * college"),
    "race_and_childlessness": ("proportion", "0.12 * black"),
    "education_and_childlessness": ("proportion", "-0.1 * college"),
    "education_and_childlessness_more": ("proportion", "-0.15 * college * later"),
}
OF_THE_REGISTERS = {"more_childless", "a_quarter_childless"}


def women(parameter="mean", move="0 * later", effect=0, size=8000, interview=JUNE_1980):
    """Coale and McNeil's ages are the logarithms of gamma draws, shifted and scaled."""
    rng = np.random.default_rng(2)
    age, schooling = rng.integers(24, 42, size), rng.integers(3, size=size)
    traits = pd.DataFrame(
        {"later": (33 - age) / 10, "black": rng.integers(2, size=size), "college": 1 * (schooling == 2)}
    )
    values = {"mean": 21, "sd": 3, "proportion": 0.78}
    values[parameter] += effect * traits.eval(move)
    born = JUNE_1980 - 12 * age - rng.integers(12, size=size)
    standard = -np.log(stats.gamma(0.604).rvs(size, rng)) / 1.896 - 0.805
    birth = born + np.floor(12 * (values["mean"] + values["sd"] * standard))
    mother = (rng.random(size) < values["proportion"]) & (birth <= interview)
    education = np.array(["less_than_high_school", "high_school", "more_than_high_school"])[schooling]
    columns = {"born": born, "interviewed": interview, "birth_1": np.where(mother, birth, np.nan)}
    return pd.DataFrame(columns).assign(black=traits["black"], education=education)


def finder(frame, **options):
    return partial(
        estimate_contrast, Trends(Replication("bloom1983", frame, SAMPLES, {}, **options).analysis("exhibits", fits={}))
    )


def test_every_tested_claim_has_a_simulation():
    assert {*MOVES, *OF_THE_REGISTERS, "covariates_improve_the_fit"} == CLAIMS.keys()


@pytest.mark.parametrize("effect", [1, -1])
@pytest.mark.parametrize("name", MOVES)
def test_a_true_claim_is_supported_and_a_reversed_one_contradicted(name, effect):
    assert reach_verdict(CLAIMS[name], finder(women(*MOVES[name], effect))) == predict_verdict(CLAIMS[name], effect)


def test_verdicts_where_there_is_no_effect():
    check_null_verdicts([claim for name, claim in CLAIMS.items() if name not in OF_THE_REGISTERS], finder(women()))


@pytest.mark.parametrize("effect", [1, -1])
def test_covariates_improve_the_fit_whichever_way_they_act_by_the_gain_in_log_likelihood(effect):
    """This claim has no reverse: a model cannot fit worse for having more terms."""
    frame, claim = women("mean", "1.0 * college", effect), CLAIMS["covariates_improve_the_fit"]
    assert reach_verdict(claim, finder(frame)) == "supported"
    age = (JUNE_1980 - frame["born"]) // 12
    fitted, terms = frame[age >= 25].assign(age=age), "age + black + education"
    larger = bt.fit_coale_mcneil(fitted, mean=terms, sd="age", proportion=terms)
    smaller = bt.fit_coale_mcneil(fitted, mean="age", sd="age", proportion="age")
    gain = (larger.log_likelihood - smaller.log_likelihood) / len(fitted)
    assert estimate_claim(claim, finder(frame)).estimate == pytest.approx(gain, rel=1e-4)


def test_every_variant_can_be_computed():
    found = finder(women(size=4000, interview=INTERVIEW), as_of=JUNE_1980)
    for name in CLAIMS.keys() - OF_THE_REGISTERS:
        estimates = [
            estimate_claim(CLAIMS[name], found, each).estimate for each in ({}, *CLAIMS[name].variants.values())
        ]
        assert len(set(estimates)) == len(estimates) and not np.isnan(estimates).any(), name


def test_follow_up_to_the_interview_keeps_the_same_women():
    found = finder(women(size=3000, interview=INTERVIEW), as_of=JUNE_1980)
    cut, followed = (estimate_claim(CLAIMS["delay"], found, {"to_interview": each}) for each in (False, True))
    assert cut.remark == followed.remark and followed.std_error < cut.std_error


def registers(write, young, old):
    """Made up: these shares stay childless among those born from 1945, and before."""
    text = hfd.made_up_text(
        "United States",
        "Cohort x l0x",
        range(1925, 1960),
        lambda year, age: round(10_000 * (young if year >= 1945 else old)),
    )
    return of_the_population("bloom1983", us_cohorts=hfd.table("us_cohorts", write("USAcft.txt", text))).verdicts


@pytest.mark.parametrize(("young", "expected"), [(0.15, "supported"), (0.1, "inconclusive"), (0.05, "contradicted")])
def test_a_whole_population_is_judged_by_its_sign_with_no_error(write, young, expected):
    row = one(registers(write, young, 0.1), claim="more_childless")
    assert (row["verdict"], row["std_error"]) == (expected, 0) and np.isnan(row["p_value"])
    assert row["estimate"] == pytest.approx(young - 0.1)


@pytest.mark.parametrize(("young", "expected"), [(0.2, "inconclusive"), (0.1, "contradicted"), (0.32, "contradicted")])
def test_a_projection_is_set_against_the_registers_with_its_own_error_and_their_gap(write, young, expected):
    """Table I has 23% at ages 25-26, and 10.67% at 45-50. Its error is too large for the claim ever to be supported."""
    row = one(registers(write, young, 0.08), claim="a_quarter_childless")
    assert row["estimate"] == pytest.approx(young + (0.32 / 3 - 0.08) - 0.23) and row["verdict"] == expected
    assert row["std_error"] > np.sqrt(0.23 * 0.77 / (1536 + 1561))  # That of two cohorts whose lives were over.
    assert ("The data cannot tell" in row["note"]) == (expected == "inconclusive")
