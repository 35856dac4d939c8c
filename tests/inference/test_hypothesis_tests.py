"""The Rao-Scott and Wald tests, against the chi-square and t distributions."""

import numpy as np
import pytest
from scipy import stats

from birthtiming.inference.hypothesis_tests import pool_sparse_cells, rao_scott_test, wald_test


def test_rao_scott_undoes_a_common_design_effect():
    test = rao_scott_test(2 * 11.07, 5, 2 * np.eye(5), np.inf)
    assert (test.p_uncorrected, test.p_value) == pytest.approx((stats.chi2.sf(22.14, 5), 0.05), rel=1e-3)


def test_wald_is_a_t_test_for_one_contrast():
    assert wald_test(np.array([2.0]), np.eye(1), 20).p_value == pytest.approx(2 * stats.t.sf(2, 20))
    assert np.isnan(wald_test(np.ones(2), np.ones((2, 2))).p_value)


def test_sparse_cells_join_their_neighbours():
    assert pool_sparse_cells(np.array([1, 2, 3, 9, 5, 1]), 5).tolist() == [0, 0, 0, 1, 2, 2]
