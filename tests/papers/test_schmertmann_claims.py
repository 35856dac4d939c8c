"""Each of Schmertmann, Swicegood and Bean's claims, on simulated women for whom it is true, false and reversed."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from birthtiming.papers.claims import estimate_claim
from birthtiming.papers.published import read_printed
from birthtiming.papers.schmertmann2004.contrasts import Surfaces, estimate_contrast
from birthtiming.papers.schmertmann2004.published import assign_question_forms
from birthtiming.report.replication.claims import judge_claim
from support.claims import check_null_verdicts, listed, predict_verdict, reach_verdict
from support.papers import Replication

pytestmark = pytest.mark.slow
CLAIMS = listed("schmertmann2004")
INTERVIEW = 1206  # June 2000
NCHS = read_printed("nchs", "fertility_rates").set_index(["group", "year"])
MIDDLES = {f"r{age}_{age + 4}": age + 2.5 for age in range(10, 50, 5)}
GROUPS = {
    "ALL": {},
    "WNH": {"race": "white"},
    "BNH": {"race": "black"},
    "NATIVE": {"foreign_born": 0},
    "ALL_FB": {"foreign_born": 1},
    "MEX": {"mexican": 1},
    "OFB": {"mexican": 0, "foreign_born": 1},
}
# From their prose: what is added to total fertility or to the mean age, for whom and when.
MOVES = {
    "matches_vital_statistics": ("tfr", "0.4 + 0 * year"),
    "matches_the_trend": ("tfr", "0.03 * (year - 1980)"),
    "matches_the_ages": ("mean_age", "2 + 0 * year"),
    "matches_the_races": ("tfr", "0.7 * black"),
    "immigrants_raise_fertility": ("tfr", "0.7 * foreign_born"),
    "immigrants_lowered_fertility": ("tfr", "-0.7 * foreign_born"),
    "immigrants_later": ("mean_age", "2 * foreign_born"),
    "mexican_born_highest": ("tfr", "0.9 * mexican"),
    "mexican_born_younger": ("mean_age", "-2.5 * mexican"),
    "mexican_born_rising": ("tfr", "0.03 * (year - 1975) * mexican"),
}


def official(group, year):
    """NCHS's total fertility and mean age, held level before and after its years."""
    rates = NCHS.loc[group].dropna(subset=list(MIDDLES))
    mean_age = rates[list(MIDDLES)].dot(pd.Series(MIDDLES)) / rates[list(MIDDLES)].sum(axis="columns")
    return np.interp(year, rates.index, rates["tfr_per_1000"] / 1000), np.interp(year, rates.index, mean_age)


def women(name, measure="tfr", move="0 * year", effect=0, size=9000):
    """Poisson births, by year of age. A claim of a match starts from NCHS's rates, and any other from 2.2 at 27."""
    rng = np.random.default_rng(3)
    born, origin = INTERVIEW - rng.integers(12 * 15, 12 * 88, size), rng.choice(3, size, p=[0.4, 0.3, 0.3])
    frame = pd.DataFrame({"born": born, "black": rng.integers(2, size=size), "foreign_born": 1 * (origin > 0)})
    frame = frame.assign(mexican=1 * (origin == 2))
    lives = frame.loc[frame.index.repeat(35)].assign(age=np.tile(np.arange(13, 48), size))
    lives["year"] = np.maximum(1900 + lives["born"] / 12 + lives["age"] + 0.5, 1960)
    values = {"tfr": 2.2, "mean_age": 27.0}
    if name == "matches_the_races":
        values["tfr"] = np.where(
            lives["black"], *(official(race, lives["year"])[0] for race in ("nh_black", "nh_white"))
        )
    elif name.startswith("matches"):
        values = dict(zip(values, official("all", lives["year"]), strict=True))
    values[measure] = values[measure] + effect * lives.eval(move)
    spread = np.exp(-0.5 * ((lives["age"] + 0.5 - values["mean_age"]) / 5) ** 2) / (5 * np.sqrt(2 * np.pi))
    births = lives.loc[:, ["born", "age"]].iloc[np.repeat(np.arange(len(lives)), rng.poisson(values["tfr"] * spread))]
    months = births["born"] + 12 * births["age"] + rng.integers(12, size=len(births))
    return with_births(frame, months)


