"""The curves that the comparisons set side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from birthtiming.models.life_table.curve import Curve
from birthtiming.models.result import Fit
from birthtiming.papers.ford1981.layout import ALL, Key, Women
from birthtiming.papers.jobs import Analysis


@dataclass(frozen=True)
class Side:
    subgroup: str
    key: Key
    fit: Fit

    def positions(self, months: np.ndarray) -> list[int]:
        return [self.fit.position(self.key.order, month) for month in months.tolist()]

    def values(self, months: np.ndarray) -> np.ndarray:
        return self.fit.values[self.positions(months)]


class Sides:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.women = cache(lambda subgroup: Women(analysis.histories[subgroup], analysis.fit_settings[subgroup]))

    def comparisons(self) -> Iterator[tuple[str, Sequence[str]]]:
        yield from self.analysis.settings["comparisons"].items()

    def find(self, name: str, order: int, age: str) -> Side | None:
        """`name` is "subgroup" or "subgroup/group"."""
        subgroup, _, group = name.partition("/")
        key = Key(group or ALL, order, age)
        fit = self.analysis.fits.get(subgroup, {}).get(str(key))
        return Side(subgroup, key, fit) if fit and fit.fitted else None

    def curve(self, side: Side) -> Curve:
        women = self.women(side.subgroup)
        return women.intervals(side.key.order).curve(women.domain(side.key))
