"""Pooling surveys."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from birthtiming.histories.cells import show
from birthtiming.histories.markers import MARRIAGE_UNDATED
from birthtiming.histories.table import DESIGN, Histories, Labels, add_counts, birth_columns
from birthtiming.histories.units import STRATUM_PSUS


def pool(surveys: Sequence[Histories]) -> Histories:
    """One table, with weights of mean one in each survey. Ids, strata and PSUs stay apart."""
    if len(surveys) == 1:
        return surveys[0]
    frames = [survey.frame for survey in surveys]
    present = {name for frame in frames for name in frame}
    for number, frame in enumerate(frames, 1):
        if present & set(DESIGN):
            if "weight" in present:
                frame["weight"] = frame["weight"] / frame["weight"].mean() if "weight" in frame else 1.0
            frame["stratum"] = _prefixed(number, frame["stratum"]) if "stratum" in frame else f"{number}:"
            if "psu" in present:
                frame["psu"] = _prefixed(number, frame.get("psu", pd.Series(np.arange(len(frame)), frame.index)))
            if STRATUM_PSUS in present and STRATUM_PSUS not in frame:
                frame[STRATUM_PSUS] = 0
        if "married" in present and "married" not in frame:
            frame[MARRIAGE_UNDATED] = 1.0
        if "id" in frame:
            frame["id"] = _prefixed(number, frame["id"])
    unweighted = [survey.place for survey in surveys if "weight" not in survey.columns]
    mixed = [f"{place}: unweighted, unlike the others" for place in unweighted if len(unweighted) < len(surveys)]
    tokens = tuple((survey.survey, len(survey)) if survey.survey is not None else None for survey in surveys)
    pooled = pd.concat(frames, ignore_index=True)
    births = birth_columns(pooled.columns)
    first = [name for name in ("id", "born", "interviewed") if name in pooled] + births
    return Histories(
        pooled[first + [name for name in pooled if name not in first]],
        " + ".join(survey.source for survey in surveys),
        add_counts(*(survey.left_out for survey in surveys)),
        (*(f"{survey.place}: {warning}" for survey in surveys for warning in survey.warnings), *mixed),
        notes=tuple(f"{survey.place}: {note}" for survey in surveys for note in survey.notes),
        path=" + ".join(survey.place for survey in surveys),
        labels=_shared_labels(surveys),
        survey=None if None in tokens else hash(tokens),
    )


def _shared_labels(surveys: Sequence[Histories]) -> dict[str, Labels]:
    """Those of the columns whose codes mean the same in every survey."""
    shared: dict[str, Labels] = {}
    for name in surveys[0].labels:
        pairs = sorted({pair for survey in surveys for pair in survey.labels.get(name, {}).items()})
        if all(name in survey.labels for survey in surveys) and len(dict(pairs)) == len(pairs):
            shared[name] = dict(pairs)
    return shared


def _prefixed(number: int, labels: pd.Series) -> pd.Series:
    return labels.map({label: f"{number}:{show(label)}" for label in labels.dropna().unique()})
