"""Bloom and Trussell's fits: each nested specification by cohort, the cohort trends, and the back-test's fits."""

from collections.abc import Iterator

from birthtiming.histories.subgroups import match_filter, select_subgroup
from birthtiming.histories.table import Histories
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import try_fit
from birthtiming.models.coale_mcneil.back_test import censor_at_age
from birthtiming.models.coale_mcneil.fit import fit_coale_mcneil
from birthtiming.papers.bloom1983.cohort_trends import TRENDS, can_fit, fit_trend, fit_until_unflagged, pool_cohorts
from birthtiming.papers.bloom1983.fit_names import CensoredFit, CohortFit, TrendFit, name_youngest
from birthtiming.papers.bloom1983.samples import MODEL, ON_MEAN, Bounds, Samples, keep_first_births, list_specifications
from birthtiming.papers.jobs import FitJob, Settings


def fit(histories: Histories, job: FitJob) -> dict[str, Fit]:
    """Make all the fits of one subgroup, under the names of `fit_names.py`."""
    settings, samples = job.settings, Samples(histories, job.settings)
    options = {"mothers_only": settings["mothers_only"], "bootstrap": job.bootstrap or 0}
    fits = {}
    for cohort in map(str, settings["cohorts"]):
        women = samples.select_common(cohort)
        for name, formulas in list_specifications(settings, samples.covariates):
            held = settings["fixed_proportion"].get(cohort) if name == ON_MEAN else None
            chosen = options | formulas | {"fixed": None if held is None else {"proportion": held}}
            column = CohortFit(cohort, name)
            fits[column.name] = try_fit(MODEL, fit_coale_mcneil, women, **chosen)
            if column in samples.drawn:
                fits[column.own_name] = try_fit(MODEL, fit_coale_mcneil, samples.select_drawn(column), **chosen)
    if settings["trend_ages"]:
        fits |= _fit_trends(samples.histories, Bounds(*settings["trend_ages"]), job)
    if settings["censor_at"]:
        for group, women in group_older_women(histories, settings).items():
            for age in settings["censor_at"]:
                fits[CensoredFit(group, age).name] = try_fit(MODEL, _fit_censored, women, age, job)
    return fits


def _fit_trends(histories: Histories, ages: Bounds, job: FitJob) -> Iterator[tuple[str, Fit]]:
    """Yield each cohort trend by name. Its ages are chosen before any bootstrap, so every batch has the same fits."""
    for name in (name for name in TRENDS if can_fit(histories, name)):
        for start, found in fit_until_unflagged(histories, name, ages).items():
            if job.bootstrap:
                found = fit_trend(pool_cohorts(histories, Bounds(start, ages.last)), name, bootstrap=job.bootstrap)
            yield TrendFit(name, start).name, found


def group_older_women(histories: Histories, settings: Settings) -> dict[str, Histories]:
    """Group the women who have reached the age `project_to`: all of them, and by survey where there are several.

    Where a survey holds ten years of such women, its youngest five form a group too, as their naive forecasts can use
    the others.
    """
    age = settings["project_to"]
    women = keep_first_births(select_subgroup(histories, {"interview_age": {"min": age}}))
    surveys = women.frame["source_survey"].unique().tolist() if women.has_data("source_survey") else []
    by_survey = {name: select_subgroup(women, {"source_survey": name}) for name in surveys if len(surveys) > 1}
    groups = {"all": women}
    for name, of_survey in (by_survey or {"all": women}).items():
        groups[name] = of_survey
        youngest = match_filter(of_survey, {"interview_age": {"max": age + 4}})
        if youngest.any() and match_filter(of_survey, {"interview_age": {"min": age + 9}}).any():
            groups[name_youngest(name, age)] = of_survey.subset(youngest)
    return groups


def _fit_censored(women: Histories, age: int, job: FitJob) -> Fit:
    return fit_coale_mcneil(censor_at_age(women, age), bootstrap=job.bootstrap or 0)
