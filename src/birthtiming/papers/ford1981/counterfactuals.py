"""Direct standardisation: each group's life table under the other's distribution of age at the interval's start."""

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.life_table.standardisation import CurvesByAge
from birthtiming.papers.ford1981.comparison_groups import CurveSet, shorten_names
from birthtiming.papers.ford1981.samples import AGE_GROUPS, parse_age_group
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.results import choose_mark

_OWN, _OTHERS, _CHANGE = "own ages", "other's ages", "change"


def run(analysis: Analysis) -> Frames:
    """Standardise the first and the last member of each comparison to each other's ages, for each birth order."""
    curves, months = CurveSet(analysis), np.array(analysis.settings["months"])
    frames = []
    for name, members in analysis.settings["comparisons"].items():
        pair = [members[0], members[-1]]
        for order in analysis.settings["orders"]:
            ages = {age: parse_age_group(age) for age in AGE_GROUPS[order]}
            if not all(curves.is_fitted(member, order, age) for member in pair for age in ages):
                continue
            first, last = (CurvesByAge.from_curve(curves.pool_ages(member, order), ages, months) for member in pair)
            for group, own, other in zip(shorten_names(pair), (first, last), (last, first), strict=True):
                frames.append(_standardise(group, own, other).assign(comparison=name, order=order))
    return {"standardised": pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()}


def _standardise(group: str, own: CurvesByAge, other: CurvesByAge) -> pd.DataFrame:
    """Tabulate a group's curve at its own ages and at the other's, and the change between them."""
    curves = {_OWN: own.standardise_to([own]), _OTHERS: own.standardise_to([other])}
    both = Estimates.stack(curves, "ages", same_survey=True)
    change = both.contrast("ages", _OTHERS, minus=_OWN)
    table = pd.concat([both.table(), change.table().assign(ages=_CHANGE)], ignore_index=True)
    marks = [choose_mark(flags) for each in (both, change) for flags in each.metadata.flags]
    note = table["status"].replace("ok", "")
    cells = table.assign(group=group, ours=table["estimate"], mark=marks, note=note)
    return cells[["group", "ages", "month", "ours", "std_error", "low", "high", "mark", "note"]]
