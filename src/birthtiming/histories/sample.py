"""The women that one fit uses, and a count of those that it leaves out."""

import numpy as np

from birthtiming.errors import NotEstimable
from birthtiming.histories.table import EVER_MARRIED_ONLY, WHOLE_YEARS, Histories, add_counts, deliveries


class Sample:
    def __init__(self, histories: Histories, domain: np.ndarray | None = None) -> None:
        self.histories = histories
        self.keep = np.ones(len(histories), dtype=bool) if domain is None else domain.copy()
        self.left_out = dict(histories.left_out)
        self.warnings = list(histories.warnings)

    def leave_out(self, women: np.ndarray, reason: str) -> None:
        self.left_out = add_counts(self.left_out, {reason: int(np.count_nonzero(women & self.keep))})
        self.keep &= ~women

    def rows(self) -> np.ndarray:
        rows = np.flatnonzero(self.keep)
        if not len(rows):
            raise self.nobody_left()
        return rows

    def nobody_left(self) -> NotEstimable:
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in self.left_out.items())
        return self.cannot_fit(f"no woman is left to fit{f' (left out: {reasons})' if reasons else ''}")

    def cannot_fit(self, cause: str, remedy: str = "Choose a wider group of women") -> NotEstimable:
        return NotEstimable(f"{self.histories.source}: {cause}. {remedy}.")

    def need_months(self, model: str) -> None:
        if self.histories.marked(WHOLE_YEARS):
            raise self.cannot_fit(
                f"the survey has whole years of age only, and {model} needs months", "Use Coale-McNeil for it"
            )

    def need_all_women(self, model: str) -> None:
        if self.histories.marked(EVER_MARRIED_ONLY):
            raise self.cannot_fit(
                f"the survey sampled ever-married women, and {model} needs all women",
                "Use the life table for it, or Coale-McNeil for mothers only",
            )

    def need_first_deliveries(self, count: int) -> None:
        """Keep the women whose first `count` deliveries are known, or known not to have happened."""
        histories = self.histories
        if not histories.incomplete.any():
            return
        asked, gap = histories.numbers("dates_asked"), histories.gap_by_design
        # Leaving out only those with undated births would select on the outcome, so a whole form goes.
        for form in np.unique(asked[gap]):
            if histories.dated[gap & (asked == form)].max() < count:
                self.leave_out(asked == form, f"her survey does not date birth {count}")
        unknown = histories.incomplete & ~gap
        unknown[gap] = np.isnan(deliveries(histories.births[gap], count)[:, -1])
        if np.count_nonzero(unknown & self.keep) > 0.02 * np.count_nonzero(self.keep):
            self.warnings.append("over 2% of the women have an undated delivery: leaving them out lowers fertility")
        self.leave_out(unknown, "undated delivery")
