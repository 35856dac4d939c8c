"""The paper's three specifications, and the names under which a cohort's fits are saved."""

from collections.abc import Container
from dataclasses import dataclass
from enum import Enum

from birthtiming.papers.jobs import OWN_SUFFIX

DEMOGRAPHIC, ECONOMIC, COMBINED = "demographic", "economic", "combined"
BASELINE = ECONOMIC  # The form that the paper prefers, and simulates.


class FittedTo(Enum):
    """Which of a cohort's women a model is fitted to. The value is the suffix of the fit's name."""

    ALL = ""  # In the simulated survey, all those drawn for the baseline: fits that are ranked need the same women.
    OWN_DRAW = OWN_SUFFIX  # Those simulated from this specification's own printed estimates.
    HALF = "|half"  # Every second woman. It is tested on the others.


@dataclass(frozen=True)
class FitName:
    """A specification and the women that it is fitted to. As a string, it is the name of the saved fit."""

    specification: str
    fitted_to: FittedTo = FittedTo.ALL

    def __str__(self) -> str:
        return self.specification + self.fitted_to.value

    @classmethod
    def parse(cls, saved: str) -> "FitName":
        for fitted_to in (FittedTo.OWN_DRAW, FittedTo.HALF):
            if saved.endswith(fitted_to.value):
                return cls(saved.removesuffix(fitted_to.value), fitted_to)
        return cls(saved)

    @classmethod
    def choose_shown(cls, specification: str, saved: Container[str]) -> "FitName":
        """Choose the fit that the paper's table shows: that to the specification's own simulated women, if any."""
        own = cls(specification, FittedTo.OWN_DRAW)
        return own if str(own) in saved else cls(specification)
