"""A life table's median, quintum and trimean, with delta-method standard errors.

A difference of d month codes is taken to be centred on a duration of d months.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.small_samples import MIN_WOMEN
from birthtiming.inference.survival.product_limit import Quantile, woodruff_slope

_FIVE_YEARS = 60
_QUARTILES = {0.25: 0.25, 0.5: 0.5, 0.75: 0.25}  # Each one's weight in the trimean.


@dataclass(frozen=True)
class _Measure:
    value: float
    gradient: np.ndarray  # (n_months,): the derivative in each month's cumulative probability.
    flags: tuple[Flag, ...] = ()


def summarise_curve(curve: Estimates, at_risk: np.ndarray, births: np.ndarray, first_birth: bool) -> Estimates:
    """Estimate the median and trimean in months, and the quintum: the share with a birth within five years.

    `curve` has every month from 0, and so have the women `at_risk` and the `births`. A first birth has only a median,
    in years of age.
    """
    median = _median(curve, at_risk)
    if first_birth:
        return _to_estimates(curve, "median", replace(median, value=median.value / 12, gradient=median.gradient / 12))
    fifth_year = min(_FIVE_YEARS, len(curve) - 1)
    if fifth_year < _FIVE_YEARS and curve.point[-1] < 1:
        unseen = _make_missing(curve, f"no woman is followed to month {_FIVE_YEARS}")
        quintum, trimean = _to_estimates(curve, "quintum", unseen), unseen
    else:
        quintum = replace(curve.take(np.array([fifth_year])), labels=_make_labels(curve, "quintum"))
        trimean = _trimean(curve, fifth_year, births)
    measures = [_to_estimates(curve, "median", median), quintum, _to_estimates(curve, "trimean", trimean)]
    return Estimates.stack(measures, same_survey=True)


def _make_missing(curve: Estimates, why: str) -> _Measure:
    return _Measure(np.nan, np.zeros(len(curve)), (Flag(Reason.NOT_FITTED, f"not given: {why}"),))


def _quantile(curve: Estimates, probability: float, gradient: np.ndarray) -> _Measure:
    """Estimate a quantile and its gradient in the curve, by Woodruff's method.

    The probability may itself depend on the curve, with the gradient given. Month d holds the births up to d + 1/2.
    """
    found = Quantile.from_curve(curve.point, probability)
    gap = found.weights - gradient
    error = np.sqrt(max(gap @ curve.covariance_matrix @ gap, 0))
    return _Measure(found.value + 0.5, -gap * woodruff_slope(curve.point, probability, error))


def _median(curve: Estimates, at_risk: np.ndarray) -> _Measure:
    if curve.point[-1] < 0.5:
        return _make_missing(curve, "under half of the women have the birth")
    median = _quantile(curve, 0.5, np.zeros(len(curve)))
    flags = []
    if at_risk[np.searchsorted(curve.point, 0.5 - 1e-12)] < MIN_WOMEN:
        flags.append(Flag(Reason.FEW_WOMEN, f"under {MIN_WOMEN} women are at risk at the median"))
    if not curve.confidence_interval()[0][-1] > 0.5:
        flags.append(Flag(Reason.FEW_WOMEN, "the curve ends too near a half for the median to have an upper limit"))
    return replace(median, flags=tuple(flags))


def _trimean(curve: Estimates, fifth_year: int, births: np.ndarray) -> _Measure:
    """Estimate (q1 + 2 q2 + q3) / 4, where the q are the quartiles of the births within five years."""
    quintum, gradient = curve.point[fifth_year], np.eye(len(curve))[fifth_year]
    if not quintum > 0:
        return _make_missing(curve, "no woman has the birth within five years")
    quartiles = [_quantile(curve, share * quintum, share * gradient) for share in _QUARTILES]
    weights = np.array(list(_QUARTILES.values()))
    few = births[: fifth_year + 1].sum() < MIN_WOMEN
    return _Measure(
        float(weights @ [each.value for each in quartiles]),
        weights @ [each.gradient for each in quartiles],
        (Flag(Reason.FEW_WOMEN, f"it rests on under {MIN_WOMEN} births"),) if few else (),
    )


def _make_labels(curve: Estimates, measure: str) -> pd.DataFrame:
    return pd.DataFrame({"order": [curve.labels["order"].iloc[0]], "measure": [measure]})


def _to_estimates(curve: Estimates, name: str, measure: _Measure) -> Estimates:
    found = curve.apply_jacobian(
        _make_labels(curve, name), np.array([measure.value]), measure.gradient[None], Scale.NON_NEGATIVE
    )
    return found.add_flags(*measure.flags)
