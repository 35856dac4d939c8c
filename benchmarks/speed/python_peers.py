"""What a user of pandas, statsmodels and lifelines would write. None of these gives design-based errors."""

import numpy as np
import pandas as pd
from lifelines import MixtureCureFitter, WeibullFitter
from statsmodels.duration.survfunc import SurvfuncRight


def _second_intervals(women):
    first, second = women["birth_1"], women["birth_2"].copy()
    twins = women.loc[second == first].filter(regex=r"^birth_\d+$")  # They are one delivery.
    second[twins.index] = twins.where(twins.gt(twins["birth_1"], axis="index")).min(axis="columns")
    months = second.fillna(women["interviewed"]) - first
    return pd.DataFrame({"months": months, "closed": second.notna(), "weight": women["weight"]})[first.notna()]


def _cumulative(spells, months):
    curve = SurvfuncRight(spells["months"], spells["closed"], freq_weights=spells["weight"])
    return 1 - curve.surv_prob[np.searchsorted(curve.surv_times, months, side="right") - 1]


def life_table_by_woman(women, months):
    """Kaplan-Meier, which counts a withdrawal's last month whole, where Ford counts half."""
    return _cumulative(_second_intervals(women), months)


def life_table_by_month(women, months):
    """From the weights summed by month. Half of each withdrawal leaves early, which gives Ford's table."""
    cells = _second_intervals(women).groupby(["months", "closed"], as_index=False)["weight"].sum()
    halves = cells[~cells["closed"]].eval("weight = weight / 2")
    return _cumulative(pd.concat([cells[cells["closed"]], halves, halves.eval("months = months - 0.5")]), months)


def weibull_with_stayers(women):
    """The share who never conceive, and the power of duration, from spells that are alike summed first."""
    months = women["birth_1"].fillna(women["interviewed"]) - 9 - women["born"] - 12 * 13
    spells = pd.DataFrame({"time": months / 100, "closed": women["birth_1"].notna(), "weight": women["weight"]})
    cells = spells[months > 0].groupby(["time", "closed"], as_index=False)["weight"].sum()
    weight = cells["weight"] * len(women) / cells["weight"].sum()
    fit = MixtureCureFitter(WeibullFitter()).fit(cells["time"], cells["closed"], weights=weight)
    return np.array([fit.rho_ - 1, np.log(fit.cured_fraction_ / (1 - fit.cured_fraction_))])
