"""A claim's contrast of two groups within Ford's age groups, from our curves and from hers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from birthtiming.flags import Reason
from birthtiming.models.life_table.strata import difference_within, stratum_weights
from birthtiming.papers.claims import Finding
from birthtiming.papers.ford1981.cells import population
from birthtiming.papers.ford1981.layout import AGE_GROUPS, ALL
from birthtiming.papers.ford1981.printed import CURVE, probabilities
from birthtiming.papers.ford1981.sides import Sides, subgroup_and_key
from birthtiming.report.exhibit import Unavailable


@dataclass(frozen=True)
class Side:
    member: str
    age: str


@dataclass(frozen=True)
class Contrast:
    """A `test` of conclusions.yaml."""

    order: int
    months: list[int]
    of: str = ALL
    minus: str = ALL
    ages: Sequence[str] = ()
    of_age: str = ""  # With the next, where the age groups themselves are compared.
    minus_age: str = ""
    table: int | None = None

    @property
    def strata(self) -> dict[str, tuple[Side, Side]]:
        if self.of_age:
            return {"all": (Side(self.of, self.of_age), Side(self.minus, self.minus_age))}
        return {age: (Side(self.of, age), Side(self.minus, age)) for age in self.ages or AGE_GROUPS[self.order]}


def find(sides: Sides, test: Mapping[str, Any]) -> Finding:
    contrast = Contrast(**test)
    strata = contrast.strata
    pairs = {
        age: (sides.part(of.member, contrast.order, of.age), sides.part(minus.member, contrast.order, minus.age))
        for age, (of, minus) in strata.items()
        if all(sides.is_fitted(side.member, contrast.order, side.age) for side in (of, minus))
    }
    if not pairs:
        raise Unavailable("This dataset cannot tell these women apart, or has none of them.")
    large = {age: pair for age, pair in pairs.items() if not any(Reason.FEW_WOMEN in part.fit.reasons for part in pair)}
    pairs = large or pairs  # If all are small, their flags will say so.
    gap = difference_within(pairs, contrast.months)
    if np.isnan(gap.point).any():
        raise Unavailable("A group's women were not followed for so long.")
    of, minus = (sum(part.fit.n for part in side) for side in zip(*pairs.values(), strict=True))
    remark = f"It compares {of:,} women with {minus:,}."
    if small := [age for age in strata if age not in pairs]:
        remark += f" Ages {' and '.join(small)} have too few, and are left out."
    size = sum(
        weight * (_printed(contrast, strata[age][0]) - _printed(contrast, strata[age][1]))
        for age, weight in stratum_weights(pairs).items()
    )
    return Finding(gap, remark, size)


def _printed(contrast: Contrast, side: Side) -> float:
    """Her probability, averaged over the months. Missing where the scan lost one."""
    if contrast.table is None:
        return np.nan
    subgroup, key = subgroup_and_key(side.member, contrast.order, side.age)
    cells = probabilities(contrast.table)
    of_the_curve = (cells[CURVE] == [population(subgroup), key.group, key.order, key.age]).all(axis="columns")
    curve = cells[of_the_curve].set_index("month")["cumulative_probability"]
    return float(curve.reindex(contrast.months).mean(skipna=False))
