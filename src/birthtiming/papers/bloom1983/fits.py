"""Every nested specification for every cohort, and the fits to censored lives that test the projections."""

from birthtiming.histories.backdate import backdate
from birthtiming.histories.subgroups import select
from birthtiming.histories.table import Histories
from birthtiming.models.coale_mcneil.fit import fit_coale_mcneil
from birthtiming.models.groups import attempt
from birthtiming.models.result import Fit
from birthtiming.papers.bloom1983.samples import Samples, first_births_only, specifications
from birthtiming.papers.jobs import OWN, FitJob, Settings

MODEL = "coale_mcneil"


def fit(histories: Histories, job: FitJob) -> dict[str, Fit]:
    settings, samples = job.settings, Samples(histories, job.settings)
    options = {"mothers_only": settings["mothers_only"], "bootstrap": job.bootstrap or 0}
    fits = {}
    for cohort in map(str, settings["cohorts"]):
        women = samples.common(cohort)
        for name, formulas in specifications(settings, samples.covariates):
            held = settings["fixed_proportion"].get(cohort) if name == "mu_covariates" else None
            chosen = options | formulas | {"fixed": None if held is None else {"proportion": held}}
            key = f"{cohort}|{name}"
            fits[key] = attempt(MODEL, fit_coale_mcneil, women, **chosen)
            if key in samples.drawn:
                fits[key + OWN] = attempt(MODEL, fit_coale_mcneil, samples.own(key), **chosen)
    if settings["censor_at"]:
        for group, women in older_women(histories, settings).items():
            for age in settings["censor_at"]:
                fits[f"projection|{group}|{age}"] = attempt(MODEL, _fit_censored, women, age, job)
    return fits


def older_women(histories: Histories, settings: Settings) -> dict[str, Histories]:
    """Those whose childlessness at the projection's age is known: all, and by survey where there are several."""
    women = first_births_only(select(histories, {"interview_age": {"min": settings["project_to"]}}))
    surveys = women.frame["source_survey"].unique() if women.has("source_survey") else []
    return {"all": women} | {name: select(women, {"source_survey": name}) for name in surveys if len(surveys) > 1}


def censored(women: Histories, age: int) -> Histories:
    return backdate(women, women.numbers("born") + 12 * age) if len(women) else women


def _fit_censored(women: Histories, age: int, job: FitJob) -> Fit:
    return fit_coale_mcneil(censored(women, age), bootstrap=job.bootstrap or 0)
