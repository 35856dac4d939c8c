"""Validation: from any table in the layout of the history table to `Histories`."""

import re
import zlib
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, name_absent_columns, suggest_all
from birthtiming.histories.all_women_factors import infer_group_factor, mark_ever_married
from birthtiming.histories.dates.imprecise import impute_months
from birthtiming.histories.dates.origins import convert_serial_days
from birthtiming.histories.exclusions import describe_exclusion
from birthtiming.histories.replicate_weights import consolidate_replicates
from birthtiming.histories.sample import FEWEST_TO_FLAG, SHARE_TO_FLAG, SHARE_TO_WARN
from birthtiming.histories.sampling_units import STRATUM_PSUS
from birthtiming.histories.table import (
    DATED_FROM,
    DESIGN,
    FACTOR,
    LIFE_EVENTS,
    MEAN_WEIGHT,
    RESERVED,
    Histories,
    birth_columns,
    is_date,
    is_factor,
    is_reserved,
    join_with_underscores,
)
from birthtiming.histories.validation.birth_order import MAX_CHILDREN, check_births
from birthtiming.histories.validation.impossible_dates import check_dates, scan_unparsed_dates
from birthtiming.histories.validation.label_spelling import normalise_labels
from birthtiming.histories.validation.missing_codes import mark_undated_events, warn_of_unknown_values
from birthtiming.histories.validation.parse_cells import Cells, require_scalar_cells
from birthtiming.histories.validation.partial_histories import Dated, resolve_dated_births
from birthtiming.histories.validation.plausibility import check_design_names, check_plausibility
from birthtiming.histories.validation.quality_flags import EVER_MARRIED_ONLY, QUALITY_COLUMNS, RECORDS_DROPPED

MAX_WOMEN = 10_000_000


def normalise_header(header: object) -> str:
    """Normalise a column's header: `Birth 01`, ` birth1` and `BIRTH_1` all name `birth_1`."""
    name = str(header).strip().lower()
    joined = join_with_underscores(name)
    if birth := re.fullmatch(r"birth_?0*(\d+)", joined):
        return f"birth_{birth[1]}"
    return joined if joined in RESERVED or is_factor(joined) else name


def to_histories(data: Histories | pd.DataFrame) -> Histories:
    """Validate a data frame. Histories are returned as they are."""
    if isinstance(data, Histories):
        return data
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"Expected histories or a DataFrame, not {type(data).__name__}. Use read_histories(path).")
    histories = validate_table(Cells(data, "the data frame"))
    return replace(histories, warnings=(*histories.warnings, *check_design_names(histories.frame.columns)))


def validate_table(cells: Cells, claim: Dated | None = None) -> Histories:
    """Validate a raw table, row by row and then as a whole, and return its histories.

    `claim` is what a recipe says of which births are dated.
    """
    cells.frame = normalise_labels(_check_columns(cells.frame, cells.source))
    # The interview first: a fault in how a file writes its dates is plainest there.
    dates = sorted(filter(is_date, cells.frame.columns), key=lambda name: name != "interviewed")
    counted_in_codes = not cells.origin_known and pd.api.types.is_numeric_dtype(cells.frame["interviewed"])
    if scan := scan_unparsed_dates(cells, dates):
        months = scan.months
        marks = mark_undated_events(cells, months)
    else:
        cells.infer_date_order(dates)
        convert_serial_days(cells, dates)
        months = {name: cells.parse_months(name) for name in dates}
        as_given = cells.frame["interviewed"]
        counted_in_codes = counted_in_codes and np.array_equal(months["interviewed"], as_given, equal_nan=True)
        marks = impute_months(cells, months) | mark_undated_events(cells, months)
        scan = check_dates(cells, months)

    if "id" in cells.frame:
        _check_ids(cells)
    births, birth_cells = check_births(cells, scan, claim)
    frame = cells.frame
    columns: dict[str, Any] = {"id": None} if "id" in frame else {}  # None keeps the column as it is.
    columns |= {name: months[name] for name in ("born", "interviewed")}
    columns |= births.after_the_numbered | {name: months[name] for name in (DATED_FROM, *LIFE_EVENTS) if name in months}
    if "arrived" in columns:
        columns["arrived"] = np.minimum(months["arrived"], months["interviewed"])
    columns |= _read_design(cells) | _read_factors(cells)
    columns |= {
        name: cells.parse_numbers(name) for name in (STRATUM_PSUS, MEAN_WEIGHT, *QUALITY_COLUMNS) if name in frame
    }
    columns |= {name: np.fmax(values, columns.get(name, np.nan)) for name, values in marks.items()}
    columns |= _mark_many_dropped(cells, columns["parity"])
    columns |= {name: None for name in frame.columns if name not in columns and not is_date(name)}
    warn_of_unknown_values(cells)

    table, kept = _assemble_table(frame, columns, births.numbered), ~cells.dropped
    histories = Histories(
        table if kept.all() else table[kept],
        cells.source,
        dict(+cells.left_out),
        tuple(cells.warnings),
        notes=tuple(cells.notes),
        survey=zlib.crc32((months["born"] + months.get("birth_1", 0)).data),
    )
    if kept.all():
        histories.cache_dated(births.dated)
    if len(histories):
        histories = resolve_dated_births(histories, birth_cells if kept.all() else birth_cells.subset(kept))
        histories = histories.subset(histories.numbers("weight") != 0, "weight of zero")
    if not len(histories):
        reasons = "; ".join(f"{count:,} for {describe_exclusion(key)}" for key, count in histories.left_out.items())
        raise InputError(f"{cells.source}: every row was left out ({reasons}). Check the file and its recipe.")
    inspected = check_plausibility(infer_group_factor(histories), counted_in_codes, birth_cells.has_parity)
    return replace(inspected, all_dated=not histories.incomplete.any())


