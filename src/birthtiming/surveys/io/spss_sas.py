"""The readers of SPSS and SAS files, through pyreadstat."""

import codecs
import mmap
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.dates.origins import Calendar
from birthtiming.surveys.io.date_formats import sas_calendar, spss_calendar
from birthtiming.surveys.io.raw_table import RawTable, Request, numbered_rows, refuse_oversize

_ICONV_NAMES = {"utf-8-sig": "utf-8", "mac-roman": "macintosh", "euc_jp": "euc-jp", "euc_kr": "euc-kr"}
_SAS_TAGS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ_"
_XPORT_ROWS_FOLLOW, _XPORT_LINE = b"HEADER RECORD*******OBS", 80


def read_spss(request: Request) -> RawTable:
    """Read a .sav or .zsav file. User-missing values become unknown cells."""
    table, about, names = _read(request, "read_sav", "spss", spss_calendar, user_missing=True)
    for header, name in names.items():
        cells = table.frame[name]
        for declared in about.missing_ranges.get(header, ()):
            table.mark_unknown(name, cells[cells.between(declared["lo"], declared["hi"])])
    return table


def read_sas(request: Request) -> RawTable:
    """Read a .sas7bdat file. Tagged missing values, such as .A, become unknown cells."""
    table, about, names = _read(request, "read_sas7bdat", "sas", sas_calendar, user_missing=True)
    for header, name in names.items():
        if tags := about.missing_user_values.get(header):
            cells = table.frame[name]
            table.mark_unknown(name, "." + cells[cells.isin(tags)].astype(str))
            table.frame[name] = table.frame[name].astype(float)
    return table


def read_xport(request: Request) -> RawTable:
    """Read a SAS transport file. Tagged missing values become unknown cells.

    pyreadstat drops the letter of the tag, so it is read from the file: it is the first byte of the cell.
    """
    table, about, names = _read(request, "read_xport", "sas", sas_calendar)
    widths = [about.variable_storage_width[header] for header in about.column_names]
    starts = dict(zip(about.column_names, np.cumsum([0, *widths]).tolist(), strict=False))
    with request.plain.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        first_row = content.find(_XPORT_ROWS_FOLLOW) + _XPORT_LINE
        for header, name in names.items():
            cells = table.frame[name]
            if pd.api.types.is_numeric_dtype(cells):
                first_bytes = np.frombuffer(content[first_row + starts[header] :: sum(widths)], np.uint8, len(cells))
                tagged = cells.isna() & np.isin(first_bytes, list(_SAS_TAGS))
                table.mark_unknown(name, pd.Series(first_bytes, cells.index)[tagged].map(".{:c}".format))
    return table


def _read(
    request: Request, function: str, extra: str, calendar_of: Callable[[str], Calendar | None], **options: bool
) -> tuple[RawTable, Any, dict[str, str]]:
    """Return the table, pyreadstat's metadata, and our name for each of the file's columns that was read."""
    read = getattr(request.library("pyreadstat", extra), function)
    encoding = request.encoding and codecs.lookup(request.encoding).name
    encoding = encoding and _ICONV_NAMES.get(encoding, encoding)
    _, whole = read(str(request.plain), metadataonly=True, encoding=encoding)
    chosen = request.wanted.choose(whole.column_names, request.path)
    refuse_oversize(request.path, whole.number_rows or 0, len(whole.column_names))
    names = {whole.column_names[at]: name for at, name in chosen.items()}
    frame, about = read(
        str(request.plain), usecols=list(names), encoding=encoding, disable_datetime_conversion=True, **options
    )
    about.column_names, about.variable_storage_width = whole.column_names, whole.variable_storage_width
    labels, formats = about.variable_value_labels, about.original_variable_types
    table = RawTable(
        numbered_rows(frame, names),
        labels={name: labels[header] for header, name in names.items() if header in labels},
        calendars={name: found for header, name in names.items() if (found := calendar_of(formats.get(header) or ""))},
    )
    return table, about, names
