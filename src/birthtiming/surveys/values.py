"""Making one column of the history table from a recipe's description of it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.cells import Cells, show
from birthtiming.histories.checks import column_name
from birthtiming.histories.dates import month_code
from birthtiming.histories.subgroups import plain, satisfies
from birthtiming.surveys.formats import numbered

Spec = Mapping[str, Any]
_SOURCES = ("from", "year", "month", "last_year_in_label")


def as_spec(spec: str | Spec) -> Spec:
    return {"from": spec} if isinstance(spec, str) else spec


def for_birth(spec: Any, number: int) -> Any:
    """The description with every `{n}` filled in."""
    if isinstance(spec, dict):
        return {for_birth(key, number): for_birth(value, number) for key, value in spec.items()}
    if isinstance(spec, list):
        return [for_birth(value, number) for value in spec]
    return numbered(spec, number) if isinstance(spec, str) else spec


def raw_columns(spec: str | Spec, optional: bool = False) -> Iterator[tuple[str, bool]]:
    """The raw columns that a description reads, and whether the file may lack each."""
    spec = as_spec(spec)
    optional = optional or spec.get("optional", False)
    for name in (*(spec.get(key) for key in _SOURCES), *spec.get("where", ())):
        if isinstance(name, str):
            yield column_name(name), optional
    for case in spec.get("cases", ()):
        yield from raw_columns(case, optional)


@dataclass(frozen=True)
class Rows:
    """Rows of a raw table, beside the history columns already made from them."""

    frame: pd.DataFrame
    made: pd.DataFrame
    source: str
    labels: Mapping[str, Mapping[float, str]]
    dates: Spec  # The recipe's rules for every date.
    notes: Counter[str] = field(default_factory=Counter)

    def take(self, keep: np.ndarray) -> "Rows":
        return self if keep.all() else replace(self, frame=self.frame[keep], made=self.made[keep])

    def raw(self, name: str) -> pd.Series:
        name = column_name(name)
        return self.frame[name] if name in self.frame else pd.Series(np.nan, self.frame.index, name=name)

    def matching(self, where: Spec) -> np.ndarray:
        keep = np.ones(len(self.frame), dtype=bool)
        for name, condition in where.items():
            keep &= satisfies(self.raw(name), condition)
        return keep

    def cells(self, values: pd.Series) -> Cells:
        return Cells(values.to_frame(), self.source, droppable=False)

    def evaluate(self, spec: str | Spec, is_date: bool = False) -> tuple[pd.Series, np.ndarray]:
        """The values, and where a code says that there is one but it is unknown."""
        spec = as_spec(spec)
        if "cases" not in spec:
            return self._one_case(spec, is_date)
        values = np.full(len(self.frame), np.nan, dtype=object)
        unknown, open_rows = np.zeros(len(values), dtype=bool), np.ones(len(values), dtype=bool)
        otherwise = {key: value for key, value in spec.items() if key not in ("cases", "where")}
        for case in (*spec["cases"], otherwise):
            rows = open_rows & self.matching(case.get("where", {}))
            found, unknown[rows] = self.take(rows).evaluate(case, is_date)
            values[rows] = found.to_numpy(dtype=object)
            open_rows &= ~rows
        return pd.Series(values, self.frame.index).infer_objects(), unknown

    def _one_case(self, spec: Spec, is_date: bool) -> tuple[pd.Series, np.ndarray]:
        unknown = np.zeros(len(self.frame), dtype=bool)
        arithmetic = bool({"scale", "add", "plus"} & spec.keys())
        if "from" in spec:
            is_plain_date = is_date and not arithmetic
            values, unknown = self._without_codes(spec["from"], spec, is_plain_date)
            values = self._estimated_months(values) if is_plain_date else self._recoded(values, spec)
        elif "year" in spec:
            values, unknown = self._year_and_month(spec)
        elif "last_year_in_label" in spec:
            values, unknown = self._without_codes(spec["last_year_in_label"], spec, False)
            values = self._december_in_label(values)
        else:
            constant = spec.get("value")
            values = pd.Series(np.nan if constant is None else constant, self.frame.index, name="value")
        if arithmetic:
            numbers = self.cells(values).numbers(values.name) * spec.get("scale", 1) + spec.get("add", 0)
            if "plus" in spec:
                numbers = numbers + self._made_months(spec["plus"])
            values = pd.Series(numbers, values.index)
        if "not_after" in spec:
            values = np.minimum(values, self._made_months(spec["not_after"]))
        return values, unknown

    def _made_months(self, name: str) -> np.ndarray:
        if name not in self.made:
            raise InputError(f"The recipe uses '{name}' before it has made it. List that column first.")
        return self.cells(self.made[name]).months(name)

    def _without_codes(self, name: str, spec: Spec, is_date: bool) -> tuple[pd.Series, np.ndarray]:
        values = self.raw(name)
        missing = [*spec.get("missing", ()), *(self.dates.get("missing", ()) if is_date else ())]
        none = satisfies(values, spec["none"]) if "none" in spec else np.zeros(len(values), dtype=bool)
        unknown = satisfies(values, missing) & ~none if missing else np.zeros(len(values), dtype=bool)
        if (none | unknown).any():
            values = values.mask(none | unknown)
            numbers = pd.to_numeric(values, errors="coerce")
            values = numbers if numbers.count() == values.count() and values.dtype.kind != "M" else values
        return values, unknown

    def _estimated_months(self, values: pd.Series) -> pd.Series:
        if not self.dates.keys() & {"estimated_above", "year_alone_above"}:
            return values
        numbers = pd.to_numeric(values, errors="coerce")
        if offset := self.dates.get("estimated_above"):
            self.notes["dates that the survey estimated, used as given"] += int((numbers > offset).sum())
            values = values.mask(numbers > offset, numbers - offset)
        if offset := self.dates.get("year_alone_above"):
            self.notes["dates with a year alone, taken as June"] += int((numbers > offset).sum())
            values = values.mask(numbers > offset, month_code(1900 + numbers - offset, 6))
        return values

    def _year_and_month(self, spec: Spec) -> tuple[pd.Series, np.ndarray]:
        year, unknown = self._without_codes(spec["year"], spec, True)
        if isinstance(spec["month"], str):
            month, no_month = self._without_codes(spec["month"], spec, True)
        else:
            month, no_month = pd.Series(spec["month"], year.index).where(year.notna()), unknown
        if assumed := self.dates.get("unknown_month"):
            filled = (month.isna() & year.notna()).to_numpy()
            self.notes[f"dates with no month, taken as month {assumed}"] += int(filled.sum())
            month, no_month = month.astype(object).mask(filled, assumed), no_month & ~filled
        unknown = unknown | (no_month & year.notna().to_numpy())
        years, months = pd.to_numeric(year, errors="coerce"), pd.to_numeric(month, errors="coerce")
        clear = years.between(1500, 2057) & months.isin(range(1, 13))
        values = month_code(years, months).where(clear)
        # The rest, such as names of months and short years, go to the date parser, which reads or refuses them.
        other = ~clear & ~unknown & (year.notna() | month.notna())
        if other.any():
            values = values.astype(object)
            values[other] = [
                f"{'?' if pd.isna(m) else show(m)}/{'?' if pd.isna(y) else show(y).zfill(2)}"
                for m, y in zip(month[other], year[other], strict=True)
            ]
        return values, unknown

    def _december_in_label(self, codes: pd.Series) -> pd.Series:
        months = {}
        for code, label in self.labels.get(codes.name, {}).items():
            if years := re.findall(r"\b\d{4}\b", label.partition("(")[0]):
                months[code] = month_code(max(map(int, years)), 12)
        return self._listed(codes, codes.map(months), codes.isin(list(months)), "has no label with a year in it")

    def _recoded(self, values: pd.Series, spec: Spec) -> pd.Series:
        if spec.get("labels"):
            labels = self.labels.get(values.name, {})
            if not pd.api.types.is_numeric_dtype(values):
                return values  # The file was saved with its labels in place of its codes.
            return self._listed(values, values.map(labels), values.isin(list(labels)), "has no label")
        if not spec.keys() & {"codes", "ranges"}:
            return values
        table = {plain(code): value for code, value in spec.get("codes", {}).items()}
        found = {}
        for raw in values.dropna().unique().tolist():
            within = [
                value
                for value, (low, high) in spec.get("ranges", {}).items()
                if isinstance(raw, int | float) and low <= raw <= high
            ]
            if plain(raw) in table or within:
                found[raw] = table[plain(raw)] if plain(raw) in table else within[0]
        recoded = self._listed(
            values, values.map(found), values.isin(list(found)), "is a code that the recipe does not list"
        )
        return (
            recoded.astype(object).mask(values.isna(), table["blank"]).infer_objects() if "blank" in table else recoded
        )

    def _listed(self, values: pd.Series, recoded: pd.Series, known: pd.Series, problem: str) -> pd.Series:
        bad = (values.notna() & ~known).to_numpy()
        if bad.any():
            raise self.cells(values).error(bad, values.name, problem, "Add it under 'codes' or 'missing' in the recipe")
        return recoded
