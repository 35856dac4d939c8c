"""The influence function of direct rates, and tests of equal rates between groups."""

from collections.abc import Iterator, Sequence

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.direct_measures import require_same_estimates
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import GFR, RATE, TFR
from birthtiming.models.postestimation.hypothesis_tests import compare_reliable_rows, skip_fit_tests
from birthtiming.models.rates import asfr_tfr
from birthtiming.models.rates.saved_state import RatesDetails

run_fit_tests = skip_fit_tests
_COMPARED = {TFR: "total fertility", GFR: "general fertility", RATE: "rates by age"}


def compute_influence(fit: Record, histories: Histories) -> InfluenceFunction:
    """Recount the histories, check that they give the fit's rates, and compute the influence function."""
    details = RatesDetails.from_fit(fit)
    women = RateSample.from_histories(histories, details.layout, details.after_arrival)
    require_same_estimates(fit, asfr_tfr.estimate_rates(women.tally, women.layout), histories)
    return asfr_tfr.influence_function(women)


def run_equality_tests(groups: Sequence[Subfit]) -> Iterator[TestRow]:
    """Test in each period that the groups have an equal TFR, an equal GFR, and equal age-specific rates."""
    everything = [part.coefficients.prefix_flags(part.name) for part in groups]
    labels = everything[0].labels
    for period in labels["period"].unique():
        for measure, name in _COMPARED.items():
            rows = np.flatnonzero((labels["period"] == period) & (labels["measure"] == measure))
            yield TestRow("equal_groups", f"{name}, {period}", compare_reliable_rows(everything, rows))
