"""An upper age other than the paper's: the argument, the errors of an estimated one, and what the fit says of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason
from birthtiming.inference.basis import Basis
from birthtiming.inference.bootstrap import Bootstrap
from birthtiming.inference.likelihood import Solution, summarise
from birthtiming.inference.optimiser import Optimum, inverse_information
from birthtiming.models.poisson_qs.search import HIGHEST, LOWEST, QUARTER, Profile, Search, highest
from birthtiming.models.poisson_qs.surface import AUTO, LAST_AGE, PAPERS_LAST_AGE, LastAge, TimeModel, rise_and_fall
from birthtiming.models.poisson_qs.tail import move_with_last_age

_AS_LIKELY = 3.84 / 2  # A likelihood-ratio test at 5% does not tell apart two ages that differ by less.
_LEAST_AGE_SEEN = 44  # In a sample that ends earlier, the estimate follows the oldest women down.


def checked_last_age(value: object) -> LastAge:
    if isinstance(value, str) and value.strip().lower() == AUTO:
        return AUTO
    try:
        age = arguments.number("last_age", value, LOWEST, HIGHEST)
    except InputError:
        raise InputError(
            f"last_age: {repr(value)[:80]} is no upper age. Give one from {LOWEST} to {HIGHEST}, such as 45, or {AUTO}."
        ) from None
    return None if age == PAPERS_LAST_AGE else age


def summarise_estimated(
    search: Search, best: Optimum, profile: Profile, names: Sequence[str], basis: Basis, bootstrap: Bootstrap | None
) -> Solution:
    """As `summarise`, with the upper age's error in that of every coefficient."""
    likelihood = search.likelihood
    # The exact curvature jumps wherever the upper age passes a cell's age, and gives bands that are too narrow.
    gauss_newton = likelihood.objective(likelihood.design.weight, spline_curvature=False)
    freed = replace(best, hessian=gauss_newton(best.point)[2], free=np.ones(len(names), dtype=bool))
    if _is_a_peak(freed.hessian):
        solution = summarise(likelihood, freed, names, basis)
    else:  # As where the clamp takes its place in every year. It is held, and has no error.
        solution = summarise(likelihood, best, names, basis)
        solution = replace(solution, no_error=(*solution.no_error, len(names) - 1))
        solution = solution.flagged(Flag(Reason.SINGULAR, "the data do not determine the upper age"))
    solution = solution.flagged(*_open_ends(profile, solution))
    if bootstrap:
        solution = _bootstrapped(solution, search, best, basis, bootstrap)
    return replace(solution, covariance=solution.covariance + _rounding(solution.inverse_information))


def _is_a_peak(hessian: np.ndarray) -> bool:
    """One that tells more of the upper age than the searched range does."""
    inverse = inverse_information(hessian)
    return inverse is not None and inverse[LAST_AGE, LAST_AGE] < (HIGHEST - LOWEST) ** 2


def _bootstrapped(solution: Solution, search: Search, best: Optimum, basis: Basis, bootstrap: Bootstrap) -> Solution:
    """Each replicate searches the ages again: Newton's method alone would stay at the nearest local maximum."""
    if not np.isfinite(solution.inverse_information).all():
        return replace(solution, warnings=(*solution.warnings, "the bootstrap was not run, as the Hessian is singular"))

    def refit(weight: np.ndarray) -> np.ndarray:
        again = highest(replace(search, objective=search.likelihood.objective(weight)).profile(best))
        usable = again.converged and not again.runaway.any()
        return basis.rotation @ again.point if usable else np.full(len(again.point), np.nan)

    return solution.bootstrapped(bootstrap, search.likelihood.design, refit)


def _rounding(inverse_information: np.ndarray) -> np.ndarray:
    """The covariance that comes of keeping the age to quarters. In a large sample it is most of that age's error."""
    move = move_with_last_age(inverse_information)
    return np.outer(move, move) * QUARTER**2 / 12


def _open_ends(profile: Profile, solution: Solution) -> list[Flag]:
    design, simple = solution.covariance[LAST_AGE, LAST_AGE], solution.inverse_information[LAST_AGE, LAST_AGE]
    design_effect = design / simple if design > simple > 0 else 1
    least = highest(profile).value - _AS_LIKELY * design_effect
    ends = " or ".join(str(age) for age in (LOWEST, HIGHEST) if profile[age].value > least)
    text = f"boundary: the upper age could as well be {ends}, where the search ends"
    return [Flag(Reason.BOUNDARY, text)] if ends else []


def beyond_the_data(solution: Solution, oldest: int) -> Solution:
    """With what there is to say of an estimated upper age, if the sample shows fertility only to the age `oldest`."""
    if oldest < _LEAST_AGE_SEEN:
        return solution.flagged(
            Flag(Reason.SHORT_LIVES, "too few women are seen in their forties to show the upper age")
        )
    if oldest + 1 < solution.values[LAST_AGE]:
        warning = f"the data end at age {oldest}, so the upper age is extrapolated from the schedule's shape"
        return replace(solution, warnings=(*solution.warnings, warning))
    return solution


def clamp_warnings(time: TimeModel, values: np.ndarray, years: np.ndarray) -> list[str]:
    """Where the peak and the half-peak overrule the upper age that the fit states."""
    if time.last_age is None:
        return []
    predictors = time.basis(years) @ values
    rise, fall = rise_and_fall(predictors)
    peak = predictors[:, 1] + rise
    ends = np.clip(values[LAST_AGE], peak + 4 * fall / 3, peak + 4 * fall)
    moved = np.abs(ends - values[LAST_AGE])
    if not (moved > 1).any():
        return []
    return [
        f"the clamp moves the upper age by over a year in {(moved > 1).sum()} of the years, "
        f"as far as {ends[moved.argmax()]:.0f}"
    ]


def remark(setting: LastAge, values: np.ndarray) -> str:
    age = PAPERS_LAST_AGE if setting is None else values[LAST_AGE]
    return f"upper age: {age:g}, {'estimated' if setting == AUTO else 'fixed'}"
