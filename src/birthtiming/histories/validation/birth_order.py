"""Checking each woman's births: their order, and their number against her parity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.histories.children import mark_coded_deaths, move_children
from birthtiming.histories.table import birth_columns, is_child_column
from birthtiming.histories.validation._kernel import Fault
from birthtiming.histories.validation.impossible_dates import DateScan
from birthtiming.histories.validation.missing_codes import count_undated_births, leave_out_unknown_parity
from birthtiming.histories.validation.parse_cells import Cells, assign_columns
from birthtiming.histories.validation.partial_histories import BirthCells, Dated

MAX_CHILDREN = 40


@dataclass(frozen=True)
class Births:
    """The birth columns of the history table, once they are checked and in order."""

    numbered: pd.DataFrame  # birth_1, birth_2, ..., as far as any woman needs.
    dated: np.ndarray  # By woman, how many of those she fills.
    after_the_numbered: dict[str, np.ndarray]  # Any birth_last, and parity and dates_asked.


def check_births(cells: Cells, scan: DateScan, claim: Dated | None) -> tuple[Births, BirthCells]:
    """Sort each woman's births, and check their number against her parity.

    `birth_last` joins the numbered births wherever no undated birth lies before it. The children's columns in
    `cells.frame` are moved with their births.
    """
    months, table, filled = scan.months, scan.births, scan.dated
    women, numbered, births = len(table), birth_columns(months), table.to_numpy()
    nobody = np.zeros(women, dtype=bool)
    has_hole = scan.find_women(Fault.AFTER_EMPTY_CELL, numbered)
    backward = scan.find_women(Fault.BEFORE_PREVIOUS_BIRTH, numbered)
    if (disordered := has_hole | backward).any():
        births = births.copy(order="F")
        births[disordered] = np.sort(births[disordered], axis=1)

    last, later = months.get("birth_last"), nobody
    if last is not None:
        latest = births[np.arange(women), filled - 1]
        cells.reject(last < latest, "birth_last", "is before another of her births")
        later = ~np.isnan(last) & (last != latest)
    stated = _read_counts(cells, "parity")
    undated = count_undated_births(cells, months, stated)
    parity = stated if stated.dtype.kind == "i" else _fill_missing(stated, filled + later + undated)
    leave_out_unknown_parity(cells, stated, dates_tell=(filled > 0) & (filled < len(numbered)) & ~later)
    cells.reject(parity < filled + later, "parity", "is less than the number of her dated births")
    asked = _fill_missing(_read_counts(cells, "dates_asked"), len(numbered))

    columns, another = {}, nobody if last is None else ~np.isnan(last) & (parity > filled)
    # An empty cell between two dates, with a child to spare, is a date that was asked for and not given.
    order_unknown = has_hole & (parity > filled + another) if has_hole.any() else nobody
    joins = another & ((parity == filled + 1) | order_unknown) if another.any() else nobody
    if last is not None and joins.any():
        births = np.array([*births.T, np.full(women, np.nan)]).T
        births[joins, filled[joins]] = last[joins]
        filled = filled + joins
    if last is not None and (another & ~joins).any():
        columns["birth_last"] = np.where(another & ~joins, last, np.nan)
    if order_unknown.any():
        asked = np.where(order_unknown, np.maximum(asked, parity), asked)

    names = [f"birth_{number}" for number in range(1, max(int(filled.max()), 1) + 1)]
    if disordered.any() or joins.any():
        table = pd.DataFrame(births[:, : len(names)], columns=names, copy=False)
    if any(map(is_child_column, cells.frame.columns)):
        _align_children(cells, scan, births, disordered, joined=np.where(joins, filled - 1, -1))
    last_column = cells.get_name_in_file(numbered[-1]) if numbered else "none"
    has_parity = stated.dtype.kind == "i" or not np.isnan(stated).all()
    return (
        Births(table.iloc[:, : len(names)], filled, columns | {"parity": parity, "dates_asked": asked}),
        BirthCells(claim, len(numbered), last_column, has_parity, backward, undated),
    )


def _align_children(cells: Cells, scan: DateScan, births: np.ndarray, moved: np.ndarray, joined: np.ndarray) -> None:
    """Put the children's columns of `cells.frame` in the order of `births`, and mark the deaths that are unknown.

    By woman, `moved` says whether her births were sorted, and `joined` is the position that `birth_last` took, or -1.
    """
    dated = assign_columns(cells.frame, scan.months)
    columns = mark_coded_deaths(dated, cells.unknown)
    if moved.any() or (joined >= 0).any():
        source = np.asfortranarray(np.tile(np.arange(births.shape[1], dtype=np.int8), (len(births), 1)))
        source[moved, : scan.births.shape[1]] = np.argsort(scan.births.to_numpy()[moved], kind="stable")
        source[joined >= 0, joined[joined >= 0]] = -1
        columns |= move_children(assign_columns(dated, columns), source, births)
    cells.frame = assign_columns(cells.frame, columns)


def _read_counts(cells: Cells, column: str) -> np.ndarray:
    """Read a column of counts: as integers if every woman has a possible one, or else as floats with NaN for none."""
    if column not in cells.frame:
        return np.broadcast_to(np.nan, len(cells.frame))
    given = cells.frame[column].to_numpy()
    if given.dtype == np.int64 == cells.frame[column].dtype and given.min() >= 0 and given.max() <= MAX_CHILDREN:
        return given
    values = cells.parse_numbers(column)
    bad = (values < 0) | (values > MAX_CHILDREN) | (np.floor(values) < values)
    cells.reject(bad, column, f"is not a whole number from 0 to {MAX_CHILDREN}", "Correct it, or leave it empty")
    return np.where(bad, np.nan, values)


def _fill_missing(given: np.ndarray, default: np.ndarray | int) -> np.ndarray:
    return given if given.dtype.kind == "i" else np.where(np.isnan(given), default, given).astype(np.int64)
