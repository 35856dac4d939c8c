"""Design-based tests of the differences that Ford's prose claims, and the standard errors of totals for Figure I."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.combine import subtract_estimates
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.life_table.postestimation import compare_at_months, estimate_entrants
from birthtiming.papers.ford1981.comparison_groups import CurveSet, shorten_names
from birthtiming.papers.ford1981.samples import AGE_GROUPS, ALL, ALL_AGES, ORDERS, PERIOD_AGE_GROUPS, list_months
from birthtiming.papers.jobs import Analysis, Frames

# The prose's measures: a conception before marriage, a birth in its first year, and close spacing.
_PREMARITAL_MONTH, _FIRST_YEAR, _CLOSE_MONTH = 7, 12, 18
_FIRST_YEAR_COMPARISONS = ("age", "origin", "religion", "period")  # Those that she makes at month 12 of interval 1.


@dataclass(frozen=True)
class Comparison:
    """The labels of one test. The names of the fields are columns of the frame `differences`."""

    comparison: str
    groups: str
    order: int
    age: str


def run(analysis: Analysis) -> Frames:
    """Test each comparison, and estimate the number of women behind each curve."""
    curves = CurveSet(analysis)
    rows = [
        asdict(about) | found
        for about, parts in _list_comparisons(curves, analysis.settings["orders"])
        if (found := _test_difference(parts, about))
    ]
    return {"differences": pd.DataFrame(rows), "totals": pd.DataFrame(_estimate_totals(curves))}


def _list_comparisons(curves: CurveSet, orders: Sequence[int]) -> Iterator[tuple[Comparison, list[Subfit]]]:
    """Yield the comparisons whose curves were all fitted: between age groups, then the config's within each."""
    for order in orders:
        ages = AGE_GROUPS[order]
        if all(curves.is_fitted(ALL, order, age) for age in ages):
            about = Comparison("age", " against ".join(ages), order, "each")
            yield about, [curves.get_part(ALL, order, age) for age in ages]
    for (name, members), order in product(curves.analysis.settings["comparisons"].items(), orders):
        for age in dict.fromkeys((ALL_AGES, *AGE_GROUPS[order], *PERIOD_AGE_GROUPS[order])):
            if all(curves.is_fitted(member, order, age) for member in members):
                about = Comparison(name, " against ".join(shorten_names(members)), order, age)
                yield about, [curves.get_part(member, order, age) for member in members]


def _choose_month(about: Comparison) -> int:
    """Choose the month at which Ford's prose makes this comparison."""
    if about.order > 1:
        return _CLOSE_MONTH
    return _FIRST_YEAR if about.comparison in _FIRST_YEAR_COMPARISONS else _PREMARITAL_MONTH


def _test_difference(parts: Sequence[Subfit], about: Comparison) -> dict[str, Any] | None:
    """Test equality at the prose's month, and over the printed months. None if a curve ends before the former."""
    month = _choose_month(about)
    shares = [part.coefficients.select(month=month) for part in parts]
    if any(share.values.isna().any() for share in shares):
        return None
    gap = subtract_estimates(shares[0], minus=shares[-1])
    return {
        "women": sum(part.fit.n for part in parts),
        "month": month,
        "first_minus_last": gap.point.item(),
        "std_error": gap.std_errors.item(),
        "p_month": compare_at_months([parts[0], parts[-1]], np.array([month])).p_value,
    } | asdict(compare_at_months(parts, list_months(about.order)))


def _estimate_totals(curves: CurveSet) -> Iterator[dict[str, Any]]:
    """Yield each curve's weighted number of women, with its relative standard error in percent. It needs PSUs."""
    subgroups = [name for name, histories in curves.analysis.histories.items() if histories.has_data("psu")]
    for subgroup, order in product(subgroups, ORDERS):
        for age in (ALL_AGES, *AGE_GROUPS[order]):
            if curves.is_fitted(subgroup, order, age):
                total = estimate_entrants(curves.get_part(subgroup, order, age))
                women, error = total.point.item(), total.std_errors.item()
                about = {"subgroup": subgroup, "order": order, "age": age}
                yield about | {"thousands": women / 1000, "ours": 100 * error / women}
