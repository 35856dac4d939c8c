"""The table of errata: where a paper's printed numbers seem to disagree, and the likely cause."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from birthtiming.report.exhibit import Fault, Table


class Erratum(NamedTuple):
    """One inconsistency in print. The names of the fields are the columns of the exhibit `slips`."""

    where: str
    finding: str
    fault: Fault


def tabulate_errata(errata: Iterable[Erratum]) -> Table:
    """Tabulate the errata, with those that are the paper's own fault first."""
    ordered = sorted(errata, key=lambda slip: list(Fault).index(slip.fault))
    rows = [(slip.where, slip.finding, slip.fault.value) for slip in ordered]
    note = (
        "The printed numbers are model-transcribed from scanned text. A slip is called the paper's only if no "
        "misread digit or assumption of ours could explain it."
    )
    return Table(pd.DataFrame(rows, columns=list(Erratum._fields)), note=note)
