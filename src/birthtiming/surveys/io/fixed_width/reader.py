"""The reader of fixed-width files. It reads blocks of whole records, and keeps only the wanted fields in memory."""

import codecs
import hashlib
import re
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.surveys.io.clean import clean_table
from birthtiming.surveys.io.delimited import MAX_LINE
from birthtiming.surveys.io.fixed_width.layout import (
    Field,
    Layout,
    Shape,
    check_lines,
    choose_data_encoding,
    extends_ascii,
    get_max_length,
)
from birthtiming.surveys.io.fixed_width.parse import CellReader, FixedLine, FreeLine, decode_line
from birthtiming.surveys.io.open_files import BLOCK_BYTES, open_raw
from birthtiming.surveys.io.raw_table import RawTable, check_size

_PLAIN_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
_END_OF_FILE = b"\x1a"  # Ctrl-Z, with which DOS ended a text file.


def read_fixed_width(path: Path, layout: Layout, chosen: Mapping[int, str], options: Mapping[str, Any]) -> RawTable:
    """Read the chosen fields of a fixed-width file, and check that the layout fits the file.

    `chosen` maps positions in `layout.fields` to column names. `options` may give `encoding` and `line_length`.
    """
    encoding, line_length = choose_data_encoding(path, options.get("encoding")), options.get("line_length")
    scan = _Scan(path, layout, chosen, line_length, encoding, by_character=False)
    # Stata counts columns in bytes, but a file saved again as UTF-8 has them in characters.
    if encoding in (None, "utf-8") and any(line.fits_only_by_character() for line in scan.fixed.values()):
        scan = _Scan(path, layout, chosen, line_length, encoding, by_character=True)
    warnings = [*layout.warnings, *scan.check()]
    cells = CellReader(path, scan.rows[scan.filled], encoding, decoded=scan.by_character)
    fields = {name: layout.fields[at][1] for at, name in chosen.items()}
    columns = {}
    for at, name in chosen.items():
        spec = fields[name]
        if spec.line in scan.free:
            words = np.array(scan.free[spec.line].cells[at], dtype=object)
            columns[name] = cells.from_words(words[scan.filled], name, spec)
        else:
            columns[name] = cells.from_grid(scan.fixed[spec.line].join_grid(at)[scan.filled], name, spec)
    table = RawTable(
        pd.DataFrame(columns, index=cells.rows),
        labels={name: place.labels for name, place in fields.items() if place.labels},
        empty_rows=len(scan.rows) - len(cells.rows),
        warnings=[*warnings, *cells.warnings],
        sha256=scan.blocks.digest.hexdigest(),
    )
    table = clean_table(table, path, ".")
    _check_numeric_fields(table.frame, fields, path, layout)
    return table


def _check_numeric_fields(frame: pd.DataFrame, fields: Mapping[str, Field], path: Path, layout: Layout) -> None:
    for name, spec in fields.items():
        if spec.numeric and not pd.api.types.is_numeric_dtype(frame[name]):
            cells = frame[name].dropna().astype(str)
            bad = cells[~cells.str.fullmatch(_PLAIN_NUMBER)]  # Long ids are numbers, though kept as text.
            if len(bad):
                raise InputError(
                    f"{path}, row {bad.index[0] + spec.line - 1}, column {name}: '{bad.iloc[0]}' is not a number, "
                    f"so {layout.source} does not fit this file. Use the dictionary that came with it."
                )


