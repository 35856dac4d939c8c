"""The direct rates of the largest group, beside what its surface gives over the same exposure."""

import numpy as np
import pandas as pd

from birthtiming.models.base.fit import Fit
from birthtiming.models.poisson_qs.predict import time_model
from birthtiming.models.rates.periods_and_ages import RATE
from birthtiming.models.rates.reliability_flags import BRACKETED_UNDER, LEFT_OUT_UNDER
from birthtiming.models.rates.time_series import EXPOSURE, RATES, REFUSED
from birthtiming.papers.results import Results
from birthtiming.papers.schmertmann2004.fit_names import MAIN
from birthtiming.report.columns import FEW_WOMEN
from birthtiming.report.exhibit import Table, Unavailable

_NOTE = (
    "Births over woman-years in calendar years, beside the fitted rate over the same exposure. An immigrant counts "
    f"from her arrival. A rate on under {LEFT_OUT_UNDER} woman-years is left out. {FEW_WOMEN} marks one on under "
    f"{BRACKETED_UNDER}, or that lacks some of its ages or months; the CSV says which."
)


def direct_rates(results: Results) -> Table:
    if RATES not in results.frames:
        raise Unavailable(f"It needs complete histories of all women. {results.frames[REFUSED]['reason'].iloc[0]}")
    rates = results.frames[RATES]
    largest = rates.iloc[rates["women"].argmax()]
    rates = rates[(rates["subgroup"] == largest["subgroup"]) & (rates["measure"] == RATE)]
    rates = rates[rates["unweighted_exposure"] >= LEFT_OUT_UNDER].rename(columns={"ages": "age"})
    marked = rates["status"] != "ok"
    cells = rates[["period", "age"]].assign(
        rate="direct",
        ours=rates["estimate"],
        std_error=rates["std_error"],
        mark=np.where(marked, FEW_WOMEN, ""),
        note=rates["status"].where(marked, ""),
    )
    if (fit := results.fits[largest["subgroup"]][MAIN]).fitted:
        exposure = results.frames[EXPOSURE]
        fitted = _fitted(fit, exposure[exposure["subgroup"] == largest["subgroup"]])
        cells = pd.concat([cells, cells[["period", "age"]].merge(fitted).assign(rate="fitted", mark="", note="")])
    cells = cells.sort_values(["period", "age"], kind="stable")
    return Table(cells, ["period"], ["age", "rate"], note=_NOTE, women=int(largest["women"]))


def _fitted(fit: Fit, exposure: pd.DataFrame) -> pd.DataFrame:
    """The model's years end in June, so the middle of a calendar year is half a year later on its scale."""
    years, year = np.unique(exposure["year"], return_inverse=True)
    ages, age = np.unique(exposure["age"], return_inverse=True)
    rate = time_model(fit).rates(fit.values, years + 0.5, ages + 0.5)[0][year, age]
    cells = exposure.assign(
        period=_five_years(exposure["year"]), age=_five_years(exposure["age"]), births=rate * exposure["woman_years"]
    )
    totals = cells.groupby(["period", "age"])[["births", "woman_years"]].sum()
    return (totals["births"] / totals["woman_years"]).rename("ours").reset_index()


def _five_years(values: pd.Series) -> list[str]:
    return [f"{first}-{first + 4}" for first in values // 5 * 5]
