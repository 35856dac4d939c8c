"""From the printed numbers alone: the samples' sizes, the stayers' shares, and the tests of stability."""

import numpy as np
import pandas as pd
from scipy.special import expit

from birthtiming.inference.estimates.combine import independent
from birthtiming.papers.heckman1989.exhibits.rounding import ROUNDING_NOTE, recomputed_cell
from birthtiming.papers.heckman1989.published import PAPER, cohort_sizes, estimates, stability_tests
from birthtiming.papers.published import printed
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Table
from birthtiming.report.replication.placebo_tests import Scoring


def table_1(results: Results) -> Table:
    table = printed(PAPER, "table1")
    sums = table[table["measure"] != "cases"].groupby("cohort")["count"].sum()
    cells = pd.DataFrame({"ours": sums, "published": cohort_sizes()["count"]}).reset_index()
    return Table(cells, ["cohort"], digits=0, note="The printed numbers of cases, beside the sums over parities.")


def stayers(specification: str, results: Results) -> Table:
    table = estimates(specification).pivot_table("estimate", ["cohort", "transition"], "term").dropna(subset="mu")
    rows = [
        {"cohort": row["cohort"], "transition": row["transition"]}
        | recomputed_cell(
            expit, pd.Series({"mu": row["mu"]}), unit=1e-4, published=row["implied_probability"], rounding=1e-4
        )
        for row in table.reset_index().to_dict("records")
    ]
    note = f"The stayers' shares, from their printed logits. {ROUNDING_NOTE}"
    return Table(pd.DataFrame(rows), ["transition"], ["cohort"], digits=4, note=note, scoring=Scoring(among="cohort"))


def stability(specification: str, results: Results) -> Table:
    table, rows = estimates(specification), []
    for test in stability_tests(specification).to_dict("records"):
        row = {"restriction": test["restriction"], "transition": test["transition"], "published": test["statistic"]}
        if test["df"] == len(cohort_sizes()) - 1:  # It is a test of one term.
            term = "bdur1" if test["restriction"] == "lagged_births" else test["restriction"]
            chosen = table[(table["transition"] == test["transition"]) & (table["term"] == term)]
            inputs = chosen.melt("cohort", ["estimate", "std_error"]).set_index(["variable", "cohort"])["value"]
            row |= recomputed_cell(_wald_statistic, inputs, unit=1e-4, published=test["statistic"], rounding=0.01)
        else:
            row["ours"] = np.nan
        rows.append(row)
    note = (
        "Wald statistics from the printed estimates. A test of several terms needs covariances, which are not "
        f"printed. {ROUNDING_NOTE}"
    )
    return Table(pd.DataFrame(rows), ["restriction", "transition"], digits=2, note=note)


def _wald_statistic(inputs: pd.Series) -> float:
    """That one coefficient is the same in every cohort. The paper's cohorts are independent samples."""
    values, errors = inputs["estimate"], inputs["std_error"]
    return independent(values.index.to_frame(index=False), values, errors).contrast("cohort").wald().statistic
