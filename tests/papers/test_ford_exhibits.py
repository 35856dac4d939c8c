"""Ford's contrasts on simulated women. Nobody is censored by month 60, so each curve is a plain weighted share."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from birthtiming.papers.published import read_printed
from support.papers import Replication, clustered, design_error, one, rows, share

RACES = {"all": {}} | {race: {"where": {"race": race}, "fit": {"periods": []}} for race in ("white", "black")}
EDUCATION = ["less_than_high_school", "high_school", "more_than_high_school"]


@pytest.fixture(scope="module")
def women():
    """Black women marry younger, and they and young brides have births sooner. Farm origin does nothing."""
    rng, size = np.random.default_rng(1), 3000
    black = rng.random(size) < 0.4
    # The last month of 18, the first of 19, the last of 21 and the first of 22: the edges of the age groups.
    edges = np.array([19 * 12 - 1, 19 * 12, 22 * 12 - 1, 22 * 12])
    age = np.where(black, rng.choice(edges, size, p=[0.5, 0.15, 0.15, 0.2]), rng.choice(edges, size))
    married = rng.integers(601, 721, size)  # 1950 to 1959
    education = rng.integers(3, size=size)
    hazard = 0.02 * np.where(black, 1.8, 1) * np.where(age < 19 * 12, 1.8, 1) * np.array([1.4, 1, 0.7])[education]
    waits = np.column_stack([rng.geometric(hazard), *(9 + rng.geometric(0.04, (5, size)))])
    births = married[:, None] + waits.cumsum(axis=1)
    frame = pd.DataFrame(np.where(births < 885, births, np.nan), columns=[f"birth_{n}" for n in range(1, 7)])
    frame = frame.assign(
        born=married - age,
        married=married,
        marriage_ended=np.nan,
        interviewed=885,
        race=np.where(black, "black", "white"),
        education=np.array(EDUCATION)[education],
        hispanic=rng.integers(2, size=size),
        farm=rng.integers(2, size=size),
        religion=rng.choice(["catholic", "protestant"], size),
    )
    return clustered(frame, rng)


@pytest.fixture(scope="module")
def ford(women):
    comparisons = {"period": ["all/began_1950_1954", "all/began_1955_1959"]}
    steps = {
        "fit": {"periods": [[1950, 1954], [1955, 1959]]},
        "tests": {"orders": [1, 2], "comparisons": comparisons},
        "counterfactuals": {"orders": [1], "comparisons": {"catholics": ["white/catholic", "black/catholic"]}},
        "exhibits": {"weights_count_women": True},
    }
    return Replication("ford1981", women, RACES, steps, "same-population")


def wait(women):
    return women["birth_1"] - women["married"]


def age_groups(women):
    age = (women["married"] - women["born"]) // 12
    return {"<19": age <= 18, "19-21": age.between(19, 21), "22+": age >= 22}


@pytest.mark.parametrize(
    ("comparison", "age", "first", "last"),
    [
        ("race", "15-44", "race == 'black'", "race == 'white'"),
        ("race", "19-21", "race == 'black' and 228 <= age < 264", "race == 'white' and 228 <= age < 264"),
        ("age", "each", "age < 228", "age >= 264"),
        ("education", "15-44", "education == 'less_than_high_school'", "education == 'more_than_high_school'"),
        ("religion", "15-44", *(f"race == 'white' and religion == '{each}'" for each in ("catholic", "protestant"))),
        ("period", "<19", "married <= 660 and age < 228", "married > 660 and age < 228"),  # 660 is December 1954.
    ],
)
def test_a_difference_is_the_first_groups_share_minus_the_lasts(ford, women, comparison, age, first, last):
    women = women.assign(age=women["married"] - women["born"])
    month = 7 if comparison in ("race", "education") else 12  # As her prose has them.
    (a, of_a), (b, of_b) = (share(women, wait(women) <= month, women.eval(group)) for group in (first, last))
    row = one(ford.tests["differences"], comparison=comparison, order=1, age=age)
    assert row["month"] == month
    assert row["first_minus_last"] == pytest.approx(a - b)
    assert row["std_error"] == pytest.approx(design_error(women, of_a - of_b))  # The groups share PSUs.


def test_a_birth_at_seven_months_was_conceived_before_the_marriage(ford, women):
    seen = women["birth_1"] < 885 - 18
    close, early = women["birth_2"] - women["birth_1"] <= 18, wait(women) <= 7
    (a, _), (b, _) = (share(women, close, seen & group) for group in (early, ~early))
    row = one(ford.tests["differences"], comparison="premarital_conception", order=2, age="15-44")
    assert (row["month"], row["women"]) == (18, women["birth_1"].count())
    assert row["first_minus_last"] == pytest.approx(a - b, abs=3e-4)  # A few late mothers are censored.


def test_real_differences_are_found_and_a_null_one_is_not(ford):
    first = rows(ford.tests["differences"], order=1).query("age in ['15-44', 'each']").set_index("comparison")
    assert (first.loc[["race", "age", "education"], ["p_value", "p_month"]] < 1e-3).all(axis=None)
    assert (first.loc["farm_origin", ["p_value", "p_month"]] > 0.1).all()
    farm = first.loc["farm_origin"]
    assert farm["p_month"] == pytest.approx(
        2 * stats.t.sf(abs(farm["first_minus_last"]) / farm["std_error"], 36), abs=0.05
    )


def test_a_claim_is_tested_within_age_groups_and_so_is_fords_size(ford, women):
    black, value, error, weights = women["race"] == "black", 0, 0, []
    for of_age in age_groups(women).values():
        (a, of_a), (b, of_b) = (share(women, wait(women) <= 7, of_age & race) for race in (black, ~black))
        weights.append((of_age & black).sum() * (of_age & ~black).sum() / of_age.sum())
        value, error = value + weights[-1] * (a - b), error + weights[-1] * (of_a - of_b)
    row = one(ford.exhibits["claims"].table.cells, claim="black_first_birth")
    assert row["estimate"] == pytest.approx(value / sum(weights))
    assert row["std_error"] == pytest.approx(design_error(women, error / sum(weights)))
    table_2 = read_printed("ford1981", "table2").query("birth_order == 1 and month == 7 and age_group != '15-44'")
    hers = table_2.pivot(index="age_group", columns="population", values="cumulative_probability")
    gaps = (hers["black"] - hers["white"])[list(age_groups(women))]
    assert (row["size"], row["verdict"]) == (pytest.approx(np.average(gaps, weights=weights)), "supported")


def test_verdicts_on_claims_that_are_false_or_untestable(ford):
    verdicts = ford.exhibits["claims"].table.cells.set_index("claim")["verdict"]
    assert verdicts["young_brides"] == "supported"
    assert verdicts["hispanic_first_birth"] == "inconclusive"  # Origin does nothing here.
    assert verdicts["later_first_births"] == "untestable"  # Nobody married after 1959.
    assert ford.exhibits_as("extension")["claims"].table is None


def test_a_claim_about_very_few_women_is_untestable(women):
    few = women.assign(hispanic=(np.arange(len(women)) < 30).astype(int))
    made = Replication("ford1981", few, {"all": {}}, {"fit": {"periods": []}})
    row = one(made.claims["claims"], claim="hispanic_first_birth")
    assert np.isnan(row["estimate"]) and "under 25 women" in row["obstacle"]


def test_informal_unions_start_the_first_interval_earlier(women):
    lived_together = np.arange(len(women)) % 2 == 0
    women = women.assign(first_union=women["married"] - 6 * lived_together)
    cells = Replication("ford1981", women, {"all": {}}, {"fit": {"periods": []}}).claims["unions"]
    for counting, began in (("formal marriages", "married"), ("any union", "first_union")):
        expected, _ = share(women, women["birth_1"] - women[began] <= 12)
        assert one(cells, counting=counting, measure="first birth by month 12")["ours"] == pytest.approx(expected)


def test_the_counts_against_table_12_and_against_rates(women):
    women = women.assign(**{name: women[name] + 120 for name in women.filter(regex="born|married|birth_|interviewed")})
    flat = pd.MultiIndex.from_product([range(1960, 1974), range(12, 56)], names=["year", "age"]).to_frame(index=False)
    steps = {"fit": {"periods": []}, "exhibits": {"weights_count_women": True, "born_from": 1941}}
    made = Replication("ford1981", women, {"all": {}}, steps, population={"us_rates": flat.assign(asfr=0.1)}).claims
    # From 1941 on, the only whole curves of 1960-64 are of brides under 19. None of ours married after 1969.
    age = {n: (women[began] - women["born"]) // 12 for n, began in enumerate(["married", "birth_1", "birth_2"], 1)}
    late = {n: women[began].between(781, 840) for n, began in enumerate(["married", "birth_1", "birth_2"], 1)}
    begun = (
        1 * (age[1] < 19) + (late[1] & age[1].between(19, 21)) + (late[2] & (age[2] < 24)) + (late[3] & (age[3] < 23))
    )
    row = one(made["counts"], began="1960-69", measure="thousands")
    assert row["published"] == 1991 + 2055 + 2744 + 2054 + 1384 + 1178
    assert row["ours"] == pytest.approx(women["weight"] @ begun / 1000)
    births = women.filter(like="birth_").apply(lambda month: month.between(841, 888)).sum(axis="columns")
    assert one(made["births"], years="1970-73")["ours"] == pytest.approx(share(women, births)[0] / (4 * 0.1))


@pytest.mark.parametrize("month", [18, 60])
@pytest.mark.parametrize(("group", "other"), [("black", "white"), ("white", "black")])
def test_standardising_weights_a_groups_curves_by_the_others_ages(ford, women, group, other, month):
    def at_ages_of(race):
        """The sum over ages of share x probability, and its error by the product rule."""
        value, error = 0, 0
        for of_age in age_groups(women).values():
            mix, of_mix = share(women, of_age, women["race"] == race)
            chance, of_chance = share(women, wait(women) <= month, of_age & (women["race"] == group))
            value, error = value + mix * chance, error + mix * of_chance + chance * of_mix
        return value, error

    own, swapped = at_ages_of(group), at_ages_of(other)
    change = swapped[0] - own[0], swapped[1] - own[1]
    assert (change[0] < 0) == (group == "black")
    for ages, (value, error) in {"own ages": own, "other's ages": swapped, "change": change}.items():
        row = one(ford.counterfactuals["standardised"], comparison="race", group=group, month=month, ages=ages)
        assert row["ours"] == pytest.approx(value)
        assert row["std_error"] == pytest.approx(design_error(women, error), rel=1e-3)


def test_groups_of_one_name_in_two_subgroups_keep_their_own_rows(ford):
    cells = rows(ford.exhibits["extra_counterfactual"].table.cells, comparison="catholics")
    assert set(cells["group"]) == {"white/catholic", "black/catholic"}


def test_the_relative_error_of_a_total(ford, women):
    weight = women["weight"] * (age_groups(women)["<19"] & (women["race"] == "black"))
    row = one(ford.tests["totals"], subgroup="black", order=1, age="<19")
    assert row["thousands"] == pytest.approx(weight.sum() / 1000)
    assert row["ours"] == pytest.approx(100 * design_error(women, weight) / weight.sum())


def test_a_cell_of_table_2_holds_our_share_and_fords(ford, women):
    value, error = share(women, wait(women) <= 12, women["race"] == "black")
    cell = one(ford.exhibits["table_2"].table.cells, population="black", birth_order=1, age_group="15-44", month=12)
    assert (cell["ours"], cell["std_error"]) == pytest.approx((value, design_error(women, error)))
    assert cell["published"] == 0.48


def test_every_exhibit_of_a_survey_is_made(ford):
    assert ford.not_made == {
        "table_i",
        "table_ii",
        "extra_cycles",
        "slips",
        "extra_own_groups",
        "extra_unions",
        "extra_births",
    }
    assert len(ford.exhibits) == 33


def test_a_curve_of_few_women_is_marked_and_zero_births_give_no_certainty(women):
    """Unweighted, so the intervals are Clopper and Pearson's. No second birth comes within nine months."""
    few = pd.concat([women.query("race == 'white'").head(200), women.query("race == 'black'").head(20)])
    few = few.drop(columns=["weight", "stratum", "psu"])
    few.loc[few["birth_2"] - few["birth_1"] <= 12, "birth_2":"birth_6"] = np.nan
    made = Replication("ford1981", few, RACES, {"fit": {"periods": []}, "counterfactuals": {"orders": []}})
    cells = rows(made.exhibits["table_2"].table.cells, age_group="15-44")
    small, large = (one(cells, population=race, birth_order=1, month=36) for race in ("black", "white"))
    exact = stats.binomtest(int((wait(few)[:200] <= 36).sum()), 200).proportion_ci()
    assert (large["low"], large["high"], large["mark"]) == (pytest.approx(exact.low), pytest.approx(exact.high), "")
    assert (small["mark"], small["note"]) == ("~", "the curve rests on under 25 women")
    none = one(cells, population="white", birth_order=2, month=12)
    assert (none["ours"], none["low"], none["mark"]) == (0, 0, "*")
    assert none["high"] == pytest.approx(1 - 0.025 ** (1 / few["birth_1"][:200].count()))
    figure = made.exhibits["figure_2"].table.cells.dropna(subset="ours")
    assert not rows(figure, women="Black women")["complete"].any()
    assert rows(figure, women="White women", month=12)["complete"].all()
