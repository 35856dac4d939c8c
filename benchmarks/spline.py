"""Coverage of the birth process's spline form, and its parity test, in simulation.

    uv run python -m benchmarks.spline [STUDY...]

Replicate r of every study has the seed (2026, r), fixed before any was run. Each fit finds knots of its own, so it is
the hazards that are compared with the truth, and not the spline's coefficients.
"""

import sys
from functools import cache, partial

import numpy as np
import pandas as pd

import birthtiming as bt
from benchmarks import command, simulated, tallies
from benchmarks.accuracy import REPLICATES, SEED
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.birth_process.simulate import draw_births
from birthtiming.models.birth_process.specification import Model

FORMULA, BORN_YEAR, AGES = "x + bdur1 + bdur2 + born_year", 1965, (20, 25, 30, 35)
EFFECTS = {
    1: {"x": 0.3, "born_year": -0.01},
    2: {"x": -0.3, "bdur1": -0.2, "born_year": -0.01},
    3: {"x": 0.2, "bdur1": -0.4, "bdur2": -1.0, "born_year": 0.0},
}
# The knots, in months, lie near the quantiles that the fits will choose.
KNOTS = {1: [32, 55, 72, 90, 114, 170], 2: [12, 23, 32, 44, 64, 130], 3: [9, 19, 29, 41, 63, 128]}
# The intercept in BORN_YEAR, the slope in log duration, and the bends.
SHAPES = {1: [-0.4, 0.5, 0.9, 1.0, 0.9, 0.6], 2: [-0.1, -0.1, 0.9, 1.1, 1.0, 0.7], 3: [0.1, -0.2, 0.7, 0.8, 0.7, 0.5]}
MONTHS = {1: [45, 80, 110, 160], 2: [15, 30, 50, 90], 3: [15, 30, 50, 90]}
MODEL = Model(
    dict.fromkeys(EFFECTS, FORMULA),
    stayers=False,
    spline_knots=6,
    knots=KNOTS,
    terms={j: ("Intercept", *effects) for j, effects in EFFECTS.items()},
)
POINT = np.concatenate(
    [[level - BORN_YEAR * EFFECTS[j]["born_year"], *EFFECTS[j].values(), *rest] for j, (level, *rest) in SHAPES.items()]
)


def survey(size, rng):
    women = simulated.complex_sample(size, rng, (25, 45))
    return to_histories(draw_births(women, MODEL, POINT, simulated.Clustered(rng, women)))


def log_hazard_weights(model):
    """Of the coefficients, for a woman born in BORN_YEAR whose other covariates are nil."""
    rows = []
    for j, months in MONTHS.items():
        for terms in model.build_form(j).evaluate_terms(np.array(months) / 100):
            values = {"Intercept": 1, "born_year": BORN_YEAR} | dict(zip(model.duration_names, terms, strict=True))
            rows.append([values.get(name, 0) * (transition == j) for transition, name in model.keys])
    return np.array(rows)


def log_hazards(fit):
    labels = pd.DataFrame([{"transition": j, "month": month} for j, months in MONTHS.items() for month in months])
    return fit.coefficients().combine(labels, log_hazard_weights(fit.details.model)).table()


@cache
def true_parities():
    """Counted among 400,000 simulated women of BORN_YEAR."""
    born = 12 * (BORN_YEAR - 1900) + 6
    women = pd.DataFrame({"born": np.full(400_000, born), "interviewed": born + 12 * 45, "x": 0})
    months_old = draw_births(women, MODEL, POINT, np.random.default_rng(0)).filter(like="birth_").to_numpy() - 9 - born
    return np.concatenate([np.bincount((months_old < 12 * age).sum(axis=1), minlength=4) for age in AGES]) / len(women)


def coverage(size, rng):
    women = survey(size, rng)
    try:
        fit = bt.fit_birth_process(women, covariates=FORMULA, duration="spline", stayers=False)
    except bt.InputError:
        return {"flagged": tallies.flagged(None)}
    table = fit.table
    effects = [EFFECTS[j].get(term, np.nan) for j, term in zip(table["transition"], table["term"], strict=True)]
    is_effect = ~np.isnan(effects)
    predicted = fit.predictions(data={"x": 0, "born_year": BORN_YEAR}, ages=AGES).table()
    return {
        "flagged": tallies.flagged(fit),
        "effects": tallies.covers(table[is_effect], np.array(effects)[is_effect]),
        "log hazards": tallies.covers(log_hazards(fit), log_hazard_weights(MODEL) @ POINT),
        "parities": tallies.covers(predicted, true_parities()),
        "parity test": tallies.rejects(fit.test(women), "parities"),
    }


STUDIES = {f"coverage/{size}": partial(coverage, size) for size in (4000, 400)}


def run(name, replicates=REPLICATES):
    return tallies.summary([STUDIES[name](np.random.default_rng([SEED, number])) for number in range(replicates)])


if __name__ == "__main__":
    for study in command.start(STUDIES, sys.argv[1:]):
        print(study, run(study).round(2).to_string(), "", sep="\n", flush=True)
