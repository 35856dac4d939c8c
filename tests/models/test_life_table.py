"""Cohort life tables of birth intervals, against published values, a NumPy twin and Kaplan-Meier."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.survfunc import SurvfuncRight

from benchmarks import simulated
from birthtiming import InputError, fit_life_table
from birthtiming.models.life_table.cohort_curve import Intervals
from support import twins


@pytest.mark.parametrize(
    ("order", "women", "expected"),
    [(1, 3824, [0.328, 0.529, 0.797]), (2, 2870, [0.031, 0.292, 0.773]), (3, 1924, [0.022, 0.182, 0.464])],
)
def test_the_check_values_of_the_1982_nsfg(nsfg, order, women, expected):
    fit = fit_life_table(nsfg("1982"), order=order, months=[12, 24, 60])
    assert fit.n == women
    assert fit.table["cumulative"].tolist() == pytest.approx(expected, abs=0.001)
    assert fit.left_out["undated delivery"] == 8


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_kernel_agrees_with_its_twin(example, order):
    spells = map(np.array, zip(*twins.intervals(example.frame, order), strict=True))
    np.testing.assert_allclose(
        fit_life_table(example, order=order).table["cumulative"], twins.life_table(*spells), atol=1e-12
    )


def test_the_rules_at_the_edges_of_an_interval():
    women = pd.DataFrame(
        [
            (800, np.nan, 800, np.nan),  # a birth in the month of marriage
            (800, 810, 810, np.nan),  # a birth in the month it ends, which begins interval 2 too
            (800, 805, 810, np.nan),  # a birth after it
            (800, np.nan, 799, np.nan),  # a birth before it
            (800, np.nan, 812, 812),  # twins
        ],
        columns=["married", "marriage_ended", "birth_1", "birth_2"],
    ).assign(born=500, interviewed=820)
    first, second = (fit_life_table(women, order=order, months=[0, 5, 10, 12, 21]) for order in (1, 2))
    assert first.table["cumulative"].tolist()[:4] == pytest.approx([0.25, 0.25, 0.625, 1])
    assert np.isnan(first.table["cumulative"].iloc[4])
    assert first.table[["at_risk", "births", "censored"]].iloc[1].tolist() == [3, 0, 1]
    assert first.left_out == {"birth before marriage": 1}
    assert (second.n, second.table["births"].sum()) == (3, 0)


def test_it_is_statsmodels_kaplan_meier_where_no_month_has_both_births_and_withdrawals(rng):
    closed = rng.random(600) < 0.7
    months = 2 * rng.integers(1, 30, 600) + closed
    women = pd.DataFrame(
        {"born": 500, "married": 800, "interviewed": 800 + months, "birth_1": np.where(closed, 800 + months, np.nan)}
    )
    peer = SurvfuncRight(months, closed)
    table = fit_life_table(women, order=1, months=peer.surv_times[:-1]).table
    np.testing.assert_allclose(table["cumulative"], 1 - peer.surv_prob[:-1])
    np.testing.assert_allclose(table["std_error"], peer.surv_prob_se[:-1])


def test_the_influence_is_the_derivative_in_a_womans_weight(example):
    curve, months = Intervals(example, 2).build_curve(), np.array([15, 30, 60])
    slopes = twins.finite_differences(lambda weight: curve.cumulative_at(months, weight), curve.design.weight)
    np.testing.assert_allclose(curve.influence(months).expand_cells(), slopes, atol=1e-9)


def test_the_life_table_recovers_a_known_curve(rng):
    fit = fit_life_table(
        simulated.with_intervals(simulated.complex_sample(20_000, rng), rng), order=1, months=[7, 24, 60]
    )
    assert (np.abs(fit.values - simulated.interval_truth([7, 24, 60])) < 3 * fit.std_errors).all()


def test_without_marriages_it_uses_all_births_from_the_second(example):
    single = example.frame.drop(columns=["married", "marriage_ended"])
    assert fit_life_table(single).table["order"].min() == 2
    pd.testing.assert_frame_equal(fit_life_table(single).table, fit_life_table(example, all_births=True).table)
    with pytest.raises(InputError, match="needs the column 'married'"):
        fit_life_table(single, order=1)
