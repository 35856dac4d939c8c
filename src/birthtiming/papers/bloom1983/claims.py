"""Tests of Bloom and Trussell's claims: those of trends on a survey, and those of projections on birth registers."""

from functools import partial

from birthtiming.papers.bloom1983.completed_cohorts import estimate_from_registers
from birthtiming.papers.bloom1983.contrasts import Trends, find
from birthtiming.papers.bloom1983.samples import PAPER
from birthtiming.papers.claims import Finder, outcomes
from birthtiming.papers.claims_by_survey import in_each_cycle
from birthtiming.papers.jobs import Analysis, Frames

_AGES_IN_A_CYCLE = (30, 44)


def run(analysis: Analysis) -> Frames:
    """Estimate the claims in each survey of a pool and, on the paper's own population, test them."""
    frames = in_each_cycle(PAPER, analysis, _finder_of_a_cycle, if_flagged="Covariates on the mean alone")
    if not analysis.judges_claims:
        return frames
    if analysis.histories:
        return frames | outcomes(PAPER, partial(find, Trends(analysis)))
    return frames | outcomes(PAPER, partial(estimate_from_registers, analysis.population))


def _finder_of_a_cycle(cycle: Analysis) -> Finder:
    trends = Trends(cycle)
    return lambda test: find(trends, {**test, "ages": _AGES_IN_A_CYCLE})
