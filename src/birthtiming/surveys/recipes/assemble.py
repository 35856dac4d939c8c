"""The assembly of the history table from a recipe's raw records."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.table import DESIGN, SURVEY, Histories, Labels, birth_columns, is_date
from birthtiming.histories.validation.parse_cells import Cells
from birthtiming.histories.validation.partial_histories import Dated
from birthtiming.histories.validation.plausibility import check_design_names
from birthtiming.histories.validation.validate import normalise_header, validate_table
from birthtiming.surveys.appended_surveys import (
    AppendedSurvey,
    name_survey,
    pool_appended,
    scale_weights,
    split_surveys,
)
from birthtiming.surveys.io.dispatch import fill_number
from birthtiming.surveys.io.raw_table import RawTable
from birthtiming.surveys.io.value_labels import decode_covariates, make_unique_labels, mark_unknown_words
from birthtiming.surveys.recipes.child_columns import add_wide_children
from birthtiming.surveys.recipes.column_spec import STATED_KEYS, Spec, expand_births, list_keys, list_sources, to_spec
from birthtiming.surveys.recipes.column_values import RawRows
from birthtiming.surveys.recipes.long_births import LinkedBirths, link_births, spread_births
from birthtiming.surveys.recipes.national_calendars import suggest_calendar_columns
from birthtiming.surveys.recipes.records import Records
from birthtiming.surveys.recipes.table_builder import TableBuilder, add_stated_intervals, adjust_assumed_months


def assemble_histories(records: Records, drop_impossible: bool, keep_weights: bool) -> Histories:
    """Build and validate the history table of each survey in the records, and pool them if there are several."""
    content = records.recipe.content
    women, left_out = records.read_women()
    surveys = split_surveys(women, content)
    births = link_births(records, women, left_out, surveys, drop_impossible) if "births" in content else None
    covariates, labels = _read_raw_covariates(women, records)
    any_national = any(survey.dates.is_national for survey in surveys) if women.origin else False
    found, made = {}, set()
    for survey in surveys:
        table = _build_columns(survey, records, any_national)
        undated = _add_births(table, records, births and births.select_mothers(survey.mask))
        adjust_assumed_months(table)
        for name in (name for name in covariates.frame.columns if name not in table.women.made):
            codes = covariates.unknown[name]
            unknown = codes[codes.index.isin(table.women.frame.index)]
            table.add_column(name, covariates.frame[name][survey.mask], name, unknown)
        made |= set(table.women.made)
        if histories := _validate_table(table, records, undated, drop_impossible, may_be_empty=len(surveys) > 1):
            found[name_survey(survey, histories)] = histories
    if not found:
        raise InputError(f"{women.source}: every row was left out as impossible. Check the file and its recipe.")

    histories = pool_appended(found, keep_weights) if len(found) > 1 else next(iter(found.values()))
    if len(found) == 1 and "weights_within" in content and surveys[0].name and not keep_weights:
        histories = scale_weights(histories)
    named_by = content.get("surveys", {}).get("named_by")
    if named_by and not surveys[0].name and women.origin is None and "if_absent" in content["surveys"]:
        records.warnings.append(content["surveys"]["if_absent"])
    return replace(
        histories,
        source=records.recipe.name,
        path=women.source if records.named_by_user else "",
        labels=_collect_labels(women, content) | labels | dict(histories.labels),
        unread=tuple(name for name in (*records.unread, *women.frame) if name not in made and name != SURVEY),
    ).annotate(records.left_out, [*records.warnings, *check_design_names(histories.frame.columns)])


def _build_columns(survey: AppendedSurvey, records: Records, any_national: bool) -> TableBuilder:
    """Start one survey's table with its ids and the recipe's `columns`."""
    content, notes, warnings = records.recipe.content, list[str](), list[str]()
    women = survey.dates.resolve_origin(any_national, notes, warnings)
    table = TableBuilder(replace(women, made=women.made.copy(), counts=Counter()), notes=notes, warnings=warnings)
    if key := list_keys(content["women"]):
        table.add_column("id", table.women.build_keys(key), " and ".join(key))
    for name, spec in content["columns"].items():
        _add_column(table, normalise_header(name), spec)
    return table


def _validate_table(
    table: TableBuilder, records: Records, undated: np.ndarray | None, drop_impossible: bool, may_be_empty: bool
) -> Histories | None:
    """Validate one survey's table, and add its notes and warnings.

    Return None if every row is left out and `may_be_empty`, as when the file holds other surveys.
    """
    content, women = records.recipe.content, table.women
    cells = Cells(
        women.made,
        women.source,
        records.style,
        drop_impossible,
        table.origins,
        unknown=table.unknown,
        undated_births=undated,
        coarse=table.coarse,
        origin_known=not women.is_bare_number(content["columns"]["interviewed"]),
    )
    if records.replicates:
        records.replicates.store(cells, women.frame)
    claim = content.get("birth_columns", content.get("births", {})).get("dated")
    try:
        histories = validate_table(cells, claim and Dated(claim))
    except InputError as error:
        if not (may_be_empty and cells.dropped.all()):
            if "interviewed" in women.made and women.made["interviewed"].isna().all():
                raise InputError(f"{error}{suggest_calendar_columns(content)}") from None
            raise
        records.left_out.update(cells.left_out)
        records.warnings.append(f"{women.source}: every row was left out as impossible, so no result includes it")
        return None
    counts = [text.replace("{count}", f"{count:,}") for text, count in women.counts.items() if count]
    design = [f"{name} from {table.origins[name].column}" for name in DESIGN if name in table.origins]
    notes = (*(["design: " + ", ".join(design)] if design else []), *table.notes, *histories.notes)
    return replace(histories, notes=notes).annotate({}, [*table.warnings, *counts])


def _add_column(table: TableBuilder, name: str, spec: str | Spec) -> bool:
    """Add a column, and return whether it was made. An optional one that this file lacks is not."""
    women, spec = table.women, to_spec(spec)
    chosen = table.choose_source(women, name, spec)
    sources = list_sources(chosen) if chosen else []
    absent = chosen is None or (sources and not any(column in women.frame for column in sources))
    if "if_absent" in spec and (absent or not women.has_values(sources)):
        table.warnings.append(spec["if_absent"])
    if chosen is None or absent:
        return False
    made = women.evaluate(chosen, is_date(name))
    table.add_column(name, made.values, " and ".join(sources) or name, made.unknown, made.precision, made.assumed)
    return True


def _add_births(table: TableBuilder, records: Records, births: LinkedBirths | None) -> np.ndarray | None:
    """Add the birth columns. Return each woman's number of undated births, if a table of births tells that."""
    if births:
        return spread_births(records, table, births)
    if "birth_columns" in records.recipe.content:
        _add_birth_columns(table, records)
        _add_interval_columns(table, records.recipe.content["birth_columns"])
        add_wide_children(table, records.recipe.content)
    return None


