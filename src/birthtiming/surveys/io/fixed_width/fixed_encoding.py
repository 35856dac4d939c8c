"""The encoding of a fixed-width file or of its dictionary."""

import codecs
from pathlib import Path

from birthtiming.errors import InputError
from birthtiming.surveys.io.delimited import marked_encoding

_ASCII = "dictionary { 0123456789.-+ }\r\n"


def known_encoding(encoding: str | None) -> str | None:
    """Python's name for the encoding that the user gave."""
    if not encoding:
        return None
    try:
        _ASCII.encode(encoding)  # Some codecs, such as "hex", are not for text.
        return codecs.lookup(encoding).name.removesuffix("-sig")
    except (LookupError, ValueError):
        raise InputError(f"--encoding: '{encoding}' is unknown. Try utf-8, cp1252 or utf-16.") from None


def extends_ascii(encoding: str) -> bool:
    """Whether digits, blanks and line ends are ASCII's bytes. In UTF-16 and EBCDIC they are not."""
    return _ASCII.encode(encoding) == _ASCII.encode("ascii")


def data_encoding(path: Path, given: str | None) -> str | None:
    """None where neither the user nor the file says. One --encoding serves all files, so a file's own mark wins."""
    given = known_encoding(given)
    marked = marked_encoding(path)
    return given if marked == "utf-8-sig" else marked


def dictionary_encoding(path: Path, given: str | None) -> str:
    """A dictionary stays in ASCII where its data are in EBCDIC or UTF-16."""
    given, marked = known_encoding(given), marked_encoding(path)
    return given if given and extends_ascii(given) and marked == "utf-8-sig" else marked
