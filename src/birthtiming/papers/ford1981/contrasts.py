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
from birthtiming.papers.claims import Finding
from birthtiming.papers.ford1981.comparison_groups import Readings, subgroup_and_key
from birthtiming.papers.ford1981.published import CURVE, population, printed_error, probabilities, read_counts
from birthtiming.papers.ford1981.samples import AGE_GROUPS, ALL, ALL_AGES, BEGAN, MARRIED, period_group
from birthtiming.report.exhibit import Unavailable
from birthtiming.report.replication.claims import Test

_ROUNDING = 0.01


class Side(NamedTuple):
    """One of the two groups of a contrast, within one age group."""

    member: str
    age: str


class Printed(NamedTuple):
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
        return [f"{ALL}/{period_group(self.years_of, *span)}" for span in self.years] or self.groups

    @property
    def strata(self) -> dict[str, list[Side]]:
        """The two sides in each age stratum. A contrast between age groups has a single stratum."""
        if self.age_groups:
            return {ALL_AGES: [Side(ALL, age) for age in self.age_groups]}
        return {age: [Side(member, age) for member in self.members] for age in self.ages or AGE_GROUPS[self.order]}


def find(readings: Readings, test: Test) -> Finding:
    """Estimate a difference in the cumulative probability of a birth, with Mantel-Haenszel weights over age groups.

    An age group is left out if either curve was not fitted, or if one has few women and another age group has enough.
    """
    contrast = Contrast(**test)
    sides = readings.sides(contrast.to_interview, contrast.unions)
    order, strata = contrast.order, contrast.strata
    subgroups = {member.partition("/")[0] for member in contrast.members}
    if lacking := sorted(subgroups - sides.analysis.histories.keys()):
        raise Unavailable(f"It needs a subgroup named '{lacking[0]}', which the config does not give this dataset.")
    pairs = {
        age: (sides.part(of.member, order, of.age), sides.part(minus.member, order, minus.age))
        for age, (of, minus) in strata.items()
        if all(sides.is_fitted(side.member, order, side.age) for side in (of, minus))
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
    return Finding(gap, remark, *printed_size(contrast, weight_strata(pairs)))


def printed_size(contrast: Contrast, weights: Mapping[str, float]) -> Printed:
    """Compute the same contrast from Ford's printed numbers, with these weights for the age groups.

    The standard error combines those of her formula with that of rounding. Both are NaN where the scan lost a curve.
    """
    if contrast.prose:
        age = contrast.ages[0] if len(contrast.ages) == 1 else ALL_AGES
        quoted = zip((1.0, -1.0), contrast.members, contrast.prose, strict=True)
        terms = [(sign, _in_the_prose(contrast, Side(member, age), value)) for sign, member, value in quoted]
    else:
        terms = [
            (sign * weight, _in_the_table(contrast, side))
            for age, weight in weights.items()
            for sign, side in zip((1, -1), contrast.strata[age], strict=True)
        ]
    variance = sum(weight**2 * (each.error**2 + _ROUNDING**2 / 12) for weight, each in terms)
    return Printed(sum(weight * each.value for weight, each in terms), variance**0.5)


def _curve(contrast: Contrast, side: Side) -> tuple[str, str, int, str]:
    """Return a side's values of CURVE. Her one table of periods stands for both ways of classifying by year."""
    subgroup, key = subgroup_and_key(side.member.replace(f"/{MARRIED}_", f"/{BEGAN}_"), contrast.order, side.age)
    return population(subgroup), key.group, key.order, key.age


@cache
def _cells_of(table: int) -> dict[tuple[object, ...], Printed]:
    """Index a printed table's probabilities and their errors by curve and month."""
    cells = probabilities(table)
    shares = cells["cumulative_probability"]
    keys = cells[[*CURVE, "month"]].itertuples(index=False, name=None)
    return dict(zip(keys, map(Printed, shares, printed_error(shares, cells)), strict=True))


def _in_the_table(contrast: Contrast, side: Side) -> Printed:
    """Average a side's printed probabilities over the months. The mean of their errors is an upper bound on its own."""
    cells, lost = _cells_of(contrast.table) if contrast.table else {}, Printed(np.nan, np.nan)
    curve = _curve(contrast, side)
    return Printed(*np.mean([cells.get((*curve, month), lost) for month in contrast.months], axis=0))


def _in_the_prose(contrast: Contrast, side: Side, value: float) -> Printed:
    """Give a probability that the prose quotes its error by her formula, at the curve's printed number of women."""
    women = read_counts()
    women = women[(women[CURVE] == list(_curve(contrast, side))).all(axis="columns")]
    return Printed(value, printed_error(pd.Series(value, women.index), women).mean())
