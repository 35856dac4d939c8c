"""Exhibits from the printed numbers alone: each is set beside its value as recomputed from other printed numbers.

The standard errors are those that the rounding of the inputs gives.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri, expit

from birthtiming.inference.estimates.combine import from_std_errors
from birthtiming.models.birth_process.diagnostics.cohort_stability import Component
from birthtiming.models.birth_process.diagnostics.goodness_of_fit import cell_chi_square, pearson_chi_square
from birthtiming.models.birth_process.forecast.covariate_effects import BASE
from birthtiming.papers.heckman1989.fit_names import DEMOGRAPHIC, ECONOMIC
from birthtiming.papers.heckman1989.published import (
    JOINT,
    PAPER,
    predict_from_table_4,
    read_cohorts,
    read_estimates,
    read_parities,
    read_stability_tests,
)
from birthtiming.papers.published import add_rounding_error, read_printed
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Table
from birthtiming.report.replication.placebo_tests import Scoring

ROUNDING_NOTE = "Errors are those that the rounding of the printed inputs gives."
_SHARE_UNIT = 0.001  # The last printed digit of a share.
# For each mean of Table 12, the column of Table 8 that should give it.
_MEANS = {"sample": "actual", Component.PREDICTED_OWN: "predicted"}
# For each change of Table 12, the predictions after and before it.
_CHANGES: dict[str, tuple[str, str]] = {
    Component.NET_CHANGE: ("own", "preceding"),
    Component.CHANGE_DUE_TO_COEFFICIENTS: ("own", "swapped"),
    Component.CHANGE_DUE_TO_COVARIATES: ("swapped", "preceding"),
}


def _recompute_cell(
    function: Callable[[pd.Series], Any], inputs: pd.Series, *, unit: ArrayLike, published: Any, rounding: float
) -> dict[str, Any]:
    """Recompute a printed number as `function` of `inputs`, with the standard error that their rounding gives.

    `inputs` are printed to `unit`, and `published`, which is the printed result, to `rounding`.
    """
    ours = add_rounding_error(inputs, unit).apply(function)
    return {
        "ours": ours.point.item(),
        "std_error": ours.std_errors.item(),
        "published": published,
        "rounding": rounding,
        "scored": True,
    }


def make_table_1(results: Results) -> Table:
    """Make Table 1: each cohort's number of cases, beside its sum over parities."""
    table = read_printed(PAPER, "table1")
    sums = table[table["measure"] != "cases"].groupby("cohort")["count"].sum()
    cells = pd.DataFrame({"ours": sums, "published": read_cohorts()["count"]}).reset_index()
    return Table(cells, ["cohort"], digits=0, note="The printed numbers of cases, beside the sums over parities.")


def tabulate_stayers(specification: str, results: Results) -> Table:
    """Recompute the stayers' shares of Table 4, 7 or 9 from their logits."""
    table = read_estimates(specification).pivot_table("estimate", ["cohort", "transition"], "term").dropna(subset="mu")
    rows = [
        {"cohort": row["cohort"], "transition": row["transition"]}
        | _recompute_cell(
            expit, pd.Series({"mu": row["mu"]}), unit=1e-4, published=row["implied_probability"], rounding=1e-4
        )
        for row in table.reset_index().to_dict("records")
    ]
    note = f"The stayers' shares, from their printed logits. {ROUNDING_NOTE}"
    return Table(pd.DataFrame(rows), ["transition"], ["cohort"], digits=4, note=note, scoring=Scoring(among="cohort"))


def tabulate_stability(specification: str, results: Results) -> Table:
    """Recompute the Wald statistics of Table 6 or 11 that test a single term, and so need no covariances."""
    table, rows = read_estimates(specification), []
    for test in read_stability_tests(specification).to_dict("records"):
        row = {"restriction": test["restriction"], "transition": test["transition"], "published": test["statistic"]}
        if test["df"] == len(read_cohorts()) - 1:  # It is a test of one term.
            term = "bdur1" if test["restriction"] == "lagged_births" else test["restriction"]
            chosen = table[(table["transition"] == test["transition"]) & (table["term"] == term)]
            inputs = chosen.melt("cohort", ["estimate", "std_error"]).set_index(["variable", "cohort"])["value"]
            row |= _recompute_cell(_wald_statistic, inputs, unit=1e-4, published=test["statistic"], rounding=0.01)
        else:
            row["ours"] = np.nan
        rows.append(row)
    note = (
        "Wald statistics from the printed estimates. A test of several terms needs covariances, which are not "
        f"printed. {ROUNDING_NOTE}"
    )
    return Table(pd.DataFrame(rows), ["restriction", "transition"], digits=2, note=note)


