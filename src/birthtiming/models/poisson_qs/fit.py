"""The maximum-likelihood fit of the Poisson-QS fertility surface."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import FERTILE_AGES
from birthtiming.histories.all_women_factors import describe_factors
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.mle.reparametrise import Basis
from birthtiming.inference.mle.solution import build_solution
from birthtiming.inference.small_samples import flag_small_sample
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.poisson_qs.exposure import Coverage, Exposure, build_exposure
from birthtiming.models.poisson_qs.last_age import (
    flag_unseen_ages,
    parse_last_age,
    summarise_profile,
    warn_of_clamp,
)
from birthtiming.models.poisson_qs.likelihood import FLOOR, PoissonLikelihood
from birthtiming.models.poisson_qs.multistart import Multistart
from birthtiming.models.poisson_qs.saved_state import ON_A_KINK, SurfaceDetails
from birthtiming.models.poisson_qs.surface import AGES, AUTO, LAST_AGE, PAPERS_LAST_AGE, LastAge, TimeModel

_MOST_KNOTS = 10
_FEW_DATED = 0.4
_FEWEST_MOTHERS = 200
_JUNE_YEARS = "years end in June: 2000 is July 1999 to June 2000"
_MAY_DRIFT = (
    "where the surface's form is wrong, total fertility can drift by several percent with no real change. Check a "
    "trend with direct rates"
)
_PARAMETER_NAMES = {
    "R": "the level R",
    "alpha": "the starting age",
    "P": "the peak age",
    "H": "the age of half the peak",
    "last_age": "the upper age",
}


def fit_poisson_qs(
    histories: Surveys,
    *,
    years: int | tuple[int, int] | range | str | None = None,
    knots: float | Sequence[float] | str | None = None,
    half_cell: bool = False,
    hold_before: int | None = None,
    last_age: float | str = PAPERS_LAST_AGE,
    as_of: str | None = None,
    keep_weights: bool = False,
    by: Groups = None,
    level: float = 0.95,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """Fit a surface of fertility rates by year and age to complete or partial birth histories.

    Births are a Poisson process, and each year's age schedule is a quadratic spline (QS). Years end in June.

    Parameters
    ----------
    histories : Histories, pandas.DataFrame or list of them
        From `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    years : int, tuple of int, range or str, optional
        The first and last year to report. They do not change the fit, which uses all exposure. By default, from the
        first year in which a woman is 25 to the last with exposure.
    knots : float, sequence of float or str, optional
        The years at which the level may bend. By default, up to two, which split the exposure at ages 18 to 35 in
        thirds.
    half_cell : bool, default False
        Move births to the middle of their cells, as the paper's Appendix A does.
    hold_before : int, optional
        Give every earlier year this year's schedule.
    last_age : float or "auto", default 50
        The age at which fertility ends, from 35 to 60. The paper's is 50. "auto" estimates it to a quarter of a year,
        and the confidence bands allow for that.
    as_of : str, optional
        A month, as "1980-06", to cut the histories back to.
    keep_weights : bool, default False
        Pool several surveys with their weights as given. By default, each survey's weights get a mean of one.
    by : str or list of str, optional
        A column, or a list of them to cross, with a fit for each group.
    level : float, default 0.95
        The confidence level of the intervals in the table.
    bootstrap : int, default 0
        How many design-based replicates give the standard errors. By default they are linearised or, if the survey has
        no weights, strata or PSUs, come from the information matrix.
    seed : int, default 0
        The seed of those replicates.
    threads : int, default 1
        How many threads run them. Results do not depend on this.

    Returns
    -------
    Fit
        Its table has total fertility, the mean age of childbearing and the five-year rates of each year. Its estimates
        are the coefficients, in the form of the paper's Table B1.

    Examples
    --------
    >>> import birthtiming as bt
    >>> fit = bt.fit_poisson_qs(bt.read_survey("example"), years=(2000, 2002))  # Simulated women.
    >>> fit.table["year"].tolist()
    [2000, 2001, 2002]
    """
    reported = None if years is None else arguments.parse_years(years)
    chosen, half_cell = _parse_knots(knots), arguments.check_bool("half_cell", half_cell)
    hold_before = None if hold_before is None else arguments.check_integer("hold_before", hold_before, 0, 2100)
    upper_age = parse_last_age(last_age)
    resampling = Bootstrap.from_arguments(bootstrap, seed, threads)

    def fit_one(group: Histories) -> Fit:
        exposure = build_exposure(group, half_cell)
        time = TimeModel(choose_knots(exposure) if chosen is None else chosen, hold_before, upper_age)
        return fit_surface(exposure, time, reported, half_cell, resampling)

    fit = fit_model(histories, fit_one, as_of, keep_weights, by, level)
    return _add_upper_age_remarks(fit) if upper_age == AUTO else fit


def _state_age(setting: LastAge, values: np.ndarray) -> str:
    """State the upper age, and whether it was estimated or fixed."""
    age = PAPERS_LAST_AGE if setting is None else values[LAST_AGE]
    return f"upper age: {age:g}, {'estimated' if setting == AUTO else 'fixed'}"


def _add_upper_age_remarks(fit: Fit) -> Fit:
    """Add each group's estimated upper age to the remarks, since a fit by groups keeps only those that all share."""
    own = [
        f"{', '.join(f'{name} {to_text(value)}' for name, value in group.items())}: {said}"
        for group, leaf in fit.list_leaves()
        if (said := _state_age(AUTO, leaf.values)) not in fit.remarks
    ]
    return replace(fit, remarks=(*fit.remarks, *own))


def _parse_knots(knots: float | Sequence[float] | str | None) -> list[float] | None:
    if knots is None:
        return None
    try:
        listed = filter(None, knots.split(",")) if isinstance(knots, str) else knots
        years = sorted(
            {arguments.check_number("knots", knot) for knot in arguments.check_list("knots", listed, allow_empty=True)}
        )
    except InputError:
        years = [np.nan]
    if len(years) > _MOST_KNOTS or not np.isfinite(years).all():
        raise InputError(f"knots: '{knots}' is not a list of up to {_MOST_KNOTS} years. Write them as 1970,1985.")
    return years


def tabulate_prime_exposure(exposure: Exposure) -> tuple[np.ndarray, np.ndarray]:
    """Return the years, and each one's share of the woman-years at ages 18 to 35.

    It raises NotEstimable if there are no births, or under five years with such exposure.
    """
    prime = (exposure.cell_age + AGES[0] >= 18) & (exposure.cell_age + AGES[0] <= 35)
    years, first = exposure.sum_woman_years(exposure.design.weight), exposure.cell_year[0]
    by_year = np.bincount(exposure.cell_year - first, years * prime)
    if not (len(exposure.mother) or len(exposure.undated)):
        raise exposure.sample.make_error("these women have no births")
    if np.count_nonzero(by_year) < 5:
        raise exposure.sample.make_error("these women have under five years of exposure at ages 18 to 35")
    return first + np.arange(len(by_year)), by_year / by_year.sum()


def choose_knots(exposure: Exposure) -> list[float]:
    """Choose up to two knots, which split the exposure at ages 18 to 35 in thirds."""
    years, share = tabulate_prime_exposure(exposure)
    inner = years[share > 0][1:-2]
    terciles = years[np.searchsorted(np.cumsum(share), [1 / 3, 2 / 3])]
    return sorted({float(np.clip(year, inner[0], inner[-1])) for year in terciles})


def fit_surface(
    exposure: Exposure, time: TimeModel, years: tuple[int, int] | None, half_cell: bool, bootstrap: Bootstrap | None
) -> Fit:
    """Fit one sample's surface by maximum likelihood. `years` are the first and last to report."""
    preconditioner = _find_preconditioner(exposure, time)
    likelihood = PoissonLikelihood(exposure, time, preconditioner)
    sample, weight = exposure.sample, exposure.design.weight
    woman_years = exposure.sum_woman_years(weight)
    coverage = Coverage(exposure, woman_years)
    search = Multistart(likelihood, time, likelihood.objective(weight))
    optimum, profile = search.find_maximum(_guess_start(likelihood, time, preconditioner, woman_years))
    knots = ", ".join(f"{knot:g}" for knot in time.knots) or "none"
    notes = [
        _JUNE_YEARS,
        f"knots: {knots}",
        _state_age(time.last_age, optimum.point),
        *describe_factors(exposure.factor),
    ]
    if coverage.oldest <= FERTILE_AGES.stop:  # Then each earlier year lacks more of the ages.
        notes.append(_MAY_DRIFT)
    if optimum.converged and (optimum.stalled or likelihood.is_on_a_kink(optimum.point)):
        # The first derivatives jump there, so their finite differences do not give the Hessian.
        hessian = likelihood.objective(weight, spline_curvature=False)(optimum.point)[2]
        optimum = replace(optimum, hessian=hessian, kinked=True)
        notes.append(ON_A_KINK)
    names = [_PARAMETER_NAMES[name] for name, _ in time.keys]
    if time.last_age == AUTO:
        solution = summarise_profile(search, optimum, profile, names, Basis.from_matrix(preconditioner), bootstrap)
        solution = flag_unseen_ages(solution, coverage.oldest)
    else:
        solution = build_solution(likelihood, optimum, names, Basis.from_matrix(preconditioner), bootstrap)

    dated, undated = likelihood.count_floor_births(optimum.point)
    if dated or undated:
        sample.warnings.append(
            f"{dated:,} dated and {undated:,} undated births lie at ages where the fitted rate is all but zero "
            f"(under {FLOOR:g}), so the fit does not explain them. If they are many, check the mothers' ages"
        )
    years = years or coverage.years_with_adults
    reported = np.arange(years[0], years[1] + 1)
    sample.warnings.extend(warn_of_clamp(time, solution.values, reported))
    details = SurfaceDetails(
        list(time.knots),
        time.hold_before,
        half_cell,
        years,
        floor_births=dated + undated,
        first_year=int(coverage.years[0]),
        ages_seen=coverage.list_ages(),
        months_seen=coverage.months,
        direct_rates=coverage.compute_direct_rates(),
        last_age=time.last_age,
    )
    solution = solution.add_flags(*_flag_fit(exposure, time.build_basis(reported)[:, 0] @ solution.values))
    fit = Fit.from_solution(
        "poisson_qs", ("parameter", "term"), time.keys, solution, sample, exposure.design, details, notes
    )
    return fit if time.last_age in (None, AUTO) else replace(fit, held=(len(time.keys) - 1,))


def _flag_fit(exposure: Exposure, level: np.ndarray) -> list[Flag]:
    """Flag too few mothers, a level of zero, and a fit that rests on last births. `level` is R by reported year."""
    is_mother = np.zeros(exposure.design.n_women, dtype=bool)
    is_mother[exposure.mother] = is_mother[exposure.gap_woman] = True
    flags = flag_small_sample(exposure.design.weight[is_mother], _FEWEST_MOTHERS, "mothers")
    if zero_years := np.count_nonzero(level <= 0):
        flags.append(Flag(Reason.BOUNDARY, f"boundary: the level R falls to zero in {zero_years} of the years"))
    if _has_only_last_births(exposure):
        text = "only last births are dated, in large families, which biases recent fertility upward"
        flags.append(Flag(Reason.BIASED_SAMPLE, text))
    return flags


def _has_only_last_births(exposure: Exposure) -> bool:
    """Tell whether only last births are dated, in large families.

    Real births are more evenly spaced than Poisson's, so the last one is more recent than the model expects.
    """
    dated, undated = len(exposure.mother), exposure.undated.sum()
    if not dated or dated >= _FEW_DATED * (dated + undated):
        return False
    # Her last birth closes her gap. A first birth that opens it carries no such bias.
    before_her_birth = exposure.gap_from == exposure.start[exposure.gap_woman]
    return bool(np.bincount(exposure.mother).max() == 1 and before_her_birth.all())


def _find_preconditioner(exposure: Exposure, time: TimeModel) -> np.ndarray:
    """Find the change of basis that makes the nearly collinear time terms orthonormal over the years with exposure.

    It is the inverse of a QR decomposition's triangular factor, and so not an orthogonal matrix.
    """
    years, share = tabulate_prime_exposure(exposure)
    inside = years[share > 0]
    for knot in time.knots:
        if not max(inside[0], time.hold_before or 0) < knot < inside[-1]:
            raise exposure.sample.make_error(
                f"the knot {knot:g} is not inside the years with women aged 18 to 35, {inside[0]} to {inside[-1]}",
                "Move it, or leave the knots to the default",
            )
    weighted = (time.build_basis(years) * np.sqrt(share)[:, None, None]).reshape(-1, len(time.keys))
    triangle = np.linalg.qr(weighted, mode="r")
    if np.abs(np.diag(triangle)).min() < 1e-9:
        raise exposure.sample.make_error("the years of exposure are too few for these knots", "Use fewer knots")
    preconditioner = np.linalg.inv(triangle)
    if time.last_age is not None:  # The upper age is not rotated, so that it can be held fixed, in years.
        preconditioner[LAST_AGE] = preconditioner[:, LAST_AGE] = np.eye(len(preconditioner))[LAST_AGE]
    return preconditioner


def _guess_start(
    likelihood: PoissonLikelihood, time: TimeModel, preconditioner: np.ndarray, woman_years: np.ndarray
) -> np.ndarray:
    """Choose starting values: one usual shape in all years, at the level that gives the number of births.

    `woman_years` is the exposure in each cell.
    """
    intercepts = {"R": 10.0, "alpha": 12.5, "P": -0.2, "H": 0.3, "last_age": PAPERS_LAST_AGE}
    coefficients = np.array([intercepts[name] if term == "a" else 0.0 for name, term in time.keys])
    exposure, weight = likelihood.exposure, likelihood.design.weight
    births = weight[exposure.mother].sum() + weight[exposure.gap_woman] @ exposure.undated
    coefficients[0] *= births / (
        woman_years @ likelihood.compute_rates(np.linalg.solve(preconditioner, coefficients))[0]
    )
    return np.linalg.solve(preconditioner, coefficients)
