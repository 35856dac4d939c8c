"""Flags on the ratios of an interval regression that its broad classes of age could explain."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import AgeRange, SampledAges
from birthtiming.histories.table import Histories
from birthtiming.inference.mle.formulas import Formula
from birthtiming.inference.mle.solution import Solution
from birthtiming.inference.small_samples import CoefficientFlag
from birthtiming.inference.variance.linearisation import standard_errors
from birthtiming.models.episodes.episode_splitting import CURRENT_AGE, list_survey_columns
from birthtiming.models.interval_regression.common_ages import AgeLimits, list_time_terms
from birthtiming.models.interval_regression.counts import BASELINE, count_spells
from birthtiming.models.interval_regression.options import SpellOptions
from birthtiming.models.interval_regression.split import SpellSample
from birthtiming.models.poisson_regression.confounding import flag_cohorts
from birthtiming.models.poisson_regression.estimate import Regression
from birthtiming.models.poisson_regression.terms import Terms

# A shift of so many standard errors takes a 95% interval's coverage to 92%. One under 1% is of no account at any size.
_NOTABLE_SHIFT, _LEAST_SHIFT = 0.5, 0.01
_BIRTHDAYS = 12 * np.arange(15, 46)  # With a cut at each, the first birth is controlled for single years of age.


def _has_single_ages(regression: Regression, options: SpellOptions) -> bool:
    if options.is_first_birth:
        return bool(np.isin(_BIRTHDAYS, options.cuts).all())
    return CURRENT_AGE in regression.terms.levels


def flag_unlike_ages(regression: Regression, options: SpellOptions, ages: AgeLimits) -> Iterator[CoefficientFlag]:
    """Flag the ratios between periods, or between cohorts, that were not seen at the same ages."""
    for flag in ages.flags:
        yield regression.flag_columns(flag, list_time_terms(options))
    if not _has_single_ages(regression, options):
        remedy = "Give --cuts at every birthday from 15 to 45" if options.is_first_birth else f"Add C({CURRENT_AGE})"
        yield from flag_cohorts(regression, list_survey_columns(options), remedy)


def flag_uneven_ages(regression: Regression, spells: SpellSample, solution: Solution) -> Iterator[CoefficientFlag]:
    """Flag each ratio between periods that a control for single years of age would move notably.

    Periods can see the same ages, and yet in other proportions, as when a large cohort passes through them.
    """
    options, terms = spells.options, regression.terms
    of_time = regression.mark_columns(list_time_terms(options)) & regression.estimable
    if not of_time.any() or _has_single_ages(regression, options) or CURRENT_AGE in options.variables:
        return
    counts = count_spells(replace(spells, options=replace(options, variables=[*options.variables, CURRENT_AGE])))
    if counts.cells[CURRENT_AGE].nunique() < 2:
        return
    formula = Formula(f"{terms.covariates} + C({CURRENT_AGE})")
    finer_terms = Terms.from_counts(spells.sample, counts, formula, BASELINE, terms.controls)
    finer = Regression.from_counts(spells.sample, counts, finer_terms).estimate_roughly()
    # The ratio for one calendar year is judged by what it adds up to over them all.
    notable = np.maximum(
        _NOTABLE_SHIFT * standard_errors(solution.covariance), _LEAST_SHIFT / np.ptp(regression.matrix, axis=0).clip(1)
    )
    for at in np.flatnonzero(of_time):
        name = regression.names[at]
        if abs(finer.get(name, np.nan) - solution.values[at]) > notable[at]:
            found = f"with a control for single years, {name} is {np.exp(finer[name]):.3f}"
            text = f"the periods differ in their mix of ages: {found}"
            yield regression.flag_term(Flag(Reason.BIASED_SAMPLE, text), name)


def find_ages_seen(histories: Histories, options: SpellOptions, ages: AgeLimits) -> AgeRange | None:
    """Find the ages that the fit saw, so that it is not compared with a group that saw others."""
    seen = SampledAges.from_histories(histories, options.max_age).assess_intervals(options.window).ages
    return seen and seen.clip(range(ages.months.start // 12, ages.months.stop // 12))