def _wald_statistic(inputs: pd.Series) -> float:
    """Compute the Wald statistic that a coefficient is equal in all cohorts, which are independent samples."""
    values, errors = inputs["estimate"], inputs["std_error"]
    return from_std_errors(values.index.to_frame(index=False), values, errors).contrast("cohort").wald_test().statistic


def tabulate_goodness_of_fit(specification: str, results: Results) -> Table:
    """Recompute the chi-squares of Table 5, 8 or 10 from its shares, and Table 5's predictions from Table 4."""
    sizes, frames = read_cohorts()["count"], []
    for _, block in read_parities(specification).groupby(["cohort", "age"]):
        cohort, age = block[["cohort", "age"]].iloc[0]
        block = block.set_index("conceptions")
        measures = {"chi_square": _recompute_chi_squares(block, sizes[str(cohort)])}
        if specification == DEMOGRAPHIC:
            measures = {"predicted": _recompute_predictions(block, results.settings["assumed_shares"])} | measures
        frames += [cells.assign(cohort=cohort, age=age, measure=name) for name, cells in measures.items()]
    keys, findings = ["cohort", "age", "conceptions", "measure"], []
    cells = pd.concat(frames).reset_index().set_index(keys).reset_index()  # The keys come first.
    note = f"The statistics, from the printed shares. {ROUNDING_NOTE} So a few differ by unlucky rounding alone."
    if specification == DEMOGRAPHIC:
        predicted = cells[cells["measure"] == "predicted"]
        misses = (predicted["ours"] - predicted["published"]).abs().groupby(predicted["cohort"]).max()
        finding = (
            "Table 4's estimates give Table 5's predicted shares within "
            f"{', '.join(f'{miss:.3f}' for miss in misses)} in cohorts 1 to 4."
        )
        findings.append(finding)
        note += f" {finding} They rest on assumed shares of urban and white-collar women, and get no verdict."
    return Table(
        cells,
        ["age", "conceptions"],
        ["cohort", "measure"],
        note=note,
        findings=findings,
        scoring=Scoring(["measure"], "cohort"),
    )


def _recompute_chi_squares(block: pd.DataFrame, women: int) -> pd.DataFrame:
    """Recompute the chi-squares of `block`, the printed rows of one cohort at one age, indexed by `conceptions`."""
    shares = block.drop(JOINT)

    def chi_squares(inputs: pd.Series) -> dict[str, float]:
        predicted, actual = inputs["predicted"].to_numpy(), inputs["actual"].to_numpy()
        by_parity = dict(zip(shares.index, cell_chi_square(women, predicted, actual), strict=True))
        return by_parity | {JOINT: pearson_chi_square(women, predicted, actual)}

    inputs = pd.concat({"predicted": shares["predicted"], "actual": shares["actual"]}, names=["share"])
    ours = add_rounding_error(inputs, _SHARE_UNIT).apply(chi_squares).table().set_index("measure")
    # Where two shares are printed alike the derivative is zero, and only the square of their rounding is left.
    # That difference is triangular, with variance v = unit^2 / 6 and a fourth moment of 2.4 v^2.
    second_order = women * _SHARE_UNIT**2 / 6 / (shares["predicted"] * (1 - shares["predicted"])) * np.sqrt(2.4)
    second_order[JOINT] = second_order.sum()
    return pd.DataFrame(index=block.index).assign(
        ours=ours["estimate"],
        std_error=np.sqrt(ours["std_error"] ** 2 + second_order**2),
        published=block["chi_square"],
        rounding=0.01,
        scored=True,
        digits=2,
    )


def _recompute_predictions(block: pd.DataFrame, backgrounds: Mapping[str, float]) -> pd.DataFrame:
    (cohort,), (age,) = block["cohort"].unique(), block["age"].unique()
    ours = predict_from_table_4(cohort, [age], backgrounds).table().set_index("conceptions")
    cells = ours[["estimate", "monte_carlo_error"]].rename(columns={"estimate": "ours"})
    return cells.assign(published=block["predicted"])


def tabulate_critical_values(results: Results) -> Table:
    """Tabulate the chi-square distribution's critical values beside the printed ones."""
    table = read_printed(PAPER, "critical_values").query("table == 5")
    cells = table[["kind", "df", "level"]].assign(
        ours=chdtri(table["df"], table["level"]),
        std_error=0.0,
        published=table["critical_value"],
        rounding=0.01,
        scored=True,
    )
    note = "The right critical values, beside those printed under Tables 5, 8 and 10."
    return Table(cells, ["kind", "df", "level"], digits=2, note=note)


def _compute_mean_parity(shares: pd.Series) -> float:
    """Compute the mean parity from the shares with 0, 1, 2 and 3 children."""
    return float(np.dot(shares, np.arange(4)))


