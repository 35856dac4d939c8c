"""Ford's claims, and the checks of how far our sample stands for hers."""

from functools import partial

import pandas as pd

from birthtiming.papers.claims import outcomes
from birthtiming.papers.ford1981.contrasts import find
from birthtiming.papers.ford1981.counts import births_against_rates, counts
from birthtiming.papers.ford1981.layout import ALL, PAPER
from birthtiming.papers.ford1981.unions import MARRIAGES, both_ways, effect_of_unions
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.population import US_RATES, us_rates
from birthtiming.report.claims import CLAIMS


def run(analysis: Analysis) -> Frames:
    ways, settings = both_ways(analysis), analysis.settings
    frames = {CLAIMS: outcomes(PAPER, partial(find, ways[MARRIAGES])), "unions": effect_of_unions(ways)}
    if ALL in analysis.histories and analysis.histories[ALL].has("married") and settings["weights_count_women"]:
        women = {counting: sides.women(ALL) for counting, sides in ways.items()}
        frames["counts"] = pd.DataFrame(counts(women, settings["born_from"]))
    if ALL in analysis.histories and US_RATES in analysis.population:
        frames["births"] = pd.DataFrame(births_against_rates(analysis.histories[ALL], us_rates(analysis.population)))
    return frames
