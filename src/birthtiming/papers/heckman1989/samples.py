"""The women behind each of a cohort's fits."""

from collections.abc import Container, Iterable

import numpy as np

from birthtiming.histories.table import Histories
from birthtiming.models.birth_process.model import GESTATION
from birthtiming.papers.jobs import OWN, drawn_for, mask_of

BASELINE = "economic"
HALF = "|half"  # Marks a fit to every second woman, to be tested on the others.


def women_for(name: str, histories: Histories, held_out: bool = False) -> Histories:
    """Fits that are ranked need the same women: in the simulated survey, those drawn for the baseline."""
    if drawn := drawn_for(histories):
        histories = histories.subset(
            mask_of(drawn[name.removesuffix(OWN) if name.endswith(OWN) else BASELINE], len(histories))
        )
    return histories.subset(np.arange(len(histories)) % 2 == held_out) if name.endswith(HALF) else histories


def ages_reached(histories: Histories, ages: Iterable[int]) -> list[int]:
    """Those to which at least a tenth of the women are observed. A handful would make a poor test."""
    observed = (histories.numbers("interviewed") - GESTATION - histories.numbers("born")) // 12
    return [age for age in ages if np.count_nonzero(observed >= age) >= max(len(observed) / 10, 1)]


def shown_name(specification: str, names: Container[str]) -> str:
    """The fit that the paper's table shows: that to the specification's own simulated women, if there is one."""
    return specification + OWN if specification + OWN in names else specification
