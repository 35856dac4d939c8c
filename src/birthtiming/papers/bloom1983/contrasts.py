"""A claim's contrast from a survey: one coefficient of a fit to all the cohorts, or what covariates add to that fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit import Fit
from birthtiming.models.coale_mcneil.goodness_of_fit import first_births
from birthtiming.models.coale_mcneil.likelihood import FirstBirths
from birthtiming.models.coale_mcneil.schedule import cumulative, parameters
from birthtiming.papers.bloom1983.cohort_trends import (
    ALONE,
    COHORT,
    can_fit,
    fit_trend,
    fit_until_sound,
    saved_trends,
    trend_women,
)
from birthtiming.papers.bloom1983.published import estimates
from birthtiming.papers.bloom1983.samples import ON_MEAN_AND_E, PLAIN, PRINTED_NAMES, Bounds, with_dummies
from birthtiming.papers.claims import Finding
from birthtiming.papers.jobs import Analysis, mask_of
from birthtiming.report.exhibit import Unavailable
from birthtiming.report.replication.claims import Test

_CPS, _OF_MOTHERS = "CPS", "NSFG"
_AGES = {_CPS: Bounds(25, 41), "NLS": Bounds(24, 34), _OF_MOTHERS: Bounds(25, 38)}


@dataclass(frozen=True)
class Contrast:
    """A `test` of conclusions.yaml."""

    fit: str
    parameter: str = ""
    term: str = ""
    gain_over: str = ""
    survey: str = _CPS
    ages: Sequence[int] = ()
    to_interview: bool = False


class Trend(NamedTuple):
    fit: Fit
    women: Histories
    ages: Bounds  # Those fitted,
    asked: Bounds  # and those asked for.


class Trends:
    """One dataset's fits to all the cohorts. One that was not saved is made when it is first asked for."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.trend = cache(self._trend)

    def _subgroup(self, survey: str) -> str:
        settings = self.analysis.fit_settings
        mirrors = [name for name, each in settings.items() if each["layout"] == survey]
        if not mirrors:
            raise Unavailable(f"It needs a subgroup whose setting fit.layout is {survey}.")
        return max(mirrors, key=lambda name: bool(settings[name]["trend_ages"]))

    def _trend(self, specification: str, survey: str, ages: tuple[int, ...], to_interview: bool) -> Trend:
        analysis, subgroup = self.analysis, self._subgroup(survey)
        settings, histories = analysis.fit_settings[subgroup], analysis.histories[subgroup]
        asked, month = Bounds(*(ages or settings["trend_ages"] or _AGES[survey])), np.inf
        if to_interview and subgroup in analysis.uncut and len(histories):
            histories, month = analysis.uncut[subgroup], histories.numbers("interviewed").max()
        histories = with_dummies(histories, settings["dummies"])
        if not can_fit(histories, specification):
            raise Unavailable("It needs each woman's race and education.")
        is_saved = not (ages or to_interview or survey == _OF_MOTHERS)
        fits = saved_trends(analysis.fits.get(subgroup, {}), settings, specification) if is_saved else {}
        fits = fits or fit_until_sound(histories, specification, asked, survey == _OF_MOTHERS, month)
        fit, fitted = fits[max(fits)], Bounds(max(fits), asked.last)
        if not fit.fitted:
            raise Unavailable(f"The trend could not be fitted: {fit.status}")
        return Trend(fit, trend_women(histories, fitted, month), fitted, asked)


def find(trends: Trends, test: Test) -> Finding | None:
    if "fit" not in test:
        return None
    contrast = Contrast(**test)
    trend = trends.trend(contrast.fit, contrast.survey, tuple(contrast.ages), contrast.to_interview)
    fit, ages = trend.fit, trend.ages
    remark = f"It rests on {fit.n:,} women aged {ages.first}-{ages.last}"
    remark += "." if ages == trend.asked else f", as the fit from {trend.asked.first} is flagged."
    if contrast.gain_over:
        found = _gain(trend, contrast)
    else:
        found = fit.coefficients().select(parameter=contrast.parameter, term=contrast.term)
    # They print no errors. Theirs is taken as ours in a simple random sample of their size.
    size, their_women = printed_size(contrast, ages)
    return Finding(found, remark, size, found.simple_errors.item() * np.sqrt(fit.n / their_women))


def _gain(trend: Trend, contrast: Contrast) -> Estimates:
    """The mean over women of the difference in log likelihood, as in Vuong's test.

    Where the covariates do nothing it is above zero by a fraction of its error, and is seldom significant.
    """
    women = first_births(trend.fit, trend.women)
    same_women = trend.women.subset(mask_of(women.design.rows, len(trend.women)))
    smaller = fit_trend(same_women, contrast.gain_over, contrast.survey == _OF_MOTHERS)
    if not (smaller.converged and trend.fit.converged):
        raise Unavailable("One of the two fits did not converge.")
    gain = _log_likelihoods(trend.fit, women) - _log_likelihoods(smaller, first_births(smaller, same_women))
    return Estimates.of_means(women.design, {"gain": gain}).flagged(*(trend.fit.flags or smaller.flags))


def _log_likelihoods(fit: Fit, women: FirstBirths) -> np.ndarray:
    mean, sd, proportion = parameters(women.matrix[women.pattern], fit.keys, fit.values)
    at_her_age = cumulative(women.birth_age + 1, mean, sd) - cumulative(women.birth_age, mean, sd)
    by_now = cumulative(women.interview_age, mean, sd)
    if women.mothers_only:
        return np.log(at_her_age / by_now)
    return np.log(np.where(women.birth_age < 0, 1 - proportion * by_now, proportion * at_her_age))


def printed_size(contrast: Contrast, ages: Bounds) -> tuple[float, float]:
    """The mean of the CPS's estimates at those ages, or for a trend their slope a decade; and its number of women."""
    terms, specification = contrast.term.split(":"), PLAIN if contrast.fit == ALONE else ON_MEAN_AND_E
    rows = _of_the_cps(specification, ages)
    if contrast.gain_over:
        plain, rows = (each[~each.index.duplicated()] for each in (_of_the_cps(PLAIN, ages), rows))
        values = (plain["neg_log_likelihood"] - rows["neg_log_likelihood"]) / rows["n"]
    else:
        term = next((term for term in terms if term != COHORT), "constant")
        rows = rows[(rows["parameter"] == PRINTED_NAMES[contrast.parameter]) & (rows["term"] == term)]
        values = rows["estimate"]
    values = values.dropna()
    if contrast.survey != _CPS or len(values) < 2:
        return np.nan, np.nan
    size = np.polyfit(-values.index.to_numpy() / 10, values, 1)[0] if COHORT in terms else values.mean()
    return float(size), float(rows["n"][values.index].sum())


def _of_the_cps(specification: str, ages: Bounds) -> pd.DataFrame:
    """By age."""
    rows = estimates().query("survey == @_CPS and specification == @specification")
    return rows.set_index(rows["cohort"].astype(int)).sort_index().loc[ages.first : ages.last]
