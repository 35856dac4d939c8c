"""Each of Ford's claims, on simulated wives for whom it is true, false and reversed."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from birthtiming.histories.dates.month_codes import to_month_code
from birthtiming.papers.claims import estimate_claim
from birthtiming.papers.ford1981.comparison_groups import CurveVariants
from birthtiming.papers.ford1981.contrasts import estimate_contrast
from birthtiming.papers.published import read_printed
from support.claims import check_null_verdicts, listed, predict_verdict, reach_verdict
from support.papers import Replication, clustered, one, rows, share

pytestmark = pytest.mark.slow
CLAIMS = listed("ford1981")
RACES = {"all": {}} | {race: {"where": {"race": race}} for race in ("white", "black")}
INTERVIEW, SURVEY_OF_1973 = to_month_code(1985, 6), to_month_code(1973, 9)
# From her prose: the interval, and who she says has its birth sooner. `age` is at the interval's start.
SOONER = {
    "young_brides": (1, "age < 19"),
    "young_mothers": (2, "age < 21"),
    "young_mothers_go_on": (3, "age < 23"),
    "black_first_birth": (1, "race == 'black'"),
    "black_second_birth": (2, "race == 'black'"),
    "black_third_birth": (3, "race == 'black'"),
    "hispanic_first_birth": (1, "hispanic == 1"),
    "hispanic_second_birth": (2, "hispanic == 1"),
    "hispanic_third_birth": (3, "hispanic == 1"),
    "catholic_first_birth": (1, "religion == 'catholic' and race == 'white'"),
    "catholic_second_birth": (2, "religion == 'catholic' and race == 'white'"),
    "education_first_birth": (1, "education == 'less_than_high_school'"),
    "education": (2, "education == 'less_than_high_school'"),
    "farm_origin": (1, "farm == 0 and age < 19"),
    "premarital_conception": (2, "birth_1 - married <= 7"),
    "later_first_births": (1, "year < 1965"),
    "later_second_births": (2, "year < 1965"),
    "fewer_third_births": (3, "year < 1965"),
    "fewer_close_third_births": (3, "year < 1965"),
    "fewer_fourth_births": (4, "year < 1965"),
}


def wives(order=0, who="year > 0", effect=0, size=8000):
    """Every wait is geometric. In one interval, some women's hazard is the others' times 2.5, or over 2.5."""
    rng = np.random.default_rng(1)
    married = rng.integers(to_month_code(1960, 1), to_month_code(1973, 9), size)
    women = pd.DataFrame(
        {
            "born": married - rng.integers(12 * 15, 12 * 27, size),
            "married": married,
            "year": 1900 + (married - 1) // 12,
            "race": rng.choice(["black", "white"], size),
            "hispanic": rng.integers(2, size=size),
            "farm": rng.integers(2, size=size),
            "religion": rng.choice(["catholic", "protestant"], size),
            "education": rng.choice(["less_than_high_school", "high_school", "more_than_high_school"], size),
        }
    )
    last = women["married"].where(rng.random(size) < 0.9)  # The others stay childless.
    for number in (1, 2, 3, 4):
        chosen = women.assign(age=(last - women["born"]) // 12).eval(who) if number == order else np.zeros(size)
        last = women[f"birth_{number}"] = last + 8 * (number > 1) + rng.geometric(0.035 * 2.5 ** (effect * chosen))
    births = women.filter(like="birth_")
    women = women.assign(**births.where(births <= INTERVIEW), interviewed=INTERVIEW, marriage_ended=np.nan)
    return clustered(women, rng)


def finder(women, **options):
    return partial(
        estimate_contrast,
        CurveVariants(Replication("ford1981", women, RACES, {}, **options).analysis("exhibits", fits={})),
    )


def test_every_tested_claim_has_a_simulation():
    assert SOONER.keys() == CLAIMS.keys()


@pytest.mark.parametrize("effect", [1, -1])
@pytest.mark.parametrize("name", SOONER)
def test_a_true_claim_is_supported_and_a_reversed_one_contradicted(name, effect):
    assert reach_verdict(CLAIMS[name], finder(wives(*SOONER[name], effect))) == predict_verdict(CLAIMS[name], effect)


def test_verdicts_where_there_is_no_effect():
    check_null_verdicts(CLAIMS.values(), finder(wives()))


def test_every_variant_can_be_computed_and_changes_the_estimate():
    women = wives()
    women = women.assign(first_union=women["married"], married=women["married"] + 24 * (women.index % 9 == 0))
    found = finder(women, as_of=SURVEY_OF_1973)
    for claim in CLAIMS.values():
        estimates = [estimate_claim(claim, found, change).estimate for change in ({}, *claim.variants.values())]
        assert len(set(estimates)) == len(estimates) and not np.isnan(estimates).any(), claim.name


def test_a_trend_is_by_year_of_marriage_and_follows_wives_to_the_interview():
    women = wives(2, "year < 1965", 1)
    claim, found = CLAIMS["later_second_births"], finder(women, as_of=SURVEY_OF_1973)
    young, soon = women["birth_1"] - women["born"] < 12 * 21, women["birth_2"] - women["birth_1"] <= 18
    late, early = (
        share(women, soon, young & women["year"].between(*years))[0] for years in ((1970, 1973), (1960, 1964))
    )
    outcome = estimate_claim(claim, found, {"ages": ["<21"]})
    assert outcome.estimate == pytest.approx(late - early)
    # Table 12 has .14 of 1,333 thousand women and .35 of 2,090 thousand. She prints errors by Appendix I's formula.
    constant = one(read_printed("ford1981", "se_formula"), population="all_races")["constant"]
    variance = constant * (0.14 * 0.86 / 1333e3 + 0.35 * 0.65 / 2090e3) + 2 * 0.01**2 / 12
    assert (outcome.size, outcome.size_error) == pytest.approx((-0.21, variance**0.5))


def test_a_trends_size_is_judged_by_the_year_the_interval_began():
    made = Replication(
        "ford1981", wives(2, "year < 1965", 1, 3000), {"all": {}}, {"fit": {"periods": [], "groups": {}}}
    )
    began = one(made.claims["claim_variants"], claim="later_second_births", variant="By the year the interval began")
    row = one(made.verdicts, claim="later_second_births")
    assert row["size"] == began["size"] != one(made.claims["claims"], claim="later_second_births")["size"]
    assert f"which gives {began['estimate']:.2f}" in row["note"]


def test_each_survey_of_a_pool_has_its_own_contrast():
    surveys = {"earlier": wives(1, "race == 'black'", 1, 2000), "later": wives(1, "race == 'black'", -1, 2000)}
    surveys["later"]["interviewed"] += 120
    women = pd.concat(each.assign(source_survey=name, stratum=name) for name, each in surveys.items())
    steps = {"fit": {"periods": [], "groups": {}}, "exhibits": {"each_survey": True}}
    made = Replication("ford1981", women.reset_index(drop=True), RACES, steps).exhibits
    cells = rows(made["extra_cycles"].table.cells, claim="black_first_birth").set_index("year")
    assert cells["low"][1985] > 0 > cells["high"][1995] and 0.1 < cells["published"][1973] < 0.2
    assert made["claims"].table is None and "surveys after 1985" in made["extra_cycles"].table.findings[0]
