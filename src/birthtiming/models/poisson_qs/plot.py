"""The plot of a Poisson-QS fit: total fertility, the mean age and the five-year rates, over time."""

import pandas as pd

from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.plots import plot_parts, to_plot_frame
from birthtiming.models.base.subfits import Subfit, list_subfits
from birthtiming.models.poisson_qs.predict import AGES_OF, flag_extrapolation, tabulate_direct
from birthtiming.models.poisson_qs.saved_state import SurfaceDetails
from birthtiming.models.poisson_qs.surface import AGE_GROUPS
from birthtiming.plotting.chart import Chart, Drawing

_TOTALS = {"tfr": "Total fertility", "mean_age": "Mean age of childbearing"}
_RATES = {ages: f"Rate at {ages}" for ages in AGE_GROUPS}


def plot(fit: Record) -> Drawing:
    """Describe the plot. Where there are direct rates to judge the fit by, each age group has a panel too."""
    has_direct = any(SurfaceDetails.from_fit(part.fit).direct_rates for part in list_subfits(fit))
    panels = _TOTALS | _RATES if has_direct else _TOTALS

    def select_trends(part: Subfit) -> pd.DataFrame:
        rows = to_plot_frame(part.predict(None, {"measure": list(panels)}), fit.level)
        if SurfaceDetails.from_fit(part.fit).direct_rates:
            rows = rows.merge(tabulate_direct(part.fit), how="left").rename(columns={"direct": "observed"})
        flags = flag_extrapolation(part.fit, rows["year"].to_numpy(), [AGES_OF.get(name) for name in rows["measure"]])
        return rows.assign(measure=rows["measure"].map(panels), complete=[not each for each in flags])

    chart = Chart(
        "year",
        "Year, ending in June",
        "Estimate",
        "group",
        "measure",
        share_y=False,
        observed_label="births over exposure",
        dotted_label="sample lacks some ages or months",
    )
    return plot_parts(fit, chart, select_trends)
