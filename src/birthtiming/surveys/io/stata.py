"""Stata's .dta files, through pandas."""

import struct
from pathlib import Path
from typing import NamedTuple
from warnings import catch_warnings

import pandas as pd
from pandas.io.stata import StataReader

from birthtiming.compat.pandas_stata import read_cells
from birthtiming.surveys.io.date_formats import parse_stata_format
from birthtiming.surveys.io.raw_table import RawTable, ReadRequest, check_size, to_raw_frame

_CELLS_AT_A_TIME = 20_000_000
_FIRST_VERSION_WITH_TAGS = 113
_FIRST_VERSION_IN_UTF8 = 118


class _Header(NamedTuple):
    """What pandas reads from a file's header, but does not give."""

    version: int
    rows: int
    formats: list[str]  # Each column's display format, such as %tm.
    label_sets: list[str]  # The name of each column's value labels.


def read_stata(request: ReadRequest) -> RawTable:
    """Read the wanted columns, with their value labels, date formats and tagged missing values."""
    with catch_warnings(record=True, action="always") as raised:
        with StataReader(request.unpacked) as reader:
            headers, sets = list(reader.variable_labels()), reader.value_labels()
        header = _read_header(request.unpacked, len(headers))

        def recode(text: str) -> str:
            """pandas takes text for Latin-1 in an old file, and in a new one that it has found not to be UTF-8."""
            latin1 = header.version < _FIRST_VERSION_IN_UTF8 or any(each.category is UnicodeWarning for each in raised)
            if request.encoding and latin1 and max(text, default="") <= "\xff":
                return text.encode("latin-1").decode(request.encoding)
            return text

        chosen = request.wanted.select(list(map(recode, headers)), request.path)
        check_size(request.path, header.rows, len(headers))
        if not header.rows:
            return RawTable(pd.DataFrame())
        names = {headers[at]: name for at, name in chosen.items()}
        frame, tags = read_cells(request.unpacked, list(names), max(_CELLS_AT_A_TIME // len(headers), 1))
    if len(frame) != header.rows:
        raise EOFError(f"{len(frame):,} of {header.rows:,} rows")
    for name in frame.select_dtypes(exclude="number") if request.encoding else ():
        frame[name] = frame[name].map(recode)
    labels = {name: sets[header.label_sets[at]] for at, name in chosen.items() if header.label_sets[at] in sets}
    tags = tags if header.version >= _FIRST_VERSION_WITH_TAGS else {}
    return RawTable(
        to_raw_frame(frame, names),
        labels={name: {code: recode(text) for code, text in each.items()} for name, each in labels.items()},
        unknown={names[column]: codes.rename(lambda row: row + 1) for column, codes in tags.items()},
        calendars={
            name: calendar for at, name in chosen.items() if (calendar := parse_stata_format(header.formats[at]))
        },
    )


def _read_header(path: Path, columns: int) -> _Header:
    """Read a header that pandas has accepted. Stata's `help dta` gives the layout of each version."""
    with path.open("rb") as file:
        start = file.read(1024)
        if start.startswith(b"<stata_dta>"):
            version, order = int(start[28:31]), ">" if b"<byteorder>MSF" in start else "<"
            (rows,) = struct.unpack_from(order + ("I" if version == 117 else "Q"), start, start.index(b"<N>") + 3)
            sections = struct.unpack_from(f"{order}7Q", start, start.index(b"</header><map>") + 14)
            format_width, name_width = (49, 33) if version == 117 else (57, 129)
            formats_at, sets_at = sections[5] + len("<formats>"), sections[6] + len("<value_label_names>")
        else:
            version, order = start[0], ">" if start[1] == 1 else "<"
            (rows,) = struct.unpack_from(order + ("I" if version > 102 else "H"), start, 6)
            format_width, name_width = 49 if version > 113 else 12 if version > 104 else 7, 33 if version > 108 else 9
            types_at = 109 if version > 105 else {105: 60, 102: 40}.get(version, 42)
            formats_at = types_at + columns * (1 + name_width) + 2 * (columns + 1)  # Past types, names and sort order.
            sets_at = formats_at + columns * format_width

        def read_texts(at: int, width: int) -> list[str]:
            file.seek(at)
            encoding = "utf-8" if version >= _FIRST_VERSION_IN_UTF8 else "latin-1"
            return [file.read(width).partition(b"\0")[0].decode(encoding, "replace") for _ in range(columns)]

        return _Header(version, rows, read_texts(formats_at, format_width), read_texts(sets_at, name_width))
