"""The influence function, hypothesis tests and counterfactuals of a birth process."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError, NotEstimable
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.hypothesis_tests import Test, decline_test
from birthtiming.inference.scenario import AS_OBSERVED, Scenario
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.birth_process.diagnostics.align_coefficients import (
    align_coefficients,
    refit_at_same_ages,
)
from birthtiming.models.birth_process.diagnostics.goodness_of_fit import (
    compare_parities,
    compute_estimate_influence,
    rebuild_sample,
)
from birthtiming.models.birth_process.forecast.parities import USUAL_AGES, Forecast, select_ages_reached
from birthtiming.models.birth_process.predict import build_lifetime_forecast, get_model, predict_parities
from birthtiming.models.birth_process.specification import SHARED, Model
from birthtiming.models.episodes.episode_splitting import Covariates
from birthtiming.models.postestimation.counterfactuals import BASELINE, CASE, SCENARIO
from birthtiming.models.postestimation.hypothesis_tests import compare_groups, flag_unequal_follow_up


def compute_influence(fit: Record, histories: Histories) -> InfluenceFunction:
    """Compute the influence function of the coefficients."""
    return compute_estimate_influence(fit, rebuild_sample(fit, histories))


def run_fit_tests(fit: Record, histories: Histories) -> Iterator[TestRow]:
    """Test the predicted parities against the observed at each age, and give the largest gap between them."""
    model = get_model(fit)
    ages = select_ages_reached(histories, [age for age in USUAL_AGES if age > model.start_age])
    if min(model.formulas) > 1 or not ages:
        cause = "the transition was fitted alone" if ages else "too few women are observed to age 20 or beyond"
        yield TestRow("parities", "", decline_test(cause))
        return
    if model.late_covariates:
        yield TestRow("parities", "", decline_test(_explain_missing(model)))
        return
    cells, by_age = compare_parities(fit, histories, ages)
    for row in by_age.to_dict("records"):
        test = Test(row["statistic"], row["df"], row["p_uncorrected"], row["p_design"], row["status"])
        yield TestRow("parities", str(row["age"]), test.add_flags(fit.flags))
    for age, shares in cells.groupby("age"):
        gap = float((shares["predicted"] - shares["actual"]).abs().max())
        yield TestRow("largest_gap", str(age), Test(gap, np.nan, np.nan, np.nan).add_flags(fit.flags))


def _explain_missing(model: Model) -> str:
    return f"women with no earlier birth have no {model.late_covariates[0]}, so their later births cannot be predicted"


def run_equality_tests(groups: Sequence[Subfit]) -> Iterator[TestRow]:
    """Test that each transition's coefficients are equal across groups.

    Mass points have no common meaning across groups, and are not compared. Splines of groups that were followed for
    different lengths would differ by their misfit, so they are fitted again at the same ages.
    """
    transitions = dict.fromkeys(key[0] for part in groups for key in part.fit.keys if key[0] != SHARED)
    doubts, scope, models = flag_unequal_follow_up(groups), "", [get_model(part.fit) for part in groups]
    if doubts and all(model.spline_knots and model.points == 1 for model in models):
        try:
            groups, doubts, scope = refit_at_same_ages(groups), [], ", at the ages of the youngest group"
        except NotEstimable:
            unlike = decline_test("the groups were followed to different ages, and cannot be fitted at the same ones")
            yield from (TestRow("equal_groups", f"transition {transition}", unlike) for transition in transitions)
            return
    estimates = [each.add_flags(*doubts) for each in align_coefficients(groups)]
    for transition in transitions:
        having = [
            each.select(transition=transition) for each in estimates if (each.labels["transition"] == transition).any()
        ]
        yield TestRow("equal_groups", f"transition {transition}{scope}", compare_groups(having))


def predict_both_cases(
    fit: Record,
    coefficients: Estimates,
    histories: Histories,
    scenario: Scenario,
    ages: Any,
    draws: Any,
    seed: Any,
    threads: Any,
) -> Estimates:
    """Predict the parity shares of the women who have the covariates, by `case`, `age` and `conceptions`."""
    model = get_model(fit)
    if unknown := set(scenario.transitions or ()) - set(model.formulas):
        raise InputError(f"transitions: the model has no transition {unknown.pop()}.")
    if any(histories.get_column(name, "the formula").isna().any() for name in model.late_covariates):
        raise InputError(f"There is no scenario for this fit: {_explain_missing(model)}. Give every woman a value.")
    forecast = build_lifetime_forecast(Covariates(Sample(histories), model), model, ages, draws, seed)
    return predict_cases(forecast, coefficients, scenario, arguments.check_threads(threads))


def predict_cases(forecast: Forecast, coefficients: Estimates, scenario: Scenario, threads: int) -> Estimates:
    """Predict the parity shares as observed and under the scenario, with common random numbers."""
    cases = {BASELINE: AS_OBSERVED, SCENARIO: scenario}
    predicted = {name: predict_parities(forecast, coefficients, each, threads) for name, each in cases.items()}
    return Estimates.stack(predicted, CASE)
