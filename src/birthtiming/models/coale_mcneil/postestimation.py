"""The influence function, hypothesis tests and counterfactuals of a Coale-McNeil fit."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.inference.mle.formulas import find_distinct_rows, select_covariates
from birthtiming.inference.scenario import Scenario
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.coale_mcneil.goodness_of_fit import assess_fit, assess_homogeneity, rebuild_likelihood
from birthtiming.models.coale_mcneil.predict import build_matrix, predict_mothers
from birthtiming.models.coale_mcneil.saved_state import CoaleMcNeilDetails
from birthtiming.models.postestimation.counterfactuals import BASELINE, SCENARIO
from birthtiming.models.postestimation.hypothesis_tests import compare_groups, drop_fixed, flag_unequal_follow_up


def compute_influence(fit: Record, histories: Histories) -> InfluenceFunction:
    """Compute the coefficients' influence function: each woman's score times the inverse information."""
    return rebuild_likelihood(fit, histories).scores(fit.values).transform(np.nan_to_num(fit.simple_variance))


def run_fit_tests(fit: Record, histories: Histories) -> Iterator[TestRow]:
    """Test the schedule's goodness of fit, and the homogeneity of the single-year cohorts."""
    yield TestRow("fit", "", assess_fit(fit, histories).add_flags(fit.flags))
    yield TestRow("homogeneity", "", assess_homogeneity(fit, histories).add_flags(fit.flags))


def run_equality_tests(groups: Sequence[Subfit]) -> Iterator[TestRow]:
    """Test that the groups have equal coefficients: all of them together, and those of each parameter."""
    doubts = flag_unequal_follow_up(groups)
    estimates = [drop_fixed(part).add_flags(*doubts) for part in groups]
    yield TestRow("equal_groups", "all parameters", compare_groups(estimates))
    for parameter in estimates[0].labels["parameter"].unique():
        yield TestRow(
            "equal_groups", parameter, compare_groups([each.select(parameter=parameter) for each in estimates])
        )


def predict_both_cases(
    fit: Record, coefficients: Estimates, histories: Histories, scenario: Scenario, ages: Any, **_: Any
) -> Estimates:
    """Predict the share who are mothers by `case` and `age`, averaged over the women who have the covariates."""
    if scenario.transitions is not None:
        raise InputError("transitions: only the birth process has them.")
    exact, sample = np.array(list(dict.fromkeys(arguments.check_numbers("ages", ages, 0, 1000)))), Sample(histories)
    frame = select_covariates(sample, CoaleMcNeilDetails.from_fit(fit).covariates)
    rows = sample.select_rows()
    pattern, example = find_distinct_rows([frame[name].iloc[rows] for name in frame], len(rows))
    patterns, weight = frame.iloc[rows[example]], np.bincount(pattern, histories.weights[rows])
    matrices = [build_matrix(fit, patterns), build_matrix(fit, scenario.apply(patterns))]

    def average_shares(point: np.ndarray) -> np.ndarray:
        return np.array([weight @ predict_mothers(exact, matrix, fit, point) / weight.sum() for matrix in matrices])

    return coefficients.delta_method(average_shares, make_grid(case=[BASELINE, SCENARIO], age=exact), Scale.LOGIT)
