"""One model fitted to successive cohorts: tests of stable coefficients, and the decomposition of fertility change."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from itertools import pairwise

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.combine import subtract_estimates
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.hypothesis_tests import Test
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.birth_process.diagnostics.align_coefficients import align_coefficients
from birthtiming.models.birth_process.forecast.parities import Forecast, summarise_forecast
from birthtiming.models.postestimation.hypothesis_tests import compare_groups

Cohorts = Mapping[str, Subfit]  # By name, oldest first. They are of one survey, and may share its PSUs.


class Component(StrEnum):
    """The parts of the change in mean conceptions from the preceding cohort."""

    PREDICTED_OWN = "predicted_own"
    PREDICTED_PRECEDING_ESTIMATES = "predicted_preceding_estimates"  # Its own women, under the other's coefficients.
    NET_CHANGE = "net_change"  # The sum of the next two.
    CHANGE_DUE_TO_COEFFICIENTS = "change_due_to_coefficients"
    CHANGE_DUE_TO_COVARIATES = "change_due_to_covariates"


def select_comparable(cohorts: Cohorts) -> dict[str, Subfit]:
    """Select the cohorts whose fits converged, and have the same terms as the first of them."""
    converged = {name: cohort for name, cohort in cohorts.items() if cohort.fit.converged}
    terms = next((cohort.fit.keys for cohort in converged.values()), ())
    return {name: cohort for name, cohort in converged.items() if cohort.fit.keys == terms}


def compare_cohorts(cohorts: Cohorts, transition: int, terms: Sequence[str]) -> Test:
    """Make Wald's test that these coefficients of one transition are the same in every cohort."""
    coefficients = align_coefficients(list(cohorts.values()))
    comparable_terms = [term for term in terms if (coefficients[0].labels["term"] == term).any()]
    return compare_groups([each.select(transition=transition, term=comparable_terms) for each in coefficients])


def decompose_change(cohorts: Cohorts, forecasts: Mapping[str, Forecast], threads: int = 1) -> Estimates:
    """Decompose the change in mean conceptions, by `cohort`, `measure` (a `Component`) and `age`.

    The cohorts must come from `select_comparable`. Those with a forecast of their women take part, each against the one
    before it.
    """

    def predict(women: str, coefficients: str) -> Estimates:
        fitted = cohorts[coefficients]
        return predict_mean_conceptions(forecasts[women], fitted.coefficients.prefix_flags(fitted.name), threads)

    own = {name: predict(women=name, coefficients=name) for name in forecasts}
    parts = [own[name].add_labels(cohort=name, measure=Component.PREDICTED_OWN.value) for name in own]
    for preceding, name in pairwise(forecasts):
        swapped = predict(women=name, coefficients=preceding)
        components = {
            Component.PREDICTED_PRECEDING_ESTIMATES: swapped,
            Component.NET_CHANGE: subtract_estimates(own[name], minus=own[preceding]),
            Component.CHANGE_DUE_TO_COEFFICIENTS: subtract_estimates(own[name], minus=swapped),
            Component.CHANGE_DUE_TO_COVARIATES: subtract_estimates(swapped, minus=own[preceding]),
        }
        parts += [each.add_labels(cohort=name, measure=component.value) for component, each in components.items()]
    return Estimates.stack(parts, same_survey=True)


def predict_mean_conceptions(forecast: Forecast, coefficients: Estimates, threads: int = 1) -> Estimates:
    """Predict the mean number of conceptions by `age`. Those beyond the model's last transition are not counted."""

    def sum_conceptions(point: np.ndarray, batch: int) -> np.ndarray:
        return forecast.run(point, batch).reached.sum(axis=0)

    labels = pd.DataFrame({"age": forecast.ages})
    return summarise_forecast(forecast, sum_conceptions, coefficients, labels, threads=threads)
