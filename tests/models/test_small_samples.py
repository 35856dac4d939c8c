"""The quick form of benchmarks/small_samples.py. All births are simulated."""

from dataclasses import replace

import numpy as np
import pytest

import birthtiming as bt
from benchmarks import direct, mean_ages, small_surveys, trends, wives
from benchmarks.accuracy import MONTHS, PAPER_SURFACE
from benchmarks.small_surveys import Case
from benchmarks.tallies import covers, rejects, summary
from birthtiming.histories.validation.validate import to_histories
from birthtiming.inference.hypothesis_tests import conservative_wald_test, rao_scott_test, wald_test
from birthtiming.inference.variance.delta_method import jacobian
from birthtiming.models.base.prepare import split_groups
from birthtiming.models.poisson_qs.saved_state import ON_A_KINK


def generators(count):
    return [np.random.default_rng([2026, number]) for number in range(count)]


def test_equal_curves_holds_its_level_with_twenty_women():
    """In the metric of each group's own Greenwood matrix it rejects far more often."""

    def replicate(rng):
        women = to_histories(small_surveys.intervals(Case(20), rng).drop(columns=["stratum", "psu"]))
        return {"test": rejects(bt.fit_life_table(women, order=1, months=MONTHS, by="x").test(women))}

    found = summary([replicate(rng) for rng in generators(40)]).loc["test"]
    assert found["withheld"] == 0
    assert found["of_given"] <= 12.5


def test_intervals_cover_a_rare_birth():
    """Plus or minus two errors fails here: often no woman has had the birth."""
    case = Case(30, rare=True)

    def replicate(rng):
        fit = bt.fit_life_table(small_surveys.intervals(case, rng).query("x == 1"), order=1, months=MONTHS)
        table = fit.coefficients().table()
        assert ((table["low"] >= 0) & (table["low"] < table["high"]) & (table["high"] <= 1)).all()
        return {"curve": covers(table, small_surveys.interval_truth(case, 1, MONTHS))}

    found = summary([replicate(rng) for rng in generators(30)]).loc["curve"]
    assert found["withheld"] == 0
    assert found["of_given"] >= 92


def test_a_fit_on_too_few_women_gives_no_p_value_and_says_why():
    women = to_histories(small_surveys.first_births(Case(50), generators(1)[0]))
    fit = bt.fit_coale_mcneil(women, mean="x")
    for table in (
        fit.test(women),
        fit.compare(bt.fit_coale_mcneil(women)),
        fit.coefficients().select(term="x").table(),
    ):
        assert table["p_value"].isna().all()
        assert table["status"].str.contains("too few mothers in a category of x").all()


def test_a_term_has_one_test_however_it_is_asked_for():
    women = to_histories(small_surveys.first_births(Case(150), generators(1)[0]))
    fit = bt.fit_coale_mcneil(women, mean="x", proportion="x")
    p_value = fit.coefficients().select(term="x").test()["p_value"].item()
    assert fit.test(women).query("test == 'term'")["p_value"].item() == pytest.approx(p_value)
    assert fit.compare(bt.fit_coale_mcneil(women)).query("test == 'wald'")["p_value"].item() == pytest.approx(p_value)


def test_a_variance_that_is_too_small_by_chance_does_not_decide_a_test_of_two_estimates():
    contrast, covariance = np.array([1.0, 0.0]), np.diag([0.1, 1.9])
    assert (
        wald_test(contrast, covariance, 30).p_value
        < 0.05
        < conservative_wald_test(contrast, covariance, np.eye(2), 30).p_value
    )


def test_with_few_psus_the_rao_scott_df_is_capped_at_the_tests_own():
    """Twenty cells of equal effect, and ten degrees of freedom: F on 10 and 60 has its 5% point at 1.9926."""
    assert rao_scott_test(20 * 1.9926, 10, np.eye(20), 6).p_value == pytest.approx(0.05, abs=1e-4)


def test_the_jacobian_holds_fixed_a_parameter_whose_error_is_rounding():
    """A small group's curve at 1 has such an error, and is part of its standardised curve."""
    slopes = jacobian(lambda point: 2 * point, np.array([1.0, 0.5]), np.diag([1e-34, 0.01]))
    np.testing.assert_allclose(slopes, np.diag([0, 2]))


def test_a_surface_whose_maximum_is_on_a_kink_accepts_its_own_women():
    women = to_histories(small_surveys.poisson_births(Case(150), np.random.default_rng([2026, 78])))
    fit = bt.fit_poisson_qs(women, by="x", years=(1980, 1995), **PAPER_SURFACE).parts[1]
    assert ON_A_KINK in fit.remarks
    own = dict(split_groups(women, "x"))[1]
    assert fit.flags  # Too few mothers. Without a flag, its women are checked against its estimates.
    assert replace(fit, flags=()).test(own)["p_value"].notna().all()


@pytest.mark.slow
def test_the_quick_form_of_the_direct_measures_study(monkeypatch):
    monkeypatch.setattr(wives, "_POPULATION", 60_000)
    found = direct.run("coverage/500", 12)
    assert found["of_given"].mean() > 88 and found["replicates_given"]["rates: gfr"] == 12


@pytest.mark.slow
def test_the_quick_form_of_the_study_of_mean_ages(monkeypatch):
    monkeypatch.setattr(wives, "_POPULATION", 60_000)
    assert mean_ages.run("simulated", 20)["of_given"]["other orders, and all: 200 or more"] > 85


@pytest.mark.slow
def test_the_study_of_mean_ages_classes_its_rows_by_the_births_that_the_fit_counts():
    women = mean_ages.simulated_women(500, np.random.default_rng(0)).drop(columns="weight")
    assert mean_ages.count_births(women).tolist() == mean_ages.estimate(women)["births"].tolist()


@pytest.mark.slow
def test_steady_fertility_shows_no_trend_unless_the_flags_are_ignored():
    """The quick form of benchmarks/trends.py."""
    found = trends.run("ages 15-49", replicates=8)["of_all"]
    ignored = found.index.str.endswith("marks ignored")
    assert found[~ignored].mean() < 6 and found["rate"] < 10 and found["period_progression"] < 5
    assert found["gfr, marks ignored"] > 80 and found["period_progression, marks ignored"] > 40
