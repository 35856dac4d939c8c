"""The women behind each of a cohort's fits."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.variance.linearisation import Design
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


# The numbers of Tables 1 and 2: a cohort's parities at the survey, and the shares who reach them by 25 and 30.


CASES = "cases"
_TOP_PARITY = 7


def parity_row(parity: int) -> str:
    return f"parity {parity}+" if parity == _TOP_PARITY else f"parity {parity}"


def reached_row(parity: int, age: int) -> str:
    return f"parity {parity} by age {age}"


def describe(women: Histories) -> Iterator[dict[str, Any]]:
    yield {"table": 1, "row": CASES, "ours": len(women)}
    for parity, count in enumerate(np.bincount(np.minimum(women.numbers("parity"), _TOP_PARITY).astype(int))):
        yield {"table": 1, "row": parity_row(parity), "ours": count}
    for parity, age in product((2, 3), (25, 30)):
        birthday = women.numbers("born") + 12 * age
        rows = np.flatnonzero((birthday <= women.numbers("interviewed")) & ~women.incomplete)
        if len(rows) > 1 and not women.gap_by_design.any():
            reached = (women.births < birthday[:, None]).sum(axis=1) >= parity
            share = Estimates.of_means(Design.of(women, rows), {"reached": reached[rows]})
            error = share.errors.item() or np.nan  # A share of 0 or 1 shows nothing of its error.
            yield {"table": 2, "row": reached_row(parity, age), "ours": share.point.item(), "std_error": error}
