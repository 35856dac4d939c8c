"""Fixed-width files, read in blocks so that only the wanted fields are ever held."""

import codecs
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.surveys.delimited import MAX_LINE, marked_encoding
from birthtiming.surveys.dictionaries import Field
from birthtiming.surveys.files import BLOCK, open_raw
from birthtiming.surveys.raw_table import RawTable, refuse_oversize, tidy

_SPACE, _NEWLINE, _RETURN = b" \n\r"


def read_fixed_width(path: Path, fields: Mapping[str, Field], width: int | None, dictionary: object) -> RawTable:
    """`width` is the length of a line where the layout states it; `dictionary` names the layout in messages."""
    digest = hashlib.sha256()
    encoding = marked_encoding(path)
    pieces: dict[str, list[np.ndarray]] = {name: [] for name in fields}
    lengths = []
    reach = max(place.end for place in fields.values())
    with open_raw(path) as stream:
        for block in _whole_lines(stream, digest, encoding, path):
            grid, length = _grid(block, reach, width)
            lengths.append(length)
            refuse_oversize(path, sum(map(len, lengths)), 0)
            for name, place in fields.items():
                pieces[name].append(grid[:, place.start - 1 : place.end].copy())
    length = np.concatenate(lengths) if lengths else np.zeros(0, dtype=int)
    if not length.any():
        raise InputError(f"{path} is empty. Check that the file is whole.")
    rows = np.flatnonzero(length)
    _check_lengths(path, length[rows], rows + 1, reach, width, dictionary)
    columns = {name: _values(np.concatenate(pieces[name])[rows], place) for name, place in fields.items()}
    frame = tidy(pd.DataFrame(columns, index=rows + 1), path, ".")
    for name, place in fields.items():
        if place.numeric and not pd.api.types.is_numeric_dtype(frame[name]):
            bad = frame[name][pd.to_numeric(frame[name], errors="coerce").isna() & frame[name].notna()]
            raise InputError(
                f"{path}, row {bad.index[0]}, column {name}: '{bad.iloc[0]}' is not a number, so {dictionary} "
                "does not fit this file. Use the dictionary that came with it."
            )
    labels = {name: place.labels for name, place in fields.items() if place.labels}
    return RawTable(frame, labels, len(length) - len(rows), sha256=digest.hexdigest())


def _whole_lines(stream: IO[bytes], digest: Any, encoding: str, path: Path) -> Iterator[bytes]:
    decoder = None if encoding == "utf-8-sig" else codecs.getincrementaldecoder(encoding)("replace")
    rest, first = b"", True
    while block := stream.read(BLOCK):
        digest.update(block)
        if decoder:
            block = decoder.decode(block).encode("latin-1", "replace")
        block = rest + (block.removeprefix(codecs.BOM_UTF8) if first else block)
        # A return at the very end may be half of a Windows line end.
        cut = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
        rest, first = block[cut:], False
        if len(rest) > MAX_LINE:
            raise InputError(f"{path} has a line past the limit of {MAX_LINE:,} characters. Is it a fixed-width file?")
        if cut:
            yield block[:cut]
    if rest.strip(b"\x1a"):
        yield rest


def _grid(block: bytes, reach: int, width: int | None) -> tuple[np.ndarray, np.ndarray]:
    """The lines as rows of bytes, at least `reach` wide, and their lengths, less any blanks past `width`."""
    step = block.find(b"\n") + 1
    if step > 2 and len(block) % step == 0:
        grid = np.frombuffer(block, dtype=np.uint8).reshape(-1, step)
        returns = grid[:, -2] == _RETURN
        length = step - 1 - int(returns[0])
        regular = (grid[:, -1] == _NEWLINE).all() and (returns == returns[0]).all() and length >= reach
        regular = regular and length <= (width or length)
        if regular and np.count_nonzero(grid == _NEWLINE) == len(grid):
            return grid, np.full(len(grid), length)
    lines = block.splitlines()
    padded = b"".join(line[:reach].ljust(reach) for line in lines)
    lengths = np.array([max(len(line[:width]), len(line.rstrip())) if line.strip() else 0 for line in lines])
    return np.frombuffer(padded, dtype=np.uint8).reshape(-1, reach), lengths


def _check_lengths(
    path: Path, length: np.ndarray, rows: np.ndarray, reach: int, width: int | None, dictionary: object
) -> None:
    longest, even = int(length.max()), bool((length[:-1] == length[0]).all())
    if even and len(length) > 2 and length[-1] < length[0]:
        raise InputError(
            f"{path}, row {rows[-1]}: {length[-1]} characters, where every other row has {length[0]}. "
            "The file is truncated: copy or download it again."
        )
    # Where lengths vary, blanks at the ends of lines were trimmed, and only too long a line shows a misfit.
    misfit = longest < reach if width is None else longest > width or (even and len(length) > 2 and longest < width)
    if misfit:
        raise InputError(
            f"{path} has lines of {longest:,} characters, but {dictionary} describes {width or reach:,}. "
            "The layout does not fit this file: use the one that came with it."
        )


def _values(grid: np.ndarray, place: Field) -> np.ndarray:
    digit = grid - np.uint8(ord("0"))
    is_digit = digit < 10
    if grid.shape[1] <= 15 and (is_digit | (grid == _SPACE)).all() and (is_digit[:, 1:] >= is_digit[:, :-1]).all():
        numbers = np.where(is_digit, digit, 0) @ 10.0 ** np.arange(grid.shape[1] - 1, -1, -1)
        return np.where(is_digit[:, -1], numbers / 10**place.decimals, np.nan)
    cells = np.ascontiguousarray(grid).view(f"S{grid.shape[1]}")[:, 0]
    if place.numeric and not place.decimals and (is_digit | (grid == _SPACE) | (grid == ord("."))).all():
        with suppress(ValueError):  # An empty cell, or a lone point, takes the slow way.
            return cells.astype(float)
    distinct, codes = np.unique(cells, return_inverse=True)
    return np.array(
        [_cell(text.decode("latin-1").strip(), place.decimals) for text in distinct.tolist()], dtype=object
    )[codes]


def _cell(text: str, implied_decimals: int) -> object:
    return int(text) / 10**implied_decimals if implied_decimals and text.removeprefix("-").isdecimal() else text
