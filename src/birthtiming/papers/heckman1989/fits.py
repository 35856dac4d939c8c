"""Every specification, for one cohort."""

from typing import Any

from birthtiming.histories.table import Histories
from birthtiming.models.birth_process.fit import fit_birth_process
from birthtiming.models.birth_process.pieces import IN_UNION
from birthtiming.models.birth_process.series import Series
from birthtiming.models.groups import attempt
from birthtiming.models.result import Fit
from birthtiming.papers.heckman1989.samples import BASELINE, HALF, women_for
from birthtiming.papers.jobs import OWN, FitJob, drawn_for

MODEL = "birth_process"


def fit(histories: Histories, job: FitJob) -> dict[str, Fit]:
    settings = job.settings
    series = [Series.read(path) for path in settings["series"]]
    chosen = {name: each for name, each in settings["specifications"].items() if each is not None}
    chosen |= {name + OWN: chosen[name] for name in drawn_for(histories) if name in chosen and name != BASELINE}
    chosen |= {name + HALF: chosen[name] for name in settings["split_sample"] if name in chosen}
    fits = {}
    for name, specification in chosen.items():
        options: dict[str, Any] = {key: value for key, value in specification.items() if key not in ("terms", "needs")}
        formulas = [settings["terms"][term] for term in specification["terms"]]
        lacking = [f"{term} terms" for term in specification.get("needs", ()) if not settings["terms"].get(term)]
        lacking += ["dates of marriage"] * (
            any(IN_UNION in (text or "") for text in formulas) and not histories.has("married")
        )
        if lacking:
            fits[name] = Fit(
                MODEL, flags=(f"not fitted: this dataset has no {' or '.join(lacking)} (see the setting fit.terms)",)
            )
            continue
        options |= {key: settings[key] for key in ("start_age", "pause")}
        options |= {
            "covariates": " + ".join(filter(None, formulas)),
            "series": series,
            "seed": job.seed,
            "threads": job.threads,
        }
        fits[name] = attempt(
            MODEL, fit_birth_process, women_for(name, histories), bootstrap=job.bootstrap or 0, **options
        )
    return fits
