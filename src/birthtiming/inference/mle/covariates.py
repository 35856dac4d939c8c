"""The covariates of a sample's women, or of a prediction, and their distinct rows."""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.parse_cells import refuse_containers


def covariates(sample: Sample, names: Iterable[str], may_lack: Container[str] = ()) -> pd.DataFrame:
    """These columns for every woman of the table. Those who lack a value that they need leave the sample."""
    columns = {name: sample.histories.column(name, "the formula") for name in names}
    for name, column in columns.items():
        missing = column.isna().to_numpy()
        if pd.api.types.is_float_dtype(column):
            missing = missing | np.isinf(column.to_numpy(dtype=float, na_value=np.nan))
        elif not pd.api.types.is_numeric_dtype(column):
            _refuse_stray_text(sample, name, column)
        sample.leave_out(missing & column.notna().to_numpy() if name in may_lack else missing, f"no value for {name}")
    return pd.DataFrame(columns, index=sample.histories.frame.index, copy=False)


def _refuse_stray_text(sample: Sample, name: str, column: pd.Series) -> None:
    """Years of school with one value "missing" must not become twenty categories in silence."""
    distinct = pd.Series(column.unique(), dtype=object).dropna()
    text = distinct[pd.to_numeric(distinct, errors="coerce").isna()]
    if 0 < len(text) <= 2 and len(distinct) - len(text) > 5 and not isinstance(column.dtype, pd.CategoricalDtype):
        raise InputError(
            f"{sample.histories.place}, column {name}: '{text.iloc[0]}' is text among numbers. "
            "Empty those cells, or list the value under 'missing' in a recipe."
        )


def distinct(columns: Sequence[np.ndarray | pd.Series], size: int) -> tuple[np.ndarray, np.ndarray]:
    """Number these columns' rows so that rows with one number are alike: each row's number, and an example of each."""
    if size > 10_000 and any(
        column.dtype == float and len(pd.unique(np.asarray(column)[:2000])) == 2000 for column in columns
    ):
        return np.arange(size), np.arange(size)  # A continuous covariate leaves nothing to join.
    key, bound = np.zeros(size, dtype=np.int64), 1
    for column in columns:
        codes, count = _codes(column)
        if bound * count > 2**62:
            key, found = pd.factorize(key)
            bound = len(found)
        key, bound = key * count + codes, bound * count
    if bound <= 4 * size + 1024:
        used = np.zeros(bound, dtype=bool)
        used[key] = True
        number, count = (np.cumsum(used) - 1)[key], int(used.sum())
    else:
        number, values = pd.factorize(key)
        count = len(values)
    example = np.empty(count, dtype=np.intp)
    example[number] = np.arange(size)
    return number, example


def _codes(column: np.ndarray | pd.Series) -> tuple[np.ndarray, int]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biu" and len(column):
        values = np.asarray(column, dtype=np.int64)
        low, high = int(values.min()), int(values.max())
        if high - low < 2**20:
            return values - low, high - low + 1
    codes, found = pd.factorize(column)
    return codes, max(len(found), 1)


def as_frame(data: Any) -> pd.DataFrame:
    """What a user would pass to predict at: a frame, one row as a dictionary or a Series, or several such rows."""
    one_row = isinstance(data, pd.Series) or (isinstance(data, Mapping) and all(map(np.isscalar, data.values())))
    try:
        frame = pd.DataFrame([data] if one_row else data)
    except (ValueError, TypeError):
        frame = pd.DataFrame()
    if not len(frame) or not all(isinstance(name, str) for name in frame):
        raise InputError(
            f"data: {repr(data)[:60]} holds no rows of covariates. Pass histories, a DataFrame, or a dictionary such "
            "as {'urban': [0, 1]}."
        )
    return frame


def new_values(data: Any, names: Sequence[str]) -> pd.DataFrame:
    """The covariates to predict at, under the formula's spelling of their names."""
    if isinstance(data, Histories):
        histories = data.with_columns(names, "the formula")
        columns = {name: histories.column(name, "the formula") for name in names}
        data = pd.DataFrame(columns, index=histories.frame.index)
    frame, columns = as_frame(data), {}
    for name in names:
        found = [at for at, header in enumerate(frame.columns) if header.strip().lower() == name.lower()]
        if len(found) != 1 or frame.iloc[:, found[0]].isna().any():
            raise InputError(f"To predict, give every row one value of '{name}', which the formula uses.")
        columns[name] = frame.iloc[:, found[0]].reset_index(drop=True)
        refuse_containers(columns[name], "the data to predict at")
    return pd.DataFrame(columns, index=range(len(frame)))
