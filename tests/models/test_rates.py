"""Direct rates, against counts made month by month."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

import birthtiming as bt
from support import counts
from support.made_up import INTERVIEW, as_dhs, births_of, parity_of, save, women
from support.papers import clustered, design_error, one, rows
from support.requests import assert_done_or_refused


@pytest.fixture(scope="module")
def frame():
    """Interviews in the last eight months of 2014, with twins, and with weights, strata and PSUs."""
    rng, made = np.random.default_rng(3), women(2500)
    made["interviewed"] -= rng.integers(8, size=len(made))
    dates = births_of(made).where(births_of(made).le(made["interviewed"], axis="index"))
    dates["birth_2"] = dates["birth_2"].mask(
        (rng.random(len(made)) < 0.05) & dates["birth_2"].notna(), dates["birth_1"]
    )
    return clustered(made.assign(**dates, x=rng.integers(2, size=len(made))), rng)


@pytest.mark.parametrize(
    ("options", "period", "months"),
    [
        ({}, "1-36 months before", lambda frame: counts.before(frame, 1, 36)),
        ({"before": 50}, "1-50 months before", lambda frame: counts.before(frame, 1, 50)),
        ({"before": "7:40", "each": 2}, "31-40 months before", lambda frame: counts.before(frame, 31, 40)),
        ({"years": (2009, 2014)}, "2009-2014", lambda frame: counts.in_years(frame, 2009, 2014)),
        ({"years": range(2009, 2015), "each": 1}, "2012", lambda frame: counts.in_years(frame, 2012, 2012)),
    ],
)
def test_rates_totals_and_errors_are_those_of_a_count_by_month(frame, options, period, months):
    table, months = rows(bt.fertility_rates(frame, **options).table, period=period), months(frame)
    expected = {
        ("rate", "25-29"): counts.rate(frame, months, range(25, 30)),
        ("tfr", "15-49"): counts.total_fertility(frame, months),
    }
    for (measure, ages), (value, errors) in expected.items():
        row = one(table, measure=measure, ages=ages)
        assert (row["estimate"], row["std_error"]) == pytest.approx((value, design_error(frame, errors)))
    row = one(table, ages="25-29")
    assert row["births"] / row["exposure"] == pytest.approx(row["estimate"])
    assert row["unweighted_exposure"] == pytest.approx(counts.births_and_years(frame, months, range(25, 30))[1].sum())


def test_general_fertility_counts_births_at_any_age_over_the_years_at_15_to_44():
    born = INTERVIEW - np.array([16 * 12, 30 * 12, 49 * 12])
    births = {"birth_1": INTERVIEW - np.array([30, 10, 5]), "birth_2": [np.nan, INTERVIEW, np.nan]}
    table = bt.fertility_rates(pd.DataFrame({"born": born, "interviewed": INTERVIEW, **births})).table
    assert one(table, measure="gfr")["estimate"] == pytest.approx(3 / (1 + 3))  # None in the month of the interview.
    assert one(table, measure="tfr")["births"] == 2


def test_single_ages(frame):
    table = bt.fertility_rates(frame, single_ages=True).table
    expected = [counts.rate(frame, counts.before(frame, 1, 36), [age])[0] for age in range(15, 50)]
    np.testing.assert_allclose(rows(table, measure="rate")["estimate"], expected)
    assert one(table, measure="tfr")["estimate"] == pytest.approx(sum(expected))
    assert one(table, measure="gfr")["estimate"] == pytest.approx(
        one(bt.fertility_rates(frame).table, measure="gfr")["estimate"]
    )


def test_without_a_design_each_woman_is_her_own_psu(frame):
    plain = frame.drop(columns=["weight", "stratum", "psu"])
    errors = counts.total_fertility(plain, counts.before(plain, 1, 36))[1]
    found = one(bt.fertility_rates(plain).table, measure="tfr")["std_error"]
    assert found == pytest.approx(np.sqrt(len(plain)) * errors.std(ddof=1))


def test_the_jackknife_drops_the_clusters_that_have_members_whatever_their_numbers(frame):
    frame = frame.assign(psu=7 * frame["psu"] + 100, x=frame["psu"] < 15)
    members = frame[frame["x"]]
    whole, *dropped = (
        counts.total_fertility(each, counts.before(each, 1, 36))[0]
        for each in (members, *(members[members["psu"] != psu] for psu in members["psu"].unique()))
    )
    fit = bt.fertility_rates(frame, by="x", jackknife=True)
    expected = np.sqrt(14 / 15 * np.sum((np.array(dropped) - whole) ** 2))
    assert one(fit.table, x=True, measure="tfr")["std_error"] == pytest.approx(expected)
    assert fit.variance_method == "jackknife"


def test_the_bootstrap_is_near_the_linearisation(frame):
    linearised, resampled = (bt.fertility_rates(frame, bootstrap=each).table["std_error"] for each in (0, 400))
    np.testing.assert_allclose(resampled, linearised, rtol=0.12)


def test_a_difference_between_groups_allows_for_their_shared_psus(frame):
    errors, totals = np.zeros(len(frame)), []
    for value, sign in ((0, -1), (1, 1)):
        group = frame[frame["x"] == value]
        total, own = counts.total_fertility(group, counts.before(group, 1, 36))
        errors[frame["x"] == value], totals = sign * own, [*totals, total]
    fit = bt.fertility_rates(frame, by="x")
    gap = fit.coefficients(frame).select(measure="tfr").contrast("x").table().iloc[0]
    assert (gap["estimate"], gap["std_error"]) == pytest.approx((totals[1] - totals[0], design_error(frame, errors)))
    test = one(fit.test(frame), detail="total fertility, 1-36 months before")
    assert test["p_value"] == pytest.approx(gap["p_value"])
    with pytest.raises(bt.InputError, match="not what this fit was made from"):
        fit.test(frame.assign(born=frame["born"] - 6))


def test_groups_that_differ_are_found_to(rng):
    both = pd.concat([women(1500, 1, 0.022).assign(x=0), women(1500, 2, 0.012).assign(x=1)], ignore_index=True)
    assert (bt.fertility_rates(both, by="x").test(both)["p_value"] < 1e-4).all()


@pytest.mark.parametrize(("size", "words"), [(41, "under 125"), (42, "under 250"), (83, "under 250"), (84, "ok")])
def test_a_rate_is_marked_by_its_unweighted_woman_years(size, words):
    """Each woman lives her three years within one age group, and each age of it is seen."""
    born = INTERVIEW - 12 * np.resize([28, 30], size)
    frame = pd.DataFrame({"born": born, "interviewed": INTERVIEW, "birth_1": born + 240, "parity": 1, "weight": 1000})
    row = one(bt.fertility_rates(frame.assign(mothers_only=0)).table, ages="25-29")
    assert row["unweighted_exposure"] == 3 * size and words in row["status"]


def test_a_rate_with_no_birth_has_garwoods_interval():
    frame = pd.DataFrame({"born": INTERVIEW - 12 * np.resize([28, 30], 100), "interviewed": INTERVIEW, "parity": 0})
    row = one(bt.fertility_rates(frame).table, ages="25-29")
    assert (row["estimate"], row["low"], row["high"]) == pytest.approx((0, 0, chi2.ppf(0.975, 2) / 2 / 300))
    assert np.isnan(row["std_error"])


def test_totals_say_which_ages_they_lack_and_a_year_how_little_of_it_was_seen(frame):
    young = frame[frame["born"] > frame["interviewed"] - 12 * 45]
    table = bt.fertility_rates(young).table
    assert [one(table, measure=each)["status"] for each in ("tfr", "gfr")] == [
        "partial: it lacks ages 45-49",
        "partial: it does not see ages 42-44 throughout the period",
    ]
    assert np.isnan(one(table, ages="45-49")["estimate"])
    assert one(table, measure="tfr")["estimate"] == pytest.approx(5 * rows(table, measure="rate")["estimate"].sum())
    cut = bt.fertility_rates(frame, years=2014, as_of="2014-04").table
    assert "saw 3 of its 12 months" in one(cut, ages="25-29")["status"]


def test_as_of_and_pooled_files(frame):
    earlier = bt.fertility_rates(frame, as_of="2012-01").table
    pd.testing.assert_series_equal(earlier["estimate"], bt.fertility_rates(frame, years="2009:2011").table["estimate"])
    one_survey, another = women(900, 1), women(700, 2)
    both = pd.concat([one_survey, another], ignore_index=True)
    pooled = one(bt.fertility_rates([one_survey, another]).table, measure="tfr")["estimate"]
    assert pooled == pytest.approx(counts.total_fertility(both, counts.before(both, 1, 36))[0])


def test_a_file_of_the_newest_births_gives_the_periods_that_it_dates(tmp_path):
    whole = women(2500)
    cut = bt.read_survey("dhs", save(as_dhs(whole, slots=4).drop(columns=["v021", "v022"]), tmp_path / "women.csv"))
    complete = bt.read_survey("dhs", save(as_dhs(whole), tmp_path / "all.csv"))
    np.testing.assert_allclose(bt.fertility_rates(cut).estimates, bt.fertility_rates(complete).estimates)
    with pytest.raises(bt.InputError, match=r"undated one in 121-180 months before.*poisson-qs"):
        bt.fertility_rates(cut, before="121:180")


def test_a_survey_of_first_and_last_births_is_sent_to_poisson_qs():
    whole = women(2500)
    partial = whole[["born", "interviewed", "birth_1"]].assign(
        birth_last=births_of(whole).max(axis="columns"), parity=parity_of(whole)
    )
    with pytest.raises(bt.InputError, match=r"dates only some births.*poisson-qs"):
        bt.fertility_rates(partial)


def test_a_woman_with_an_undated_birth_is_left_out_and_counted():
    frame = women(800).assign(parity=parity_of)
    frame.loc[frame.index[frame["parity"] == 2][:3], "parity"] = 3
    fit = bt.fertility_rates(frame)
    assert (fit.n, fit.left_out) == (797, {"undated delivery of unknown order": 3})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"before": "0:35"}, "of which the latest is 1"),
        ({"before": "36:1"}, "first and the last"),
        ({"before": 36, "years": 2010}, "Give one of them"),
        ({"each": 5}, "--before 1:180"),
        ({"years": "2020:2024"}, "no woman is seen"),
        ({"jackknife": True, "bootstrap": 10}, "Give one of them"),
        ({"years": "1600:2014", "each": 1, "single_ages": True}, "fewer years"),
    ],
)
def test_what_cannot_be_counted_is_refused_by_name(options, words):
    with pytest.raises(bt.InputError, match=words):
        bt.fertility_rates(women(300), **options)


@pytest.mark.parametrize("count", [bt.fertility_rates, bt.fertility_indicators])
def test_junk_in_any_argument_is_refused(count):
    assert_done_or_refused(count, histories=bt.Histories(bt.read_survey("example").frame.head(200), "example"))
