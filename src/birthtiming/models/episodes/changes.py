"""A table of changes: each woman's own time-varying covariates, by her `id` and the `month` from which they hold."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import DateStyle
from birthtiming.histories.dates.origins import Calendar
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.label_spelling import normalise_labels
from birthtiming.histories.validation.parse_cells import Cells, require_scalar_cells, to_text
from birthtiming.histories.validation.validate import normalise_header

_KEYS = ("id", "month")


@dataclass(frozen=True, eq=False)
class ChangeRows:
    """The rows of a table of changes, with one for each woman and month."""

    ids: pd.Index  # The distinct ids, in the form in which they are compared.
    woman: np.ndarray  # By row: her position in `ids`.
    month: np.ndarray  # By row, as a century-month code.
    values: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Changes:
    """Covariates that change for each woman in her own time, such as being at school."""

    source: str
    variables: list[str]
    _rows: ChangeRows | None = None  # A saved fit holds no woman's record, and so has none.

    @classmethod
    def read(cls, source: "ChangesSource", **reading: Any) -> "Changes":
        """Read and check a file or a data frame. `reading` holds the options of a text file and of its dates."""
        if isinstance(source, Changes):
            return source
        cells = _read_cells(source, reading)
        names = list(cells.frame.columns)
        variables = [name for name in names if name not in _KEYS]
        if len(set(names)) < len(names) or len(variables) != len(names) - 2 or not variables or cells.frame.empty:
            raise InputError(
                f"{cells.source} needs rows, the columns 'id' and 'month', at least one covariate, and no column twice."
            )
        for name in names:
            require_scalar_cells(cells.frame[name], cells.source)
        for name in _KEYS:
            cells.reject(cells.frame[name].isna().to_numpy(), name, f"is no {name}", "Fill it in, or remove the row")
        cells.infer_date_order(["month"])
        month = cells.parse_months("month").astype(np.intp)
        woman, ids = pd.factorize(normalise_ids(cells.frame["id"]))
        values = normalise_labels(cells.frame[variables])

        repeated = pd.DataFrame({"id": woman, "month": month}).duplicated().to_numpy()
        if repeated.any():
            disagrees = repeated & ~values.assign(id=woman, month=month).duplicated().to_numpy()
            problem = "has another row of the same month, with other values"
            cells.reject(disagrees, "id", problem, "Give each woman one row for a month")
        return cls(cells.source, variables, ChangeRows(ids, woman[~repeated], month[~repeated], values[~repeated]))

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Changes":
        """Rebuild the saved form, which has the names but not the rows."""
        return cls(data["source"], list(data["variables"]))

    def to_data(self) -> dict[str, Any]:
        """Convert to the saved form, without the rows."""
        return {"source": self.source, "variables": self.variables}

    @property
    def rows(self) -> ChangeRows:
        """The rows. It is an error to ask for those of a fit that was saved."""
        if self._rows is None:
            raise InputError(
                f"This fit used {self.source}, which was not saved with it, since a saved fit holds no woman's record. "
                "Fit it again with --changes (changes) before you test it or give it histories."
            )
        return self._rows

    def find_women(self, histories: Histories) -> np.ndarray:
        """Find the position of each row's woman in the histories, or -1 if she is not among them."""
        rows = self.rows
        if not histories.has_data("id"):
            raise InputError(f"{histories.name} has no column 'id', which links a woman to {self.source}. Add it.")
        ids = histories.frame["id"]
        found = rows.ids.get_indexer(pd.Index(normalise_ids(ids)))
        having = np.flatnonzero(found >= 0)
        if (shared := np.bincount(found[having], minlength=1)[found[having]] > 1).any():
            raise InputError(
                f"{histories.name}: several women have the id '{rows.ids[found[having[shared][0]]]}', but for spaces "
                f"or leading zeros, so its rows in {self.source} could be any of theirs. Give each an id of her own."
            )
        position = np.full(len(rows.ids), -1)
        position[found[having]] = having
        return position[rows.woman]

    def describe_unused(self, groups: Sequence[Histories]) -> list[str]:
        """Warn of the ids that match no woman of any of a fit's groups, and of the rows that follow her interview."""
        rows, late = self.rows, 0
        matched = np.zeros(len(rows.ids), dtype=bool)
        for group in groups:
            woman = self.find_women(group)
            matched[rows.woman[(woman if group.chosen_from is None else self.find_women(group.chosen_from)) >= 0]] = (
                True
            )
            late += int(np.count_nonzero((woman >= 0) & (rows.month > group.numbers("interviewed")[woman])))
        warnings = []
        if not matched.all():
            warnings.append(
                f"{self.source}: {np.count_nonzero(~matched):,} of the {len(matched):,} ids, such as "
                f"'{rows.ids[~matched][0]}', match none of the women, so their rows are not used. Check them, "
                "unless those women were left out"
            )
        if late:
            warnings.append(
                f"{self.source}: {late:,} of the {len(rows.month):,} rows are dated after the woman's interview, or "
                "after any --as-of, and are not used"
            )
        return warnings


def _read_cells(source: Any, reading: Mapping[str, Any]) -> Cells:
    """Read the table, with labels in place of codes, and with century-month codes for dates that count from a day."""
    origin = reading.get("date_origin")
    calendar = None if origin is None else Calendar.from_option(origin)
    if isinstance(source, pd.DataFrame):
        frame, name = source.rename(columns=normalise_header), "the table of changes"
    else:
        from birthtiming.surveys.io.dispatch import read_table
        from birthtiming.surveys.io.raw_table import WantedColumns
        from birthtiming.surveys.io.value_labels import decode_covariates

        wanted = WantedColumns(frozenset(_KEYS), lambda name: True)
        table = read_table(arguments.check_path("changes", source), wanted, reading)
        decode_covariates(table, [name for name in table.frame.columns if name not in _KEYS])
        frame, name, calendar = table.frame, str(source), table.calendars.get("month", calendar)
    if calendar is not None and "month" in frame:
        if calendar.precision > 1:
            raise InputError(f"{name}: the format of the column month gives no months. Give the month of each change.")
        frame = frame.assign(month=calendar.to_month_codes(frame["month"]))
    return Cells(frame, name, DateStyle(reading.get("date_order"), reading.get("first_year")), droppable=False)


def normalise_ids(ids: pd.Series) -> pd.Series:
    """Put ids in the form in which they are compared: 7, 7.0, "007" and " 7" are alike, and so are runs of spaces."""
    codes, distinct = pd.factorize(ids)
    if distinct.dtype.kind in "fiu" and (np.abs(distinct) < 2**63).all() and (distinct % 1 == 0).all():
        text = distinct.astype(np.int64).astype("str")
    else:
        text = distinct if isinstance(distinct.dtype, pd.StringDtype) else pd.Index(map(to_text, distinct))
        text = text.astype("str").str.strip().str.replace(r"\s+", " ", regex=True)
        # The optional part before the number is a pooled survey's prefix.
        text = text.str.replace(r"^(\d+:|) ?0*(\d+)(?:\.0*)?$", r"\1\2", regex=True).str.replace(": ", ":")
    return pd.Series(text.array.take(codes, allow_fill=True))


ChangesSource: TypeAlias = Changes | pd.DataFrame | str | os.PathLike[str]
