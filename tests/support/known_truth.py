"""SIMULATED women whose fertility is known from a formula, drawn with no code of the package."""

import numpy as np
import pandas as pd

from support.made_up import INTERVIEW

MONTHS_OF_AGE = np.arange(12 * 14, 12 * 50)
GESTATION = 9


def _frame(born, interviewed, births):
    births = np.sort(np.where(births, born[:, None] + MONTHS_OF_AGE, np.nan), axis=1)[:, : births.sum(axis=1).max()]
    columns = {f"birth_{at}": dates for at, dates in enumerate(births.T, 1)}
    return pd.DataFrame(
        {"born": born, "interviewed": interviewed, **columns, "parity": np.isfinite(births).sum(axis=1)}
    )


def monthly_rate(months_of_age):
    return 0.02 * np.exp(-(((months_of_age / 12 - 28) / 8.5) ** 2))


def total_fertility(last_age=49):
    return monthly_rate(np.arange(12 * 15, 12 * (last_age + 1))).sum()


def by_period(size, seed, level=lambda month: 1.0, interviewed=INTERVIEW, ages=(15, 50)):
    """Each month's birth is independent of the others, at `monthly_rate` times the calendar month's `level`."""
    rng = np.random.default_rng(seed)
    born = interviewed - rng.integers(12 * ages[0], 12 * ages[1], size)
    month = born[:, None] + MONTHS_OF_AGE
    return _frame(
        born,
        interviewed,
        (rng.random(month.shape) < monthly_rate(MONTHS_OF_AGE) * level(month)) & (month < interviewed),
    )


def first_hazard(months_of_age):
    """Of a first birth. That of its conception peaks at 24."""
    return 0.02 * np.exp(-((((months_of_age - GESTATION) / 12 - 24) / 6) ** 2))


def later_hazard(months_since):
    """It peaks at 30 months."""
    return 0.035 * np.exp(-2 * np.log(np.maximum(months_since, 1) / 30) ** 2) * (months_since >= GESTATION)


def share_with_birth(hazards):
    """By month."""
    return 1 - np.cumprod(1 - hazards)


def by_parity(size, seed, level=1.0, cohort=1.0, lag=1.0):
    """Hazards are multiplied by `level`, and by `cohort` for each ten years born later.

    That of a third birth is multiplied by `lag` for each year between the first and the second.
    """
    rng = np.random.default_rng(seed)
    born = INTERVIEW - rng.integers(12 * 15, 12 * 50, size)
    births = np.zeros((size, len(MONTHS_OF_AGE)), dtype=bool)
    parity, last, gap = np.zeros((3, size))
    for at, age in enumerate(MONTHS_OF_AGE):
        hazard = np.where(parity == 0, first_hazard(age), later_hazard(age - last))
        hazard = hazard * level * cohort ** ((born - 990) / 120) * np.where(parity == 2, lag ** (gap / 12 - 3), 1)
        births[:, at] = now = (rng.random(size) < hazard) & (born + age <= INTERVIEW)
        parity, gap, last = parity + now, np.where(now, age - last, gap), np.where(now, age, last)
    return _frame(born, INTERVIEW, births)
