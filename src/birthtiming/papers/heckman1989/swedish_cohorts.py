"""The distributions by parity of all Swedish women in the paper's cohorts, from population data."""

from functools import cache

import numpy as np

from birthtiming.models.birth_process.specification import GESTATION
from birthtiming.papers.heckman1989.published import cohort_sizes
from birthtiming.papers.population import Population, read_parities

PARITIES = ("0", "1", "2", "3+")
_INTERVIEWED = 1981.3  # Assumed: spring 1981.


@cache
def _years_of_birth(cohort: str) -> range:
    first, last = map(int, cohort_sizes()["born"][cohort].split("-"))
    return range(first, last + 1)


def births_by(population: Population, cohort: str, age: float, born_later: int = 0, top: int = 3) -> np.ndarray:
    """Get a cohort's shares at parities 0 to `top` and over, at an exact age in years.

    `born_later` shifts its years of birth. The tables give no numbers of women, so each year of birth counts alike.
    """
    years = [year + born_later for year in _years_of_birth(cohort)]
    return read_parities(population, years, [age] * len(years), top).mean(axis=0)


def conceptions_by(population: Population, cohort: str, age: float) -> np.ndarray:
    """Get a cohort's shares by number of conceptions at an exact age, from its births nine months later."""
    return births_by(population, cohort, age + GESTATION / 12)


def age_at_the_survey(cohort: str) -> float:
    """Get the age in years of a cohort's oldest women at the survey."""
    return _INTERVIEWED - _years_of_birth(cohort)[0]


def births_at_the_survey(population: Population, cohort: str) -> np.ndarray:
    """Get a cohort's shares at each of `PARITIES` at the time of the survey."""
    years = _years_of_birth(cohort)
    return read_parities(population, years, [_INTERVIEWED - (year + 0.5) for year in years]).mean(axis=0)
