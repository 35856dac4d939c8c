"""Those of Heckman and Walker's claims that the parities of all Swedish women can test."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.inference.estimates import Estimates
from birthtiming.papers.claims import Finding, outcomes
from birthtiming.papers.heckman1989.forward import predicted_from_table_4
from birthtiming.papers.heckman1989.printed import PAPER
from birthtiming.papers.heckman1989.swedes import PARITIES, births_by, conceptions_by
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.population import counted
from birthtiming.report.claims import CLAIMS

_SHARE = "share"


def run(analysis: Analysis) -> Frames:
    return {CLAIMS: outcomes(PAPER, partial(_find, analysis)) if analysis.population else pd.DataFrame()}


def _find(analysis: Analysis, test: Mapping[str, Any]) -> Finding:
    parity, age, is_forecast = test["parity"], test["age"], "estimates" in test["of"]

    def reached(side: Mapping[str, int]) -> Estimates:
        if "estimates" in side:
            return _forecast(analysis, str(side["estimates"]), parity, age)
        # The model counts conceptions, and Table 2 births.
        shares = (conceptions_by if is_forecast else births_by)(analysis.population, str(side["cohort"]), age)
        return counted({_SHARE: shares[parity:].sum()})

    both = Estimates.stack({name: reached(test[name]) for name in ("of", "minus")}, "side", same_survey=False)
    of, minus = both.point
    remark = f"The shares are {of:.1%} and {minus:.1%}."
    if is_forecast:
        remark += " The forecast assumes the women's backgrounds, and that the printed errors are uncorrelated."
    return Finding(both.contrast("side", "of", minus="minus"), remark)


def _forecast(analysis: Analysis, cohort: str, parity: int, age: int) -> Estimates:
    shares = predicted_from_table_4(cohort, [age], analysis.settings["assumed_shares"], with_errors=True)
    at_least = np.arange(len(PARITIES)) >= parity
    return shares.combined(pd.DataFrame({"measure": [_SHARE]}), at_least[None, :].astype(float))
