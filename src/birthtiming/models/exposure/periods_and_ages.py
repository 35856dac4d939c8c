"""The periods and age groups of a table of rates, which define its rows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from birthtiming.histories.age_truncation import FERTILE_AGES
from birthtiming.histories.reference_period import Window

RATE, TFR, GFR, MEAN_AGE = "rate", "tfr", "gfr", "mean_age"
AGES, GENERAL_AGES = FERTILE_AGES, range(15, 45)
ALL_ORDERS = "all"
ORDERS = {"1": range(1, 2), "2": range(2, 3), "3": range(3, 4), "4": range(4, 5), "5+": range(5, 100)}
_OLDEST = 120
_LATER_TOTAL_FROM = 20


@dataclass(frozen=True)
class RateRow:
    """One row of a period: an age-specific rate, the TFR, the GFR or the mean age, with the ages that it covers."""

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
    mean_age: bool = False
    orders: bool = False  # Whether every row is given for each birth order too.

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "RateLayout":
        return cls(**{**data, "window": Window(**data["window"])})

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

    @cached_property
    def midpoints(self) -> np.ndarray:
        return np.array([ages.start + len(ages) / 2 for ages in self.age_groups])

    def find_groups(self, ages: range) -> slice:
        """Find the age groups that make up these ages."""
        return slice(self.group_of_age[ages[0]], self.group_of_age[ages[-1]] + 1)

    @cached_property
    def group_of_age(self) -> np.ndarray:
        """The group of each age from 0. All other ages share one further group, whose births count in the GFR."""
        group = np.full(_OLDEST + 1, len(self.age_groups), dtype=np.intp)
        group[self.ages] = np.arange(len(self.ages)) // self.width
        return group

    @cached_property
    def summary_rows(self) -> list[RateRow]:
        """The rows that sum up the age-specific rates: the TFR, the GFR and any mean age.

        Marital rates have a second total, from age 20, as the few and fertile wives under 20 inflate the first.
        """
        later = range(_LATER_TOTAL_FROM, self.ages.stop)
        return [
            RateRow(TFR, self.ages),
            *([RateRow(TFR, later)] if self.marital and later else []),
            RateRow(GFR, self.general_ages),
            *([RateRow(MEAN_AGE, self.ages)] if self.mean_age else []),
        ]

    @cached_property
    def rows(self) -> list[RateRow]:
        """The rows of each period and birth order."""
        return [*(RateRow(RATE, ages) for ages in self.age_groups), *self.summary_rows]

    def describe_row(self, row: RateRow) -> str:
        """Name a summary row in words, as in "total marital fertility from age 20"."""
        fertility = "marital fertility" if self.marital else "fertility"
        name = {TFR: f"total {fertility}", GFR: f"general {fertility}", MEAN_AGE: "mean age"}[row.measure]
        return name if row.ages.start == self.ages.start else f"{name} from age {row.ages.start}"

    def describe_marital(self) -> list[str]:
        """Return the remarks that keep marital rates from being misread, if these are such."""
        if not self.marital:
            return []
        total = "their total is that of a woman in union from age 15, so the youngest wives' high rate inflates it"
        return [
            "marital rates count from the month of first union, whether or not it lasted",
            total + " and lowers the mean age" * self.mean_age,
        ]

    @property
    def order_labels(self) -> list[str]:
        return [ALL_ORDERS, *ORDERS] if self.orders else [ALL_ORDERS]

    @property
    def key_names(self) -> tuple[str, ...]:
        return ("period", "measure", "ages", "order") if self.orders else ("period", "measure", "ages")

    @property
    def keys(self) -> list[tuple[str, ...]]:
        """The labels of every estimate, by period, then by order, then by row."""
        return [
            (str(period), row.measure, row.label, *[order] * self.orders)
            for period in self.periods
            for order in self.order_labels
            for row in self.rows
        ]
