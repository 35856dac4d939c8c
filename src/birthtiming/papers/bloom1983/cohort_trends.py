"""Coale-McNeil fits to all the cohorts at once, with a linear term for the cohort, which tests the paper's trends."""

from collections.abc import Mapping

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import try_fit
from birthtiming.models.coale_mcneil.fit import fit_coale_mcneil
from birthtiming.papers.bloom1983.fit_names import TrendFit
from birthtiming.papers.bloom1983.samples import MODEL, Bounds
from birthtiming.papers.jobs import Settings

COHORT = "cohort"
COVARIATES = ("black", "ed_hs", "ed_gt_hs")
_WITH_COVARIATES = " + ".join([COHORT, *COVARIATES])
_WITH_INTERACTIONS = " + ".join([_WITH_COVARIATES, *(f"{COHORT}:{name}" for name in COVARIATES)])
TREND_ALONE = "trend"
_MAX_AGES_DROPPED = 5  # Years of age.
# The formulas of the fits that are saved.
TRENDS = {
    TREND_ALONE: {"mean": COHORT, "sd": COHORT, "proportion": COHORT},
    "table_iv": {"mean": _WITH_COVARIATES, "sd": COHORT, "proportion": _WITH_COVARIATES},
    "covariates": {"mean": _WITH_COVARIATES, "sd": _WITH_COVARIATES, "proportion": _WITH_COVARIATES},
    "growth": {"mean": _WITH_INTERACTIONS, "sd": COHORT, "proportion": _WITH_INTERACTIONS},
}
# The claims' variants add the model of Table IV's lower panel, which is fitted on demand.
FORMULAS = TRENDS | {
    "mean_alone": {"mean": _WITH_COVARIATES, "sd": COHORT, "proportion": COHORT},
    "growth_in_the_mean": {"mean": _WITH_INTERACTIONS, "sd": COHORT, "proportion": COHORT},
}


def _list_starting_ages(youngest: int, oldest: int) -> range:
    """List the youngest ages to try. The youngest women may be censored too early for a fit without flags."""
    return range(youngest, max(min(youngest + _MAX_AGES_DROPPED, oldest - 1), youngest) + 1)


def find_saved_trends(fits: Mapping[str, Fit], settings: Settings, specification: str) -> dict[int, Fit]:
    """Find a specification's saved fits, by youngest age: that of all the ages, and any that replaces it if flagged."""
    ages = _list_starting_ages(*settings["trend_ages"]) if settings["trend_ages"] else range(0)
    return {age: fits[name] for age in ages if (name := TrendFit(specification, age).name) in fits}


def can_fit(histories: Histories, specification: str) -> bool:
    """Whether the histories have the covariates that this specification needs."""
    return specification == TREND_ALONE or all(map(histories.has_data, COVARIATES))


def pool_cohorts(histories: Histories, ages: Bounds, month: float = np.inf) -> Histories:
    """Select the women of these ages at the interview, or in an earlier `month` (a century-month code).

    The added column `cohort` counts decades of later birth, from the middle of the ages.
    """
    age = (np.minimum(histories.numbers("interviewed"), month) - histories.numbers("born")) // 12
    return histories.add_columns({COHORT: (ages.middle - age) / 10}).subset((age >= ages.first) & (age <= ages.last))


def fit_trend(
    women: Histories, specification: str, mothers_only: bool = False, bootstrap: Bootstrap | None = None
) -> Fit:
    """Fit one of FORMULAS to the women from `pool_cohorts`. A failure gives a fit whose status says why."""
    formulas = FORMULAS[specification] | ({"proportion": None} if mothers_only else {})
    return try_fit(MODEL, fit_coale_mcneil, women, mothers_only=mothers_only, bootstrap=bootstrap or 0, **formulas)


def fit_until_unflagged(
    histories: Histories, specification: str, ages: Bounds, mothers_only: bool = False, month: float = np.inf
) -> dict[int, Fit]:
    """Fit all the ages and, if that fit is flagged, drop the youngest age year by year until one is not.

    At most five ages are dropped. Returns the first fit, and the unflagged one if there is one, by their youngest age.
    """
    fits = {}
    for start in _list_starting_ages(*ages):
        fit = fit_trend(pool_cohorts(histories, Bounds(start, ages.last), month), specification, mothers_only)
        if not fit.flags or start == ages.first:
            fits[start] = fit
        if not fit.flags:
            break
    return fits
