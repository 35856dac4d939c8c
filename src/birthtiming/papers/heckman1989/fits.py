"""The fits of every specification of the birth process to one cohort."""

from birthtiming.histories.table import Histories
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import try_fit
from birthtiming.models.birth_process.fit import fit_birth_process
from birthtiming.models.episodes.calendar_series import Series
from birthtiming.models.episodes.episode_splitting import IN_UNION
from birthtiming.papers.heckman1989.fit_names import BASELINE, FitName, FittedTo
from birthtiming.papers.heckman1989.samples import select_fitted
from birthtiming.papers.jobs import FitJob, Settings, group_drawn_rows

MODEL = "birth_process"


def fit(histories: Histories, job: FitJob) -> dict[str, Fit]:
    """Fit each specification that is switched on, and return the fits by name."""
    series = [Series.read(path) for path in job.settings["series"]]
    return {str(name): _fit_model(name, histories, series, job) for name in _list_names(histories, job.settings)}


def _list_names(histories: Histories, settings: Settings) -> list[FitName]:
    chosen = [name for name, specification in settings["specifications"].items() if specification is not None]
    return [
        *(FitName(name) for name in chosen),
        *(
            FitName(name, FittedTo.OWN_DRAW)
            for name in group_drawn_rows(histories)
            if name in chosen and name != BASELINE
        ),
        *(FitName(name, FittedTo.HALF) for name in settings["split_sample"] if name in chosen),
    ]


def _fit_model(name: FitName, histories: Histories, series: list[Series], job: FitJob) -> Fit:
    """Fit one specification, or record that the dataset lacks the terms or the dates that it needs."""
    settings = job.settings
    options = dict(settings["specifications"][name.specification])
    terms, needs = options.pop("terms"), options.pop("needs", ())
    formula = " + ".join(settings["terms"][term] for term in terms if settings["terms"][term])
    lacking = [f"{term} terms" for term in needs if not settings["terms"].get(term)]
    if IN_UNION in formula and not histories.has_data("married"):
        lacking.append("dates of marriage")
    if lacking:
        return Fit.from_failure(MODEL, f"this dataset has no {' or '.join(lacking)} (see the setting fit.terms)")
    return try_fit(
        MODEL,
        fit_birth_process,
        select_fitted(name, histories),
        covariates=formula,
        series=series,
        start_age=settings["start_age"],
        pause=settings["pause"],
        bootstrap=job.bootstrap or 0,
        seed=job.seed,
        threads=job.threads,
        **options,
    )
