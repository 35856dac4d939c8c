"""Columns that a survey keeps in its file of households, and not in that of women."""

from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.histories.validation.parse_cells import Cells, assigned
from birthtiming.surveys.io.raw_table import RawTable


def with_households(women: RawTable, households: RawTable, key: list[str], source: str) -> RawTable:
    """The women's table with the households' other columns. A woman whose household is absent has empty cells."""
    keys = households.frame[key]
    Cells(keys, source, droppable=False).refuse(
        keys.duplicated().to_numpy(), key[-1], "repeats a household", "Give each household one row"
    )
    found = pd.MultiIndex.from_frame(keys).get_indexer(pd.MultiIndex.from_frame(women.frame[key]))
    her_row = np.where(found < 0, -1, households.frame.index[found])

    def hers(column: pd.Series) -> pd.Series:
        return column.reindex(her_row).set_axis(women.frame.index)

    names = [name for name in households.frame.columns if name not in women.frame]
    return replace(
        women,
        frame=assigned(women.frame, {name: hers(households.frame[name]) for name in names}),
        labels={name: households.labels[name] for name in names if name in households.labels} | dict(women.labels),
        unknown={name: hers(households.unknown[name]).dropna() for name in names if name in households.unknown}
        | women.unknown,
    )
