"""The two regressions in plain pandas and statsmodels, with design-based errors and no checks.

Each returns the logarithms of the ratios, and their errors.
"""

import numpy as np
import pandas as pd
import statsmodels.api as sm

_EDGES = np.array([0, 9, 12, 18, 24, 30, 36, 48, 60, 84, 120, 9999])


def _regress(women, rows, baseline, terms):
    """`rows` has each row's woman, births, exposure and classes."""
    rows[["births", "exposure"]] = rows[["births", "exposure"]].mul(women["weight"].to_numpy()[rows["woman"]], axis=0)
    by_pattern = rows.groupby([baseline, *terms])
    totals, pattern = by_pattern[["births", "exposure"]].sum().reset_index(), by_pattern.ngroup().to_numpy()
    ratios = pd.get_dummies(totals[terms], columns=terms, drop_first=True)
    matrix = np.hstack([ratios, pd.get_dummies(totals[baseline])]).astype(float)
    fit = sm.GLM(totals["births"], matrix, sm.families.Poisson(), exposure=totals["exposure"]).fit()

    psu, _ = pd.factorize(women["psu"])
    stratum = women["stratum"].groupby(psu).first()
    residuals = rows["births"] - rows["exposure"] * np.exp(matrix @ fit.params.to_numpy())[pattern]
    by_psu = np.bincount(psu[rows["woman"]] * len(totals) + pattern, residuals, len(stratum) * len(totals))
    influence = pd.DataFrame(by_psu.reshape(len(stratum), -1) @ matrix @ fit.cov_params().to_numpy()).groupby(stratum)
    variance = influence.var().mul(influence.size(), axis=0).sum()
    return fit.params.to_numpy()[: ratios.shape[1]], np.sqrt(variance.to_numpy())[: ratios.shape[1]]


def interval_regression(women):
    """Rural against urban in the last 60 months, given age and order."""
    dates = women.filter(regex=r"^birth_\d+$").to_numpy()
    woman, column = np.nonzero(np.diff(dates, prepend=0) > 0)  # Twins are one delivery.
    spells = pd.DataFrame({"woman": woman, "opened": dates[woman, column]})
    by_woman, end = spells.groupby("woman"), women["interviewed"].to_numpy()[woman] - 1
    following = by_woman["opened"].shift(-1)
    spells = spells.assign(
        start=(end - 60 - spells["opened"]).clip(lower=0),
        stop=np.fmin(following, end) - spells["opened"],
        closed=following <= end,
        rural=women["rural"].to_numpy()[woman],
        age=((spells["opened"] - women["born"].to_numpy()[woman]) // 60).clip(3, 7).astype(int),
        order=by_woman.cumcount().clip(upper=4),
    ).query("start < stop")
    start, stop = spells[["start"]].to_numpy(), spells[["stop"]].to_numpy()
    months = np.minimum(stop, _EDGES[1:]) - np.maximum(start, _EDGES[:-1])
    at, piece = np.nonzero(months > 0)
    births = spells["closed"].to_numpy()[at] & (stop[at, 0] <= _EDGES[piece + 1])
    rows = spells[["woman", "rural", "age", "order"]].take(at).reset_index(drop=True)
    rows = rows.assign(piece=piece, births=births, exposure=months[at, piece])
    return _regress(women, rows, "piece", ["rural", "age", "order"])


def rate_regression(women):
    """Residence and schooling in the last 36 months, which lie in one age group or two."""
    dates, first = women.filter(regex=r"^birth_\d+$").to_numpy(), women["interviewed"] - 36
    group = (first - women["born"]) // 60
    boundary = np.minimum(women["born"] + 60 * (group + 1), women["interviewed"])
    own = pd.DataFrame(
        {"woman": women.index, "rural": women["rural"], "schooling": women["schooling"].astype("category")}
    )
    parts = [
        own.assign(
            age=age,
            births=((dates >= start.to_numpy()[:, None]) & (dates < stop.to_numpy()[:, None])).sum(axis=1),
            exposure=(stop - start) / 12,
        )
        for age, start, stop in ((group, first, boundary), (group + 1, boundary, women["interviewed"]))
    ]
    rows = pd.concat(parts, ignore_index=True).query("exposure > 0 and 3 <= age <= 9").reset_index(drop=True)
    return _regress(women, rows, "age", ["rural", "schooling"])
