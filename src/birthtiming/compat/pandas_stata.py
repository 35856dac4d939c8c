"""Stata's files: telling the tagged missing values, `.a` to `.z`, from the plain `.`, and its reserved words."""

from pathlib import Path
from typing import Any

import pandas as pd
from pandas.io.stata import StataMissingValue, StataReader  # type: ignore[attr-defined]

from birthtiming.compat.private_names import find_private

_AS_STORED: dict[str, Any] = {"convert_dates": False, "convert_categoricals": False}


class _TagReader(StataReader):
    """Notes the tags as pandas turns them into NaN. The public way makes a Python object of every cell."""

    def __init__(self, path: Path, **options: Any) -> None:
        super().__init__(path, **options)
        self.found: list[pd.Series] = []

    def _do_convert_missing(self, data: pd.DataFrame, convert_missing: bool) -> pd.DataFrame:
        stored = data.select_dtypes("number").copy()
        data = super()._do_convert_missing(data, False)  # type: ignore[misc]
        for name, column in stored.items():
            missing = column[data[name].isna() & column.notna()]
            tags = {code: StataMissingValue.MISSING_VALUES.get(code, ".") for code in missing.unique().tolist()}
            if tagged := [code for code, tag in tags.items() if tag != "."]:
                self.found.append(missing[missing.isin(tagged)].map(tags))
        return data


def read_cells(path: Path, columns: list[str], chunk_rows: int) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """Read columns with NaN for every missing value, and each column's tags by row. Rows count from 0."""
    options = _AS_STORED | {"columns": columns, "chunksize": chunk_rows}
    if find_private("pandas.io.stata:StataReader._do_convert_missing"):
        with _TagReader(path, **options) as quick:
            frame, found = pd.concat(quick), quick.found
    else:
        with StataReader(path, **options) as plain, StataReader(path, convert_missing=True, **options) as tagged:
            frame, found = pd.concat(plain), [_pick_tags(chunk[name]) for chunk in tagged for name in columns]
    by_column = {name: [tags for tags in found if tags.name == name and len(tags)] for name in columns}
    return frame, {name: pd.concat(tags) for name, tags in by_column.items() if tags}


def list_reserved_words() -> set[str]:
    """List the words that cannot name a column. Without them, pandas renames such a column itself, with a warning."""
    parser = find_private("pandas.io.stata:StataParser")
    return set(getattr(parser(), "RESERVED_WORDS", ())) if parser else set()


def _pick_tags(cells: pd.Series) -> pd.Series:
    return cells[[isinstance(cell, StataMissingValue) and cell.string != "." for cell in cells]].map(str)
