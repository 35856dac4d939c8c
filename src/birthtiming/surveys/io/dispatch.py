"""The entry point for reading a data file, which chooses the reader for its format.

The files of spreadsheets and statistics packages, and Parquet, are each read through their own library.
"""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from warnings import catch_warnings

from birthtiming.errors import InputError
from birthtiming.progress import LARGE_FILE, track_time
from birthtiming.surveys.io.clean import clean_table
from birthtiming.surveys.io.delimited import check_encoding, read_delimited
from birthtiming.surveys.io.excel import read_workbook
from birthtiming.surveys.io.fixed_width.dictionaries import read_dictionary, read_layout
from birthtiming.surveys.io.fixed_width.layout import Field, Layout
from birthtiming.surveys.io.fixed_width.reader import read_fixed_width
from birthtiming.surveys.io.open_files import COMPRESSED, FORMATS, extract_dictionary, get_unpacked_name, open_raw
from birthtiming.surveys.io.raw_table import RawTable, ReadRequest, WantedColumns, check_size, to_raw_frame
from birthtiming.surveys.io.spss_sas import read_sas, read_spss, read_xport
from birthtiming.surveys.io.stata import read_stata


def read_table(
    path: Path, wanted: WantedColumns, options: Mapping[str, Any], dictionary: Path | None = None
) -> RawTable:
    """Read the wanted columns of a data file in any supported format.

    `options` are those of a recipe's table: `format`, `fields`, `line_length`, `encoding`, `decimal` and `sheet`.
    `dictionary` is a Stata dictionary or an IPUMS codebook.
    """
    if encoding := options.get("encoding"):
        check_encoding(encoding)
    if dictionary is not None or "fields" in options:
        return _read_by_format(path, wanted, options, dictionary)
    if get_unpacked_name(path).lower().endswith(".dct"):
        return _read_by_format(path, wanted, options, path)  # Its data follow its closing brace.
    with extract_dictionary(path) as zipped:
        return _read_by_format(path, wanted, options, zipped)


def _read_by_format(path: Path, wanted: WantedColumns, options: Mapping[str, Any], dictionary: Path | None) -> RawTable:
    has_layout = dictionary is not None or "fields" in options
    encoding = options.get("encoding")
    default = "fixed" if has_layout else "delimited"
    kind = options.get("format") or FORMATS.get(Path(get_unpacked_name(path)).suffix.lower(), default)
    if kind == "fixed":
        if not has_layout:
            raise InputError(
                f"{path} is of fixed width, but its recipe gives neither 'fields' nor a 'dictionary'. Add one."
            )
        layout = read_layout(dictionary, encoding, path) if dictionary else Layout(_expand_fields(options["fields"]))
        described = f"{path}, as {dictionary} describes it," if dictionary and dictionary != path else path
        chosen = wanted.select([name for name, _ in layout.fields], described)
        return read_fixed_width(path, layout, chosen, options)
    if kind == "delimited":
        table = read_delimited(path, wanted, options)
    else:
        table = read_binary_file(path, kind, wanted, options)
    if dictionary and not table.labels:  # An IPUMS extract saved as CSV has its labels in the codebook.
        table.labels = {name.lower(): spec.labels for name, spec in read_dictionary(dictionary) if spec.labels}
    return table


def _expand_fields(listed: Mapping[str, Any]) -> list[tuple[str, Field]]:
    """Expand a recipe's `fields`, in which one entry may stand for `count` fields that are `step` columns apart."""
    fields = []
    for name, entry in listed.items():
        entry = entry if isinstance(entry, dict) else {"columns": entry}
        start, end = entry["columns"][0], entry["columns"][-1]
        if end < start:
            raise InputError(f"The recipe's field {name} ends before it starts. Write [first column, last column].")
        for at in range(entry.get("count", 1)):
            shift = at * entry.get("step", 0)
            fields.append((fill_number(name, at + 1), Field(start + shift, end + shift)))
    return fields


def fill_number(template: str, number: int) -> str:
    """Put the number into a column's name: `{n}` becomes 1, 2, ... and `{nn}` becomes 01, 02, ..."""
    return template.replace("{nn}", f"{number:02}").replace("{n}", str(number))


def read_binary_file(path: Path, kind: str, wanted: WantedColumns, options: Mapping[str, Any]) -> RawTable:
    """Read and clean an Excel, Stata, SPSS, SAS or Parquet file. `kind` is a key of `_READERS`.

    Whatever the library raises for a bad file becomes an InputError.
    """
    with _decompress(path) as plain, catch_warnings(action="ignore"):
        try:
            with track_time(f"reading {path.name}", at_once=plain.stat().st_size > LARGE_FILE):
                table = _READERS[kind](ReadRequest(plain, path, wanted, options))
        except InputError:
            raise
        except Exception as error:  # Each library has its own errors for a damaged file, and some leak others.
            if isinstance(error, UnicodeError) or "encoding" in str(error):
                raise InputError(
                    f"{path} holds text that is not in {options.get('encoding') or 'the encoding that it declares'}. "
                    "Give its encoding with --encoding (encoding), such as cp1252."
                ) from None
            raise InputError(
                f"{path} cannot be read as {kind} ({str(error)[:120] or type(error).__name__}). "
                "It may be truncated, or of another format: save it again."
            ) from None
    if table.frame.empty:
        raise InputError(f"{path} has no rows. Check that the file is whole.")
    table.calendars = {
        name: calendar.infer_precision(
            [table.frame[other] for other in table.calendars if table.calendars[other] == calendar]
        )
        for name, calendar in table.calendars.items()
    }
    return clean_table(table, path, options.get("decimal"))


@contextmanager
def _decompress(path: Path) -> Iterator[Path]:
    """Yield the path of a temporary uncompressed copy, or of the file itself if it is not compressed."""
    with TemporaryDirectory() as folder:
        with open_raw(path) as stream:
            plain = Path(folder, get_unpacked_name(path)) if path.suffix.lower() in COMPRESSED else path
            if plain != path:
                with plain.open("wb") as copy:
                    shutil.copyfileobj(stream, copy)
        yield plain


def _read_parquet(request: ReadRequest) -> RawTable:
    with request.import_extra("pyarrow.parquet", "parquet").ParquetFile(request.unpacked) as file:
        headers = file.schema_arrow.names
        chosen = request.wanted.select(headers, request.path)
        check_size(request.path, file.metadata.num_rows, len(headers))
        frame = file.read(columns=[headers[at] for at in chosen]).to_pandas(ignore_metadata=True)
    frame = to_raw_frame(frame, {headers[at]: name for at, name in chosen.items()})
    # Text that was stored as bytes has no encoding of its own.
    for name in frame.columns[frame.dtypes == "object"]:
        frame[name] = frame[name].map(
            lambda cell: cell.decode(request.encoding or "utf-8") if isinstance(cell, bytes) else cell
        )
    return RawTable(frame)


_READERS = {
    "excel": read_workbook,
    "stata": read_stata,
    "spss": read_spss,
    "sas": read_sas,
    "xport": read_xport,
    "parquet": _read_parquet,
}
