"""Tests of Ford's claims on one dataset, and the checks of how well our sample represents hers."""

from functools import partial

import pandas as pd

from birthtiming.papers.claims import outcomes
from birthtiming.papers.claims_by_survey import in_each_cycle
from birthtiming.papers.ford1981.comparison_groups import Readings
from birthtiming.papers.ford1981.contrasts import find
from birthtiming.papers.ford1981.sample_checks import births_against_rates, countings, counts, effect_of_unions
from birthtiming.papers.ford1981.samples import ALL, PAPER
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.population import US_RATES, us_rates


def run(analysis: Analysis) -> Frames:
    """Estimate the claims in each survey of a pool and, on Ford's own population, test them and check the sample."""
    frames = in_each_cycle(PAPER, analysis, lambda cycle: partial(find, Readings(cycle)))
    if not analysis.judges_claims:
        return frames
    readings, settings = Readings(analysis), analysis.settings
    frames |= outcomes(PAPER, partial(find, readings)) | {"unions": effect_of_unions(readings)}
    if ALL in analysis.histories and analysis.histories[ALL].has_data("married") and settings["weights_count_women"]:
        rules = countings(readings)
        women = {rule: readings.sides(False, unions).women(ALL) for rule, unions in rules.items()}
        frames["counts"] = pd.DataFrame(counts(women, settings["born_from"]))
    if ALL in analysis.histories and US_RATES in analysis.population:
        frames["births"] = pd.DataFrame(births_against_rates(analysis.histories[ALL], us_rates(analysis.population)))
    return frames
