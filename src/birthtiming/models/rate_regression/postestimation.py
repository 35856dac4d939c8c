"""The influence function of a rate regression."""

from birthtiming.histories.table import Histories
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.fit_data import Record
from birthtiming.models.poisson_regression import postestimation
from birthtiming.models.postestimation.hypothesis_tests import skip_fit_tests
from birthtiming.models.rate_regression.counts import count_births
from birthtiming.models.rate_regression.saved_state import RateRegressionDetails

run_fit_tests, run_equality_tests = skip_fit_tests, postestimation.run_equality_tests


def compute_influence(fit: Record, histories: Histories) -> InfluenceFunction:
    """Count the births and exposure again, and compute the coefficients' influence function."""
    details = RateRegressionDetails.from_fit(fit)
    women, counts = count_births(histories, details.layout, details.survey_columns)
    return postestimation.compute_regression_influence(fit, women.sample, counts)
