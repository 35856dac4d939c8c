"""The simulation of Poisson births from a surface of rates, and of a survey that dates only some of them."""

from collections.abc import Callable

import numpy as np

from birthtiming.models.poisson_qs.exposure import to_june_year
from birthtiming.models.poisson_qs.surface import AGES


def draw_births(
    born: np.ndarray,
    after: np.ndarray,
    until: np.ndarray,
    rates: Callable[[np.ndarray], np.ndarray],
    rng: np.random.Generator,
) -> np.ndarray:
    """Draw births from the middle of month `after` to the middle of month `until`, for women born in months `born`.

    `rates` takes years, and gives an array of (n_years, len(AGES)). The result is century-month codes, of shape
    (n_women, n_children), with NaN for none.
    """
    cohort = to_june_year(born.astype(np.intp))
    first = cohort.min() + int(AGES[0])
    surface = rates(np.arange(first, cohort.max() + int(AGES[-1]) + 1))
    edges, ages = 12.0 * np.arange(len(AGES) + 1), np.arange(len(AGES))
    mothers, months = [], []
    for each in np.unique(cohort):
        women = np.flatnonzero(cohort == each)
        origin = 12 * (each + int(AGES[0]) - 1900) - 5
        total = np.append(0, np.cumsum(surface[each + int(AGES[0]) - first + ages, ages]))
        low, high = (np.interp(month[women] + 0.5 - origin, edges, total) for month in (after, until))
        mother = np.repeat(np.arange(len(women)), rng.poisson(np.maximum(high - low, 0)))
        mothers.append(women[mother])
        months.append(origin + np.floor(np.interp(rng.uniform(low[mother], high[mother]), total, edges)))
    mother, month = np.concatenate(mothers), np.concatenate(months)
    order = np.lexsort((month, mother))
    parity = np.bincount(mother, minlength=len(born))
    births = np.full((len(born), max(parity.max(), 1)), np.nan)
    births[mother[order], np.arange(len(order)) - (np.cumsum(parity) - parity)[mother[order]]] = month[order]
    return births


def hide_dates(births: np.ndarray, dates_asked: int | np.ndarray) -> dict[str, np.ndarray]:
    """Make the columns of a survey that dates the first `dates_asked` births, which may vary by woman, and the last."""
    births = np.sort(births, axis=1)
    parity = (~np.isnan(births)).sum(axis=1)
    orders = range(min(int(np.max(dates_asked)), births.shape[1]))
    first = {f"birth_{at + 1}": np.where(at < dates_asked, births[:, at], np.nan) for at in orders}
    last = births[np.arange(len(births)), np.maximum(parity - 1, 0)]
    return first | {"birth_last": last, "parity": parity, "dates_asked": np.full(len(births), dates_asked)}
