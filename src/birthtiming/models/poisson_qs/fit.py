"""Fitting the Poisson-QS surface."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import FERTILE_AGES
from birthtiming.histories.all_women_factors import factor_remarks
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.parse_cells import show
from birthtiming.inference.mle.reparametrise import Basis
from birthtiming.inference.mle.solution import summarise
from birthtiming.inference.small_samples import too_few
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.poisson_qs.exposure import Exposure, Observed, locate
from birthtiming.models.poisson_qs.last_age import (
    beyond_the_data,
    checked_last_age,
    clamp_warnings,
    remark,
    summarise_estimated,
)
from birthtiming.models.poisson_qs.likelihood import FLOOR, PartialHistories
from birthtiming.models.poisson_qs.multistart import Search
from birthtiming.models.poisson_qs.saved_state import ON_A_KINK, SurfaceDetails
from birthtiming.models.poisson_qs.surface import AGES, AUTO, LAST_AGE, PAPERS_LAST_AGE, TimeModel

_MOST_KNOTS = 10
_FEW_DATED = 0.4
_FEWEST_MOTHERS = 200
_JUNE_YEARS = "years end in June: 2000 is July 1999 to June 2000"
_MAY_DRIFT = (
    "where the surface's form is wrong, total fertility can drift by several percent with no real change. Check a "
    "trend with direct rates"
)
_NAMES = {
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
    """Fertility by year and age, from complete or partial histories. Years end in June.

    histories: from `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    years: the first and last year to report. They do not change the fit, which uses all exposure.
        By default, from the first year in which a woman is 25 to the last with exposure.
    knots: the years at which the level may bend. By default, two, which split the prime-age exposure in thirds.
    half_cell: move births to the middle of their cells, as the paper's Appendix A does.
    hold_before: give every earlier year this year's schedule.
    last_age: the age at which fertility ends, from 35 to 60. "auto" estimates it to a quarter of a year, and the
        bands allow for that. The paper's is 50.
    as_of: a month, as "1980-06", to cut the histories back to.
    keep_weights: pool several surveys with their weights as given. By default, each gets a mean of one.
    by: a column, or a list of them to cross, with a fit for each group.
    level: of the intervals in its table.
    bootstrap: how many design-based replicates give the standard errors. By default they are linearised.
    seed, threads: for those replicates. Results do not depend on the threads.

    >>> import birthtiming as bt
    >>> fit = bt.fit_poisson_qs(bt.read_survey("example"), years=(2000, 2002))  # Simulated women.
    >>> fit.table["year"].tolist()
    [2000, 2001, 2002]
    """
    reported = None if years is None else arguments.years(years)
    chosen, half_cell = _knots(knots), arguments.switch("half_cell", half_cell)
    hold_before = None if hold_before is None else arguments.whole_number("hold_before", hold_before, 0, 2100)
    upper_age = checked_last_age(last_age)
    resampling = Bootstrap.asked(bootstrap, seed, threads)

    def fit_one(group: Histories) -> Fit:
        exposure = locate(group, half_cell)
        time = TimeModel(default_knots(exposure) if chosen is None else chosen, hold_before, upper_age)
        return fit_surface(exposure, time, reported, half_cell, resampling)

    fit = fit_model(histories, fit_one, as_of, keep_weights, by, level)
    return _with_the_groups_ages(fit) if upper_age == AUTO else fit


def _with_the_groups_ages(fit: Fit) -> Fit:
    """A fit by groups keeps only the remarks that all of them share, and each has an upper age of its own."""
    own = [
        f"{', '.join(f'{name} {show(value)}' for name, value in group.items())}: {said}"
        for group, leaf in fit.leaves()
        if (said := remark(AUTO, leaf.values)) not in fit.remarks
    ]
    return replace(fit, remarks=(*fit.remarks, *own))


def _knots(knots: float | Sequence[float] | str | None) -> list[float] | None:
    if knots is None:
        return None
    try:
        listed = filter(None, knots.split(",")) if isinstance(knots, str) else knots
        years = sorted({arguments.number("knots", knot) for knot in arguments.several("knots", listed, empty=True)})
    except InputError:
        years = [np.nan]
    if len(years) > _MOST_KNOTS or not np.isfinite(years).all():
        raise InputError(f"knots: '{knots}' is no list of up to {_MOST_KNOTS} years. Write them as 1970,1985.")
    return years


def prime_exposure(exposure: Exposure) -> tuple[np.ndarray, np.ndarray]:
    """Years, and each one's share of the woman-years at ages 18 to 35."""
    prime = (exposure.cell_age + AGES[0] >= 18) & (exposure.cell_age + AGES[0] <= 35)
    years, first = exposure.woman_years(exposure.design.weight), exposure.cell_year[0]
    by_year = np.bincount(exposure.cell_year - first, years * prime)
    if not (len(exposure.mother) or len(exposure.undated)):
        raise exposure.sample.cannot_fit("these women have no births")
    if np.count_nonzero(by_year) < 5:
        raise exposure.sample.cannot_fit("these women have under five years of exposure at ages 18 to 35")
    return first + np.arange(len(by_year)), by_year / by_year.sum()


def default_knots(exposure: Exposure) -> list[float]:
    years, share = prime_exposure(exposure)
    inner = years[share > 0][1:-2]
    return sorted(
        {float(np.clip(year, inner[0], inner[-1])) for year in years[np.searchsorted(np.cumsum(share), [1 / 3, 2 / 3])]}
    )


def fit_surface(
    exposure: Exposure, time: TimeModel, years: tuple[int, int] | None, half_cell: bool, bootstrap: Bootstrap | None
) -> Fit:
    rotation = _rotation(exposure, time)
    likelihood = PartialHistories(exposure, time, rotation)
    sample, weight = exposure.sample, exposure.design.weight
    woman_years = exposure.woman_years(weight)
    observed = Observed(exposure, woman_years)
    search = Search(likelihood, time, likelihood.objective(weight))
    optimum, profile = search.best(_start(likelihood, time, rotation, woman_years))
    knots = ", ".join(f"{knot:g}" for knot in time.knots) or "none"
    notes = [_JUNE_YEARS, f"knots: {knots}", remark(time.last_age, optimum.point), *factor_remarks(exposure.factor)]
    if observed.oldest <= FERTILE_AGES.stop:  # Then each earlier year lacks more of the ages.
        notes.append(_MAY_DRIFT)
    if optimum.converged and (optimum.stalled or likelihood.on_a_kink(optimum.point)):
        # The slopes jump there, so their differences are no curvature.
        optimum = replace(optimum, hessian=likelihood.objective(weight, spline_curvature=False)(optimum.point)[2])
        notes.append(ON_A_KINK)
    names = [_NAMES[name] for name, _ in time.keys]
    if time.last_age == AUTO:
        solution = summarise_estimated(search, optimum, profile, names, Basis.of(rotation), bootstrap)
        solution = beyond_the_data(solution, observed.oldest)
    else:
        solution = summarise(likelihood, optimum, names, Basis.of(rotation), bootstrap)

    dated, undated = likelihood.on_the_floor(optimum.point)
    if dated or undated:
        sample.warnings.append(f"births on the floor of {FLOOR:g}: {dated:,} dated, {undated:,} undated")
    years = years or observed.years_with_adults
    reported = np.arange(years[0], years[1] + 1)
    sample.warnings.extend(clamp_warnings(time, solution.values, reported))
    details = SurfaceDetails(
        list(time.knots),
        time.hold_before,
        half_cell,
        years,
        floor_births=dated + undated,
        first_year=int(observed.years[0]),
        ages_seen=observed.ages(),
        months_seen=observed.months,
        direct_rates=observed.direct_rates(),
        last_age=time.last_age,
    )
    solution = solution.flagged(*_doubts(exposure, time.basis(reported)[:, 0] @ solution.values))
    fit = Fit.of("poisson_qs", ("parameter", "term"), time.keys, solution, sample, exposure.design, details, notes)
    return fit if time.last_age in (None, AUTO) else replace(fit, held=(len(time.keys) - 1,))


def _doubts(exposure: Exposure, level: np.ndarray) -> list[Flag]:
    """`level` is R in the years that are reported."""
    is_mother = np.zeros(exposure.design.women, dtype=bool)
    is_mother[exposure.mother] = is_mother[exposure.gap_woman] = True
    flags = too_few(exposure.design.weight[is_mother], _FEWEST_MOTHERS, "mothers")
    if (level <= 0).any():
        flags.append(
            Flag(Reason.BOUNDARY, f"boundary: the level R falls to zero in {int((level <= 0).sum())} of the years")
        )
    if _rests_on_last_births(exposure):
        text = "only last births are dated, in large families, which biases recent fertility upward"
        flags.append(Flag(Reason.BIASED_SAMPLE, text))
    return flags


def _rests_on_last_births(exposure: Exposure) -> bool:
    """Real births are more evenly spaced than Poisson's, so the last one is more recent than the model expects."""
    dated, undated = len(exposure.mother), exposure.undated.sum()
    if not dated or dated >= _FEW_DATED * (dated + undated):
        return False
    # Her last birth closes her gap. A first birth that opens it carries no such bias.
    before_her_birth = exposure.gap_from == exposure.start[exposure.gap_woman]
    return bool(np.bincount(exposure.mother).max() == 1 and before_her_birth.all())


def _rotation(exposure: Exposure, time: TimeModel) -> np.ndarray:
    """The time terms are nearly collinear. This makes them orthonormal over the years that hold the exposure."""
    years, share = prime_exposure(exposure)
    inside = years[share > 0]
    for knot in time.knots:
        if not max(inside[0], time.hold_before or 0) < knot < inside[-1]:
            raise exposure.sample.cannot_fit(
                f"the knot {knot:g} is not inside the years with women aged 18 to 35, {inside[0]} to {inside[-1]}",
                "Move it, or leave the knots to the default",
            )
    weighted = (time.basis(years) * np.sqrt(share)[:, None, None]).reshape(-1, len(time.keys))
    triangle = np.linalg.qr(weighted, mode="r")
    if np.abs(np.diag(triangle)).min() < 1e-9:
        raise exposure.sample.cannot_fit("the years of exposure are too few for these knots", "Use fewer knots")
    rotation = np.linalg.inv(triangle)
    if time.last_age is not None:  # It stays in years, exactly, so that it can be held.
        rotation[LAST_AGE] = rotation[:, LAST_AGE] = np.eye(len(rotation))[LAST_AGE]
    return rotation


def _start(likelihood: PartialHistories, time: TimeModel, rotation: np.ndarray, woman_years: np.ndarray) -> np.ndarray:
    """One usual shape in all years, at the level that gives the number of births."""
    shape = {
        ("R", "a"): 10.0,
        ("alpha", "a"): 12.5,
        ("P", "a"): -0.2,
        ("H", "a"): 0.3,
        ("last_age", "a"): PAPERS_LAST_AGE,
    }
    coefficients = np.array([shape.get(key, 0.0) for key in time.keys])
    exposure, weight = likelihood.exposure, likelihood.design.weight
    births = weight[exposure.mother].sum() + weight[exposure.gap_woman] @ exposure.undated
    coefficients[0] *= births / (woman_years @ likelihood.rates(np.linalg.solve(rotation, coefficients))[0])
    return np.linalg.solve(rotation, coefficients)
