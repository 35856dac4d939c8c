"""Comparing two fits of which one is a special case of the other."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.inference.hypothesis_tests import Test, declined, likelihood_ratio
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import Part, parts_of, stacked_frames

_NO_LIKELIHOOD = ("life_table", "rates", "indicators")


@dataclass(frozen=True)
class Comparison:
    added: list[str]  # The coefficients that the larger fit frees.
    ratio: Test
    wald: Test


def comparison_table(one: Record, other: Record) -> pd.DataFrame:
    """Either may be the larger."""
    if not isinstance(other, Record) or other.model != one.model or one.model in _NO_LIKELIHOOD:
        raise InputError("Only two fits of one model that has a likelihood can be compared.")
    ours, theirs = parts_of(one), parts_of(other)
    partners = {str((part.group, part.within)): part for part in theirs}
    if list(partners) != [str((part.group, part.within)) for part in ours]:
        raise InputError("The two fits have different groups or parts. Fit both in the same way.")

    def rows(part: Part) -> pd.DataFrame:
        pair = sorted(
            (part.fit, partners[str((part.group, part.within))].fit), key=lambda fit: len(fit.keys) - len(fit.held)
        )
        found = compare(*pair)
        tests = {"likelihood_ratio": found.ratio, "wald": found.wald}
        return pd.DataFrame(
            [{"test": name, "detail": ", ".join(found.added), **test.as_row()} for name, test in tests.items()]
        )

    return stacked_frames(ours, rows)


def compare(smaller: Record, larger: Record) -> Comparison:
    """Wald's test needs only the larger fit. The likelihood ratio needs the same women, and the smaller inside it."""
    assert smaller.details is not None and larger.details is not None
    small, large = _by_meaning(smaller), _by_meaning(larger)
    if smaller.details.form != larger.details.form or not small.keys() <= large.keys():
        raise InputError(
            "Neither fit is a special case of the other. The larger must have every coefficient of the smaller, with "
            "the same reference categories and settings."
        )
    # The smaller fit holds each of these at its own value, or else at zero.
    nulls = {
        at: smaller.values[small[meaning]] if meaning in small else 0.0
        for meaning, at in large.items()
        if at not in larger.held and (meaning not in small or small[meaning] in smaller.held)
    }
    if not nulls:
        raise InputError("The two fits estimate the same coefficients, so there is nothing to test.")
    added = np.array(list(nulls))
    names = [".".join(map(str, larger.keys[at])) for at in added]
    if not all(larger.details.has_regular_null(larger.keys[at]) for at in added):
        irregular = declined("a model without stayers or mass points lies on the edge of one with them")
        return Comparison(names, replace(irregular, statistic=2 * _gain(smaller, larger)), irregular)

    freed = parts_of(larger)[0].coefficients.take(added)
    by_wald = replace(freed, point=freed.point - list(nulls.values())).wald()
    if smaller.n != larger.n or not np.isclose(smaller.population, larger.population):
        ratio = declined(f"the fits are of different women ({smaller.n:,} and {larger.n:,})")
    elif not all(
        _holds_too(smaller, small.get(meaning), larger.values[at]) for meaning, at in large.items() if at in larger.held
    ):
        ratio = declined("the larger fit holds a coefficient that the smaller does not hold at that value")
    elif _gain(smaller, larger) < -1e-3:
        ratio = declined("the larger fit has the lower likelihood, so one is not at its maximum, or its data differ")
    else:
        block = np.ix_(added, added)
        ratio = likelihood_ratio(
            _gain(smaller, larger), larger.simple_variance[block], larger.variance[block], larger.test_df
        )
    return Comparison(names, ratio.under([*smaller.shared_flags, *freed.traits.all_flags()]), by_wald)


def _by_meaning(fit: Record) -> dict[Hashable, int]:
    assert fit.details is not None
    return {fit.details.meaning(key): at for at, key in enumerate(fit.keys)}


def _holds_too(smaller: Record, at: int | None, value: float) -> bool:
    return value == 0 if at is None else at in smaller.held and smaller.values[at] == value


def _gain(smaller: Record, larger: Record) -> float:
    assert smaller.log_likelihood is not None and larger.log_likelihood is not None
    return larger.log_likelihood - smaller.log_likelihood


# An information criterion that holds under a survey's design.


def design_aic(fit: Record) -> float:
    """Lumley and Scott's (2015): -2 log L + 2 trace(I V), with I the information and V the design's covariance.

    The trace counts each coefficient at its design effect, so with no design this is Akaike's. Lower is better. It
    compares only fits of the same women, and needs a regular maximum.
    """
    assert fit.log_likelihood is not None
    free = np.setdiff1d(np.arange(len(fit.keys)), fit.held)
    errors = np.sqrt(np.diag(fit.simple_variance)[free])
    simple, design = (
        each[np.ix_(free, free)] / errors / errors[:, None] for each in (fit.simple_variance, fit.variance)
    )
    return -2 * fit.log_likelihood + 2 * float(np.trace(np.linalg.solve(simple, design)))
