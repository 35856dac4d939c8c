"""Simulated surveys of a small group (x = 1) beside a large one (x = 0), and what is true of them."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from benchmarks import simulated
from birthtiming.models.birth_process.simulate import draw_births as draw_process
from birthtiming.models.birth_process.specification import Model
from birthtiming.models.coale_mcneil.schedule import draw_ages, schedule_cdf
from birthtiming.models.poisson_qs.simulate import draw_births, hide_dates

LARGE = 600


@dataclass(frozen=True)
class Case:
    small: int
    strata: int = 50  # Of two PSUs each.
    rare: bool = False  # Few women of either group have the birth.
    effect: bool = False  # The groups differ.
    misfit: bool = False  # The model is false.

    def women(self, rng, ages):
        size = self.small + LARGE
        return simulated.complex_sample(size, rng, ages, self.strata).assign(x=(np.arange(size) < self.small) * 1)


def _ever_within_marriage(case, x):
    return (0.08 if case.rare else 0.88) - 0.15 * case.effect * x


def intervals(case, rng):
    women = case.women(rng, (30, 40))
    return simulated.with_intervals(women, rng, _ever_within_marriage(case, women["x"].to_numpy()))


def interval_truth(case, x, months):
    return simulated.interval_truth(months, _ever_within_marriage(case, x))


def schedule(case, x):
    """The mean and standard deviation of age at first birth, and the proportion who have one."""
    return 23 + 1.5 * case.effect * x, 4.8, 0.15 if case.rare else 0.85


def first_births(case, rng):
    """Under the misfit, the younger five cohorts have their first births three years later."""
    women = case.women(rng, (30, 40))
    mean, sd, proportion = schedule(case, women["x"].to_numpy())
    mean = mean + 3 * case.misfit * ((women["interviewed"] - women["born"]).to_numpy() < 12 * 35)
    birth = women["born"] + np.floor(12 * draw_ages(mean, sd, proportion, simulated.Clustered(rng, women)))
    return women.assign(birth_1=birth.where(birth <= women["interviewed"]))


def mothers_truth(case, x, ages):
    mean, sd, proportion = schedule(case, x)
    return proportion * schedule_cdf(np.array(ages, dtype=float), mean, sd)


def fertility_level(case, x):
    return (0.2 if case.rare else 1) * (1 + 0.25 * case.effect * x)


def poisson_births(case, rng):
    """Under the misfit, each woman has half or one and a half times the rates, and 1990-94 has 40% more."""
    women = case.women(rng, (15, 65))
    level = fertility_level(case, women["x"].to_numpy()) * (rng.choice([0.5, 1.5], len(women)) if case.misfit else 1)

    def rates(factor, years):
        boom = 1 + 0.4 * case.misfit * ((years >= 1990) & (years < 1995))
        return factor * boom[:, None] * simulated.surface_rates(years)

    parts = []
    for factor, some in women.groupby(level):
        born = some["born"].to_numpy()
        births = draw_births(born, born, some["interviewed"].to_numpy(), partial(rates, factor), rng)
        parts.append(some.assign(**hide_dates(births, births.shape[1])))
    return pd.concat(parts)


def later_poisson_births(case, rng):
    """The small group has the same schedule a year and a half later in life."""
    women = case.women(rng, (15, 65))
    as_if_younger = women.assign(born=women["born"] + 18 * women["x"])
    return simulated.with_poisson_births(as_if_younger, rng, None).assign(born=women["born"])


def process(case):
    """For two transitions: the intercept, the effect of x, the Weibull slope and the stayers' logit."""
    effect = 0.3 * case.effect
    return np.array([0.3, effect, 1.5, 1.4 if case.rare else -1.9, 1.7, effect, 0.6, -1.6])


def _draw_conceptions(women, case, rng):
    model = Model(dict.fromkeys((1, 2), "x"), (0.0,), terms=dict.fromkeys((1, 2), ("Intercept", "x")))
    return draw_process(women, model, process(case), simulated.Clustered(rng, women))


def conceptions(case, rng):
    return _draw_conceptions(case.women(rng, (30, 45)), case, rng)


@cache
def parity_truth(case, x, ages):
    """The shares with 0, 1 and 2 conceptions before each birthday, counted among 300,000 simulated women."""
    women = pd.DataFrame({"born": np.full(300_000, simulated.INTERVIEW - 12 * 45), "interviewed": simulated.INTERVIEW})
    women = _draw_conceptions(women.assign(x=x), case, np.random.default_rng(0))
    months_old = women[["birth_1", "birth_2"]].to_numpy() - 9 - women[["born"]].to_numpy()
    return np.concatenate([np.bincount((months_old < 12 * age).sum(axis=1), minlength=3) for age in ages]) / len(women)
