"""The periods and ages of a table of rates, and so its rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.histories.window import Window

RATE, TFR, GFR = "rate", "tfr", "gfr"
AGES, GENERAL_AGES = range(15, 50), range(15, 45)
_OLDEST = 120


@dataclass(frozen=True)
class Row:
    measure: str
    ages: range

    @property
    def label(self) -> str:
        return f"{self.ages[0]}" if len(self.ages) == 1 else f"{self.ages[0]}-{self.ages[-1]}"


@dataclass(frozen=True)
class Layout:
    window: Window
    each: int | None = None  # The years in a period. With none, the window is one period.
    width: int = 5  # The years in an age group.

    @cached_property
    def periods(self) -> list[Window]:
        return [self.window] if self.each is None else self.window.split(self.each)

    @cached_property
    def age_groups(self) -> list[range]:
        return [range(age, age + self.width) for age in AGES[:: self.width]]

    @property
    def general_groups(self) -> slice:
        return slice(len(GENERAL_AGES) // self.width)

    @cached_property
    def group_of_age(self) -> np.ndarray:
        """All other ages share one further group, whose births count in general fertility."""
        group = np.full(_OLDEST + 1, len(self.age_groups), dtype=np.intp)
        group[AGES.start : AGES.stop] = np.arange(len(AGES)) // self.width
        return group

    @cached_property
    def rows(self) -> list[Row]:
        """Of each period."""
        return [*(Row(RATE, ages) for ages in self.age_groups), Row(TFR, AGES), Row(GFR, GENERAL_AGES)]

    @property
    def keys(self) -> list[tuple[str, str, str]]:
        return [(str(period), row.measure, row.label) for period in self.periods for row in self.rows]
