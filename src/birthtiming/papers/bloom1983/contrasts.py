"""The contrast behind each of Bloom and Trussell's claims that a survey can test.

It is one coefficient of a fit to all the cohorts, or the gain in log likelihood from that fit's covariates.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit import Fit
from birthtiming.models.coale_mcneil.goodness_of_fit import rebuild_likelihood
from birthtiming.models.coale_mcneil.likelihood import FirstBirthLikelihood
from birthtiming.models.coale_mcneil.schedule import compute_parameters, schedule_cdf
from birthtiming.papers.bloom1983.cohort_trends import (
    COHORT,
    TREND_ALONE,
    can_fit,
    find_saved_trends,
    fit_trend,
    fit_until_unflagged,
    pool_cohorts,
)
from birthtiming.papers.bloom1983.published import read_estimates
from birthtiming.papers.bloom1983.samples import NO_COVARIATES, ON_MEAN_AND_E, PRINTED_NAMES, Bounds, add_dummies
from birthtiming.papers.claims import ClaimEstimate
from birthtiming.papers.jobs import Analysis, to_mask
from birthtiming.report.exhibit import Unavailable
from birthtiming.report.replication.claims import Test

_CPS, _OF_MOTHERS = "CPS", "NSFG"
_AGES = {_CPS: Bounds(25, 41), "NLS": Bounds(24, 34), _OF_MOTHERS: Bounds(25, 38)}


@dataclass(frozen=True)
class Contrast:
    """One `test` of a survey in conclusions.yaml, whose header explains the fields."""

    fit: str
    parameter: str = ""
    term: str = ""
    gain_over: str = ""
    survey: str = _CPS
    ages: Sequence[int] = ()
    to_interview: bool = False


class Trend(NamedTuple):
    """A fit to all the cohorts, with the women and the ages that it rests on."""

    fit: Fit
    women: Histories
    ages: Bounds  # The ages fitted, which may lack the youngest of those asked for.
    asked: Bounds


class Trends:
    """One dataset's fits to all the cohorts. One that was not saved is fitted on demand."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.get_trend = cache(self._make_trend)

    def _find_subgroup(self, survey: str) -> str:
        """Find the subgroup that mirrors one of the paper's surveys, preferring one that has saved trends."""
        settings = self.analysis.fit_settings
        mirrors = [name for name, each in settings.items() if each["layout"] == survey]
        if not mirrors:
            raise Unavailable(f"It needs a subgroup whose setting fit.layout is {survey}.")
        return max(mirrors, key=lambda name: bool(settings[name]["trend_ages"]))

    def _make_trend(self, specification: str, survey: str, ages: tuple[int, ...], to_interview: bool) -> Trend:
        analysis, subgroup = self.analysis, self._find_subgroup(survey)
        settings, histories = analysis.fit_settings[subgroup], analysis.histories[subgroup]
        asked, month = Bounds(*(ages or settings["trend_ages"] or _AGES[survey])), np.inf
        if to_interview and subgroup in analysis.uncut and len(histories):
            histories, month = analysis.uncut[subgroup], histories.numbers("interviewed").max()
        histories = add_dummies(histories, settings["dummies"])
        if not can_fit(histories, specification):
            raise Unavailable("It needs each woman's race and education.")
        is_saved = not (ages or to_interview or survey == _OF_MOTHERS)
        fits = find_saved_trends(analysis.fits.get(subgroup, {}), settings, specification) if is_saved else {}
        fits = fits or fit_until_unflagged(histories, specification, asked, survey == _OF_MOTHERS, month)
        fit, fitted = fits[max(fits)], Bounds(max(fits), asked.last)
        if not fit.fitted:
            raise Unavailable(f"The trend could not be fitted: {fit.status}")
        return Trend(fit, pool_cohorts(histories, fitted, month), fitted, asked)


def estimate_contrast(trends: Trends, test: Test) -> ClaimEstimate | None:
    """Estimate a claim's contrast from a survey, beside the paper's size. None if the test is one of the registers."""
    if "fit" not in test:
        return None
    contrast = Contrast(**test)
    trend = trends.get_trend(contrast.fit, contrast.survey, tuple(contrast.ages), contrast.to_interview)
    fit, ages = trend.fit, trend.ages
    remark = f"It rests on {fit.n:,} women aged {ages.first}-{ages.last}"
    remark += "." if ages == trend.asked else f", as the fit from {trend.asked.first} is flagged."
    if contrast.gain_over:
        found = _estimate_gain(trend, contrast)
    else:
        found = fit.coefficients().select(parameter=contrast.parameter, term=contrast.term)
    # The paper prints no standard errors. Its error is taken as ours in a simple random sample of their size.
    size, their_women = compute_printed_size(contrast, ages)
    return ClaimEstimate(found, remark, size, found.srs_std_errors.item() * np.sqrt(fit.n / their_women))


def _estimate_gain(trend: Trend, contrast: Contrast) -> Estimates:
    """Estimate the mean over women of the gain in log likelihood over a smaller model, as in Vuong's test.

    Where the covariates do nothing it is above zero by a fraction of its error, and is seldom significant.
    """
    women = rebuild_likelihood(trend.fit, trend.women)
    same_women = trend.women.subset(to_mask(women.design.rows, len(trend.women)))
    smaller = fit_trend(same_women, contrast.gain_over, contrast.survey == _OF_MOTHERS)
    if not (smaller.converged and trend.fit.converged):
        raise Unavailable("One of the two fits did not converge.")
    gain = _log_likelihoods(trend.fit, women) - _log_likelihoods(smaller, rebuild_likelihood(smaller, same_women))
    return Estimates.from_means(women.design, {"gain": gain}).add_flags(*(trend.fit.flags or smaller.flags))


def _log_likelihoods(fit: Fit, women: FirstBirthLikelihood) -> np.ndarray:
    """Compute each woman's log likelihood under a fit, of shape (n_women,)."""
    mean, sd, proportion = compute_parameters(women.matrix[women.pattern], fit.keys, fit.values)
    at_her_age = schedule_cdf(women.birth_age + 1, mean, sd) - schedule_cdf(women.birth_age, mean, sd)
    by_now = schedule_cdf(women.interview_age, mean, sd)
    if women.mothers_only:
        return np.log(at_her_age / by_now)
    return np.log(np.where(women.birth_age < 0, 1 - proportion * by_now, proportion * at_her_age))


def compute_printed_size(contrast: Contrast, ages: Bounds) -> tuple[float, float]:
    """Compute the contrast from the printed CPS estimates at these ages, and the number of women behind it.

    It is the mean of the estimates or, for a trend, their least-squares slope per decade. Both are NaN for another
    survey, or if fewer than two estimates are printed.
    """
    terms, specification = contrast.term.split(":"), NO_COVARIATES if contrast.fit == TREND_ALONE else ON_MEAN_AND_E
    rows = _read_cps_estimates(specification, ages)
    if contrast.gain_over:
        plain, rows = (each[~each.index.duplicated()] for each in (_read_cps_estimates(NO_COVARIATES, ages), rows))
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


def _read_cps_estimates(specification: str, ages: Bounds) -> pd.DataFrame:
    """Read the printed CPS estimates of one specification, indexed by age."""
    rows = read_estimates().query("survey == @_CPS and specification == @specification")
    return rows.set_index(rows["cohort"].astype(int)).sort_index().loc[ages.first : ages.last]
