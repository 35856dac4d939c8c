"""The difference between two groups' curves within strata, such as age groups."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates.combine import difference, weighted_sum
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.small_samples import ENOUGH_FOR_A_NORMAL_CURVE
from birthtiming.models.base.subfits import Part

Pairs = Mapping[str, tuple[Part, Part]]  # By stratum: a curve, and the one to subtract from it.
_FEW_EVENTS = Flag(Reason.FEW_WOMEN, "a group expects too few women with the birth, or without it")


def stratum_weights(pairs: Pairs) -> dict[str, float]:
    """Mantel and Haenszel's, n1 n2 / (n1 + n2). Unlike inverse variances, they do not depend on who gave birth."""
    sizes = {stratum: 1 / (1 / one.fit.n + 1 / other.fit.n) for stratum, (one, other) in pairs.items()}
    return {stratum: size / sum(sizes.values()) for stratum, size in sizes.items()}


def difference_within(pairs: Pairs, months: Sequence[int]) -> Estimates:
    """One value: the difference in cumulative probability, averaged over the months and the strata."""
    weights, means = stratum_weights(pairs), []
    for side in zip(*pairs.values(), strict=True):
        curves = {name: part.coefficients.select(month=list(months)) for name, part in zip(pairs, side, strict=True)}
        means.append(weighted_sum({name: _mean(curve) for name, curve in curves.items()}, weights))
    of, minus = means
    gap = difference(of, minus)
    return gap.flagged(_FEW_EVENTS) if _fewest_expected(pairs, months) < ENOUGH_FOR_A_NORMAL_CURVE else gap


def _fewest_expected(pairs: Pairs, months: Sequence[int]) -> float:
    """The women with the birth, or without it, whom a group would have over all strata if the groups were alike.

    Its own number would let through just those small groups that had many births by chance.
    """
    expected = np.zeros((2, 2))
    for pair in pairs.values():
        sizes = np.array([part.fit.n for part in pair])
        shares = [part.coefficients.select(month=list(months)).point.mean() for part in pair]
        pooled = np.average(shares, weights=sizes)
        expected += np.outer(sizes, [pooled, 1 - pooled])
    return float(expected.min())


def _mean(curve: Estimates) -> Estimates:
    """Over its months. One stratum may have few births, if the group as a whole has enough."""
    unmarked = replace(curve, traits=replace(curve.traits, sparse=np.zeros(len(curve), dtype=bool)))
    return unmarked.combined(pd.DataFrame({"measure": ["mean"]}), np.full((1, len(curve)), 1 / len(curve)))
