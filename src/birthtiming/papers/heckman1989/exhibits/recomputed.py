"""From the printed numbers alone: the identities that Tables 12 to 14 should satisfy."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.models.birth_process.diagnostics.cohort_stability import Component
from birthtiming.models.birth_process.forecast.covariate_effects import BASE
from birthtiming.papers.heckman1989.exhibits.rounding import ROUNDING_NOTE, recomputed_cell
from birthtiming.papers.heckman1989.fit_names import ECONOMIC
from birthtiming.papers.heckman1989.published import JOINT, PAPER, parity_shares
from birthtiming.papers.published import printed
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Table
from birthtiming.report.replication.placebo_tests import Scoring

# Table 12's mean -> the column of Table 8 that should give it.
_MEANS = {"sample": "actual", Component.PREDICTED_OWN: "predicted"}
# Its change -> the prediction after it, and that before it.
_CHANGES: dict[str, tuple[str, str]] = {
    Component.NET_CHANGE: ("own", "preceding"),
    Component.CHANGE_DUE_TO_COEFFICIENTS: ("own", "swapped"),
    Component.CHANGE_DUE_TO_COVARIATES: ("swapped", "preceding"),
}


def _mean_parity(shares: pd.Series) -> float:
    """Of the shares with 0, 1, 2 and 3 children."""
    return float(np.dot(shares, np.arange(4)))


def _claims() -> pd.Series:
    return printed(PAPER, "claims").set_index("quantity")["value"]


def table_12(results: Results) -> Table:
    table = printed(PAPER, "table12").sort_values(["cohort", "age", "measure"])
    values = table.set_index(["cohort", "age", "measure"])["value"]
    table_8 = parity_shares(ECONOMIC).set_index("conceptions").drop(JOINT)
    rows = []
    function: Callable[[pd.Series], float]
    for row in table.to_dict("records"):
        cohort, age, measure = row["cohort"], row["age"], row["measure"]
        if measure in _CHANGES:
            predictions = {
                "own": values[cohort, age, Component.PREDICTED_OWN],
                "swapped": values[cohort, age, Component.PREDICTED_PRECEDING_ESTIMATES],
                "preceding": values[str(int(cohort) - 1), age, Component.PREDICTED_OWN],
            }
            after, before = _CHANGES[measure]
            function, inputs = _change, pd.Series({"after": predictions[after], "before": predictions[before]})
        elif measure in _MEANS:
            shares = table_8[(table_8["cohort"] == cohort) & (table_8["age"] == age)]
            function, inputs = _mean_parity, shares[_MEANS[measure]]
        else:
            continue
        cell = recomputed_cell(function, inputs, unit=0.001, published=row["value"], rounding=0.001)
        rows.append({"cohort": cohort, "age": age, "measure": measure} | cell)
    note = f"Means from the shares of Table 8, with 3+ as 3, and changes from columns 2 and 3. {ROUNDING_NOTE}"
    return Table(
        pd.DataFrame(rows).sort_values("age", kind="stable"),
        ["age", "cohort"],
        ["measure"],
        note=note,
        scoring=Scoring(among="cohort"),
    )


def _change(means: pd.Series) -> float:
    return means["after"] - means["before"]


def table_13(results: Results) -> Table:
    table = printed(PAPER, "table13")
    rows = [
        {"scenario": scenario, "measure": measure} | cell
        for scenario in table["scenario"].unique()
        for measure, cell in _identities_of_table_13(table, scenario).items()
    ]
    note = (
        "Panel A should sum to 100, and its changes to zero. Children follow from Panel A, and elasticities from "
        f"Panel B. {ROUNDING_NOTE}"
    )
    return Table(pd.DataFrame(rows), ["measure"], ["scenario"], note=note, scoring=Scoring(["measure"], "scenario"))


def _identities_of_table_13(table: pd.DataFrame, scenario: str) -> dict[str, dict[str, Any]]:
    column, base = (table[table["scenario"] == name].set_index("measure") for name in (scenario, BASE))
    values, percents = column["value"], column["value"][column["panel"] == "A"]
    # Levels have one decimal. Changes have two, unless they are large.
    unit = 0.1 if scenario == BASE else np.where(percents.abs() > 9, 0.1, 0.01)
    total = 100.0 if scenario == BASE else 0.0
    cells = {
        "sum_of_panel_a": recomputed_cell(np.sum, percents, unit=unit, published=total, rounding=0),
        "children_by_40": recomputed_cell(
            lambda each: _mean_parity(each) / 100,
            percents,
            unit=unit,
            published=values["children_by_40"],
            rounding=0.01,
        ),
    }
    if scenario != BASE:
        rise = _claims()["wage_rise_percent"] / 100
        cells["elasticity"] = recomputed_cell(
            lambda children: children["change"] / children["base"] / rise,
            pd.Series({"change": values["children_by_40"], "base": base["value"]["children_by_40"]}),
            unit=0.01,
            published=values["elasticity"],
            rounding=0.01,
        )
    return cells


def table_14(results: Results) -> Table:
    table, claims = printed(PAPER, "table14").set_index("age"), _claims()
    percents = printed(PAPER, "table13").query("measure == 'percent_three_children'").set_index("scenario")["value"]
    rows = []
    for (scenario, effect), rates in table.groupby(["scenario", "effect"], sort=False)["rate_per_1000"]:
        about = {"scenario": scenario, "effect": effect}
        if scenario != BASE:
            total = claims[f"table14_{str(scenario).removesuffix('_wage_change')}_{effect}"]
            cell = recomputed_cell(np.sum, rates, unit=0.1, published=total, rounding=0.1)
            rows.append(about | {"against": "its printed total"} | cell)
        if effect != "partial":
            cell = recomputed_cell(np.sum, rates, unit=0.1, published=10 * percents[str(scenario)], rounding=1)
            rows.append(about | {"against": "Table 13"} | cell)
    note = f"The rates per 1,000, summed over ages. {ROUNDING_NOTE}"
    return Table(pd.DataFrame(rows), ["scenario", "effect"], ["against"], digits=1, note=note)
