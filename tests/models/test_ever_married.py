"""Ever-married samples, which stand for all women through their factors."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from benchmarks.wives import ever_married
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.validation.validate import to_histories
from support import counts
from support.made_up import as_dhs, save, says
from support.papers import one, rows


@pytest.fixture(scope="module")
def everyone():
    """Townswomen are mostly single, so the factor of all the women is wrong for either group."""
    rng = np.random.default_rng(8)
    frame = counts.poisson_wives(30_000, rng)
    return frame.assign(urban=(rng.random(len(frame)) < np.where(frame["married"].isna(), 0.7, 0.3)) * 1)


@pytest.fixture(scope="module")
def wives(everyone):
    by_residence = pd.concat([ever_married(group) for _, group in everyone.groupby("urban")])
    return ever_married(everyone).assign(all_women_factor_urban=by_residence["all_women_factor"])


def total(fit):
    return rows(fit.table, measure="tfr")["estimate"].to_numpy()


def test_wives_with_their_factors_give_the_known_total_of_all_women(everyone, wives):
    fit = bt.fertility_rates(wives)
    row = one(fit.table, measure="tfr")
    assert row["low"] < counts.WIVES_TOTAL_FERTILITY < row["high"] and row["status"] == "ok"
    assert row["estimate"] == pytest.approx(total(bt.fertility_rates(everyone)), rel=0.003)
    assert says(fit.notes(), "all-women factors")
    assert total(bt.fertility_rates(wives.drop(columns=["all_women_factor", "all_women_factor_urban"]))) > 6


def test_wives_with_their_factors_give_the_indicators_and_the_first_birth_of_all_women(everyone, wives):
    for count in (
        bt.fertility_indicators,
        lambda each: bt.fit_life_table(each, first_birth=True, before=60, months=[240, 360]),
    ):
        np.testing.assert_allclose(count(wives).estimates, count(everyone).estimates, rtol=0.015)


def test_poisson_qs_gives_the_surface_and_the_parity_test_of_all_women(everyone, wives):
    fits = [bt.fit_poisson_qs(each, years=(2005, 2014), knots=[2000]) for each in (wives, everyone)]
    np.testing.assert_allclose(fits[0].table["tfr"], fits[1].table["tfr"], rtol=0.005)
    np.testing.assert_allclose(*(fit.table["tfr_high"] - fit.table["tfr_low"] for fit in fits), rtol=0.3)
    statistics = [
        one(fit.test(each), test="parities")["statistic"] / fit.n
        for fit, each in zip(fits, (wives, everyone), strict=True)
    ]
    assert statistics[0] * len(wives) == pytest.approx(statistics[1] * len(everyone), rel=0.03)


def test_a_group_uses_its_own_factor(everyone, wives):
    expected = total(bt.fertility_rates(everyone, by="urban"))
    np.testing.assert_allclose(total(bt.fertility_rates(wives, by="urban")), expected, rtol=0.005)
    typed = wives.rename(columns={"urban": "In town", "all_women_factor_urban": "All women factor in town"})
    np.testing.assert_allclose(total(bt.fertility_rates(typed, by="In town")), expected, rtol=0.005)
    chosen = select_subgroup(to_histories(wives), {"urban": 1, "born_year": {"min": 1900}})
    assert total(bt.fertility_rates(chosen)) == pytest.approx(expected[1], rel=0.005)


def test_a_group_with_no_factor_of_its_own_is_refused_by_name(wives):
    wives = wives.assign(parish=wives.index % 2)
    for count in (bt.fertility_rates, bt.fit_poisson_qs):
        with pytest.raises(
            bt.InputError, match=r"where parish is 0.*all_women_factor_parish, or group by one of: urban"
        ):
            count(wives, by="parish")
    with pytest.raises(bt.InputError, match="Crossed groups have none"):
        bt.fertility_rates(wives.assign(all_women_factor_parish=2), by=["urban", "parish"])
    table = bt.fertility_indicators(wives, by="parish").table
    assert "all_women_factor_parish" in one(table, parish=0, measure="cohort_progression", group="0")["status"]
    assert one(table, parish=0, measure="cohort_progression", group="1")["status"] == "ok"


def test_a_sample_of_all_women_can_be_pooled_with_one_of_wives(everyone, wives):
    other = counts.poisson_wives(20_000, np.random.default_rng(9))
    assert total(bt.fertility_rates([wives, other])) == pytest.approx(
        total(bt.fertility_rates([everyone, other])), rel=0.003
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"all_women_factor": lambda each: 100 * each["all_women_factor"]}, "Divide them by 100"),
        ({"all_women_factor": lambda each: each["all_women_factor"].mask(each.index < 50)}, "missing or under 1"),
        ({"all_women_factor": 1, "ever_married_only": 1}, "awfactt / 100"),
        ({"ever_married_only": 0}, "says that their survey sampled all women"),
    ],
)
def test_factors_that_cannot_be_right_are_refused(wives, change, words):
    with pytest.raises(bt.InputError, match=words):
        bt.fertility_rates(wives.assign(**change))


def test_the_models_that_take_no_factor_still_refuse(wives):
    for model in (bt.fit_coale_mcneil, bt.fit_birth_process):
        with pytest.raises(bt.InputError, match="ever-married"):
            model(wives)


@pytest.mark.parametrize("with_v020", [True, False])
def test_the_dhs_recipe_reads_the_factors(tmp_path, wives, with_v020):
    wives = wives.head(4000).reset_index(drop=True)
    factors = {"awfactt": "all_women_factor", "awfactu": "all_women_factor_urban"}
    raw = as_dhs(wives).assign(v020=1, v025=2 - wives["urban"], v005=1e6)
    raw = raw.assign(**{name: (100 * wives[column]).round() for name, column in factors.items()})
    histories = bt.read_survey("dhs", save(raw if with_v020 else raw.drop(columns="v020"), tmp_path / "women.dta"))
    assert total(bt.fertility_rates(histories)) == pytest.approx(total(bt.fertility_rates(wives)), rel=0.002)
    expected = total(bt.fertility_rates(wives, by="urban"))
    np.testing.assert_allclose(total(bt.fertility_rates(histories, by="urban")), expected, rtol=0.002)
    np.testing.assert_allclose(total(bt.fertility_rates(histories, by="v025")), expected[::-1], rtol=0.002)
    with pytest.raises(bt.InputError, match="all_women_factor_region"):
        bt.fertility_rates(histories, by="region")
    with pytest.raises(bt.InputError, match="ever-married"):
        bt.fit_coale_mcneil(histories)


def test_factors_of_100_mark_nothing(tmp_path, everyone):
    raw = as_dhs(everyone.head(2000)).drop(columns="v020").assign(awfactt=100)
    histories = bt.read_survey("dhs", save(raw, tmp_path / "women.csv"))
    assert bt.fit_coale_mcneil(histories).converged and bt.fertility_rates(histories, by="region").status == "ok"


def test_a_table_cut_to_one_group_takes_that_groups_factor(everyone, wives):
    rural = wives[wives["urban"] == 0]
    expected = total(bt.fertility_rates(everyone[everyone["urban"] == 0]))
    twice = rural.assign(v025=2, all_women_factor_v025=rural["all_women_factor_urban"])
    for frame in (rural, rural.drop(columns="urban"), twice):
        fit = bt.fertility_rates(frame)
        assert total(fit) == pytest.approx(expected, rel=0.005) and says(fit.notes(), "all_women_factor_urban")
    assert not says(bt.fertility_rates(wives.drop(columns="urban")).notes(), "all_women_factor_urban")
    with pytest.raises(bt.InputError, match="Crossed groups have none"):
        bt.fertility_rates(rural.assign(parish=rural.index % 2, all_women_factor_parish=2), by="parish")


def test_a_table_cut_by_two_columns_is_refused_until_its_factor_is_chosen(wives):
    rural = wives[wives["urban"] == 0].assign(parish=1, all_women_factor_parish=2.0)
    with pytest.raises(bt.InputError, match="both all_women_factor_parish and all_women_factor_urban"):
        bt.fertility_rates(rural)
    chosen = bt.fertility_rates(rural.assign(all_women_factor=2.0))
    assert total(chosen) == pytest.approx(total(bt.fertility_rates(rural.filter(regex="^(?!all)"))) / 2)


@pytest.fixture(scope="module")
def later():
    """Another survey, with no factor of its groups."""
    return ever_married(counts.poisson_wives(3000, np.random.default_rng(10))).assign(urban=1)


def stacked(*surveys):
    named = [each.assign(source_survey=f"EG{at}", year=2000 + at) for at, each in enumerate(surveys)]
    return pd.concat(named, ignore_index=True)


def test_a_group_of_whole_surveys_keeps_their_factors(wives, later):
    both = to_histories(stacked(wives, later))
    assert total(bt.fertility_rates(select_subgroup(both, {"year": 2001}))) == pytest.approx(
        total(bt.fertility_rates(later))
    )
    in_town = total(bt.fertility_rates(wives, by="urban"))[1]
    assert total(bt.fertility_rates(select_subgroup(both, {"year": 2000, "urban": 1}))) == pytest.approx(in_town)
    factors = select_subgroup(both, {"urban": 1}).frame[
        "all_women_factor"
    ]  # All of one survey, and a part of the other.
    assert factors.tolist() == [*wives.query("urban == 1")["all_women_factor_urban"], *later["all_women_factor"]]


@pytest.mark.parametrize("factor", [1, np.nan])
def test_one_survey_without_factors_among_others_is_refused_by_name(wives, later, factor):
    with pytest.raises(bt.InputError, match="the survey EG1 sampled ever-married women"):
        bt.fertility_rates(stacked(wives, later.assign(all_women_factor=factor)).assign(ever_married_only=1))


def test_unmarked_wives_are_noticed_beside_a_survey_with_factors_and_all_women_are_not(wives, later):
    assert says(bt.fertility_rates([wives, later.drop(columns="all_women_factor")]).flags, "only ever-married")
    of_all = counts.poisson_wives(3000, np.random.default_rng(10)).assign(all_women_factor=1)
    assert bt.fertility_rates(stacked(wives, of_all)).status == "ok"


def test_women_who_have_all_married_need_no_factor_above_one(wives):
    older = wives[wives["interviewed"] - wives["born"] >= 12 * 40].filter(regex="^(?!all|married)")
    fit = bt.fertility_rates(older.assign(all_women_factor=1, ever_married_only=1))
    assert total(fit) == pytest.approx(total(bt.fertility_rates(older))) and not says(fit.warnings, "factor")


def test_groups_that_are_surveys_keep_their_factors_in_either_order(wives, later):
    both, by_residence = stacked(wives, later), total(bt.fertility_rates(wives, by="urban"))
    alone = [total(bt.fertility_rates(each)).item() for each in (wives, later)]
    assert total(bt.fertility_rates(both, by="year")) == pytest.approx(alone)
    for by in (["year", "urban"], ["urban", "year"]):
        assert total(bt.fertility_rates(both, by=by)) == pytest.approx([*by_residence, alone[1]])
