"""The numbers of Tables 1 and 2: a cohort's parities at the survey, and the shares who reach them by 25 and 30."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.variance.linearisation import Design

CASES = "cases"
_TOP_PARITY = 7


def parity_row(parity: int) -> str:
    return f"parity {parity}+" if parity == _TOP_PARITY else f"parity {parity}"


def reached_row(parity: int, age: int) -> str:
    return f"parity {parity} by age {age}"


def describe(women: Histories) -> Iterator[dict[str, Any]]:
    yield {"table": 1, "row": CASES, "ours": len(women)}
    for parity, count in enumerate(np.bincount(np.minimum(women.numbers("parity"), _TOP_PARITY).astype(int))):
        yield {"table": 1, "row": parity_row(parity), "ours": count}
    for parity, age in product((2, 3), (25, 30)):
        birthday = women.numbers("born") + 12 * age
        rows = np.flatnonzero((birthday <= women.numbers("interviewed")) & ~women.incomplete)
        if len(rows) > 1 and not women.gap_by_design.any():
            reached = (women.births < birthday[:, None]).sum(axis=1) >= parity
            share = Estimates.of_means(Design.of(women, rows), {"reached": reached[rows]})
            error = share.errors.item() or np.nan  # A share of 0 or 1 shows nothing of its error.
            yield {"table": 2, "row": reached_row(parity, age), "ours": share.point.item(), "std_error": error}
