"""Backdating: cutting histories back to an earlier month of interview."""

from dataclasses import replace

import numpy as np

from birthtiming.errors import InputError, NoWomen
from birthtiming.histories.children import backdate_children
from birthtiming.histories.dates.month_codes import format_month
from birthtiming.histories.sample import mark_undated_loss
from birthtiming.histories.table import DATED_FROM, RECENT_INTERVALS, Histories, birth_columns, is_stated_interval
from birthtiming.histories.validation.quality_flags import WHOLE_YEARS


def backdate(histories: Histories, month: int | np.ndarray) -> Histories:
    """Cut the histories back to what an interview in `month` would have found. Earlier interviews stay as they are.

    `month` is a century-month code, and may differ by woman. Women with undated births are left out, and so are those
    not yet born.
    """
    if histories.is_marked(WHOLE_YEARS) and ((histories.numbers("interviewed") - month).clip(0) % 12).any():
        raise InputError(f"{histories.name} has whole years of age only. Cut it back by whole years.")
    warnings = ["covariates are as measured at the real interview, not at the earlier date"]
    if (histories.gap_by_design | histories.gap_before).any():
        warnings.append("only some births are dated, so cutting back leaves out larger families and lowers fertility")
    cutoff = np.minimum(histories.numbers("interviewed"), month)
    frame = histories.frame.drop(columns=["birth_last", DATED_FROM], errors="ignore").assign(interviewed=cutoff)
    for name in (*birth_columns(frame.columns), "married", "marriage_ended"):
        if name in frame:
            frame[name] = frame[name].where(frame[name] <= cutoff)
    frame["parity"] = frame[birth_columns(frame.columns)].count(axis="columns")
    is_earlier = cutoff < histories.numbers("interviewed")
    if RECENT_INTERVALS in frame and frame[RECENT_INTERVALS][is_earlier].notna().any():
        warnings.append("recent birth intervals are counted from the months of the births, and not in days")
        for name in filter(is_stated_interval, frame.columns):  # They are those before the real interview.
            frame[name] = frame[name].mask(is_earlier)
    if "arrived" in frame:  # She had not arrived yet: no exposure is left.
        frame["arrived"] = np.minimum(frame["arrived"], cutoff)
    frame = frame.assign(**backdate_children(histories, cutoff), **mark_undated_loss(histories, histories.incomplete))

    cut = replace(histories, _frame=frame).annotate({}, warnings).subset(~histories.incomplete, "undated delivery")
    cut = cut.subset(cut.numbers("born") <= cut.numbers("interviewed"), "not yet born at the earlier date")
    if not len(cut):
        raise NoWomen(f"{histories.name}: no woman is left as of {format_month(np.max(month))}. Choose a later month.")
    return cut
