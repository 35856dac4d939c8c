"""The output of a command's table: to a file, a pipe or a terminal."""

import shutil
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from birthtiming.errors import InputError
from birthtiming.report.tables.terminal import format_for_terminal
from birthtiming.report.tables.write import check_format, is_delimited, save_table, to_exact_csv, write_delimited

_FIGURE_SUFFIXES = (".png", ".pdf", ".svg")


def check_outputs(inputs: Iterable[str], table: str | None, plot: str | None = None, saves_fit: bool = False) -> None:
    """Check, before any work is done, that each output has a known format and would overwrite no input."""
    for output in filter(None, (table, plot)):
        if Path(output).resolve() in [Path(path).resolve() for path in inputs]:
            raise InputError(f"{output} is an input too, and would be lost. Give the output another name.")
    if plot is not None and _get_suffix(plot) not in _FIGURE_SUFFIXES:
        raise InputError(f"{plot}: a figure's name must end in {', '.join(_FIGURE_SUFFIXES)}.")
    if table and not (saves_fit and is_saved_fit(table)):
        check_format(Path(table), ", or in .json for the whole fit" if saves_fit else "")


def is_saved_fit(path: str | None) -> bool:
    """Tell whether the path ends in .json, and so asks for the whole fit in place of its table."""
    return path is not None and _get_suffix(path) == ".json"


def emit_table(
    table: pd.DataFrame,
    path: str | None,
    notes: Iterable[str],
    as_csv: Callable[[pd.DataFrame], str] = to_exact_csv,
    brief: Callable[[], pd.DataFrame] | None = None,
) -> None:
    """Write a table to the file `path`, or else to standard output.

    A file gets the notes too, where its format has a place for them. Standard output gets CSV, unless it is a
    terminal. There a long table gives way to the shorter one that `brief` builds.
    """
    if not path and sys.stdout.isatty():
        text = format_for_terminal(table, shutil.get_terminal_size().columns, brief() if brief else None)
        print(text.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding), flush=True)
    elif not path:
        sys.stdout.flush()
        sys.stdout.buffer.write(as_csv(table).encode())  # UTF-8 whatever the locale, so that it can be read again.
        sys.stdout.buffer.flush()
    elif is_delimited(Path(path)):
        write_delimited(as_csv(table), Path(path))
    else:
        for advice in save_table(table, path, notes):
            print(advice, file=sys.stderr)


def _get_suffix(path: str) -> str:
    return Path(path).suffix.lower()