def _read_quoted_values() -> pd.Series:
    return read_printed(PAPER, "claims").set_index("quantity")["value"]


def make_table_12(results: Results) -> Table:
    """Make Table 12: its means from the shares of Table 8, and its changes from its own predictions."""
    table = read_printed(PAPER, "table12").sort_values(["cohort", "age", "measure"])
    values = table.set_index(["cohort", "age", "measure"])["value"]
    table_8 = read_parities(ECONOMIC).set_index("conceptions").drop(JOINT)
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
            function, inputs = _compute_change, pd.Series({"after": predictions[after], "before": predictions[before]})
        elif measure in _MEANS:
            shares = table_8[(table_8["cohort"] == cohort) & (table_8["age"] == age)]
            function, inputs = _compute_mean_parity, shares[_MEANS[measure]]
        else:
            continue
        cell = _recompute_cell(function, inputs, unit=0.001, published=row["value"], rounding=0.001)
        rows.append({"cohort": cohort, "age": age, "measure": measure} | cell)
    note = f"Means from the shares of Table 8, with 3+ as 3, and changes from columns 2 and 3. {ROUNDING_NOTE}"
    return Table(
        pd.DataFrame(rows).sort_values("age", kind="stable"),
        ["age", "cohort"],
        ["measure"],
        note=note,
        scoring=Scoring(among="cohort"),
    )


def _compute_change(means: pd.Series) -> float:
    return means["after"] - means["before"]


def make_table_13(results: Results) -> Table:
    """Make Table 13: the sums of Panel A, the children that it implies, and the elasticities."""
    table = read_printed(PAPER, "table13")
    rows = [
        {"scenario": scenario, "measure": measure} | cell
        for scenario in table["scenario"].unique()
        for measure, cell in _recompute_table_13_column(table, scenario).items()
    ]
    note = (
        "Panel A should sum to 100, and its changes to zero. Children follow from Panel A, and elasticities from "
        f"Panel B. {ROUNDING_NOTE}"
    )
    return Table(pd.DataFrame(rows), ["measure"], ["scenario"], note=note, scoring=Scoring(["measure"], "scenario"))


def _recompute_table_13_column(table: pd.DataFrame, scenario: str) -> dict[str, dict[str, Any]]:
    column, base = (table[table["scenario"] == name].set_index("measure") for name in (scenario, BASE))
    values, percents = column["value"], column["value"][column["panel"] == "A"]
    # Levels have one decimal. Changes have two, unless they are large.
    unit = 0.1 if scenario == BASE else np.where(percents.abs() > 9, 0.1, 0.01)
    total = 100.0 if scenario == BASE else 0.0
    cells = {
        "sum_of_panel_a": _recompute_cell(np.sum, percents, unit=unit, published=total, rounding=0),
        "children_by_40": _recompute_cell(
            lambda each: _compute_mean_parity(each) / 100,
            percents,
            unit=unit,
            published=values["children_by_40"],
            rounding=0.01,
        ),
    }
    if scenario != BASE:
        rise = _read_quoted_values()["wage_rise_percent"] / 100
        cells["elasticity"] = _recompute_cell(
            lambda children: children["change"] / children["base"] / rise,
            pd.Series({"change": values["children_by_40"], "base": base["value"]["children_by_40"]}),
            unit=0.01,
            published=values["elasticity"],
            rounding=0.01,
        )
    return cells


def make_table_14(results: Results) -> Table:
    """Make Table 14: its rates summed over ages, beside its printed totals and Table 13."""
    table, claims = read_printed(PAPER, "table14").set_index("age"), _read_quoted_values()
    percents = (
        read_printed(PAPER, "table13").query("measure == 'percent_three_children'").set_index("scenario")["value"]
    )
    rows = []
    for (scenario, effect), rates in table.groupby(["scenario", "effect"], sort=False)["rate_per_1000"]:
        about = {"scenario": scenario, "effect": effect}
        if scenario != BASE:
            total = claims[f"table14_{str(scenario).removesuffix('_wage_change')}_{effect}"]
            cell = _recompute_cell(np.sum, rates, unit=0.1, published=total, rounding=0.1)
            rows.append(about | {"against": "its printed total"} | cell)
        if effect != "partial":
            cell = _recompute_cell(np.sum, rates, unit=0.1, published=10 * percents[str(scenario)], rounding=1)
            rows.append(about | {"against": "Table 13"} | cell)
    note = f"The rates per 1,000, summed over ages. {ROUNDING_NOTE}"
    return Table(pd.DataFrame(rows), ["scenario", "effect"], ["against"], digits=1, note=note)
