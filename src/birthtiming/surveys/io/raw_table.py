"""What the reader of every file format is asked for, and what it gives."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, no_columns, suggest_all
from birthtiming.histories.dates.origins import Calendar
from birthtiming.histories.validation.validate import column_name

MAX_ROWS = 50_000_000
MAX_COLUMNS = 50_000
HEADER_SEARCH_ROWS = 50


class AbsentColumns(InputError):
    def __init__(self, message: str, present: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.present = present


def loose_name(name: str) -> str:
    """Packages write one name as B3$01, b3.01, b3_01 or b3_1."""
    return re.sub(r"[$._ -]+0*(?=\d)", "_", name)


@dataclass(frozen=True)
class Wanted:
    """The columns to read, by their names as `column_name` spells them."""

    required: frozenset[str]
    also: Callable[[str], bool]
    passed_over: list[str] = field(default_factory=list)  # Filled by `choose`, to suggest in later messages.
    spellings: Mapping[str, str] = field(default_factory=dict)  # A recipe's names, by their loose forms.

    def names(self, headers: Iterable[object]) -> list[str]:
        names = [column_name(header) for header in headers]
        present = set(names)
        absent = {loose: name for loose, name in self.spellings.items() if name not in present}
        return [name if self.also(name) else absent.get(loose_name(name), name) for name in names] if absent else names

    def choose(self, headers: Sequence[object], path: Path | str) -> dict[int, str]:
        """Position -> name. A column with no header, such as R's row names, is passed over."""
        refuse_oversize(path, 0, len(headers))
        names = self.names(headers)
        if absent := sorted(self.required - set(names)):
            raise AbsentColumns(
                f"{path} has {no_columns(absent)}. Add that, or correct the name in the file or the recipe. "
                f"{suggest_all(absent, filter(None, names))}",
                names,
            )
        chosen = {at: name for at, name in enumerate(names) if name and (name in self.required or self.also(name))}
        self.passed_over[:] = [name for at, name in enumerate(names) if name and at not in chosen]
        for name, count in Counter(chosen.values()).items():
            if count > 1:
                raise InputError(f"{path}: the column '{name}' is repeated. Rename or remove one.")
        return chosen

    def likeness(self, row: Iterable[object]) -> tuple[int, int]:
        """How much a row looks like the header: the required names in it, then its filled cells."""
        names = set(self.names(set(map(str, row)))) - {""}  # A row of data repeats few values.
        known = len(self.required & names)
        return known, len(names) if known else 0


@dataclass(frozen=True)
class Request:
    """A package's file to read."""

    plain: Path  # Where it lies unpacked.
    path: Path  # As the user named it.
    wanted: Wanted
    sheet: str | None
    encoding: str | None

    def library(self, module: str, extra: str) -> ModuleType:
        try:
            return import_module(module)
        except ImportError:
            raise InputError(
                f"Reading {self.path} needs the extra '{extra}'. In the project's folder, run "
                f"'uv sync --extra {extra}' or 'pip install \".[{extra}]\"'."
            ) from None


@dataclass
class RawTable:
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
        return {"empty row": self.empty_rows, "row of totals": self.totals_rows}

    def mark_unknown(self, name: str, codes: pd.Series) -> None:
        if len(codes):
            self.frame[name] = self.frame[name].mask(self.frame.index.isin(codes.index))
            self.unknown[name] = pd.concat([self.unknown[name], codes]) if name in self.unknown else codes


def refuse_oversize(path: Path | str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise InputError(
            f"{path} is past the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns. Save a smaller extract."
        )


def numbered_rows(frame: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """A library's frame under our names for its columns, with rows counted from 1."""
    frame = frame[list(names)].set_axis(list(names.values()), axis="columns")
    categorical = {name: object for name in frame if isinstance(frame[name].dtype, pd.CategoricalDtype)}
    return frame.astype(categorical).set_axis(np.arange(1, len(frame) + 1))
