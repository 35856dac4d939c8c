"""The curves that the comparisons and the claims set side by side."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.subfits import Part
from birthtiming.models.life_table.cohort_curve import Curve
from birthtiming.papers.ford1981.fits import fit_of_curve
from birthtiming.papers.ford1981.samples import AGE_GROUPS, ALL, Key, Women
from birthtiming.papers.jobs import Analysis
from birthtiming.report.exhibit import Unavailable

FIRST_UNION = "first_union"


def short_names(members: Sequence[str]) -> list[str]:
    """The groups without their subgroups, unless only those tell them apart."""
    groups = [member.rpartition("/")[2] for member in members]
    return groups if len(set(groups)) == len(groups) else list(members)


def subgroup_and_key(member: str, order: int, age: str) -> tuple[str, Key]:
    subgroup, _, group = member.partition("/")
    return subgroup, Key(group or ALL, order, age)


class Sides:
    """A member of a comparison is named "subgroup" or "subgroup/group"."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.women = cache(lambda subgroup: Women(analysis.histories[subgroup], analysis.fit_settings[subgroup]))

    def fit_of(self, subgroup: str, key: Key) -> Fit | None:
        return self.analysis.fits.get(subgroup, {}).get(str(key))

    def is_fitted(self, member: str, order: int, age: str) -> bool:
        fit = self.fit_of(*subgroup_and_key(member, order, age))
        return fit is not None and fit.fitted

    def part(self, member: str, order: int, age: str) -> Part:
        """A curve that was fitted, beside its women."""
        subgroup, key = subgroup_and_key(member, order, age)
        women, fit = self.women(subgroup), self.fit_of(subgroup, key)
        assert fit is not None
        return Part(fit, {"group": member, "age": age}, {}, women.histories.subset(women.domain(key)))

    def of_every_age(self, member: str, order: int) -> Curve:
        """The curve of the women of all its age groups, which in the simulated survey are not those of "15-44"."""
        subgroup, _ = subgroup_and_key(member, order, AGE_GROUPS[order][0])
        women = self.women(subgroup)
        domains = [women.domain(subgroup_and_key(member, order, age)[1]) for age in AGE_GROUPS[order]]
        return women.intervals(order).curve(np.any(domains, axis=0))


class FittedAsNeeded(Sides):
    """A curve that was not saved is fitted when it is first asked for."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis)
        self._fit = cache(lambda subgroup, key: fit_of_curve(self.women(subgroup), key))
        self._part = cache(super().part)  # Many variants share a curve, whose influences are then found once.

    def part(self, member: str, order: int, age: str) -> Part:
        return self._part(member, order, age)

    def fit_of(self, subgroup: str, key: Key) -> Fit | None:
        if not self.women(subgroup).can_make(key):
            return None
        return super().fit_of(subgroup, key) or self._fit(subgroup, key)


class Readings:
    """One dataset's curves: as it is cut back or to the interview, and of formal marriages or of any union."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.has_unions = ALL in analysis.histories and analysis.histories[ALL].has(FIRST_UNION)
        self.sides = cache(self._sides)

    def _sides(self, to_interview: bool, unions: bool) -> Sides:
        analysis = self.analysis
        if to_interview and analysis.uncut:
            analysis = replace(analysis, histories={**analysis.histories, **analysis.uncut}, fits={})
        if unions and not self.has_unions:
            raise Unavailable("This dataset does not date informal unions.")
        if unions:
            in_unions = {name: _in_unions(each) for name, each in analysis.histories.items()}
            analysis = replace(analysis, histories=in_unions, fits={})
        return FittedAsNeeded(analysis)


def _in_unions(histories: Histories) -> Histories:
    """The survey dates the end of formal marriages alone, so a union that never became one is taken to last."""
    began = np.fmin(histories.numbers(FIRST_UNION), histories.numbers("married"))
    married = np.where(began <= histories.numbers("interviewed"), began, np.nan)  # The survey may have been cut back.
    return replace(histories, _frame=histories.frame.assign(married=married))
