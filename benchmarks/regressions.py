"""Whether the interval and rate regressions recover known effects, and show no trend where there is none.

    uv run python -m benchmarks.regressions [STUDY...]

Replicate r of every study has the seed (2026, r). `benchmarks.false_effects` tries the defaults on harder surveys.
"""

import sys
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

import birthtiming as bt
from benchmarks import command, known_effects, simulated, tallies
from benchmarks.accuracy import SEED
from benchmarks.known_effects import RATIOS
from birthtiming.histories.validation.validate import to_histories

REPLICATES = 200
AGES = (15, 50)
TWENTY_YEARS = {"before": (1, 240), "each": 5}
_PSUS = 100
_X_RATIOS = RATIOS["x"] ** np.arange(2)


class Score(NamedTuple):
    tally: tallies.Tally
    # These two are of all of a measure's estimates, whatever their status:
    log_error: float = np.nan  # The mean of log(estimate / truth).
    covered: float = np.nan  # The share whose interval holds the truth. A missing interval is a miss.


def score(table, truth):
    table = table.rename(columns={"ratio": "estimate"})
    errors = np.log(table["estimate"].where(table["estimate"] > 0) / truth)
    return Score(tallies.covers(table, truth), errors.mean(), (table["low"].le(truth) & table["high"].ge(truth)).mean())


def score_terms(fit, truths):
    """A term that the fit lacks is left out."""
    rows = fit.table[fit.table["term"].isin(truths)]
    return score(rows, rows["term"].map(truths).to_numpy())


def complex_sample(size, rng, psus_with_x=_PSUS // 2):
    """`x` holds for whole PSUs, as living in the country does."""
    women = simulated.complex_sample(size, rng, AGES, _PSUS // 2)
    return women.assign(x=(rng.permutation(_PSUS) < psus_with_x).astype(int)[2 * women["stratum"] + women["psu"]])


def lopsided_sample(size, rng):
    return complex_sample(size, rng).assign(x=(rng.random(size) < 0.1).astype(int))


def intervals(sample, rng, **options):
    women, changes = known_effects.with_known_hazards(sample(rng), rng)
    fit = bt.fit_interval_regression(women, covariates=" + ".join(RATIOS), changes=changes, **options)
    controls = {f"age_at_start[T.{label}]": ratio for label, ratio in known_effects.AGE_RATIOS.items()}
    controls |= {f"order[T.{label}]": ratio for label, ratio in known_effects.ORDER_RATIOS.items()}
    predicted = fit.predict({"x": [0, 1], "child_dead": [0, 0], "working": [0, 0]}, measure=["median", "quintum"])
    hazards = np.outer(_X_RATIOS, known_effects.INTERVAL_HAZARD)
    truths = {
        "median": [known_effects.compute_median(each) for each in hazards],
        "quintum": [known_effects.compute_curve(each)[60] for each in hazards],
    }
    return (
        {name: score_terms(fit, {name: ratio}) for name, ratio in RATIOS.items()}
        | {"the three together": score_terms(fit, RATIOS), "controls": score_terms(fit, controls)}
        | {name: score(predicted[predicted["measure"] == name], truth) for name, truth in truths.items()}
    )


def first_births(sample, rng):
    fit = bt.fit_interval_regression(known_effects.with_known_hazards(sample(rng), rng)[0], covariates="x", order=1)
    medians = [known_effects.compute_median(ratio * known_effects.FIRST_BIRTH_HAZARD) / 12 for ratio in _X_RATIOS]
    return {"x": score_terms(fit, RATIOS), "median": score(fit.predict(measure="median"), medians)}


def rates(sample, rng, **options):
    fit = bt.fit_rate_regression(known_effects.with_known_rates(sample(rng), rng), covariates="x", **options)
    by_age = {f"yearly rate {15 + 5 * at}-{19 + 5 * at}": rate for at, rate in enumerate(known_effects.YEARLY_RATES)}
    return {
        "x": score_terms(fit, RATIOS),
        "rates by age": score_terms(fit, by_age),
        "total fertility": score(fit.predict(), 5 * known_effects.YEARLY_RATES.sum() * _X_RATIOS),
    }


def true_nulls(size, rng):
    """Neither the three classes of `z` nor the two halves differ in anything."""
    women = complex_sample(size, rng).assign(z=rng.choice(list("abc"), size), half=rng.integers(2, size=size))
    found = {}
    for model, regress, births in (
        ("intervals", bt.fit_interval_regression, known_effects.with_known_hazards(women, rng)[0]),
        ("rates", bt.fit_rate_regression, known_effects.with_known_rates(women, rng)),
    ):
        histories = to_histories(births)
        tests = regress(histories, covariates="x + z", by="half").test(histories)
        for test, detail in (("term", "z"), ("equal_groups", "ratios of x"), ("equal_groups", "all rates and ratios")):
            found[f"{model}: {test}, {detail}"] = Score(tallies.rejects(tests[tests["detail"] == detail], test))
    return found


def no_trend(size, rng):
    histories = to_histories(known_effects.with_constant_fertility(complex_sample(size, rng), rng))
    found = {}
    for name, regress in {
        "intervals, default": bt.fit_interval_regression,
        "rates, default": bt.fit_rate_regression,
        "rates, five-year ages": partial(bt.fit_rate_regression, single_ages=False),
    }.items():
        table = regress(histories, **TWENTY_YEARS).table
        found[name] = score(table[table["term"].str.startswith("period")], 1)
    return found


SAMPLES = {
    "complex/300": partial(complex_sample, 300),
    "complex/1,000": partial(complex_sample, 1000),
    "complex/3,000": partial(complex_sample, 3000),
    "simple/1,000": partial(simulated.simple_sample, 1000, ages=AGES),
    "lopsided/a tenth of 1,000": partial(lopsided_sample, 1000),
    "lopsided/five PSUs of 3,000": partial(complex_sample, 3000, psus_with_x=5),
}
STUDIES = {
    **{f"{each.__name__}/{name}": partial(each, SAMPLES[name]) for each in (intervals, rates) for name in SAMPLES},
    **{
        f"{each.__name__}/bootstrap": partial(each, SAMPLES["complex/1,000"], bootstrap=100)
        for each in (intervals, rates)
    },
    "first births": partial(first_births, SAMPLES["complex/1,000"]),
    "true nulls": partial(true_nulls, 2000),
    "no trend": partial(no_trend, 3000),
}

# Each of these had a coverage within its error of 93% in the first 200 replicates.
MORE_REPLICATES = dict.fromkeys(["intervals/complex/1,000", "intervals/simple/1,000", "first births", "no trend"], 800)


def run(name, replicates=REPLICATES):
    """Percentages for each measure. `bias` is that of the estimates' geometric mean."""
    scores = [STUDIES[name](np.random.default_rng([SEED, number])) for number in range(replicates)]
    counts, errors, covered = (
        [{measure: getattr(found, field) for measure, found in each.items()} for each in scores]
        for field in Score._fields
    )
    return tallies.summary(counts).assign(
        marks_ignored=100 * pd.DataFrame(covered).mean(),
        bias=100 * np.expm1(pd.DataFrame(errors).mean()),
        bias_error=100 * pd.DataFrame(errors).sem(),
    )


if __name__ == "__main__":
    for study in command.start(STUDIES, sys.argv[1:]):
        found = run(study, MORE_REPLICATES.get(study, REPLICATES))
        print(study, found.round(2).to_string(), "", sep="\n", flush=True)
