"""The direct measures, counted month by month and woman by woman, with no code of the package."""

import numpy as np
import pandas as pd

from support.made_up import births_of


def weights_of(frame):
    return frame["weight"].to_numpy(dtype=float) if "weight" in frame else np.ones(len(frame))


def births_and_years(frame, months, ages):
    """By woman. `months` is women by months, and holds those of the period."""
    born, interviewed = (frame[name].to_numpy()[:, None] for name in ("born", "interviewed"))
    counted = np.isin((months - born) // 12, ages) & (months < interviewed)
    births = sum((months == child[:, None]) & counted for child in births_of(frame).to_numpy().T)
    return births.sum(axis=1), counted.sum(axis=1) / 12


def before(frame, first, last):
    return frame["interviewed"].to_numpy()[:, None] - np.arange(first, last + 1)


def in_years(frame, first, last):
    return np.tile(np.arange(12 * (first - 1900) + 1, 12 * (last - 1899) + 1), (len(frame), 1))


def rate(frame, months, ages):
    """And each woman's part of its error."""
    (births, years), weight = births_and_years(frame, months, ages), weights_of(frame)
    found = weight @ births / (weight @ years)
    return found, weight * (births - found * years) / (weight @ years)


def total_fertility(frame, months):
    rates = [rate(frame, months, range(age, age + 5)) for age in range(15, 50, 5)]
    return 5 * sum(value for value, _ in rates), 5 * sum(errors for _, errors in rates)


def period_curve(frame, began, birth, first, last, length):
    """The cumulative probability by duration, from the months `first` to `last` before the interview."""
    weight, ago, surviving = weights_of(frame), frame["interviewed"].to_numpy() - began, []
    for duration in range(length):
        at_risk = (first <= ago - duration) & (ago - duration <= last) & ~(birth < began + duration)
        births = weight[at_risk & (birth == began + duration)].sum()
        surviving.append(1 - births / weight[at_risk].sum() if at_risk.any() else 1)
    return 1 - np.cumprod(surviving)


def poisson_wives(size, rng):
    """Women whose true rates are known: births in marriage alone, at 0.3 a year until 40, and marriage at 15 to 30.

    The share married rises evenly to 0.9, so total fertility is 0.3 x 0.9 x (15 / 2 + 10).
    """
    born = 1380 - rng.integers(180, 600, size)
    married = np.where(rng.random(size) < 0.9, born + rng.uniform(180, 360, size), np.inf)
    births = married[:, None] + np.cumsum(rng.exponential(12 / 0.3, (size, 24)), axis=1)
    births = np.where(births < np.minimum(born + 480, 1381)[:, None], np.floor(births), np.nan)
    frame = pd.DataFrame(births).dropna(axis="columns", how="all").rename(columns=lambda at: f"birth_{at + 1}")
    return frame.assign(born=born, interviewed=1380, married=np.where(married < 1381, np.floor(married), np.nan))


WIVES_TOTAL_FERTILITY = 0.3 * 0.9 * (15 / 2 + 10)
