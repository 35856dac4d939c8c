"""The samples that a cohort's models are fitted to and tested on, and their description in Tables 1 and 2."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from birthtiming.errors import InputError, suggest
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.variance.linearisation import Design
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.birth_process.diagnostics.cohort_stability import Cohorts, select_comparable
from birthtiming.papers.heckman1989.fit_names import BASELINE, FitName, FittedTo
from birthtiming.papers.jobs import Analysis, group_drawn_rows, to_mask

CASES = "cases"  # The row of Table 1 that counts the women.
_TOP_PARITY = 7


def select_fitted(name: FitName, cohort: Histories) -> Histories:
    """Select the women that a fit is made on. A split-sample fit takes every second woman."""
    women = _select_draw(name, cohort)
    return women.subset(np.arange(len(women)) % 2 == 0) if name.fitted_to is FittedTo.HALF else women


def select_tested(name: FitName, cohort: Histories) -> Histories:
    """Select the women that a fit is tested on: those fitted, or else the half that was held out."""
    women = _select_draw(name, cohort)
    return women.subset(np.arange(len(women)) % 2 == 1) if name.fitted_to is FittedTo.HALF else women


def _select_draw(name: FitName, cohort: Histories) -> Histories:
    """Select all of a real survey's cohort, or one draw of the simulated survey's."""
    draws = group_drawn_rows(cohort)
    if not draws:
        return cohort
    specification = name.specification if name.fitted_to is FittedTo.OWN_DRAW else BASELINE
    return cohort.subset(to_mask(draws[specification], len(cohort)))


def require_fitted(analysis: Analysis, specification: str, named_by: str) -> None:
    """Raise InputError if a setting names a specification that is not among the fits."""
    if specification not in (known := next(iter(analysis.fits.values()))):
        advice = suggest(specification, known)
        raise InputError(f"{named_by} names the specification '{specification}', which is not fitted. {advice}")


def collect_cohorts(analysis: Analysis, specification: str) -> Cohorts:
    """Collect the cohorts whose fits of one specification can be compared, each with its women."""
    cohorts = {}
    for cohort, fits in analysis.fits.items():
        name = FitName.choose_shown(specification, fits)
        if str(name) in fits:
            women = select_fitted(name, analysis.histories[cohort])
            cohorts[cohort] = Subfit(fits[str(name)], group={"cohort": cohort}, within={}, women=women)
    return select_comparable(cohorts)


def choose_cohort(analysis: Analysis, cohorts: Cohorts) -> str:
    """Choose the cohort that the settings name, if it is among `cohorts`, or else the first."""
    named = analysis.settings["cohort"]
    return named if named in cohorts else next(iter(cohorts))


def label_parity(parity: int) -> str:
    """Label the row of Table 1 for a parity."""
    return f"parity {parity}+" if parity == _TOP_PARITY else f"parity {parity}"


def label_parity_by_age(parity: int, age: int) -> str:
    """Label the row of Table 2 for a parity reached by an age."""
    return f"parity {parity} by age {age}"


def describe_sample(women: Histories) -> Iterator[dict[str, Any]]:
    """Yield a cohort's counts by parity (Table 1), and the shares reaching parities 2 and 3 by 25 and 30 (Table 2).

    A share is of the women with complete histories who had reached that age at the survey.
    """
    yield {"table": 1, "row": CASES, "ours": len(women)}
    for parity, count in enumerate(np.bincount(np.minimum(women.numbers("parity"), _TOP_PARITY).astype(int))):
        yield {"table": 1, "row": label_parity(parity), "ours": count}
    for parity, age in product((2, 3), (25, 30)):
        birthday = women.numbers("born") + 12 * age
        rows = np.flatnonzero((birthday <= women.numbers("interviewed")) & ~women.incomplete)
        if len(rows) > 1 and not women.gap_by_design.any():
            reached = (women.births < birthday[:, None]).sum(axis=1) >= parity
            share = Estimates.from_means(Design.from_histories(women, rows), {"reached": reached[rows]})
            error = share.std_errors.item() or np.nan  # A share of 0 or 1 shows nothing of its error.
            yield {"table": 2, "row": label_parity_by_age(parity, age), "ours": share.point.item(), "std_error": error}
