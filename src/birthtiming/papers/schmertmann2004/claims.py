"""Tests of Schmertmann, Swicegood and Bean's claims on one dataset."""

from functools import partial

from birthtiming.papers.claims import evaluate_claims
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.schmertmann2004.contrasts import Surfaces, estimate_contrast
from birthtiming.papers.schmertmann2004.published import PAPER


def run(analysis: Analysis) -> Frames:
    """Estimate each claim's contrast and its variants. Every claim needs a survey, so without fits none is tested."""
    surfaces = Surfaces(analysis)
    return evaluate_claims(PAPER, partial(estimate_contrast, surfaces) if analysis.fits else lambda test: None)
