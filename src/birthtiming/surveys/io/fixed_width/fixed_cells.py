"""The cells of fixed-width fields, as numbers and as text."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.surveys.io.fixed_width.layout import Field

_SPACE = ord(" ")
_FORTRAN_EXPONENT = re.compile(r"([+-]?[0-9.]+)[dD]([+-]?[0-9]+)")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,300}")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[, ][0-9]{3}")


@dataclass
class CellReader:
    path: Path
    rows: np.ndarray  # Where each record starts in the file.
    encoding: str | None
    decoded: bool  # If not, each character of a cell stands for one byte.
    warnings: list[str] = field(default_factory=list)

    def from_grid(self, grid: np.ndarray, name: str, place: Field) -> np.ndarray:
        """`grid` has a row of character codes for each record."""
        width = grid.shape[1]
        digit = grid - np.uint8(ord("0"))
        is_digit = digit < 10
        if width <= 15 and (is_digit | (grid == _SPACE)).all() and (is_digit[:, 1:] >= is_digit[:, :-1]).all():
            numbers = np.where(is_digit, digit, 0) @ 10.0 ** np.arange(width - 1, -1, -1)
            return np.where(is_digit[:, -1], numbers / 10.0**place.decimals, np.nan)
        cells = np.ascontiguousarray(grid).view(f"S{width}" if grid.dtype == np.uint8 else f"U{width}")[:, 0]
        if place.numeric and not place.decimals and (is_digit | (grid == _SPACE) | (grid == ord("."))).all():
            with suppress(ValueError):  # An empty cell, or a lone point, takes the slow way.
                numbers = cells.astype(float)
                if numbers.max() < 2**53:  # So do long ids, which would lose their last digits.
                    return numbers
        distinct, codes = np.unique(cells, return_inverse=True)
        texts = [cell.decode("latin-1") if isinstance(cell, bytes) else cell for cell in distinct.tolist()]
        return self._values(texts, codes, name, place)

    def from_words(self, words: np.ndarray, name: str, place: Field) -> np.ndarray:
        codes, distinct = pd.factorize(words)
        return self._values(distinct.tolist(), codes, name, place)

    def _values(self, texts: list[str], codes: np.ndarray, name: str, place: Field) -> np.ndarray:
        """`texts` are the distinct cells, and `codes` says which of them each record has."""

        def where(at: int) -> str:
            return f"{self.path}, row {self.rows[np.argmax(codes == at)] + place.line - 1}, column {name}"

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
            if not place.numeric:
                values.append(cell)
            elif place.decimals and _WHOLE_NUMBER.fullmatch(cell):
                values.append(int(cell) / 10**place.decimals)
            elif place.decimals and "." not in cell and re.search("[0-9]", cell):
                raise InputError(
                    f"{where(at)}: '{cell}' is not a number to which {place.decimals} implied decimals can be given. "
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
