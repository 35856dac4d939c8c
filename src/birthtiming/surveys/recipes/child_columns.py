"""Reading each child's sex and death, from a wide file or a table of births.

Few analyses need them, so a fault in them is a warning, and the survey is read without them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.children import DIED, SEX, SEXES, UNKNOWN_DEATH
from birthtiming.histories.table import birth_columns
from birthtiming.surveys.recipes.codebook import reconcile_codes
from birthtiming.surveys.recipes.column_spec import CHILD_KEYS, Spec, fill_birth_number, list_sources, to_spec
from birthtiming.surveys.recipes.column_values import EvaluatedColumn, RawRows
from birthtiming.surveys.recipes.table_builder import TableBuilder

_ALIVE_CODES = {1: 1.0, 0: 0.0}


class _ChildRecords:
    """The raw rows of some children, and the recipe's specs of their `sex`, `alive` and `died`."""

    def __init__(self, rows: RawRows, chosen: np.ndarray, settings: Spec, labels: Spec) -> None:
        self.specs = {key: to_spec(settings[key]) for key in CHILD_KEYS if key in settings}
        names = {name for spec in self.specs.values() for name in list_sources(spec)}
        frame = rows.frame[[name for name in names if name in rows.frame]].take(chosen)
        self.rows = replace(rows, frame=frame, made=frame[[]], table=replace(rows.table, frame=frame))
        self.labels = labels
        self.warnings: list[str] = []

    def has(self, key: str) -> bool:
        """Tell whether the recipe has this key, and the file any of its columns."""
        return any(name in self.rows.frame for name in list_sources(self.specs.get(key, {})))

    def evaluate(self, key: str) -> EvaluatedColumn:
        """Evaluate one of the specs, following the file's labels where its codes are not the recipe's."""
        rows, spec = self.rows, self.rows.resolve_spec(self.specs[key]) or {}
        codes = reconcile_codes(rows.table, [(key, spec)], self.labels, rows.source, self.warnings)
        made = replace(rows, recipe_codes=codes).evaluate(spec)
        return replace(made, values=made.values.rename(" and ".join(list_sources(spec)) or key))

    def _decode(self, key: str, meanings: Mapping[Any, float], problem: str) -> np.ndarray:
        if not self.has(key):
            return np.full(len(self.rows.frame), np.nan)
        values = self.evaluate(key).values
        codes, distinct = pd.factorize(values)
        if strange := [at for at, value in enumerate(distinct) if value not in meanings]:
            cells = self.rows.to_cells(values)
            raise cells.make_error(np.isin(codes, strange), str(values.name), problem, "Recode it under 'codes'")
        return np.array([*(meanings[value] for value in distinct), np.nan])[codes]

    def read_sexes(self) -> np.ndarray:
        """Read each child's position in `SEXES`, or NaN."""
        return self._decode("sex", {name: code for code, name in enumerate(SEXES)}, "is neither male nor female")

    def read_deaths(self) -> np.ndarray:
        """Read each child's cell of `child_died_N`. With no age at death it is alive, unless something says not."""
        alive = self._decode("alive", _ALIVE_CODES, "is neither 1, for alive, nor 0")
        if not self.has("died"):
            return np.where(alive == 1, np.nan, UNKNOWN_DEATH)
        died = self.evaluate("died")
        ages = np.floor(self.rows.to_cells(died.values).parse_numbers(str(died.values.name)))
        if not self.has("alive"):
            return np.where(died.values.index.isin(died.unknown.index), UNKNOWN_DEATH, ages)
        ages = np.where(ages >= 0, ages, UNKNOWN_DEATH)
        # A living child with an age at death is a contradiction, but for 0, which some files write for none.
        return np.where(alive == 1, np.where(ages > 0, UNKNOWN_DEATH, np.nan), ages)


def add_wide_children(table: TableBuilder, content: Spec) -> None:
    """Add the children's columns from a wide file, in which they lie along the mother's row."""
    women, settings = table.women, content["birth_columns"]
    specs = {key: settings[key] for key in CHILD_KEYS if key in settings}
    mothers = [np.flatnonzero(women.made[name].notna()) for name in birth_columns(women.made.columns)] if specs else []
    while mothers and not len(mothers[-1]):
        mothers.pop()
    records = [
        _ChildRecords(women, rows, fill_birth_number(specs, at + 1), fill_birth_number(_get_labels(content), at + 1))
        for at, rows in enumerate(mothers)
    ]
    if records:
        slot = np.repeat(np.arange(len(mothers)), list(map(len, mothers)))
        _add_children(table, records, np.concatenate(mothers), slot, np.ones(len(slot), dtype=bool))


def add_long_children(
    table: TableBuilder, content: Spec, births: RawRows, record: np.ndarray, mother: np.ndarray, slot: np.ndarray
) -> None:
    """Add the children's columns from a table of births.

    The arrays have shape (n_children,): the positions of its record, of its mother, and of its birth column.
    """
    if len(record):
        own = np.bincount(record)[record] == 1  # One record for twins cannot tell of each.
        rows = _ChildRecords(births, np.unique(record[own]), content["births"], _get_labels(content))
        order = np.lexsort((record, ~own))
        _add_children(table, [rows], mother[order], slot[order], own[order])


def _get_labels(content: Spec) -> Spec:
    return content.get("labels", {})


def _add_children(
    table: TableBuilder, records: Sequence[_ChildRecords], mother: np.ndarray, slot: np.ndarray, has_record: np.ndarray
) -> None:
    """Add `child_sex_N` and `child_died_N`. The children who have a record are in the order of `records`."""
    women = table.women

    def spread(key: str, what: str, read: Callable[[_ChildRecords], np.ndarray], unknown: float) -> np.ndarray:
        """Give the values by birth column, (n_columns, n_women). There are no columns if they cannot be read."""
        spec, nothing = records[0].specs.get(key), np.empty((0, 0))
        if spec is None:
            return nothing
        if not any(each.has(key) for each in records):
            if not spec.get("optional"):
                absent = " or ".join(list_sources(spec))
                table.warnings.append(f"the file has no {absent}, so the children's {what} were not read")
            return nothing
        values = np.full(len(slot), unknown)
        try:
            values[has_record] = np.concatenate([read(each) for each in records])
        except InputError as fault:
            table.warnings.append(f"the children's {what} were not read, which matters only if you use them. {fault}")
            return nothing
        columns = np.full((slot.max() + 1, len(women.frame)), np.nan)
        columns[slot, mother] = values
        return columns

    names = pd.array(SEXES, dtype="str")
    columns = {
        f"{SEX}_{number}": names.take(np.nan_to_num(codes, nan=-1).astype(np.intp), allow_fill=True)
        for number, codes in enumerate(spread("sex", "sexes", _ChildRecords.read_sexes, np.nan), 1)
    }
    deaths = spread("died", "deaths", _ChildRecords.read_deaths, UNKNOWN_DEATH)
    # With no word of survival, a column that is empty throughout was not asked, or was added by appending.
    if any(each.has("alive") for each in records) or (deaths >= 0).any():
        columns |= {f"{DIED}_{number}": ages for number, ages in enumerate(deaths, 1)}
    table.warnings += [warning for each in records for warning in each.warnings][:1]  # The later columns' are alike.
    added = pd.DataFrame({name: values for name, values in columns.items() if name not in women.made}, women.made.index)
    table.women = replace(women, made=pd.concat([women.made, added], axis="columns"))
