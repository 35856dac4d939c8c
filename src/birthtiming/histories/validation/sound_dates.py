"""One compiled pass over a table's dates. Where it finds nothing, the checks that would name a fault need not run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import FIRST_CODE, LAST_CODE
from birthtiming.histories.table import DATED_FROM, birth_columns
from birthtiming.histories.validation import _kernel
from birthtiming.histories.validation.parse_cells import Cells

POSSIBLE_AGES = (5, 120)  # In years: of a mother, and at the interview.


@dataclass(frozen=True)
class SoundDates:
    """They are month codes and possible, and each woman's numbered births are in order."""

    months: dict[str, np.ndarray]
    births: pd.DataFrame  # The numbered columns, as one block. It shares the table's memory where it can.
    dated: np.ndarray  # By woman, how many of those she fills.


def sound_dates(cells: Cells, names: Sequence[str]) -> SoundDates | None:
    """None if any date needs a closer look, or is not a plain number."""
    frame, numbered = cells.frame, birth_columns(names)
    kinds = dict(zip(frame.columns, frame.dtypes, strict=True))
    plain = all(isinstance(kinds[name], np.dtype) and kinds[name].kind in "fiu" for name in names)
    if not (plain and numbered) or cells.coarse or DATED_FROM in names:
        return None
    births = frame[numbered].reset_index(drop=True)
    by_child = births.to_numpy(dtype=float).T
    if not (by_child.flags.c_contiguous and np.may_share_memory(by_child, births[numbered[-1]].to_numpy())):
        by_child = np.ascontiguousarray(by_child)
        births = pd.DataFrame(by_child.T, columns=numbered, copy=False)
    months = {name: np.ascontiguousarray(frame[name].to_numpy(), float) for name in names if name not in numbered}
    dated = _kernel.sound_dates(
        months["born"],
        months["interviewed"],
        by_child,
        months.get("birth_last"),
        months.get("married"),
        months.get("marriage_ended"),
        months.get("arrived"),
        FIRST_CODE,
        LAST_CODE,
        youngest=12 * POSSIBLE_AGES[0],
        oldest=12 * POSSIBLE_AGES[1],
    )
    return None if dated is None else SoundDates(months | dict(zip(numbered, by_child, strict=True)), births, dated)
