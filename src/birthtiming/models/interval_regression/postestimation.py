"""The influence function of an interval regression."""

from birthtiming.histories.table import Histories
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.fit_data import Record
from birthtiming.models.interval_regression.common_ages import select_spells
from birthtiming.models.interval_regression.counts import count_spells
from birthtiming.models.interval_regression.saved_state import IntervalDetails
from birthtiming.models.poisson_regression import postestimation
from birthtiming.models.postestimation.hypothesis_tests import skip_fit_tests

run_fit_tests, run_equality_tests = skip_fit_tests, postestimation.run_equality_tests


def compute_influence(fit: Record, histories: Histories) -> InfluenceFunction:
    """Split the histories into spells again, and compute the coefficients' influence function."""
    spells, _ = select_spells(histories, IntervalDetails.from_fit(fit).options)
    return postestimation.compute_regression_influence(fit, spells.sample, count_spells(spells))
