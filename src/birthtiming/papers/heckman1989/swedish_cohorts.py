"""The distributions by parity of all Swedish women in the paper's cohorts, from population data."""

from functools import cache

import numpy as np

from birthtiming.models.birth_process.specification import GESTATION
from birthtiming.papers.heckman1989.published import read_cohorts
from birthtiming.papers.population import Population, read_parities

PARITIES = ("0", "1", "2", "3+")
_INTERVIEWED = 1981.3  # Assumed: spring 1981.


@cache
def _list_birth_years(cohort: str) -> range:
    first, last = map(int, read_cohorts()["born"][cohort].split("-"))
    return range(first, last + 1)


def get_parities(population: Population, cohort: str, age: float, born_later: int = 0, top: int = 3) -> np.ndarray:
    """Get a cohort's shares at parities 0 to `top` and over, at an exact age in years.

    `born_later` shifts its years of birth. The tables give no numbers of women, so each year of birth counts alike.
    """
    years = [year + born_later for year in _list_birth_years(cohort)]
    return read_parities(population, years, [age] * len(years), top).mean(axis=0)


def get_conceptions(population: Population, cohort: str, age: float) -> np.ndarray:
    """Get a cohort's shares by number of conceptions at an exact age, from its births nine months later."""
    return get_parities(population, cohort, age + GESTATION / 12)


def get_age_at_survey(cohort: str) -> float:
    """Get the age in years of a cohort's oldest women at the survey."""
    return _INTERVIEWED - _list_birth_years(cohort)[0]


def get_survey_parities(population: Population, cohort: str) -> np.ndarray:
    """Get a cohort's shares at each of `PARITIES` at the time of the survey."""
    years = _list_birth_years(cohort)
    return read_parities(population, years, [_INTERVIEWED - (year + 0.5) for year in years]).mean(axis=0)
