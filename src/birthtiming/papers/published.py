"""The papers' printed numbers."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from birthtiming.inference.delta import delta
from birthtiming.resources import CONFIG

_LABELS = ("cohort", "age_group", "survey", "conceptions", "born")


@cache
def _read(paper: str, name: str) -> pd.DataFrame:
    return pd.read_csv(CONFIG / "published" / paper / f"{name}.csv", dtype=dict.fromkeys(_LABELS, str))


def printed(paper: str, name: str) -> pd.DataFrame:
    return _read(paper, name).copy(deep=False)


def beside(ours: pd.DataFrame, theirs: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Our cells with the published columns added, then the legible printed cells that we lack."""
    theirs = theirs[theirs["published"].notna()]
    ours, theirs = (frame.astype(dict.fromkeys(keys, object)) for frame in (ours, theirs))
    lacking = ~pd.MultiIndex.from_frame(theirs[list(keys)]).isin(pd.MultiIndex.from_frame(ours[list(keys)]))
    merged = ours.merge(theirs, "left", on=list(keys), validate="one_to_one")
    return pd.concat([merged, theirs[lacking]], ignore_index=True) if lacking.any() else merged


def from_rounded(
    function: Callable[[np.ndarray], np.ndarray], values: np.ndarray, unit: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """A function of printed numbers, and the standard error that their rounding to `unit` gives it."""
    values = np.asarray(values, dtype=float)
    return delta(function, values, np.diag(np.broadcast_to(unit, values.shape) ** 2 / 12))
