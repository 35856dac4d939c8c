"""The evaluation of a recipe's column specs and filters on the rows of a raw table."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import DateStyle, to_month_code
from birthtiming.histories.dates.origins import Calendar
from birthtiming.histories.subgroups import match_condition, normalise_code
from birthtiming.histories.validation.missing_codes import NO_MONTH
from birthtiming.histories.validation.parse_cells import Cells, to_text
from birthtiming.histories.validation.validate import normalise_header
from birthtiming.surveys.io.raw_table import RawTable
from birthtiming.surveys.io.value_labels import make_unique_labels
from birthtiming.surveys.recipes.column_spec import Spec, list_sources, to_spec

_ARITHMETIC = {"scale", "add", "plus"}
_ESTIMATED = "dates that the survey estimated ({count} in all) are used as given, so their errors pass into the results"
_YEAR_ALONE = "dates with a year alone ({count} in all) are taken as June, so each may be wrong by up to six months"


@dataclass(frozen=True)
class EvaluatedColumn:
    """The values of one spec, by row, and what is known of the empty and the imprecise ones."""

    values: pd.Series
    unknown: pd.Series = field(default_factory=pd.Series)  # The codes of the empty cells that mean "unknown", by row.
    none: np.ndarray | None = None  # Where a code says that it did not happen.
    precision: int = 1  # For dates, in months.
    assumed: np.ndarray | None = None  # Where the recipe, not the file, gave the month.


@dataclass(frozen=True)
class RawRows:
    """Rows of a raw table, beside the history columns already made from them."""

    frame: pd.DataFrame
    made: pd.DataFrame
    source: str
    table: RawTable  # All the rows, with the file's labels, formats and codes for "unknown".
    dates: Spec  # The recipe's rules for every date.
    style: DateStyle
    origin: Calendar | None  # What bare numbers count, if not century-months.
    counts: Counter[str] = field(default_factory=Counter)  # By warning, whose text has {count} in it.
    recipe_codes: Mapping[str, Mapping[Any, Any]] = field(default_factory=dict)  # Recodes that labels imply.

    def take(self, keep: np.ndarray) -> "RawRows":
        """Select the rows of a boolean mask."""
        return self if keep.all() else replace(self, frame=self.frame[keep], made=self.made[keep])

    def get_raw(self, name: str) -> pd.Series:
        """Get a raw column, or an empty one if the file lacks it."""
        name = normalise_header(name)
        return self.frame[name] if name in self.frame else pd.Series(np.nan, self.frame.index, name=name)

    def get_coded(self, name: str) -> pd.Series:
        """Get a raw column in the recipe's codes."""
        column, codes = self.get_raw(name), self.recipe_codes.get(normalise_header(name))
        return column if codes is None else _replace_values(column, codes)

    def get_labelled(self, name: str) -> pd.Series:
        """Get a raw column with its labels in place of the codes that have one."""
        column, labels = self.get_raw(name), self.table.labels.get(normalise_header(name))
        return _replace_values(column, make_unique_labels(labels, column)) if labels else column

    def get_missing_codes(self, name: str) -> pd.Series:
        """Get the codes of the cells that the file itself declares missing, by row."""
        codes = self.table.unknown.get(normalise_header(name), pd.Series())
        return codes[codes.index.isin(self.frame.index)] if len(codes) else codes

    def restore_codes(self, name: str) -> pd.Series:
        """Get a raw column with its declared missing codes put back, so that a recipe can name them."""
        codes = self.get_missing_codes(name)
        return self.get_coded(name).astype(object).fillna(codes) if len(codes) else self.get_coded(name)

    def has_values(self, names: list[str]) -> bool:
        """Tell whether each of these raw columns has at least one value."""
        return all(self.get_raw(name).notna().any() for name in names)

    def find_first_filled(self, spec: Spec) -> int | None:
        """Find the position of the first choice in `first_of` that is filled for everyone, or else for anyone."""
        sources = [list_sources(choice) for choice in spec["first_of"]]
        partly = [at for at, names in enumerate(sources) if self.has_values(names)]
        wholly = [at for at in partly if all(self.get_raw(name).notna().all() for name in sources[at])]
        return next(iter(wholly or partly), None)

    def resolve_spec(self, spec: str | Spec) -> Spec | None:
        """Replace a spec's `first_of` with the choice that is filled. Return None if none is."""
        spec = to_spec(spec)
        if "first_of" not in spec:
            return spec
        if (at := self.find_first_filled(spec)) is None:
            return None
        return {key: value for key, value in spec.items() if key != "first_of"} | dict(to_spec(spec["first_of"][at]))

    def build_keys(self, names: list[str]) -> pd.Series:
        """Combine the values of these raw columns into one key a row. It is missing where any of them is."""
        if len(names) == 1:
            return self.get_raw(names[0])
        parts = [self.get_raw(name) for name in names]
        text = [part.map({value: to_text(value) for value in part.dropna().unique()}).astype(str) for part in parts]
        return text[0].str.cat(pd.concat(text[1:], axis="columns"), sep="-")

    def match_filter(self, where: Spec) -> np.ndarray:
        """Give the mask of the rows that meet every condition of a filter."""
        keep = np.ones(len(self.frame), dtype=bool)
        for name, condition in where.items():
            column = self.get_coded(name) if isinstance(condition, Mapping) else self.restore_codes(name)
            holds = match_condition(column, condition)
            if isinstance(condition, Mapping) and condition.keys() == {"starts_with"}:
                holds = holds | match_condition(self.get_labelled(name), condition)
            keep &= holds
        return keep

    def to_cells(self, values: pd.Series) -> Cells:
        """Wrap a column so that it can be parsed, with errors that name the file and the row."""
        return Cells(values.to_frame(), self.source, self.style, droppable=False)

    def to_numbers(self, name: str) -> np.ndarray:
        """Convert a raw column to floats, with NaN wherever it holds no number."""
        return pd.to_numeric(self.get_coded(name), errors="coerce").to_numpy(dtype=float, na_value=np.nan)

    def to_months(self, dates: pd.Series) -> np.ndarray:
        """Convert dates to century-month codes, with NaN where one cannot be read. Validation later says why."""
        cells = Cells(dates.to_frame("date"), self.source, self.style, drop_impossible=True)
        try:
            cells.infer_date_order(["date"])
            return cells.parse_months("date")
        except InputError:
            return np.full(len(dates), np.nan)

    def is_bare_number(self, spec: str | Spec) -> bool:
        """Tell whether a date is a raw number, taken for a century-month code only because nothing says otherwise."""
        spec = to_spec(spec)
        plain_source = "from" in spec and not _ARITHMETIC & spec.keys()
        return plain_source and self._get_calendar(spec["from"]) is None

    def evaluate(self, spec: str | Spec, is_date: bool = False) -> EvaluatedColumn:
        """Evaluate a spec on every row. Of its `cases`, the first that matches a row is used."""
        spec = to_spec(spec)
        if "cases" not in spec:
            return self._evaluate_case(spec, is_date)
        values = np.full(len(self.frame), np.nan, dtype=object)
        none, open_rows, parts = np.zeros(len(values), dtype=bool), np.ones(len(values), dtype=bool), []
        assumed = np.zeros(len(values), dtype=bool)
        otherwise = {key: value for key, value in spec.items() if key not in ("cases", "where")}
        for case in (*spec["cases"], otherwise):
            rows = open_rows & self.match_filter(case.get("where", {}))
            if spec.get("whole_survey") and rows.any():
                rows = open_rows.copy()
            parts.append(self.take(rows).evaluate(case, is_date))
            values[rows] = parts[-1].values.to_numpy(dtype=object)
            none[rows] = False if parts[-1].none is None else parts[-1].none
            assumed[rows] = False if parts[-1].assumed is None else parts[-1].assumed
            open_rows &= ~rows
        return EvaluatedColumn(
            pd.Series(values, self.frame.index).infer_objects(),
            pd.concat([part.unknown.astype(object) for part in parts]),
            none,
            max((part.precision for part in parts if part.values.notna().any()), default=1),
            assumed,
        )

    def _evaluate_case(self, spec: Spec, is_date: bool) -> EvaluatedColumn:
        """Evaluate a spec that has no `cases`: first its source, then its arithmetic, then `not_after`."""
        arithmetic = bool(_ARITHMETIC & spec.keys())
        if "from" in spec and is_date and not arithmetic:
            made = self._evaluate_date(spec)
        elif "from" in spec:
            made = self._mask_missing(spec["from"], spec, False)
            made = replace(made, values=self._recode(made.values, spec))
        elif "year" in spec:
            made = self._combine_year_month(spec)
        elif "last_year_in_label" in spec:
            made = self._mask_missing(spec["last_year_in_label"], spec, False)
            made = replace(made, values=self._parse_label_years(made.values))
        elif "crossed" in spec:
            made = EvaluatedColumn(self.build_keys(spec["crossed"]))
        else:
            constant = spec.get("value")
            made = EvaluatedColumn(pd.Series(np.nan if constant is None else constant, self.frame.index, name="value"))
        values = made.values
        if arithmetic:
            numbers = self.to_cells(values).parse_numbers(str(values.name)) * spec.get("scale", 1) + spec.get("add", 0)
            if "plus" in spec:
                numbers = numbers + self._get_made_numbers(spec["plus"], True)
            values = pd.Series(numbers, values.index, name=values.name)
        if "not_after" in spec:
            as_dates = is_date or "plus" in spec
            own = values.to_numpy() if arithmetic else self._parse_numbers(values, as_dates)
            cap = self._get_made_numbers(spec["not_after"], as_dates)
            values = pd.Series(np.where(cap < own, cap, own), values.index)
        still_empty = values.loc[made.unknown.index].isna()  # `blank` may have given such a cell a value.
        return replace(made, values=values, unknown=made.unknown[still_empty])

    def _get_made_numbers(self, name: str, as_dates: bool) -> np.ndarray:
        if normalise_header(name) not in self.made:
            raise InputError(f"The recipe uses '{name}' before it has made it. List that column first.")
        return self._parse_numbers(self.made[normalise_header(name)], as_dates)

    def _parse_numbers(self, values: pd.Series, as_dates: bool) -> np.ndarray:
        name = str(values.name or "value")
        cells = self.to_cells(values.rename(name))
        if not as_dates:
            return cells.parse_numbers(name)
        cells.infer_date_order([name])
        return cells.parse_months(name)

    def _mask_missing(self, name: str, spec: Spec, is_date: bool) -> EvaluatedColumn:
        """Read a raw column, with empty cells for the codes that mean "unknown" or "did not happen"."""
        reads_labels = spec.get("labels") or "last_year_in_label" in spec  # Those go with the file's own codes.
        rows = replace(self, recipe_codes={}) if reads_labels else self
        values, coded, declared = rows.get_coded(name), rows.restore_codes(name), rows.get_missing_codes(name)
        missing = [*spec.get("missing", ()), *(self.dates.get("missing", ()) if is_date else ())]
        none = match_condition(coded, spec["none"]) if "none" in spec else np.zeros(len(values), dtype=bool)
        unknown = match_condition(coded, missing) if missing else np.zeros(len(values), dtype=bool)
        if len(declared):
            recoded = match_condition(coded, list(spec.get("codes", ())))
            values = coded.where(recoded, values).infer_objects()
            unknown |= values.index.isin(declared.index) & ~recoded
        unknown &= ~none
        if (none | unknown).any():
            values = values.mask(none | unknown)
            numbers = pd.to_numeric(values, errors="coerce")
            values = numbers if numbers.count() == values.count() and values.dtype.kind != "M" else values
        return EvaluatedColumn(values, coded[unknown], none)

    def _get_calendar(self, name: str) -> Calendar | None:
        return self.table.calendars.get(normalise_header(name), self.origin)

    def _evaluate_date(self, spec: Spec) -> EvaluatedColumn:
        made = self._mask_missing(spec["from"], spec, True)
        values = self._remove_date_offsets(made.values)
        if offset := self.dates.get("year_alone_above"):
            numbers = pd.to_numeric(made.values, errors="coerce")
            made = replace(made, assumed=(numbers > offset).to_numpy())
        if (calendar := self._get_calendar(spec["from"])) is None:
            return replace(made, values=values)
        return replace(made, values=calendar.to_month_codes(values), precision=calendar.precision)

    def _remove_date_offsets(self, values: pd.Series) -> pd.Series:
        """Decode and count the dates that an offset marks as estimated, or as a year with no month."""
        if not self.dates.keys() & {"estimated_above", "year_alone_above"}:
            return values
        numbers = pd.to_numeric(values, errors="coerce")
        if offset := self.dates.get("estimated_above"):
            self.counts[_ESTIMATED] += int((numbers > offset).sum())
            values = values.mask(numbers > offset, numbers - offset)
        if offset := self.dates.get("year_alone_above"):
            self.counts[_YEAR_ALONE] += int((numbers > offset).sum())
            values = values.mask(numbers > offset, to_month_code(1900 + numbers - offset, 6))
        return values

    def _combine_year_month(self, spec: Spec) -> EvaluatedColumn:
        if isinstance(spec["year"], str):
            made = self._mask_missing(spec["year"], spec, True)
        else:
            made = EvaluatedColumn(pd.Series(spec["year"], self.frame.index, name="year"))
        year, unknown = made.values, made.unknown
        filled = np.full(len(year), isinstance(spec["year"], str) and not isinstance(spec["month"], str))
        if isinstance(spec["month"], str):
            month_made = self._mask_missing(spec["month"], spec, True)
            month, no_month = month_made.values, month_made.unknown
        else:
            month, no_month = pd.Series(spec["month"], year.index).where(year.notna()), pd.Series()
        if assumed := self.dates.get("unknown_month"):
            lacking = (month.isna() & year.notna()).to_numpy()
            warning = f"dates with no month ({{count}} in all) are taken as month {assumed}, so they are approximate"
            self.counts[warning] += int(lacking.sum())
            month, filled = month.astype(object).mask(lacking, assumed), filled | lacking
        elif len(no_month):
            # With a year there was an event, so this is named apart from a code that may mean "no such birth".
            unknown = pd.concat([unknown, pd.Series(NO_MONTH, no_month.index[year.loc[no_month.index].notna()])])
        years, months = pd.to_numeric(year, errors="coerce"), pd.to_numeric(month, errors="coerce")
        clear = years.between(1500, 2057) & months.isin(range(1, 13))
        values = to_month_code(years, months).where(clear)
        # The rest, such as names of months and short years, go to the date parser, which reads or refuses them.
        other = ~clear & ~year.index.isin(unknown.index) & (year.notna() | month.notna())
        if other.any():
            values = values.astype(object)
            values[other] = [
                f"{'?' if pd.isna(m) else to_text(m)}/{'?' if pd.isna(y) else to_text(y).zfill(2)}"
                for m, y in zip(month[other], year[other], strict=True)
            ]
        return replace(made, values=values.rename(year.name), unknown=unknown, assumed=filled)

    def _parse_label_years(self, codes: pd.Series) -> pd.Series:
        """Date each code to December of the last year in its label, as a century-month code."""
        months = {}
        for code, label in self.table.labels.get(str(codes.name), {}).items():
            if years := re.findall(r"\b\d{4}\b", label.partition("(")[0]):
                months[code] = to_month_code(max(map(int, years)), 12)
        return self._map_codes(codes, months, "has no label with a year in it")

    def _recode(self, values: pd.Series, spec: Spec) -> pd.Series:
        """Apply a spec's `labels`, `codes` or `ranges`."""
        if spec.get("labels"):
            if not pd.api.types.is_numeric_dtype(values):
                return values  # The file was saved with its labels in place of its codes.
            codes = self.table.frame.get(values.name, values)
            labels = make_unique_labels(self.table.labels.get(str(values.name), {}), codes)
            return self._map_codes(values, labels, "has no label")
        if not spec.keys() & {"codes", "ranges"}:
            return values
        table = {normalise_code(code): value for code, value in spec.get("codes", {}).items()}
        found, ranges = {}, spec.get("ranges", {}).items()
        for raw in values.dropna().unique().tolist():
            within = [value for value, (low, high) in ranges if isinstance(raw, int | float) and low <= raw <= high]
            if normalise_code(raw) in table or within:
                found[raw] = table[normalise_code(raw)] if normalise_code(raw) in table else within[0]
        recoded = self._map_codes(values, found, "is a code that the recipe does not list")
        return (
            recoded.astype(object).mask(values.isna(), table["blank"]).infer_objects() if "blank" in table else recoded
        )

    def _map_codes(self, values: pd.Series, mapping: Mapping[Any, Any], problem: str) -> pd.Series:
        """Map each code to its value. One that `mapping` lacks is an error, which states `problem`."""
        if (bad := (values.notna() & ~values.isin(list(mapping))).to_numpy()).any():
            advice = "Add it under 'codes' or 'missing' in the recipe"
            raise self.to_cells(values).make_error(bad, str(values.name), problem, advice)
        return values.map(mapping)


def _replace_values(column: pd.Series, cells: Mapping[Any, Any]) -> pd.Series:
    at, distinct = pd.factorize(column)
    values = pd.Series([*(cells.get(cell, cell) for cell in distinct.tolist()), np.nan], dtype=object).infer_objects()
    return pd.Series(values.array.take(at), column.index, name=column.name)
