"""Ford counts informal unions as marriages. What changes if we do too."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from birthtiming.papers.claims import claims_of, outcome_of
from birthtiming.papers.ford1981.comparison_groups import Readings
from birthtiming.papers.ford1981.contrasts import find
from birthtiming.papers.ford1981.samples import ALL, ALL_AGES, PAPER
from birthtiming.report.replication.claims import Outcome, judge

_MONTHS = [7, 12, 24, 60]


def countings(readings: Readings) -> dict[str, bool]:
    """Whether each counts informal unions. That needs a survey that dates them."""
    return {"formal marriages": False} | ({"any union": True} if readings.has_unions else {})


def effect_of_unions(readings: Readings) -> pd.DataFrame:
    """The first interval of all wives, and every claim's contrast, by `counting`."""
    if not readings.has_unions or not readings.sides(False, False).is_fitted(ALL, 1, ALL_AGES):
        return pd.DataFrame()
    ways = countings(readings).items()
    return pd.DataFrame([{"counting": way} | row for way, unions in ways for row in _rows(readings, unions)])


def _rows(readings: Readings, unions: bool) -> Iterator[dict[str, object]]:
    wives = readings.sides(False, unions).part(ALL, 1, ALL_AGES)
    yield {"measure": "women who began the first interval", "ours": wives.fit.n, "digits": 0}
    for row in wives.coefficients.select(month=_MONTHS).table().to_dict("records"):
        yield {
            "measure": f"first birth by month {row['month']}",
            "ours": row["estimate"],
            "std_error": row["std_error"],
        }
    for claim in claims_of(PAPER):
        outcome = outcome_of(claim, partial(find, readings), {"unions": unions}) or Outcome()
        verdict, _ = judge(claim, outcome)
        yield {"measure": claim.name, "ours": outcome.estimate, "std_error": outcome.std_error, "mark": f" {verdict}"}
