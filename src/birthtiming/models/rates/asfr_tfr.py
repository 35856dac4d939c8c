"""Age-specific, total and general fertility rates (ASFR, TFR and GFR) from a tally, and their variances.

Births and woman-years have age groups on their last axis, of which the last holds all other ages. Results have
`RateLayout.rows` on theirs.
"""

import numpy as np

from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.exposure.births_and_exposure import RateSample, Tally
from birthtiming.models.exposure.periods_and_ages import RateLayout


def _divide(numerator: np.ndarray, woman_years: np.ndarray, otherwise: float = np.nan) -> np.ndarray:
    """Divide by woman-years, giving `otherwise` where there are none.

    The test has a tolerance, since dropping a PSU by subtraction leaves rounding error where there is no exposure.
    """
    shape = np.broadcast_shapes(numerator.shape, woman_years.shape)
    return np.divide(numerator, woman_years, out=np.full(shape, otherwise, dtype=float), where=woman_years > 1e-9)


def _stack_rows(by_age: np.ndarray, total: np.ndarray, general: np.ndarray) -> np.ndarray:
    return np.concatenate([by_age, total[..., None], general[..., None]], axis=-1)


def sum_births(births: np.ndarray) -> np.ndarray:
    """Sum the births of each row. The TFR has those at 15 to 49, and the GFR those at any age."""
    return _stack_rows(births[..., :-1], births[..., :-1].sum(axis=-1), births.sum(axis=-1))


def sum_exposure(woman_years: np.ndarray, layout: RateLayout) -> np.ndarray:
    """Sum the woman-years of each row. The TFR has those at 15 to 49, and the GFR those at 15 to 44."""
    by_age = woman_years[..., :-1]
    return _stack_rows(by_age, by_age.sum(axis=-1), by_age[..., layout.general_groups].sum(axis=-1))


def compute_rates(births: np.ndarray, woman_years: np.ndarray, layout: RateLayout) -> np.ndarray:
    """Compute the ASFRs, TFR and GFR. Where a period lacks an age group, the TFR is the sum over the others."""
    rates = _divide(births[..., :-1], woman_years[..., :-1])
    total = np.where(np.isnan(rates).all(axis=-1), np.nan, np.nansum(layout.widths * rates, axis=-1))
    return _stack_rows(rates, total, _divide(births.sum(axis=-1), woman_years[..., layout.general_groups].sum(axis=-1)))


def estimate_rates(tally: Tally, layout: RateLayout) -> np.ndarray:
    """Compute every rate of every period, in the order of `layout.keys`."""
    return compute_rates(tally.births.sum(axis=0), tally.woman_years.sum(axis=0), layout).ravel()


def _linearise(births: np.ndarray, woman_years: np.ndarray, tally: Tally, layout: RateLayout) -> np.ndarray:
    """Linearise each rate in extra births and woman-years: (births - rate x years) / all the years."""
    all_births, all_years = tally.births.sum(axis=0), tally.woman_years.sum(axis=0)
    rates = _divide(all_births, all_years, 0)
    by_age = _divide(births - rates * woman_years, all_years, 0)[..., :-1]
    years, all_general = (each[..., layout.general_groups].sum(axis=-1) for each in (woman_years, all_years))
    general = _divide(births.sum(axis=-1) - _divide(all_births.sum(axis=-1), all_general, 0) * years, all_general, 0)
    return _stack_rows(by_age, by_age @ layout.widths, general)


def influence_function(women: RateSample) -> InfluenceFunction:
    """Compute the influence function of the rates, for the Taylor-linearised variance.

    With PSUs, the women of each share its total by their weights, which is all that a variance needs.
    """
    tally, design, (unit, units) = women.tally, women.design, women.unit
    totals = _linearise(tally.births, tally.woman_years, tally, women.layout).reshape(units, -1)
    weight = np.bincount(unit, design.weight, units)
    return InfluenceFunction(design, totals / np.where(weight > 0, weight, 1)[:, None], design.psu)


def poisson_covariance(tally: Tally, layout: RateLayout) -> np.ndarray:
    """Compute the covariance under simple random sampling, with Poisson births in each cell."""
    births = tally.births.sum(axis=0)
    periods, groups = births.shape
    one_more = np.eye(groups)[:, None] * np.sqrt(births)
    changes = _linearise(one_more, np.zeros(one_more.shape), tally, layout)
    blocks = np.einsum("gpr,gps,pq->prqs", changes, changes, np.eye(periods), optimize=True)
    return blocks.reshape(len(layout.keys), -1)


def jackknife_covariance(women: RateSample) -> np.ndarray:
    """Compute DHS's jackknife covariance, which drops each of the k clusters that have members and ignores strata."""
    tally, layout = women.tally, women.layout
    with_members = np.unique(women.unit[0])
    births, woman_years = (each.sum(axis=0) - each[with_members] for each in (tally.births, tally.woman_years))
    count = len(with_members)
    moves = np.nan_to_num(compute_rates(births, woman_years, layout).reshape(count, -1) - estimate_rates(tally, layout))
    return (count - 1) / count * moves.T @ moves
