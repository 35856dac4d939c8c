"""What the sample saw of each year, whatever the model makes of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.models.poisson_qs.exposure import Exposure
from birthtiming.models.poisson_qs.saved_state import LEAST_MONTHS
from birthtiming.models.poisson_qs.surface import AGE_GROUPS, AGES, FIVE_YEARS

_LEAST_WOMAN_YEARS = 25  # For a rate that is only ever drawn, or for an age to count as seen.


@dataclass(frozen=True, eq=False)
class Observed:
    exposure: Exposure
    woman_years: np.ndarray  # By cell.

    @cached_property
    def _seen(self) -> np.ndarray:
        return (self.woman_years > 0) & (self.exposure.cell_age < len(AGES))

    @cached_property
    def years(self) -> np.ndarray:
        year = self.exposure.cell_year[self._seen]
        return np.arange(year.min(), year.max() + 1)

    @property
    def years_with_adults(self) -> tuple[int, int]:
        """From the first in which a woman is 25."""
        adult = self.exposure.cell_year[self._seen & (self.exposure.cell_age + AGES[0] >= 25)]
        return int(adult.min() if len(adult) else self.years[0]), int(self.years[-1])

    @property
    def oldest(self) -> int:
        """The last age with enough exposure for a rate. One stray woman does not move it."""
        by_age = self._by_year_and_age(self.woman_years).sum(axis=0)
        return int(AGES[by_age >= _LEAST_WOMAN_YEARS].max(initial=AGES[0]))

    def _by_year_and_age(self, by_cell: np.ndarray) -> np.ndarray:
        years, seen = self.years, self._seen
        table = np.zeros((len(years), len(AGES)))
        table[self.exposure.cell_year[seen] - years[0], self.exposure.cell_age[seen]] = by_cell[seen]
        return table

    def ages(self) -> list[list[int]]:
        """By year."""
        return [AGES[row > 0].astype(int).tolist() for row in self._by_year_and_age(self.woman_years)]

    @cached_property
    def months(self) -> list[float]:
        """By year: how many of its months the interviews left, on average, to the women who lived into it."""
        exposure = self.exposure
        interviewed = exposure.sample.histories.numbers("interviewed")[exposure.design.rows]
        month, women = np.unique(interviewed, return_counts=True)
        july = 12 * (self.years[:, None] - 1900) - 5
        lived = np.clip(month + 0.5 - july, 0, 12)
        return ((lived @ women) / np.maximum((lived > 0) @ women, 1)).tolist()

    def direct_rates(self) -> list[list[float]] | None:
        """Births over exposure, by year and five-year age group. None unless every birth is dated."""
        if len(self.exposure.undated):
            return None
        years = self._by_year_and_age(self.woman_years)
        births = self._by_year_and_age(self.exposure.births(self.exposure.design.weight))
        exposed = years @ (5 * FIVE_YEARS)
        rates = np.full((len(years), len(AGE_GROUPS)), np.nan)
        # The cell at each end of a group is half in it, and may be absent.
        whole = ~((years == 0) @ (FIVE_YEARS.max() == FIVE_YEARS))
        enough = whole & (exposed >= _LEAST_WOMAN_YEARS) & (np.array(self.months) >= LEAST_MONTHS)[:, None]
        return np.divide(births @ (5 * FIVE_YEARS), exposed, out=rates, where=enough).tolist()
