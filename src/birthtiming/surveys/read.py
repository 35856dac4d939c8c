"""The two ways in: a file that is a history table, and any other file through a recipe."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from birthtiming.errors import InputError
from birthtiming.histories.cells import Cells
from birthtiming.histories.checks import check, column_name
from birthtiming.histories.dates import DateStyle
from birthtiming.histories.table import RESERVED, Histories, is_date
from birthtiming.surveys.assemble import assemble
from birthtiming.surveys.formats import read_table
from birthtiming.surveys.raw_table import Wanted
from birthtiming.surveys.recipe import Recipe, data_folder
from birthtiming.surveys.records import Records

AnyPath = str | os.PathLike[str]


def read_histories(
    path: AnyPath,
    *,
    covariates: Iterable[str] | None = None,
    drop_impossible: bool = False,
    date_order: str | None = None,
    first_year: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Histories:
    """Read and check a history table, saved as text, Excel, Stata, SPSS, SAS or Parquet.

    covariates: read only these besides the history table's own columns. By default, read all.
    drop_impossible: leave out and count the rows that would otherwise be an error.
    date_order: "dmy" or "mdy", for dates such as 01/02/1975.
    first_year: the earliest year that a two-digit year can mean.
    encoding, decimal, sheet: for a file that does not show them itself.
    """
    options = _given(encoding=encoding, decimal=decimal, sheet=sheet)
    style = _style(date_order, first_year)
    named = {*RESERVED, *map(column_name, covariates or ())}
    wanted = Wanted(
        frozenset({"born", "interviewed"}), lambda name: covariates is None or name in named or is_date(name)
    )
    table = read_table(Path(path), wanted, options)
    for name, labels in table.labels.items():
        column = table.frame[name]
        # A column with a label on only some values, such as 99 "missing", is a number with codes.
        if name not in RESERVED and not is_date(name) and column.dropna().isin(list(labels)).all():
            table.frame[name] = column.map(labels)
        elif name not in ("stratum", "psu", "id") and (coded := column[column.isin(list(labels)) & (column != 0)]).size:
            table.warnings.append(
                f"column {name}: {coded.size:,} labelled values, such as {coded.iloc[0]:g} "
                f"'{labels[coded.iloc[0]]}', were read as numbers"
            )
    histories = check(Cells(table.frame, str(path), style, drop_impossible))
    return replace(histories, unread=tuple(wanted.passed_over)).noting({"empty row": table.empty_rows}, table.warnings)


def read_survey(
    recipe: AnyPath,
    *files: AnyPath,
    drop_impossible: bool = False,
    date_order: str | None = None,
    first_year: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Histories:
    """Read a survey through a recipe: a built-in name, such as "dhs", or the path of your own.

    `files` take the place of those that the recipe names. The options are those of `read_histories`.
    """
    loaded, given = Recipe.load(recipe), [Path(file) for file in files]
    options = _given(encoding=encoding, decimal=decimal, sheet=sheet)
    records = Records(loaded, loaded.assign(given, data_folder()), options, {}, frozenset(given))
    return follow(records, drop_impossible, date_order, first_year)


def follow(
    records: Records, drop_impossible: bool = False, date_order: str | None = None, first_year: int | None = None
) -> Histories:
    content = records.recipe.content
    dates = content.get("dates", {})
    style = _style(date_order or dates.get("date_order"), first_year or dates.get("first_year"))
    return assemble(records, style, drop_impossible or content.get("drop_impossible", False))


def _given(**options: str | None) -> Mapping[str, str]:
    if options["decimal"] not in (None, ".", ","):
        raise InputError(f"decimal: '{options['decimal']}' is neither '.' nor ','.")
    return {name: value for name, value in options.items() if value is not None}


def _style(order: str | None, first_year: int | None) -> DateStyle:
    if order not in (None, "dmy", "mdy"):
        raise InputError(f"date_order: '{order}' is neither 'dmy' nor 'mdy'.")
    return DateStyle(order, first_year)