class _Scan:
    """One pass over the file, which keeps the wanted cells of each line of a record."""

    def __init__(
        self,
        path: Path,
        layout: Layout,
        chosen: Mapping[int, str],
        line_length: int | None,
        encoding: str | None,
        by_character: bool,
    ) -> None:
        self.path, self.layout, self.line_length = path, layout, line_length
        self.blocks = RecordBlocks(path, layout, encoding)
        self.by_character = by_character or self.blocks.recoded_from is not None
        self.free = {
            line: FreeLine(path, layout, line, chosen, more_may_follow=line_length is not None)
            for line in {spec.line for _, spec in layout.fields if spec.free}
        }
        self.fixed = {
            line: FixedLine(
                {at: layout.fields[at][1] for at in chosen if layout.fields[at][1].line == line},
                get_max_length(layout, line, line_length),
                self.by_character,
            )
            for line in sorted({spec.line for _, spec in layout.fields} - set(self.free))
        }
        filled, count = [], 0
        for block in self.blocks:
            first_row = layout.first_line + count * layout.lines
            filled.append([self._read_line(text, line, first_row) for line, text in enumerate(block, 1)])
            count += len(filled[-1][0])
            check_size(path, count, 0)
        self.rows = layout.first_line + layout.lines * np.arange(count)
        self.lines_filled = np.hstack(filled) if filled else np.zeros((layout.lines, 0), dtype=bool)
        self.filled = self.lines_filled.any(axis=0)

    def _read_line(self, block: bytes, line: int, first_row: int) -> np.ndarray:
        """Read one line of each record in a block, and return a mask of the records in which it is not blank."""
        if line in self.fixed:
            return self.fixed[line].read(block) > 0
        lines = block.splitlines()
        if line in self.free:
            for at, text in enumerate(lines):
                self.free[line].read(
                    decode_line(text, self.by_character), first_row + at * self.layout.lines + line - 1
                )
        return np.array([bool(text.strip()) for text in lines])

    def check(self) -> list[str]:
        """Raise InputError if the layout does not fit the file. Otherwise return any warnings."""
        path, layout = self.path, self.layout
        if not self.filled.any():
            where = f" from line {layout.first_line} on" if layout.first_line > 1 else ""
            raise InputError(f"{path} is empty{where}. Check that the file is whole, and that it is the data file.")
        headless = self.filled & ~self.lines_filled[0]
        if headless.any() and self.lines_filled[0].any() and layout.get_fields(1):
            raise InputError(
                f"{path}, row {self.rows[headless.argmax()]}: a record of {layout.lines} lines begins with a blank "
                "one, so the lines may be out of step. Remove it or, if its values are missing, write a point in it."
            )
        warnings = [warning for line in self.free.values() for warning in line.list_warnings()]
        for number, line in self.fixed.items():
            kept = self.lines_filled[number - 1]
            if kept.any():
                ended = self.blocks.last_line_ended or number < layout.lines
                rows = self.rows[kept] + number - 1
                shape = Shape(np.concatenate(line.lengths)[kept], rows, line.sample, line.padded, ended)
                warnings += check_lines(path, layout, number, shape, line.reach, self.line_length)
                if line.wide_before_a_field and shape.lengths.min() < shape.lengths.max():
                    warnings.append(
                        f"{path} has characters of several bytes, and its columns were counted in bytes, as Stata "
                        "counts them. If they count characters, save the file as UTF-16"
                    )
        return warnings


class RecordBlocks:
    """An iterable over a file in blocks of whole records, which also computes its checksum.

    Each block is a list: the records' first lines joined, then their second lines, and so on.
    """

    def __init__(self, path: Path, layout: Layout, encoding: str | None) -> None:
        self.path, self.layout = path, layout
        self.recoded_from = encoding if encoding and not extends_ascii(encoding) else None  # To UTF-8.
        self.digest = hashlib.sha256()
        self.last_line_ended = True

    def __iter__(self) -> Iterator[list[bytes]]:
        chunks = self._read_chunks()
        if self.layout.record_length:
            chunks = self._insert_line_ends(chunks, self.layout.record_length)
        blocks = self._cut_at_lines(chunks)
        if self.layout.lines == 1 and self.layout.first_line == 1:
            return ([block] for block in blocks)
        return self._cut_at_records(blocks)

    def _read_chunks(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.recoded_from)() if self.recoded_from else None
        mark = codecs.BOM_UTF8
        with open_raw(self.path) as stream:
            try:
                while chunk := stream.read(BLOCK_BYTES):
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

    def _insert_line_ends(self, chunks: Iterator[bytes], length: int) -> Iterator[bytes]:
        """Insert a line end every `length` columns, unless the lines already end: many dictionaries state it anyway."""
        lines = next(chunks, b"").splitlines(keepends=True)
        count = self.layout.first_line - 1  # Lines above the data, such as the dictionary itself, are not cut.
        count = count if count < len(lines) else 0
        yield b"".join(lines[:count])
        chunks = chain([b"".join(lines[count:])], chunks)
        longest = max(length, *(spec.end for _, spec in self.layout.fields))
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
                self._check_no_partial_record(text[len(text) - len(text) % length :], count)
                yield "".join(records).encode(one_to_a_column)
            rest = rest[whole:]
        self._check_no_partial_record(rest, count + 1)

    def _check_no_partial_record(self, part: str, row: int) -> None:
        if part.strip():
            raise InputError(
                f"{self.path}, row {row}: {len(part):,} characters, where {self.layout.source} has "
                f"_lrecl({self.layout.record_length}). Correct that length, or copy the file again if it is truncated."
            )

    def _cut_at_lines(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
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

    def _cut_at_records(self, blocks: Iterator[bytes]) -> Iterator[list[bytes]]:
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
