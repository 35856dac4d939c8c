"""Saving and loading histories as CSV, for users and between the steps of the workflow."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.replicate_weights import consolidate_replicates
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.parse_cells import to_text


def to_csv(frame: pd.DataFrame) -> str:
    """Format a table as CSV, with whole numbers without a decimal point and other numbers in full.

    Each distinct value is formatted once, for speed.
    """
    columns = []
    for name in frame:
        codes, distinct = pd.factorize(frame[name])
        columns.append(np.array([*(_quote(to_text(value)) for value in distinct.tolist()), ""], dtype=object)[codes])
    return "\n".join([",".join(map(_quote, frame.columns)), *map(",".join, zip(*columns, strict=True)), ""])


def _quote(text: str) -> str:
    if "," in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def load_histories(path: str | Path, source: str, text: Iterable[str] = ()) -> Histories:
    """Read what `to_csv` wrote from validated histories, without validating again. The columns `text` stay text."""
    frame = pd.read_csv(path, keep_default_na=False, na_values=[""], low_memory=False, dtype=dict.fromkeys(text, str))
    return Histories(consolidate_replicates(frame), source, survey=hash(Path(path)))


def export_labels(histories: Histories) -> dict[str, Any]:
    """Collect, for JSON, what the CSV loses: the value labels, and which columns are text though they look numeric."""
    frame = histories.frame
    return {
        "labels": {
            name: [[np.asarray(code).item(), label] for code, label in labels.items()]
            for name, labels in histories.labels.items()
        },
        "text": [name for name in frame if pd.api.types.is_string_dtype(frame[name].dropna())],
    }


def load_with_labels(path: str | Path, source: str, data: Mapping[str, Any]) -> Histories:
    """Load saved histories, and restore what `export_labels` collected."""
    labels = {name: dict(pairs) for name, pairs in data["labels"].items()}
    return replace(load_histories(path, source, data["text"]), labels=labels)
