"""The contrast behind each of Ford's claims: a difference between two groups, stratified by her age groups.

It is computed from our life tables, and from her printed ones for the size that she found.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.flags import Reason
from birthtiming.models.life_table.compare_curves import compare_within_strata, weight_strata
from birthtiming.papers.claims import ClaimEstimate
from birthtiming.papers.ford1981.comparison_groups import CurveVariants, parse_member
from birthtiming.papers.ford1981.published import (
    CURVE,
    printed_std_error,
    read_counts,
    read_probabilities,
    to_population,
)
from birthtiming.papers.ford1981.samples import AGE_GROUPS, ALL, ALL_AGES, BEGAN, MARRIED, name_period
from birthtiming.report.exhibit import Unavailable
from birthtiming.report.replication.claims import Test

_ROUNDING = 0.01


class Side(NamedTuple):
    """One of the two groups of a contrast, within one age group."""

    member: str
    age: str


class PrintedValue(NamedTuple):
    """A printed probability, or a contrast of several, with its standard error."""

    value: float
    error: float


@dataclass(frozen=True)
class Contrast:
    """One `test` of conclusions.yaml, whose header explains the fields."""

    order: int
    months: list[int]
    groups: Sequence[str] = (ALL, ALL)
    age_groups: Sequence[str] = ()
    years: Sequence[Sequence[int]] = ()
    years_of: str = MARRIED
    ages: Sequence[str] = ()
    to_interview: bool = False
    unions: bool = False
    table: int | None = None
    prose: Sequence[float] = ()

    @property
    def members(self) -> Sequence[str]:
        """The two sets of women that are compared, each as "subgroup" or "subgroup/group"."""
        return [f"{ALL}/{name_period(self.years_of, *span)}" for span in self.years] or self.groups

    @property
    def strata(self) -> dict[str, list[Side]]:
        """The two sides in each age stratum. A contrast between age groups has a single stratum."""
        if self.age_groups:
            return {ALL_AGES: [Side(ALL, age) for age in self.age_groups]}
        return {age: [Side(member, age) for member in self.members] for age in self.ages or AGE_GROUPS[self.order]}


def estimate_contrast(variants: CurveVariants, test: Test) -> ClaimEstimate:
    """Estimate a difference in the cumulative probability of a birth, with Mantel-Haenszel weights over age groups.

    An age group is left out if either curve was not fitted, or if one has few women and another age group has enough.
    """
    contrast = Contrast(**test)
    curves = variants.get_curves(contrast.to_interview, contrast.unions)
    order, strata = contrast.order, contrast.strata
    subgroups = {member.partition("/")[0] for member in contrast.members}
    if lacking := sorted(subgroups - curves.analysis.histories.keys()):
        raise Unavailable(f"It needs a subgroup named '{lacking[0]}', which the config does not give this dataset.")
    pairs = {
        age: (curves.get_part(of.member, order, of.age), curves.get_part(minus.member, order, minus.age))
        for age, (of, minus) in strata.items()
        if all(curves.is_fitted(side.member, order, side.age) for side in (of, minus))
    }
    if not pairs:
        raise Unavailable("This dataset lacks the column that tells these women apart, or has none of them.")
    large = {age: pair for age, pair in pairs.items() if not any(Reason.FEW_WOMEN in part.fit.reasons for part in pair)}
    pairs = large or pairs  # If all are small, their flags will say so.
    gap = compare_within_strata(pairs, contrast.months)
    if np.isnan(gap.point).any():
        raise Unavailable("A group's women were not followed for so long.")
    of, minus = (sum(part.fit.n for part in side) for side in zip(*pairs.values(), strict=True))
    remark = f"It compares {of:,} women with {minus:,}."
    if small := [age for age in strata if age not in pairs]:
        remark += f" Ages {' and '.join(small)} have too few, and are left out."
    return ClaimEstimate(gap, remark, *compute_printed_size(contrast, weight_strata(pairs)))


def compute_printed_size(contrast: Contrast, weights: Mapping[str, float]) -> PrintedValue:
    """Compute the same contrast from Ford's printed numbers, with these weights for the age groups.

    The standard error combines those of her formula with that of rounding. Both are NaN where the scan lost a curve.
    """
    if contrast.prose:
        age = contrast.ages[0] if len(contrast.ages) == 1 else ALL_AGES
        quoted = zip((1.0, -1.0), contrast.members, contrast.prose, strict=True)
        terms = [(sign, _read_from_prose(contrast, Side(member, age), value)) for sign, member, value in quoted]
    else:
        terms = [
            (sign * weight, _read_from_table(contrast, side))
            for age, weight in weights.items()
            for sign, side in zip((1, -1), contrast.strata[age], strict=True)
        ]
    variance = sum(weight**2 * (each.error**2 + _ROUNDING**2 / 12) for weight, each in terms)
    return PrintedValue(sum(weight * each.value for weight, each in terms), variance**0.5)


def _identify_curve(contrast: Contrast, side: Side) -> tuple[str, str, int, str]:
    """Return a side's values of CURVE. Her one table of periods stands for both ways of classifying by year."""
    subgroup, key = parse_member(side.member.replace(f"/{MARRIED}_", f"/{BEGAN}_"), contrast.order, side.age)
    return to_population(subgroup), key.group, key.order, key.age


@cache
def _index_table(table: int) -> dict[tuple[object, ...], PrintedValue]:
    """Index a printed table's probabilities and their errors by curve and month."""
    cells = read_probabilities(table)
    shares = cells["cumulative_probability"]
    keys = cells[[*CURVE, "month"]].itertuples(index=False, name=None)
    return dict(zip(keys, map(PrintedValue, shares, printed_std_error(shares, cells)), strict=True))


def _read_from_table(contrast: Contrast, side: Side) -> PrintedValue:
    """Average a side's printed probabilities over the months. Their mean error bounds the error of that average."""
    cells, lost = _index_table(contrast.table) if contrast.table else {}, PrintedValue(np.nan, np.nan)
    curve = _identify_curve(contrast, side)
    return PrintedValue(*np.mean([cells.get((*curve, month), lost) for month in contrast.months], axis=0))


def _read_from_prose(contrast: Contrast, side: Side, value: float) -> PrintedValue:
    """Give a probability that the prose quotes its error by her formula, at the curve's printed number of women."""
    women = read_counts()
    women = women[(women[CURVE] == list(_identify_curve(contrast, side))).all(axis="columns")]
    return PrintedValue(value, printed_std_error(pd.Series(value, women.index), women).mean())
