"""The files of spreadsheets and statistics packages, each through its own library."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from warnings import catch_warnings

from birthtiming.errors import InputError
from birthtiming.progress import LARGE_FILE, watched
from birthtiming.surveys.io.clean import tidy
from birthtiming.surveys.io.excel import read_workbook
from birthtiming.surveys.io.open_files import COMPRESSED, open_raw, plain_name
from birthtiming.surveys.io.raw_table import RawTable, Request, Wanted, numbered_rows, refuse_oversize
from birthtiming.surveys.io.spss_sas import read_sas, read_spss, read_xport
from birthtiming.surveys.io.stata import read_stata


def read_package_file(
    path: Path, kind: str, wanted: Wanted, sheet: str | None, decimal: str | None, encoding: str | None
) -> RawTable:
    with _unpacked(path) as plain, catch_warnings(action="ignore"):
        try:
            with watched(f"reading {path.name}", at_once=plain.stat().st_size > LARGE_FILE):
                table = _READERS[kind](Request(plain, path, wanted, sheet, encoding))
        except InputError:
            raise
        except Exception as error:  # Each library has its own errors for a damaged file, and some leak others.
            if isinstance(error, UnicodeError) or "encoding" in str(error):
                raise InputError(
                    f"{path} holds text that is not in {encoding or 'the encoding that it declares'}. "
                    "Give its encoding with --encoding (encoding), such as cp1252."
                ) from None
            raise InputError(
                f"{path} cannot be read as {kind} ({str(error)[:120] or type(error).__name__}). "
                "It may be truncated, or of another format: save it again."
            ) from None
    if table.frame.empty:
        raise InputError(f"{path} has no rows. Check that the file is whole.")
    table.calendars = {
        name: calendar.as_far_as_shown_by(
            [table.frame[other] for other in table.calendars if table.calendars[other] == calendar]
        )
        for name, calendar in table.calendars.items()
    }
    return tidy(table, path, decimal)


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        with open_raw(path) as stream:
            plain = Path(folder, plain_name(path)) if path.suffix.lower() in COMPRESSED else path
            if plain != path:
                with plain.open("wb") as copy:
                    shutil.copyfileobj(stream, copy)
        yield plain


def _read_parquet(request: Request) -> RawTable:
    with request.library("pyarrow.parquet", "parquet").ParquetFile(request.plain) as file:
        headers = file.schema_arrow.names
        chosen = request.wanted.choose(headers, request.path)
        refuse_oversize(request.path, file.metadata.num_rows, len(headers))
        frame = file.read(columns=[headers[at] for at in chosen]).to_pandas(ignore_metadata=True)
    frame = numbered_rows(frame, {headers[at]: name for at, name in chosen.items()})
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
