"""Missing-value codes: whether a declared, tagged or error cell stands for an unknown value, or for no such event."""

import numpy as np
import pandas as pd

from birthtiming.histories.table import birth_columns, is_date
from birthtiming.histories.validation.parse_cells import Cells, to_text
from birthtiming.histories.validation.quality_flags import MARRIAGE_UNDATED

_NEARLY_ALL = 0.9
_LOWERS_FERTILITY = "A fit that needs one leaves out the mother, which lowers fertility"
_UNUSABLE = "so a fit that needs it cannot use them"
NO_MONTH = "a year with no month"  # As a code, it always stands for an event.


def count_undated_births(cells: Cells, months: dict[str, np.ndarray], parity: np.ndarray) -> np.ndarray:
    """Count each woman's birth cells that stand for a birth with no date. `parity` decides, where it is not NaN."""
    undated = np.zeros(len(parity), dtype=np.int64) if cells.undated_births is None else cells.undated_births
    groups = [names for names in (birth_columns(months), ["birth_last"]) if cells.unknown.keys() & set(names)]
    if not groups:
        return undated
    decided = ~np.isnan(parity)
    for names in groups:
        codes = np.column_stack([cells.get_missing_codes(name) for name in names])
        dated = np.column_stack([~np.isnan(months[name]) for name in names])
        unknown = pd.notna(codes)
        for code in _find_filler_codes(codes, dated):
            unknown &= codes != code
            said = cells.notes if decided.all() else cells.warnings
            said.append(
                f"the code {to_text(code)} fills the birth columns that have no date, and was read as 'no such birth': "
                f"{np.count_nonzero(codes == code):,} cells"
            )
        undated = undated + unknown.sum(axis=1)
    filled = np.sum([~np.isnan(months[name]) for name in birth_columns(months)], axis=0)
    births = np.where(decided, np.clip(parity - filled, 0, undated), undated).astype(np.int64)
    if beyond := int((undated - births).sum()):
        cells.notes.append(f"missing-value codes beyond her parity were read as 'no such birth': {beyond:,} cells")
    if births.any():
        cells.warnings.append(f"no date is given for {births.sum():,} of the births. {_LOWERS_FERTILITY}")
    return births


def _find_filler_codes(codes: np.ndarray, dated: np.ndarray) -> list[object]:
    """Find the codes that are too common in the later columns to be births. Both arrays are (n_women, n_columns)."""
    coded = pd.notna(codes)
    # A woman whose column before is empty was not asked, so her empty cell says nothing of the code.
    asked = (coded | dated)[:, :-1] if codes.shape[1] > 1 else np.ones_like(dated)
    later = slice(1, None) if codes.shape[1] > 1 else slice(None)
    fillers = find_code_for_empty(codes[:, later][asked & ~dated[:, later]])
    # A code for the childless alone runs to the last column, which few women reach, and leaves no first cell empty.
    if codes.shape[1] > 2 and np.count_nonzero(~coded[:, 0] & ~dated[:, 0]) <= (1 - _NEARLY_ALL) * coded[:, -1].sum():
        for code, in_last in pd.Series(codes[:, -1]).value_counts().drop(NO_MONTH, errors="ignore").items():
            women = np.count_nonzero((codes == code).any(axis=1))
            if in_last >= _NEARLY_ALL * women and in_last > 2 * dated[:, -1].sum() + 2 and code not in fillers:
                fillers.append(code)
    return fillers


def find_code_for_empty(undated_cells: np.ndarray) -> list[object]:
    """Find the commonest code, as a list of one, if the cells with no date are hardly ever simply empty."""
    counts = pd.Series(undated_cells).value_counts().drop(NO_MONTH, errors="ignore")
    empty = np.count_nonzero(pd.isna(undated_cells))
    return [counts.index[0]] if len(counts) and counts.iloc[0] >= _NEARLY_ALL * (counts.iloc[0] + empty) else []


def mark_undated_events(cells: Cells, months: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Make the columns that mark marriages and arrivals with no date, so that a model that needs one leaves her out.

    Where a marriage has no date, its end is emptied in `months`.
    """
    everyone = np.ones(len(cells.frame), dtype=bool)
    married = _find_undated_event(cells, months, "married", everyone)
    ended = _find_undated_event(cells, months, "marriage_ended", ~np.isnan(months.get("married", np.nan)) | married)
    columns = {}
    if (married | ended).any():
        columns[MARRIAGE_UNDATED] = np.where(married | ended, 1.0, np.nan)
        if "marriage_ended" in months:
            months["marriage_ended"] = np.where(married, np.nan, months["marriage_ended"])
    arrived = _find_undated_event(cells, months, "arrived", everyone)
    if arrived.any() and "foreign_born" not in cells.frame:
        columns["foreign_born"] = (arrived | ~np.isnan(months["arrived"])).astype(float)
    return columns


def _find_undated_event(cells: Cells, months: dict[str, np.ndarray], name: str, at_risk: np.ndarray) -> np.ndarray:
    if name not in cells.unknown:
        return np.zeros(len(at_risk), dtype=bool)
    codes = cells.get_missing_codes(name)
    unknown = pd.notna(codes) & at_risk
    for code in find_code_for_empty(codes[at_risk & np.isnan(months[name])]):
        if name == "married" and not _is_never_married(codes == code, months):
            continue
        unknown &= codes != code
        cells.warnings.append(
            f"the code {to_text(code)} fills the cells of {name} that have no date, and was read as 'did not happen': "
            f"{np.count_nonzero(codes == code):,} cells"
        )
    _warn_unknown(cells, name, int(unknown.sum()))
    return unknown


def _is_never_married(women: np.ndarray, months: dict[str, np.ndarray]) -> bool:
    """Tell whether the women who have a code in place of a date of marriage look never married.

    In an ever-married sample no date of marriage is empty either, and those with a code are like the others.
    """
    if women.mean() >= 0.1 or "birth_1" not in months:
        return True
    childless = np.isnan(months["birth_1"])
    return bool(childless[women].mean() >= childless[~women].mean() + 0.3)


def leave_out_unknown_parity(cells: Cells, parity: np.ndarray, dates_tell: np.ndarray) -> None:
    """Leave out the women whose number of children is unknown, unless their dates give it."""
    if "parity" not in cells.unknown:
        return
    codes = cells.get_missing_codes("parity")
    unknown = pd.notna(codes)
    if not (parity == 0).any():  # The childless were not asked.
        for code in find_code_for_empty(codes[np.isnan(parity)]):
            unknown &= codes != code
    cells.leave_out(unknown & ~dates_tell, "number of children unknown")
    _warn_unknown(cells, "parity", int((unknown & dates_tell).sum()), "and was taken from their dates")


def warn_of_unknown_values(cells: Cells) -> None:
    """Warn of the number of unknown values in each column but the dates and parity."""
    for name, codes in cells.unknown.items():
        if not is_date(name) and name != "parity":
            _warn_unknown(cells, name, len(codes))


def _warn_unknown(cells: Cells, name: str, women: int, outcome: str = _UNUSABLE) -> None:
    if women:
        cells.warnings.append(f"{name} is unknown for {women:,} of the women, {outcome}")
