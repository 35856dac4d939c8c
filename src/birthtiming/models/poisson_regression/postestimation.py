"""The influence function of a Poisson regression, and tests of equal coefficients between groups."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from birthtiming.flags import is_untestable
from birthtiming.histories.sample import Sample
from birthtiming.inference.hypothesis_tests import Test, decline_test
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Subfit, make_mismatch_error
from birthtiming.models.poisson_regression.estimate import Regression
from birthtiming.models.poisson_regression.likelihood import Counts
from birthtiming.models.poisson_regression.saved_state import RegressionDetails
from birthtiming.models.postestimation.hypothesis_tests import compare_reliable_rows


def compute_regression_influence(fit: Record, sample: Sample, counts: Counts) -> InfluenceFunction:
    """Compute the influence function from the counts of the histories, which must be those that were fitted."""
    details = RegressionDetails.from_fit(fit)
    if not np.isclose(counts.exposure.sum(), details.total_exposure, rtol=1e-9):
        raise make_mismatch_error(sample.histories, "its dates give other exposure")
    regression = Regression.from_counts(sample, counts, details.terms)
    if not np.array_equal(regression.estimable, ~np.isnan(fit.values)):
        raise make_mismatch_error(sample.histories, "its births lie in other classes")
    return regression.compute_influence(fit.values, fit.simple_variance)


def run_equality_tests(groups: Sequence[Subfit]) -> Iterator[TestRow]:
    """Test that the groups are equal in all their coefficients, and in the ratios of each term but the controls."""
    details = [RegressionDetails.from_fit(part.fit) for part in groups]
    names = list(dict.fromkeys(key[0] for part in groups for key in part.fit.keys))
    terms = {
        key[0]: own.find_formula_term(key) for part, own in zip(groups, details, strict=True) for key in part.fit.keys
    }
    controls = {name for each in details for name in each.terms.controls}
    tested = {"all rates and ratios": names} | {
        f"ratios of {term}": [name for name in names if terms[name] == term]
        for term in terms.values()
        if term is not None and term not in controls
    }
    for detail, its_names in tested.items():
        yield TestRow("equal_groups", detail, _compare_coefficients(groups, details, its_names))


def _compare_coefficients(groups: Sequence[Subfit], details: Sequence[RegressionDetails], names: list[str]) -> Test:
    """Test the equality of those of these coefficients that every group estimates from enough births and like ages."""
    if len({each.form for each in details}) > 1:
        return decline_test("the groups were fitted at different ages. Give --max-age")
    if any(each.terms.references != details[0].terms.references for each in details):
        return decline_test("the groups differ in their reference classes")
    estimates = [part.coefficients.prefix_flags(part.name) for part in groups]
    for own in estimates:
        reliable = ~np.isnan(own.std_errors) & [not is_untestable(flags) for flags in own.metadata.flags]
        names = [name for name in names if name in set(own.labels["term"][reliable])]
    if not names:
        return decline_test("in each of these estimates, a group has too few births or PSUs")
    return compare_reliable_rows(
        [each.take(pd.Index(each.labels["term"]).get_indexer(pd.Index(names))) for each in estimates],
        np.arange(len(names)),
    )
