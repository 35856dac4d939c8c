"""Bloom and Trussell's claims: of trends, from a survey, and of projections, from the completed cohorts."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.papers.bloom1983.completed import childless_in_the_end
from birthtiming.papers.bloom1983.printed import estimates
from birthtiming.papers.bloom1983.samples import ON_MEAN_AND_E, PAPER, PLAIN, PRINTED_NAMES, Bounds
from birthtiming.papers.bloom1983.trends import ALONE, COHORT, saved_trends
from birthtiming.papers.claims import Finding, outcomes
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.population import Population, counted
from birthtiming.report.claims import CLAIMS
from birthtiming.report.exhibit import Unavailable


def run(analysis: Analysis) -> Frames:
    find = partial(_of_a_trend, analysis) if analysis.fits else partial(_of_a_projection, analysis.population)
    return {CLAIMS: outcomes(PAPER, find)}


def _of_a_trend(analysis: Analysis, test: Mapping[str, Any]) -> Finding | None:
    if "fit" not in test:
        return None
    subgroup = next((name for name, settings in analysis.fit_settings.items() if settings["trend_ages"]), None)
    fits = (
        {} if subgroup is None else saved_trends(analysis.fits[subgroup], analysis.fit_settings[subgroup], test["fit"])
    )
    if subgroup is None or not fits:
        raise Unavailable("It needs the setting trend_ages, and each woman's race and education.")
    youngest, oldest = analysis.fit_settings[subgroup]["trend_ages"]
    start, fit = max(fits), fits[max(fits)]
    if not fit.fitted:
        raise Unavailable(f"The trend could not be fitted: {fit.status}")
    remark = f"It rests on {fit.n:,} women aged {start}-{oldest}"
    remark += "." if start == youngest else f", as the fit from {youngest} is flagged."
    coefficient = fit.coefficients().select(parameter=test["parameter"], term=test["term"])
    return Finding(coefficient, remark, printed_size(test, Bounds(start, oldest)))


def printed_size(test: Mapping[str, Any], ages: Bounds) -> float:
    """The mean of the paper's estimates at those ages, or for a term with the cohort their slope a decade."""
    terms = test["term"].split(":")
    wanted = {
        "survey": "CPS",
        "specification": PLAIN if test["fit"] == ALONE else ON_MEAN_AND_E,
        "parameter": PRINTED_NAMES[test["parameter"]],
        "term": next((term for term in terms if term != COHORT), "constant"),
    }
    rows = estimates().dropna(subset="estimate")
    rows = rows[(rows[list(wanted)] == pd.Series(wanted)).all(axis="columns")]
    by_age = rows.set_index(rows["cohort"].astype(int))["estimate"].sort_index().loc[ages.first : ages.last]
    if len(by_age) < 2:
        return np.nan
    return float(np.polyfit(-by_age.index.to_numpy() / 10, by_age, 1)[0] if COHORT in terms else by_age.mean())


def _of_a_projection(population: Population, test: Mapping[str, Any]) -> Finding | None:
    if "childless" not in test:
        return None
    share = childless_in_the_end(population, Bounds(*test["childless"]))
    if "minus_share" in test:
        other = test["minus_share"]
        gap = counted({"of": share}).apply(lambda shares: shares["of"] - other)
    else:
        other = childless_in_the_end(population, Bounds(*test["minus"]))
        gap = counted({"of": share, "minus": other}).contrast("measure", "of", minus="minus")
    return Finding(gap, f"In the end {share:.1%} were childless, against {other:.1%}.")
