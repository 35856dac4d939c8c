"""A raw table that is already in memory, as a pandas data frame."""

from pathlib import Path

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.validation.parse_cells import require_scalar_cells
from birthtiming.surveys.io.clean import clean_table
from birthtiming.surveys.io.raw_table import RawTable, WantedColumns, check_size, to_raw_frame


def read_frame(frame: pd.DataFrame, name: Path, wanted: WantedColumns, decimal: str | None) -> RawTable:
    """Take the wanted columns of a data frame, and clean them as a file's are. `name` is for messages.

    A category's code in the original file is lost, so its label is read as text.
    """
    check_size(name, *frame.shape)
    chosen = wanted.select(list(frame.columns), name)
    if frame.empty:
        raise InputError(f"{name} has no rows. Check how it was made.")
    names = list(chosen.values())
    raw = to_raw_frame(
        frame.iloc[:, list(chosen)].set_axis(names, axis="columns"), dict(zip(names, names, strict=True))
    )
    for column in names:
        require_scalar_cells(raw[column], str(name))
        if not isinstance(raw[column].dtype, np.dtype) and pd.api.types.is_numeric_dtype(raw[column]):
            raw[column] = raw[column].to_numpy(dtype=float, na_value=np.nan)  # Such as Int64, whose gaps are pd.NA.
    return clean_table(RawTable(raw), name, decimal)
