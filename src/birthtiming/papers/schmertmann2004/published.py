"""The paper's time model and its printed numbers: the coefficients of Table B1, and the sample sizes of Table 1."""

from collections.abc import Mapping

import numpy as np

from birthtiming.models.poisson_qs.surface import TimeModel
from birthtiming.papers.published import read_printed

PAPER = "schmertmann2004"
TIME_MODEL = TimeModel((1970, 1985), hold_before=1960)
FIRST_YEAR, LAST_YEAR = 1960, 2000
ROUNDING = np.array([0.1 if name in ("R", "alpha") else 0.01 for name, _ in TIME_MODEL.keys])
LABELS = {
    "ALL": "All women",
    "WNH": "White non-Hispanic",
    "BNH": "Black non-Hispanic",
    "NATIVE": "Native-born",
    "ALL_FB": "Foreign-born",
    "MEX": "Mexican-born",
    "OFB": "Other foreign-born",
}


def name_coefficient(key: tuple[str, str]) -> str:
    """Give Table B1's name of a (parameter, term) pair, such as "a_R"."""
    return f"{key[1]}_{key[0]}"


def read_coefficients(column: str = "estimate") -> dict[str, np.ndarray]:
    """Read a column of Table B1 by group, with each array in the order of `TIME_MODEL.keys`."""
    table = read_printed(PAPER, "table_b1").set_index(["group", "parameter"])[column]
    names = [name_coefficient(key) for key in TIME_MODEL.keys]
    return {group: table[group][names].to_numpy() for group in table.index.unique("group")}


def compute_level(group: str, year: int, with_knots: bool = True) -> float:
    """Compute Equation 3's level R from Table B1, with or without the terms of the two knots."""
    b = read_printed(PAPER, "table_b1").query("group == @group").set_index("parameter")["estimate"]
    t = (year - 1958) / 10
    since_first, since_second = (max(year - knot, 0) / 10 if with_knots else 0 for knot in TIME_MODEL.knots)
    return float(b["a_R"] + b["b_R"] * t + b["c_R"] * t**2 + b["d_R"] * since_first**2 + b["e_R"] * since_second**2)


def compute_error_scale(group: str, our_sizes: Mapping[str, int]) -> float:
    """Compute sqrt(our n / the paper's n), which scales a group's standard error to the paper's sample size.

    Table 1 counts all women and the foreign-born. Any other group is scaled as our largest is against all women.
    """
    totals = read_printed(PAPER, "table1").query("survey == 'total'").set_index("measure")["count"]
    if group == "ALL_FB":
        return float(np.sqrt(our_sizes[group] / totals["foreign_born_women"]))
    return float(np.sqrt(max(our_sizes.values()) / totals["women_15_64"]))


def assign_question_forms(women: int) -> np.ndarray:
    """Assign each of so many women one of Table 1's question forms, in its proportions.

    Returns how many of her first births are dated, of shape (women,). Multiples of the golden ratio spread the forms
    evenly over any order of the rows, with no random numbers.
    """
    surveys = read_printed(PAPER, "table1").query("measure == 'women_15_64' and survey != 'total'")
    asked = surveys["births_dated"].str.count(r"\+").to_numpy()  # Such as "1+last".
    shares = surveys["count"].cumsum() / surveys["count"].sum()
    return asked[np.searchsorted(shares, np.arange(women) * (5**0.5 - 1) / 2 % 1)]
