"""Bloom and Trussell's Tables I to IV, and the estimates that they mention without printing."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.inference.design import standard_errors
from birthtiming.models.result import Fit
from birthtiming.papers.bloom1983.printed import CELL, FIT, estimates
from birthtiming.papers.bloom1983.samples import PLAIN, PRINTED_NAMES, SPECIFICATIONS, bounds
from birthtiming.papers.jobs import OWN, Settings
from birthtiming.papers.published import beside
from birthtiming.papers.results import Results, doubt, doubts_note
from birthtiming.report.exhibit import Table, Unavailable

SURVEYS = {2: "NSFG", 3: "NLS", 4: "CPS"}
_PRINTED_SPECIFICATIONS = ("mu_sigma_covariates", "mu_e_covariates", "mu_covariates")
_WOMEN, _LIKELIHOOD = "women", "-ln L"


def chosen_fits(results: Results) -> Iterator[tuple[str, Settings, str, str, Fit]]:
    """Sample, its settings, cohort, specification and fit. A simulated column's own women come first."""
    for subgroup, fits in results.fits.items():
        settings = results.fit_settings[subgroup]
        sample = settings["layout"] if settings["compare"] else subgroup
        for cohort in map(str, settings["cohorts"]):
            for name in SPECIFICATIONS:
                if fit := fits.get(f"{cohort}|{name}{OWN}", fits.get(f"{cohort}|{name}")):
                    drawn = results.evidence != "simulated" or f"{cohort}|{name}{OWN}" in fits
                    covered = drawn and bounds(cohort)[1] <= results.settings["oldest_scored"].get(subgroup, np.inf)
                    yield sample, {**settings, "covered": covered}, cohort, name, fit


def estimate_cells(results: Results, wanted: Callable[[Settings, str], bool]) -> tuple[pd.DataFrame, str, int]:
    """Our cells beside the printed ones, a note on doubtful fits, and the number of women."""
    theirs = estimates()
    terms = theirs.groupby(FIT).size()
    rows: list[dict[str, Any]] = []
    women: dict[tuple[str, int, int], int] = {}  # of cohorts that do not overlap
    fits, compared = [], set()
    for sample, settings, cohort, name, fit in chosen_fits(results):
        if not wanted(settings, name) or (
            not fit.fitted and "no woman is left" in fit.status and len(settings["cohorts"]) > 1
        ):
            continue
        fits.append((f"{sample} {cohort}", fit))
        about = dict(zip(FIT, (sample, cohort, name), strict=True))
        compared |= {(sample, name)} if settings["compare"] else set()
        first, last = bounds(cohort)
        if not any(name == sample and low <= last and first <= high for name, low, high in women):
            women[sample, first, last] = fit.n
        scored = settings["covered"] and not fit.flags and terms.get((sample, cohort, name)) == len(fit.keys)
        simple = standard_errors(fit.simple_variance)
        for at, (parameter, term) in enumerate(fit.keys):
            held = at in fit.details["fixed"]
            names = {"parameter": PRINTED_NAMES[parameter], "term": PRINTED_NAMES.get(term, term)}
            values = {
                "ours": fit.values[at],
                "std_error": fit.errors[at],
                "scored": scored and not held,
                "information": simple[at] ** 2 * fit.n,
            }
            rows.append(about | names | values | doubt(fit) | ({"mark": " (fixed)"} if held else {}))
        if fit.log_likelihood is not None:
            rows.append(about | {"parameter": _LIKELIHOOD, "term": "", "ours": -fit.log_likelihood, "digits": 1})
        rows.append(about | {"parameter": _WOMEN, "term": "", "ours": fit.n or np.nan, "digits": 0} | doubt(fit))
    if not any("information" in row for row in rows):
        raise Unavailable(doubts_note(fits) or "This dataset has no sample, or no covariates, for it.")

    theirs = theirs[[pair in compared for pair in zip(theirs["survey"], theirs["specification"], strict=True)]]
    summaries = theirs.drop_duplicates(FIT).assign(term="")
    theirs = pd.concat(
        [
            theirs.assign(published=theirs["estimate"]),
            summaries.assign(parameter=_LIKELIHOOD, published=summaries["neg_log_likelihood"]),
            summaries[summaries["specification"] == PLAIN].assign(parameter=_WOMEN, published=lambda plain: plain["n"]),
        ]
    )
    cells = beside(pd.DataFrame(rows), theirs[[*CELL, "published", "rounding", "n"]], CELL)
    # They print no errors. Theirs is taken as our information-matrix error, scaled to their sample size.
    cells["published_error"] = np.sqrt(cells.pop("information") / cells.pop("n"))
    cells["digits"] = cells["digits"].fillna(cells["parameter"].map({_WOMEN: 0, _LIKELIHOOD: 1}))
    sizes = pd.Series(women).groupby(level=0).sum()  # A real dataset's samples are the same women at other dates.
    return cells, doubts_note(fits), int(sizes.sum() if results.evidence == "simulated" else sizes.max())


def table_1(results: Results) -> Table:
    cells, note, women = estimate_cells(results, lambda _, name: name == PLAIN)
    cells = cells.drop(columns=["specification", "term"])
    return Table(
        cells,
        ["cohort"],
        ["parameter"],
        ["survey"],
        2,
        f"A cohort is an age at the interview, or a year of birth. {note}",
        women,
    )


def _with_covariates(cells: pd.DataFrame, note: str, women: int) -> Table:
    if cells["cohort"].nunique() > 6:
        return Table(cells, ["cohort"], ["parameter", "term"], ["survey", "specification"], 2, note, women)
    return Table(cells, ["parameter", "term"], ["cohort"], ["survey", "specification"], 3, note, women)


def covariate_table(number: int, results: Results) -> Table:
    cells, note, women = estimate_cells(
        results, lambda settings, name: settings["layout"] == SURVEYS[number] and name in _PRINTED_SPECIFICATIONS
    )
    asked = [
        name
        for settings in results.fit_settings.values()
        if settings["layout"] == SURVEYS[number]
        for name in settings["covariates"]
    ]
    fitted = cells["term"][cells["ours"].notna()].str.partition("[")[0]
    lacking = sorted(set(asked) - set(fitted))
    if lacking:
        note += f" This dataset lacks {', '.join(lacking)}, so the fits leave that out and get no verdict."
    if number == 2 and results.evidence == "simulated":
        cells["scored"] = False
        note += " The scan lost most of this table. The women are drawn from assumed values, so there is no verdict."
    return _with_covariates(cells, note.strip(), women)


def unprinted_fits(results: Results) -> Table:
    return _with_covariates(*estimate_cells(results, lambda _, name: name in ("race_alone", "mu_sigma_e_covariates")))
