"""Direct standardisation of life tables by age at the start of the interval."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError, NotEstimable
from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates.covariance_blocks import CovarianceBlock
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.metadata import Metadata
from birthtiming.inference.small_samples import MIN_WOMEN
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.subfits import Subfit, stack_estimates
from birthtiming.models.life_table.cohort_curve import LONGEST_INTERVAL, CohortCurve
from birthtiming.models.life_table.postestimation import choose_months, group_by_order, rebuild_cohort_curve
from birthtiming.models.life_table.predict import to_proportions
from birthtiming.models.life_table.saved_state import LifeTableDetails

AgeGroups = Mapping[str, tuple[float, float]]  # The lowest and the highest completed age of each.


@dataclass(frozen=True)
class CurvesByAge:
    """One group's life tables and weighted totals, by age at the start of the interval."""

    curves: Estimates  # By `age` and `month`; missing for an age group with no woman.
    totals: Estimates  # By `age`: the sum of their weights.
    women: np.ndarray

    @classmethod
    def from_curve(cls, whole: CohortCurve, ages: AgeGroups, months: np.ndarray) -> "CurvesByAge":
        """Split the women of a life table into these age groups."""
        age, design = whole.intervals.age_at_start, whole.design
        members = {name: whole.sample.keep & (age >= low) & (age <= high) for name, (low, high) in ages.items()}
        curves = {name: _estimate_domain(whole, women, months) for name, women in members.items()}
        inside = {name: women[design.rows] for name, women in members.items()}
        sizes = np.array([np.count_nonzero(each) for each in inside.values()])
        return cls(
            Estimates.stack(curves, "age", same_survey=True), Estimates.from_totals(design, inside, "age"), sizes
        )

    def standardise_to(self, standard: Sequence["CurvesByAge"]) -> Estimates:
        """Average this group's curves over the pooled age distribution of the `standard` groups, by `month`."""
        months, ages = self.curves.labels["month"].unique(), len(self.totals)

        def average(values: np.ndarray) -> np.ndarray:
            curves, totals = np.split(values, [len(self.curves)])
            weight = totals.reshape(-1, ages).sum(axis=0)
            return weight @ curves.reshape(ages, -1) / weight.sum()

        joined = Estimates.stack([self.curves, *(each.totals for each in standard)], same_survey=True)
        result = joined.delta_method(average, pd.DataFrame({"month": months}))
        if self.women.min() < MIN_WOMEN:
            result = result.add_flags(Flag(Reason.FEW_WOMEN, f"an age group has under {MIN_WOMEN} women"))
        unseen = Flag(Reason.FEW_WOMEN, "in an age group, no woman was followed for so long")
        flags = [[unseen] if np.isnan(value) else [] for value in result.point]
        result = replace(result, metadata=result.metadata.add_row_flags(flags))
        women = int(self.women.sum())
        result = to_proportions(result, women, np.full(len(months), women), result.std_errors**2)
        return replace(result, metadata=replace(result.metadata, has_error=result.std_errors > 0))


def _estimate_domain(whole: CohortCurve, women: np.ndarray, months: np.ndarray) -> Estimates:
    """Estimate the curve of the women in a domain. It is missing if there are none."""
    labels = pd.DataFrame({"month": months})
    try:
        curve = whole.intervals.build_curve(women)
    except NotEstimable:
        nothing = InfluenceFunction(
            whole.design, np.zeros((1, len(months))), np.zeros(whole.design.n_women, dtype=np.intp)
        )
        return Estimates.from_influence(labels, np.full(len(months), np.nan), nothing)
    influence = curve.influence(months)
    source = CovarianceBlock(
        influence.covariance(), curve.product_limit.greenwood_covariance(months), lambda: influence
    )
    return Estimates.from_block(
        labels, curve.cumulative_at(months), source, Metadata.from_scalars(len(months), curve.design.test_df)
    )


def standardise(parts: Sequence[Subfit], ages: Any, months: Any) -> Estimates:
    """Standardise each group's curve to the age distribution of all the groups, for each birth order."""
    if not parts[0].group:
        raise InputError("To standardise, fit the life table by groups (--by): the standard is their ages together.")
    if not LifeTableDetails.from_fit(parts[0].fit).follows_cohorts:
        raise InputError("A life table of a period, or of the first birth by age, cannot be standardised.")
    starts = None if ages is None else sorted(set(arguments.check_integers("ages", ages, 6, 120)))
    asked = None if months is None else np.unique(arguments.check_integers("months", months, 0, LONGEST_INTERVAL))
    found: dict[Subfit, Estimates] = {}
    for order, alike in group_by_order(parts).items():
        curves = [rebuild_cohort_curve(part.fit, part.histories) for part in alike]
        groups = _make_age_groups(starts or _find_terciles(curves), curves)
        at = choose_months([part.fit for part in alike]) if asked is None else asked
        by_age = [CurvesByAge.from_curve(curve, groups, at) for curve in curves]
        for part, own in zip(alike, by_age, strict=True):
            found[part] = own.standardise_to(by_age).add_flags(*part.fit.flags).add_labels(order=order)
    return stack_estimates(parts, found.__getitem__)


def _pool_starting_ages(curves: Sequence[CohortCurve]) -> np.ndarray:
    return np.concatenate([curve.intervals.age_at_start[curve.design.rows] for curve in curves])


def _find_terciles(curves: Sequence[CohortCurve]) -> list[int]:
    return np.unique(np.quantile(_pool_starting_ages(curves), [1 / 3, 2 / 3], method="lower") + 1).astype(int).tolist()


def _make_age_groups(starts: Sequence[int], curves: Sequence[CohortCurve]) -> AgeGroups:
    """Make the age groups that begin at these ages, leaving out any in which nobody began the interval."""
    ages, edges = _pool_starting_ages(curves), [0, *starts, 121]
    spans = [(low, following - 1) for low, following in pairwise(edges)]
    return {f"{low}-{high}": (low, high) for low, high in spans if ((ages >= low) & (ages <= high)).any()}
