"""What a life table within first marriage leaves out: the mothers whose first birth lay outside it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.histories.undated_births import UndatedBirths
from birthtiming.histories.validation.quality_flags import MARRIAGE_UNDATED

_MOST_GROUPS_LISTED = 6


@dataclass(frozen=True)
class Mothers:
    """The unweighted number of women with a dated first birth, and of those who had it outside a dated marriage."""

    total: int
    left_out: int

    @classmethod
    def count(cls, histories: Histories) -> "Mothers":
        first = UndatedBirths(histories).get_birth(1)
        within = (first >= histories.numbers("married")) & ~(first > histories.numbers("marriage_ended"))
        total = int(np.count_nonzero(~np.isnan(first)))
        return cls(total, total - int(np.count_nonzero(within & ~(histories.numbers(MARRIAGE_UNDATED) > 0))))

    @property
    def share(self) -> float:
        return self.left_out / self.total

    def format_share(self) -> str:
        """Format the share that is left out, without rounding a few to none or most to all."""
        text = f"{self.share:.0%}"
        return text if self.share in (0, 1) else {"0%": "under 1%", "100%": "over 99%"}.get(text, text)


def describe_marital_scope(groups: Mapping[str, Mothers]) -> str:
    """Say that a table follows marriages alone, and which share of the mothers that leaves out in each group."""
    whole = Mothers(sum(each.total for each in groups.values()), sum(each.left_out for each in groups.values()))
    opening = "this table follows first marriages alone"
    if not whole.left_out:
        return f"{opening}, and every mother's first birth lies within one. --all-births (all_births) ignores marriage"
    ranked = sorted((name for name in groups if groups[name].total), key=lambda name: -groups[name].share)
    shares = [f"{groups[name].format_share()} for {name}" for name in ranked]
    listed = "; ".join(shares) if len(shares) <= _MOST_GROUPS_LISTED else f"from {shares[-1]} to {shares[0]}"
    return (
        f"{opening}, so it leaves out the births of {whole.left_out:,} of the {whole.total:,} sampled mothers "
        f"({whole.format_share()}{f': {listed}' * (len(shares) > 1)}), whose first birth is not dated within one. "
        "To keep them, give --all-births (all_births), or --first-birth for the first"
    )
