"""Tests of Ford's claims on one dataset, and the checks of how well our sample represents hers."""

from functools import partial

import pandas as pd

from birthtiming.papers.claims import evaluate_claims
from birthtiming.papers.claims_by_survey import estimate_by_survey
from birthtiming.papers.ford1981.comparison_groups import CurveVariants
from birthtiming.papers.ford1981.contrasts import estimate_contrast
from birthtiming.papers.ford1981.sample_checks import compare_births, compare_counts, compare_unions, list_union_rules
from birthtiming.papers.ford1981.samples import ALL, PAPER
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.population import US_RATES, read_us_asfr


def run(analysis: Analysis) -> Frames:
    """Estimate the claims in each survey of a pool and, on Ford's own population, test them and check the sample."""
    frames = estimate_by_survey(PAPER, analysis, lambda cycle: partial(estimate_contrast, CurveVariants(cycle)))
    if not analysis.judges_claims:
        return frames
    variants, settings = CurveVariants(analysis), analysis.settings
    frames |= evaluate_claims(PAPER, partial(estimate_contrast, variants)) | {"unions": compare_unions(variants)}
    if ALL in analysis.histories and analysis.histories[ALL].has_data("married") and settings["weights_count_women"]:
        rules = list_union_rules(variants)
        women = {rule: variants.get_curves(False, unions).get_sample(ALL) for rule, unions in rules.items()}
        frames["counts"] = pd.DataFrame(compare_counts(women, settings["born_from"]))
    if ALL in analysis.histories and US_RATES in analysis.population:
        frames["births"] = pd.DataFrame(compare_births(analysis.histories[ALL], read_us_asfr(analysis.population)))
    return frames
