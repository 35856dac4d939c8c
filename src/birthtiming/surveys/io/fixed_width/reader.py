"""Fixed-width files, read in blocks so that only the wanted fields are ever held."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.surveys.io.clean import tidy
from birthtiming.surveys.io.fixed_width.fixed_cells import CellReader
from birthtiming.surveys.io.fixed_width.fixed_encoding import data_encoding
from birthtiming.surveys.io.fixed_width.fixed_fit import Shape, check_fit, longest_allowed
from birthtiming.surveys.io.fixed_width.fixed_lines import RecordBlocks
from birthtiming.surveys.io.fixed_width.free_format import FreeLine
from birthtiming.surveys.io.fixed_width.layout import Field, Layout
from birthtiming.surveys.io.fixed_width.parse import FixedLine, as_columns
from birthtiming.surveys.io.raw_table import RawTable, refuse_oversize

_PLAIN_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"


def read_fixed_width(
    path: Path, layout: Layout, chosen: Mapping[int, str], line_length: int | None = None, encoding: str | None = None
) -> RawTable:
    """`chosen` names the wanted fields by their positions in the layout. `line_length` is the recipe's."""
    encoding = data_encoding(path, encoding)
    scan = _Scan(path, layout, chosen, line_length, encoding, by_character=False)
    # Stata counts columns in bytes, but a file saved again as UTF-8 has them in characters.
    if encoding in (None, "utf-8") and any(line.fits_only_by_character() for line in scan.fixed.values()):
        scan = _Scan(path, layout, chosen, line_length, encoding, by_character=True)
    warnings = [*layout.warnings, *scan.check()]
    cells = CellReader(path, scan.rows[scan.filled], encoding, decoded=scan.by_character)
    fields = {name: layout.fields[at][1] for at, name in chosen.items()}
    columns = {}
    for at, name in chosen.items():
        place = fields[name]
        if place.line in scan.free:
            words = np.array(scan.free[place.line].cells[at], dtype=object)
            columns[name] = cells.from_words(words[scan.filled], name, place)
        else:
            columns[name] = cells.from_grid(scan.fixed[place.line].grid_of(at)[scan.filled], name, place)
    table = RawTable(
        pd.DataFrame(columns, index=cells.rows),
        labels={name: place.labels for name, place in fields.items() if place.labels},
        empty_rows=len(scan.rows) - len(cells.rows),
        warnings=[*warnings, *cells.warnings],
        sha256=scan.blocks.digest.hexdigest(),
    )
    table = tidy(table, path, ".")
    _refuse_text_for_numbers(table.frame, fields, path, layout)
    return table


def _refuse_text_for_numbers(frame: pd.DataFrame, fields: Mapping[str, Field], path: Path, layout: Layout) -> None:
    for name, place in fields.items():
        if place.numeric and not pd.api.types.is_numeric_dtype(frame[name]):
            cells = frame[name].dropna().astype(str)
            bad = cells[~cells.str.fullmatch(_PLAIN_NUMBER)]  # Long ids are numbers, though kept as text.
            if len(bad):
                raise InputError(
                    f"{path}, row {bad.index[0] + place.line - 1}, column {name}: '{bad.iloc[0]}' is not a number, "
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
            for line in {place.line for _, place in layout.fields if place.free}
        }
        self.fixed = {
            line: FixedLine(
                {at: layout.fields[at][1] for at in chosen if layout.fields[at][1].line == line},
                longest_allowed(layout, line, line_length),
                self.by_character,
            )
            for line in sorted({place.line for _, place in layout.fields} - set(self.free))
        }
        filled, count = [], 0
        for block in self.blocks:
            first_row = layout.first_line + count * layout.lines
            filled.append([self._read(text, line, first_row) for line, text in enumerate(block, 1)])
            count += len(filled[-1][0])
            refuse_oversize(path, count, 0)
        self.rows = layout.first_line + layout.lines * np.arange(count)
        self.lines_filled = np.hstack(filled) if filled else np.zeros((layout.lines, 0), dtype=bool)
        self.filled = self.lines_filled.any(axis=0)

    def _read(self, block: bytes, line: int, first_row: int) -> np.ndarray:
        """Read this line of a block's records, and say in which of them it is not blank."""
        if line in self.fixed:
            return self.fixed[line].read(block) > 0
        lines = block.splitlines()
        if line in self.free:
            for at, text in enumerate(lines):
                self.free[line].read(as_columns(text, self.by_character), first_row + at * self.layout.lines + line - 1)
        return np.array([bool(text.strip()) for text in lines])

    def check(self) -> list[str]:
        """Refuse a file that the layout does not fit, and return warnings."""
        path, layout = self.path, self.layout
        if not self.filled.any():
            where = f" from line {layout.first_line} on" if layout.first_line > 1 else ""
            raise InputError(f"{path} is empty{where}. Check that the file is whole, and that it is the data file.")
        headless = self.filled & ~self.lines_filled[0]
        if headless.any() and self.lines_filled[0].any() and layout.on_line(1):
            raise InputError(
                f"{path}, row {self.rows[headless.argmax()]}: a record of {layout.lines} lines begins with a blank "
                "one, so the lines may be out of step. Remove it or, if its values are missing, write a point in it."
            )
        warnings = [warning for line in self.free.values() for warning in line.warnings()]
        for number, line in self.fixed.items():
            kept = self.lines_filled[number - 1]
            if kept.any():
                ended = self.blocks.last_line_ended or number < layout.lines
                rows = self.rows[kept] + number - 1
                shape = Shape(np.concatenate(line.lengths)[kept], rows, line.sample, line.padded, ended)
                warnings += check_fit(path, layout, number, shape, line.reach, self.line_length)
                if line.wide_before_a_field and shape.lengths.min() < shape.lengths.max():
                    warnings.append(
                        f"{path} has characters of several bytes, and its columns were counted in bytes, as Stata "
                        "counts them. If they count characters, save the file as UTF-16"
                    )
        return warnings
