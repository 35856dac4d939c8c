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
from birthtiming.inference.estimates.labels import grid
from birthtiming.inference.mle.formulas import covariates, distinct
from birthtiming.inference.scenario import Scenario
from birthtiming.inference.variance.linearisation import Influence
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Part
from birthtiming.models.coale_mcneil.goodness_of_fit import first_births, goodness_of_fit, homogeneity
from birthtiming.models.coale_mcneil.predict import matrix_at, mothers_by
from birthtiming.models.coale_mcneil.saved_state import CoaleMcNeilDetails
from birthtiming.models.postestimation.counterfactuals import BASELINE, SCENARIO
from birthtiming.models.postestimation.hypothesis_tests import doubts_of_follow_up, equal, free_coefficients


def influence(fit: Record, histories: Histories) -> Influence:
    """Compute the coefficients' influence function: each woman's score times the inverse information."""
    return first_births(fit, histories).scores(fit.values).times(np.nan_to_num(fit.simple_variance))


def tests(fit: Record, histories: Histories) -> Iterator[TestRow]:
    """Test the schedule's goodness of fit, and the homogeneity of the single-year cohorts."""
    yield TestRow("fit", "", goodness_of_fit(fit, histories).under(fit.flags))
    yield TestRow("homogeneity", "", homogeneity(fit, histories).under(fit.flags))


def equal_groups(groups: Sequence[Part]) -> Iterator[TestRow]:
    """Test that the groups have equal coefficients: all of them together, and those of each parameter."""
    doubts = doubts_of_follow_up(groups)
    estimates = [free_coefficients(part).flagged(*doubts) for part in groups]
    yield TestRow("equal_groups", "all parameters", equal(estimates))
    for parameter in estimates[0].labels["parameter"].unique():
        yield TestRow("equal_groups", parameter, equal([each.select(parameter=parameter) for each in estimates]))


def both_cases(
    fit: Record, coefficients: Estimates, histories: Histories, scenario: Scenario, ages: Any, **_: Any
) -> Estimates:
    """Predict the share who are mothers by `case` and `age`, averaged over the women who have the covariates."""
    if scenario.transitions is not None:
        raise InputError("transitions: only the birth process has them.")
    exact, sample = np.array(list(dict.fromkeys(arguments.numbers("ages", ages, 0, 1000)))), Sample(histories)
    frame = covariates(sample, CoaleMcNeilDetails.of(fit).covariates)
    rows = sample.select_rows()
    pattern, example = distinct([frame[name].iloc[rows] for name in frame], len(rows))
    patterns, weight = frame.iloc[rows[example]], np.bincount(pattern, histories.weights[rows])
    matrices = [matrix_at(fit, patterns), matrix_at(fit, scenario.applied(patterns))]

    def averaged(point: np.ndarray) -> np.ndarray:
        return np.array([weight @ mothers_by(exact, matrix, fit, point) / weight.sum() for matrix in matrices])

    return coefficients.through(averaged, grid(case=[BASELINE, SCENARIO], age=exact), Scale.SHARE)
