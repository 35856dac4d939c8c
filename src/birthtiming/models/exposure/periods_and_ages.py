"""The periods and age groups of a table of rates, which define its rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.histories.age_truncation import FERTILE_AGES
from birthtiming.histories.reference_period import Window

RATE, TFR, GFR = "rate", "tfr", "gfr"
AGES, GENERAL_AGES = FERTILE_AGES, range(15, 45)
_OLDEST = 120


@dataclass(frozen=True)
class RateRow:
    """One row of a period: an age-specific rate, the TFR or the GFR, with the completed ages that it covers."""

    measure: str
    ages: range

    @property
    def label(self) -> str:
        return f"{self.ages[0]}" if len(self.ages) == 1 else f"{self.ages[0]}-{self.ages[-1]}"


@dataclass(frozen=True)
class RateLayout:
    """The periods and age groups of a table of rates. The field names are the saved format."""

    window: Window
    each: int | None = None  # The years in a period. With none, the window is one period.
    width: int = 5  # The years in an age group.
    max_age: int | None = None
    marital: bool = False  # Whether a woman counts only from the month of her first union.

    @property
    def ages(self) -> range:
        return AGES if self.max_age is None else range(AGES.start, min(AGES.stop, self.max_age + 1))

    @property
    def general_ages(self) -> range:
        """The ages of the GFR's denominator."""
        return self.ages[: len(GENERAL_AGES)]

    @cached_property
    def periods(self) -> list[Window]:
        return [self.window] if self.each is None else self.window.split(self.each)

    @cached_property
    def age_groups(self) -> list[range]:
        """The age groups, of which `max_age` may cut the last short."""
        return [self.ages[at : at + self.width] for at in range(0, len(self.ages), self.width)]

    @cached_property
    def widths(self) -> np.ndarray:
        return np.array([len(ages) for ages in self.age_groups])

    @property
    def general_groups(self) -> slice:
        """The age groups of the GFR's denominator."""
        return slice(len(self.general_ages[:: self.width]))

    @cached_property
    def group_of_age(self) -> np.ndarray:
        """The group of each age from 0. All other ages share one further group, whose births count in the GFR."""
        group = np.full(_OLDEST + 1, len(self.age_groups), dtype=np.intp)
        group[self.ages] = np.arange(len(self.ages)) // self.width
        return group

    @cached_property
    def rows(self) -> list[RateRow]:
        """The rows of each period: the age-specific rates, the TFR and the GFR."""
        by_age = [RateRow(RATE, ages) for ages in self.age_groups]
        return [*by_age, RateRow(TFR, self.ages), RateRow(GFR, self.general_ages)]

    @property
    def keys(self) -> list[tuple[str, str, str]]:
        return [(str(period), row.measure, row.label) for period in self.periods for row in self.rows]
