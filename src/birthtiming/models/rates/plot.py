"""The plot of direct rates: one period by age, or several over time."""

import numpy as np
import pandas as pd

from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.plots import FLAGGED_LABEL, is_unflagged, plot_parts, to_plot_frame
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.exposure.periods_and_ages import ALL_ORDERS, MEAN_AGE, RATE, TFR, RateLayout
from birthtiming.models.rates.saved_state import RatesDetails
from birthtiming.plotting.chart import Chart, Drawing

_UNIT = "Births a woman-year"


def plot(fit: Record) -> Drawing:
    """Describe the plot: the age schedule if there is one period, and otherwise the trends."""
    layout = RatesDetails.from_fit(fit.list_leaves()[0][1]).layout
    return _plot_by_age(fit, layout) if len(layout.periods) == 1 else _plot_over_time(fit, layout)


def _tabulate_part(part: Subfit, level: float, layout: RateLayout) -> pd.DataFrame:
    """Tabulate the estimates, each with its `order` and a `name` in words, which for a rate gives its ages."""
    rows = to_plot_frame(part.coefficients, level).assign(complete=is_unflagged(part.coefficients))
    names = [f"ages {row.label}" if row.measure == RATE else layout.describe_row(row) for row in layout.rows]
    return rows.assign(name=np.resize(names, len(rows)), order=rows.get("order", ALL_ORDERS))


def _plot_by_age(fit: Record, layout: RateLayout) -> Drawing:
    """Describe the schedule, with a panel for each birth order if there are orders."""

    def select_schedule(part: Subfit) -> pd.DataFrame:
        rows = _tabulate_part(part, fit.level, layout)
        rates = rows[rows["measure"] == RATE]
        panel = ("Order " + rates["order"]).mask(rates["order"] == ALL_ORDERS, "All orders")
        return rates.assign(age=np.resize(layout.midpoints, len(rates)), note=_quote(rows, layout), panel=panel)

    y_label, panel = f"{_UNIT}, {layout.window}", "panel" if layout.orders else None
    chart = Chart("age", "Age", y_label, "group", panel, from_zero=True, dotted_label=FLAGGED_LABEL)
    return plot_parts(fit, chart, select_schedule)


def _quote(rows: pd.DataFrame, layout: RateLayout) -> str:
    """Quote the TFR with its interval for the legend, and then the other summary rows that there is room for."""
    total, *later = rows[(rows["measure"] == TFR) & (rows["order"] == ALL_ORDERS)].to_dict("records")
    interval = f" ({total['low']:.2f} to {total['high']:.2f})" if pd.notna(total["low"]) else ""
    quotes = [(f"{total['name']} {total['ours']:.2f}{interval}{_name_cap(layout)}", total)]
    if not layout.orders:
        quotes += [(f"{row['ours']:.2f} at {row['ages']}", row) for row in later]
    order, name = ("1", "mean age at first birth") if layout.orders else (ALL_ORDERS, "mean age")
    means = rows[(rows["measure"] == MEAN_AGE) & (rows["order"] == order)].to_dict("records")
    quotes += [(f"{name} {row['ours']:.1f}", row) for row in means]
    return "; ".join(text if row["complete"] else f"{text}, marked" for text, row in quotes if pd.notna(row["ours"]))


def _plot_over_time(fit: Record, layout: RateLayout) -> Drawing:
    """Describe a panel for each summary row and age group.

    Single ages or orders would make too many, so the first show no age group, and the second only totals and mean ages.
    """

    def select_trends(part: Subfit) -> pd.DataFrame:
        rows = _tabulate_part(part, fit.level, layout)
        rows["time"] = rows["period"].map({str(period): period.midpoint for period in layout.periods})
        is_rate, of_order = rows["measure"] == RATE, (", order " + rows["order"]).mask(rows["order"] == ALL_ORDERS, "")
        names = rows["name"].where(is_rate, rows["name"] + _name_cap(layout))
        rows["panel"] = names.str.capitalize() + of_order
        if layout.orders:
            whole = rows[rows["ages"] == layout.summary_rows[0].label]
            return pd.concat([whole[whole["measure"] == measure] for measure in (TFR, MEAN_AGE)])
        return pd.concat([rows[~is_rate], rows[is_rate]]) if layout.width > 1 else rows[~is_rate]

    x_label = "Year" if layout.window.in_years else "Years from the interview"
    units = "Births a woman" if layout.orders else f"{_UNIT}; for total fertility, births a woman"
    y_label = units + "; for mean age, years" * layout.mean_age
    from_zero = not layout.mean_age  # An axis from zero would hide any trend in an age.
    chart = Chart(
        "time", x_label, y_label, "group", "panel", share_y=False, from_zero=from_zero, dotted_label=FLAGGED_LABEL
    )
    return plot_parts(fit, chart, select_trends)


def _name_cap(layout: RateLayout) -> str:
    return "" if layout.max_age is None else f" to age {layout.max_age}"
