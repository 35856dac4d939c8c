"""Comparisons of groups' life tables: a test of equal curves, and a stratified difference between two.

Each group's own Greenwood covariance collapses where a small group has no birth between two months, and a test in that
metric rejects far too often. So the test's metric comes from the pooled hazard, as under the null hypothesis.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates.combine import subtract_estimates, sum_estimates
from birthtiming.inference.estimates.covariance_blocks import joint_covariance
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.hypothesis_tests import Test, decline_test, equality_contrasts, rao_scott_wald_test
from birthtiming.inference.small_samples import MIN_EVENTS_FOR_NORMAL
from birthtiming.inference.survival.product_limit import ProductLimit
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.life_table.cohort_curve import CohortCurve
from birthtiming.models.life_table.period_curve import PeriodCurve

# The births that the smallest group must expect between two months that are compared, and after the last.
_LEAST_EXPECTED = 2.0
Pairs = Mapping[str, tuple[Subfit, Subfit]]  # By stratum: a curve, and the one to subtract from it.
_FEW_EVENTS = Flag(Reason.FEW_WOMEN, "a group expects too few women with the birth, or without it")


def compare_curves(curves: Sequence[CohortCurve | PeriodCurve], months: np.ndarray) -> Test:
    """Test whether the curves are equal at these months. The groups must not overlap.

    Months that lie too close together for the smallest group are dropped.
    """
    if len(curves) < 2:
        return decline_test("only one group has this interval")
    hazard = _pool_hazards(curves)
    exposures = [_expect_risk_set(curve.product_limit, hazard) for curve in curves]
    shares = np.array([curve.design_by_cell.kish_efficiency for curve in curves])
    months = _select_months(months, hazard, np.array(exposures) * shares[:, None])
    if not len(months):
        return decline_test("the smallest group expects too few births, or too few women without one")

    # After its last woman had the birth, a curve stays at 1.
    values = np.concatenate([np.nan_to_num(curve.cumulative_at(months), nan=1) for curve in curves])
    contrasts = equality_contrasts(len(curves), len(months))
    greenwood = [_greenwood_covariance(hazard, exposure, months) for exposure in exposures]

    def test(covariance: np.ndarray, design_df: float) -> Test:
        metric, spread = (contrasts @ each @ contrasts.T for each in (block_diag(*greenwood), covariance))
        return rao_scott_wald_test(contrasts @ values, metric, spread, design_df)

    by_weights = test(block_diag(*(matrix / share for matrix, share in zip(greenwood, shares, strict=True))), np.inf)
    designs = [curve.design for curve in curves]
    if designs[0].units is None:
        return by_weights
    if any(design.in_one_psu for design in designs):
        return replace(decline_test("a group lies in one PSU"), statistic=by_weights.statistic, df=by_weights.df)
    # The design-based covariance allows for clusters, but collapses in a small group. The larger p-value is safe.
    influences = [curve.influence(months) for curve in curves]
    by_design = test(joint_covariance(influences), min(design.test_df for design in designs))
    return replace(by_weights, p_value=float(np.fmax(by_weights.p_value, by_design.p_value)))


def _pool_hazards(curves: Sequence[CohortCurve | PeriodCurve]) -> np.ndarray:
    births, exposed = np.zeros((2, max(curve.length for curve in curves)))
    for curve in curves:
        mean_weight = curve.design_by_cell.total_weight / curve.design_by_cell.n_women
        births[: curve.length] += mean_weight * curve.product_limit.births
        exposed[: curve.length] += mean_weight * curve.product_limit.risk_set
    return ProductLimit(births, exposed).hazard


def _expect_risk_set(own: ProductLimit, hazard: np.ndarray) -> np.ndarray:
    """Compute a group's risk set by month under the null: with the pooled hazard and its own censoring."""
    surviving = np.append(1, 1 - own.cdf)
    months = np.count_nonzero(surviving[:-1] > 1e-9)
    followed = own.risk_set[:months] / surviving[:months]
    ends_in_births = surviving[months] <= 1e-9
    followed = np.append(followed, np.full(len(hazard) - months, followed[-1] if ends_in_births else 0))
    return followed * np.append(1, np.cumprod(1 - hazard)[:-1])


def _select_months(months: np.ndarray, hazard: np.ndarray, exposures: np.ndarray) -> np.ndarray:
    """Keep the months between which, and after which, every group expects enough births.

    `exposures` is (n_groups, n_months), in women of equal weight.
    """
    births, without = np.cumsum(exposures * hazard, axis=1), exposures * (1 - hazard)
    kept, before = [], np.zeros(len(exposures))
    for month in np.unique(months[months < len(hazard)]):
        if min((births[:, month] - before).min(), without[:, month].min()) >= _LEAST_EXPECTED:
            kept.append(month)
            before = births[:, month]
    return np.array(kept, dtype=np.intp)


def _greenwood_covariance(hazard: np.ndarray, exposure: np.ndarray, months: np.ndarray) -> np.ndarray:
    """Compute Greenwood's covariance of the cumulative probabilities at these months, for a given hazard."""
    upto = slice(months[-1] + 1)
    without = exposure[upto] * (1 - hazard[upto])
    summed = np.cumsum(np.divide(hazard[upto], without, out=np.zeros(len(without)), where=without > 0))[months]
    surviving = np.cumprod(1 - hazard)[months]
    return np.outer(surviving, surviving) * np.minimum.outer(summed, summed)


def weight_strata(pairs: Pairs) -> dict[str, float]:
    """Compute Mantel and Haenszel's weights, n1 n2 / (n1 + n2), scaled to sum to one.

    Unlike inverse variances, they do not depend on who gave birth.
    """
    sizes = {stratum: 1 / (1 / one.fit.n + 1 / other.fit.n) for stratum, (one, other) in pairs.items()}
    return {stratum: size / sum(sizes.values()) for stratum, size in sizes.items()}


def compare_within_strata(pairs: Pairs, months: Sequence[int]) -> Estimates:
    """Estimate the difference in cumulative probability, averaged over the months and over strata such as ages."""
    weights, means = weight_strata(pairs), []
    for side in zip(*pairs.values(), strict=True):
        curves = {name: part.coefficients.select(month=list(months)) for name, part in zip(pairs, side, strict=True)}
        means.append(sum_estimates({name: _average_over_months(curve) for name, curve in curves.items()}, weights))
    gap = subtract_estimates(means[0], means[1])
    return gap.add_flags(_FEW_EVENTS) if _find_min_expected(pairs, months) < MIN_EVENTS_FOR_NORMAL else gap


def _find_min_expected(pairs: Pairs, months: Sequence[int]) -> float:
    """Find the smallest number of women with the birth, or without it, that a group expects under the null.

    It is summed over the strata. The observed number would let through just those small groups that had many births by
    chance.
    """
    expected = np.zeros((2, 2))
    for pair in pairs.values():
        sizes = np.array([part.fit.n for part in pair])
        shares = [part.coefficients.select(month=list(months)).point.mean() for part in pair]
        pooled = np.average(shares, weights=sizes)
        expected += np.outer(sizes, [pooled, 1 - pooled])
    return float(expected.min())


def _average_over_months(curve: Estimates) -> Estimates:
    """Average a curve over its months. One stratum may have few births, if the group as a whole has enough."""
    unmarked = replace(curve, metadata=replace(curve.metadata, sparse=np.zeros(len(curve), dtype=bool)))
    return unmarked.combine(pd.DataFrame({"measure": ["mean"]}), np.full((1, len(curve)), 1 / len(curve)))
