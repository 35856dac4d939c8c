"""A table and its notes in the formats that keep every digit: Excel, Stata and Parquet."""

import io
import math
import re
import struct
from collections.abc import Iterable
from datetime import date
from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype, is_bool, is_float, is_integer, is_scalar

from birthtiming.compat.pandas_stata import list_reserved_words
from birthtiming.errors import InputError

_LARGEST_EXACT = 2**53  # Excel and Stata would round a whole number past this, such as a long id.
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_576, 16_384, 32_767
_STATA_NAME, _STATA_LABEL = 32, 80  # characters
_STATA_LARGEST = 2.0**1023  # From here on, numbers are its codes for missing values.


def is_empty(value: Any) -> bool:
    """Say whether a cell is a missing value. A list or an array is not."""
    return is_scalar(value) and pd.isna(value)


class _FullPrecisionFloat(float):
    """A float that is formatted in full. xlsxwriter would write 16 digits, and some numbers need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).upper()


def to_workbook(table: pd.DataFrame, notes: list[str]) -> bytes:
    """Convert a table to an Excel workbook, with its notes on a second sheet.

    It is written cell by cell, because pandas' `to_excel` lets text become a formula and drops a digit.
    """
    from xlsxwriter import Workbook  # type: ignore[import-untyped]

    if len(table) >= _SHEET_ROWS or len(table.columns) > _SHEET_COLUMNS:
        raise InputError(
            f"A sheet holds {_SHEET_ROWS - 1:,} rows and {_SHEET_COLUMNS:,} columns, and this table has more. "
            "Write .csv or .parquet."
        )
    content = io.BytesIO()
    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd", "remove_timezone": True}
    with Workbook(content, options) as book:
        sheet = book.add_worksheet("table")
        sheet.freeze_panes(1, 0)
        sheet.set_row(0, None, book.add_format({"bold": True}))
        for at, name in enumerate(table):
            longest = max(len(str(value)) for value in [name, *table[name].head(1000)])
            sheet.set_column(at, at, min(longest, 50) + 2)
        _write_rows(sheet, [table.columns], 0)
        _write_rows(sheet, table.itertuples(index=False, name=None), 1)
        if notes:
            _write_rows(book.add_worksheet("notes"), [[note] for note in notes], 0)
    return content.getvalue()


def _write_rows(sheet: Any, rows: Iterable[Iterable[Any]], first_row: int) -> None:
    for row, values in enumerate(rows, first_row):
        for column, value in enumerate(values):
            if is_empty(value):
                continue
            if is_bool(value):
                sheet.write_boolean(row, column, bool(value))
            elif (is_float(value) and math.isfinite(value)) or (
                is_integer(value) and abs(int(value)) <= _LARGEST_EXACT
            ):
                sheet.write_number(row, column, _FullPrecisionFloat(value) if is_float(value) else value)
            elif isinstance(value, date) and value.year > 1900:  # Excel has no earlier dates.
                sheet.write_datetime(row, column, value)
            elif len(text := str(value)) > _CELL_CHARACTERS:
                raise InputError(f"A workbook's cell holds {_CELL_CHARACTERS:,} characters, and one here has more.")
            elif text.startswith("<r>"):  # xlsxwriter would take it for its own XML, unless it comes in pieces.
                sheet.write_rich_string(row, column, text[0], text[1], text[2:])
            elif text:
                sheet.write_string(row, column, text)


def _to_single_type(column: pd.Series) -> pd.Series:
    """Convert a column to one type, as Stata and Parquet require. One that holds 1, 2 and "all" becomes text."""
    if column.dtype.kind in "biufM":
        return column
    values = column.astype(object)
    kind = infer_dtype(values, skipna=True)
    if kind == "boolean":
        return values.astype("boolean")
    if kind in ("floating", "mixed-integer-float"):
        return pd.to_numeric(values)
    if kind == "integer" and values.dropna().between(-(2**63), 2**63 - 1).all():
        return values.astype("Int64")
    return values.map(str, na_action="ignore").astype("str")


def to_parquet(table: pd.DataFrame, notes: list[str]) -> bytes:
    """Convert a table to Parquet, with its notes in pandas' `attrs`."""
    typed = pd.DataFrame({name: _to_single_type(table[name]) for name in table})
    typed.attrs = {"notes": notes}
    return typed.to_parquet(engine="pyarrow", index=False)


