"""Design-based tests of the differences that the prose claims, and the errors of totals for Figure I."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from birthtiming.inference.chi_square import equality_contrasts, wald, weighted_distance
from birthtiming.inference.design import Influence, joint_covariance
from birthtiming.papers.ford1981.layout import (
    AGE_GROUPS,
    ALL,
    ALL_AGES,
    ORDERS,
    PERIOD_AGE_GROUPS,
    printed_months,
)
from birthtiming.papers.ford1981.sides import Side, Sides
from birthtiming.papers.jobs import Analysis, Frames


def run(analysis: Analysis) -> Frames:
    sides = Sides(analysis)
    rows = []
    for order in analysis.settings["orders"]:
        first_month = 7 if order == 1 else 18  # The prose's measures: premarital conception, and close spacing.
        ages = [sides.find(ALL, order, age) for age in AGE_GROUPS[order]]
        compared = [("age", " against ".join(AGE_GROUPS[order]), "each", ages)]
        for name, members in sides.comparisons():
            for age in dict.fromkeys((ALL_AGES, *AGE_GROUPS[order], *PERIOD_AGE_GROUPS[order])):
                groups = " against ".join(member.rpartition("/")[2] for member in members)
                compared.append((name, groups, age, [sides.find(member, order, age) for member in members]))
        for name, groups, age, found in compared:
            present = [side for side in found if side]
            if len(present) == len(found):
                about = {"comparison": name, "groups": groups, "order": order, "age": age}
                rows += [about | test for test in _compare(sides, present, first_month)]
    frame = pd.DataFrame(rows)
    ordered = (
        frame.sort_values("comparison", kind="stable", key=lambda names: pd.factorize(names)[0]) if rows else frame
    )
    return {"differences": ordered, "totals": pd.DataFrame(_totals(sides))}


def _compare(sides: Sides, found: Sequence[Side], month: int) -> Iterator[dict[str, Any]]:
    months = printed_months(found[0].key.order)
    months = months[np.isfinite([side.values(months) for side in found]).all(axis=0)]
    if month not in months:
        return
    curves = [sides.curve(side) for side in found]
    values = np.concatenate([side.values(months) for side in found])
    simple = block_diag(*(curve.greenwood(months) for curve in curves))
    covariance = joint_covariance([curve.influence(months) for curve in curves]) if found[0].fit.design_df else simple
    df = min(side.fit.test_df for side in found)
    contrasts = equality_contrasts(len(found), len(months))
    whole = weighted_distance(
        contrasts @ values, contrasts @ simple @ contrasts.T, contrasts @ covariance @ contrasts.T, df
    )
    ends = -contrasts[len(contrasts) - len(months) + list(months).index(month)][None]
    variance = ends @ covariance @ ends.T
    yield {
        "women": sum(side.fit.n for side in found),
        "month": month,
        "first_minus_last": float((ends @ values)[0]),
        "std_error": float(np.sqrt(max(variance[0, 0], 0))),
        "p_month": wald(ends @ values, variance, df).p_value,
    } | asdict(whole)


def _totals(sides: Sides) -> Iterator[dict[str, Any]]:
    for subgroup, histories in sides.analysis.histories.items():
        if histories.has("psu"):
            for order in ORDERS:
                for age in (ALL_AGES, *AGE_GROUPS[order]):
                    if side := sides.find(subgroup, order, age):
                        design = sides.curve(side).design
                        shares = Influence(design, np.full((side.fit.n, 1), 1 / side.fit.n))
                        about = {
                            "subgroup": subgroup,
                            "order": order,
                            "age": age,
                            "thousands": design.population / 1000,
                        }
                        yield about | {"ours": 100 * float(np.sqrt(shares.covariance()[0, 0]))}
