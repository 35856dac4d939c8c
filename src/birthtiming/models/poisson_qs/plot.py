"""A Poisson-QS fit's plot."""

import pandas as pd
from matplotlib.figure import Figure

from birthtiming.models.plots import plot_parts
from birthtiming.models.poisson_qs.views import measures
from birthtiming.models.result import Fit
from birthtiming.plotting.chart import Chart

_PANELS = {"tfr": "Total fertility (births a woman)", "mean_age": "Mean age of childbearing (years)"}


def plot(fit: Fit) -> Figure:
    def trends(part: Fit) -> pd.DataFrame:
        rows = measures(part).rename(columns={"estimate": "ours"})
        return rows.assign(measure=rows["measure"].map(_PANELS)).dropna(subset="measure")

    return plot_parts(fit, Chart("year", "Year, ending in June", "Estimate", "group", "measure", share_y=False), trends)
