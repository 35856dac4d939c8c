"""The reader of delimited text (CSV, TSV and the like), as spreadsheets and statistics packages save it."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO
from warnings import catch_warnings

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.surveys.io.clean import MISSING_WORDS, clean_table
from birthtiming.surveys.io.open_files import open_raw
from birthtiming.surveys.io.raw_table import HEADER_SEARCH_ROWS, MAX_ROWS, RawTable, WantedColumns, check_size

MAX_LINE = 2**22  # characters
_DELIMITERS = ",;\t|"
_GIVE_ENCODING = "Give its encoding with --encoding (encoding)."
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass
class _CsvLayout:
    """The delimiter, header and records that a first pass over the file found."""

    delimiter: str
    header: list[str]
    lines_before_data: int
    rows: list[int] = field(default_factory=list)  # the line on which each record starts
    empty: list[int] = field(default_factory=list)  # the positions in `rows` of the empty records
    widest: int = 0  # the most cells in any record
    short_rows: int = 0


def read_delimited(path: Path, wanted: WantedColumns, options: Mapping[str, Any]) -> RawTable:
    """Read the wanted columns, detecting the delimiter, the header row and, unless it is given, the encoding."""
    encoding, decimal = options.get("encoding"), options.get("decimal")
    guess = encoding or detect_encoding(path)
    warnings = []
    try:
        layout = _scan_layout(path, guess, wanted)
    except UnicodeError:
        if encoding or guess != "utf-8-sig":
            raise InputError(f"{path} is not valid {guess} text. {_GIVE_ENCODING}") from None
        _check_not_damaged_utf8(path)
        guess = "cp1252"
        warnings.append(f"{path} is not UTF-8, and was read as Windows-1252. If labels look wrong, give --encoding")
        try:
            layout = _scan_layout(path, guess, wanted)
        except UnicodeError:
            raise InputError(f"{path} is neither UTF-8 nor Windows-1252. {_GIVE_ENCODING}") from None
    if layout.short_rows:
        warnings.append(
            f"{layout.short_rows:,} of the rows had fewer cells than the header. The missing cells were read as empty. "
            "Check that the file is not truncated"
        )
    chosen = wanted.select(layout.header, path)
    if len(layout.rows) == len(layout.empty):
        raise InputError(f"{path} has a header and no rows. Check that the file is whole.")

    with open_text(path, guess) as text, catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        for _ in range(layout.lines_before_data):
            text.readline()
        # The parser takes the number of columns from its first line.
        padded = _PrefixedStream(layout.delimiter.join(["x"] * layout.widest) + "\n", text)
        frame = pd.read_csv(
            padded,
            sep=layout.delimiter,
            header=0,
            names=range(layout.widest),
            usecols=list(chosen),
            # Where a point may mark thousands, the whole file has to be seen before any number is read.
            dtype=object if decimal == "," or layout.delimiter != "," else None,
            keep_default_na=False,
            na_values=MISSING_WORDS,
            skip_blank_lines=False,
            skipinitialspace=layout.delimiter != "\t",
        )
    frame = frame.rename(columns=chosen).set_axis(np.array(layout.rows))
    if layout.empty:
        frame = frame.drop(index=frame.index[layout.empty])
    return clean_table(RawTable(frame, {}, len(layout.empty), warnings), path, decimal, layout.delimiter == ";")


def _check_not_damaged_utf8(path: Path) -> None:
    """Reject a file that is UTF-8 but for stray bytes. Read as Windows-1252, it would have every accent garbled."""
    with open_raw(path) as stream:
        start = stream.read(MAX_LINE).decode("utf-8", "replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", start)) > start.count("\ufffd"):
        row = start.partition("\ufffd")[0].count("\n") + 1
        raise InputError(f"{path}, from row {row}: a stray byte is not valid UTF-8. Correct it, or give --encoding.")


class _PrefixedStream(io.TextIOBase):
    """A text stream with a prefix before it, and with DOS's end-of-file mark (Ctrl-Z) read as a space."""

    def __init__(self, prefix: str, rest: TextIO) -> None:
        self._prefix, self._rest = prefix, rest

    def read(self, size: int | None = -1) -> str:
        prefix, self._prefix = self._prefix, ""
        return prefix + self._rest.read(-1 if size is None else size).replace("\x1a", " ")


def detect_encoding(path: Path) -> str:
    """Detect UTF-16 or UTF-32 by a byte-order mark, or UTF-16 by its zero bytes. Otherwise return "utf-8-sig".

    Raises InputError for a binary file.
    """
    with open_raw(path) as stream:
        start = stream.read(4096)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if even or odd:
        raise InputError(f"{path} is not a text file. Give it the ending of its format, such as .dta, .sav or .xlsx.")
    return "utf-8-sig"