def _add_birth_columns(table: TableBuilder, records: Records) -> None:
    """Add `birth_1`, `birth_2`, ... from a wide file, in which a woman's births lie along her own row."""
    women, slots = table.women, expand_births(records.recipe.content)
    settings = records.recipe.content["birth_columns"]
    made = [_add_column(table, f"birth_{number}", spec) for number, spec in enumerate(slots, 1)]
    names = [" and ".join(list_sources(spec)) for spec in slots]
    last = max((at for at, present in enumerate(made) if present), default=None)
    if last is None and "birth_last" not in women.made:
        if file := settings.get("in_place_of"):
            raise InputError(
                f"The recipe {records.recipe.name} needs {file}, which is not beside {women.source}. Give its path as "
                f"well. A survey that has no such file needs the column {names[0]}."
            )
        raise InputError(f"{women.source} has no column of births, such as {names[0]}. Add their dates.")
    if last is not None and (absent := [names[at] for at in range(last) if not made[at]]):
        raise InputError(
            f"{women.source} has the birth column {names[last]}, but not {', '.join(absent)}. Add every one."
        )
    if last is not None and last >= settings["count"]:
        table.warnings.append(f"the file has more birth columns than the recipe's count: all {last + 1} were read")
    if settings.get("dated") == "newest" and "parity" in women.made and last:
        _drop_padding_columns(women.made)


def _drop_padding_columns(made: pd.DataFrame) -> None:
    """Drop the empty birth columns at the end, if most women with births missing fill the last used one.

    An extract of a few birth columns gains empty ones when it is appended to a whole survey.
    """
    filled = made[birth_columns(made.columns)].notna()
    used, dated = np.flatnonzero(filled.any()), filled.sum(axis="columns")
    short = pd.to_numeric(made["parity"], errors="coerce") > dated
    if len(used) and short.sum() >= 3 and filled.iloc[:, used[-1]][short].mean() > 0.8:
        for name in filled.columns[used[-1] + 1 :]:
            del made[name]


def _add_interval_columns(table: TableBuilder, settings: Spec) -> None:
    """Add the birth intervals that the survey states, if the wide file has their columns."""
    women, slots = table.women, birth_columns(table.women.made.columns)
    if not all(key in settings and fill_number(settings[key], 1).lower() in women.frame for key in STATED_KEYS):
        return
    names = [[fill_number(settings[key], at + 1) for at in range(len(slots))] for key in STATED_KEYS]
    interval, months_ago = (np.concatenate([women.to_numbers(name) for name in each]) for each in names)
    dates = np.concatenate([women.to_months(women.made[name]) for name in slots])
    columns = " and ".join(settings[key].partition("{")[0].rstrip("_") for key in STATED_KEYS)
    add_stated_intervals(table, np.tile(np.arange(len(women.frame)), len(slots)), dates, interval, months_ago, columns)


def _collect_labels(women: RawRows, content: Spec) -> dict[str, Labels]:
    """Collect the value labels of the columns that the recipe reads with `labels: true`."""
    labels = {}
    for name, spec in content["columns"].items():
        if to_spec(spec).get("labels") and (raw := normalise_header(spec["from"])) in women.table.labels:
            codes = women.table.frame.get(raw, women.get_raw(raw))
            labels[normalise_header(name)] = make_unique_labels(women.table.labels[raw], codes)
    return {name: found for name, found in labels.items() if found}


def _read_raw_covariates(women: RawRows, records: Records) -> tuple[RawTable, dict[str, Labels]]:
    """Read the raw columns that the user asked for besides the recipe's, as a history table's would be read."""
    names = [name for name in dict.fromkeys(records.covariates) if name in women.frame]
    raw = replace(women.table, frame=women.frame[names], warnings=records.warnings)
    raw.unknown = {name: women.get_missing_codes(name) for name in names}
    for name in names:
        mark_unknown_words(raw, name)
    return raw, decode_covariates(raw, names)
