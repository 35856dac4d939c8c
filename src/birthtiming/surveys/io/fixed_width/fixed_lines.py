"""A fixed-width file as blocks of whole records."""

import codecs
import hashlib
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from birthtiming.errors import InputError
from birthtiming.surveys.io.delimited import MAX_LINE
from birthtiming.surveys.io.fixed_width.fixed_encoding import extends_ascii
from birthtiming.surveys.io.fixed_width.layout import Layout
from birthtiming.surveys.io.open_files import BLOCK, open_raw

_END_OF_FILE = b"\x1a"  # DOS wrote it.


class RecordBlocks:
    """Each block is a list: the records' first lines joined, then their second lines, and so on."""

    def __init__(self, path: Path, layout: Layout, encoding: str | None) -> None:
        self.path, self.layout = path, layout
        self.recoded_from = encoding if encoding and not extends_ascii(encoding) else None  # To UTF-8.
        self.digest = hashlib.sha256()
        self.last_line_ended = True

    def __iter__(self) -> Iterator[list[bytes]]:
        chunks = self._chunks()
        if self.layout.record_length:
            chunks = self._with_line_ends(chunks, self.layout.record_length)
        blocks = self._whole_lines(chunks)
        if self.layout.lines == 1 and self.layout.first_line == 1:
            return ([block] for block in blocks)
        return self._whole_records(blocks)

    def _chunks(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.recoded_from)() if self.recoded_from else None
        mark = codecs.BOM_UTF8
        with open_raw(self.path) as stream:
            try:
                while chunk := stream.read(BLOCK):
                    self.digest.update(chunk)
                    yield (decoder.decode(chunk).encode() if decoder else chunk).removeprefix(mark)
                    mark = b""
                if decoder:
                    decoder.decode(b"", final=True)
            except UnicodeError:
                raise InputError(
                    f"{self.path} is not whole text in {self.recoded_from}. "
                    "Copy it again, or give its encoding with --encoding (encoding)."
                ) from None

    def _with_line_ends(self, chunks: Iterator[bytes], length: int) -> Iterator[bytes]:
        """End a line every `length` columns. Many dictionaries state a length though the lines do end."""
        lines = next(chunks, b"").splitlines(keepends=True)
        count = self.layout.first_line - 1  # Lines above the data, such as the dictionary itself, are not cut.
        count = count if count < len(lines) else 0
        yield b"".join(lines[:count])
        chunks = chain([b"".join(lines[count:])], chunks)
        longest = max(length, *(place.end for _, place in self.layout.fields))
        if not any(len(line.rstrip(b"\r\n")) >= 2 * length and line[longest:].strip() for line in lines[count:]):
            yield from chunks
            return
        one_to_a_column = "utf-8" if self.recoded_from else "latin-1"
        rest = ""
        for chunk in chunks:
            *ended, rest = re.split(r"[\r\n]+", rest + chunk.rstrip(_END_OF_FILE).decode(one_to_a_column))
            whole = len(rest) - len(rest) % length
            for text in (*ended, rest[:whole]):
                records = [text[at : at + length] + "\n" for at in range(0, len(text), length)]
                count += len(records)
                self._refuse_part_of_a_record(text[len(text) - len(text) % length :], count)
                yield "".join(records).encode(one_to_a_column)
            rest = rest[whole:]
        self._refuse_part_of_a_record(rest, count + 1)

    def _refuse_part_of_a_record(self, part: str, row: int) -> None:
        if part.strip():
            raise InputError(
                f"{self.path}, row {row}: {len(part):,} characters, where {self.layout.source} has "
                f"_lrecl({self.layout.record_length}). Correct that length, or copy the file again if it is truncated."
            )

    def _whole_lines(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        rest = b""
        for chunk in chunks:
            block = rest + chunk
            # A return at the very end may be half of a Windows line end.
            cut = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
            rest = block[cut:]
            if len(rest) > MAX_LINE:
                raise InputError(
                    f"{self.path} has a line past the limit of {MAX_LINE:,} characters. Is it a fixed-width file? "
                    "If its records have no line ends, give their length in a Stata dictionary, as _lrecl(80)."
                )
            if cut:
                yield block[:cut]
        if rest := rest.rstrip(_END_OF_FILE):
            self.last_line_ended = rest.endswith(b"\r") or not rest.strip()
            yield rest

    def _whole_records(self, blocks: Iterator[bytes]) -> Iterator[list[bytes]]:
        size, to_skip, row = self.layout.lines, self.layout.first_line - 1, self.layout.first_line
        lines: list[bytes] = []
        for block in blocks:
            lines += block.splitlines()
            lines, to_skip = lines[to_skip:], max(to_skip - len(lines), 0)
            if whole := len(lines) - len(lines) % size:
                yield [b"\n".join(lines[line:whole:size]) + b"\n" for line in range(size)]
            lines, row = lines[whole:], row + whole
        if any(line.strip() for line in lines):
            raise InputError(
                f"{self.path}, row {row}: the last record has {len(lines)} of the {size} lines that "
                f"{self.layout.source} describes. Look for a lost or an extra line, or copy the file again if it is "
                "truncated."
            )
