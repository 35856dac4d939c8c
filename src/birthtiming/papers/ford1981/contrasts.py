"""A claim's contrast of two groups within Ford's age groups, from our curves and from hers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.flags import Reason
from birthtiming.models.life_table.compare_curves import difference_within, stratum_weights
from birthtiming.papers.claims import Finding
from birthtiming.papers.ford1981.comparison_groups import Readings, subgroup_and_key
from birthtiming.papers.ford1981.published import CURVE, population, printed_error, probabilities, read_counts
from birthtiming.papers.ford1981.samples import AGE_GROUPS, ALL, ALL_AGES, BEGAN, MARRIED, period_group
from birthtiming.report.exhibit import Unavailable
from birthtiming.report.replication.claims import Test

_ROUNDING = 0.01


class Side(NamedTuple):
    member: str
    age: str


class Printed(NamedTuple):
    value: float
    error: float


@dataclass(frozen=True)
class Contrast:
    """A `test` of conclusions.yaml."""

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
        return [f"{ALL}/{period_group(self.years_of, *span)}" for span in self.years] or self.groups

    @property
    def strata(self) -> dict[str, list[Side]]:
        if self.age_groups:
            return {ALL_AGES: [Side(ALL, age) for age in self.age_groups]}
        return {age: [Side(member, age) for member in self.members] for age in self.ages or AGE_GROUPS[self.order]}


def find(readings: Readings, test: Test) -> Finding:
    contrast = Contrast(**test)
    sides, strata = readings.sides(contrast.to_interview, contrast.unions), contrast.strata
    subgroups = {member.partition("/")[0] for member in contrast.members}
    if lacking := sorted(subgroups - sides.analysis.histories.keys()):
        raise Unavailable(f"It needs a subgroup named '{lacking[0]}', which the config does not give this dataset.")
    pairs = {
        age: (sides.part(of.member, contrast.order, of.age), sides.part(minus.member, contrast.order, minus.age))
        for age, (of, minus) in strata.items()
        if all(sides.is_fitted(side.member, contrast.order, side.age) for side in (of, minus))
    }
    if not pairs:
        raise Unavailable("This dataset lacks the column that tells these women apart, or has none of them.")
    large = {age: pair for age, pair in pairs.items() if not any(Reason.FEW_WOMEN in part.fit.reasons for part in pair)}
    pairs = large or pairs  # If all are small, their flags will say so.
    gap = difference_within(pairs, contrast.months)
    if np.isnan(gap.point).any():
        raise Unavailable("A group's women were not followed for so long.")
    of, minus = (sum(part.fit.n for part in side) for side in zip(*pairs.values(), strict=True))
    remark = f"It compares {of:,} women with {minus:,}."
    if small := [age for age in strata if age not in pairs]:
        remark += f" Ages {' and '.join(small)} have too few, and are left out."
    return Finding(gap, remark, *printed_size(contrast, stratum_weights(pairs)))


def printed_size(contrast: Contrast, weights: Mapping[str, float]) -> Printed:
    """Her differences, with these weights for the age groups. Missing where the scan lost a curve."""
    if contrast.prose:
        age = contrast.ages[0] if len(contrast.ages) == 1 else ALL_AGES
        sides = [Side(member, age) for member in contrast.members]
        terms = [
            (sign, _in_the_prose(contrast, side, value))
            for sign, side, value in zip((1.0, -1.0), sides, contrast.prose, strict=True)
        ]
    else:
        terms = [
            (sign * weight, _in_the_table(contrast, side))
            for age, weight in weights.items()
            for sign, side in zip((1, -1), contrast.strata[age], strict=True)
        ]
    variance = sum(weight**2 * (each.error**2 + _ROUNDING**2 / 12) for weight, each in terms)
    return Printed(sum(weight * each.value for weight, each in terms), variance**0.5)


def _curve(contrast: Contrast, side: Side) -> tuple[str, str, int, str]:
    """Its values of CURVE. She has one table of years, which stands for both ways of counting them."""
    subgroup, key = subgroup_and_key(side.member.replace(f"/{MARRIED}_", f"/{BEGAN}_"), contrast.order, side.age)
    return population(subgroup), key.group, key.order, key.age


@cache
def _cells_of(table: int) -> dict[tuple[object, ...], Printed]:
    """By curve and month."""
    cells = probabilities(table)
    shares = cells["cumulative_probability"]
    keys = cells[[*CURVE, "month"]].itertuples(index=False, name=None)
    return dict(zip(keys, map(Printed, shares, printed_error(shares, cells)), strict=True))


def _in_the_table(contrast: Contrast, side: Side) -> Printed:
    """Over several months the error is the mean of theirs, which is the most that it could be."""
    cells, lost = _cells_of(contrast.table) if contrast.table else {}, Printed(np.nan, np.nan)
    return Printed(*np.mean([cells.get((*_curve(contrast, side), month), lost) for month in contrast.months], axis=0))


def _in_the_prose(contrast: Contrast, side: Side, value: float) -> Printed:
    women = read_counts()
    women = women[(women[CURVE] == list(_curve(contrast, side))).all(axis="columns")]
    return Printed(value, printed_error(pd.Series(value, women.index), women).mean())
