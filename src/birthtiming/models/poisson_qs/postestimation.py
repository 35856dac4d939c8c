"""A Poisson-QS fit's influence function, its goodness-of-fit tests, and tests between groups."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.inference.hypothesis_tests import decline_test
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.poisson_qs.goodness_of_fit import SurfaceDiagnostics
from birthtiming.models.poisson_qs.last_age import regress_on_last_age
from birthtiming.models.poisson_qs.predict import get_time_model, get_years, is_complete, predict_measures
from birthtiming.models.poisson_qs.saved_state import ON_A_KINK
from birthtiming.models.poisson_qs.surface import AUTO, LAST_AGE
from birthtiming.models.postestimation.hypothesis_tests import compare_groups

_COMPARED = {"tfr": "total fertility", "mean_age": "mean age"}


def compute_influence(fit: Record, histories: Histories) -> InfluenceFunction:
    """Compute the coefficients' influence function: each woman's score times the inverse information."""
    error = SurfaceDiagnostics(fit, histories).influence
    if get_time_model(fit).last_age == AUTO:
        error = _widen_influence(error, fit)
    if ON_A_KINK not in fit.remarks:
        return error
    # One-sided scores at a kink do not sum to zero. Uncentred, they fail the check that these are the fit's women.
    return InfluenceFunction(
        error.design, error.expand_cells() - np.average(error.expand_cells(), axis=0, weights=error.design.weight)
    )


def _widen_influence(error: InfluenceFunction, fit: Record) -> InfluenceFunction:
    """Widen the influence function, so that contrasts give an estimated upper age the fit's own standard error."""
    stated, linearised = fit.variance[LAST_AGE, LAST_AGE], error.covariance()[LAST_AGE, LAST_AGE]
    if not stated > linearised > 0:
        return error
    stretch = np.eye(len(fit.values))
    stretch[LAST_AGE] += (np.sqrt(stated / linearised) - 1) * regress_on_last_age(fit.simple_variance)
    return error.transform(stretch)


def run_fit_tests(fit: Record, histories: Histories) -> Iterator[TestRow]:
    """Test the fit to births by age and period, and to parities."""
    diagnosis = SurfaceDiagnostics(fit, histories)
    yield TestRow("births", "", diagnosis.check_births()[1].add_flags(fit.flags))
    yield TestRow("parities", "", diagnosis.check_parities()[1].add_flags(fit.flags))


def run_equality_tests(groups: Sequence[Subfit]) -> Iterator[TestRow]:
    """Test equal total fertility and mean age, in one early and one late year of those complete in every group.

    Groups have knots of their own, so their coefficients cannot be compared.
    """
    years = reduce(np.intersect1d, [_list_complete_years(part.fit) for part in groups])
    years = np.unique(np.quantile(years, [0.15, 0.85], method="nearest")) if len(years) else years
    for measure, name in _COMPARED.items():
        if not len(years):
            yield TestRow("equal_groups", name, decline_test("no year that is reported is complete in every group"))
            continue
        by_part = {part: predict_measures(get_time_model(part.fit), part.coefficients, years) for part in groups}
        found = [each.select(measure=measure).prefix_flags(part.name) for part, each in by_part.items()]
        yield TestRow("equal_groups", f"{name} in {' and '.join(map(str, years))}", compare_groups(found))


def _list_complete_years(fit: Record) -> np.ndarray:
    years = get_years(fit)
    return years[is_complete(fit, years)]
