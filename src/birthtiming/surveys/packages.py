"""The files of spreadsheets and statistics packages, each through its own library."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from warnings import catch_warnings

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, suggest
from birthtiming.surveys.files import COMPRESSED, open_raw, plain_name
from birthtiming.surveys.raw_table import HEADER_SEARCH_ROWS, RawTable, Wanted, refuse_oversize, tidy

_CELLS_AT_A_TIME = 20_000_000


def read_package_file(path: Path, kind: str, wanted: Wanted, sheet: str | None, decimal: str | None) -> RawTable:
    with _unpacked(path) as plain, catch_warnings(action="ignore"):
        try:
            table = _excel(plain, path, wanted, sheet) if kind == "excel" else _READERS[kind](plain, path, wanted)
        except InputError:
            raise
        except Exception as error:  # Each library has its own errors for a damaged file, and some leak others.
            raise InputError(
                f"{path} cannot be read as {kind} ({str(error)[:120] or type(error).__name__}). "
                "It may be truncated, or of another format: save it again."
            ) from None
    if table.frame.empty:
        raise InputError(f"{path} has no rows. Check that the file is whole.")
    table.frame = tidy(table.frame, path, decimal)
    return table


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        with open_raw(path) as stream:
            plain = Path(folder, plain_name(path)) if path.suffix.lower() in COMPRESSED else path
            if plain != path:
                with plain.open("wb") as copy:
                    shutil.copyfileobj(stream, copy)
        yield plain


def _library(module: str, extra: str, path: Path) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"Reading {path} needs the extra '{extra}'. In the project's folder, run "
            f"'uv sync --extra {extra}' or 'pip install \".[{extra}]\"'."
        ) from None


def _named(frame: pd.DataFrame, headers: list[str], chosen: dict[int, str]) -> pd.DataFrame:
    frame = frame[[headers[at] for at in chosen]].set_axis(list(chosen.values()), axis="columns")
    categorical = {name: object for name in frame if isinstance(frame[name].dtype, pd.CategoricalDtype)}
    return frame.astype(categorical).set_axis(np.arange(1, len(frame) + 1))


def _stata(plain: Path, path: Path, wanted: Wanted) -> RawTable:
    with pd.read_stata(plain, iterator=True, convert_categoricals=False) as reader:
        headers = list(reader.variable_labels())
        # pandas offers no public way to learn the size, or which set of labels a column uses.
        rows, label_sets = reader._nobs, list(reader._lbllist)
        sets = reader.value_labels()
    chosen = wanted.choose(headers, path)
    refuse_oversize(path, rows, len(headers))
    columns = [headers[at] for at in chosen]
    size = max(_CELLS_AT_A_TIME // len(headers), 1)
    with pd.read_stata(plain, columns=columns, convert_categoricals=False, chunksize=size) as reader:
        frame = pd.concat(reader) if rows else pd.DataFrame(columns=columns)
    if len(frame) != rows:
        raise EOFError(f"{len(frame):,} of {rows:,} rows")
    labels = {name: sets[label_sets[at]] for at, name in chosen.items() if label_sets[at] in sets}
    return RawTable(_named(frame, headers, chosen), labels)


def _by_readstat(function: str, extra: str) -> Callable[[Path, Path, Wanted], RawTable]:
    def read(plain: Path, path: Path, wanted: Wanted) -> RawTable:
        reader = getattr(_library("pyreadstat", extra, path), function)
        _, about = reader(str(plain), metadataonly=True)
        headers = about.column_names
        chosen = wanted.choose(headers, path)
        refuse_oversize(path, about.number_rows or 0, len(headers))
        frame, about = reader(str(plain), usecols=[headers[at] for at in chosen])
        found = about.variable_value_labels
        labels = {name: found[headers[at]] for at, name in chosen.items() if headers[at] in found}
        return RawTable(_named(frame, headers, chosen), labels)

    return read


def _parquet(plain: Path, path: Path, wanted: Wanted) -> RawTable:
    with _library("pyarrow.parquet", "parquet", path).ParquetFile(plain) as file:
        headers = file.schema_arrow.names
        chosen = wanted.choose(headers, path)
        refuse_oversize(path, file.metadata.num_rows, len(headers))
        frame = file.read(columns=[headers[at] for at in chosen]).to_pandas(ignore_metadata=True)
    return RawTable(_named(frame, headers, chosen))


def _excel(plain: Path, path: Path, wanted: Wanted, sheet: str | None) -> RawTable:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_path(plain)
    if sheet is not None and sheet not in book.sheet_names:
        raise InputError(f"{path} has no sheet '{sheet}'. {suggest(sheet, book.sheet_names)}")
    sheets = {
        name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for name in ([sheet] if sheet else book.sheet_names)
    }
    candidates = [
        (wanted.likeness(row), name, at)
        for name, rows in sheets.items()
        for at, row in enumerate(rows[:HEADER_SEARCH_ROWS])
        if any(row)
    ]
    if not candidates:
        raise InputError(f"{path} is empty. Check that the file is whole.")
    _, name, at = max(candidates, key=lambda candidate: candidate[0])
    chosen = wanted.choose(sheets[name][at], path)
    if rivals := {other for (known, _), other, _ in candidates if known == len(wanted.required) and other != name}:
        raise InputError(
            f"{path}: the sheets '{name}' and '{min(rivals)}' both hold such a table. Choose one with --sheet (sheet)."
        )
    body = {number: row for number, row in enumerate(sheets[name][at + 1 :], at + 2) if any(cell != "" for cell in row)}
    columns = {column: [row[position] for row in body.values()] for position, column in chosen.items()}
    return RawTable(pd.DataFrame(columns, index=list(body), dtype=object), {}, len(sheets[name]) - at - 1 - len(body))


_READERS = {
    "stata": _stata,
    "spss": _by_readstat("read_sav", "spss"),
    "sas": _by_readstat("read_sas7bdat", "sas"),
    "xport": _by_readstat("read_xport", "sas"),
    "parquet": _parquet,
}
