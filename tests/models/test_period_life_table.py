"""Life tables of a period and of the first birth by age, and any curve's median, quintum and trimean."""

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from scipy.stats import gamma

import birthtiming as bt
from birthtiming.histories.reference_period import Window
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.life_table.cohort_curve import Intervals
from birthtiming.models.life_table.period_curve import PeriodCurve
from support import counts, twins
from support.made_up import INTERVIEW, women
from support.papers import clustered, one


@pytest.fixture(scope="module")
def frame():
    return clustered(women(2500), np.random.default_rng(5))


def test_a_period_table_is_that_of_a_count_by_month(frame):
    fit = bt.fit_life_table(frame, order=3, before="13:72")
    began, birth = frame["birth_2"].to_numpy(), frame["birth_3"].to_numpy()
    np.testing.assert_allclose(fit.values, counts.period_curve(frame, began, birth, 13, 72, len(fit.values)))
    assert fit.n + sum(fit.left_out.values()) == len(frame)
    assert (fit.table["births"] + fit.table["censored"]).sum() == pytest.approx(fit.n)


def test_left_truncation_agrees_with_lifelines():
    frame = women(2500).dropna(subset="birth_1")
    start, stop = 12 * (2005 - 1900) + 1, 12 * (2010 - 1900) + 1
    entry = (start - frame["birth_1"]).clip(lower=0)
    last = np.fmin(frame["birth_2"], stop - 1) - frame["birth_1"]
    seen = last >= entry
    theirs = KaplanMeierFitter().fit(last[seen] + 1, frame["birth_2"][seen] < stop, entry=entry[seen] + 0.5)
    ours = bt.fit_life_table(women(2500), order=2, years="2005:2009", months=[12, 24, 48]).table
    np.testing.assert_allclose(ours["cumulative"], 1 - theirs.predict([13, 25, 49]))
    greenwood = theirs.predict([13, 25, 49]) * np.sqrt(theirs._cumulative_sq_.asof([13, 25, 49]))
    np.testing.assert_allclose(ours["std_error"], greenwood)


def test_the_end_of_a_marriage_ends_its_exposure():
    frame = women(1500).assign(married=lambda each: each["born"] + 170)
    frame["marriage_ended"] = np.where(frame.index % 2, np.maximum(INTERVIEW - 30, frame["married"]), np.nan)
    table = bt.fit_life_table(frame, order=2, before="1:24").table
    still_married = bt.fit_life_table(frame[frame.index % 2 == 0], order=2, before="1:24").table
    pd.testing.assert_series_equal(table["cumulative"], still_married["cumulative"])


def test_the_first_birth_by_age_is_that_of_a_count_by_month(frame):
    born, birth = frame["born"].to_numpy(), frame["birth_1"].to_numpy()
    for before, last in ((None, 1000), (60, 60)):
        table = bt.fit_life_table(frame, first_birth=True, before=before).table
        np.testing.assert_allclose(table["cumulative"], counts.period_curve(frame, born, birth, 1, last, len(table)))
    assert one(table, month=300)["age"] == 25 and (table["high"][:180] < 0.05).all()
    assert bt.fit_life_table(frame, first_birth=True).notes()[0].startswith("Life table of first births")


@pytest.mark.parametrize("first_birth", [False, True])
def test_the_influence_function_is_the_derivative_in_a_womans_weight(rng, first_birth):
    histories = to_histories(women(250).assign(all_women_factor=rng.choice([1.0, 2.5], 250)))
    if first_birth:
        curve, months = PeriodCurve.from_first_births(histories, Window(1, 60), None), np.array([200, 260, 330])
    else:
        curve, months = (
            PeriodCurve.from_intervals(Intervals(histories, 2, False), Window(1, 90)),
            np.array([15, 30, 45]),
        )
    slopes = twins.finite_differences(lambda weight: curve.cumulative_at(months, weight), curve.design.weight)
    np.testing.assert_allclose(curve.influence(months).expand_cells(), slopes, atol=1e-8)


