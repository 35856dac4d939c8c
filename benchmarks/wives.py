"""Simulated women with spaced births, twins and marriages, and the ever-married sample that a survey takes of them."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

import birthtiming as bt
from benchmarks import simulated

AGES = (15, 50)
_MOST_DELIVERIES, _TWINS = 12, 0.015
_POPULATION = 1_000_000


@cache
def _gamma_quantiles(shape):
    shares = np.linspace(0, 1 - 1e-6, 20_001)
    return shares, gammaincinv(shape, shares)


def _wait(share, ever, shape, mean):
    """Gamma-distributed for the share `ever` of the women, and endless for the others."""
    return np.where(share < ever, np.interp(share / ever, *_gamma_quantiles(shape)) * mean / shape, np.inf)


def with_families(women, rng):
    """95% marry, at 19 on average. Births follow in marriage alone, and each is less likely than the one before."""
    shares = simulated.Clustered(rng, women).random((len(women), _MOST_DELIVERIES + 1))
    born, interviewed = women["born"].to_numpy(), women["interviewed"].to_numpy()
    married = born + np.floor(12 * 13 + _wait(shares[:, 0], 0.95, 3, 72))
    month, births = married, []
    for order in range(_MOST_DELIVERIES):
        month = month + 9 + np.floor(_wait(shares[:, order + 1], 0.96 - 0.04 * order, 2, 28 if order else 14))
        month = np.where(month < born + 12 * 50, month, np.inf)
        births += [month, np.where(rng.random(len(women)) < _TWINS, month, np.inf)]
    births = np.sort(np.column_stack(births), axis=1)
    births = np.where(births <= interviewed[:, None], births, np.nan)
    columns = {f"birth_{at + 1}": child for at, child in enumerate(births.T) if not np.isnan(child).all()}
    return women.assign(married=np.where(married <= interviewed, married, np.nan), marriage_ended=np.nan, **columns)


def ever_married(women, wives=None):
    """With factors from all the women by single year of age, as a DHS takes them from its households."""
    wives = women["married"].notna() if wives is None else pd.Series(wives, women.index)
    weight, age = women.get("weight", pd.Series(1.0, women.index)), (women["interviewed"] - women["born"]) // 12
    factor = weight.groupby(age).transform("sum") / (weight * wives).groupby(age).transform("sum")
    return women.assign(all_women_factor=np.maximum(factor, 1))[wives]


@cache
def population():
    """So many women that their own measures stand for the truth."""
    rng = np.random.default_rng(0)
    frame = with_families(simulated.simple_sample(_POPULATION, rng, AGES), rng)
    return bt.Histories(frame.assign(parity=frame.filter(like="birth_").count(axis="columns")), "simulated")
