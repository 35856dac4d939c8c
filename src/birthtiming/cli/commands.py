"""The commands that read a survey, fit a model or compare saved fits."""

import logging
import sys
from argparse import Namespace
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import birthtiming
from birthtiming.cli.output import check_outputs, emit_table, is_saved_fit
from birthtiming.cli.reports import TableRequest, build_brief_table, parse_number
from birthtiming.errors import InputError
from birthtiming.histories.storage import to_csv
from birthtiming.inference.mle.formulas import Formula
from birthtiming.models.base.fit import load_fits
from birthtiming.models.base.fit_data import describe_sample
from birthtiming.report.tables.exhibit_files import escape_formulas
from birthtiming.surveys.multiple_files import read_surveys
from birthtiming.surveys.options import OPTIONS, SHARED_FLAGS
from birthtiming.surveys.read import read_survey

_FORMULA_OPTIONS = ("mean", "sd", "proportion")
_FUNCTIONS = {
    "rates": "fertility_rates",
    "indicators": "fertility_indicators",
    "life-table": "fit_life_table",
    "coale-mcneil": "fit_coale_mcneil",
    "poisson-qs": "fit_poisson_qs",
    "birth-process": "fit_birth_process",
    "interval-regression": "fit_interval_regression",
    "rate-regression": "fit_rate_regression",
}


def run_read(arguments: Namespace) -> None:
    """Run `birthtiming read`: write a survey's history table, and print who was left out."""
    options = vars(arguments)
    check_outputs(arguments.files, options.get("output"))
    reading = {name: options[name] for name in OPTIONS if name in options}
    histories = read_survey(arguments.recipe, *arguments.files, **reading)
    histories.require_columns(options.get("covariates", ()), "--covariates")
    described = describe_sample(histories.left_out, histories.warnings)
    notes = [f"{histories.name}: {len(histories):,} women", *histories.notes, *described]
    _emit_records(histories.frame, options.get("output"), notes)


def _emit_records(frame: pd.DataFrame, output: str | None, notes: list[str]) -> None:
    """Write a table of women or of their spells, and print its notes. A terminal shows only its first rows."""
    emit_table(frame, output, notes, lambda frame: to_csv(escape_formulas(frame)), frame.head)
    _print_notes(notes)


def run_fit(arguments: Namespace) -> None:
    """Run a model's command: read the surveys, call the public function, and write its table, plot or saved fit.

    Every option that is not about reading or output goes to that function, as the keyword of the same name.
    """
    options = dict(vars(arguments))
    command, files, recipe, output, plot = (
        options.pop(name, None) for name in ("command", "files", "recipe", "output", "plot")
    )
    reading = {name: options.pop(name) for name in SHARED_FLAGS if name in options}
    request = TableRequest.pop_from(options)
    check_outputs(_list_inputs(files, options), output, plot, saves_fit=True)
    options |= _read_covariate_tables(options, reading)
    if "fixed" in options:
        options["fixed"] = _parse_fixed(options["fixed"])
    if "covariates" in options and command == "birth-process":
        options["covariates"] = _parse_transition_formulas(options["covariates"], options.get("transitions", 3))
    elif "covariates" in options:
        options["covariates"] = " + ".join(options["covariates"])
    found = read_surveys(list(map(Path, files)), recipe, reading | {"covariates": _list_used_columns(options)})
    surveys = [each.women for each in found]
    result = getattr(birthtiming, _FUNCTIONS[command])(surveys, **options, keep_weights="keep_weights" in reading)
    if plot:
        result.plot(plot)
    if is_saved_fit(output):
        result.save(output)
    notes = result.notes()
    if request.kind or not is_saved_fit(output):
        simulation: dict[str, Any] = {name: options[name] for name in ("seed", "threads") if name in options}
        table, its_notes = request.build_table(result, surveys, simulation)
        notes += its_notes
        brief = None if request.kind else partial(build_brief_table, result)
        emit_table(table, None if is_saved_fit(output) else output, notes, brief=brief)
    _print_notes(notes)


