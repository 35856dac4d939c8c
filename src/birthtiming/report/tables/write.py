"""Writing of any table, in the format that the ending of its file's name asks for."""

import csv
import io
import os
import warnings
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.report.tables.binary_formats import to_parquet, to_stata, to_workbook
from birthtiming.report.tables.exhibit_files import escape_formulas
from birthtiming.report.tables.latex import list_unsupported
from birthtiming.report.tables.text_formats import to_html, to_latex, to_markdown
from birthtiming.resources import explain_write_errors, write_atomically, write_text

# A CSV under one of these endings would be opened as something that it is not. Any unknown ending gets CSV.
_OTHER_FORMATS = {
    *(".xlsm", ".xlsb", ".xls", ".ods", ".numbers"),
    *(".sav", ".zsav", ".por", ".sas7bdat", ".xpt", ".rds", ".rda", ".rdata", ".mat", ".dbf"),
    *(".feather", ".arrow", ".h5", ".hdf5", ".pkl", ".pickle", ".npy", ".npz", ".db", ".sqlite"),
    *(".rst", ".docx", ".doc", ".odt", ".rtf", ".pptx"),
    *(".json", ".jsonl", ".xml", ".yaml", ".yml", ".toml"),
    *(".gz", ".bz2", ".xz", ".zst", ".zip", ".tar", ".7z"),
    *(".png", ".pdf", ".svg", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".eps"),
}


def write_table(table: pd.DataFrame, path: str | os.PathLike[str], *, notes: str | Iterable[str] = ()) -> None:
    """Write a table in the format that the ending of `path` names. The file appears whole or not at all.

    Parameters
    ----------
    table : pandas.DataFrame
        Any data frame, such as a fit's `table`, a prediction, or what `side_by_side` returns. An index of labels
        becomes the first columns; one that only numbers the rows is left out.
    path : str or path-like
        `.xlsx`, `.dta` and `.parquet` keep every digit; the last needs the extra `parquet`. `.tex`, `.html` and `.md`
        are rounded for reading. `.tsv` has tabs. An ending that names another format is refused, and any other gets
        CSV, with every digit. A `.tex` table that needs XeLaTeX for its script gives a warning.
    notes : str or list of str, default ()
        Lines to keep with the table, such as `fit.notes()`. They go below it, on a workbook's second sheet, in Stata's
        notes, or in Parquet's metadata. CSV and TSV have no place for them.

    Returns
    -------
    None

    Examples
    --------
    >>> import birthtiming as bt
    >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"), mean="black")
    >>> bt.write_table(fit.table, "first_births.xlsx", notes=fit.notes())
    >>> bt.write_table(fit.table, "first_births.tex", notes=fit.notes())
    """
    for advice in save_table(table, path, notes):
        warnings.warn(advice, stacklevel=2)


def save_table(table: pd.DataFrame, path: str | os.PathLike[str], notes: str | Iterable[str]) -> list[str]:
    """Write a table as `write_table` does, and return the warnings about the file for the caller to give."""
    file, table = arguments.check_path("path", path), _flatten_table(table)
    listed = [] if notes is None else arguments.check_list("notes", notes, allow_empty=True)
    # A note may quote the name of a file, which need not be valid UTF-8.
    lines = [arguments.check_text("notes", note).encode(errors="replace").decode() for note in listed]
    check_format(file)
    try:
        if is_delimited(file):
            write_delimited(to_exact_csv(table), file)
            return []
        content = _WRITERS[file.suffix.lower()](table, lines)
    except UnicodeEncodeError:
        raise InputError("table: some of its text is not valid Unicode. Read it again in its own encoding.") from None
    with explain_write_errors(file), write_atomically(file) as scratch:
        scratch.write_bytes(content)
    if file.suffix.lower() == ".tex" and (lacking := list_unsupported(content.decode())):
        return [f"{file} needs XeLaTeX or LuaLaTeX, and a font that has these characters: {lacking}"]
    return []


def check_format(path: Path, other_choice: str = "") -> None:
    """Raise InputError for a format that cannot be written here. Commands call this before they do any work.

    `other_choice` is added to the message's list of endings.
    """
    ending = path.suffix.lower()
    if ending in _OTHER_FORMATS:
        raise InputError(
            f"{path}: a table cannot be written as {path.suffix}. End the name in .csv, .tsv, .xlsx, .dta, .parquet, "
            f".tex, .html or .md{other_choice}."
        )
    if ending == ".parquet":
        try:
            import_module("pyarrow")
        except ImportError:
            raise InputError(
                f"{path}: writing Parquet needs pyarrow. Install it with: pip install 'birthtiming[parquet]'"
            ) from None


def _flatten_table(table: Any) -> pd.DataFrame:
    """Move any row labels into columns, and give each column one name, as text."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"table: this is a {type(table).__name__}, not a data frame. For a fit, give fit.table.")
    numbered = table.index.names == [None] and (table.index.empty or pd.api.types.is_integer_dtype(table.index))
    table = table.reset_index(drop=numbered, allow_duplicates=True)
    levels = [name if isinstance(name, tuple) else (name,) for name in table.columns]
    names = pd.Index([" ".join(str(level) for level in name if level != "") for name in levels])
    if names.empty:
        raise InputError("table: it has no columns.")
    if names.has_duplicates:
        raise InputError(f"table: two columns are named '{names[names.duplicated()][0]}'. Rename one.")
    return table.set_axis(names, axis="columns")


def is_delimited(path: Path) -> bool:
    """Say whether a file of this name is written as CSV or TSV."""
    return path.suffix.lower() not in _WRITERS


def to_exact_csv(table: pd.DataFrame) -> str:
    """Convert a table to CSV, with every digit and with formulas escaped."""
    # A negative estimate with its error, as in "-0.449 (0.247)", can run nothing, and so needs no apostrophe.
    guarded = escape_formulas(table).replace(r"^'(-[\d.]+ \([\d.]+\))\Z", r"\1", regex=True)
    return guarded.to_csv(index=False, lineterminator="\n")


def write_delimited(csv_text: str, path: Path) -> None:
    """Write CSV text to a file, with tabs for commas if its name ends in .tsv or .tab."""
    if path.suffix.lower() in (".tsv", ".tab"):
        with_tabs = io.StringIO()
        csv.writer(with_tabs, delimiter="\t", lineterminator="\n").writerows(csv.reader(io.StringIO(csv_text)))
        csv_text = with_tabs.getvalue()
    with explain_write_errors(path):
        write_text(path, csv_text)


_WRITERS: dict[str, Callable[[pd.DataFrame, list[str]], bytes]] = {
    ".xlsx": to_workbook,
    ".dta": to_stata,
    ".parquet": to_parquet,
    ".tex": to_latex,
    ".html": to_html,
    ".htm": to_html,
    ".md": to_markdown,
    ".markdown": to_markdown,
}
