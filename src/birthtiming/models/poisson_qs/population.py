"""The total fertility of a population that is made of groups, as it was and with other shares of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.estimates.labels import grid
from birthtiming.models.base.fit_data import Record
from birthtiming.models.poisson_qs.exposure import locate
from birthtiming.models.poisson_qs.saved_state import SurfaceDetails
from birthtiming.models.poisson_qs.surface import AGES
from birthtiming.models.poisson_qs.time_series import Surface, years_shown

_YOUNGEST, _OLDEST = 15, 44


@dataclass(frozen=True, eq=False)
class Population:
    """A mix is a frame of years by groups, with each group's share of the women. Shares are taken as known."""

    rates: Estimates  # Total fertility, by `group` and `year`.
    surfaces: Mapping[str, Surface]
    mix: pd.DataFrame  # As it was: by the woman-years at ages 15 to 44.
    complete: np.ndarray  # By year: whether every group is observed in full.

    @classmethod
    def of(cls, fits: Mapping[str, Record], histories: Mapping[str, Histories]) -> "Population | None":
        """From each group's fit and women, all of one survey. None if no year is observed in every group."""
        years, complete = years_shown(*fits.values())
        if not len(years):
            return None
        surfaces = {group: replace(Surface.fitted(fit, histories[group]), years=years) for group, fit in fits.items()}
        rates = {group: each.measures().select(measure="tfr").of_part(group) for group, each in surfaces.items()}
        sizes = pd.DataFrame({group: _woman_years(fit, histories[group], years) for group, fit in fits.items()}, years)
        mix = sizes.div(sizes.sum(axis="columns"), axis="index")
        return cls(Estimates.stack(rates, "group", same_survey=True), surfaces, mix, complete)

    def only(self, group: str) -> pd.DataFrame:
        """The mix with nobody else."""
        return pd.DataFrame({each: float(each == group) for each in self.mix}, self.mix.index)

    def holding(self, groups: Sequence[str], year: int) -> pd.DataFrame:
        """The mix in which these groups together have the share that they had, split among them as in `year`."""
        theirs = self.mix[list(groups)]
        together, split = theirs.sum(axis="columns"), theirs.div(theirs.sum(axis="columns"), axis="index")
        return self.mix.assign(**{group: together * split[group][year] for group in groups})

    def total_fertility(self, mix: pd.DataFrame) -> Estimates:
        """By `year`."""
        years, labels = mix.index.to_numpy(), self.rates.labels
        share = np.array([mix[group][year] for group, year in zip(labels["group"], labels["year"], strict=True)])
        return self.rates.combined(grid(year=years), share * (years[:, None] == labels["year"].to_numpy()))

    def schedules(self) -> Estimates:
        """Births a woman-year, by `year` and exact `age`, with the mix as it was."""
        point, slopes = 0.0, []
        for group, surface in self.surfaces.items():
            own = surface.schedules()
            share = self.mix[group].loc[own.labels["year"]].to_numpy()
            point += share * own.point
            slopes.append(share[:, None] * own.slopes)
        coefficients = {group: surface.coefficients for group, surface in self.surfaces.items()}
        together = Estimates.stack(coefficients, "group", same_survey=True)
        return together.predicted(own.labels, np.asarray(point), np.hstack(slopes), Scale.RATE)

    def change(self, mix: pd.DataFrame) -> Estimates:
        """Total fertility with this mix, minus that with the mix as it was."""
        return self.total_fertility(mix - self.mix)


def _woman_years(fit: Record, histories: Histories, years: np.ndarray) -> np.ndarray:
    """In the population, at ages 15 to 44."""
    exposure = locate(histories, SurfaceDetails.of(fit).half_cell)
    age = exposure.cell_age + AGES[0]
    lived = exposure.woman_years(exposure.design.weight) * (age >= _YOUNGEST) * (age <= _OLDEST)
    return np.array([lived[exposure.cell_year == year].sum() for year in years]) * fit.population / fit.n
