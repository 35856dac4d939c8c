"""The influence function of the indicators, and tests of equal indicators between groups."""

from collections.abc import Iterator, Sequence

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.direct_measures import require_same_estimates
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.indicators.catalogue import count_indicators, get_spec
from birthtiming.models.indicators.sample import IndicatorSample, estimate_rows, linearise_rows
from birthtiming.models.indicators.saved_state import IndicatorDetails
from birthtiming.models.postestimation.hypothesis_tests import compare_reliable_rows, skip_fit_tests

run_fit_tests = skip_fit_tests


def compute_influence(fit: Record, histories: Histories) -> InfluenceFunction:
    """Recount the histories, check that they give the fit's estimates, and compute the influence function.

    Rows are matched by measure and group, so a saved fit keeps its own rows after the catalogue has gained others.
    """
    details = IndicatorDetails.from_fit(fit)
    sample = IndicatorSample(histories, details.window, details.max_age)
    recount = count_indicators(sample, dict.fromkeys(measure for measure, _ in fit.keys))
    rows = [recount[key] for key in fit.keys if key in recount]
    require_same_estimates(fit, estimate_rows(rows, sample.design.weight), histories)
    return linearise_rows(rows, sample.design)


def run_equality_tests(groups: Sequence[Subfit]) -> Iterator[TestRow]:
    """Test the equality of each row that two groups or more have.

    Shares that sum to one make one joint test, without the last, which the others fix.
    """
    everything = [part.coefficients.prefix_flags(part.name) for part in groups]
    keys = groups[0].fit.keys
    for at, (measure, group) in enumerate(keys):
        shares = [row for row, key in enumerate(keys) if key[0] == measure and get_spec(measure).sums_to_one]
        if at in shares[1:] or sum(not np.isnan(each.point[at]) for each in everything) < min(len(groups), 2):
            continue
        detail, rows = (measure, shares[:-1]) if at in shares else (f"{measure} {group}", [at])
        yield TestRow("equal_groups", detail, compare_reliable_rows(everything, np.array(rows)))
