"""The readers of SPSS and SAS files, through pyreadstat."""

import codecs
import mmap
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.dates.origins import Calendar
from birthtiming.surveys.io.date_formats import parse_sas_format, parse_spss_format
from birthtiming.surveys.io.raw_table import RawTable, ReadRequest, check_size, to_raw_frame

_ICONV_NAMES = {"utf-8-sig": "utf-8", "mac-roman": "macintosh", "euc_jp": "euc-jp", "euc_kr": "euc-kr"}
_SAS_TAGS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ_"
_XPORT_DATA_HEADER, _XPORT_LINE = b"HEADER RECORD*******OBS", 80


def read_spss(request: ReadRequest) -> RawTable:
    """Read a .sav or .zsav file. User-missing values become unknown cells."""
    table, metadata, names = _read_with_pyreadstat(request, "read_sav", "spss", parse_spss_format, user_missing=True)
    for header, name in names.items():
        cells = table.frame[name]
        for declared in metadata.missing_ranges.get(header, ()):
            table.mark_unknown(name, cells[cells.between(declared["lo"], declared["hi"])])
    return table


def read_sas(request: ReadRequest) -> RawTable:
    """Read a .sas7bdat file. Tagged missing values, such as .A, become unknown cells."""
    table, metadata, names = _read_with_pyreadstat(request, "read_sas7bdat", "sas", parse_sas_format, user_missing=True)
    for header, name in names.items():
        if tags := metadata.missing_user_values.get(header):
            cells = table.frame[name]
            table.mark_unknown(name, "." + cells[cells.isin(tags)].astype(str))
            table.frame[name] = table.frame[name].astype(float)
    return table


def read_xport(request: ReadRequest) -> RawTable:
    """Read a SAS transport file. Tagged missing values become unknown cells.

    pyreadstat drops the letter of the tag, so it is read from the file: it is the first byte of the cell.
    """
    table, metadata, names = _read_with_pyreadstat(request, "read_xport", "sas", parse_sas_format)
    widths = [metadata.variable_storage_width[header] for header in metadata.column_names]
    starts = dict(zip(metadata.column_names, np.cumsum([0, *widths]).tolist(), strict=False))
    with request.unpacked.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        first_row = content.find(_XPORT_DATA_HEADER) + _XPORT_LINE
        for header, name in names.items():
            cells = table.frame[name]
            if pd.api.types.is_numeric_dtype(cells):
                first_bytes = np.frombuffer(content[first_row + starts[header] :: sum(widths)], np.uint8, len(cells))
                tagged = cells.isna() & np.isin(first_bytes, list(_SAS_TAGS))
                table.mark_unknown(name, pd.Series(first_bytes, cells.index)[tagged].map(".{:c}".format))
    return table


def _read_with_pyreadstat(
    request: ReadRequest, function: str, extra: str, parse_format: Callable[[str], Calendar | None], **options: bool
) -> tuple[RawTable, Any, dict[str, str]]:
    """Return the table, pyreadstat's metadata, and our name for each of the file's columns that was read."""
    read = getattr(request.import_extra("pyreadstat", extra), function)
    encoding = request.encoding and codecs.lookup(request.encoding).name
    encoding = encoding and _ICONV_NAMES.get(encoding, encoding)
    _, whole = read(str(request.unpacked), metadataonly=True, encoding=encoding)
    chosen = request.wanted.select(whole.column_names, request.path)
    check_size(request.path, whole.number_rows or 0, len(whole.column_names))
    names = {whole.column_names[at]: name for at, name in chosen.items()}
    frame, metadata = read(
        str(request.unpacked), usecols=list(names), encoding=encoding, disable_datetime_conversion=True, **options
    )
    metadata.column_names, metadata.variable_storage_width = whole.column_names, whole.variable_storage_width
    labels, formats = metadata.variable_value_labels, metadata.original_variable_types
    table = RawTable(
        to_raw_frame(frame, names),
        labels={name: labels[header] for header, name in names.items() if header in labels},
        calendars={name: found for header, name in names.items() if (found := parse_format(formats.get(header) or ""))},
    )
    return table, metadata, names
