"""Cleaning that all file formats share: missing values, numbers stored as text, and rows of totals."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.validation.parse_cells import assign_columns
from birthtiming.surveys.io.raw_table import RawTable

# The ways in which programs write an empty cell. #NULL! is SPSS's, in a spreadsheet.
MISSING_WORDS = ("", "NA", "N/A", "na", "n/a", "NaN", "nan", "<NA>", "NULL", "null", "#NULL!", "NaT", ".", "\\N")

# The tagged missing values of Stata and SAS, and a spreadsheet's errors in any language.
_UNKNOWN = re.compile(r"\.[a-zA-Z_]|#(?!NULL!)(N/?[ABDV]|[^\s#a-z]+[!?])|Err:\d{3}")
_GROUPING = re.compile(r"(?<=\d)['\u2019 \u00a0\u202f](?=\d{3}(?!\d))")
_AMBIGUOUS_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_MONTH_POINT_YEAR = re.compile(r"(0?[1-9]|1[0-2])\.(19|20)\d\d")
_NUMBERS = {
    ".": re.compile(r"[+-]?(([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d*)?|,\d+)([eE][+-]?\d+)?"),
}

_TOTAL_LABEL = re.compile(
    r"(grand |sub-? ?)?(tota(l|ls|le|les|ux|is)|sum|suma|soma|somme|summe|gesamt\w*|insgesamt"
    r"|mean|average|moyenne|m[eé]dia|promedio|mittelwert)( g[eé]n[eé]ral| geral)?:?",
    re.IGNORECASE,
)
_MAX_TOTAL_ROWS = 3
_MIN_ROWS_SUMMED = 5  # With fewer rows above it, a cell could equal their sum by chance.


def clean_table(table: RawTable, path: Path, decimal: str | None = None, comma_likely: bool = False) -> RawTable:
    """Trim text, empty the words for "missing", parse numbers stored as text, and drop rows of totals.

    Tagged missing values and spreadsheet errors move to the table's `unknown`. Without `decimal`, the decimal mark is
    inferred from the cells. `comma_likely` says that a comma is to be expected, as where semicolons separate cells.
    """
    tidied = _clean_columns(table, path, decimal, comma_likely)
    totals = find_total_rows(tidied.frame)
    if not totals:
        return tidied
    rest = replace(
        table,
        frame=table.frame.drop(index=totals),
        unknown={name: codes.drop(index=totals, errors="ignore") for name, codes in table.unknown.items()},
        warnings=[*table.warnings, *(f"{path}, row {row} holds totals or means, and was left out" for row in totals)],
        totals_rows=len(totals),
    )
    # The word "Total" may have kept a column of numbers as text.
    return _clean_columns(rest, path, decimal, comma_likely)


def _clean_columns(table: RawTable, path: Path, decimal: str | None, comma_likely: bool) -> RawTable:
    """Clean each column of text, parsing each distinct value only once."""
    frame, text, unknown = table.frame, {}, dict(table.unknown)
    for name in frame.columns:
        if pd.api.types.is_object_dtype(frame[name]) or pd.api.types.is_string_dtype(frame[name]):
            codes, distinct = pd.factorize(frame[name])
            values = [_trim_cell(value) for value in distinct.tolist()]
            tags = {at: cell for at, cell in enumerate(values) if isinstance(cell, str) and _UNKNOWN.fullmatch(cell)}
            if tags:
                found = pd.Series(codes, frame.index).map(tags).dropna()
                unknown[name] = pd.concat([*([unknown[name]] if name in unknown else []), found])
            text[name] = codes, [None if at in tags else value for at, value in enumerate(values)]
    numeric = {name: values for name, (_, values) in text.items() if all(map(_could_be_number, values))}
    decimal = decimal or _infer_decimal(numeric, frame, path, comma_likely)
    columns = {}
    for name, (codes, values) in text.items():
        if name in numeric:
            values = [_parse_number(value, decimal) for value in values]
        parsed = pd.Series([*values, None], dtype=object).infer_objects()
        if name in numeric and all(not isinstance(value, str) for value in values):
            parsed = parsed.astype(float)
            if parsed.abs().max() > 2**53:  # Long ids would lose their last digits.
                parsed = pd.Series([*text[name][1], None], dtype=object)
        columns[name] = parsed.array.take(codes)
    return replace(table, frame=assign_columns(frame, columns), unknown=unknown)


def _trim_cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    value = value.strip()
    return None if value in MISSING_WORDS else value


def _ungroup(value: str) -> str:
    """Remove the spaces or apostrophes that group thousands, and make a Unicode minus a plain one."""
    return _GROUPING.sub("", value).replace("\u2212", "-")


def _could_be_number(value: object) -> bool:
    if isinstance(value, str):
        return value.isdecimal() or any(pattern.fullmatch(_ungroup(value)) for pattern in _NUMBERS.values())
    return value is None or isinstance(value, int | float)


def _parse_number(value: object, decimal: str) -> object:
    """Parse text as a number with this decimal mark. Anything else is returned unchanged."""
    if not isinstance(value, str):
        return value
    if value.isdecimal():
        return float(value)
    digits = _ungroup(value)
    if not _NUMBERS[decimal].fullmatch(digits):
        return value
    return float(digits.replace("," if decimal == "." else ".", "").replace(",", "."))


def _infer_decimal(columns: Mapping[str, list[object]], frame: pd.DataFrame, path: Path, comma_likely: bool) -> str:
    """Infer the file's decimal mark. Raise InputError if it turns on an ambiguous cell, such as 1,500."""
    shown, ambiguous, has_dates = set(), None, False
    for name, values in columns.items():
        if any(values) and all(_MONTH_POINT_YEAR.fullmatch(str(value)) for value in values if value is not None):
            has_dates = True  # 03.1975 says nothing of the decimal mark.
            continue
        for value in values:
            if isinstance(value, str) and ("," in value or "." in value):
                if not _AMBIGUOUS_NUMBER.fullmatch(value):
                    shown |= {mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(_ungroup(value))}
                elif ("." in value) == comma_likely:
                    ambiguous = ambiguous or (name, value)
    if len(shown) == 1:
        return shown.pop()
    if shown:
        return "."  # Both marks occur: the cells with commas stay text, and are refused where a number is needed.
    if ambiguous:
        name, value = ambiguous
        row = (frame[name].astype(str).str.strip() == value).idxmax()
        raise InputError(
            f"{path}, row {row}, column {name}: '{value}' could hold a decimal mark or a thousands mark. "
            "Give the decimal mark with --decimal . or --decimal , (decimal), or save the file as CSV with "
            "commas between cells and points in numbers."
        )
    return "," if comma_likely and not has_dates else "."


def find_total_rows(frame: pd.DataFrame) -> list[int]:
    """Find the totals or means that were added below a table, and return their row numbers.

    It works up from the last row, for as long as each is labelled as a total or holds the sums of two columns.
    """
    count = 0
    while count < min(_MAX_TOTAL_ROWS, len(frame) - 2) and _is_last_row_total(frame.iloc[: len(frame) - count]):
        count += 1
    return frame.index[len(frame) - count :].tolist()


def _is_last_row_total(frame: pd.DataFrame) -> bool:
    sums = 0
    for _, column in frame.items():
        last, above = column.iloc[-1], column.iloc[:-1]
        if isinstance(last, str) and _TOTAL_LABEL.fullmatch(last) and not (above == last).any():
            return True
        if column.dtype.kind in "iuf" and len(above) >= _MIN_ROWS_SUMMED and pd.notna(last) and last > above.max():
            sums += bool(np.isclose(last, above.sum(), rtol=1e-6))
    return sums >= 2
