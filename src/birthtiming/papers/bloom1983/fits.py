"""Every nested specification for every cohort, the trends over cohorts, and the fits that test the projections."""

from birthtiming.histories.subgroups import members, select
from birthtiming.histories.table import Histories
from birthtiming.models.coale_mcneil.fit import fit_coale_mcneil
from birthtiming.models.coale_mcneil.projection import censored
from birthtiming.models.groups import attempt
from birthtiming.models.result import Fit
from birthtiming.papers.bloom1983.names import CensoredFit, CohortFit, TrendFit, youngest_of
from birthtiming.papers.bloom1983.samples import ON_MEAN, Samples, first_births_only, specifications
from birthtiming.papers.bloom1983.trends import starting_ages, trend_formulas, trend_women
from birthtiming.papers.jobs import FitJob, Settings

MODEL = "coale_mcneil"


def fit(histories: Histories, job: FitJob) -> dict[str, Fit]:
    settings, samples = job.settings, Samples(histories, job.settings)
    options = {"mothers_only": settings["mothers_only"], "bootstrap": job.bootstrap or 0}
    fits = {}
    for cohort in map(str, settings["cohorts"]):
        women = samples.common(cohort)
        for name, formulas in specifications(settings, samples.covariates):
            held = settings["fixed_proportion"].get(cohort) if name == ON_MEAN else None
            chosen = options | formulas | {"fixed": None if held is None else {"proportion": held}}
            column = CohortFit(cohort, name)
            fits[column.name] = attempt(MODEL, fit_coale_mcneil, women, **chosen)
            if column in samples.drawn:
                fits[column.own_name] = attempt(MODEL, fit_coale_mcneil, samples.own(column), **chosen)
    if settings["trend_ages"]:
        for name, formulas in trend_formulas(samples).items():
            fits |= _trend(samples, name, formulas, job)
    if settings["censor_at"]:
        for group, women in older_women(histories, settings).items():
            for age in settings["censor_at"]:
                fits[CensoredFit(group, age).name] = attempt(MODEL, _fit_censored, women, age, job)
    return fits


def _trend(samples: Samples, name: str, formulas: dict[str, str], job: FitJob) -> dict[str, Fit]:
    """Of all the ages. If that is flagged, also the first that is sound as the youngest are left out, year by year."""
    youngest, oldest = job.settings["trend_ages"]
    fits = {}
    for start in starting_ages(youngest, oldest):
        women = trend_women(samples, start, oldest)
        sound = not attempt(MODEL, fit_coale_mcneil, women, **formulas).flags  # Alike in each batch of a bootstrap.
        if sound or start == youngest:
            found = attempt(MODEL, fit_coale_mcneil, women, bootstrap=job.bootstrap or 0, **formulas)
            fits[TrendFit(name, start).name] = found
        if sound:
            break
    return fits


def older_women(histories: Histories, settings: Settings) -> dict[str, Histories]:
    """Those whose childlessness at the projection's age is known: all, and by survey where there are several.

    A survey that holds ten years of them gives its youngest five as well, whose naive forecasts can use the others.
    """
    age = settings["project_to"]
    women = first_births_only(select(histories, {"interview_age": {"min": age}}))
    surveys = women.frame["source_survey"].unique().tolist() if women.has("source_survey") else []
    by_survey = {name: select(women, {"source_survey": name}) for name in surveys if len(surveys) > 1}
    groups = {"all": women}
    for name, of_survey in (by_survey or {"all": women}).items():
        groups[name] = of_survey
        youngest = members(of_survey, {"interview_age": {"max": age + 4}})
        if youngest.any() and members(of_survey, {"interview_age": {"min": age + 9}}).any():
            groups[youngest_of(name, age)] = of_survey.subset(youngest)
    return groups


def _fit_censored(women: Histories, age: int, job: FitJob) -> Fit:
    return fit_coale_mcneil(censored(women, age), bootstrap=job.bootstrap or 0)
