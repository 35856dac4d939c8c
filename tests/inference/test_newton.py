"""The Newton optimiser, on functions whose maxima are known."""

import numpy as np
import pytest
from scipy import optimize

from birthtiming.inference.mle.newton import inverse_information, maximise


def test_the_optimiser_climbs_a_curved_ridge_and_holds_what_is_fixed():
    def objective(point):
        return -optimize.rosen(point), -optimize.rosen_der(point), -optimize.rosen_hess(point)

    best = maximise(objective, np.array([-1.2, 1.0]))
    assert best.converged and best.point == pytest.approx([1, 1], abs=1e-4) and not best.diverging.any()
    assert maximise(objective, np.array([2.0, 0.0]), np.array([False, True])).point == pytest.approx([2, 4])
    assert not maximise(objective, np.array([-1.2, 1.0]), max_iterations=2).converged


def test_a_diverging_parameter_is_reported():
    def objective(point):
        tail = np.exp(point[0])
        return -tail - (point[1] - 5) ** 2, np.array([-tail, 10 - 2 * point[1]]), np.diag([-tail, -2])

    assert maximise(objective, np.zeros(2)).diverging.tolist() == [True, False]


def test_a_singular_hessian_has_no_inverse():
    assert inverse_information(-np.ones((2, 2))) is None
    np.testing.assert_allclose(inverse_information(-np.diag([1e-12, 1e12])), np.diag([1e12, 1e-12]))
