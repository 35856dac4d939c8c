"""Cutting the lines of a fixed-width file into cells, and converting those to numbers and text.

Lines whose fields all have widths are cut as a grid of character codes. A line with a free-format field, which has
no width and is the next word wherever that stands, is read field by field.
"""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.surveys.io.fixed_width.layout import Field, Layout

_FORTRAN_EXPONENT = re.compile(r"([+-]?[0-9.]+)[dD]([+-]?[0-9]+)")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,300}")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[, ][0-9]{3}")
_SPACE, _NEWLINE, _RETURN = b" \n\r"
_SAMPLE_LINES = 50
# One free-format value: quoted in any of three ways, or running to the next blank.
_WORD = re.compile(
    r"""[ \t]*(?: `"(?P<compound>.*?)"' | "(?P<double>[^"]*)" | '(?P<single>[^']*)'(?![^ \t])
                | (?P<unclosed>") | (?P<plain>[^ \t]*) )""",
    re.VERBOSE,
)


@dataclass
class CellReader:
    """Converts the raw cells of a field to numbers or text, and collects warnings."""

    path: Path
    rows: np.ndarray  # Where each record starts in the file.
    encoding: str | None
    decoded: bool  # If not, each character of a cell stands for one byte.
    warnings: list[str] = field(default_factory=list)

    def from_grid(self, grid: np.ndarray, name: str, spec: Field) -> np.ndarray:
        """Convert a field's character codes, of shape (n_records, width), to values. Plain numbers take a fast path."""
        width = grid.shape[1]
        digit = grid - np.uint8(ord("0"))
        is_digit = digit < 10
        if width <= 15 and (is_digit | (grid == _SPACE)).all() and (is_digit[:, 1:] >= is_digit[:, :-1]).all():
            numbers = np.where(is_digit, digit, 0) @ 10.0 ** np.arange(width - 1, -1, -1)
            return np.where(is_digit[:, -1], numbers / 10.0**spec.decimals, np.nan)
        cells = np.ascontiguousarray(grid).view(f"S{width}" if grid.dtype == np.uint8 else f"U{width}")[:, 0]
        if spec.numeric and not spec.decimals and (is_digit | (grid == _SPACE) | (grid == ord("."))).all():
            with suppress(ValueError):  # An empty cell, or a lone point, takes the slow way.
                numbers = cells.astype(float)
                if numbers.max() < 2**53:  # So do long ids, which would lose their last digits.
                    return numbers
        distinct, codes = np.unique(cells, return_inverse=True)
        texts = [cell.decode("latin-1") if isinstance(cell, bytes) else cell for cell in distinct.tolist()]
        return self._parse_cells(texts, codes, name, spec)

    def from_words(self, words: np.ndarray, name: str, spec: Field) -> np.ndarray:
        """Convert the cells of a field on a free-format line to values."""
        codes, distinct = pd.factorize(words)
        return self._parse_cells(distinct.tolist(), codes, name, spec)

    def _parse_cells(self, texts: list[str], codes: np.ndarray, name: str, spec: Field) -> np.ndarray:
        """Decode cells and apply implied decimals. `codes` gives each record's index in the distinct `texts`."""

        def where(at: int) -> str:
            return f"{self.path}, row {self.rows[np.argmax(codes == at)] + spec.line - 1}, column {name}"

        encoding = self.encoding or ("utf-8" if self.decoded else self._guess_encoding(texts))
        values: list[object] = []
        doubtful = None
        for at, text in enumerate(texts):
            try:
                cell = (text if self.decoded else text.encode("latin-1").decode(encoding)).strip()
            except UnicodeError:
                raise InputError(
                    f"{where(at)}: the cell is not whole text in {encoding}. "
                    "Check the field's columns, or give the file's encoding with --encoding (encoding)."
                ) from None
            if not spec.numeric:
                values.append(cell)
            elif spec.decimals and _WHOLE_NUMBER.fullmatch(cell):
                values.append(int(cell) / 10**spec.decimals)
            elif spec.decimals and "." not in cell and re.search("[0-9]", cell):
                raise InputError(
                    f"{where(at)}: '{cell}' is not a number to which {spec.decimals} implied decimals can be given. "
                    "Use the dictionary that came with the file, or write the number with its point."
                )
            else:
                values.append(_FORTRAN_EXPONENT.sub(r"\1e\2", cell) if _FORTRAN_EXPONENT.fullmatch(cell) else cell)
                doubtful = doubtful or (_THOUSANDS.fullmatch(cell) and f"{where(at)}: '{cell}' was read as thousands")
        if doubtful:
            self.warnings.append(doubtful)
        return np.array(values, dtype=object)[codes]

    def _guess_encoding(self, texts: list[str]) -> str:
        raw = "\n".join(texts).encode("latin-1")
        as_utf8 = raw.decode("utf-8", "replace")
        # Text that is mostly UTF-8 is damaged UTF-8, and would have every accent garbled in another encoding.
        if "\ufffd" not in as_utf8 or len(re.findall("[^\x00-\x7f\ufffd]", as_utf8)) > as_utf8.count("\ufffd"):
            return "utf-8"
        # Windows-1252 leaves five bytes without a meaning.
        encoding, title = (
            ("latin-1", "Latin-1") if "\ufffd" in raw.decode("cp1252", "replace") else ("cp1252", "Windows-1252")
        )
        warning = f"{self.path} is not UTF-8, and was read as {title}. If labels look wrong, give --encoding"
        if warning not in self.warnings:
            self.warnings.append(warning)
        return encoding


