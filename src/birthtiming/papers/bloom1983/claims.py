"""Tests of Bloom and Trussell's claims: those of trends on a survey, and those of projections on birth registers."""

from functools import partial

from birthtiming.papers.bloom1983.completed_cohorts import estimate_from_registers
from birthtiming.papers.bloom1983.contrasts import Trends, estimate_contrast
from birthtiming.papers.bloom1983.samples import PAPER
from birthtiming.papers.claims import Estimator, evaluate_claims
from birthtiming.papers.claims_by_survey import estimate_by_survey
from birthtiming.papers.jobs import Analysis, Frames

_AGES_IN_A_CYCLE = (30, 44)


def run(analysis: Analysis) -> Frames:
    """Estimate the claims in each survey of a pool and, on the paper's own population, test them."""
    frames = estimate_by_survey(PAPER, analysis, _make_cycle_estimator, if_flagged="Covariates on the mean alone")
    if not analysis.judges_claims:
        return frames
    if analysis.histories:
        return frames | evaluate_claims(PAPER, partial(estimate_contrast, Trends(analysis)))
    return frames | evaluate_claims(PAPER, partial(estimate_from_registers, analysis.population))


def _make_cycle_estimator(cycle: Analysis) -> Estimator:
    trends = Trends(cycle)
    return lambda test: estimate_contrast(trends, {**test, "ages": _AGES_IN_A_CYCLE})