def to_stata(table: pd.DataFrame, notes: list[str]) -> bytes:
    """Convert a table to a Stata file, with its notes. The columns' own names become variable labels."""
    names = _choose_stata_names(list(table.columns))
    content = io.BytesIO()
    pd.DataFrame({names[name]: _to_stata_type(_to_single_type(table[name])) for name in table.columns}).to_stata(
        content,
        write_index=False,
        byteorder="<",
        version=None,  # 118, or 119 for more columns than that holds.
        data_label=notes[0][:_STATA_LABEL] if notes else None,  # Stata shows it as it opens the file.
        variable_labels={names[name]: name[:_STATA_LABEL] for name in table.columns},
    )
    return _insert_stata_notes(content.getvalue(), notes) if notes else content.getvalue()


def _insert_stata_notes(content: bytes, notes: list[str]) -> bytes:
    """Add notes, which pandas cannot write, to a little-endian file of version 118 or 119.

    What Stata's `notes` shows are the characteristics note0, note1, ... of `_dta`. The file's map holds the positions
    of its 14 sections, so those after the characteristics move. Stata's `help dta` gives the layout.
    """
    entries = b""
    for number, text in enumerate([str(len(notes)), *notes]):
        entry = struct.pack("129s129s", b"_dta", f"note{number}".encode()) + text.encode() + b"\0"
        entries += b"<ch>" + struct.pack("<I", len(entry)) + entry + b"</ch>"
    label_at = content.index(b"<label>") + len(b"<label>")
    (label_size,) = struct.unpack_from("<H", content, label_at)
    map_at = content.index(b"<map>", label_at + 2 + label_size) + len(b"<map>")
    sections = struct.unpack_from("<14Q", content, map_at)
    notes_at = sections[8] + len(b"<characteristics>")
    edited = bytearray(content[:notes_at] + entries + content[notes_at:])
    struct.pack_into("<14Q", edited, map_at, *(at + len(entries) if at > notes_at else at for at in sections))
    return bytes(edited)


def _to_stata_type(column: pd.Series) -> pd.Series:
    """Convert a column to a type that Stata has. It has no booleans and no infinity, and its missing text is empty."""
    kind = column.dtype.kind
    if kind == "M":
        return column.dt.tz_localize(None)
    if kind in "iu" and not column.dropna().between(-_LARGEST_EXACT, _LARGEST_EXACT).all():
        return column.astype("str").fillna("")
    if kind in "biu" and not column.hasnans:
        return column.astype("int8" if kind == "b" else "int64")
    if kind in "biuf":
        return column.astype(float).where(lambda values: values.abs() < _STATA_LARGEST)
    return column.fillna("")


def _choose_stata_names(names: list[str]) -> dict[str, str]:
    """Choose a distinct name that Stata allows for each column. A name that is allowed already is kept."""
    keywords = list_reserved_words()

    def to_valid_name(name: str) -> str:
        word = re.sub(r"[\W\x80-\xbf]", "_", name)
        reserved = word in keywords or re.fullmatch(r"str\d+|\d.*|", word)
        return (f"_{word}" if reserved else word)[:_STATA_NAME]

    chosen = {name: name for name in names if to_valid_name(name) == name}
    for name in names:
        candidate, number = to_valid_name(name), 1
        while name not in chosen and candidate in chosen.values():
            number += 1
            candidate = f"{to_valid_name(name)[: _STATA_NAME - 6]}_{number}"
        chosen.setdefault(name, candidate)
    return chosen
