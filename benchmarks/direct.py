"""Coverage of the direct measures' 95% intervals, and their tests of equal groups, in simulation.

    uv run python -m benchmarks.direct [STUDY...]

Replicate r of every study has the seed (2026, r), fixed before any was run.
"""

import sys
from functools import cache, partial

import numpy as np
import pandas as pd

import birthtiming as bt
from benchmarks import command, simulated, tallies, wives
from benchmarks.accuracy import PAPER_SURFACE, REPLICATES, SEED
from birthtiming.histories.validation.validate import to_histories

FITS = {
    "rates": bt.fertility_rates,
    "indicators": bt.fertility_indicators,
    "period table": partial(bt.fit_life_table, order=2, before=60, months=[24, 36, 60]),
    "period summary": partial(bt.fit_life_table, order=2, before=60, summary=True),
    "whole summary": partial(bt.fit_life_table, order=2, summary=True),
    "first birth": partial(bt.fit_life_table, first_birth=True, before=60, months=[216, 240, 300, 360]),
}


def _table(fit):
    return fit.table.rename(columns={"cumulative": "estimate"})


@cache
def truth(name):
    """The cohorts are alike, so a median age that is not given for the young is that of the older women."""
    return _table(FITS[name](wives.population()))["estimate"].ffill().to_numpy()


def _covers(name, table, true):
    """By measure, where the table has several."""
    measures = table["measure"].to_numpy() if "measure" in table else np.full(len(table), "curve")
    return {
        f"{name}: {each}": tallies.covers(table[measures == each], true[measures == each])
        for each in dict.fromkeys(measures)
    }


def _survey(size, rng):
    return wives.with_families(simulated.complex_sample(size, rng, wives.AGES), rng)


def coverage(size, only_wives, rng):
    women = _survey(size, rng)
    histories, found = to_histories(wives.ever_married(women) if only_wives else women), {}
    for name, fit in FITS.items():
        found |= _covers(name, _table(fit(histories)), truth(name))
    return found | _covers("jackknife", bt.fertility_rates(histories, jackknife=True).table, truth("rates"))


def equal_groups(size, rng):
    """The groups of `x` are alike."""
    histories = to_histories(_survey(2 * size, rng))
    names = ("rates", "indicators", "period table", "period summary", "first birth")
    return {name: tallies.rejects(FITS[name](histories, by="x").test(histories)) for name in names}


def poisson_qs_of_wives(dates_asked, rng):
    """Every mother has married, and so have some of the childless: a tenth at 15, and half from 35 on."""
    women = simulated.with_poisson_births(simulated.complex_sample(8000, rng, (15, 65)), rng, dates_asked)
    age = (women["interviewed"] - women["born"]) / 12
    married = (women["parity"] > 0) | (rng.random(len(women)) < np.interp(age, [15, 35], [0.1, 0.5]))
    sample = wives.ever_married(women, married)
    samples = {
        "all women": women,
        "wives, with factors": sample,
        "wives alone": sample.drop(columns="all_women_factor"),
    }
    found = {}
    for name, each in samples.items():
        table = bt.fit_poisson_qs(each, years=(1975, 2000), **PAPER_SURFACE).table
        true = simulated.surface_truth(table["year"])
        found[f"{name}: bias"] = np.mean(table["tfr"] / true - 1)
        found[f"{name}: bias in 2000"] = table["tfr"].iloc[-1] / true[-1] - 1
        found[f"{name}: coverage"] = np.mean((table["tfr_low"] <= true) & (true <= table["tfr_high"]))
    return found


STUDIES = {
    **{f"coverage/{size}": partial(coverage, size, False) for size in (5000, 500, 150)},
    "coverage/ever-married": partial(coverage, 5000, True),
    **{f"equal_groups/{size}": partial(equal_groups, size) for size in (2500, 150)},
    "poisson_qs/all dated": partial(poisson_qs_of_wives, None),
    "poisson_qs/first and last": partial(poisson_qs_of_wives, 1),
}


def run(name, replicates=REPLICATES):
    found = [STUDIES[name](np.random.default_rng([SEED, number])) for number in range(replicates)]
    if name.startswith("poisson_qs"):
        return 100 * pd.DataFrame(found).agg(["mean", "sem"]).T
    return tallies.summary(found)


if __name__ == "__main__":
    for study in command.start(STUDIES, sys.argv[1:]):
        print(study, run(study).round(2).to_string(), "", sep="\n", flush=True)
