"""Lines whose fields all have widths, cut into cells as a grid of character codes."""

from collections.abc import Mapping

import numpy as np

from birthtiming.surveys.io.fixed_width.layout import Field

_SPACE, _NEWLINE, _RETURN = b" \n\r"
_SAMPLE_LINES = 50


class FixedLine:
    """One line of every record, where all its fields have widths."""

    def __init__(self, wanted: Mapping[int, Field], width: int | None, by_character: bool) -> None:
        self.wanted, self.width, self.by_character = wanted, width, by_character
        self.reach = max((place.end for place in wanted.values()), default=1)
        self.pieces: dict[int, list[np.ndarray]] = {at: [] for at in wanted}
        self.lengths: list[np.ndarray] = []  # Less any blanks past `width`, and 0 for a blank line.
        self.sample: list[str] = []
        self.padded = False
        self.byte_counts: set[int] = set()
        self.character_counts: set[int] = set()
        self.is_utf8 = True
        self.wide_before_a_field = False

    def read(self, block: bytes) -> np.ndarray:
        """Keep the wanted cells of these lines, and return the lines' lengths."""
        grid, lengths = self._regular_grid(block) or self._ragged_grid(block)
        for at, place in self.wanted.items():
            self.pieces[at].append(grid[:, place.start - 1 : place.end].copy())
        self.lengths.append(lengths)
        return lengths

    def _regular_grid(self, block: bytes) -> tuple[np.ndarray, np.ndarray] | None:
        """The fast way: ASCII lines of one length are a grid as they stand."""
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

    def _ragged_grid(self, block: bytes) -> tuple[np.ndarray, np.ndarray]:
        raw = block.splitlines()
        lines = [as_columns(line, self.by_character) for line in raw]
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
        last_start = max((place.start for place in self.wanted.values()), default=1)
        wide = self.wide_before_a_field or not all(line[: last_start - 1].isascii() for line in lines)
        self.wide_before_a_field = wide and self.is_utf8

    def fits_only_by_character(self) -> bool:
        if not self.is_utf8 or self.by_character or self.byte_counts == self.character_counts:
            return False
        if len(self.character_counts) == 1 and len(self.byte_counts) > 1:
            return True
        longest = max(int(lengths.max()) for lengths in self.lengths)
        return self.width is not None and max(self.character_counts) <= self.width < longest

    def grid_of(self, at: int) -> np.ndarray:
        """A field's cells in all records. Blocks whose lines stop short of it are filled with blanks."""
        width = max(piece.shape[1] for piece in self.pieces[at]) or 1
        return np.concatenate(
            [
                piece
                if piece.shape[1] == width
                else np.pad(piece, ((0, 0), (0, width - piece.shape[1])), constant_values=_SPACE)
                for piece in self.pieces[at]
            ]
        )


def as_columns(line: bytes, by_character: bool) -> str:
    """The line with one character to a column. Latin-1 keeps each byte as it is."""
    return line.decode("utf-8", "replace") if by_character else line.decode("latin-1")
