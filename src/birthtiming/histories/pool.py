"""Pooling several surveys into one history table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.children import mark_absent_deaths
from birthtiming.histories.replicate_weights import REPLICATE_DESIGN, consolidate_replicates, has_replicates
from birthtiming.histories.sampling_units import STRATUM_PSUS
from birthtiming.histories.table import DESIGN, MEAN_WEIGHT, SURVEY, Histories, Labels, add_counts, birth_columns
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.histories.validation.quality_flags import MARRIAGE_UNDATED

WEIGHTS_SCALED = (
    "each survey's weights were scaled to a mean of one, so a larger sample counts for more. To keep them, as for one "
    "survey in several files, give --keep-weights (keep_weights)"
)


def pool_surveys(surveys: Sequence[Histories], keep_weights: bool = False) -> Histories:
    """Stack the surveys, with each woman's `source_survey`. Their ids, strata, PSUs and replicates stay distinct.

    Each survey's weights are scaled to a mean of one, unless `keep_weights` is true.
    """
    if len(surveys) == 1:
        return surveys[0]
    _require_one_method(surveys)
    frames = [survey.frame for survey in _add_survey_names(surveys)]
    present = {name for frame in frames for name in frame}
    for number, frame in enumerate(frames, 1):
        if present & set(DESIGN):
            if "weight" in present:
                weight = frame.get("weight", pd.Series(1.0, frame.index))
                frame["weight"] = weight if keep_weights else weight / surveys[number - 1].mean_weight
                if MEAN_WEIGHT in frame and not keep_weights:
                    frame[MEAN_WEIGHT] = 1.0
            frame["stratum"] = _prefix_labels(number, frame["stratum"]) if "stratum" in frame else f"{number}:"
            if "psu" in present:
                frame["psu"] = _prefix_labels(number, frame.get("psu", pd.Series(np.arange(len(frame)), frame.index)))
            if STRATUM_PSUS in present and STRATUM_PSUS not in frame:
                frame[STRATUM_PSUS] = 0
        if "married" in present and "married" not in frame:
            frame[MARRIAGE_UNDATED] = 1.0
        for name in ("id", REPLICATE_DESIGN):
            if name in frame:
                frame[name] = _prefix_labels(number, frame[name])
    unweighted = [survey.name for survey in surveys if "weight" in present - survey.columns]
    mixed = [f"{place} is unweighted, unlike the others, so its women count equally" for place in unweighted]
    notes = [f"{survey.name}: {note}" for survey in surveys for note in survey.notes]
    if "weight" in present:
        notes.append("each survey's weights were kept as they are" if keep_weights else WEIGHTS_SCALED)
    tokens = tuple((survey.survey, len(survey)) if survey.survey is not None else None for survey in surveys)
    pooled = consolidate_replicates(pd.concat(mark_absent_deaths(frames), ignore_index=True))
    births = birth_columns(pooled.columns)
    first = [name for name in ("id", "born", "interviewed") if name in pooled] + births
    return Histories(
        pooled[first + [name for name in pooled if name not in first]],
        " + ".join(survey.source for survey in surveys),
        add_counts(*(survey.left_out for survey in surveys)),
        (*(f"{survey.name}: {warning}" for survey in surveys for warning in survey.warnings), *mixed),
        notes=tuple(notes),
        path=" + ".join(survey.name for survey in surveys),
        labels=_find_shared_labels(surveys),
        survey=None if None in tokens else hash(tokens),
        pooled_from=tuple(survey.survey for survey in surveys),
    )


def _require_one_method(surveys: Sequence[Histories]) -> None:
    """Refuse to pool a survey that has replicate weights with one that has none."""
    names = {has_replicates(survey.columns): survey.name for survey in surveys}
    if len(names) > 1:
        raise InputError(
            f"{names[True]} has replicate weights and {names[False]} has none, so no one method gives the standard "
            "errors of the pool. Fit each by itself, or give both their replicate weights or both their PSUs."
        )


def _add_survey_names(surveys: Sequence[Histories]) -> list[Histories]:
    """Give each survey the column `source_survey`, with values that no other shares: by default, its file's name."""
    own = [set(each.frame[SURVEY].unique()) if SURVEY in each.columns else {each.name} for each in surveys]
    clash = sum(map(len, own)) > len(set.union(*own))
    named = []
    for number, survey in enumerate(surveys, 1):
        names = survey.frame.get(SURVEY, pd.Series(survey.name, survey.frame.index))
        named.append(survey.add_columns({SURVEY: _prefix_labels(number, names) if clash else names}))
    return named


def _find_shared_labels(surveys: Sequence[Histories]) -> dict[str, Labels]:
    """Find the value labels of the columns whose codes mean the same in every survey."""
    shared: dict[str, Labels] = {}
    for name in surveys[0].labels:
        pairs = sorted({pair for survey in surveys for pair in survey.labels.get(name, {}).items()})
        if all(name in survey.labels for survey in surveys) and len(dict(pairs)) == len(pairs):
            shared[name] = dict(pairs)
    return shared


def _prefix_labels(number: int, labels: pd.Series) -> pd.Series:
    return labels.map({label: f"{number}:{to_text(label)}" for label in labels.dropna().unique()})
