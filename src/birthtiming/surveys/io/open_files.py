"""Finding, opening and checksumming data files, whether plain or compressed."""

import bz2
import gzip
import hashlib
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from birthtiming.errors import InputError
from birthtiming.progress import track_time

COMPRESSED = (".gz", ".zip", ".bz2")
FORMATS = {
    ".dta": "stata",
    ".sav": "spss",
    ".zsav": "spss",
    ".sas7bdat": "sas",
    ".xpt": "xport",
    ".parquet": "parquet",
    **dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), "excel"),
    **dict.fromkeys((".csv", ".tsv"), "delimited"),
}
_DATA_SUFFIXES = tuple({*FORMATS, ".dat"} - {".xlsm"})  # These tell the data from the other files in a zip archive.
DICTIONARY_SUFFIXES = (".dct", ".xml")
MAX_BYTES = 200 * 2**30
BLOCK_BYTES = 2**22
_MAX_DICTIONARY_BYTES = 2**26
_PROGRESS_BAR_BYTES = 2**20


def get_unpacked_name(path: Path) -> str:
    """Return the name that the file has once it is decompressed."""
    if path.suffix.lower() == ".zip" and path.is_file():
        with _translate_errors(path), zipfile.ZipFile(path) as archive:
            return Path(_find_data_member(archive, path).filename).name
    return path.stem if path.suffix.lower() in COMPRESSED else path.name


def find_file(path: Path) -> Path | None:
    """Find the file itself, or else a compressed copy beside it. Return None if there is neither."""
    candidates = (path, *(path.with_name(path.name + suffix) for suffix in COMPRESSED))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def find_dictionary(path: Path) -> Path | None:
    """Find the Stata dictionary or IPUMS codebook that lies beside a .dat file and shares its name."""
    name = Path(get_unpacked_name(path))
    if name.suffix.lower() != ".dat":
        return None
    endings = [spelt for suffix in DICTIONARY_SUFFIXES for spelt in (suffix, suffix.upper())]
    return next(filter(None, (find_file(path.with_name(name.stem + ending)) for ending in endings)), None)


@contextmanager
def extract_dictionary(path: Path) -> Iterator[Path | None]:
    """Yield a temporary copy of the Stata dictionary that is zipped with a .dat file, as DHS does it, or else None."""
    with ExitStack() as stack:
        copy = None
        if path.suffix.lower() == ".zip" and get_unpacked_name(path).lower().endswith(".dat"):
            with _translate_errors(path), zipfile.ZipFile(path) as archive:
                members = [each for each in _list_members(archive) if each.filename.lower().endswith(".dct")]
                if len(members) == 1 and members[0].file_size < _MAX_DICTIONARY_BYTES:
                    copy = Path(stack.enter_context(TemporaryDirectory()), Path(members[0].filename).name)
                    copy.write_bytes(archive.read(members[0]))
        try:
            yield copy
        except InputError as error:
            if copy:  # The copy's path means nothing to the user.
                error.args = (str(error).replace(str(copy), f"{copy.name} in {path}"),)
            raise


@contextmanager
def open_raw(path: Path) -> Iterator[IO[bytes]]:
    """Open a file as a stream of uncompressed bytes, with a progress bar if it is large."""
    with _translate_errors(path), ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        if (size := path.stat().st_size) > _PROGRESS_BAR_BYTES:
            stack.enter_context(track_time(f"reading {path.name}", lambda: file.raw.tell() / size))
        stream: Any = file
        if stream.peek(2)[:2] == b"\x1f\x8b":
            stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
        elif path.suffix.lower() == ".bz2":
            stream = stack.enter_context(bz2.BZ2File(stream))
        elif path.suffix.lower() == ".zip":
            archive = stack.enter_context(zipfile.ZipFile(stream))
            stream = stack.enter_context(archive.open(_find_data_member(archive, path)))
        yield stream


def compute_checksum(path: Path) -> str:
    """Compute the SHA-256 of the file's uncompressed bytes, in hexadecimal."""
    digest = hashlib.sha256()
    with open_raw(path) as stream:
        while block := stream.read(BLOCK_BYTES):
            digest.update(block)
    return digest.hexdigest()


@contextmanager
def _translate_errors(path: Path) -> Iterator[None]:
    """Turn the errors of reading or decompressing a file into InputError."""
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
        raise InputError(f"{path}: the compressed file is truncated or damaged. Copy or download it again.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}. Check the path and the file.") from None


def _list_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]


def _find_data_member(archive: zipfile.ZipFile, path: Path) -> zipfile.ZipInfo:
    """Find the one data file in a zip archive."""
    members = _list_members(archive)
    if len(members) > 1:  # DHS archives hold notes and set-up files beside the data.
        members = [each for each in members if each.filename.lower().endswith(_DATA_SUFFIXES)]
    if len(members) != 1:
        raise InputError(f"{path} holds {len(members)} data files, not one. Unpack it and name the file.")
    if members[0].file_size > MAX_BYTES or members[0].flag_bits & 1:
        raise InputError(
            f"{path} is encrypted, or unpacks past the limit of {MAX_BYTES >> 30} GB. Unpack the part you need."
        )
    return members[0]
