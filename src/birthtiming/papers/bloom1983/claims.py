"""Bloom and Trussell's claims: of trends, from a survey, and of projections, from the completed cohorts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from birthtiming.papers.bloom1983.completed_cohorts import COMPLETED_AT, childless_in_table_1, childless_in_the_end
from birthtiming.papers.bloom1983.contrasts import Trends, find
from birthtiming.papers.bloom1983.samples import PAPER, Bounds
from birthtiming.papers.claims import Finder, Finding, outcomes
from birthtiming.papers.claims_by_survey import in_each_cycle
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.population import Population, covered
from birthtiming.papers.published import printed
from birthtiming.report.replication.claims import Test

_AGES_IN_A_CYCLE = (30, 44)


@dataclass(frozen=True)
class Projection:
    """A `test` of the registers, in conclusions.yaml."""

    childless: Sequence[int]
    minus: Sequence[int] = ()
    gap_from: Sequence[int] = ()
    at_age: int = COMPLETED_AT


def run(analysis: Analysis) -> Frames:
    frames = in_each_cycle(PAPER, analysis, _finder_of_a_cycle, if_flagged="Covariates on the mean alone")
    if not analysis.judges_claims:
        return frames
    finder = partial(find, Trends(analysis)) if analysis.histories else partial(_in_the_registers, analysis.population)
    return frames | outcomes(PAPER, finder)


def _finder_of_a_cycle(cycle: Analysis) -> Finder:
    trends = Trends(cycle)
    return lambda test: find(trends, {**test, "ages": _AGES_IN_A_CYCLE})


def _of_the_nls(population: Population, at_age: int) -> str:
    """The paper's sentence rests on that survey too."""
    projected = 1 - printed(PAPER, "table1").query("survey == 'NLS' and cohort == '24-29'")["e"].item()
    share = childless_in_the_end(population, Bounds(24 + 2, 29 + 2), at_age)  # Their ages in 1980.
    text = (
        f" For the NLS's women aged 24-29 in 1978 it projects {projected:.0%}, and the registers have {share:.1%}. "
        "That survey has no completed cohort to show its gap, so it is not tested."
    )
    return "" if pd.isna(share) else text


def _in_the_registers(population: Population, test: Test) -> Finding | None:
    if "childless" not in test:
        return None
    asked = Projection(**test)
    young, old = Bounds(*asked.childless), Bounds(*(asked.minus or asked.gap_from))
    ours, of_the_old = (covered(childless_in_the_end(population, ages, asked.at_age)) for ages in (young, old))
    theirs = childless_in_table_1({"young": young, "old": old})
    their_rise = theirs.contrast("women", "young", minus="old")
    if asked.minus:
        remark = f"In the end {ours:.1%} were childless, against {of_the_old:.1%}."
        return Finding(ours - of_the_old, remark, their_rise.point.item(), their_rise.errors.item())
    projected, surveyed = theirs.point
    remark = (
        f"Table I projects {projected:.1%}, and the registers have {ours:.1%}. In completed cohorts Table I is "
        f"{100 * (surveyed - of_the_old):.1f} points above them, which makes that {ours + surveyed - of_the_old:.1%}. "
        f"The error is Table I's.{_of_the_nls(population, asked.at_age)}"
    )
    miss = their_rise.through(lambda rise: ours - of_the_old - rise, pd.DataFrame({"measure": ["miss"]}))
    return Finding(miss, remark)