def _mark_many_dropped(cells: Cells, parity: np.ndarray) -> dict[str, np.ndarray]:
    """Warn if the dropped records are enough to bias what is left, and return `records_dropped` if they are many.

    Each birth is a date that can be wrong, so large families are the likeliest to be dropped.
    """
    dropped = cells.dropped
    if np.count_nonzero(dropped) < FEWEST_TO_FLAG or RECORDS_DROPPED.column in cells.frame:
        return {}
    # A date that could not be read is a birth too, and so is at least one of an unknown number.
    written = cells.frame[birth_columns(cells.frame.columns)][dropped].notna().sum(axis="columns").to_numpy()
    unknown = "parity" in cells.unknown and cells.frame.index[dropped].isin(cells.unknown["parity"].index)
    lost, kept = np.maximum(np.maximum(parity[dropped], written), unknown), parity[~dropped]
    counts: dict[str, Any] = {"women": len, "mothers": np.count_nonzero, "births": np.sum}
    shares = {what: count(lost) / max(count(lost) + count(kept), 1) for what, count in counts.items()}
    if max(shares.values()) > SHARE_TO_WARN:
        cells.warnings.append(
            "the records that were left out as impossible, or for an unknown number of children, hold "
            "{women:.0%} of the women, {mothers:.0%} of the mothers and {births:.0%} of the births. "
            "Losing the larger families lowers fertility, so correct those records if you can".format(**shares)
        )
    return {RECORDS_DROPPED.column: np.ones(len(dropped))} if max(shares.values()) > SHARE_TO_FLAG else {}


def _check_columns(frame: pd.DataFrame, source: str) -> pd.DataFrame:
    """Normalise the headers, and check that the table has the columns that it needs and is not too large."""
    names = [normalise_header(header) for header in frame.columns]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{source}: the column '{name}' is repeated. Rename or remove one.")
    if absent := [name for name in ("born", "interviewed") if name not in names]:
        raise InputError(
            f"{source} has {name_absent_columns(absent)}. Add that, or read it with a recipe (read_survey). "
            f"{suggest_all(absent, names)}"
        )
    numbered = birth_columns(names)
    if not (numbered or "birth_last" in names or "parity" in names):
        raise InputError(f"{source} has no column 'birth_1', 'birth_last' or 'parity'. Add the dates of the births.")
    for number, name in enumerate(numbered, 1):
        if name != f"birth_{number}":
            raise InputError(f"{source} has the column '{name}' but no 'birth_{number}'. Number the births from 1.")
    if frame.empty:
        raise InputError(f"{source} holds no women. Check that the file is whole.")
    if len(frame) > MAX_WOMEN or len(numbered) > MAX_CHILDREN:
        raise InputError(
            f"{source} is past the limit of {MAX_WOMEN:,} women and {MAX_CHILDREN} birth columns. Split it."
        )
    frame = frame.set_axis(names, axis="columns")
    for name, kind in zip(names, frame.dtypes, strict=True):
        if kind.kind in "cO" and is_reserved(name):
            require_scalar_cells(frame[name], source)
    return frame


def _assemble_table(frame: pd.DataFrame, columns: dict[str, Any], births: pd.DataFrame) -> pd.DataFrame:
    """Assemble the history table, with the births after `interviewed`.

    A column that the checks left as it was is not copied until someone writes to it.
    """
    given = frame.reset_index(drop=True)

    def column(name: str) -> Any:
        values = columns[name]
        # pandas guards a column that it shares with the user's frame only if that is passed as a Series.
        unchanged = values is None or (name in given and np.may_share_memory(values, given[name].to_numpy()))
        return given[name] if unchanged else values

    names, cut = list(columns), list(columns).index("interviewed") + 1
    before, after = (
        pd.DataFrame({name: column(name) for name in part}, copy=False) for part in (names[:cut], names[cut:])
    )
    return consolidate_replicates(pd.concat([before, births, after], axis="columns"))


def _check_ids(cells: Cells) -> None:
    ids = cells.frame["id"]
    if isinstance(ids.dtype, np.dtype) and ids.dtype.kind in "fiu":  # Sorting numbers is quicker than hashing them.
        ordered = ids.to_numpy() if ids.is_monotonic_increasing else np.sort(ids.to_numpy())
        if not (ordered[1:] == ordered[:-1]).any():
            return
    repeated = (ids.duplicated() & ids.notna()).to_numpy()
    if repeated.any():
        first = ids.index[(ids == ids[repeated].iloc[0]).to_numpy(dtype=bool, na_value=False)][0]
        remedy = "Give each woman one row and her own id"
        raise cells.make_error(repeated, "id", f"is repeated from row {first}", remedy)


def _read_design(cells: Cells) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name in DESIGN:
        if name in cells.frame:
            missing = cells.frame[name].isna().to_numpy()
            cells.reject(missing, name, "is missing", f"Give every woman a {name}, or remove the column")
            columns[name] = cells.parse_numbers(name) if name == "weight" else None
    if "weight" in columns:
        cells.reject(columns["weight"] < 0, "weight", "is negative", "Sampling weights must be positive")
    return columns


def _read_factors(cells: Cells) -> dict[str, np.ndarray]:
    """Read the all-women factors. One above 1 marks an ever-married sample, unless the table says who was sampled."""
    columns = {name: cells.parse_numbers(name) for name in filter(is_factor, cells.frame.columns)}
    if EVER_MARRIED_ONLY not in cells.frame and FACTOR in columns and (columns[FACTOR] > 1).any():
        columns[EVER_MARRIED_ONLY] = mark_ever_married(columns[FACTOR], cells.frame)
    return columns
