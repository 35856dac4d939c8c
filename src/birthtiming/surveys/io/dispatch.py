"""Choosing the reader for a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError
from birthtiming.surveys.io.delimited import check_encoding, read_delimited
from birthtiming.surveys.io.fixed_width.dictionaries import read_dictionary, read_layout
from birthtiming.surveys.io.fixed_width.layout import Field, Layout
from birthtiming.surveys.io.fixed_width.reader import read_fixed_width
from birthtiming.surveys.io.open_files import dictionary_inside, plain_name
from birthtiming.surveys.io.packages import read_package_file
from birthtiming.surveys.io.raw_table import RawTable, Wanted

_FORMATS = {
    ".dta": "stata",
    ".sav": "spss",
    ".zsav": "spss",
    ".sas7bdat": "sas",
    ".xpt": "xport",
    ".parquet": "parquet",
    **dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), "excel"),
    **dict.fromkeys((".csv", ".tsv"), "delimited"),
}


def read_table(path: Path, wanted: Wanted, options: Mapping[str, Any], dictionary: Path | None = None) -> RawTable:
    """`options` are those of a recipe's table: `format`, `fields`, `line_length`, `encoding`, `decimal`, `sheet`."""
    if encoding := options.get("encoding"):
        check_encoding(encoding)
    if dictionary is not None or "fields" in options:
        return _read(path, wanted, options, dictionary)
    if plain_name(path).lower().endswith(".dct"):
        return _read(path, wanted, options, path)  # Its data follow its closing brace.
    with dictionary_inside(path) as zipped:
        return _read(path, wanted, options, zipped)


def _read(path: Path, wanted: Wanted, options: Mapping[str, Any], dictionary: Path | None) -> RawTable:
    has_layout = dictionary is not None or "fields" in options
    kind = options.get("format") or _FORMATS.get(
        Path(plain_name(path)).suffix.lower(), "fixed" if has_layout else "delimited"
    )
    if kind == "fixed":
        if not has_layout:
            raise InputError(
                f"{path} is of fixed width, but its recipe gives neither 'fields' nor a 'dictionary'. Add one."
            )
        encoding = options.get("encoding")
        layout = read_layout(dictionary, encoding, path) if dictionary else Layout(_listed_fields(options["fields"]))
        described = f"{path}, as {dictionary} describes it," if dictionary and dictionary != path else path
        chosen = wanted.choose([name for name, _ in layout.fields], described)
        return read_fixed_width(path, layout, chosen, options.get("line_length"), encoding)
    if kind == "delimited":
        table = read_delimited(path, wanted, options.get("encoding"), options.get("decimal"))
    else:
        table = read_package_file(
            path, kind, wanted, options.get("sheet"), options.get("decimal"), options.get("encoding")
        )
    if dictionary and not table.labels:  # An IPUMS extract saved as CSV has its labels in the codebook.
        table.labels = {name.lower(): place.labels for name, place in read_dictionary(dictionary) if place.labels}
    return table


def _listed_fields(listed: Mapping[str, Any]) -> list[tuple[str, Field]]:
    fields = []
    for name, entry in listed.items():
        entry = entry if isinstance(entry, dict) else {"columns": entry}
        start, end = entry["columns"][0], entry["columns"][-1]
        if end < start:
            raise InputError(f"The recipe's field {name} ends before it starts. Write [first column, last column].")
        for at in range(entry.get("count", 1)):
            shift = at * entry.get("step", 0)
            fields.append((numbered(name, at + 1), Field(start + shift, end + shift)))
    return fields


def numbered(template: str, number: int) -> str:
    """Fill `{n}` with 1, 2, ... and `{nn}` with 01, 02, ..."""
    return template.replace("{nn}", f"{number:02}").replace("{n}", str(number))
