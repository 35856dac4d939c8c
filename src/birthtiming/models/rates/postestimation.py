"""The influence function of direct rates, and tests of equal rates between groups."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.direct_measures import require_same_estimates
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import ALL_ORDERS
from birthtiming.models.postestimation.hypothesis_tests import compare_reliable_rows, skip_fit_tests
from birthtiming.models.rates import asfr_tfr
from birthtiming.models.rates.saved_state import RatesDetails

run_fit_tests = skip_fit_tests


def compute_influence(fit: Record, histories: Histories) -> InfluenceFunction:
    """Recount the histories, check that they give the fit's rates, and compute the influence function."""
    details = RatesDetails.from_fit(fit)
    women = RateSample.from_histories(histories, details.layout, details.after_arrival)
    tally = asfr_tfr.OrderTally.from_sample(women)
    require_same_estimates(fit, asfr_tfr.estimate_rates(tally, women.layout), histories)
    return asfr_tfr.influence_function(tally, women)


def run_equality_tests(groups: Sequence[Subfit]) -> Iterator[TestRow]:
    """Test in each period and order that the groups are equal in each summary row, and in their age-specific rates."""
    everything = [part.coefficients.prefix_flags(part.name) for part in groups]
    layout = RatesDetails.from_fit(groups[0].fit).layout
    by_age = len(layout.age_groups)
    blocks = np.arange(len(layout.keys)).reshape(-1, len(layout.rows))
    for (period, order), rows in zip(product(layout.periods, layout.order_labels), blocks, strict=True):
        tested = {layout.describe_row(row): rows[[at]] for at, row in enumerate(layout.summary_rows, by_age)}
        of_order = "" if order == ALL_ORDERS else f", order {order}"
        for name, compared in (tested | {"rates by age": rows[:by_age]}).items():
            yield TestRow("equal_groups", f"{name}{of_order}, {period}", compare_reliable_rows(everything, compared))