class FixedLine:
    """Collects the wanted cells from one line of every record, where all the line's fields have widths."""

    def __init__(self, wanted: Mapping[int, Field], width: int | None, by_character: bool) -> None:
        self.wanted, self.width, self.by_character = wanted, width, by_character
        self.reach = max((spec.end for spec in wanted.values()), default=1)
        self.grids: dict[int, list[np.ndarray]] = {at: [] for at in wanted}
        self.lengths: list[np.ndarray] = []  # Less any blanks past `width`, and 0 for a blank line.
        self.sample: list[str] = []
        self.padded = False
        self.byte_counts: set[int] = set()
        self.character_counts: set[int] = set()
        self.is_utf8 = True
        self.wide_before_a_field = False

    def read(self, block: bytes) -> np.ndarray:
        """Keep the wanted cells of these lines, and return the lines' lengths."""
        grid, lengths = self._cut_regular(block) or self._cut_ragged(block)
        for at, spec in self.wanted.items():
            self.grids[at].append(grid[:, spec.start - 1 : spec.end].copy())
        self.lengths.append(lengths)
        return lengths

    def _cut_regular(self, block: bytes) -> tuple[np.ndarray, np.ndarray] | None:
        """View ASCII lines of one length as a grid, without copying. Return None if the block is not so regular."""
        step = block.find(b"\n") + 1
        if step <= 2 or len(block) % step or not block.isascii():
            return None
        grid = np.frombuffer(block, dtype=np.uint8).reshape(-1, step)
        returns = grid[:, -2] == _RETURN
        length = step - 1 - int(returns[0])
        regular = (grid[:, -1] == _NEWLINE).all() and (returns == returns[0]).all() and length <= (self.width or length)
        if not regular or np.count_nonzero(grid == _NEWLINE) != len(grid):
            return None
        grid = grid[:, :length]
        if (grid[(grid[:, :64] == _SPACE).all(axis=1)] == _SPACE).all(axis=1).any():  # A line is all blanks.
            return None
        self.sample = self.sample or [row.tobytes().decode() for row in grid[:_SAMPLE_LINES]]
        self.padded = self.padded or bool((grid[:, -1] == _SPACE).any())
        self.byte_counts.add(length)
        self.character_counts.add(length)
        return grid, np.full(len(grid), length)

    def _cut_ragged(self, block: bytes) -> tuple[np.ndarray, np.ndarray]:
        """Pad or cut any lines to a grid, and return it with their lengths."""
        raw = block.splitlines()
        lines = [decode_line(line, self.by_character) for line in raw]
        used = [len(line.rstrip(" \t\v\f")) for line in lines]
        lengths = [max(len(line[: self.width]), end) if end else 0 for line, end in zip(lines, used, strict=True)]
        self.sample = self.sample or lines[:_SAMPLE_LINES]
        self.padded = self.padded or any(end < length for end, length in zip(used, lengths, strict=True))
        if not self.by_character:
            self._count_characters([line for line, end in zip(raw, used, strict=True) if end])
        width = min(self.reach, max(used)) or 1
        text = "".join(line[:width].ljust(width) for line in lines)
        if self.by_character and not text.isascii():
            return np.frombuffer(text.encode("utf-32-le"), dtype="<u4").reshape(-1, width), np.array(lengths)
        return np.frombuffer(text.encode("latin-1"), dtype=np.uint8).reshape(-1, width), np.array(lengths)

    def _count_characters(self, lines: list[bytes]) -> None:
        self.byte_counts.update(map(len, lines))
        try:
            self.character_counts.update(len(line if line.isascii() else line.decode()) for line in lines)
        except UnicodeError:
            self.is_utf8 = False
        last_start = max((spec.start for spec in self.wanted.values()), default=1)
        wide = self.wide_before_a_field or not all(line[: last_start - 1].isascii() for line in lines)
        self.wide_before_a_field = wide and self.is_utf8

    def fits_only_by_character(self) -> bool:
        """Tell whether the lines are regular, or fit the layout, only if columns count characters and not bytes."""
        if not self.is_utf8 or self.by_character or self.byte_counts == self.character_counts:
            return False
        if len(self.character_counts) == 1 and len(self.byte_counts) > 1:
            return True
        longest = max(int(lengths.max()) for lengths in self.lengths)
        return self.width is not None and max(self.character_counts) <= self.width < longest

    def join_grid(self, at: int) -> np.ndarray:
        """Join a field's cells over all blocks, as (n_records, width). Lines that stop short are padded with blanks."""
        width = max(piece.shape[1] for piece in self.grids[at]) or 1
        return np.concatenate(
            [
                piece
                if piece.shape[1] == width
                else np.pad(piece, ((0, 0), (0, width - piece.shape[1])), constant_values=_SPACE)
                for piece in self.grids[at]
            ]
        )


