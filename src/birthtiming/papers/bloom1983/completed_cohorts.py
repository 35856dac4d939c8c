"""Table I's projections of childlessness, beside what those cohorts of US women went on to do."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.combine import independent
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.papers.bloom1983.published import AT_THEIR_SIZE, errors_of_the_cps
from birthtiming.papers.bloom1983.samples import PAPER, Bounds, bounds
from birthtiming.papers.population import Population, childless
from birthtiming.papers.published import printed
from birthtiming.papers.results import Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable
from birthtiming.report.replication.placebo_tests import Correlations, Scoring

_SURVEY_YEAR, COMPLETED_AT, _ROUNDING = 1980, 45, 0.01
_YOUNG, _OLD = Bounds(25, 28), Bounds(45, 50)
_NOTE = (
    f"The share childless at {COMPLETED_AT}, beside 1 - E from the June 1980 CPS. Women of one age in June were born "
    "in two years, which are averaged. At the oldest ages the paper projects nothing, so the gap there is between the "
    "survey and the birth registers."
)


def childless_in_the_end(population: Population, ages: Bounds, at_age: int = COMPLETED_AT) -> float:
    """Of the women who had these ages in June 1980."""
    years_of_birth = [_SURVEY_YEAR - age - earlier for age in range(ages.first, ages.last + 1) for earlier in (0, 1)]
    return childless(population, years_of_birth, at_age)


def childless_in_table_1(groups: Mapping[str, Bounds]) -> Estimates:
    """By `women`: the mean of 1 - E over each group's ages in the CPS, with errors of sampling and of rounding."""
    rows = printed(PAPER, "table1").query("survey == 'CPS'")
    errors = np.hypot(errors_of_the_cps()["e"], _ROUNDING / np.sqrt(12))
    weights = np.array([rows["cohort"].astype(int).between(*ages) / (ages.width + 1) for ages in groups.values()])
    return independent(rows[["cohort"]], 1 - rows["e"], errors).combined(pd.DataFrame({"women": list(groups)}), weights)


def _cells(results: Results) -> pd.DataFrame:
    theirs = printed(PAPER, "table1").query("survey == 'CPS'")
    cells = pd.DataFrame(
        {
            "cohort": theirs["cohort"],
            "ours": [childless_in_the_end(results.population, bounds(cohort)) for cohort in theirs["cohort"]],
            "published": 1 - theirs["e"],
            "published_error": errors_of_the_cps()["e"].to_numpy(),
        }
    )
    if cells["ours"].isna().all():
        raise Unavailable("The population table does not cover these cohorts.")
    return cells


def _independent(cells: pd.DataFrame) -> Correlations:
    """Each cohort is a sample of its own."""
    return Correlations(np.eye(len(cells)), np.eye(len(cells)))


def table_1(results: Results) -> Table:
    cells = _cells(results).assign(measure="childless", std_error=0.0, rounding=_ROUNDING, scored=True)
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
        scoring=Scoring(measure=["measure"], among="cohort", curve=["measure"], correlations=_independent),
    )


def figure(results: Results) -> Table:
    cells = _cells(results).astype({"cohort": int})
    chart = Chart(
        "cohort",
        "Age in 1980",
        "Proportion childless",
        "women",
        published_label="the paper's Table I",
        published_bars=AT_THEIR_SIZE,
        from_zero=True,
    )
    return Table(cells.assign(women="All US women, in the end"), note=_NOTE, chart=chart)
