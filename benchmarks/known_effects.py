"""Women whose births are drawn month by month from known hazards, with no code of the package.

Each function takes a sample of `benchmarks.simulated`. Ages and durations are in months.
"""

import numpy as np
import pandas as pd

from benchmarks import simulated

RATIOS = {"x": 1.3, "child_dead": 1.5, "working": 0.7}
_MOST_BIRTHS, _LAG = 30, 9
_AGES = np.arange(12 * 10, 12 * 50)
# Monthly chances of a birth, for the reference classes, by the month in which each piece ends.
_BY_DURATION = {9: 0.001, 12: 0.005, 18: 0.01, 24: 0.022, 30: 0.032, 36: 0.03, 48: 0.025, 60: 0.02, 84: 0.014}
_BY_DURATION |= {120: 0.009, 600: 0.004}
_BY_AGE = {180: 0.0005, 216: 0.006, 240: 0.013, 264: 0.016, 300: 0.015, 360: 0.011, 420: 0.006, 600: 0.002}
INTERVAL_HAZARD, FIRST_BIRTH_HAZARD = (
    np.repeat(list(pieces.values()), np.diff([0, *pieces])) for pieces in (_BY_DURATION, _BY_AGE)
)  # Month d is at d - 1.
FIRST_BIRTH_HAZARD[: _AGES[0]] = 0
AGE_RATIOS = {"under 20": 1.0, "20-24": 0.95, "25-29": 0.85, "30-34": 0.65, "35+": 0.35}
ORDER_RATIOS = {"2": 1.0, "3": 0.95, "4": 0.9, "5": 0.85, "6+": 0.8}
YEARLY_RATES = np.array([0.09, 0.19, 0.2, 0.16, 0.11, 0.05, 0.015])  # At 15-19 to 45-49.


class _Births:
    """The births drawn so far."""

    def __init__(self, women):
        self.women, self.born = women, women["born"].to_numpy()
        self.interview_age = women["interviewed"].to_numpy() - self.born
        self.ages = np.full((len(women), _MOST_BIRTHS), np.nan)
        self.parity, self.last_age = np.zeros(len(women), int), np.full(len(women), -1)

    def add(self, happens, age):
        """Record the births of one month of age, and return their mothers. Nobody is followed past her interview."""
        now = np.flatnonzero(happens & (age <= self.interview_age))
        self.ages[now, self.parity[now]], self.last_age[now] = age, age
        self.parity[now] += 1
        return now

    def to_frame(self, **by_birth):
        columns = {"birth": self.born[:, None] + self.ages} | by_birth
        return self.women.assign(
            parity=self.parity,
            **{f"{name}_{n + 1}": each[:, n] for name, each in columns.items() for n in range(self.parity.max())},
        )


def draw_frailty(size, variance, rng):
    """Gamma-distributed, with a mean of one."""
    return rng.gamma(1 / variance, variance, size) if variance else np.ones(size)


def with_known_hazards(women, rng, frailty=0):
    """Return the women, and the table of changes in `working`. Without frailty, both interval regressions are true.

    15% of children die, at 8 months on average. Each woman works for one spell, of eight years on average. The first
    birth depends on `x` alone.
    """
    births, size = _Births(women), len(women)
    thresholds = simulated.Clustered(rng, women).random((size, _MOST_BIRTHS))
    deaths = np.where(rng.random(thresholds.shape) < 0.15, np.floor(rng.exponential(8, thresholds.shape)), np.inf)
    hired = rng.integers(12 * 15, 12 * 40, size)
    left = hired + rng.geometric(1 / 96, size)
    own = RATIOS["x"] ** women["x"].to_numpy() * draw_frailty(size, frailty, rng)
    by_age, by_order = (np.array(list(each.values())) for each in (AGE_RATIOS, ORDER_RATIOS))
    # For the interval that each woman is in. It ends when her chance of having had no birth falls below its threshold.
    survival, threshold, controls, dead_after = np.ones(size), thresholds[:, 0].copy(), np.ones(size), np.zeros(size)
    for age in _AGES:
        later = INTERVAL_HAZARD[age - births.last_age - 1] * controls
        later[age > dead_after] *= RATIOS["child_dead"]
        later[(hired <= age) & (age < left)] *= RATIOS["working"]
        survival *= 1 - own * np.where(births.parity > 0, later, FIRST_BIRTH_HAZARD[age])
        now = births.add(survival < threshold, age)
        parity = births.parity[now]
        survival[now], threshold[now], dead_after[now] = (
            1,
            thresholds[now, parity],
            age + deaths[now, parity - 1] + _LAG,
        )
        controls[now] = by_age[min(max(age // 60 - 3, 0), 4)] * by_order[np.minimum(parity - 1, 4)]
    reported = np.where(births.ages + deaths <= births.interview_age[:, None], deaths, np.nan)
    months = births.born + np.array([0 * hired, hired, left])
    changes = pd.DataFrame(
        {"id": np.tile(np.arange(size), 3), "month": months.ravel(), "working": np.repeat([0, 1, 0], size)}
    )
    is_past = (months <= women["interviewed"].to_numpy()).ravel()
    return births.to_frame(child_died=reported).assign(id=np.arange(size)), changes[is_past]


def compute_curve(hazard):
    """The share who have had the birth by each month from 0."""
    return np.append(0, 1 - np.cumprod(1 - hazard))


def compute_median(hazard):
    """Month d holds the births up to d + 1/2."""
    curve = compute_curve(hazard)
    return np.interp(0.5, curve, np.arange(len(curve)) + 0.5)


def with_known_rates(women, rng):
    """Rates of five-year ages, times the ratio of `x`. Women and PSUs differ by factors whose mean is one."""
    births, own = _Births(women), RATIOS["x"] ** women["x"].to_numpy() * draw_frailty(len(women), 0.1, rng)
    if "psu" in women:
        psu = 2 * women["stratum"].to_numpy() + women["psu"].to_numpy()
        own = own * draw_frailty(psu.max() + 1, 0.03, rng)[psu]
    for age in range(12 * 15, 12 * 50):
        births.add(rng.random(len(women)) < own * YEARLY_RATES[age // 60 - 3] / 12, age)
    return births.to_frame()


def with_constant_fertility(women, rng, frailty=0):
    """A bell-shaped chance of a birth from age 15, which is nil for ten months after one. 8% never have any."""
    births, own = _Births(women), (rng.random(len(women)) > 0.08) * draw_frailty(len(women), frailty, rng)
    for age in range(12 * 15, 12 * 50):
        chance = 0.022 * np.exp(-(((age / 12 - 27) / 10) ** 2))
        births.add((age - births.last_age > 10) & (rng.random(len(women)) < own * chance), age)
    return births.to_frame()
