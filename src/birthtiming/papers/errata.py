"""Where a paper's printed numbers seem to disagree, and whose fault that is."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from birthtiming.report.exhibit import Fault, Table


class Slip(NamedTuple):
    where: str
    finding: str
    fault: Fault


def slips_table(slips: Iterable[Slip]) -> Table:
    """The paper's own come first."""
    ordered = sorted(slips, key=lambda slip: list(Fault).index(slip.fault))
    rows = [(slip.where, slip.finding, slip.fault.value) for slip in ordered]
    note = (
        "The printed numbers are model-transcribed from scanned text. A slip is called the paper's only if no "
        "misread digit or assumption of ours could explain it."
    )
    return Table(pd.DataFrame(rows, columns=list(Slip._fields)), note=note)
