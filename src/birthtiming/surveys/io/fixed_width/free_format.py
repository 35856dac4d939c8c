"""Lines on which some field has no width, and is the next word wherever that stands."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from birthtiming.errors import InputError
from birthtiming.surveys.io.fixed_width.layout import Layout

_WORD = re.compile(
    r"""[ \t]*(?: `"(?P<compound>.*?)"' | "(?P<double>[^"]*)" | '(?P<single>[^']*)'(?![^ \t])
                | (?P<unclosed>") | (?P<plain>[^ \t]*) )""",
    re.VERBOSE,
)


@dataclass
class FreeLine:
    """One line of every record. `wanted` holds positions in the layout's fields."""

    path: Path
    layout: Layout
    line: int
    wanted: Collection[int]
    more_may_follow: bool
    cells: dict[int, list[str]] = field(init=False)
    short_rows: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._places = {at: place for at, (_, place) in enumerate(self.layout.fields) if place.line == self.line}
        self.cells = {at: [] for at in self._places if at in self.wanted}

    def read(self, text: str, row: int) -> None:
        end = furthest = 0
        short = False
        spanned = range(0)  # The columns after its first that the field before this one took, if it was free.
        for at, place in self._places.items():
            if not place.relative and place.start in spanned:
                raise InputError(
                    f"{self.path}, row {row}: a field with no width runs into {self.layout.fields[at][0]}, at column "
                    f"{place.start}. Give it a width in {self.layout.source}, such as %2f."
                )
            origin = end if place.relative else 0
            if place.free:
                cell, end = self._word(text, origin + place.start - 1, row)
                short = short or cell is None
            else:
                cell, end = text[origin + place.start - 1 : origin + place.end], origin + place.end
            spanned = range(origin + place.start + 1, end + 1) if place.free and cell else range(0)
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

    def _word(self, text: str, start: int, row: int) -> tuple[str | None, int]:
        """The next word, or None at the end of the line, and where it ends."""
        found = _WORD.match(text, start)
        if found is None or found.lastgroup is None or found["plain"] == "":
            return None, max(start, len(text))
        if found["unclosed"]:
            raise InputError(f"{self.path}, row {row}: a quote is never closed. Close it on the same line.")
        return found[found.lastgroup], found.end()

    def warnings(self) -> list[str]:
        if not self.short_rows:
            return []
        return [
            f"{self.path}: rows with fewer values than fields, the last fields taken as empty: "
            f"{len(self.short_rows):,}, from row {self.short_rows[0]}. Write a point for a value that is missing"
        ]
