"""The public readers: `read_histories` for a history table, and `read_survey` for raw files and a recipe."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import DateStyle
from birthtiming.histories.dates.origins import Calendar
from birthtiming.histories.expressions.choose import define_and_choose, list_named_columns
from birthtiming.histories.table import SURVEY, Histories, is_covariate, is_date, is_reserved
from birthtiming.histories.validation.covariates import check_covariates
from birthtiming.histories.validation.parse_cells import Cells
from birthtiming.histories.validation.plausibility import check_design_names
from birthtiming.histories.validation.sample_coverage import SEX_COLUMNS
from birthtiming.histories.validation.validate import normalise_header, validate_table
from birthtiming.surveys.io.dispatch import read_table
from birthtiming.surveys.io.open_files import find_dictionary
from birthtiming.surveys.io.raw_table import MissingColumnsError, RawTable, WantedColumns
from birthtiming.surveys.io.value_labels import decode_covariates
from birthtiming.surveys.options import ReadOptions, join_conditions
from birthtiming.surveys.recipes.assemble import assemble_histories
from birthtiming.surveys.recipes.load import Recipe, get_data_folder
from birthtiming.surveys.recipes.recognise import (
    assign_files,
    assign_frames,
    find_recipe,
    list_recognisable,
    read_header,
)
from birthtiming.surveys.recipes.records import Records
from birthtiming.surveys.replicate_columns import ReplicateRequest

AnyPath = str | os.PathLike[str]


def read_histories(
    path: AnyPath | pd.DataFrame,
    *,
    covariates: str | Iterable[str] | None = None,
    where: str | Iterable[str] | None = None,
    define: str | Iterable[str] | None = None,
    drop_impossible: bool = False,
    date_order: str | None = None,
    first_year: int | None = None,
    date_origin: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    keep_weights: bool = False,
    replicates: str | None = None,
    replicate_type: str | None = None,
    fay: float | None = None,
    replicate_factors: float | Sequence[float] | None = None,
) -> Histories:
    """Read and check a history table, saved as text, Excel, Stata, SPSS, SAS or Parquet.

    A raw file of DHS, MICS or IPUMS-DHS is recognised, and read through its recipe.

    Parameters
    ----------
    path : str, path-like or pandas.DataFrame
        The file to read, or a history table that is in memory.
    covariates : str or iterable of str, default None
        Read only these columns besides the history table's own. By default, read all.
    where : str or iterable of str, default None
        Keep the women who meet these conditions, as `Histories.where` does.
    define : str or iterable of str, default None
        Add these columns first, each written as "NAME=EXPR", as `Histories.assign` does.
    drop_impossible : bool, default False
        Leave out and count the rows that would otherwise be an error.
    date_order : {"dmy", "mdy"}, default None
        The order of day and month, for dates such as 01/02/1975.
    first_year : int, default None
        The earliest year that a two-digit year can mean.
    date_origin : str, default None
        What 0 stands for, where dates are counts but not century-month codes: "1960-01" for Stata's months,
        "1970-01-01" for R's days. If a raw file holds a survey in a national calendar, it applies to that one alone.
    encoding : str, default None
        The encoding of a text file that does not show it, such as "latin-1".
    decimal : {".", ","}, default None
        The decimal mark, where the file does not show it.
    sheet : str, default None
        The name of a workbook's sheet.
    keep_weights : bool, default False
        Where a raw file holds several surveys, do not scale each one's weights to a mean of one.
    replicates : str, default None
        The columns of replicate weights, such as "repwt*". Every standard error then comes from those.
    replicate_type : {"jk1", "jkn", "brr", "sdr", "bootstrap"}, default None
        Their type, from the survey's documentation. It is never guessed.
    fay : float, default None
        Fay's rho, for the type "brr".
    replicate_factors : float or list of float, default None
        For the type "jkn": each replicate's factor, in the order of the columns' numbers, or one for all.

    Returns
    -------
    Histories
        The checked birth histories, with the counts of the rows that were left out, and any warnings.

    Examples
    --------
    >>> import birthtiming as bt
    >>> bt.write_table(bt.read_survey("example").frame, "women.csv")  # Simulated women.
    >>> women = bt.read_histories("women.csv", covariates="race")
    >>> len(women), "race" in women.frame, "education" in women.frame
    (1500, True, False)
    """
    options = ReadOptions.from_mapping(locals())
    named = {"foreign_born", SURVEY, *SEX_COLUMNS, *_list_asked_columns(options)}
    request = ReplicateRequest.from_options(options)
    wanted = WantedColumns(
        frozenset({"born", "interviewed"}),
        lambda name: (
            covariates is None or name in named or not is_covariate(name) or bool(request and request.matches(name))
        ),
    )
    if isinstance(path, pd.DataFrame):
        chosen = wanted.select(list(path.columns), "the data frame")
        table = RawTable(path.iloc[:, list(chosen)].set_axis(list(chosen.values()), axis="columns"))
        return _check_history_table(table, wanted, "the data frame", options)
    file = arguments.check_path("path", path)
    try:
        table = read_table(file, wanted, options.file_options, find_dictionary(file))
    except MissingColumnsError as error:
        recipe = find_recipe(error.present) or find_recipe(read_header(file, list_recognisable(), options.file_options))
        if recipe is None:
            raise MissingColumnsError(f"{error} A file in another layout needs --recipe (read_survey).") from None
        return read_recognised(recipe, [file], options)
    return _check_history_table(table, wanted, str(path), options)


def _check_history_table(table: RawTable, wanted: WantedColumns, source: str, options: ReadOptions) -> Histories:
    """Validate a history table, and add the warnings about its other columns."""
    histories = _to_histories(table, source, options)
    misnamed = check_design_names([*histories.frame, *wanted.skipped])
    warnings = [*table.warnings, *misnamed, *check_covariates(histories)]
    histories = replace(histories, unread=tuple(wanted.skipped)).annotate(table.left_out, warnings)
    return define_and_choose(histories, options.define or (), join_conditions(options.where or ()))


def _list_asked_columns(options: ReadOptions) -> list[str]:
    """List the columns that the options name, which must be read with the rest."""
    return [*(options.covariates or ()), *list_named_columns(options.define or (), options.where or ())]


def _to_histories(table: RawTable, source: str, options: ReadOptions) -> Histories:
    """Convert a history table's dates to century-month codes where they have another origin, and validate it."""
    labels = decode_covariates(table, list(table.frame.columns))
    origin = None if options.date_origin is None else Calendar.from_option(options.date_origin)
    calendars = {
        name: found for name in filter(is_date, table.frame.columns) if (found := table.calendars.get(name, origin))
    }
    months = {name: calendar.to_month_codes(table.frame[name]) for name, calendar in calendars.items()}
    cells = Cells(
        table.frame.assign(**months),
        source,
        DateStyle(options.date_order, options.first_year),
        options.drop_impossible,
        unknown=table.unknown,
        coarse={name: calendar.precision for name, calendar in calendars.items() if calendar.precision > 1},
        origin_known="interviewed" in calendars,
    )
    if request := ReplicateRequest.from_options(options):
        request.store(cells)
    return replace(validate_table(cells), labels=labels)


