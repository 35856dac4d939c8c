"""Opening raw files, plain or compressed."""

import bz2
import gzip
import hashlib
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from birthtiming.errors import InputError

COMPRESSED = (".gz", ".zip", ".bz2")
DATA_SUFFIXES = (".csv", ".tsv", ".dat", ".dta", ".sav", ".zsav", ".sas7bdat", ".xpt", ".parquet", ".xls", ".xlsx")
MAX_BYTES = 200 * 2**30
BLOCK = 2**22


def plain_name(path: Path) -> str:
    """The name of the file once it is unpacked."""
    if path.suffix.lower() == ".zip" and path.is_file():
        with _reading(path), zipfile.ZipFile(path) as archive:
            return Path(_member(archive, path).filename).name
    return path.stem if path.suffix.lower() in COMPRESSED else path.name


def find(path: Path) -> Path | None:
    """The file itself, or a compressed copy beside it."""
    candidates = (path, *(path.with_name(path.name + suffix) for suffix in COMPRESSED))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


@contextmanager
def open_raw(path: Path) -> Iterator[IO[bytes]]:
    with _reading(path), ExitStack() as stack:
        stream: Any = stack.enter_context(path.open("rb"))
        if stream.peek(2)[:2] == b"\x1f\x8b":
            stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
        elif path.suffix.lower() == ".bz2":
            stream = stack.enter_context(bz2.BZ2File(stream))
        elif path.suffix.lower() == ".zip":
            archive = stack.enter_context(zipfile.ZipFile(stream))
            stream = stack.enter_context(archive.open(_member(archive, path)))
        yield stream


def checksum(path: Path) -> str:
    """SHA-256 of the uncompressed bytes."""
    digest = hashlib.sha256()
    with open_raw(path) as stream:
        while block := stream.read(BLOCK):
            digest.update(block)
    return digest.hexdigest()


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
        raise InputError(f"{path}: the compressed file is truncated or damaged. Copy or download it again.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}. Check the path and the file.") from None


def _member(archive: zipfile.ZipFile, path: Path) -> zipfile.ZipInfo:
    members = [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
    if len(members) > 1:  # DHS archives hold notes and set-up files beside the data.
        members = [each for each in members if each.filename.lower().endswith(DATA_SUFFIXES)]
    if len(members) != 1:
        raise InputError(f"{path} holds {len(members)} data files, not one. Unpack it and name the file.")
    if members[0].file_size > MAX_BYTES or members[0].flag_bits & 1:
        raise InputError(
            f"{path} is encrypted, or unpacks past the limit of {MAX_BYTES >> 30} GB. Unpack the part you need."
        )
    return members[0]
