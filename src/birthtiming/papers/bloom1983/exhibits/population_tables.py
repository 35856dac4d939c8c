"""Table I's projected childlessness beside that of the completed US cohorts, as a table and as a figure."""

import numpy as np
import pandas as pd

from birthtiming.papers.bloom1983.completed_cohorts import COMPLETED_AT, ROUNDING, read_final_childlessness
from birthtiming.papers.bloom1983.published import PUBLISHED_BARS, compute_cps_errors
from birthtiming.papers.bloom1983.samples import PAPER, Bounds, parse_cohort
from birthtiming.papers.published import read_printed
from birthtiming.papers.results import Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable
from birthtiming.report.replication.placebo_tests import Correlations, Scoring

_YOUNG, _OLD = Bounds(25, 28), Bounds(45, 50)
_NOTE = (
    f"The share childless at {COMPLETED_AT}, beside 1 - E from the June 1980 CPS. Women of one age in June were born "
    "in two years, which are averaged. At the oldest ages the paper projects nothing, so the gap there is between the "
    "survey and the birth registers."
)


def _make_cells(results: Results) -> pd.DataFrame:
    theirs = read_printed(PAPER, "table1").query("survey == 'CPS'")
    cells = pd.DataFrame(
        {
            "cohort": theirs["cohort"],
            "ours": [read_final_childlessness(results.population, parse_cohort(cohort)) for cohort in theirs["cohort"]],
            "published": 1 - theirs["e"],
            "published_error": compute_cps_errors()["e"].to_numpy(),
        }
    )
    if cells["ours"].isna().all():
        raise Unavailable("The population table does not cover these cohorts.")
    return cells


def _assume_independence(cells: pd.DataFrame) -> Correlations:
    """Return identity correlations, as each cohort is a sample of its own."""
    return Correlations(np.eye(len(cells)), np.eye(len(cells)))


def make_table_1(results: Results) -> Table:
    """Tabulate the share childless in the birth registers beside Table I's 1 - E, by age in 1980."""
    cells = _make_cells(results).assign(measure="childless", std_error=0.0, rounding=ROUNDING, scored=True)
    by_age = cells.set_index(cells["cohort"].astype(int))[["ours", "published"]]
    young, old = (by_age.loc[ages.first : ages.last].mean(skipna=False) for ages in (_YOUNG, _OLD))
    finding = (
        f"Of the women aged {_YOUNG.first}-{_YOUNG.last} in 1980, Table I projects {young['published']:.1%} childless, "
        f"and {young['ours']:.1%} were. At ages {_OLD.first}-{_OLD.last}, where it projects nothing, it has "
        f"{old['published']:.1%} against {old['ours']:.1%}: so part of the gap is no error of projection."
    )
    return Table(
        cells,
        ["cohort"],
        ["measure"],
        note=f"{_NOTE} The paper's errors are those of a simple random sample under its own estimates.",
        findings=[finding] if young.notna().all() and old.notna().all() else [],
        scoring=Scoring(measure=["measure"], among="cohort", curve=["measure"], correlations=_assume_independence),
    )


def chart_childlessness(results: Results) -> Table:
    """Chart the share childless in the birth registers beside Table I's 1 - E, by age in 1980."""
    cells = _make_cells(results).astype({"cohort": int})
    chart = Chart(
        "cohort",
        "Age in 1980",
        "Proportion childless",
        "women",
        published_label="the paper's Table I",
        published_bars=PUBLISHED_BARS,
        from_zero=True,
    )
    return Table(cells.assign(women="All US women, in the end"), note=_NOTE, chart=chart)