def read_recognised(recipe: Recipe, files: Sequence[Path], options: ReadOptions) -> Histories:
    """Read files through the recipe that their columns point to, with a note that says which."""
    histories = _read_by_recipe(recipe, files, options)
    note = f"{files[0]} was recognised, and read with --recipe {recipe.name}"
    return replace(histories, notes=(note, *histories.notes))


def read_survey(
    recipe: AnyPath,
    *files: AnyPath | pd.DataFrame,
    covariates: str | Iterable[str] | None = None,
    where: str | Iterable[str] | None = None,
    define: str | Iterable[str] | None = None,
    drop_impossible: bool = False,
    date_order: str | None = None,
    first_year: int | None = None,
    date_origin: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    keep_weights: bool = False,
    replicates: str | None = None,
    replicate_type: str | None = None,
    fay: float | None = None,
    replicate_factors: float | Sequence[float] | None = None,
) -> Histories:
    """Read a survey's raw files through a recipe, and check the history table that it makes.

    An option that is given takes the place of the recipe's own.

    Parameters
    ----------
    recipe : str or path-like
        A built-in name, such as "dhs", or the path of your own recipe.
    *files : str, path-like or pandas.DataFrame
        Files to read in place of those that the recipe names, or data frames with their raw columns.
    covariates : str or iterable of str, default None
        Raw columns to keep besides those that the recipe makes. A fit that names another reads the file again.
    where : str or iterable of str, default None
        Keep the women who meet these conditions, as `Histories.where` does.
    define : str or iterable of str, default None
        Add these columns first, each written as "NAME=EXPR", as `Histories.assign` does.
    drop_impossible : bool, default False
        Leave out and count the rows that would otherwise be an error. A recipe may ask for this too.
    date_order : {"dmy", "mdy"}, default None
        The order of day and month, for dates such as 01/02/1975.
    first_year : int, default None
        The earliest year that a two-digit year can mean.
    date_origin : str, default None
        What 0 stands for, where dates are counts but not century-month codes. See `read_histories`.
    encoding : str, default None
        The encoding of a text file that does not show it, such as "latin-1".
    decimal : {".", ","}, default None
        The decimal mark, where the file does not show it.
    sheet : str, default None
        The name of a workbook's sheet.
    keep_weights : bool, default False
        Where a raw file holds several surveys, do not scale each one's weights to a mean of one.
    replicates : str, default None
        The columns of replicate weights, such as "repwt*". Every standard error then comes from those.
    replicate_type : {"jk1", "jkn", "brr", "sdr", "bootstrap"}, default None
        Their type, from the survey's documentation. It is never guessed.
    fay : float, default None
        Fay's rho, for the type "brr".
    replicate_factors : float or list of float, default None
        For the type "jkn": each replicate's factor, in the order of the columns' numbers, or one for all.

    Returns
    -------
    Histories
        The checked birth histories, with the counts of the records that were left out, and any warnings.

    Examples
    --------
    >>> import birthtiming as bt
    >>> bt.read_survey("example")  # Simulated women.
    <Histories of 1,500 women from example>
    """
    arguments.check_path("recipe", recipe)
    options = ReadOptions.from_mapping(locals())
    loaded = Recipe.load(recipe)
    # Copies, so that a later change to the caller's frames cannot reach a column that is read on demand.
    frames = [each.copy(deep=False) for each in files if isinstance(each, pd.DataFrame)]
    if not frames:
        return _read_by_recipe(loaded, [arguments.check_path("files", file) for file in files], options)
    if len(frames) < len(files):
        raise InputError("files: give files or data frames, and not some of each.")
    return _read_frames(loaded, assign_frames(loaded, frames), options)


