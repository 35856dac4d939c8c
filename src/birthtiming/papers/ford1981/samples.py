"""Ford's birth intervals, age groups and months, and the women who make up each life table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.subgroups import match_filter
from birthtiming.histories.table import Histories
from birthtiming.models.life_table.cohort_curve import Intervals
from birthtiming.papers.jobs import Settings, group_drawn_rows, to_mask

PAPER = "ford1981"
ALL, ALL_AGES = "all", "15-44"
ORDERS = range(1, 7)
# By birth order: the groups of completed age at first marriage, or at the previous birth.
AGE_GROUPS = {
    1: ("<19", "19-21", "22+"),
    2: ("<21", "21-23", "24+"),
    3: ("<23", "23-26", "27+"),
    4: ("<25", "25-29", "30+"),
    5: ("<27", "27-31", "32+"),
    6: ("<29", "29-33", "34+"),
}
# Table 12 closes or omits the oldest group, to keep its periods comparable.
PERIOD_AGE_GROUPS = {
    order: (*groups[:2], *{1: ["22-34"], 2: ["24-35"], 3: ["27-35"]}.get(order, ()))
    for order, groups in AGE_GROUPS.items()
}
PREMARITAL, MARITAL = "first_birth_0_7_months", "first_birth_8_plus_months"
BEGAN, MARRIED = "began", "married"
FIGURE_MONTHS = np.array([0, 3, 5, 7, 9, 10, 11, 12, 15, 18, 21, 24, 27, 30, 36, 42, 48, 54, 60])


def list_months(order: int) -> np.ndarray:
    """List the months at which the tables print an interval's curve. Only the first interval has month 7."""
    return np.array([7, 12, 18, 24, 30, 36, 48, 60][order > 1 :])


def parse_age_group(label: str) -> tuple[float, float]:
    """Return the first and last completed age of a label such as "<19", "19-21" or "22+". An open end is infinite."""
    if label == ALL_AGES:
        return -np.inf, np.inf
    if label.startswith("<"):
        return -np.inf, int(label[1:]) - 1
    low, _, high = label.rstrip("+").partition("-")
    return int(low), int(high) if high else np.inf


def name_period(by: str, first: int, last: int) -> str:
    """Name the group of women who began an interval (BEGAN) or first married (MARRIED) in these calendar years."""
    return f"{by}_{first}_{last}"


def parse_period(group: str) -> tuple[str, int, int] | None:
    """Invert `name_period`. None if the group is not a period."""
    match = re.fullmatch(rf"({BEGAN}|{MARRIED})_(\d+)_(\d+)", group)
    return (match[1], int(match[2]), int(match[3])) if match else None


def is_covered(group: str, age: str, born_from: int | None) -> bool:
    """Whether a survey of the women born from that year holds every woman who could be in the curve."""
    period = parse_period(group)
    return born_from is None or (period is not None and period[1] - parse_age_group(age)[1] - 1 >= born_from)


@dataclass(frozen=True)
class Key:
    """Identifies a life table within a subgroup. As a string, it is the name under which the fit is saved."""

    group: str
    order: int
    age: str

    def __str__(self) -> str:
        return f"{self.group}|{self.order}|{self.age}"

    @classmethod
    def parse(cls, name: str) -> "Key":
        """Parse the name of a saved fit."""
        group, order, age = name.rsplit("|", 2)
        return cls(group, int(order), age)


class FordSample:
    """One subgroup's birth intervals, and the domain of each life table."""

    def __init__(self, histories: Histories, settings: Settings) -> None:
        self.histories, self.settings = histories, settings
        self.marital = histories.has_data("married")
        self.drawn = group_drawn_rows(histories)
        self.get_intervals = cache(lambda order: Intervals(histories, order, self.marital))
        self._ages = cache(lambda order: self.get_intervals(order).age_at_start)
        self._members = cache(self._find_members)

    def list_curves(self) -> Iterator[Key]:
        """Yield the key of every curve to fit. Without dates of marriage, they start at the second interval."""
        groups = [ALL, *filter(self._has_columns, self.settings["groups"])]
        ways = (BEGAN, MARRIED) if self.marital else (BEGAN,)
        periods = [name_period(by, *years) for by in ways for years in self.settings["periods"]]
        for order in ORDERS[not self.marital :]:
            timing = [PREMARITAL, MARITAL] if self.marital and order > 1 else []
            keys = [Key(group, order, age) for group in groups + timing for age in (ALL_AGES, *AGE_GROUPS[order])]
            keys += [Key(group, order, age) for group in periods for age in PERIOD_AGE_GROUPS[order]]
            yield from (key for key in keys if not self.drawn or str(key) in self.drawn)

    def can_fit(self, key: Key) -> bool:
        """Whether the survey has the columns that define this curve. Never true of the simulated survey."""
        by_marriage = key.order == 1 or key.group in (PREMARITAL, MARITAL) or key.group.startswith(f"{MARRIED}_")
        known = key.group in (ALL, PREMARITAL, MARITAL) or bool(parse_period(key.group)) or self._has_columns(key.group)
        return known and (self.marital or not by_marriage) and not self.drawn

    def _has_columns(self, group: str) -> bool:
        return group in self.settings["groups"] and all(map(self.histories.has_data, self.settings["groups"][group]))

    def select_domain(self, key: Key) -> np.ndarray:
        """Return the mask, of shape (n_women,), of the women in a curve's group and age group."""
        keep = self._members(key.group, key.order if parse_period(key.group) else 0)
        if key.age != ALL_AGES:
            low, high = parse_age_group(key.age)
            keep = keep & (self._ages(key.order) >= low) & (self._ages(key.order) <= high)
        return keep & to_mask(self.drawn[str(key)], len(keep)) if self.drawn else keep

    def _find_members(self, group: str, order: int) -> np.ndarray:
        if group in (PREMARITAL, MARITAL):
            return (self.histories.births[:, 0] - self.histories.numbers("married") <= 7) == (group == PREMARITAL)
        if period := parse_period(group):
            by, first, last = period
            year = to_year(
                self.get_intervals(order).start_and_cell[0] if by == BEGAN else self.histories.numbers("married")
            )
            return (year >= first) & (year <= last)
        return match_filter(self.histories, {} if group == ALL else self.settings["groups"][group])
