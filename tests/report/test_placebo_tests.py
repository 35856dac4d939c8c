"""Placebos, tolerances and joint tests, on made-up cells."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from birthtiming.report.replication.placebo_tests import Correlations, Scoring, run_joint_tests, run_placebo_tests
from birthtiming.report.replication.verdicts import add_verdicts

KEYS = ["parameter", "cohort"]


def cells(ours, published, error, parameter="mean", scored=True, **more):
    frame = pd.DataFrame({"parameter": parameter, "ours": ours, "published": published, "std_error": error, **more})
    return add_verdicts(frame.assign(cohort=range(len(frame)), scored=scored), "same-population")


def test_the_shuffled_placebo_is_the_mean_agreement_over_all_derangements():
    ours, printed, errors = np.array([20, 21, 23, 26.0]), np.array([20.5, 22, 22.5, 25]), np.array([0.3, 1, 0.3, 2])
    orders = [list(each) for each in permutations(range(4)) if all(at != to for at, to in enumerate(each))]
    agree = [(np.abs(ours - printed[order]) <= 1.96 * errors).sum() for order in orders]
    (found,) = run_placebo_tests(cells(ours, printed, errors), KEYS, Scoring(among="cohort"))
    assert (found.cells, found.agree, found.placebo) == (4, 4, "shuffled among cohorts")
    assert found.placebo_agree == pytest.approx(np.mean(agree))
    assert found.median_tolerance == pytest.approx(1.96 * 0.65)


def test_a_cell_without_a_verdict_lends_its_printed_value_and_is_not_counted():
    (found,) = run_placebo_tests(cells([1, 9], [1, 5], 0.1, scored=[True, False]), KEYS, Scoring(among="cohort"))
    assert (found.cells, found.agree, found.placebo_agree) == (1, 1, 0)


def test_the_best_constant_is_the_number_within_most_tolerances():
    (found,) = run_placebo_tests(cells([0, 3, 3.5, 6.5, 20], [0, 3, 3.5, 6.5, 20], 1.0), KEYS, Scoring())
    assert (found.agree, found.placebo, found.placebo_agree) == (5, "the best constant", 3)


def test_measures_with_different_units_are_scored_apart():
    both = pd.concat([cells([20, 22], [21, 24], 1.0), cells([0.8, 0.9], [0.81, 0.93], 0.01, "share")])
    years, shares = run_placebo_tests(both, KEYS, Scoring(["parameter"], "cohort", words={"mean": "mean age"}))
    assert (years.measure, years.median_tolerance, years.mean_absolute_difference) == ("mean age", 1.96, 1.5)
    assert (shares.median_tolerance, shares.mean_absolute_difference) == pytest.approx((0.0196, 0.02))


def joint(curve, ours, theirs):
    scoring = Scoring(curve=["parameter"], correlations=lambda _: Correlations(ours, theirs))
    return run_joint_tests(curve, scoring, "same-population")


def test_independent_cells_add_up_and_copies_of_one_count_once():
    curve = cells([1.5] * 4, 0.0, 1.0)
    (apart,), (alike,) = (joint(curve, each, each) for each in (np.eye(4), np.ones((4, 4))))
    assert (apart.agree, apart.statistic, apart.p_value) == pytest.approx((4, 9, stats.chi2.sf(9, 4)))
    assert alike.p_value == pytest.approx(2 * stats.norm.sf(1.5))


def test_a_joint_test_holds_its_level_where_a_chi_square_of_the_cells_does_not(rng):
    """Ours is a cumulative curve with large errors, and the paper's has small, independent ones."""
    months, curves = np.arange(1, 8), 600
    ours = np.minimum.outer(months, months).astype(float)
    errors = np.sqrt(months)
    many = cells(
        rng.multivariate_normal(np.zeros(7), ours, curves).ravel(),
        rng.normal(0, 0.5, 7 * curves),
        np.tile(errors, curves),
        parameter=np.repeat(range(curves), 7),
        published_error=0.5,
    )
    tests = joint(many, ours / np.outer(errors, errors), np.eye(7))
    assert np.mean([each.p_value < 0.05 for each in tests]) == pytest.approx(0.05, abs=0.025)
    assert np.mean([stats.chi2.sf(each.statistic, 7) < 0.05 for each in tests]) > 0.1


@pytest.mark.parametrize(("our_error", "their_error"), [(1, 1e-4), (1e-4, 1)])
def test_a_joint_test_weights_each_sides_correlations_by_its_errors(our_error, their_error):
    curve, apart, alike = cells([1.5] * 4, 0.0, our_error, published_error=their_error), np.eye(4), np.ones((4, 4))
    p_values = [joint(curve, *sides)[0].p_value for sides in ((apart, alike), (alike, apart))]
    of_four, of_one = stats.chi2.sf(9, 4), 2 * stats.norm.sf(1.5)
    assert p_values == pytest.approx([of_four, of_one] if our_error == 1 else [of_one, of_four], rel=1e-4)
