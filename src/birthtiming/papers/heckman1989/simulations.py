"""Tables 12 to 14, the three figures, and the user's scenarios."""

import numpy as np
import pandas as pd

from birthtiming.models.birth_process.model import Model
from birthtiming.papers.heckman1989.printed import PAPER
from birthtiming.papers.heckman1989.samples import BASELINE
from birthtiming.papers.heckman1989.tables import is_swedish, series_note, shown_fits, with_printed, women
from birthtiming.papers.published import beside, printed
from birthtiming.papers.results import Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable

_SPLITS = {
    "total": "All three hazards",
    "first_only": "First hazard only",
    "second_only": "Second hazard only",
    "third_only": "Third hazard only",
}
_AGE_SHOWN = 30


def _note(results: Results, cells: pd.DataFrame, text: str = "") -> str:
    noise = f"Monte Carlo errors are in the CSV, and at most {cells['monte_carlo_error'].max():.2g}."
    return f"{text} {noise} {series_note(results)}".strip()


def table_12(results: Results) -> Table:
    fits = shown_fits(results, BASELINE)
    swaps = results.frame("swaps", "No cohort has a converged fit and women of the ages asked for.")
    shares = results.frames["parity_cells"]
    shares = shares[(shares["fit"] == BASELINE) & shares["age"].isin(swaps["age"])]
    means = (
        (shares["actual"] * shares["conceptions"].str.rstrip("+").astype(int))
        .groupby([shares["cohort"], shares["age"]], sort=False)
        .sum()
    )
    cells = pd.concat([means.rename("ours").reset_index().assign(measure="sample"), swaps]).sort_values(
        "age", kind="stable"
    )
    cells = with_printed(
        results, cells, printed(PAPER, "table12").rename(columns={"value": "published"}), ["age", "measure"]
    )
    return Table(
        cells,
        ["age", "cohort"],
        ["measure"],
        note=_note(results, swaps, "Mean conceptions, up to three. There is no verdict."),
        women=women(fits),
    )


def _rises(results: Results) -> tuple[pd.DataFrame, str, int]:
    shown_fits(results, BASELINE)
    rows = results.frame(
        "rises", "It needs the setting counterfactuals.raise, and a converged fit of women observed past 22."
    )
    about = (
        f"Averaged over the women in subgroup {rows['cohort'].iloc[0]} who are observed past age "
        f"{rows['to_age'].iloc[0]}, each on her own path."
    )
    return rows.drop(columns=["cohort", "women", "to_age"]), about, int(rows["women"].iloc[0])


def table_13(results: Results) -> Table:
    rows, about, count = _rises(results)
    last = int(rows["age"].max())
    cells = rows[rows["panel"] != "rates"].drop(columns="age").sort_values("panel", kind="stable")
    cells["measure"] = cells["measure"].str.replace("by_40", f"by_{last}")
    if is_swedish(results):
        theirs = printed(PAPER, "table13").rename(columns={"value": "published"})
        cells = beside(cells, theirs[["panel", "measure", "scenario", "published"]], ["panel", "measure", "scenario"])
    text = (
        f"Changes from the base. Panels A and B are at exact age {last}, and Panel C is for conceptions before "
        f"{last + 1}. {about} The paper takes mean covariates, and there is no verdict."
    )
    return Table(cells, ["panel", "measure"], ["scenario"], digits=2, note=_note(results, cells, text), women=count)


def table_14(results: Results) -> Table:
    rows, about, count = _rises(results)
    cells = (
        rows[rows["measure"].isin(["level", "partial", "total"])]
        .drop(columns="panel")
        .rename(columns={"measure": "effect"})
        .astype({"age": int})
    )
    if is_swedish(results):
        theirs = printed(PAPER, "table14").rename(columns={"rate_per_1000": "published"})
        cells = beside(cells, theirs[["age", "scenario", "effect", "published"]], ["age", "scenario", "effect"])
    text = (
        f"Third conceptions per 1,000 women. A partial effect changes the hazard in that year of age alone. {about} "
        "There is no verdict."
    )
    return Table(cells, ["age"], ["scenario", "effect"], digits=1, note=_note(results, cells, text), women=count)


def figure_1(results: Results) -> Table:
    fit = next(fit for fit in shown_fits(results, BASELINE).values() if fit.fitted)
    frames = []
    for series in Model.of(fit.details).series:
        table = pd.DataFrame(series.columns)
        if series.by_age:
            table = table[table["age"] == np.clip(_AGE_SHOWN, table["age"].min(), table["age"].max())]
        means = (
            table.groupby("year")[series.variables]
            .mean()
            .reset_index()
            .melt("year", var_name="covariate", value_name="ours")
        )
        frames.append(
            means.assign(
                covariate=means["covariate"].replace(dict(results.settings["meanings"]))
                + f", at age {_AGE_SHOWN}" * series.by_age
            )
        )
    if not frames:
        raise Unavailable("The model has no series.")
    note = (
        "The paper plots women's manufacturing wage as a share of men's, and does not print it. These are the "
        f"series that our fits use. {series_note(results)}"
    )
    return Table(
        pd.concat(frames),
        note=note.strip(),
        chart=Chart("year", "Year", "Value, in the panel's units", None, "covariate", share_y=False, from_zero=True),
    )


def split_figure(position: int, results: Results) -> Table:
    """Figure 2 is of the last covariate that the settings raise (the female wage), and Figure 3 of the first."""
    rows, about, count = _rises(results)
    scenario = rows["scenario"][rows["scenario"] != "base"].unique()[position]
    base = rows[rows["measure"] == "level"].assign(curve="Base", panel="Rate")
    changes = rows[(rows["scenario"] == scenario) & rows["measure"].isin(list(_SPLITS))]
    changes = changes.assign(curve=changes["measure"].map(_SPLITS), panel=f"Effect of the {scenario.replace('_', ' ')}")
    raised = changes.assign(
        panel="Rate", ours=changes["ours"] + changes["age"].map(base.set_index("age")["ours"]), std_error=np.nan
    )
    cells = pd.concat([base, raised, changes])[["panel", "curve", "age", "ours", "std_error", "monte_carlo_error"]]
    title = f"Third births by age, and the {scenario.replace('_', ' ')} in each hazard"
    chart = Chart("age", "Age (years)", "Third conceptions per 1,000 women", "curve", "panel", share_y=False)
    return Table(cells, note=_note(results, cells, about), women=count, chart=chart, title=title)


def scenarios(results: Results) -> Table:
    cells = results.frame("scenarios", "The config defines no scenario for a specification that converged.")
    note = _note(
        results, cells, "Shares by number of conceptions, under the scenarios of the setting counterfactuals.scenarios."
    )
    return Table(cells, ["cohort", "age"], ["conceptions", "share"], ["scenario"], note=note)
