"""Degrees of freedom and Wald tests, against R's survey. The women are made by formula, in R as here:

i <- 0:59
d <- data.frame(stratum = c(1,1,1,2,2,3,3,3,3,3)[i %% 10 + 1], psu = i %% 10, weight = 1 + i %% 7,
                a = (i*i) %% 11, b = (i*5) %% 13, c = (i*i*i) %% 17)
s <- svydesign(~psu, strata = ~stratum, weights = ~weight, data = d)
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from birthtiming.histories.validation.validate import to_histories
from birthtiming.inference.hypothesis_tests import (
    equality_contrasts,
    likelihood_ratio_test,
    rao_scott_wald_test,
    wald_test,
)
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction

ROW = np.arange(60)
WOMEN = pd.DataFrame(
    {"stratum": np.array([1, 1, 1, 2, 2, 3, 3, 3, 3, 3])[ROW % 10], "psu": ROW % 10, "weight": 1 + ROW % 7}
).assign(born=600 + ROW, interviewed=1000, birth_1=900 + ROW)
A, B, C = ROW**2 % 11, ROW * 5 % 13, ROW**3 % 17


def design_of(women, rows=ROW):
    return Design.from_histories(to_histories(women), rows)


@pytest.mark.parametrize(
    ("without", "rows", "expected"),
    [
        ([], ROW, 7),  # degf(s)
        ([], ROW[ROW % 10 < 5], 3),  # degf(subset(s, stratum < 3))
        (["psu"], ROW, 57),  # degf(svydesign(~1, strata = ~stratum, weights = ~weight, data = d))
        (["stratum"], ROW, 9),  # degf(svydesign(~psu, weights = ~weight, data = d))
        (["stratum", "psu"], ROW, 59),  # n - 1
    ],
)
def test_degrees_of_freedom_are_psus_minus_strata(without, rows, expected):
    assert design_of(WOMEN.drop(columns=without), rows).degrees_of_freedom == expected


def test_the_wald_test_of_two_slopes():
    # regTermTest(svyglm(a ~ b + c, s), ~b + c, df = Inf)
    design, x = design_of(WOMEN), np.column_stack([np.ones(60), B, C])
    bread = np.linalg.inv(x.T * design.weight @ x)
    slopes = bread @ (x.T * design.weight) @ A
    covariance = InfluenceFunction(design, x * (A - x @ slopes)[:, None] @ bread).covariance()
    test = wald_test(slopes[1:], covariance[1:, 1:])
    assert (test.statistic, test.df, test.p_value) == pytest.approx((6.58370680965, 2, 0.0371848668781))


def test_the_wald_test_with_few_psus():
    # d$late <- d$a > 3; d$kind <- d$b %% 3; svychisq(~late + kind, s, statistic = "adjWald")
    design, late, kinds = design_of(WOMEN), (A > 3)[:, None], np.eye(3)[B % 3][:, 1:]
    products = (late - design.weight @ late / 60) * (kinds - design.weight @ kinds / 60)
    association = design.weight @ products
    test = wald_test(association, InfluenceFunction(design, products).covariance(), design.degrees_of_freedom)
    assert test.statistic * 6 / (2 * 7) == pytest.approx(1.57137425881)  # F on 2 and 6
    assert test.p_value == pytest.approx(0.28263336470)
    assert test.p_uncorrected == pytest.approx(np.exp(-test.statistic / 2))


def test_more_rows_than_the_design_has_degrees_of_freedom_get_no_p_value():
    assert wald_test(np.ones(3), np.eye(3), 3).p_value == pytest.approx(stats.f.sf(1 / 3, 3, 1))
    assert np.isnan(wald_test(np.ones(3), np.eye(3), 2).p_value)
    assert np.isnan(wald_test(np.ones(2), np.ones((2, 2))).p_value)  # One row repeats the other.


def test_equal_means_of_three_groups_is_cochrans_q():
    means, variances = np.array([1.0, 2.0, 4.0]), np.array([0.5, 1.0, 2.0])
    contrasts = equality_contrasts(3, 1)
    test = wald_test(contrasts @ means, contrasts * variances @ contrasts.T)
    pooled = np.average(means, weights=1 / variances)
    assert (test.statistic, test.df) == pytest.approx((np.sum((means - pooled) ** 2 / variances), 2))


def test_a_common_design_effect_divides_the_statistic():
    simple = np.array([[2.0, 1.0], [1.0, 2.0]])
    for test in (
        rao_scott_wald_test(np.array([3.0, 0.0]), simple, 1.5 * simple, np.inf),
        likelihood_ratio_test(3.0, simple, 1.5 * simple, np.inf),
    ):
        assert (test.statistic, test.df) == pytest.approx((6, 2))
        assert (test.p_uncorrected, test.p_value) == pytest.approx((np.exp(-3), np.exp(-2)))
