"""National total fertility without immigrants, and with the first year's mix of their origins.

The nation is the groups' fitted rates, averaged by each year's shares of the woman-years at ages 15 to 44.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from birthtiming.inference.delta import propagate
from birthtiming.inference.design import joint_covariance
from birthtiming.models.poisson_qs.exposure import locate
from birthtiming.models.poisson_qs.likelihood import PartialHistories
from birthtiming.models.poisson_qs.surface import AGES, TimeModel
from birthtiming.models.poisson_qs.views import COMPLETE, observed_share, reported_years
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.schmertmann2004.fits import MAIN


def run(analysis: Analysis) -> Frames:
    named = {analysis.fit_settings[name]["group"]: name for name, fits in analysis.fits.items() if fits[MAIN].converged}
    groups = next(
        (each for each in (["NATIVE", "MEX", "OFB"], ["NATIVE", "ALL_FB"]) if set(each) <= named.keys()), None
    )
    return {"immigrants": _nation(analysis, {group: named[group] for group in groups}) if groups else pd.DataFrame()}


def _nation(analysis: Analysis, subgroups: Mapping[str, str]) -> pd.DataFrame:
    fits = [analysis.fits[name][MAIN] for name in subgroups.values()]
    years = reported_years(fits[0])
    observed = np.min([observed_share(fit, years) for fit in fits], axis=0)
    years, complete = years[observed > 0.25], observed[observed > 0.25] >= COMPLETE
    if not len(years):
        return pd.DataFrame()
    sizes, rates, slopes, influences = [], [], [], []
    for name, fit in zip(subgroups.values(), fits, strict=True):
        time, exposure = TimeModel.of(fit.details), locate(analysis.histories[name], fit.details["half_cell"])
        age = exposure.cell_age + AGES[0]
        lived = exposure.woman_years(exposure.design.weight) * (age >= 15) * (age < 45) * fit.population / fit.n
        sizes.append([lived[exposure.cell_year == year].sum() for year in years])
        values, derivatives = time.measures(fit.values, years)
        rates.append(values[:, 0])
        slopes.append(derivatives[:, 0])
        influences.append(PartialHistories(exposure, time).scores(fit.values).times(fit.simple_variance))
    actual = np.array(sizes) / np.sum(sizes, axis=0)
    mixes = {"as it was": actual, "without immigrants": np.eye(len(fits))[:, :1] * np.ones(len(years))}
    if len(fits) == 3:
        mixes[f"with the origins of {years[0]}"] = np.vstack(
            [actual[0], (1 - actual[0]) * actual[1:, :1] / actual[1:, 0].sum()]
        )
    covariance, frames = joint_covariance(influences), []
    for scenario, mix in mixes.items():
        for measure, shares in (("total fertility", mix), ("change", mix - actual))[: 1 if mix is actual else 2]:
            gradient = np.hstack([share[:, None] * slope for share, slope in zip(shares, slopes, strict=True)])
            columns = {
                "ours": (shares * rates).sum(axis=0),
                "std_error": propagate(gradient, covariance),
                "complete": complete,
            }
            frames.append(pd.DataFrame({"year": years, "scenario": scenario, "measure": measure} | columns))
    return pd.concat(frames, ignore_index=True)
