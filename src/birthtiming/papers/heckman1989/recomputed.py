"""What follows from the printed numbers alone. Standard errors here are those that their rounding gives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri, expit

from birthtiming.histories.checks import as_histories
from birthtiming.histories.sample import Sample
from birthtiming.inference.chi_square import equality_contrasts, wald
from birthtiming.models.birth_process.goodness import joint, single_cell
from birthtiming.models.birth_process.pieces import Covariates
from birthtiming.models.birth_process.prediction import Forecast, Measured, measure
from birthtiming.papers.heckman1989.printed import PAPER, TABLES, cohort_sizes, estimates, printed_model
from birthtiming.papers.published import from_rounded, printed
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Table

_ROUNDING = "Errors are those that the rounding of the printed inputs gives."


def _cell(
    function: Callable[[np.ndarray], Any], inputs: Any, unit: Any, published: float, rounding: float
) -> dict[str, Any]:
    value, error = from_rounded(
        lambda point: np.asarray(function(point)), np.asarray(inputs, dtype=float), np.asarray(unit)
    )
    return {
        "ours": float(value),
        "std_error": float(error),
        "published": published,
        "rounding": rounding,
        "scored": True,
    }


def table_1(results: Results) -> Table:
    table = printed(PAPER, "table1")
    sums = table[table["measure"] != "cases"].groupby("cohort")["count"].sum()
    cells = pd.DataFrame(
        {"cohort": sums.index, "ours": sums.to_numpy(), "published": cohort_sizes()["count"].to_numpy()}
    )
    return Table(cells, ["cohort"], digits=0, note="The printed numbers of cases, beside the sums over parities.")


def stayers(specification: str, results: Results) -> Table:
    table = estimates(specification).pivot_table("estimate", ["cohort", "transition"], "term").dropna(subset="mu")
    rows = [
        {"cohort": cohort, "transition": j}
        | _cell(lambda point: expit(point[0]), [row["mu"]], 1e-4, row["implied_probability"], 1e-4)
        for (cohort, j), row in table.iterrows()
    ]
    return Table(
        pd.DataFrame(rows),
        ["transition"],
        ["cohort"],
        digits=4,
        note=f"The stayers' shares, from their printed logits. {_ROUNDING}",
    )


def _statistics(rows: pd.DataFrame, women: int) -> Iterator[tuple[str, dict[str, Any]]]:
    shares = rows[rows["conceptions"] != "joint"]
    inputs = np.concatenate([shares["predicted"], shares["actual"]])

    def statistics(point: np.ndarray) -> np.ndarray:
        return np.append(single_cell(women, *np.split(point, 2)), joint(women, *np.split(point, 2)))

    values, errors = from_rounded(statistics, inputs, 0.001)
    # Where two shares are printed alike the slope is nil, and only the square of their rounding is left.
    # That difference is triangular, with variance v = unit^2 / 6 and a fourth moment of 2.4 v^2.
    curved = women * 0.001**2 / 6 / (shares["predicted"] * (1 - shares["predicted"])).to_numpy()
    errors = np.hypot(errors, np.append(curved, curved.sum()) * np.sqrt(2.4))
    for name, value, error, published in zip(rows["conceptions"], values, errors, rows["chi_square"], strict=True):
        yield (
            name,
            {"ours": value, "std_error": error, "published": published, "rounding": 0.01, "scored": True, "digits": 2},
        )


def predicted_from_table_4(cohort: str, ages: Sequence[int], shares: dict[str, float], pause: int = 0) -> Measured:
    """Parities by age, for women with these shares of each background, taken as independent."""
    model, point = printed_model("demographic", cohort)
    women = pd.MultiIndex.from_product([[0, 1]] * len(shares), names=list(shares)).to_frame(index=False)
    weight = np.prod([np.where(women[name], share, 1 - share) for name, share in shares.items()], axis=0)
    covariates = Covariates(Sample(as_histories(women.assign(born=1, interviewed=1000, parity=0))), model)
    forecast = Forecast(
        covariates, replace(model, pause=pause), np.arange(len(women)), weight, np.full(len(women), 1000), ages
    )
    return measure(lambda values, batch: forecast.run(values, batch).parities(3), point, None)


def goodness(specification: str, results: Results) -> Table:
    table, sizes, rows = printed(PAPER, f"table{TABLES[specification][1]}"), cohort_sizes()["count"], []
    for (cohort, age), block in table.groupby(["cohort", "age"]):
        about = {"cohort": cohort, "age": age}
        if specification == "demographic":
            found = predicted_from_table_4(cohort, [age], results.settings["assumed_shares"])
            for row, value, error in zip(
                block.itertuples(), found.values[:, 0], found.monte_carlo_error[:, 0], strict=False
            ):
                rows.append(
                    about
                    | {
                        "conceptions": row.conceptions,
                        "measure": "predicted",
                        "ours": value,
                        "monte_carlo_error": error,
                        "published": row.predicted,
                    }
                )
        rows += [
            about | {"conceptions": name, "measure": "chi_square"} | cell
            for name, cell in _statistics(block, sizes[cohort])
        ]
    cells, note, findings = (
        pd.DataFrame(rows),
        f"The statistics, from the printed shares. {_ROUNDING} So a few differ by unlucky rounding alone.",
        [],
    )
    if specification == "demographic":
        misses = (
            (cells["ours"] - cells["published"]).abs()[cells["measure"] == "predicted"].groupby(cells["cohort"]).max()
        )
        findings.append(
            "Table 4's estimates give Table 5's predicted shares within "
            f"{', '.join(f'{miss:.3f}' for miss in misses)} in cohorts 1 to 4."
        )
        note += f" {findings[0]} They rest on assumed shares of urban and white-collar women, and get no verdict."
    return Table(cells, ["age", "conceptions"], ["cohort", "measure"], note=note, findings=findings)


def stability(number: int, results: Results) -> Table:
    table = estimates("demographic" if number == 6 else "economic")
    tests = printed(PAPER, f"table{number}").rename(columns={"term": "restriction"})
    contrasts, rows = equality_contrasts(len(cohort_sizes()), 1), []

    def statistic(point: np.ndarray) -> float:
        values, errors = np.split(point, 2)
        return wald(contrasts @ values, contrasts @ np.diag(errors**2) @ contrasts.T).statistic

    for test in tests.itertuples():
        about = {"restriction": test.restriction, "transition": test.transition, "published": test.statistic}
        chosen = table[
            (table["transition"] == test.transition)
            & (table["term"] == test.restriction.replace("lagged_births", "bdur1"))
        ]
        one_term = test.df == len(contrasts)
        rows.append(
            about
            | (
                _cell(statistic, [*chosen["estimate"], *chosen["std_error"]], 1e-4, test.statistic, 0.01)
                if one_term
                else {"ours": np.nan}
            )
        )
    note = (
        "Wald statistics from the printed estimates. A test of several terms needs covariances, which are not "
        f"printed. {_ROUNDING}"
    )
    return Table(pd.DataFrame(rows), ["restriction", "transition"], digits=2, note=note)


def table_12(results: Results) -> Table:
    table = printed(PAPER, "table12").set_index(["cohort", "age", "measure"])["value"].sort_index()
    shares = printed(PAPER, "table8").query("conceptions != 'joint'").set_index(["cohort", "age"]).sort_index()
    rows = []
    for (cohort, age, name), value in table.items():
        own, swapped, before = (
            (cohort, age, "predicted_own"),
            (cohort, age, "predicted_preceding_estimates"),
            (str(int(cohort) - 1), age, "predicted_own"),
        )
        pair = {
            "net_change": (own, before),
            "change_due_to_coefficients": (own, swapped),
            "change_due_to_covariates": (swapped, before),
        }.get(name)
        column = {"sample": "actual", "predicted_own": "predicted"}.get(name)
        about = {"cohort": cohort, "age": age, "measure": name}
        if pair:
            rows.append(
                about | _cell(lambda point: point[0] - point[1], [table[key] for key in pair], 0.001, value, 0.001)
            )
        elif column:
            rows.append(
                about
                | _cell(lambda point: point @ np.arange(4), shares.loc[(cohort, age), column], 0.001, value, 0.001)
            )
    note = f"Means from the shares of Table 8, with 3+ as 3, and changes from columns 2 and 3. {_ROUNDING}"
    return Table(pd.DataFrame(rows).sort_values("age", kind="stable"), ["age", "cohort"], ["measure"], note=note)


def table_13(results: Results) -> Table:
    table = printed(PAPER, "table13").set_index(["scenario", "measure"])
    rise = printed(PAPER, "claims").set_index("quantity")["value"]["wage_rise_percent"] / 100
    base, rows = table["value"]["base", "children_by_40"], []
    for scenario in table.index.unique("scenario"):
        values, panel = table.loc[scenario, "value"], table.loc[scenario].query("panel == 'A'")["value"]
        unit = 0.1 if scenario == "base" else np.where(panel.abs() > 9, 0.1, 0.01)
        cells = {
            "sum_of_panel_a": _cell(np.sum, panel, unit, 100.0 * (scenario == "base"), 0),
            "children_by_40": _cell(
                lambda point: point @ np.arange(4) / 100, panel, unit, values["children_by_40"], 0.01
            ),
        }
        if scenario != "base":
            cells["elasticity"] = _cell(
                lambda point: point[0] / point[1] / rise,
                [values["children_by_40"], base],
                0.01,
                values["elasticity"],
                0.01,
            )
        rows += [{"scenario": scenario, "measure": name} | cell for name, cell in cells.items()]
    note = (
        "Panel A should sum to 100, and its changes to zero. Children follow from Panel A, and elasticities from "
        f"Panel B. {_ROUNDING}"
    )
    return Table(pd.DataFrame(rows), ["measure"], ["scenario"], note=note)


def table_14(results: Results) -> Table:
    rates, said = printed(PAPER, "table14"), printed(PAPER, "claims").set_index("quantity")["value"]
    third = printed(PAPER, "table13").query("measure == 'percent_three_children'").set_index("scenario")["value"] * 10
    rows = []
    for (scenario, effect), column in rates.groupby(["scenario", "effect"], sort=False)["rate_per_1000"]:
        about = {"scenario": scenario, "effect": effect}
        if scenario != "base":
            rows.append(
                about
                | {"against": "its printed total"}
                | _cell(np.sum, column, 0.1, said[f"table14_{scenario.split('_')[0]}_{effect}"], 0.1)
            )
        if effect != "partial":
            rows.append(about | {"against": "Table 13"} | _cell(np.sum, column, 0.1, third[scenario], 1))
    return Table(
        pd.DataFrame(rows),
        ["scenario", "effect"],
        ["against"],
        digits=1,
        note=f"The rates per 1,000, summed over ages. {_ROUNDING}",
    )


def critical_values(results: Results) -> Table:
    table = printed(PAPER, "critical_values").query("table == 5")
    cells = table[["kind", "df", "level"]].assign(
        ours=chdtri(table["df"], table["level"]),
        std_error=0.0,
        published=table["critical_value"],
        rounding=0.01,
        scored=True,
    )
    return Table(
        cells,
        ["kind", "df", "level"],
        digits=2,
        note="The right critical values, beside those printed under Tables 5, 8 and 10.",
    )
