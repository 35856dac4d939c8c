"""The plot of direct rates: one period by age, or several over time."""

import pandas as pd

from birthtiming.histories.reference_period import Window
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.plots import FLAGGED_LABEL, is_unflagged, plot_parts, to_plot_frame
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.exposure.periods_and_ages import GFR, RATE, TFR, RateLayout
from birthtiming.models.rates.saved_state import RatesDetails
from birthtiming.plotting.chart import Chart, Drawing

_TOTALS = {TFR: "Total fertility", GFR: "General fertility"}
_UNIT = "Births a woman-year"


def plot(fit: Record) -> Drawing:
    """Describe the plot: the age schedule if there is one period, and otherwise the trends."""
    layout = RatesDetails.from_fit(fit.list_leaves()[0][1]).layout
    return _plot_by_age(fit, layout) if len(layout.periods) == 1 else _plot_over_time(fit, layout)


def _tabulate_part(part: Subfit, level: float) -> pd.DataFrame:
    return to_plot_frame(part.coefficients, level).assign(complete=is_unflagged(part.coefficients))


def _plot_by_age(fit: Record, layout: RateLayout) -> Drawing:
    def select_schedule(part: Subfit) -> pd.DataFrame:
        rows = _tabulate_part(part, fit.level)
        total = rows[rows["measure"] == TFR].iloc[0]
        interval = f" ({total['low']:.2f} to {total['high']:.2f})" if pd.notna(total["low"]) else ""
        marked = "" if total["complete"] else ", marked"
        note = f"total fertility {total['ours']:.2f}{interval}{_name_cap(layout)}{marked}"
        middles = [ages.start + len(ages) / 2 for ages in layout.age_groups]
        return rows[rows["measure"] == RATE].assign(age=middles, note=note)

    chart = Chart("age", "Age", f"{_UNIT}, {layout.window}", "group", from_zero=True, dotted_label=FLAGGED_LABEL)
    return plot_parts(fit, chart, select_schedule)


def _plot_over_time(fit: Record, layout: RateLayout) -> Drawing:
    """Describe a panel for each total and age group. Single ages would make too many, so they show only the totals."""

    def select_trends(part: Subfit) -> pd.DataFrame:
        rows = _tabulate_part(part, fit.level)
        rows["time"] = rows["period"].map({str(period): _midpoint(period) for period in layout.periods})
        rows["panel"] = (rows["measure"].map(_TOTALS) + _name_cap(layout)).fillna("Ages " + rows["ages"])
        totals = rows["measure"] != RATE
        return pd.concat([rows[totals], rows[~totals]]) if layout.width > 1 else rows[totals]

    x_label = "Year" if layout.window.in_years else "Years from the interview"
    y_label = f"{_UNIT}; for total fertility, births a woman"
    chart = Chart("time", x_label, y_label, "group", "panel", share_y=False, from_zero=True, dotted_label=FLAGGED_LABEL)
    return plot_parts(fit, chart, select_trends)


def _name_cap(layout: RateLayout) -> str:
    return "" if layout.max_age is None else f" to age {layout.max_age}"


def _midpoint(period: Window) -> float:
    middle = (period.first + period.last) / 2
    return middle if period.in_years else -middle / 12
