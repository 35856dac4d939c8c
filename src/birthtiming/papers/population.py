"""Childlessness, parity distributions and age-specific fertility rates (ASFRs) from the population tables.

config/population.yaml describes the tables.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from birthtiming.report.exhibit import Unavailable

SWEDEN_PARITIES, US_COHORTS, US_RATES = "sweden_parities", "us_cohorts", "us_rates"
SWEDEN_WAGES, SWEDEN_PRICES = "sweden_wages", "sweden_prices"
Population = Mapping[str, pd.DataFrame]  # The tables that are present, by name.
_RADIX = 10_000  # Of the cohort tables.


def load_population(paths: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Load the population tables, each under the stem of its file's name."""
    return {Path(path).stem: pd.read_csv(path, dtype={"release": str}) for path in paths}


def require_table(population: Population, name: str) -> pd.DataFrame:
    """Return the population table of that name, or raise Unavailable."""
    if name not in population:
        raise Unavailable(f"It needs the population table {name}, which this dataset does not have.")
    return population[name]


def require_covered(value: float) -> float:
    """Return a value read from a population table, or raise Unavailable if the table does not cover it."""
    if np.isnan(value):
        raise Unavailable("The population table does not cover those years or ages.")
    return float(value)


def read_childlessness(population: Population, cohorts: Iterable[int], age: int) -> float:
    """Read the mean share of these US birth cohorts who were childless at an exact age. NaN unless all are covered."""
    table = require_table(population, US_COHORTS)
    survivors = table[table["age"] == age].set_index("cohort")["l0x"]
    return float(survivors.reindex(list(cohorts)).mean(skipna=False)) / _RADIX


def read_parities(population: Population, cohorts: Iterable[int], ages: Iterable[float], top: int = 3) -> np.ndarray:
    """Read each Swedish cohort's parity distribution at its own exact age in `ages`.

    The result is (n_cohorts, top + 1): the shares with 0, 1, ... and `top` or more children. They are NaN where the
    table does not reach.
    """
    table = require_table(population, SWEDEN_PARITIES)
    year, age = table["year"].to_numpy(), table["age"].to_numpy()
    shares = table[[f"w{parity}x" for parity in range(top)]].to_numpy()

    def row(in_year: int, at_age: int) -> np.ndarray:
        found = shares[(year == in_year) & (age == at_age)]
        return found[0] if len(found) else np.full(top, np.nan)

    return np.array([_interpolate_cohort(row, cohort, exact) for cohort, exact in zip(cohorts, ages, strict=True)])


def _interpolate_cohort(row: Callable[[int, int], np.ndarray], cohort: int, age: float) -> np.ndarray:
    """Interpolate one cohort's parity distribution at an exact age, along its diagonal of the Lexis diagram.

    A row holds at the middle of its year and age, when its women come from two years of birth. So a cohort is the
    mean of the two calendar years that it spans at each completed age. Other ages are linear between two such means.
    """
    younger = int(np.floor(age - 0.5))
    towards_older = age - 0.5 - younger
    weights = {younger: 1 - towards_older, younger + 1: towards_older}
    shares = np.zeros(1)
    for completed, weight in weights.items():
        if weight:
            shares = shares + weight * (row(cohort + completed, completed) + row(cohort + completed + 1, completed)) / 2
    return np.append(shares, 1 - shares.sum())


def read_us_asfr(population: Population) -> pd.Series:
    """Read the US ASFRs, in births per woman-year, indexed by calendar `year` and completed `age`."""
    return require_table(population, US_RATES).set_index(["year", "age"])["asfr"]
