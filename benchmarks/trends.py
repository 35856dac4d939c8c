"""How often a measure shows a trend over twenty years, where fertility never changed.

    uv run python -m benchmarks.trends [STUDY...]

Each five years are set against the last five. Replicate r of every study has the seed (2026, r).
"""

import sys
from functools import partial

import numpy as np

import birthtiming as bt
from benchmarks import command, simulated, tallies
from benchmarks.accuracy import SEED
from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.validation.validate import to_histories

REPLICATES = 200
PERIODS = ("1:60", "61:120", "121:180", "181:240")
_MONTHS_OF_AGE = np.arange(12 * 13, 12 * 50)


def with_steady_births(women, rng):
    """The chance of a birth depends on age, and is nil for ten months after one. 8% of the women never have any."""
    born, interviewed = women["born"].to_numpy(), women["interviewed"].to_numpy()
    births, parity, last = np.full((len(women), 25), np.nan), np.zeros(len(women), int), np.full(len(women), -99)
    fecund = rng.random(len(women)) > 0.08
    for age in _MONTHS_OF_AGE:
        share = (age - _MONTHS_OF_AGE[0]) / len(_MONTHS_OF_AGE)
        able = fecund & (born + age <= interviewed) & (age - last > 10)
        now = np.flatnonzero(able & (rng.random(len(women)) < 0.35 * share**1.6 * (1 - share) ** 2.6))
        births[now, parity[now]], last[now] = born[now] + age, age
        parity[now] += 1
    return women.assign(**{f"birth_{n + 1}": births[:, n] for n in range(parity.max())}, parity=parity)


def _against_the_latest(by_period):
    """Each earlier estimate's z, and whether it and the latest are both `ok`. Rows are matched by position."""
    stacked = bt.Estimates.stack(by_period, "when")
    size, table = len(stacked) // len(by_period), stacked.table()
    weights = np.kron(np.column_stack([-np.ones(len(by_period) - 1), np.eye(len(by_period) - 1)]), np.eye(size))
    changes = stacked.combine(table.iloc[size:][["measure"]].reset_index(drop=True), weights).table()
    ok = (table["status"] == "ok").to_numpy().reshape(len(by_period), size)
    return changes.assign(shows=(changes["low"] > 0) | (changes["high"] < 0), ok=(ok[1:] & ok[0]).ravel())


def _tallies(changes, suffix=""):
    found = {}
    for measure, rows in changes.dropna(subset="low").groupby("measure", sort=False):
        shows, ok = rows["shows"], rows["ok"]
        found[f"{measure}{suffix}"] = tallies.Tally("rejects", int((shows & ok).sum()), int(ok.sum()), len(rows))
        if not suffix:
            found[f"{measure}, marks ignored"] = tallies.Tally("rejects", int(shows.sum()), len(rows), len(rows))
    return found


def _direct_measures(histories, **options):
    rates = {
        period: bt.fertility_rates(histories, before=period, **options).coefficients(histories) for period in PERIODS
    }
    yield rates
    indicators = {period: bt.fertility_indicators(histories, before=period, **options) for period in PERIODS}
    yield {
        period: fit.coefficients(histories).select(measure="period_progression", group=list("012345"))
        for period, fit in indicators.items()
    }
    tables = {period: bt.fit_life_table(histories, order=3, before=period, **options) for period in PERIODS}
    yield {
        period: fit.predictions(histories, measure=["median", "quintum", "trimean"]) for period, fit in tables.items()
    }


def steady(size, ages, rng):
    histories, found = to_histories(with_steady_births(simulated.complex_sample(size, rng, ages), rng)), {}
    for suffix, options in {"": {}, ", to age 24": {"max_age": 24}}.items():
        for by_period in _direct_measures(histories, **options):
            found |= _tallies(_against_the_latest(by_period), suffix)
    years = (to_year(int(histories.numbers("interviewed").min())) - 1 - np.arange(0, 21, 4)).tolist()
    totals = bt.fit_poisson_qs(histories).predictions(years=years, measure="tfr")
    changes = _against_the_latest({year: totals.select(year=year) for year in years})
    own = totals.contrast("year").table()
    found["Poisson-QS, by its contrast"] = tallies.rejects(
        own.assign(p_value=own["p_value"].where(own["status"] == "ok"))
    )
    return found | _tallies(changes.assign(measure="Poisson-QS"))


STUDIES = {"ages 15-49": partial(steady, 10_000, (15, 50)), "ages 18-44": partial(steady, 10_000, (18, 45))}


def run(name, replicates=REPLICATES):
    return tallies.summary([STUDIES[name](np.random.default_rng([SEED, number])) for number in range(replicates)])


if __name__ == "__main__":
    for study in command.start(STUDIES, sys.argv[1:]):
        print(study, run(study).round(2).to_string(), "", sep="\n", flush=True)
