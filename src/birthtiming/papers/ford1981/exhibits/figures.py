"""Ford's Figures 1 to 7 and I."""

import pandas as pd

from birthtiming.models.life_table.cohort_curve import FEW_AT_RISK_LABEL
from birthtiming.papers.ford1981.exhibits.curve_cells import make_curve_cells, read_published_cells
from birthtiming.papers.ford1981.published import CURVE
from birthtiming.papers.ford1981.samples import AGE_GROUPS, ALL, PAPER, Key
from birthtiming.papers.published import read_printed
from birthtiming.papers.results import Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable

_EVENTS = ("first marriage", *(f"{nth} birth" for nth in ("first", "second", "third", "fourth", "fifth", "sixth")))
_LABELS = {"all_races": "All women", ALL: "All women", "white": "White women", "black": "Black women"}


def chart_interval(number: int, results: Results) -> Table:
    """Chart one of Figures 1 to 7: a birth interval's curves by age group and, from Figure 2 on, by race."""
    order = 3 if number == 1 else number - 1
    subgroups = [ALL] if number == 1 else ["white", "black"]
    ages = AGE_GROUPS[order][: 1 if number == 7 else 3]
    curves = [(subgroup, Key(ALL, order, age)) for age in ages for subgroup in subgroups]
    theirs = read_published_cells([1 if number == 1 else 2], counts=False).drop(columns="rounding")
    cells = make_curve_cells(results, curves, all_months=True).merge(theirs, "left", on=[*CURVE, "month"])
    cells = cells.assign(
        women=cells["population"].map(_LABELS),
        age=f"Age at {_EVENTS[order - 1]}: " + cells["age_group"],
        complete=cells["note"] == "",
    )
    series, panel = ("age", None) if number == 1 else ("women", "age")
    chart = Chart(
        "month",
        f"Months since {_EVENTS[order - 1]}",
        f"Cumulative probability of a {_EVENTS[order]}",
        series,
        panel,
        published_label=f"Ford's Table {min(number, 2)}",
        from_zero=True,
        dotted_label=FEW_AT_RISK_LABEL,
    )
    women = sum(fit.n for subgroup, key in curves if (fit := results.fits.get(subgroup, {}).get(str(key))))
    columns = ["women", "age", "month", "ours", "std_error", "low", "high", "complete", "published", "published_error"]
    return Table(cells[columns], women=women, chart=chart, extras=["women"])


def chart_total_errors(results: Results) -> Table:
    """Chart Figure I: the relative standard error of an estimated number of women, against that number."""
    if not results.settings["weights_count_women"]:
        raise Unavailable("Its weights do not count women in a population, so it has no totals.")
    totals = results.require_frame("totals", "It has no PSUs, which design-based errors of totals need.").copy()
    claims = read_printed(PAPER, "claims").set_index("quantity")["value"]
    example = {
        "women": "Ford's worked example (1973 survey)",
        "thousands": claims["example_total_thousands"],
        "published": claims["example_relative_error_percent"],
    }
    cells = pd.concat(
        [totals.assign(women=totals.pop("subgroup").replace(_LABELS)), pd.DataFrame([example])], ignore_index=True
    )
    chart = Chart(
        "thousands",
        "Estimated number of women (thousands)",
        "Relative standard error (%)",
        "women",
        marks=list(cells["women"].unique()),
        log_axes=True,
    )
    note = (
        "Each point is the number of women who began one interval in one age group. The design is not Ford's, so "
        "there is no verdict."
    )
    return Table(cells, note=note, chart=chart, extras=["order", "age"])