def run_spells(arguments: Namespace) -> None:
    """Run `birthtiming spells`: write the rows of the birth intervals, and print who has none."""
    options = dict(vars(arguments))
    _, files, recipe, output = (options.pop(name, None) for name in ("command", "files", "recipe", "output"))
    reading = {name: options.pop(name) for name in SHARED_FLAGS if name in options}
    check_outputs(_list_inputs(files, options), output)
    options |= _read_covariate_tables(options, reading)
    surveys = [each.women for each in read_surveys(list(map(Path, files)), recipe, reading)]
    logging.getLogger("birthtiming").addHandler(logging.NullHandler())  # The notes hold all that it would log.
    rows = birthtiming.spells(surveys, **options, keep_weights="keep_weights" in reading)
    _emit_records(rows, output, rows.attrs["notes"])


def run_compare(arguments: Namespace) -> None:
    """Run `birthtiming compare`: set saved fits side by side, or test two nested fits."""
    output = vars(arguments).get("output")
    check_outputs(arguments.files, output)
    fits = _load_named_fits(arguments.files)
    notes = [f"{name}: {note}" for name, each in fits.items() for note in each.notes()]
    if "test" not in arguments:
        table = birthtiming.side_by_side(fits)
    elif len(fits) == 2:
        table = birthtiming.Fit.compare(*fits.values())
    else:
        raise InputError(f"--test compares two nested fits, and the files hold {len(fits)}.")
    emit_table(table, output, notes)
    _print_notes(notes)


def _load_named_fits(files: list[str]) -> dict[str, "birthtiming.Fit"]:
    """Load saved fits, and name each after its file.

    The name is the whole path where two files share a stem. A fit's own name is added where a file holds several.
    """
    stems = [Path(file).stem for file in files]
    fits: dict[str, birthtiming.Fit] = {}
    for file, stem in zip(files, stems, strict=True):
        if files.count(file) > 1:
            raise InputError(f"{file} is given twice. Keep one.")
        name, saved = stem if stems.count(stem) == 1 else file, load_fits(file)
        fits |= {name if len(saved) == 1 else f"{name}, {own}": each for own, each in saved.items()}
    return fits


def _list_inputs(files: list[str], options: dict[str, Any]) -> list[str]:
    return [*files, *options.get("series", ()), *([options["changes"]] if "changes" in options else [])]


def _read_covariate_tables(options: dict[str, Any], reading: dict[str, Any]) -> dict[str, Any]:
    """Read the files of `--series` and `--changes`, with those of the survey's reading options that suit them."""
    tables: dict[str, Any] = {}
    text = {name: reading[name] for name in ("decimal", "encoding") if name in reading}
    if "series" in options:
        from birthtiming.models.episodes.calendar_series import Series

        tables["series"] = [Series.read(path, **text) for path in options["series"]]
    if "changes" in options:
        from birthtiming.models.episodes.changes import Changes

        dates = {name: reading[name] for name in ("date_order", "first_year", "date_origin") if name in reading}
        tables["changes"] = Changes.read(options["changes"], **text, **dates)
    return tables


def _list_used_columns(options: dict[str, Any]) -> list[str]:
    """List the columns that the formulas and `--by` name, so that no other covariate need be read."""
    given = options.get("covariates", {})
    formulas = [*map(options.get, _FORMULA_OPTIONS), *(given.values() if isinstance(given, dict) else [given])]
    return [*(name for text in formulas for name in Formula.parse(text).variables), *options.get("by", ())]


def _parse_fixed(texts: list[str]) -> dict[str, float]:
    fixed: dict[str, float] = {}
    for text in texts:
        name, _, value = text.rpartition("=")
        if (number := parse_number(value)) is None:
            raise InputError(f"--fixed: '{text}' is not NAME=VALUE. Write it as proportion=0.8.")
        if fixed.setdefault(name.strip(), number) is not number:
            raise InputError(f"--fixed: {name.strip()} is given twice. Keep one.")
    return fixed


def _parse_transition_formulas(texts: list[str], transitions: int) -> dict[int, str]:
    """Turn the values of `--covariates` into one formula for each transition.

    A transition's own formulas ('2=F') take the place of the shared ones. Several of either kind are joined with +.
    """
    shared: list[str] = []
    own: dict[int, list[str]] = {}
    for text in texts:
        number, sign, formula = text.partition("=")
        if sign and number.strip().isdecimal():
            own.setdefault(int(number), []).append(formula)
        else:
            shared.append(text)
    formulas = dict.fromkeys(range(1, min(transitions, 20) + 1), shared) | own
    return {number: " + ".join(parts) for number, parts in formulas.items()}


def _print_notes(lines: Iterable[str]) -> None:
    print(*lines, sep="\n", file=sys.stderr)
