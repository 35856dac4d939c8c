"""Ford's printed life tables under this package's names for their groups, and her formula for standard errors."""

import pandas as pd

from birthtiming.papers.ford1981.samples import ALL, PAPER
from birthtiming.papers.published import read_printed

CURVE = ["population", "group", "birth_order", "age_group"]


def _rename_periods(frame: pd.DataFrame) -> pd.DataFrame:
    """Rename Table 12's periods. It is headed "year of first marriage", but counts by the year the interval began."""
    return frame.assign(group=frame["group"].str.replace("first_married", "began"))


def read_probabilities(*tables: int) -> pd.DataFrame:
    """Read the cumulative probabilities of these tables, or of all twelve: a row for each curve and month."""
    frames = [read_printed(PAPER, f"table{number}") for number in tables or range(1, 13)]
    return _rename_periods(pd.concat(frames, ignore_index=True))


def read_constant(population: str) -> float:
    """Read the constant of Appendix I's formula for a population. One that has none takes that of all races."""
    constants = read_printed(PAPER, "se_formula").set_index("population")["constant"]
    return float(constants.get(population, constants["all_races"]))


def appendix_std_error(probability: pd.Series, women: pd.Series, population: pd.Series) -> pd.Series:
    """Compute Appendix I's standard error, sqrt(constant * p * (1 - p) / women). `women` is in persons."""
    constants = population.map({name: read_constant(name) for name in population.unique()}).astype(float)
    return (constants * probability * (1 - probability) / women) ** 0.5


def to_population(subgroup: str) -> str:
    """Convert a subgroup's name to the value of `population` in the printed tables."""
    return "all_races" if subgroup == ALL else subgroup


def printed_std_error(probability: pd.Series, curves: pd.DataFrame) -> pd.Series:
    """Compute Appendix I's standard error for rows of a printed table, at their printed numbers of women."""
    return appendix_std_error(probability, 1000 * curves["women_thousands"], curves["population"])


def read_counts() -> pd.DataFrame:
    """Read the printed number of women behind each curve, in `women_thousands`."""
    return _rename_periods(read_printed(PAPER, "women"))
