"""The schedule's upper age, where it is not the paper's 50: its argument, its variance, and warnings about it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.mle.newton import Optimum, inverse_information
from birthtiming.inference.mle.reparametrise import Basis
from birthtiming.inference.mle.solution import Solution, build_solution
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.poisson_qs.multistart import HIGHEST, LOWEST, QUARTER, Multistart, Profile, pick_best
from birthtiming.models.poisson_qs.surface import AUTO, LAST_AGE, PAPERS_LAST_AGE, LastAge, TimeModel, compute_spans

_Z = 1.96
_LAST_GROUP_ENDS = 50  # Rates are reported to 45-49, whatever the upper age.
# Data that end before this age cannot show the upper age. Even at it, the estimate is biased towards the oldest seen.
_LEAST_AGE_SEEN = 44
_SECANT_STD_ERRORS = 2  # The length of the secant, in standard errors of the upper age.
# From coefficients to values, (n_years, n_columns), and their Jacobian, (n_years, n_columns, n_coefficients).
Predictor = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def parse_last_age(value: object) -> LastAge:
    """Validate the argument `last_age`. The paper's age becomes None."""
    if isinstance(value, str) and value.strip().lower() == AUTO:
        return AUTO
    try:
        age = arguments.check_number("last_age", value, LOWEST, HIGHEST)
    except InputError:
        raise InputError(
            f"last_age: {repr(value)[:80]} is no upper age. Give one from {LOWEST} to {HIGHEST}, such as 45, or {AUTO}."
        ) from None
    return None if age == PAPERS_LAST_AGE else age


def summarise_profile(
    search: Multistart, best: Optimum, profile: Profile, names: Sequence[str], basis: Basis, bootstrap: Bootstrap | None
) -> Solution:
    """Build the solution for an estimated upper age, whose uncertainty enters the variance of every coefficient."""
    likelihood = search.likelihood
    # The exact Hessian jumps wherever the upper age passes a cell's age, and gives bands that are too narrow.
    gauss_newton = likelihood.objective(likelihood.design.weight, spline_curvature=False)
    freed = replace(best, hessian=gauss_newton(best.point)[2], free=np.ones(len(names), dtype=bool), kinked=True)
    if determined := _is_determined(freed.hessian):
        solution = build_solution(likelihood, freed, names, basis)
    else:  # As when the clamp overrules the upper age in every year. It is held fixed, with no standard error.
        solution = build_solution(likelihood, best, names, basis)
        solution = replace(solution, no_error=(*solution.no_error, len(names) - 1))
        solution = solution.add_flags(Flag(Reason.SINGULAR, "the data do not determine the upper age"))
    low, high = _profile_interval(profile, solution)
    if ends := [f"{age:g}" for age in (low, high) if age in (LOWEST, HIGHEST)]:
        text = f"boundary: the upper age could as well be {' or '.join(ends)}, where the search ends"
        solution = solution.add_flags(Flag(Reason.BOUNDARY, text))
    added = _extra_covariance(solution, low, high)
    if bootstrap:
        solution = _resample(solution, search, best, basis, bootstrap)
    simple = solution.inverse_information.copy()
    if not determined:  # So that no test takes it for known.
        simple[LAST_AGE] = simple[:, LAST_AGE] = np.nan
    return replace(solution, covariance=solution.covariance + added, inverse_information=simple)


def _is_determined(hessian: np.ndarray) -> bool:
    """Tell whether this is a maximum at which the upper age's standard error is under the width of the search."""
    inverse = inverse_information(hessian)
    return inverse is not None and inverse[LAST_AGE, LAST_AGE] < (HIGHEST - LOWEST) ** 2


def _resample(solution: Solution, search: Multistart, best: Optimum, basis: Basis, bootstrap: Bootstrap) -> Solution:
    """Bootstrap with a new profile in each replicate: Newton's method alone would stay at the nearest local maximum."""
    if not np.isfinite(solution.inverse_information).all():
        return replace(solution, warnings=(*solution.warnings, "the bootstrap was not run, as the Hessian is singular"))

    def refit(weight: np.ndarray) -> np.ndarray:
        again = pick_best(replace(search, objective=search.likelihood.objective(weight)).profile_ages(best))
        usable = again.converged and not again.diverging.any()
        return basis.transform @ again.point if usable else np.full(len(again.point), np.nan)

    return solution.run_bootstrap(bootstrap, search.likelihood.design, refit)