def _read_frames(
    recipe: Recipe, frames: Mapping[str, pd.DataFrame], options: ReadOptions, more: Sequence[str] = ()
) -> Histories:
    """Read data frames, by role, as `_read_by_recipe` reads files."""
    options = options.add_covariates(more)
    names = {role: Path(f"the data frame '{role}'" if len(frames) > 1 else "the data frame") for role in frames}
    records = replace(prepare_records(recipe, names, list(names.values()), options, {}), frames=frames)
    return replace(apply_recipe(records, options), read_again=partial(_read_frames, recipe, frames, options))


def _read_by_recipe(recipe: Recipe, given: Sequence[Path], options: ReadOptions, more: Sequence[str] = ()) -> Histories:
    """Read files through a recipe. The result can read them again, for `more` raw columns."""
    options = options.add_covariates(more)
    paths = assign_files(recipe, given, get_data_folder(), options.file_options)
    histories = apply_recipe(prepare_records(recipe, paths, given, options, {}), options)
    return replace(histories, read_again=partial(_read_by_recipe, recipe, given, options))


def prepare_records(
    recipe: Recipe, paths: Mapping[str, Path], named: Sequence[Path], options: ReadOptions, checksums: Mapping[str, str]
) -> Records:
    """Set up the reading of a recipe's files, with `options` in place of the recipe's own. Nothing is read yet.

    `paths` are by role. `named` are those that the user gave, whose checksums may differ from the recipe's.
    `checksums` are by file name, and override the recipe's.
    """
    dates = recipe.content.get("dates", {})
    style = DateStyle(options.date_order or dates.get("date_order"), options.first_year or dates.get("first_year"))
    origin = options.date_origin or dates.get("date_origin")
    made = set(map(normalise_header, recipe.content["columns"]))
    # In a file with a row a birth, the sex is the child's.
    sex = () if recipe.content["women"].get("one_row_a_birth") else SEX_COLUMNS
    # A raw column with a history column's name must not become that column unasked.
    asked = dict.fromkeys([*_list_asked_columns(options), *sex])
    raw = [name for name in asked if name not in made and not is_reserved(name)]
    calendar = None if origin is None else Calendar.from_option(origin)
    absent = [entry["if_absent"] for role, entry in recipe.files.items() if role not in paths and "if_absent" in entry]
    return Records(
        recipe.adapt_to_files(paths),
        paths,
        options.file_options,
        checksums,
        frozenset(named),
        style,
        calendar,
        raw,
        warnings=absent,
        replicates=ReplicateRequest.from_options(options),
    )


def apply_recipe(records: Records, options: ReadOptions) -> Histories:
    """Read the records and assemble their histories, warn of doubtful covariates, and apply `define` and `where`."""
    drop_impossible = options.drop_impossible or records.recipe.content.get("drop_impossible", False)
    histories = assemble_histories(records, drop_impossible, options.keep_weights)
    histories = histories.annotate({}, check_covariates(histories))
    return define_and_choose(histories, options.define or (), join_conditions(options.where or ()))
