"""Dated births that are not the ones that their columns say, as where a survey dates the first and the last two."""

import numpy as np

from birthtiming.histories.table import Histories

# The chance that a larger family's interval is the longer of two. It is 0.4 to 0.5 if both are single intervals, and
# over 0.7 if hers spans undated births.
_SPANS_BIRTHS = 0.6
_FEWEST = 10


def first_misplaced(histories: Histories) -> int:
    """The number of the first birth column that seems to follow undated births which are said to lie elsewhere, or 0.

    Women with undated births are compared with those who have as many dates and no other child.
    """
    if not histories.incomplete.any():
        return 0
    look = histories.sample_for_a_look()
    last, cut = look.numbers("birth_last"), look.gap_by_design | look.gap_before
    forms = 2 * look.dated + ~np.isnan(last)
    for form in np.flatnonzero(np.bincount(forms[cut], minlength=1) >= _FEWEST):
        numbered, has_last = divmod(int(form), 2)
        larger, alike = cut & (forms == form), ~look.incomplete & (look.dated == numbered + has_last)
        if np.count_nonzero(alike) < _FEWEST or numbered + has_last < 2:
            continue
        dates = np.column_stack([look.births[larger, :numbered], last[larger]])
        theirs = np.diff(look.births[alike, : numbered + has_last], axis=1)
        for at, (spans, single) in enumerate(zip(np.diff(dates, axis=1).T, theirs.T, strict=False), 1):
            longer, error = _chance_of_longer(spans, single)
            if at < numbered and longer > max(_SPANS_BIRTHS, 0.5 + 3.5 * error):
                return at + 1
            if at == numbered and longer < min(0.5, _SPANS_BIRTHS - 3.5 * error):  # No room before birth_last.
                return 1
    return 0


def _chance_of_longer(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    """Mann and Whitney's statistic as a share, and its standard error."""
    theirs = np.sort(theirs)
    below = np.searchsorted(theirs, ours, "left") + np.searchsorted(theirs, ours, "right")
    return float(below.mean() / (2 * len(theirs))), float(np.sqrt((1 / len(ours) + 1 / len(theirs)) / 12))
