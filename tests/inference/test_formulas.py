import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from birthtiming import InputError
from birthtiming.inference.hypothesis_tests import pool_sparse, rao_scott, wald
from birthtiming.inference.mle.formulas import Formula, distinct
from birthtiming.inference.mle.newton import inverse_information, maximise

FRAME = pd.DataFrame({"a": [0.0, 1, 2, 3], "lambda": [1, 0, 0, 1], "años.x": [2, 10, 2, 3], "t": ["u", "v", "w", "u"]})


def test_the_optimiser_climbs_a_curved_ridge_and_holds_what_is_fixed():
    def objective(point):
        return -optimize.rosen(point), -optimize.rosen_der(point), -optimize.rosen_hess(point)

    best = maximise(objective, np.array([-1.2, 1.0]))
    assert best.converged and best.point == pytest.approx([1, 1], abs=1e-4) and not best.runaway.any()
    assert maximise(objective, np.array([2.0, 0.0]), np.array([False, True])).point == pytest.approx([2, 4])
    assert not maximise(objective, np.array([-1.2, 1.0]), max_iterations=2).converged


def test_a_parameter_that_runs_to_infinity_is_named():
    def objective(point):
        tail = np.exp(point[0])
        return -tail - (point[1] - 5) ** 2, np.array([-tail, 10 - 2 * point[1]]), np.diag([-tail, -2])

    assert maximise(objective, np.zeros(2)).runaway.tolist() == [True, False]


def test_a_singular_hessian_has_no_inverse():
    assert inverse_information(-np.ones((2, 2))) is None
    np.testing.assert_allclose(inverse_information(-np.diag([1e-12, 1e12])), np.diag([1e12, 1e-12]))


def test_rao_scott_undoes_a_common_design_effect():
    test = rao_scott(2 * 11.07, 5, 2 * np.eye(5), np.inf)
    assert (test.p_uncorrected, test.p_value) == pytest.approx((stats.chi2.sf(22.14, 5), 0.05), rel=1e-3)


def test_wald_is_a_t_test_for_one_contrast():
    assert wald(np.array([2.0]), np.eye(1), 20).p_value == pytest.approx(2 * stats.t.sf(2, 20))
    assert np.isnan(wald(np.ones(2), np.ones((2, 2))).p_value)


def test_sparse_cells_join_their_neighbours():
    assert pool_sparse(np.array([1, 2, 3, 9, 5, 1]), 5).tolist() == [0, 0, 0, 1, 2, 2]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (None, ["Intercept"]),
        ("a + lambda", ["Intercept", "a", "lambda"]),
        ("a * lambda", ["Intercept", "a", "lambda", "a:lambda"]),
        ("C(años.x)", ["Intercept", "C(años.x)[T.3]", "C(años.x)[T.10]"]),
        ("t - 1", ["t[u]", "t[v]", "t[w]"]),
    ],
)
def test_a_formulas_terms(text, names):
    formula = Formula.parse(text)
    assert formula.matrix(FRAME, formula.levels(FRAME))[1] == names


def test_the_shortcut_for_sums_agrees_with_the_library():
    formula = Formula.parse("a + lambda")
    np.testing.assert_equal(formula.matrix(FRAME, {}), formula._by_library(FRAME, {}))


@pytest.mark.parametrize(
    "text", ["np.log(a)", "I(a**2)", "{a}", "`a`", "a ~ b", "C(a, levels=[1])", "a +", "a b", "__import__('os')"]
)
def test_a_formula_cannot_hold_code(text):
    with pytest.raises(InputError, match="not allowed"):
        Formula.parse(text)


def test_distinct_rows(rng):
    columns = [
        rng.integers(3, size=500),
        rng.integers(10**12, size=5)[rng.integers(5, size=500)],
        pd.Series(rng.choice(["a", "b"], 500)),
    ]
    number, example = distinct(columns, 500)
    assert len(example) == 30
    for column in map(np.asarray, columns):
        assert (column[example][number] == column).all()
