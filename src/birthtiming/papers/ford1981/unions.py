"""Ford counts informal unions as marriages. What changes if we do too."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.models.result import Fit
from birthtiming.papers.claims import claims_of, outcome_of
from birthtiming.papers.ford1981.contrasts import find
from birthtiming.papers.ford1981.fits import fit_of_curve
from birthtiming.papers.ford1981.layout import ALL, ALL_AGES, PAPER, Key
from birthtiming.papers.ford1981.sides import Sides
from birthtiming.papers.jobs import Analysis
from birthtiming.report.claims import Outcome, judge

FIRST_UNION = "first_union"
MARRIAGES, UNIONS = "formal marriages", "any union"
_MONTHS = [7, 12, 24, 60]


class UnionSides(Sides):
    """The same curves, from the first union of either kind. Each is fitted when it is asked for."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(
            replace(analysis, histories={name: _in_unions(each) for name, each in analysis.histories.items()})
        )
        self._fits: dict[tuple[str, Key], Fit] = {}

    def fit_of(self, subgroup: str, key: Key) -> Fit | None:
        if (subgroup, key) not in self._fits and super().fit_of(subgroup, key) is not None:
            self._fits[subgroup, key] = fit_of_curve(self.women(subgroup), key)
        return self._fits.get((subgroup, key))


def _in_unions(histories: Histories) -> Histories:
    """The survey dates the end of formal marriages alone, so a union that never became one is taken to last."""
    began = np.fmin(histories.numbers(FIRST_UNION), histories.numbers("married"))
    married = np.where(began <= histories.numbers("interviewed"), began, np.nan)  # The survey may have been cut back.
    return replace(histories, _frame=histories.frame.assign(married=married))


def both_ways(analysis: Analysis) -> dict[str, Sides]:
    """With unions only if the survey dates them."""
    has_unions = ALL in analysis.histories and analysis.histories[ALL].has(FIRST_UNION)
    return {MARRIAGES: Sides(analysis)} | ({UNIONS: UnionSides(analysis)} if has_unions else {})


def effect_of_unions(ways: dict[str, Sides]) -> pd.DataFrame:
    """The first interval of all wives, and every claim's contrast, by `counting`."""
    if UNIONS not in ways or not ways[MARRIAGES].is_fitted(ALL, 1, ALL_AGES):
        return pd.DataFrame()
    return pd.DataFrame([{"counting": way} | row for way, sides in ways.items() for row in _rows(sides)])


def _rows(sides: Sides) -> Iterator[dict[str, object]]:
    wives = sides.part(ALL, 1, ALL_AGES)
    yield {"measure": "women who began the first interval", "ours": wives.fit.n, "digits": 0}
    for row in wives.coefficients.select(month=_MONTHS).table().to_dict("records"):
        yield {
            "measure": f"first birth by month {row['month']}",
            "ours": row["estimate"],
            "std_error": row["std_error"],
        }
    for claim in claims_of(PAPER):
        outcome = outcome_of(claim, partial(find, sides)) or Outcome()
        verdict, _ = judge(claim, outcome)
        yield {"measure": claim.name, "ours": outcome.estimate, "std_error": outcome.std_error, "mark": f" {verdict}"}
