"""The indicators, against counts that can be followed by hand."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.reference_period import Window
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.indicators.catalogue import count_indicators
from birthtiming.models.indicators.sample import IndicatorSample, estimate_rows, linearise_rows
from support import counts
from support.made_up import INTERVIEW, as_dhs, births_of, parity_of, save, says, women
from support.papers import clustered, design_error, one, rows, share


@pytest.fixture(scope="module")
def frame():
    return clustered(women(3000), np.random.default_rng(4))


@pytest.fixture(scope="module")
def table(frame):
    return bt.fertility_indicators(frame).table


def families(*months_ago, age=35):
    births = INTERVIEW - pd.DataFrame([dict(enumerate(family)) for family in months_ago])
    births = births.rename(columns=lambda at: f"birth_{at + 1}")
    return births.assign(born=INTERVIEW - 12 * age, interviewed=INTERVIEW)


def test_which_births_have_a_preceding_interval():
    frame = families(
        [10, 10],  # Twins of a first birth have none.
        [40, 20, 20],  # Each later twin has 20 months.
        [95, 59],  # 36 months, just inside the five years.
        [100, 60],  # Just outside.
        [70, 0],  # The month of the interview counts.
    )
    table = bt.fertility_indicators(frame).table
    assert list(rows(table, measure="interval_share")["estimate"]) == [0, 0.5, 0, 0.25, 0, 0.25]
    median = one(table, measure="median_interval")
    assert (median["estimate"], median["women"]) == (21, 3)  # 20 + (0.5 - 0) / (0.5 - 0)
    assert "under 50 women" in median["status"]


def test_the_median_age_counts_the_childless_and_is_not_given_past_the_groups_lowest_age():
    at_ages = [[12 * (27 - age)] for age in (18, 20, 20, 20, 24)]
    table = bt.fertility_indicators(families(*at_ages, [], [], age=27)).table
    assert one(table, measure="median_age_first_birth", group="25-29")["estimate"] == pytest.approx(20 + 2.5 / 3)
    late = one(table, measure="median_age_first_birth", group="20-49")
    assert np.isnan(late["estimate"]) and "under half had a birth before age 20" in late["status"]


def test_children_and_cohort_progression_with_the_textbooks_errors(frame, table):
    older, parity = ((frame["interviewed"] - frame["born"]) // 12 >= 40).to_numpy(), parity_of(frame).to_numpy()
    expected = {
        ("children_ever_born", "40-49"): share(frame, parity, older),
        ("cohort_progression", "0"): share(frame, parity > 0, older),
        ("cohort_progression", "3"): share(frame, parity > 3, older & (parity >= 3)),
    }
    for (measure, group), (value, errors) in expected.items():
        row = one(table, measure=measure, group=group)
        assert (row["estimate"], row["std_error"]) == pytest.approx((value, design_error(frame, errors)))
    assert one(table, measure="cohort_progression", group="3")["women"] == (older & (parity >= 3)).sum()


@pytest.mark.parametrize(("parity", "length"), [(0, 600), (1, 121), (3, 121)])
def test_period_progression_is_that_of_a_count_by_month(frame, parity, length):
    twins = frame.assign(
        birth_2=frame["birth_2"].mask(frame["birth_2"].notna() & (frame.index % 20 == 0), frame["birth_1"])
    )
    began = twins[f"birth_{parity}" if parity else "born"].to_numpy()
    expected = counts.period_curve(twins, began, twins[f"birth_{parity + 1}"].to_numpy(), 13, 84, length)[-1]
    row = one(bt.fertility_indicators(twins, before="13:84").table, measure="period_progression", group=str(parity))
    assert row["estimate"] == pytest.approx(expected)


def test_the_influence_function_is_the_derivative_in_a_womans_weight(rng):
    frame = women(600).assign(all_women_factor=rng.choice([1.0, 1.5], 600))
    sample = IndicatorSample(to_histories(frame), Window(1, 60))
    found = count_indicators(sample)
    weight, direction = np.ones(600), rng.normal(size=600)
    above, below = (estimate_rows(found.values(), weight + step * direction) for step in (1e-6, -1e-6))
    slopes, influence = (above - below) / 2e-6, linearise_rows(found.values(), sample.design)
    smooth = np.array([not measure.startswith("median") for measure, _ in found]) & ~np.isnan(slopes)
    assert smooth.sum() > 25
    np.testing.assert_allclose((direction @ influence.values)[smooth], slopes[smooth], atol=1e-7)


def test_the_error_of_a_median_is_that_of_a_known_density(rng):
    """For intervals spread evenly over 60 months, it is 0.5 / sqrt(n) over the density of 1 / 60."""
    frame = families(*([30 + months, 30] for months in rng.integers(10, 70, 20_000)), age=40)
    frame["born"] -= rng.integers(100, size=len(frame))
    row = one(bt.fertility_indicators(frame).table, measure="median_interval")
    assert row["std_error"] == pytest.approx(0.5 / np.sqrt(20_000) * 60, rel=0.1)
    assert row["low"] < 40 < row["high"]


def test_the_bootstrap_is_near_the_linearisation_for_medians_too(frame, table):
    resampled = bt.fertility_indicators(frame, bootstrap=150).table
    ratios = (resampled["std_error"] / table["std_error"])[table["status"] == "ok"]
    assert ratios.between(0.7, 1.4).all() and ratios.mean() == pytest.approx(1, abs=0.06)


def test_a_survey_that_ends_at_44_says_so(frame):
    table = bt.fertility_indicators(frame[frame["interviewed"] - frame["born"] < 12 * 45]).table
    assert one(table, measure="children_ever_born", group="40-49")["status"] == "partial: it lacks ages 45-49"
    assert one(table, measure="children_ever_born", group="40-44")["status"] == "ok"
    assert np.isnan(one(table, measure="children_ever_born", group="45-49")["estimate"])


def test_a_period_that_never_sees_the_young_is_flagged(frame):
    table = bt.fertility_indicators(frame[frame["interviewed"] - frame["born"] >= 12 * 25]).table
    assert "births are missed" in one(table, measure="period_progression", group="0")["status"]


def given(table):
    return {*zip(*(table.dropna(subset="estimate")[name] for name in ("measure", "group")), strict=True)}


def test_first_and_last_births_give_what_they_can_and_point_to_poisson_qs(frame, table):
    partial = frame.drop(columns=births_of(frame).columns[1:]).assign(
        birth_last=births_of(frame).max(axis="columns"), parity=parity_of(frame)
    )
    fit = bt.fertility_indicators(partial)
    lost = given(table) - given(fit.table)
    assert {measure for measure, _ in lost} == {"median_interval", "interval_share", "period_progression"}
    assert ("period_progression", "0") not in lost
    kept = fit.table["estimate"].notna()
    np.testing.assert_allclose(fit.table["estimate"][kept], table["estimate"][kept])
    assert "poisson-qs" in one(fit.table, measure="median_interval")["status"]
    assert says(fit.warnings, "median_interval is not given", "poisson-qs")


def test_the_newest_births_give_the_recent_measures_and_no_age_at_first_birth(tmp_path):
    whole, cut = (
        bt.fertility_indicators(
            bt.read_survey("dhs", save(as_dhs(women(3000), slots), tmp_path / f"{slots}.csv"))
        ).table
        for slots in (20, 5)
    )
    assert {measure for measure, _ in given(whole) - given(cut)} == {"median_age_first_birth"}
    kept = cut["estimate"].notna()
    np.testing.assert_allclose(cut["estimate"][kept], whole["estimate"][kept], rtol=1e-3)


def test_a_woman_with_an_undated_birth_still_counts_for_her_children(frame, table):
    frame = frame.assign(parity=parity_of)
    lost = frame.index[(frame["parity"] == 4) & (frame["birth_4"] > INTERVIEW - 50)][:4]
    frame.loc[lost, ["birth_2", "birth_3", "birth_4"]] = frame.loc[lost, ["birth_3", "birth_4", "birth_5"]].to_numpy()
    fit = bt.fertility_indicators(frame)
    assert says(fit.warnings, "the intervals leave out 4 of the women")
    assert one(fit.table, measure="median_interval")["women"] == one(table, measure="median_interval")["women"] - 4
    pd.testing.assert_frame_equal(*(rows(each, measure="children_ever_born") for each in (fit.table, table)))


def test_a_file_of_mothers_flags_only_the_measures_that_need_all_women(frame):
    table = bt.fertility_indicators(frame[parity_of(frame) > 0]).table
    flagged = table[table["status"].str.contains("only mothers")]
    assert set(flagged["measure"]) == {
        "median_age_first_birth",
        "children_ever_born",
        *flagged["measure"][flagged["group"] == "0"],
    }
    assert list(flagged["group"][flagged["measure"].str.endswith("progression")]) == ["0", "0"]


def test_groups_are_compared_row_by_row():
    both = pd.concat([women(1500, 1, 0.022).assign(x=0), women(1500, 2, 0.012).assign(x=1)], ignore_index=True)
    tests = bt.fertility_indicators(both, by="x").test(both).set_index("detail")
    assert (tests["p_value"][["median_interval all", "interval_share", "children_ever_born 40-49"]] < 0.001).all()
    assert tests["df"]["interval_share"] == 5
