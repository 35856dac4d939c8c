"""Coverage of the 95% intervals of the mean age at childbearing, by the number of births behind it.

    uv run python -m benchmarks.mean_ages [STUDY...]

Replicate r has the seed (2026, r), and takes its size from `SIZES` in turn.
"""

import sys
from functools import cache

import numpy as np

import birthtiming as bt
from benchmarks import command, simulated, tallies, wives
from benchmarks.accuracy import SEED
from benchmarks.speed.timing import DHS_FILE, dhs

REPLICATES = 1000
SIZES = (200, 400, 800, 1600, 3200)
BIRTHS = {"under 50": (0, 49), "50-99": (50, 99), "100-199": (100, 199), "200 or more": (200, np.inf)}


def simulated_women(size, rng):
    return wives.with_families(simulated.complex_sample(size, rng, wives.AGES), rng)


@cache
def dhs_population():
    """Women are drawn singly, so the strata and PSUs are left out."""
    return dhs().filter(regex=r"^(born|interviewed|weight|parity|birth_\d+)$")


def dhs_women(size, rng):
    return dhs_population().sample(size, replace=True, random_state=rng, ignore_index=True)


STUDIES = {"simulated": (wives.population, simulated_women), "dhs": (dhs_population, dhs_women)}


def estimate(women):
    return bt.fertility_rates(women, mean_age=True, orders=True, before=60).table.query("measure == 'mean_age'")


def count_births(women):
    """Unweighted, as the flag counts them, for each row of `estimate`: all births, orders 1 to 4, and 5+."""
    dates = women.filter(regex=r"^birth_\d+$").to_numpy()
    months_before, age = women[["interviewed"]].to_numpy() - dates, dates - women[["born"]].to_numpy()
    by_order = ((months_before >= 1) & (months_before <= 60) & (age >= 12 * 15)).sum(axis=0)
    return np.array([by_order.sum(), *by_order[:4], by_order[4:].sum()])


def tally(women, truth):
    """The classes of births count every interval, whatever its status."""
    table, births, found = estimate(women), count_births(women), {}
    is_first, unmarked = (table["order"] == "1").to_numpy(), table.assign(status="ok")
    for orders, chosen in (("first births", is_first), ("other orders, and all", ~is_first)):
        for name, (fewest, most) in BIRTHS.items():
            if (rows := chosen & (fewest <= births) & (births <= most)).any():
                found[f"{orders}: {name}"] = tallies.covers(unmarked[rows], truth[rows])
        found[f"{orders}: ok"] = tallies.covers(table[chosen], truth[chosen])
    return found


def run(name, replicates=REPLICATES):
    population, sample = STUDIES[name]
    truth = estimate(population())["estimate"].to_numpy()
    found = [
        tally(sample(SIZES[number % len(SIZES)], np.random.default_rng([SEED, number])), truth)
        for number in range(replicates)
    ]
    return tallies.summary(found)[["of_given", "error", "replicates_given"]].sort_index()


if __name__ == "__main__":
    for study in command.start(STUDIES, sys.argv[1:]):
        if study == "dhs" and not DHS_FILE.is_file():
            print(f"{study}: skipped, as {DHS_FILE} is absent")
        else:
            print(study, run(study).round(2).to_string(), "", sep="\n", flush=True)
