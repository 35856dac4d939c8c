"""The plot of the indicators: a panel for each that has several rows, and the others quoted in the legend."""

import numpy as np
import pandas as pd

from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.plots import FLAGGED_LABEL, is_unflagged, plot_parts, to_plot_frame
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.indicators.catalogue import get_spec
from birthtiming.plotting.chart import Chart, Drawing


def plot(fit: Record) -> Drawing:
    """Describe the plot of the rows that the fit has."""

    def build_panels(part: Subfit) -> pd.DataFrame:
        rows = to_plot_frame(part.coefficients, fit.level).assign(complete=is_unflagged(part.coefficients))
        specs = [get_spec(measure) for measure in rows["measure"]]
        rows["note"] = ", ".join(
            f"{spec.plot_label} {spec.legend_format.format(value)}"
            for spec, value in zip(specs, rows["ours"], strict=True)
            if len(spec.groups) == 1 and not np.isnan(value)
        )
        rows["place"] = [spec.groups.get(group) for spec, group in zip(specs, rows["group"], strict=True)]
        return rows.assign(panel=[spec.plot_label for spec in specs]).dropna(subset="place")

    y_label = "Share, median age or mean number"
    chart = Chart("place", "", y_label, "group", "panel", share_x=False, share_y=False, dotted_label=FLAGGED_LABEL)
    return plot_parts(fit, chart, build_panels)
