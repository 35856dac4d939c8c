"""Figures 1 to 3, from a survey."""

import numpy as np
import pandas as pd

from birthtiming.models.birth_process.forecast.covariate_effects import BASE
from birthtiming.models.birth_process.predict import get_model
from birthtiming.models.episodes.calendar_series import Series
from birthtiming.papers.heckman1989.counterfactuals import AT_MEANS
from birthtiming.papers.heckman1989.exhibits.select_fits import (
    get_series_note,
    join_sentences,
    select_fits,
    write_simulation_note,
)
from birthtiming.papers.heckman1989.exhibits.simulation_tables import WageEffects
from birthtiming.papers.heckman1989.fit_names import BASELINE
from birthtiming.papers.results import Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable

_CURVES = {
    "first_only": "1: in the first hazard",
    "first_two": "2: in the first two",
    "total": "3: in all three",
}
_AGE_SHOWN = 30


def make_figure_1(results: Results) -> Table:
    """Make Figure 1: the yearly means of the series that the baseline model uses."""
    fit = next(fit for fit in select_fits(results, BASELINE).values() if fit.fitted)
    frames = [_average_by_year(series, dict(results.settings["meanings"])) for series in get_model(fit).series]
    if not frames:
        raise Unavailable("The model has no series.")
    note = join_sentences(
        "The paper plots women's manufacturing wage as a share of men's, which the dataset of Swedish wages gives. "
        "These are the series that our fits use.",
        get_series_note(results),
    )
    chart = Chart("year", "Year", "Value, in the panel's units", None, "covariate", share_y=False, from_zero=True)
    return Table(pd.concat(frames), note=note, chart=chart)


def _average_by_year(series: Series, meanings: dict[str, str]) -> pd.DataFrame:
    table, at_age = pd.DataFrame(dict(series.columns)), ""
    if series.by_age:
        table = table[table["age"] == np.clip(_AGE_SHOWN, table["age"].min(), table["age"].max())]
        at_age = f", at age {_AGE_SHOWN}"
    means = table.groupby("year")[series.variables].mean().reset_index()
    cells = means.melt("year", var_name="covariate", value_name="ours")
    return cells.assign(covariate=cells["covariate"].replace(meanings) + at_age)


def make_figure_2(results: Results) -> Table:
    """Make Figure 2, of the last covariate that the settings raise: in the paper, the female wage."""
    return _chart_cumulative_effects(results, position=-1)


def make_figure_3(results: Results) -> Table:
    """Make Figure 3, of the first covariate that the settings raise: in the paper, male income."""
    return _chart_cumulative_effects(results, position=0)


def _chart_cumulative_effects(results: Results, position: int) -> Table:
    """Chart the rate of third conceptions by age, as a covariate rises in the first one, two and three hazards."""
    rises = WageEffects.from_results(results, AT_MEANS)
    scenario = [name for name in rises.rates["scenario"].unique() if name != BASE][position]
    rates, in_words = rises.rates, scenario.replace("_", " ")
    base = rates[rates["scenario"] == BASE].assign(curve="Base", panel="Rate")
    changes = rates[(rates["scenario"] == scenario) & rates["measure"].isin(list(_CURVES))]
    changes = changes.assign(curve=changes["measure"].map(_CURVES), panel="Change from the base")
    changes = changes.sort_values("curve", kind="stable")
    raised = changes.assign(
        panel="Rate", ours=changes["ours"] + changes["age"].map(base.set_index("age")["ours"]), std_error=np.nan
    )
    columns = ["panel", "curve", "age", "ours", "std_error", "monte_carlo_error", "mark", "note"]
    cells = pd.concat([base, raised, changes])[columns]
    return Table(
        cells,
        note=write_simulation_note(results, cells, rises.sample_note),
        women=rises.women,
        chart=Chart("age", "Age (years)", "Third conceptions per 1,000 women", "curve", "panel", share_y=False),
        title=f"Third births by age, with the {in_words} in one, two and three hazards",
    )