def _profile_interval(profile: Profile, solution: Solution) -> tuple[float, float]:
    """Find the 95% profile-likelihood interval of the upper age, scaled by its design effect."""
    design, simple = solution.covariance[LAST_AGE, LAST_AGE], solution.inverse_information[LAST_AGE, LAST_AGE]
    design_effect = design / simple if design > simple > 0 else 1
    ages = np.array(sorted(profile))
    drop = pick_best(profile).value - np.array([profile[age].value for age in ages])
    z = np.sqrt(2 * drop / design_effect)  # The root of the deviance is nearly linear between the ages.
    likely = np.flatnonzero(z < _Z)
    lower, upper = [likely[0], max(likely[0] - 1, 0)], [likely[-1], min(likely[-1] + 1, len(ages) - 1)]
    return float(np.interp(_Z, z[lower], ages[lower])), float(np.interp(_Z, z[upper], ages[upper]))


def _extra_covariance(solution: Solution, low: float, high: float) -> np.ndarray:
    """Compute the covariance that the Hessian at the best upper age does not show.

    The profile falls more slowly above that age than below, so its standard error is widened until its 95% Wald
    interval covers `low` to `high`. And the age is rounded to a quarter of a year, which in a large sample is most of
    its error.
    """
    age = solution.values[LAST_AGE]
    lacking = np.fmax((max(high - age, age - low) / _Z) ** 2 - solution.covariance[LAST_AGE, LAST_AGE], 0)
    move = regress_on_last_age(solution.inverse_information)
    return np.outer(move, move) * (lacking + QUARTER**2 / 12)


def flag_unseen_ages(solution: Solution, oldest: int) -> Solution:
    """Flag or warn of an estimated upper age that the sample cannot show, as it has exposure only to age `oldest`."""
    if oldest < _LEAST_AGE_SEEN:
        text = "too few women are seen in their forties to show the upper age"
        return solution.add_flags(Flag(Reason.SHORT_LIVES, text))
    upper_limit = solution.values[LAST_AGE] + _Z * np.sqrt(solution.covariance[LAST_AGE, LAST_AGE])
    if oldest + 1 < _LAST_GROUP_ENDS and not upper_limit < oldest:
        text = f"partial: the data end at age {oldest}, so the upper age and the rates near it may be too low"
        return solution.add_flags(Flag(Reason.PARTIAL, text))
    if oldest + 1 < max(solution.values[LAST_AGE], _LAST_GROUP_ENDS):
        warning = f"the data end at age {oldest}, so where fertility ends is extrapolated from the schedule's shape"
        return replace(solution, warnings=(*solution.warnings, warning))
    return solution


def warn_of_clamp(time: TimeModel, values: np.ndarray, years: np.ndarray) -> list[str]:
    """Warn where the clamp, which the peak and half-peak ages set, overrules the upper age that the fit states."""
    if time.last_age is None:
        return []
    predictors = time.build_basis(years) @ values
    rise, fall = compute_spans(predictors)
    peak = predictors[:, 1] + rise
    ends = np.clip(values[LAST_AGE], peak + 4 * fall / 3, peak + 4 * fall)
    moved = np.abs(ends - values[LAST_AGE])
    if not (moved > 1).any():
        return []
    return [
        f"the schedule's shape forces the upper age over a year from its stated value in {(moved > 1).sum()} of the "
        f"years, as far as {ends[moved.argmax()]:.0f}. Check the rates at the last ages against direct rates"
    ]


def regress_on_last_age(covariance: np.ndarray) -> np.ndarray:
    """Compute how far each coefficient moves when the upper age is held a year higher. Zero if that has no variance."""
    column = np.nan_to_num(covariance[LAST_AGE])
    return column / column[LAST_AGE] if column[LAST_AGE] > 0 else np.zeros(len(column))


def apply_delta_method(
    predict: Predictor, coefficients: Estimates, labels: pd.DataFrame, in_tail: np.ndarray | None
) -> Estimates:
    """Give predicted rates their standard errors by the delta method, with a secant for an estimated upper age.

    The rates at the last ages are zero until the upper age passes them, and then grow as its square. A tangent would
    give too narrow a band, or none. So their derivative in that age is the secant to its upper confidence limit,
    wherever that is steeper. `in_tail` marks those columns of the prediction, and is None if the age is not estimated.
    """
    values, jacobian = predict(coefficients.point)
    if in_tail is not None and (covariance := np.asarray(coefficients.covariance))[LAST_AGE, LAST_AGE] > 0:
        length, move = _SECANT_STD_ERRORS * np.sqrt(covariance[LAST_AGE, LAST_AGE]), regress_on_last_age(covariance)
        secant, tangent = (predict(coefficients.point + length * move)[0] - values) / length, jacobian @ move
        jacobian[..., LAST_AGE] += np.where(in_tail & (np.abs(secant) > np.abs(tangent)), secant - tangent, 0)
    return coefficients.apply_jacobian(labels, values.ravel(), jacobian.reshape(len(labels), -1), Scale.NON_NEGATIVE)
