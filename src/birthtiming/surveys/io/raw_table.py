"""The types that all file readers share: the columns that are asked for, and the raw table that is returned."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, name_absent_columns, suggest_all
from birthtiming.histories.dates.origins import Calendar
from birthtiming.histories.validation.validate import normalise_header

MAX_ROWS = 50_000_000
MAX_COLUMNS = 50_000
HEADER_SEARCH_ROWS = 50


class MissingColumnsError(InputError):
    """A file lacks some required columns. `present` holds the names of those that it has."""

    def __init__(self, message: str, present: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.present = present


def normalise_name(name: str) -> str:
    """Normalise the separator and zeros before a number, since packages write one name as B3$01, b3.01 or b3_1."""
    return re.sub(r"[$._ -]+0*(?=\d)", "_", name)


@dataclass(frozen=True)
class WantedColumns:
    """The columns to read from a file, by their standardised names."""

    required: frozenset[str]
    accepts: Callable[[str], bool]  # Whether to read a column that is not required.
    skipped: list[str] = field(default_factory=list)  # The columns not selected, to suggest in later messages.
    spellings: Mapping[str, str] = field(default_factory=dict)  # A recipe's names, by their normalised forms.

    def to_names(self, headers: Iterable[object]) -> list[str]:
        """Convert headers to column names, in the recipe's spelling where only the form of a number differs."""
        names = [normalise_header(header) for header in headers]
        present = set(names)
        absent = {loose: name for loose, name in self.spellings.items() if name not in present}
        if not absent:
            return names
        return [name if self.accepts(name) else absent.get(normalise_name(name), name) for name in names]

    def select(self, headers: Sequence[object], path: Path | str) -> dict[int, str]:
        """Map the position of each column to read to its name. Raise MissingColumnsError if a required one is absent.

        A column with no header, such as R's row names, is skipped.
        """
        check_size(path, 0, len(headers))
        names = self.to_names(headers)
        if absent := sorted(self.required - set(names)):
            raise MissingColumnsError(
                f"{path} has {name_absent_columns(absent)}. Add that, or correct the name in the file or the recipe. "
                f"{suggest_all(absent, filter(None, names))}",
                names,
            )
        chosen = {at: name for at, name in enumerate(names) if name and (name in self.required or self.accepts(name))}
        self.skipped[:] = [name for at, name in enumerate(names) if name and at not in chosen]
        for name, count in Counter(chosen.values()).items():
            if count > 1:
                raise InputError(f"{path}: the column '{name}' is repeated. Rename or remove one.")
        return chosen

    def score_header(self, row: Iterable[object]) -> tuple[int, int]:
        """Score a row as a candidate header: by the required names in it, then by its distinct filled cells."""
        names = set(self.to_names(set(map(str, row)))) - {""}  # A row of data repeats few values.
        known = len(self.required & names)
        return known, len(names) if known else 0


@dataclass(frozen=True)
class ReadRequest:
    """What a reader needs in order to read a binary file, such as Stata's or Excel's."""

    unpacked: Path  # The uncompressed file.
    path: Path  # The file as the user named it, for messages.
    wanted: WantedColumns
    options: Mapping[str, Any]  # The keys of a recipe's table, with the user's reading options over them.

    @property
    def sheet(self) -> str | None:
        return self.options.get("sheet")

    @property
    def encoding(self) -> str | None:
        return self.options.get("encoding")

    def import_extra(self, module: str, extra: str) -> ModuleType:
        """Import an optional dependency, or raise an InputError that says which extra to install."""
        try:
            return import_module(module)
        except ImportError:
            raise InputError(
                f"Reading {self.path} needs the extra '{extra}'. In the project's folder, run "
                f"'uv sync --extra {extra}' or 'pip install \".[{extra}]\"'."
            ) from None


@dataclass
class RawTable:
    """The columns read from a file, before any recipe or validation, with their value labels and date formats."""

    frame: pd.DataFrame  # The index holds each row's number in the file.
    labels: Mapping[str, Mapping[float, str]] = field(default_factory=dict)
    empty_rows: int = 0
    warnings: list[str] = field(default_factory=list)
    sha256: str | None = None  # Filled by a reader that sees every byte anyway.
    # The cells that are declared missing, tagged or in error: empty in `frame`, and here with their codes, by row.
    unknown: dict[str, pd.Series] = field(default_factory=dict)
    calendars: Mapping[str, Calendar] = field(default_factory=dict)  # For the numbers that are formatted as dates.
    totals_rows: int = 0

    @property
    def left_out(self) -> dict[str, int]:
        """The number of rows that were dropped, by reason."""
        return {"empty row": self.empty_rows, "row of totals": self.totals_rows}

    def mark_unknown(self, name: str, codes: pd.Series) -> None:
        """Empty these cells of a column, and record their codes in `unknown`. `codes` is indexed by row number."""
        if len(codes):
            self.frame[name] = self.frame[name].mask(self.frame.index.isin(codes.index))
            self.unknown[name] = pd.concat([self.unknown[name], codes]) if name in self.unknown else codes


def check_size(path: Path | str, rows: int, columns: int) -> None:
    """Raise InputError if a table has more rows or columns than the limits."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise InputError(
            f"{path} is past the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns. Save a smaller extract."
        )


def to_raw_frame(frame: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Select and rename a library's columns, turn categories into plain values, and number the rows from 1."""
    frame = frame[list(names)].set_axis(list(names.values()), axis="columns")
    categorical = {name: object for name in frame if isinstance(frame[name].dtype, pd.CategoricalDtype)}
    return frame.astype(categorical).set_axis(np.arange(1, len(frame) + 1))
