"""All the cohorts in one fit, with a term for the cohort: the form in which the paper's trends can be tested."""

from collections.abc import Mapping

from birthtiming.histories.subgroups import select
from birthtiming.histories.table import Histories
from birthtiming.models.result import Fit
from birthtiming.papers.bloom1983.names import TrendFit
from birthtiming.papers.bloom1983.samples import Samples
from birthtiming.papers.jobs import Settings

COHORT = "cohort"
COVARIATES = ("black", "ed_hs", "ed_gt_hs")
_WITH_COVARIATES = " + ".join([COHORT, *COVARIATES])
_GROWING = f"{_WITH_COVARIATES} + {COHORT}:ed_hs + {COHORT}:ed_gt_hs"
ALONE = "trend"
_LATEST_START = 30
# Each fit's formulas.
TRENDS = {
    ALONE: {"mean": COHORT, "sd": COHORT, "proportion": COHORT},
    "covariates": {"mean": _WITH_COVARIATES, "sd": _WITH_COVARIATES, "proportion": _WITH_COVARIATES},
    "growth": {"mean": _GROWING, "sd": COHORT, "proportion": _GROWING},
}


def starting_ages(youngest: int, oldest: int) -> range:
    """Where the youngest women's lives are too short for a sound fit, it is tried again without them."""
    return range(youngest, max(min(_LATEST_START, oldest - 1), youngest) + 1)


def saved_trends(fits: Mapping[str, Fit], settings: Settings, specification: str) -> dict[int, Fit]:
    """By the age at which each starts: that of all the ages, and any that is sound where that one is flagged."""
    ages = starting_ages(*settings["trend_ages"]) if settings["trend_ages"] else range(0)
    return {age: fits[name] for age in ages if (name := TrendFit(specification, age).name) in fits}


def trend_formulas(samples: Samples) -> dict[str, dict[str, str]]:
    """Those that this survey's covariates allow."""
    return TRENDS if all(map(samples.histories.has, COVARIATES)) else {ALONE: TRENDS[ALONE]}


def trend_women(samples: Samples, youngest: int, oldest: int) -> Histories:
    """The cohort counts decades of later birth, from the middle of those ages."""
    women = select(samples.histories, {"interview_age": {"min": youngest, "max": oldest}})
    age = (women.numbers("interviewed") - women.numbers("born")) // 12
    return women.assigned({COHORT: ((youngest + oldest) / 2 - age) / 10})
