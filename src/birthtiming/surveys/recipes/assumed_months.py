"""A month that a recipe assumes must not make a possible history impossible."""

import numpy as np

from birthtiming.histories.dates.month_codes import year_of
from birthtiming.histories.table import is_date
from birthtiming.surveys.recipes.table_builder import MadeTable


def fit_assumed_months(table: MadeTable) -> None:
    """Move each assumed month, within its year, as little as puts her events in order and before her interview."""
    if not table.assumed:
        return
    women = table.women
    dates = [name for name in women.made.columns if is_date(name) and name != "arrived"]  # An arrival may lie ahead.
    given = {name: women.months(women.made[name]) for name in dates}
    months = dict(given)
    assumed = {name: table.assumed.get(name, np.zeros(len(women.frame), dtype=bool)) for name in dates}
    pairs = [(name, "interviewed") for name in dates if name != "interviewed"]
    pairs += [(name, "birth_last") for name in dates if name.startswith("birth_") and name != "birth_last"]
    pairs += [("married", "marriage_ended")]
    pairs = [(early, late) for early, late in pairs if early in months and late in months]

    def is_reversed(early: str, late: str) -> np.ndarray:
        return (months[early] > months[late]) & (year_of(months[early]) == year_of(months[late]))

    for early, late in pairs:  # First what a known month asks for.
        months[late] = np.where(is_reversed(early, late) & assumed[late] & ~assumed[early], months[early], months[late])
    for early, late in pairs:
        months[early] = np.where(is_reversed(early, late) & assumed[early], months[late], months[early])
    for name in table.assumed.keys() & months.keys():
        if (moved := np.abs(months[name] - given[name]) > 0).any():
            women.made[name] = women.made[name].mask(moved, months[name])
            women.counts["assumed months moved within their year, to fit the interview or another date"] += moved.sum()
