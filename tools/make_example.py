"""Writes the simulated example survey. Every parameter here is made up."""

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import format_month, to_month_code
from birthtiming.models.birth_process.simulate import draw_births
from birthtiming.models.birth_process.specification import Model
from birthtiming.surveys.recipes.load import BUILT_IN

WOMEN, CHILDREN = 1500, 6

rng = np.random.default_rng(1)
interviewed = to_month_code(2010, 6) + rng.integers(3, size=WOMEN)
born = interviewed - rng.integers(12 * 15, 12 * 50, WOMEN)
black, school = rng.random(WOMEN) < 0.3, rng.choice([9, 11, 12, 14, 16], WOMEN, p=[0.1, 0.15, 0.35, 0.2, 0.2])
married = born + np.round(12 * (11 + 0.4 * school + rng.lognormal(1.5, 0.55, WOMEN)))
ended = married + np.round(rng.exponential(500, WOMEN))
women = pd.DataFrame({"born": born, "interviewed": interviewed, "black": black.astype(int)})
women["married"], women["marriage_ended"] = (
    np.where(month <= interviewed, month, np.nan) for month in (married, ended)
)

transitions = range(1, CHILDREN + 1)
model = Model(
    dict.fromkeys(transitions, "black + in_union"),
    pause=10,
    terms=dict.fromkeys(transitions, ("Intercept", "black", "in_union")),
)
first, later = [-1.6, 0.4, 2.8, 0.6, -2.2], [[0.6, 0.2, 1.0, 0.3, stayers] for stayers in (-1.6, -0.2, 0.3, 0.5, 0.5)]
women = draw_births(women, model, np.concatenate([first, *later]), rng)

dates = {"DOB": "born", "INTERVIEW": "interviewed", "WEDDING": "married", "SEPARATION": "marriage_ended"}
dates |= {f"CHILD{number}": f"birth_{number}" for number in transitions}
raw = {"CASE": np.arange(1, WOMEN + 1)} | {
    name: women[column].map(format_month, na_action="ignore") for name, column in dates.items()
}
raw |= {
    "WEIGHT": np.round(np.where(black, 0.5, 1.2) * rng.uniform(0.7, 1.3, WOMEN), 2),
    "REGION": rng.integers(1, 21, WOMEN),
    "AREA": rng.integers(1, 5, WOMEN),
    "RACE": np.where(black, 1, 2),
    "SCHOOL": school,
}
pd.DataFrame(raw).to_csv(BUILT_IN / "example_simulated.csv", index=False, lineterminator="\n")
