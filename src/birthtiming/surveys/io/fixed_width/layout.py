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
from birthtiming.surveys.io.delimited import detect_encoding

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

    def get_fields(self, line: int) -> list[tuple[str, Field]]:
        """List the named fields on one line of the record."""
        return [(name, spec) for name, spec in self.fields if spec.line == line]


@dataclass(frozen=True)
class Shape:
    """The lengths and padding of one line of the record, over the records in which it is not blank."""

    lengths: np.ndarray
    rows: np.ndarray
    sample: list[str]  # The first few lines.
    padded: bool  # Some lines end in a blank, so trailing blanks were not trimmed.
    ended: bool  # The last line has a line end.

    @property
    def is_even(self) -> bool:
        """Whether all the lines but perhaps the last have one length, and are too many for that to be chance."""
        return len(self.lengths) > 2 and bool((self.lengths[:-1] == self.lengths[0]).all())


def get_max_length(layout: Layout, line: int, line_length: int | None) -> int | None:
    """Return the greatest length that this line of a record may have, or None if there is no limit.

    A dictionary describes the whole line, while a recipe's `fields` are only those that are needed.
    """
    if line_length or layout.kind == "recipe":
        return line_length
    return max(layout.record_length or 0, *(spec.end for _, spec in layout.get_fields(line)))


def check_lines(path: Path, layout: Layout, line: int, shape: Shape, reach: int, line_length: int | None) -> list[str]:
    """Raise InputError if the lengths of the lines contradict the layout. Otherwise return any warnings.

    `reach` is the last column that is wanted.
    """
    specs = [spec for _, spec in layout.get_fields(line)]
    may_be_trimmed = layout.kind == "stata" and not shape.padded and not line_length
    warnings = _check_last_row(path, layout, shape, specs, may_be_trimmed)
    longest, allowed = int(shape.lengths.max()), get_max_length(layout, line, line_length)
    described = reach if layout.kind == "recipe" else max(spec.end for spec in specs)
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
        aligned = _has_aligned_numbers(shape.sample, specs)
        has_blanks = any(" " in text for text in shape.sample)
        if shape.is_even and not (may_be_trimmed and aligned and has_blanks and not _cuts_a_number(longest, specs)):
            raise InputError(
                f"{misfit} If the last fields are always blank, put 'line_length: {longest}' in the recipe."
            )
        if layout.kind == "stata" and (shape.is_even or not aligned):
            warnings.append(f"{found}. The rest were taken as blank: check that the dictionary is this file's")
    return warnings


def _check_last_row(path: Path, layout: Layout, shape: Shape, specs: list[Field], may_be_trimmed: bool) -> list[str]:
    """Raise InputError if a short last row shows that the file is truncated, or return a warning if it may be."""
    last, others = int(shape.lengths[-1]), shape.lengths[:-1]
    if len(others) < 2 or last >= others.max() or (shape.ended and (layout.lines > 1 or not shape.is_even)):
        return []
    cut = _cuts_a_number(last, specs)
    if shape.is_even:
        truncated = cut or not shape.ended or not may_be_trimmed
        usual = f"every other row has {others[0]}"
    else:
        truncated = cut and not any(_cuts_a_number(length, specs) for length in np.unique(others).tolist())
        usual = f"other rows have up to {others.max()}"
    found = f"{path}, row {shape.rows[-1]}: {last} characters, where {usual}"
    if truncated:
        raise InputError(
            f"{found}. The file is truncated: copy or download it again. If it is whole, fill that row with blanks."
        )
    return [f"{found}. The rest were taken as blank: check that the file is not truncated"]


def _cuts_a_number(length: int, specs: list[Field]) -> bool:
    return any(spec.numeric and spec.start <= length < spec.end for spec in specs)


def _has_aligned_numbers(sample: list[str], specs: list[Field]) -> bool:
    """Tell whether each number is right-aligned in its columns. Under another file's layout some would not be."""
    cells = (text[spec.start - 1 : spec.end] for spec in specs if spec.numeric for text in sample)
    return not any(" " in cell.lstrip(" ") for cell in cells)


def normalise_encoding(encoding: str | None) -> str | None:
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


def choose_data_encoding(path: Path, given: str | None) -> str | None:
    """Choose the data file's encoding, or return None where neither the user nor the file says.

    One --encoding serves all files, so a file that shows itself to be UTF-16 or UTF-32 overrides it.
    """
    given = normalise_encoding(given)
    marked = detect_encoding(path)
    return given if marked == "utf-8-sig" else marked


def choose_dictionary_encoding(path: Path, given: str | None) -> str:
    """Choose a dictionary's encoding. It may be in ASCII though its data are in EBCDIC or UTF-16."""
    given, marked = normalise_encoding(given), detect_encoding(path)
    return given if given and extends_ascii(given) and marked == "utf-8-sig" else marked
