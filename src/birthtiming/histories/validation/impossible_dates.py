"""Impossible dates: the compiled pass finds each kind of fault and its rows, and this module words them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import FIRST_CODE, LAST_CODE
from birthtiming.histories.table import DATED_FROM, birth_columns
from birthtiming.histories.validation import _kernel
from birthtiming.histories.validation._kernel import Fault
from birthtiming.histories.validation.parse_cells import Cells

_YOUNGEST_MOTHER, _OLDEST_AT_INTERVIEW = 12 * 5, 12 * 120  # Ages in months.
_KERNEL_COLUMNS = ("born", "interviewed", DATED_FROM, "birth_last", "married", "marriage_ended", "arrived")


@dataclass(frozen=True)
class DateScan:
    """A table's dates, and what the compiled pass found in them."""

    months: dict[str, np.ndarray]  # By date column, (n_women,): century-month codes, with NaN for none.
    births: pd.DataFrame  # The numbered columns, as one block. It shares the table's memory where it can.
    dated: np.ndarray  # (n_women,): how many of those she fills.
    faults: dict[str, np.ndarray]  # For the columns that have any, (n_women,): a bit for each `Fault`.

    def find_women(self, fault: Fault, columns: Iterable[str]) -> np.ndarray:
        """Mark the women who have this fault in any of these columns."""
        women = np.zeros(len(self.dated), dtype=bool)
        for name in self.faults.keys() & columns:
            women |= (self.faults[name] & (1 << fault)) > 0
        return women


def scan_unparsed_dates(cells: Cells, names: Sequence[str]) -> DateScan | None:
    """Scan the date columns as they stand. Return None unless they are month codes with no fault."""
    frame, dtypes = cells.frame, cells.frame.dtypes
    if cells.coarse or not all(isinstance(dtypes[name], np.dtype) and dtypes[name].kind in "fiu" for name in names):
        return None
    scan = _scan({name: frame[name].to_numpy() for name in names}, frame[birth_columns(names)].reset_index(drop=True))
    return None if scan.faults else scan


def check_dates(cells: Cells, months: Mapping[str, np.ndarray]) -> DateScan:
    """Scan the parsed dates, and refuse or drop each woman with an impossible one.

    The order of the checks decides which error is raised, and under which reason a woman with several faults counts.
    """
    scan = _scan(months, pd.DataFrame({name: months[name] for name in birth_columns(months)}))

    def refuse(name: str, fault: Fault, *words: str) -> None:
        cells.reject(scan.find_women(fault, [name]), name, *words)

    for name in ("born", "interviewed"):
        refuse(name, Fault.MISSING, "is missing", "Every woman needs this date")
    refuse("interviewed", Fault.BEFORE_OWN_BIRTH, "is before her own birth")
    refuse("born", Fault.TOO_OLD, "makes her over 120 at the interview")
    for name in (name for name in months if name != "interviewed"):
        refuse(name, Fault.BEFORE_OWN_BIRTH, "is before her own birth")
        refuse(name, Fault.AFTER_INTERVIEW, "is after the interview")
        refuse(name, Fault.TOO_YOUNG, "is before her fifth birthday")
        refuse(name, Fault.BEFORE_DATED_FROM, f"is before her {DATED_FROM}")
    refuse("birth_last", Fault.WITH_DATED_FROM, f"cannot go with {DATED_FROM}", "Put it in a numbered birth column")
    refuse("marriage_ended", Fault.BEFORE_MARRIAGE, "is before the marriage")
    refuse("marriage_ended", Fault.NO_MARRIAGE, "ends a marriage that has no date")
    return scan


def _scan(columns: Mapping[str, np.ndarray], births: pd.DataFrame) -> DateScan:
    numbered = list(births.columns)
    if not numbered:
        births = pd.DataFrame({"birth_1": np.full(len(columns["born"]), np.nan)})
    by_child = births.to_numpy(dtype=float).T
    if not (by_child.flags.c_contiguous and np.may_share_memory(by_child, births[births.columns[-1]].to_numpy())):
        by_child = np.ascontiguousarray(by_child)
        births = pd.DataFrame(by_child.T, columns=births.columns, copy=False)
    months = {name: np.ascontiguousarray(columns[name], float) for name in _KERNEL_COLUMNS if name in columns}
    limits = (FIRST_CODE, LAST_CODE, _YOUNGEST_MOTHER, _OLDEST_AT_INTERVIEW)
    faults, dated = _kernel.find_date_faults([months.get(name) for name in _KERNEL_COLUMNS], by_child, *limits)
    names = (*_KERNEL_COLUMNS, *numbered)
    months |= zip(numbered, by_child, strict=False)
    return DateScan(months, births, dated, {names[column]: bits for column, bits in faults.items()})
