"""The layout of a fixed-width file: the positions of its fields, checks that they fit it, and its encoding.

A dictionary or a recipe gives the layout. Another file's layout would give wrong numbers, so it is checked against
the lengths of the lines.
"""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from birthtiming.errors import InputError
from birthtiming.surveys.io.delimited import marked_encoding

_ASCII = "dictionary { 0123456789.-+ }\r\n"


@dataclass(frozen=True)
class Field:
    """The position and type of one variable in a record."""

    start: int  # Columns count from 1 and include both ends.
    end: int
    decimals: int = 0  # Implied decimal places.
    numeric: bool = False
    labels: Mapping[float, str] = field(default_factory=dict)
    line: int = 1  # The line within its record, from 1.
    free: bool = False  # Free format: it has no width, and is the next word from `start` on.
    relative: bool = False  # It comes after a free field, so its columns count from the end of the field before it.


@dataclass(frozen=True)
class Layout:
    """The named fields of a record, and how records are laid out in the file."""

    fields: list[tuple[str, Field]]
    source: str = "the recipe"  # Names the layout in messages.
    kind: Literal["recipe", "stata", "ipums"] = "recipe"
    lines: int = 1  # The number of lines in a record.
    first_line: int = 1  # The line of the file on which the data begin.
    record_length: int | None = None  # Stata's _lrecl, for a file that may have no line ends.
    warnings: tuple[str, ...] = ()

    def on_line(self, line: int) -> list[tuple[str, Field]]:
        """List the named fields on one line of the record."""
        return [(name, place) for name, place in self.fields if place.line == line]


@dataclass(frozen=True)
class Shape:
    """The lengths and padding of one line of the record, over the records in which it is not blank."""

    lengths: np.ndarray
    rows: np.ndarray
    sample: list[str]  # The first few lines.
    padded: bool  # Some lines end in a blank, so trailing blanks were not trimmed.
    ended: bool  # The last line has a line end.

    @property
    def even(self) -> bool:
        """Whether all the lines but perhaps the last have one length, and are too many for that to be chance."""
        return len(self.lengths) > 2 and bool((self.lengths[:-1] == self.lengths[0]).all())


def longest_allowed(layout: Layout, line: int, line_length: int | None) -> int | None:
    """Return the greatest length that this line of a record may have, or None if there is no limit.

    A dictionary describes the whole line, while a recipe's `fields` are only those that are needed.
    """
    if line_length or layout.kind == "recipe":
        return line_length
    return max(layout.record_length or 0, *(place.end for _, place in layout.on_line(line)))


def check_fit(path: Path, layout: Layout, line: int, shape: Shape, reach: int, line_length: int | None) -> list[str]:
    """Raise InputError if the lengths of the lines contradict the layout. Otherwise return any warnings.

    `reach` is the last column that is wanted.
    """
    places = [place for _, place in layout.on_line(line)]
    may_be_trimmed = layout.kind == "stata" and not shape.padded and not line_length
    warnings = _check_last_row(path, layout, shape, places, may_be_trimmed)
    longest, allowed = int(shape.lengths.max()), longest_allowed(layout, line, line_length)
    described = reach if layout.kind == "recipe" else max(place.end for place in places)
    if line_length and layout.lines == 1:
        described = line_length
    which = f" as line {line} of a record" if layout.lines > 1 else ""
    found = f"{path} has lines of {longest:,} characters{which}, but {layout.source} describes {described:,}"
    misfit = (
        f"{found} (see row {shape.rows[shape.lengths.argmax()]}). "
        "The layout does not fit this file: use the one that came with it."
    )
    if allowed is None:
        if longest < described:
            raise InputError(misfit)
    elif longest > allowed:
        raise InputError(f"{misfit} If it only leaves fields out, put 'line_length: {longest}' in the recipe.")
    elif longest < described and not (line_length and layout.lines > 1):
        # Lines of many lengths had their last blanks trimmed. Lines of one length need more to show it.
        aligned = _numbers_aligned(shape.sample, places)
        has_blanks = any(" " in text for text in shape.sample)
        if shape.even and not (may_be_trimmed and aligned and has_blanks and not _cuts_a_number(longest, places)):
            raise InputError(
                f"{misfit} If the last fields are always blank, put 'line_length: {longest}' in the recipe."
            )
        if layout.kind == "stata" and (shape.even or not aligned):
            warnings.append(f"{found}. The rest were taken as blank: check that the dictionary is this file's")
    return warnings


def _check_last_row(path: Path, layout: Layout, shape: Shape, places: list[Field], may_be_trimmed: bool) -> list[str]:
    """Raise InputError if a short last row shows that the file is truncated, or return a warning if it may be."""
    last, others = int(shape.lengths[-1]), shape.lengths[:-1]
    if len(others) < 2 or last >= others.max() or (shape.ended and (layout.lines > 1 or not shape.even)):
        return []
    cut = _cuts_a_number(last, places)
    if shape.even:
        truncated = cut or not shape.ended or not may_be_trimmed
        usual = f"every other row has {others[0]}"
    else:
        truncated = cut and not any(_cuts_a_number(length, places) for length in np.unique(others).tolist())
        usual = f"other rows have up to {others.max()}"
    found = f"{path}, row {shape.rows[-1]}: {last} characters, where {usual}"
    if truncated:
        raise InputError(
            f"{found}. The file is truncated: copy or download it again. If it is whole, fill that row with blanks."
        )
    return [f"{found}. The rest were taken as blank: check that the file is not truncated"]


def _cuts_a_number(length: int, places: list[Field]) -> bool:
    return any(place.numeric and place.start <= length < place.end for place in places)


def _numbers_aligned(sample: list[str], places: list[Field]) -> bool:
    """Tell whether each number is right-aligned in its columns. Under another file's layout some would not be."""
    cells = (text[place.start - 1 : place.end] for place in places if place.numeric for text in sample)
    return not any(" " in cell.lstrip(" ") for cell in cells)


def known_encoding(encoding: str | None) -> str | None:
    """Return Python's name for the encoding that the user gave, or None if none was given."""
    if not encoding:
        return None
    try:
        _ASCII.encode(encoding)  # Some codecs, such as "hex", are not for text.
        return codecs.lookup(encoding).name.removesuffix("-sig")
    except (LookupError, ValueError):
        raise InputError(f"--encoding: '{encoding}' is unknown. Try utf-8, cp1252 or utf-16.") from None


def extends_ascii(encoding: str) -> bool:
    """Tell whether digits, blanks and line ends have their ASCII bytes. In UTF-16 and EBCDIC they do not."""
    return _ASCII.encode(encoding) == _ASCII.encode("ascii")


def data_encoding(path: Path, given: str | None) -> str | None:
    """Choose the data file's encoding, or return None where neither the user nor the file says.

    One --encoding serves all files, so a file that shows itself to be UTF-16 or UTF-32 overrides it.
    """
    given = known_encoding(given)
    marked = marked_encoding(path)
    return given if marked == "utf-8-sig" else marked


def dictionary_encoding(path: Path, given: str | None) -> str:
    """Choose a dictionary's encoding. It may be in ASCII though its data are in EBCDIC or UTF-16."""
    given, marked = known_encoding(given), marked_encoding(path)
    return given if given and extends_ascii(given) and marked == "utf-8-sig" else marked
