"""Access to the papers' printed numbers, which are in config/published/."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from birthtiming.inference.estimates.combine import from_std_errors
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.resources import CONFIG

_TEXT_COLUMNS = ("cohort", "age_group", "survey", "conceptions", "born")


@cache
def _read_csv(paper: str, name: str) -> pd.DataFrame:
    return pd.read_csv(CONFIG / "published" / paper / f"{name}.csv", dtype=dict.fromkeys(_TEXT_COLUMNS, str))


def read_printed(paper: str, name: str) -> pd.DataFrame:
    """Read one of a paper's printed tables. The file is read once, and each caller gets a copy."""
    return _read_csv(paper, name).copy(deep=False)


def join_printed(ours: pd.DataFrame, theirs: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Join the published columns to our cells on `keys`, and append the legible printed cells that we lack."""
    theirs = theirs[theirs["published"].notna()]
    ours, theirs = (frame.astype(dict.fromkeys(keys, object)) for frame in (ours, theirs))
    lacking = ~pd.MultiIndex.from_frame(theirs[list(keys)]).isin(pd.MultiIndex.from_frame(ours[list(keys)]))
    merged = ours.merge(theirs, "left", on=list(keys), validate="one_to_one")
    return pd.concat([merged, theirs[lacking]], ignore_index=True) if lacking.any() else merged


def add_rounding_error(values: pd.Series, unit: ArrayLike) -> Estimates:
    """Make independent estimates of printed numbers, labelled by their index.

    Rounding to `unit` leaves a uniform error, whose standard deviation is unit / sqrt(12).
    """
    return from_std_errors(values.index.to_frame(index=False), values, np.asarray(unit) / np.sqrt(12))