def check_encoding(encoding: str) -> str:
    """Check that Python knows this text encoding, and return its canonical name."""
    try:
        "".encode(encoding)
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(f"--encoding: '{encoding}' is unknown. Try utf-8, cp1252 or utf-16.") from None


@contextmanager
def open_text(path: Path, encoding: str) -> Iterator[TextIO]:
    """Open a plain or compressed file as text. A UTF-8 byte-order mark is skipped."""
    is_utf8 = check_encoding(encoding) == "utf-8"
    with open_raw(path) as stream:
        yield io.TextIOWrapper(stream, "utf-8-sig" if is_utf8 else encoding)


def _read_lines(text: TextIO, path: Path) -> Iterator[str]:
    while line := text.readline(MAX_LINE):
        if len(line) == MAX_LINE or "\0" in line:
            raise InputError(
                f"{path} has a zero byte, or a line past the limit of {MAX_LINE:,} characters. Is it a table?"
            )
        yield line


def _scan_layout(path: Path, encoding: str, wanted: WantedColumns) -> _CsvLayout:
    """Find the header, and check every record's width, since pandas would silently pad or cut a record."""
    with open_text(path, encoding) as text:
        lines = _read_lines(text, path)
        top = list(islice(lines, HEADER_SEARCH_ROWS))
        if not any(line.strip() for line in top):
            raise InputError(f"{path} is empty. Check that the file is whole.")
        layout = _find_header(top, wanted)
        wanted.select(layout.header, path)
        try:
            _check_records(chain(top[layout.lines_before_data :], lines), layout, path)
        except csv.Error:
            raise InputError(
                f"{path}, row {layout.rows[-1]}: a quote is never closed. Close it, or check that the file is whole."
            ) from None
    return layout


def _split_cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t"), [])
    except csv.Error:
        return []


def _find_header(top: list[str], wanted: WantedColumns) -> _CsvLayout:
    """Choose the line and the delimiter that best match the wanted columns."""
    rows = [_CsvLayout(mark, _split_cells(line, mark), at + 1) for at, line in enumerate(top) for mark in _DELIMITERS]
    layout = max(rows, key=lambda row: wanted.score_header(row.header))
    if not any(wanted.score_header(layout.header)):  # The fullest row lets the error list the columns.
        return max(rows, key=lambda row: len({cell.strip() for cell in row.header} - {""}))
    below = [_split_cells(line, layout.delimiter) for line in top[layout.lines_before_data :] if line.strip()]
    if (
        below
        and all(len(row) == len(layout.header) + 1 and row[0] for row in below)
        and any(row[-1].strip() for row in below)
    ):
        layout.header.insert(0, "")  # R's write.table gives its row names no header.
    return layout


def _check_records(lines: Iterator[str], layout: _CsvLayout, path: Path) -> None:
    """Check each record's number of cells, and note its line number in `layout`.

    Raises csv.Error for a quote that is never closed.
    """
    delimiter, width = layout.delimiter, len(layout.header)
    blank_characters = f' \t\n\u00a0\x1a"{delimiter}'
    number, short, line = layout.lines_before_data, [], ""
    layout.widest = width
    for line in lines:
        number += 1
        layout.rows.append(number)
        if number > MAX_ROWS:
            check_size(path, number, width)
        count, record = line.count(delimiter) + 1, None
        if '"' in line:
            reader = csv.reader(chain([line], lines, ["\0"]), delimiter=delimiter, skipinitialspace=delimiter != "\t")
            record = next(reader)
            if record[-1].endswith("\0"):
                raise csv.Error
            count, number = len(record), number + reader.line_num - 1
        if not line.strip(blank_characters):
            layout.empty.append(len(layout.rows) - 1)
        elif count < width:
            short.append(layout.rows[-1])
        elif count > width and "".join((record or line.split(delimiter))[width:]).strip():
            raise InputError(
                f"{path}, row {layout.rows[-1]}: {count} cells, but the header has {width}. "
                f"Remove the extra cells, or put quotes round text that holds '{delimiter}'."
            )
        if count > layout.widest:
            layout.widest = count
    # Some programs leave out every row's empty cells at the end. A single short row suggests damage.
    if len(short) == 1 and (len(layout.rows) > 20 or (short[0] == number and not line.endswith("\n"))):
        raise InputError(
            f"{path}, row {short[0]}: fewer cells than the header's {width}. The file may be truncated: "
            "copy it again, or complete the row."
        )
    layout.short_rows = len(short)
