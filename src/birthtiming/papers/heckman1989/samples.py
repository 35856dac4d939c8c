"""The women behind each of a cohort's fits."""

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.models.base.subfits import Part
from birthtiming.models.birth_process.diagnostics.cohort_stability import Cohorts, comparable
from birthtiming.papers.heckman1989.fit_names import BASELINE, FitName, FittedTo
from birthtiming.papers.jobs import Analysis, drawn_for, mask_of


def women_fitted(name: FitName, cohort: Histories) -> Histories:
    women = _drawn(name, cohort)
    return women.subset(np.arange(len(women)) % 2 == 0) if name.fitted_to is FittedTo.HALF else women


def women_tested(name: FitName, cohort: Histories) -> Histories:
    """Those fitted, or else the half that was held out."""
    women = _drawn(name, cohort)
    return women.subset(np.arange(len(women)) % 2 == 1) if name.fitted_to is FittedTo.HALF else women


def _drawn(name: FitName, cohort: Histories) -> Histories:
    """All of a real survey's cohort, and one draw of the simulated survey's."""
    draws = drawn_for(cohort)
    if not draws:
        return cohort
    specification = name.specification if name.fitted_to is FittedTo.OWN_DRAW else BASELINE
    return cohort.subset(mask_of(draws[specification], len(cohort)))


def cohorts_of(analysis: Analysis, specification: str) -> Cohorts:
    """The fits of one specification that can be compared, each with its women."""
    cohorts = {}
    for cohort, fits in analysis.fits.items():
        name = FitName.shown(specification, fits)
        if str(name) in fits:
            women = women_fitted(name, analysis.histories[cohort])
            cohorts[cohort] = Part(fits[str(name)], group={"cohort": cohort}, within={}, women=women)
    return comparable(cohorts)


def chosen_cohort(analysis: Analysis, cohorts: Cohorts) -> str:
    """The one that the settings name, or else the first."""
    named = analysis.settings["cohort"]
    return named if named in cohorts else next(iter(cohorts))
