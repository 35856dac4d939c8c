"""Where the fields of a fixed-width file are, whichever dictionary or recipe says so."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Field:
    start: int  # Columns count from 1 and include both ends.
    end: int
    decimals: int = 0
    numeric: bool = False
    labels: Mapping[float, str] = field(default_factory=dict)
    line: int = 1  # Within its record.
    free: bool = False  # It has no width: it is the next word from `start` on.
    relative: bool = False  # It comes after a free field, so its columns count from the end of the field before it.


@dataclass(frozen=True)
class Layout:
    fields: list[tuple[str, Field]]
    source: str = "the recipe"  # For messages.
    kind: Literal["recipe", "stata", "ipums"] = "recipe"
    lines: int = 1  # To a record.
    first_line: int = 1  # Of the file.
    record_length: int | None = None  # Where the file may have no line ends.
    warnings: tuple[str, ...] = ()

    def on_line(self, line: int) -> list[tuple[str, Field]]:
        return [(name, place) for name, place in self.fields if place.line == line]
