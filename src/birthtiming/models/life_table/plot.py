"""A life table's plot."""

import pandas as pd
from matplotlib.figure import Figure

from birthtiming.models.plots import plot_parts
from birthtiming.models.result import Fit
from birthtiming.plotting.chart import Chart

_LAST_MONTH = 120


def plot(fit: Fit) -> Figure:
    def curve(part: Fit) -> pd.DataFrame:
        rows = part.table.rename(columns={"cumulative": "ours"})
        return rows[rows["month"] <= _LAST_MONTH].assign(interval=f"Birth {part.keys[0][0]}")

    series, panel = ("interval", None) if fit.by in (None, "order") else ("group", "interval")
    chart = Chart(
        "month",
        "Months since marriage or the birth before",
        "Cumulative probability of a birth",
        series,
        panel,
        from_zero=True,
    )
    return plot_parts(fit, chart, curve, ("order",))
