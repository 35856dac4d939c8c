"""The plot of a life table: the cumulative probability of a birth, by duration or by age."""

from dataclasses import replace

import pandas as pd

from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.plots import plot_parts
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.life_table.cohort_curve import FEW_AT_RISK_LABEL
from birthtiming.models.life_table.postestimation import get_order, has_enough_at_risk
from birthtiming.models.life_table.predict import tabulate_months
from birthtiming.models.life_table.saved_state import LifeTableDetails
from birthtiming.plotting.chart import Chart, Drawing

_LAST_MONTH, _FIRST_AGE = 120, 12


def plot(fit: Record) -> Drawing:
    """Describe the plot, with a curve for each birth order and group."""
    details = LifeTableDetails.from_fit(fit.list_leaves()[0][1])

    def select_curve(part: Subfit) -> pd.DataFrame:
        rows = tabulate_months(part.fit, part.coefficients, fit.level).rename(columns={"cumulative": "ours"})
        rows = rows.assign(interval=f"Birth {get_order(part.fit)}", complete=has_enough_at_risk(part.fit))
        shown = rows["age"] >= _FIRST_AGE if details.first_birth else rows["month"] <= _LAST_MONTH
        return rows[shown] if shown.any() else rows

    series, panel = ("group", "interval") if fit.group_column else ("interval", None)
    period = f", in {details.window.in_words}" if details.window else ""
    from_marriage = any(get_order(leaf) == 1 for _, leaf in fit.list_leaves())
    chart = Chart(
        "month",
        f"Months since {'marriage or ' * from_marriage}the birth before{period}",
        "Cumulative probability of a birth",
        series,
        panel,
        from_zero=True,
        dotted_label=FEW_AT_RISK_LABEL,
    )
    if details.first_birth:
        chart = replace(chart, x="age", x_label=f"Age{period}")
    return plot_parts(fit, chart, select_curve)
