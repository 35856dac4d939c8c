"""Whether the records that the checks dropped are enough to bias what is left."""

import numpy as np

from birthtiming.histories.sample import FEWEST_TO_FLAG, MANY_UNDATED, SOME_UNDATED
from birthtiming.histories.table import birth_columns
from birthtiming.histories.validation.parse_cells import Cells
from birthtiming.histories.validation.quality_flags import RECORDS_DROPPED


def mark_many_dropped(cells: Cells, parity: np.ndarray) -> dict[str, np.ndarray]:
    """The marker, where there are many. Each birth is a date that can be wrong, so large families go first."""
    dropped = cells.dropped
    if np.count_nonzero(dropped) < FEWEST_TO_FLAG or RECORDS_DROPPED.column in cells.frame:
        return {}
    # A date that could not be read is a birth too, and so is at least one of an unknown number.
    written = cells.frame[birth_columns(cells.frame.columns)][dropped].notna().sum(axis="columns").to_numpy()
    unknown = "parity" in cells.unknown and cells.frame.index[dropped].isin(cells.unknown["parity"].index)
    lost, kept = np.maximum(np.maximum(parity[dropped], written), unknown), parity[~dropped]
    shares = {
        what: gone / max(gone + left, 1)
        for what, gone, left in (
            ("women", len(lost), len(kept)),
            ("mothers", np.count_nonzero(lost), np.count_nonzero(kept)),
            ("births", lost.sum(), kept.sum()),
        )
    }
    if max(shares.values()) > SOME_UNDATED:
        cells.warnings.append(
            "the records that were left out as impossible, or for an unknown number of children, hold "
            "{women:.0%} of the women, {mothers:.0%} of the mothers and {births:.0%} of the births".format(**shares)
        )
    return {RECORDS_DROPPED.column: np.ones(len(dropped))} if max(shares.values()) > MANY_UNDATED else {}
