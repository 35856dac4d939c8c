"""A cohort fertility table of the Human Fertility Database (MPIDR and VID), and women who stand in for it."""

import numpy as np
import pandas as pd

from birthtiming.histories.dates import month_code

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
        born, mothers = month_code(cohort, 1), by_age[by_age > 0]
        childless = np.full(_CHILDLESS_ROWS, (RADIX - mothers.sum()) / _CHILDLESS_ROWS)
        columns = {
            "birth_1": np.append(born + 12 * mothers.index, np.full(_CHILDLESS_ROWS, np.nan)),
            "weight": np.append(mothers, childless),
        }
        frames.append(pd.DataFrame(columns).assign(born=born, interviewed=born + 12 * age, cohort=cohort))
    return pd.concat(frames, ignore_index=True)
