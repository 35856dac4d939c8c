"""Tables of the Human Fertility Database (MPIDR and VID), and women who stand in for one."""

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import to_month_code
from birthtiming.resources import CONFIG, load_yaml
from birthtiming.surveys.population_tables import read_hfd

LAYOUTS = load_yaml(CONFIG / "population.yaml")["tables"]
RADIX = 10_000
_CHILDLESS_ROWS = 25  # So that no age has too few rows at risk for a rate.


def first_births(path):
    """Per 10,000 women: cohorts by completed age, missing where the cohort was not observed."""
    table = pd.read_csv(path, sep=r"\s+", skiprows=2, na_values=".", usecols=["Cohort", "x", "b1x"])
    return table.assign(x=table["x"].str.rstrip("+-").astype(int)).pivot(index="Cohort", columns="x", values="b1x")


def stand_ins(births, age):
    """Weighted rows, born each January and interviewed on the birthday of `age`. The cohorts must have reached it."""
    frames = []
    for cohort, by_age in births.loc[:, : age - 1].iterrows():
        born, mothers = to_month_code(cohort, 1), by_age[by_age > 0]
        childless = np.full(_CHILDLESS_ROWS, (RADIX - mothers.sum()) / _CHILDLESS_ROWS)
        columns = {
            "birth_1": np.append(born + 12 * mothers.index, np.full(_CHILDLESS_ROWS, np.nan)),
            "weight": np.append(mothers, childless),
        }
        frames.append(pd.DataFrame(columns).assign(born=born, interviewed=born + 12 * age, cohort=cohort))
    return pd.concat(frames, ignore_index=True)


def table(name, path):
    """As the workflow hands it to a paper."""
    found = read_hfd(path, LAYOUTS[name])
    return found.table.assign(release=found.release)


def real_table(name, real_file):
    return table(name, real_file(LAYOUTS[name]["path"]))


def made_up_text(title, header, years, values):
    """A made-up file in the database's format. `values(year, age)` gives the columns after the age."""
    ages = {age: {12: "12-", 55: "55+"}.get(age, age) for age in range(12, 56)}
    rows = [f"{year}  {label:>4}  {values(year, age)}" for year in years for age, label in ages.items()]
    return "\n".join([title, "Last modified: 01/02/2003", header, *rows, ""])
