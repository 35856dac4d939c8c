"""Model comparison: likelihood-ratio and Wald tests of nested fits, and the design-based AIC."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.inference.hypothesis_tests import Test, decline_test, likelihood_ratio_test
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import Subfit, list_subfits, stack_frames

_NO_LIKELIHOOD = ("life_table", "rates", "indicators")


@dataclass(frozen=True)
class NestedComparison:
    """The two tests that the coefficients which a larger fit adds have their values under the smaller."""

    added: list[str]  # The coefficients that the larger fit frees.
    likelihood_ratio: Test
    wald: Test


def tabulate_comparison(one: Record, other: Record) -> pd.DataFrame:
    """Tabulate both tests for each pair of subfits. Either fit may be the larger."""
    if not isinstance(other, Record) or other.model != one.model or one.model in _NO_LIKELIHOOD:
        raise InputError("Only two fits of one model that has a likelihood can be compared.")
    ours, theirs = list_subfits(one), list_subfits(other)
    partners = {str((part.group, part.within)): part for part in theirs}
    if list(partners) != [str((part.group, part.within)) for part in ours]:
        raise InputError("The two fits have different groups or parts. Fit both in the same way.")

    def rows(part: Subfit) -> pd.DataFrame:
        pair = part.fit, partners[str((part.group, part.within))].fit
        found = compare_nested(*sorted(pair, key=lambda fit: len(fit.keys) - len(fit.held)))
        tests, detail = {"likelihood_ratio": found.likelihood_ratio, "wald": found.wald}, ", ".join(found.added)
        return pd.DataFrame([{"test": name, "detail": detail, **test.to_row()} for name, test in tests.items()])

    return stack_frames(ours, rows)


def compare_nested(smaller: Record, larger: Record) -> NestedComparison:
    """Test a single fit against a larger one in which it is nested.

    The Wald test uses only the larger fit's estimates. The likelihood-ratio test also needs both to be of the same
    women. Neither is made if the null hypothesis lies on the boundary of the parameter space.
    """
    assert smaller.details is not None and larger.details is not None
    small, large = _index_by_meaning(smaller), _index_by_meaning(larger)
    if smaller.details.form != larger.details.form or not small.keys() <= large.keys():
        raise InputError(
            "Neither fit is a special case of the other. The larger must have every coefficient of the smaller, with "
            "the same reference categories and settings."
        )
    # The null hypothesis: each added coefficient has the value at which the smaller fit fixes it, or else zero.
    nulls = {
        at: smaller.values[small[meaning]] if meaning in small else 0.0
        for meaning, at in large.items()
        if at not in larger.held
        and not np.isnan(larger.values[at])
        and (meaning not in small or small[meaning] in smaller.held)
    }
    if not nulls:
        raise InputError("The two fits estimate the same coefficients, so there is nothing to test.")
    assert smaller.log_likelihood is not None and larger.log_likelihood is not None
    added, gain = np.array(list(nulls)), larger.log_likelihood - smaller.log_likelihood
    names = [".".join(map(str, larger.keys[at])) for at in added]
    if not all(larger.details.has_regular_null(larger.keys[at]) for at in added):
        irregular = decline_test("a model without stayers or mass points lies on the boundary of one with them")
        return NestedComparison(names, replace(irregular, statistic=2 * gain), irregular)

    freed = list_subfits(larger)[0].coefficients.take(added)
    by_wald = replace(freed, point=freed.point - list(nulls.values())).wald_test()
    fixed = {meaning: larger.values[at] for meaning, at in large.items() if at in larger.held}
    if smaller.n != larger.n or not np.isclose(smaller.population, larger.population):
        ratio = decline_test(f"the fits are of different women ({smaller.n:,} and {larger.n:,})")
    elif not np.isclose(smaller.details.time_at_risk, larger.details.time_at_risk, rtol=1e-9):
        ratio = decline_test("the fits are of different months at risk")
    elif not all(_is_fixed(smaller, small.get(meaning), value) for meaning, value in fixed.items()):
        ratio = decline_test("the larger fit holds a coefficient fixed that the smaller does not hold at that value")
    elif gain < -1e-3:
        ratio = decline_test("the larger fit has the lower likelihood, so it is not at its maximum, or the data differ")
    else:
        block = np.ix_(added, added)
        ratio = likelihood_ratio_test(gain, larger.simple_variance[block], larger.variance[block], larger.test_df)
    return NestedComparison(names, ratio.add_flags([*smaller.shared_flags, *freed.metadata.collect_flags()]), by_wald)


def _index_by_meaning(fit: Record) -> dict[Hashable, int]:
    assert fit.details is not None
    return {fit.details.identify_coefficient(key): at for at, key in enumerate(fit.keys)}


def _is_fixed(smaller: Record, at: int | None, value: float) -> bool:
    """Tell whether the smaller fit fixes its coefficient `at` to `value`. One that it lacks is fixed at zero."""
    return value == 0 if at is None else at in smaller.held and smaller.values[at] == value


def design_aic(fit: Record) -> float:
    """Compute Lumley and Scott's (2015) design-based AIC, -2 log L + 2 trace(I V). Lower is better.

    I is the information and V the design-based covariance. The trace counts each coefficient at its design effect, so
    with no design this is Akaike's criterion. It compares only fits of the same women, and needs a regular maximum.
    """
    assert fit.log_likelihood is not None
    free = np.setdiff1d(np.arange(len(fit.keys)), fit.held)
    scale = np.sqrt(np.diag(fit.simple_variance)[free])
    srs, design = (each[np.ix_(free, free)] / scale / scale[:, None] for each in (fit.simple_variance, fit.variance))
    return -2 * fit.log_likelihood + 2 * float(np.trace(np.linalg.solve(srs, design)))
