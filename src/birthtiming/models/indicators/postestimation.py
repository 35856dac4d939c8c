"""The influence function of the indicators, and tests of equal indicators between groups."""

from collections.abc import Iterator, Sequence

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.inference.variance.linearisation import Influence
from birthtiming.models.base.direct_measures import need_same_estimates
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Part
from birthtiming.models.indicators.catalogue import count_indicators, get_spec
from birthtiming.models.indicators.sample import Women, estimate_rows, linearise_rows
from birthtiming.models.indicators.saved_state import IndicatorDetails
from birthtiming.models.postestimation.hypothesis_tests import equal_where_sound, no_tests

tests = no_tests


def influence(fit: Record, histories: Histories) -> Influence:
    """Recount the histories, check that they give the fit's estimates, and compute the influence function.

    Rows are matched by measure and group, so a saved fit keeps its own rows after the catalogue has gained others.
    """
    details = IndicatorDetails.of(fit)
    sample = Women(histories, details.window, details.max_age)
    recount = count_indicators(sample, dict.fromkeys(measure for measure, _ in fit.keys))
    rows = [recount[key] for key in fit.keys if key in recount]
    need_same_estimates(fit, estimate_rows(rows, sample.design.weight), histories)
    return linearise_rows(rows, sample.design)


def equal_groups(groups: Sequence[Part]) -> Iterator[TestRow]:
    """Test the equality of each row that two groups or more have.

    Shares that sum to one make one joint test, without the last, which the others fix.
    """
    everything = [part.coefficients.of_part(part.name) for part in groups]
    keys = groups[0].fit.keys
    for at, (measure, group) in enumerate(keys):
        shares = [row for row, key in enumerate(keys) if key[0] == measure and get_spec(measure).sums_to_one]
        if at in shares[1:] or sum(not np.isnan(each.point[at]) for each in everything) < min(len(groups), 2):
            continue
        detail, rows = (measure, shares[:-1]) if at in shares else (f"{measure} {group}", [at])
        yield TestRow("equal_groups", detail, equal_where_sound(everything, np.array(rows)))
