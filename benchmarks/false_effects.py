"""The regressions' ratios where the true one is known, in surveys so large that what is left is bias.

    uv run python -m benchmarks.false_effects [STUDY...]

Fertility is constant, so every true ratio is 1, but in the study of frailty and a covariate. The surveys are parts of
one population, whose seed is (2026, 0), so their errors are correlated.
"""

import sys
from functools import cache, partial

import numpy as np
import pandas as pd

import birthtiming as bt
from benchmarks import command, known_effects, simulated
from benchmarks.accuracy import SEED
from benchmarks.regressions import AGES, TWENTY_YEARS
from birthtiming.histories.validation.validate import to_histories

WOMEN = 300_000
FIFTEEN_YEARS = {"before": (1, 180), "each": 5}
MODELS = {
    "intervals": bt.fit_interval_regression,
    "first births": partial(bt.fit_interval_regression, order=1),
    "rates": bt.fit_rate_regression,
}
USUAL_MODELS = {
    "intervals, duration only": partial(bt.fit_interval_regression, controls=False, max_age=49),
    "intervals, all ages": partial(bt.fit_interval_regression, max_age=49),
    "rates, five-year ages": partial(bt.fit_rate_regression, single_ages=False),
}


@cache
def population(size, frailty=0):
    """`school` falls from 70% of the youngest women to 20% of the oldest. `draw` is uniform, to sample by."""
    rng = np.random.default_rng([SEED, 0])
    women = known_effects.with_constant_fertility(simulated.simple_sample(size, rng, AGES), rng, frailty)
    age = (women["interviewed"] - women["born"]) // 12
    return women.assign(
        years_old=age,
        school=(rng.random(size) < np.interp(age, (15, 49), (0.7, 0.2))).astype(int),
        generation=np.select([age < 25, age < 35], ["young", "middle"], "old"),
        draw=rng.random(size),
    )


def tabulate_ratios(women, models=MODELS, **options):
    """Each model's ratios, but for those of its controls."""
    histories = to_histories(women) if isinstance(women, pd.DataFrame) else women
    tables = {name: regress(histories, **options).table.set_index("term") for name, regress in models.items()}
    rows = pd.concat(tables, names=["model"])[["ratio", "std_error", "status"]]
    return rows[~rows.index.get_level_values("term").str.match(r"\w+ly rate|age_at_start|order|C\(current_age")]


def trend(size, chosen="draw >= 0", frailty=0, **options):
    return tabulate_ratios(population(size, frailty).query(chosen), **(options or FIFTEEN_YEARS))


def two_surveys(size, chosen, years_earlier=0):
    """One half of the women, and the chosen ones of the other half with all their dates moved back."""
    women = population(size)
    other = women.query(f"draw >= 0.5 and {chosen}")
    other = other.assign(**(other.filter(regex=r"^(born|interviewed|birth_\d+)$") - 12 * years_earlier))
    return [to_histories(each) for each in (women.query("draw < 0.5"), other)]


def pooled(size, chosen, years_earlier=0, **options):
    return tabulate_ratios(two_surveys(size, chosen, years_earlier), **(options or {"covariates": "source_survey"}))


def survey_by_survey(size, chosen, **options):
    surveys = two_surveys(size, chosen)
    tests = {name: regress(surveys, by="source_survey", **options).test(surveys) for name, regress in MODELS.items()}
    return pd.concat(tests, names=["model"]).query("test == 'equal_groups'")[["detail", "p_value", "status"]]


def frail(size, variance):
    """The ratios are those of `known_effects.RATIOS` for each woman, but not for the population."""
    rng = np.random.default_rng([SEED, 0])
    women, changes = known_effects.with_known_hazards(simulated.simple_sample(size, rng, AGES), rng, variance)
    covariates = " + ".join(known_effects.RATIOS)
    return tabulate_ratios(women, {"intervals": MODELS["intervals"]}, covariates=covariates, changes=changes)


def with_current_age(histories, covariates="1", **options):
    return bt.fit_interval_regression(histories, covariates=f"{covariates} + C(current_age)", **options)


_BULGE = "draw < 0.5 or 25 <= years_old < 35"
_WITH_AGE = MODELS | {
    "intervals, with current age": with_current_age,
    "first births, single ages": partial(bt.fit_interval_regression, order=1, cuts=range(12 * 15, 12 * 46, 12)),
    "rates, single ages": partial(bt.fit_rate_regression, single_ages=True),
}
STUDIES = {
    "twenty years": partial(trend, models=USUAL_MODELS | MODELS, **TWENTY_YEARS),
    "ages 15-44": partial(trend, chosen="years_old < 45"),
    "ages 18-49": partial(trend, chosen="years_old >= 18"),
    "ages 25-49": partial(trend, chosen="years_old >= 25"),
    "calendar years": partial(trend, years=(1985, 1999), each=5),
    "frailty, periods": partial(trend, frailty=0.25),
    "frailty, covariates": partial(frail, variance=0.25),
    "large cohorts": partial(trend, chosen=_BULGE, models=_WITH_AGE, **FIFTEEN_YEARS),
    "pooled with ages 15-44": partial(pooled, chosen="years_old < 45"),
    "pooled with ages 25-49": partial(pooled, chosen="years_old >= 25"),
    "pooled with ten years earlier": partial(pooled, chosen="draw >= 0", years_earlier=10, years=(1985, 1999), each=5),
    "by survey, with ages 15-44": partial(survey_by_survey, chosen="years_old < 45"),
    "by survey, to age 39": partial(survey_by_survey, chosen="years_old < 45", max_age=39),
    "schooling that rises by cohort": partial(trend, models=_WITH_AGE, covariates="school"),
    "generations": partial(trend, models=_WITH_AGE, covariates="generation"),
    "year of birth": partial(trend, models=_WITH_AGE, covariates="born_year"),
}


def run(name, size=WOMEN):
    return STUDIES[name](size)


if __name__ == "__main__":
    for study in command.start(STUDIES, sys.argv[1:]):
        print(study, run(study).round(4).to_string(max_colwidth=60), "", sep="\n", flush=True)
