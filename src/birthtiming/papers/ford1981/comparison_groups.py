"""The life tables of the groups that the comparisons and the claims contrast."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.life_table.cohort_curve import CohortCurve
from birthtiming.papers.ford1981.fits import fit_one_curve
from birthtiming.papers.ford1981.samples import AGE_GROUPS, ALL, FordSample, Key
from birthtiming.papers.jobs import Analysis
from birthtiming.report.exhibit import Unavailable

FIRST_UNION = "first_union"


def shorten_names(members: Sequence[str]) -> list[str]:
    """Drop the subgroup from each "subgroup/group", unless only the subgroups tell the members apart."""
    groups = [member.rpartition("/")[2] for member in members]
    return groups if len(set(groups)) == len(groups) else list(members)


def parse_member(member: str, order: int, age: str) -> tuple[str, Key]:
    """Return the subgroup of a comparison's member, and the key of its curve for this interval and age group."""
    subgroup, _, group = member.partition("/")
    return subgroup, Key(group or ALL, order, age)


class CurveSet:
    """One dataset's saved life tables. Each member of a comparison is named "subgroup" or "subgroup/group"."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.get_sample = cache(lambda name: FordSample(analysis.histories[name], analysis.fit_settings[name]))

    def get_fit(self, subgroup: str, key: Key) -> Fit | None:
        return self.analysis.fits.get(subgroup, {}).get(str(key))

    def is_fitted(self, member: str, order: int, age: str) -> bool:
        fit = self.get_fit(*parse_member(member, order, age))
        return fit is not None and fit.fitted

    def get_part(self, member: str, order: int, age: str) -> Subfit:
        """Return a member's fit with its women, as its influence function needs. The curve must have been fitted."""
        subgroup, key = parse_member(member, order, age)
        sample, fit = self.get_sample(subgroup), self.get_fit(subgroup, key)
        assert fit is not None
        return Subfit(fit, {"group": member, "age": age}, {}, sample.histories.subset(sample.select_domain(key)))

    def pool_ages(self, member: str, order: int) -> CohortCurve:
        """Compute the life table of a member's age groups together.

        In the simulated survey these are other women than those of the curve for ages "15-44".
        """
        subgroup, _ = parse_member(member, order, AGE_GROUPS[order][0])
        sample = self.get_sample(subgroup)
        domains = [sample.select_domain(parse_member(member, order, age)[1]) for age in AGE_GROUPS[order]]
        return sample.get_intervals(order).build_curve(np.any(domains, axis=0))


class LazyCurveSet(CurveSet):
    """A set of life tables in which one that was not saved is fitted on demand."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis)
        self._fit = cache(lambda subgroup, key: fit_one_curve(self.get_sample(subgroup), key))
        self._part = cache(super().get_part)  # Many variants share a curve, whose influence function is then kept.

    def get_part(self, member: str, order: int, age: str) -> Subfit:
        return self._part(member, order, age)

    def get_fit(self, subgroup: str, key: Key) -> Fit | None:
        if not self.get_sample(subgroup).can_fit(key):
            return None
        return super().get_fit(subgroup, key) or self._fit(subgroup, key)


class CurveVariants:
    """One dataset's life tables under the variants of the claims' tests.

    `get_curves(to_interview, unions)` follows the women to the interview or to the date to which the dataset is
    backdated, and starts the first interval at any union or at a formal marriage.
    """

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.has_unions = ALL in analysis.histories and analysis.histories[ALL].has_data(FIRST_UNION)
        self.get_curves = cache(self._make_curves)

    def _make_curves(self, to_interview: bool, unions: bool) -> CurveSet:
        analysis = self.analysis
        if to_interview and analysis.uncut:
            analysis = replace(analysis, histories={**analysis.histories, **analysis.uncut}, fits={})
        if unions and not self.has_unions:
            raise Unavailable("This dataset does not date informal unions.")
        if unions:
            in_unions = {name: _include_unions(each) for name, each in analysis.histories.items()}
            analysis = replace(analysis, histories=in_unions, fits={})
        return LazyCurveSet(analysis)


def _include_unions(histories: Histories) -> Histories:
    """Set `married` to the start of the first union, formal or not.

    The survey dates the end of formal marriages alone, so a union that never became one is taken to last.
    """
    began = np.fmin(histories.numbers(FIRST_UNION), histories.numbers("married"))
    married = np.where(began <= histories.numbers("interviewed"), began, np.nan)  # The survey may have been backdated.
    return replace(histories, _frame=histories.frame.assign(married=married))
