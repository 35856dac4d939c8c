"""The plot of the indicators: a panel for each measure that has several rows."""

import numpy as np
import pandas as pd

from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.plots import MARKED_LABEL, plot_parts, to_draw, unmarked
from birthtiming.models.base.subfits import Part
from birthtiming.models.indicators import catalogue
from birthtiming.plotting.chart import Chart, Drawing

_PANELS = {
    catalogue.INTERVAL_SHARE: "Intervals, by months",
    catalogue.MEDIAN_AGE: "Age at first birth, by age",
    catalogue.CHILDREN: "Children, by age",
    catalogue.COHORT_PROGRESSION: "Cohort progression, by parity",
    catalogue.PERIOD_PROGRESSION: "Period progression, by parity",
}
# Where each row is drawn. The rows that sum others up, such as ages 25-49, are not.
_PLACES = {
    **{"<18": 13, "18-23": 21, "24-35": 30, "36-47": 42, "48-59": 54, "60+": 66},
    **{f"{age}-{age + 4}": age + 2.5 for age in range(15, 50, 5)},
}


def plot(fit: Record) -> Drawing:
    def panels(part: Part) -> pd.DataFrame:
        rows = to_draw(part.coefficients, fit.level).assign(complete=unmarked(part.coefficients))
        median = rows["ours"][rows["measure"] == catalogue.MEDIAN_INTERVAL].iloc[0]
        rows["note"] = "" if np.isnan(median) else f"median interval {median:.1f} months"
        rows["place"] = rows["group"].map(_PLACES).fillna(pd.to_numeric(rows["group"], errors="coerce"))
        return rows.assign(panel=rows["measure"].map(_PANELS)).dropna(subset=["place", "panel"])

    chart = Chart(
        "place",
        "",
        "Share, median age or mean number",
        "group",
        "panel",
        share_x=False,
        share_y=False,
        dotted_label=MARKED_LABEL,
    )
    return plot_parts(fit, chart, panels)
