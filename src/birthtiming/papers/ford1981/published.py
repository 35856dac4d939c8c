"""The printed curves, under this package's names for their groups."""

import pandas as pd

from birthtiming.papers.ford1981.samples import ALL, PAPER
from birthtiming.papers.published import printed

CURVE = ["population", "group", "birth_order", "age_group"]


def named(frame: pd.DataFrame) -> pd.DataFrame:
    """Table 12 is headed "year of first marriage", but its counts are by the year in which the interval began."""
    return frame.assign(group=frame["group"].str.replace("first_married", "began"))


def probabilities(*tables: int) -> pd.DataFrame:
    return named(pd.concat([printed(PAPER, f"table{number}") for number in tables or range(1, 13)], ignore_index=True))


def constant(population: str) -> float:
    constants = printed(PAPER, "se_formula").set_index("population")["constant"]
    return float(constants.get(population, constants["all_races"]))


def formula_error(probability: pd.Series, women: pd.Series, population: pd.Series) -> pd.Series:
    """Appendix I's standard error. `women` is in persons."""
    constants = population.map({name: constant(name) for name in population.unique()}).astype(float)
    return (constants * probability * (1 - probability) / women) ** 0.5


def population(subgroup: str) -> str:
    return "all_races" if subgroup == ALL else subgroup


def printed_error(probability: pd.Series, curves: pd.DataFrame) -> pd.Series:
    """Compute Appendix I's standard error for rows of a printed table, at their printed numbers of women."""
    return formula_error(probability, 1000 * curves["women_thousands"], curves["population"])


def read_counts() -> pd.DataFrame:
    """Read the printed number of women behind each curve, in `women_thousands`."""
    return named(printed(PAPER, "women"))