def decode_line(line: bytes, by_character: bool) -> str:
    """Decode a line so that each character is one column. Latin-1 keeps each byte as it is."""
    return line.decode("utf-8", "replace") if by_character else line.decode("latin-1")


@dataclass
class FreeLine:
    """Collects the wanted cells from one line of every record, where some field is in free format.

    `wanted` holds positions in the layout's fields.
    """

    path: Path
    layout: Layout
    line: int
    wanted: Collection[int]
    more_may_follow: bool
    cells: dict[int, list[str]] = field(init=False)
    short_rows: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._specs = {at: spec for at, (_, spec) in enumerate(self.layout.fields) if spec.line == self.line}
        self.cells = {at: [] for at in self._specs if at in self.wanted}

    def read(self, text: str, row: int) -> None:
        """Keep the wanted cells of one line. `row` is its number in the file, for messages."""
        end = furthest = 0
        short = False
        spanned = range(0)  # The columns after its first that the field before this one took, if it was free.
        for at, spec in self._specs.items():
            if not spec.relative and spec.start in spanned:
                raise InputError(
                    f"{self.path}, row {row}: a field with no width runs into {self.layout.fields[at][0]}, at column "
                    f"{spec.start}. Give it a width in {self.layout.source}, such as %2f."
                )
            origin = end if spec.relative else 0
            if spec.free:
                cell, end = self._read_word(text, origin + spec.start - 1, row)
                short = short or cell is None
            else:
                cell, end = text[origin + spec.start - 1 : origin + spec.end], origin + spec.end
            spanned = range(origin + spec.start + 1, end + 1) if spec.free and cell else range(0)
            furthest = max(furthest, end)
            if at in self.cells:
                self.cells[at].append(cell or "")
        if short and text.strip():
            self.short_rows.append(row)
        if (left := text[furthest:].strip()) and not self.more_may_follow:
            raise InputError(
                f"{self.path}, row {row}: '{left[:30]}' is left after the last field of {self.layout.source}. "
                "Put quotes round text that holds a blank, or add the fields that the dictionary lacks."
            )

    def _read_word(self, text: str, start: int, row: int) -> tuple[str | None, int]:
        """Return the next word, or None at the end of the line, and the position at which it ends."""
        found = _WORD.match(text, start)
        if found is None or found.lastgroup is None or found["plain"] == "":
            return None, max(start, len(text))
        if found["unclosed"]:
            raise InputError(f"{self.path}, row {row}: a quote is never closed. Close it on the same line.")
        return found[found.lastgroup], found.end()

    def list_warnings(self) -> list[str]:
        if not self.short_rows:
            return []
        return [
            f"{self.path}: rows with fewer values than fields, the last fields taken as empty: "
            f"{len(self.short_rows):,}, from row {self.short_rows[0]}. Write a point for a value that is missing"
        ]
