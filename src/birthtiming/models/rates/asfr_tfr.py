"""Age-specific, total and general fertility rates (ASFR, TFR and GFR) and the mean age, with their variances.

Births and woman-years have age groups on their last axis, of which the last holds all other ages. Results have
`RateLayout.rows` on theirs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.exposure.births_and_exposure import RateSample, Tally
from birthtiming.models.exposure.periods_and_ages import GFR, TFR, RateLayout, RateRow


@dataclass(frozen=True, eq=False)
class OrderTally:
    """Weighted births and woman-years, by unit, period, birth order and age group.

    The first order is that of all births, and may be the only one. The orders share their exposure, so that axis of the
    woman-years has length one.
    """

    births: np.ndarray
    woman_years: np.ndarray

    @classmethod
    def from_sample(cls, women: RateSample) -> Self:
        """Tally by PSU or by woman, under the design's weights."""
        return cls._from_tallies([each.tally for each in (women, *women.single_orders)])

    @classmethod
    def from_weights(cls, women: RateSample, weight: np.ndarray) -> Self:
        """Tally the whole sample as one unit, under these weights."""
        return cls._from_tallies([each.tally_all(weight) for each in (women, *women.single_orders)])

    @classmethod
    def _from_tallies(cls, tallies: Sequence[Tally]) -> Self:
        births = [each.births[:, :, None] for each in tallies]
        # A tally by woman is large, so it is not copied without need.
        return cls(np.concatenate(births, axis=2) if births[1:] else births[0], tallies[0].woman_years[:, :, None])


def _divide(numerator: np.ndarray, denominator: np.ndarray, otherwise: float = np.nan) -> np.ndarray:
    """Divide by woman-years or by a total, giving `otherwise` where that is zero.

    The test has a tolerance, since dropping a PSU by subtraction leaves rounding error where there is no exposure.
    """
    shape = np.broadcast_shapes(numerator.shape, denominator.shape)
    return np.divide(numerator, denominator, out=np.full(shape, otherwise, dtype=float), where=denominator > 1e-9)


def _stack_rows(
    by_age: np.ndarray, summarise: Callable[[RateRow, slice], np.ndarray], layout: RateLayout
) -> np.ndarray:
    """Follow the values by age with those of the summary rows, which `summarise` gives from a row and its groups."""
    summaries = (summarise(row, layout.find_groups(row.ages))[..., None] for row in layout.summary_rows)
    return np.concatenate([by_age, *summaries], axis=-1)


def sum_births(births: np.ndarray, layout: RateLayout) -> np.ndarray:
    """Sum the births of each row. The GFR has those at any age."""

    def summarise(row: RateRow, groups: slice) -> np.ndarray:
        return (births if row.measure == GFR else births[..., groups]).sum(axis=-1)

    return _stack_rows(births[..., :-1], summarise, layout)


def sum_exposure(woman_years: np.ndarray, layout: RateLayout) -> np.ndarray:
    """Sum the woman-years of each row, from those by period and age group. Every order has the same."""
    by_row = _stack_rows(woman_years[:, :-1], lambda _, groups: woman_years[:, groups].sum(axis=-1), layout)
    return np.tile(by_row, len(layout.order_labels))


def _compute_mean_age(rates: np.ndarray, layout: RateLayout) -> np.ndarray:
    parts = layout.widths * np.nan_to_num(rates)
    return _divide(parts @ layout.midpoints, parts.sum(axis=-1))


def compute_rates(births: np.ndarray, woman_years: np.ndarray, layout: RateLayout) -> np.ndarray:
    """Compute every row. Where a period lacks an age group, the TFR and the mean age are those of the others."""
    rates = _divide(births[..., :-1], woman_years[..., :-1])

    def summarise(row: RateRow, groups: slice) -> np.ndarray:
        if row.measure == GFR:
            return _divide(births.sum(axis=-1), woman_years[..., groups].sum(axis=-1))
        if row.measure == TFR:
            parts = (layout.widths * rates)[..., groups]
            return np.where(np.isnan(parts).all(axis=-1), np.nan, np.nansum(parts, axis=-1))
        return _compute_mean_age(rates, layout)

    return _stack_rows(rates, summarise, layout)


def estimate_rates(tally: OrderTally, layout: RateLayout) -> np.ndarray:
    """Compute every row of every period, in the order of `layout.keys`."""
    return compute_rates(tally.births.sum(axis=0), tally.woman_years.sum(axis=0), layout).ravel()


def _linearise(births: np.ndarray, woman_years: np.ndarray, tally: OrderTally, layout: RateLayout) -> np.ndarray:
    """Linearise each row in extra births and woman-years.

    A rate moves by (births - rate x years) / all the years. The mean age moves by each rate's move, times its group's
    width and its midpoint's distance from the mean, over the TFR.
    """
    all_births, all_years = tally.births.sum(axis=0), tally.woman_years.sum(axis=0)
    rates = _divide(all_births, all_years, 0)
    by_age = _divide(births - rates * woman_years, all_years, 0)[..., :-1]

    def summarise(row: RateRow, groups: slice) -> np.ndarray:
        if row.measure == GFR:
            years, whole = (each[..., groups].sum(axis=-1) for each in (woman_years, all_years))
            return _divide(births.sum(axis=-1) - _divide(all_births.sum(axis=-1), whole, 0) * years, whole, 0)
        if row.measure == TFR:
            return by_age[..., groups] @ layout.widths[groups]
        distances = layout.midpoints - _compute_mean_age(rates[..., groups], layout)[..., None]
        return _divide((by_age * distances) @ layout.widths, rates[..., groups] @ layout.widths, 0)

    return _stack_rows(by_age, summarise, layout)


def influence_function(tally: OrderTally, women: RateSample) -> InfluenceFunction:
    """Compute the influence function of the rates, for the Taylor-linearised variance.

    With PSUs, the women of each share its total by their weights, which is all that a variance needs.
    """
    design, (unit, units) = women.design, women.unit
    totals = _linearise(tally.births, tally.woman_years, tally, women.layout).reshape(units, -1)
    weight = np.bincount(unit, design.weight, units)
    return InfluenceFunction(design, totals / np.where(weight > 0, weight, 1)[:, None], design.psu)


def poisson_covariance(tally: OrderTally, layout: RateLayout) -> np.ndarray:
    """Compute the covariance under simple random sampling, with Poisson births in each cell."""
    births = tally.births.sum(axis=0)
    periods, orders, groups = births.shape
    one_more = np.eye(groups)[:, None, None]
    slopes = _linearise(one_more, np.zeros(one_more.shape), tally, layout)
    # Two orders' counts covary by the births that they share: a single order's are also among those of all orders.
    shared = births[:, :, None] * np.eye(orders)[:, :, None]
    shared[:, 0], shared[:, :, 0] = births, births
    blocks = np.einsum("gpar,pabg,gpbs->parbs", slopes, shared, slopes, optimize=True)
    return np.einsum("parbs,pq->parqbs", blocks, np.eye(periods)).reshape(len(layout.keys), -1)


def jackknife_covariance(tally: OrderTally, women: RateSample) -> np.ndarray:
    """Compute DHS's jackknife covariance, which drops each of the k clusters that have members and ignores strata."""
    layout, with_members = women.layout, np.unique(women.unit[0])
    births, woman_years = (each.sum(axis=0) - each[with_members] for each in (tally.births, tally.woman_years))
    count = len(with_members)
    moves = np.nan_to_num(compute_rates(births, woman_years, layout).reshape(count, -1) - estimate_rates(tally, layout))
    return (count - 1) / count * moves.T @ moves