def second_births(size, rng, ever=0.85):
    """Exact dates, rounded down to their months. The wait is gamma, with a mean of 36 months."""
    first = INTERVIEW - rng.uniform(0, 200, size)
    second = first + np.where(rng.random(size) < ever, rng.gamma(4, 9, size), np.inf)
    second = np.where(second < INTERVIEW + 1, np.floor(second), np.nan)
    born = np.floor(first) - rng.integers(200, 300, size)
    return pd.DataFrame({"born": born, "interviewed": INTERVIEW, "birth_1": np.floor(first), "birth_2": second})


@pytest.mark.parametrize("before", [None, 60])
def test_the_median_quintum_and_trimean_are_those_of_the_exact_durations(rng, before):
    table = bt.fit_life_table(second_births(200_000, rng), order=2, before=before, summary=True).table
    wait = gamma(4, scale=9)
    within = wait.cdf(60.5)
    truth = [wait.ppf(0.5 / 0.85), 0.85 * within, wait.ppf(within * np.array([0.25, 0.5, 0.75])) @ [0.25, 0.5, 0.25]]
    assert list(table["measure"]) == ["median", "quintum", "trimean"]
    assert (np.abs(table["estimate"] - truth) < 3 * table["std_error"]).all()
    assert (table["std_error"] < [0.15, 0.003, 0.1]).all()  # So a slip of half a month would show.


def test_the_summary_measures_standard_errors_match_their_spread_over_samples(rng):
    tables = [bt.fit_life_table(second_births(800, rng), order=2, summary=True).table for _ in range(80)]
    by_measure = pd.concat(tables).groupby("measure")
    np.testing.assert_allclose(by_measure["std_error"].mean(), by_measure["estimate"].std(), rtol=0.2)


def test_a_median_that_is_not_reached_is_not_given(rng):
    table = bt.fit_life_table(second_births(500, rng, ever=0.3), order=2, summary=True).table
    assert np.isnan(one(table, measure="median")["estimate"]) and "under half" in one(table, measure="median")["status"]
    assert one(table, measure="trimean")["status"] == "ok"
    recent = second_births(2000, rng).query("birth_1 > interviewed - 40").assign(recent_births_only=0)
    assert "month 60" in one(bt.fit_life_table(recent, order=2, summary=True).table, measure="quintum")["status"]


def test_the_median_age_at_first_birth_is_in_years(frame):
    fit = bt.fit_life_table(frame, first_birth=True, summary=True)
    by_month = bt.fit_life_table(frame, first_birth=True).table
    assert fit.table["estimate"].item() == pytest.approx(by_month["age"][by_month["cumulative"] >= 0.5].min(), abs=0.05)


def test_groups_are_compared_in_a_period_and_by_their_summaries(rng):
    both = pd.concat([second_births(1500, rng).assign(x=0), second_births(1500, rng, 0.7).assign(x=1)])
    fit = bt.fit_life_table(both, order=2, before=60, summary=True, by="x")
    tests = fit.test(both).set_index("detail")["p_value"]
    assert (tests[["2", "2, median", "2, quintum"]] < 0.01).all() and tests["2, trimean"] > 0.01
    gap = fit.predictions(both, measure="median").contrast("x").table()
    assert gap["p_value"].item() == pytest.approx(tests["2, median"])
    with pytest.raises(bt.InputError, match="cannot be standardised"):
        fit.standardise(both)


def test_few_women_at_risk_early_on_flag_the_whole_curve(rng):
    frame = second_births(3000, rng)
    thinned = frame[(frame["birth_1"] < INTERVIEW - 26) | (frame.index % 50 == 0)]
    assert bt.fit_life_table(frame, order=2, before=12).reasons <= {"partial"}
    assert bt.fit_life_table(thinned, order=2, before=12).reasons & {"few_women", "biased_sample"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"summary": True, "months": 24}, "Give one of them"),
        ({"first_birth": True, "order": 2}, "no other order"),
        ({"order": 1}, "--first-birth"),
        ({"years": 2030}, "not at risk in the period"),
    ],
)
def test_what_cannot_be_made_is_refused_by_name(frame, options, words):
    with pytest.raises(bt.InputError, match=words):
        bt.fit_life_table(frame, **options)