def with_births(frame, months):
    """`months` is indexed by the woman. Immigrants came as infants."""
    months = months[months <= INTERVIEW].sort_values().rename("month").to_frame()
    wide = months.assign(order=months.groupby(level=0).cumcount() + 1).pivot(columns="order", values="month")
    frame = frame.join(wide.add_prefix("birth_")).assign(interviewed=INTERVIEW)
    frame["parity"] = frame.filter(like="birth_").count(axis="columns")
    arrived = (frame["born"] + 12).where(frame["foreign_born"] == 1)
    return frame.assign(race=np.where(frame["black"], "black", "white"), arrived=arrived)


def finder(frame, groups):
    subgroups = {group: {"where": GROUPS[group], "fit": {"group": group}} for group in groups}
    steps = {"fit": {"years": [1960, 2000], "knots": [1970, 1985], "hold_before": 1960}}
    made = Replication("schmertmann2004", frame, subgroups, steps)
    return partial(estimate_contrast, Surfaces(made.analysis("exhibits", made.fits)))


def test_every_tested_claim_has_a_simulation():
    assert {*MOVES, "partial_histories_serve"} == CLAIMS.keys()


@pytest.mark.parametrize("effect", [1, -1])
@pytest.mark.parametrize("name", MOVES)
def test_a_true_difference_is_supported_and_a_reversed_one_contradicted(name, effect):
    claim = CLAIMS[name]
    estimator = finder(women(name, *MOVES[name], effect), claim.test["groups"])
    assert reach_verdict(claim, estimator) == predict_verdict(claim, effect)


def test_verdicts_where_the_groups_do_not_differ():
    claims = [claim for name, claim in CLAIMS.items() if not name.startswith("matches")]
    check_null_verdicts(claims, finder(women("none"), GROUPS))


@pytest.mark.parametrize("name", [name for name in MOVES if name.startswith("matches")])
def test_women_with_the_rates_of_vital_statistics_match_them(name):
    size = 80_000 if name in ("matches_the_races", "matches_the_trend") else 30_000
    assert reach_verdict(CLAIMS[name], finder(women(name, size=size), CLAIMS[name].test["groups"])) == "supported"


@pytest.mark.parametrize(
    ("spacing", "sign", "in_the_mix"), [("close", -1, "contradicted"), ("wide", 1, "inconclusive")]
)
def test_last_births_alone_bias_the_fit_where_births_are_far_from_poisson(spacing, sign, in_the_mix):
    """Either a woman has all her children in a few years, or she has just two, far apart."""
    rng, size = np.random.default_rng(4), 12_000
    frame = pd.DataFrame({"born": INTERVIEW - rng.integers(12 * 15, 12 * 60, size), "black": 0, "foreign_born": 0})
    mother = frame.index.repeat(rng.poisson(2, size) if spacing == "close" else 2 * (rng.random(size) < 0.9))
    order = pd.Series(0, mother).groupby(level=0).cumcount()
    if spacing == "close":
        age = rng.uniform(15, 40, size)[mother] + 0.9 * order
    else:
        age = rng.normal(20 + 11 * order, 2.5 + 1.5 * order).clip(13, 46)
    found = finder(with_births(frame, frame["born"][mother] + np.floor(12 * np.asarray(age))), ["ALL"])
    claim = CLAIMS["partial_histories_serve"]
    mixed, last_alone = (estimate_claim(claim, found, change) for change in ({}, {"dated": "last alone"}))
    assert judge_claim(claim, last_alone)[0] == "contradicted" and 0 < sign * mixed.low < sign * last_alone.estimate
    assert reach_verdict(claim, found) == in_the_mix


def test_question_forms_are_assigned_in_table_1s_proportions():
    """Its surveys of 1994, 1998 and 2000 date the last birth alone, and that of 1995 four more."""
    shares = pd.Series(assign_question_forms(1000)).value_counts(normalize=True)
    assert shares[[0, 1, 4]].tolist() == pytest.approx(
        [85_503 / 194_925, 62_012 / 194_925, 47_410 / 194_925], abs=0.003
    )


def test_direct_rates_and_other_fits_find_the_same_gap():
    claim = CLAIMS["mexican_born_highest"]
    frame = women(claim.name, *MOVES[claim.name], effect=1, size=20_000)
    frame = frame.assign(source_survey=np.where(frame.index % 4, "nsfg2002", "another"))
    found = finder(frame, claim.test["groups"])
    outcomes = [estimate_claim(claim, found, change) for change in claim.variants.values()]
    outcomes[-1] = estimate_claim(
        claim, found, {"rates": "direct", "years": [1997, 1997]}
    )  # These were interviewed in 2000.
    assert all(abs(each.estimate - 0.9) < 3.5 * each.std_error for each in outcomes)
    assert len({each.estimate for each in outcomes}) == len(outcomes)
