"""Time series of fitted rates: of one surface, and of a population of groups under other compositions."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.combine import from_std_errors
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.poisson_qs import predict
from birthtiming.models.poisson_qs.exposure import build_exposure
from birthtiming.models.poisson_qs.saved_state import SurfaceDetails
from birthtiming.models.poisson_qs.surface import AGES, MEASURES, TimeModel

# Where the sample's ages hold less of a year's fertility than this, the fit is extrapolation, and is not shown.
_LEAST_OBSERVED = 0.25
SCHEDULE_AGES = np.arange(12.0, 51.0)
_YOUNGEST, _OLDEST = 15, 44  # The ages whose woman-years give a group's share of the population.


def select_years(first: Record, *others: Record, years: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Select the years that all the fits observe enough of, and mark those that they all observe in full.

    By default they are chosen among those that the first fit reports.
    """
    years = predict.get_years(first) if years is None else years
    share = np.min([predict.compute_coverage(fit, years) for fit in (first, *others)], axis=0)
    shown = years[share >= _LEAST_OBSERVED]
    return shown, np.all([predict.is_complete(fit, shown) for fit in (first, *others)], axis=0)


@dataclass(frozen=True, eq=False)
class Surface:
    """A fitted or published surface, with the years in which to show it."""

    time: TimeModel
    coefficients: Estimates
    years: np.ndarray
    complete: np.ndarray  # By year.
    ages_seen: Mapping[int, Collection[int]] | None = None  # By year. None for a surface that has no sample.

    @classmethod
    def from_fit(cls, fit: Record, women: Histories | None = None, to_the_interview: bool = False) -> "Surface":
        """Take a fit's surface. With its `women`, it can be contrasted with others.

        `to_the_interview` goes on past the years that the fit reports.
        """
        details = SurfaceDetails.from_fit(fit)
        years = np.arange(details.years[0], max(details.ages_by_year) + 1) if to_the_interview else None
        coefficients = Subfit(fit, {}, {}, women).coefficients
        return cls(details.time, coefficients, *select_years(fit, years=years), details.ages_by_year)

    @classmethod
    def from_printed(cls, time: TimeModel, values: np.ndarray, units: np.ndarray, years: np.ndarray) -> "Surface":
        """Take printed coefficients. The standard errors are those of rounding to `units`, and not of sampling."""
        labels = pd.DataFrame(time.keys, columns=["parameter", "term"])
        coefficients = from_std_errors(labels, values, units / np.sqrt(12))
        return cls(time, coefficients, years, np.ones(len(years), dtype=bool))

    def predict_measures(self) -> Estimates:
        """Predict total fertility, the mean age and the five-year rates, by `year` and `measure`."""
        return predict.predict_measures(self.time, self.coefficients, self.years)

    def predict_schedules(self) -> Estimates:
        """Predict births a woman-year, by `year` and exact `age`."""
        return predict.predict_rates(self.time, self.coefficients, self.years, SCHEDULE_AGES)

    def is_complete(self, years: pd.Series) -> np.ndarray:
        return np.isin(years, self.years[self.complete])

    def compute_share_seen(self, year: int, ages: Iterable[int]) -> float:
        """Compute the share of these whole ages at which the sample has exposure in that year."""
        return 1.0 if self.ages_seen is None else float(np.isin(list(ages), list(self.ages_seen.get(year, ()))).mean())

    def compute_tfr_shift(self, other: "Surface") -> np.ndarray:
        """Compute the other's total fertility minus this one's, in each of this one's years."""
        ours, theirs = (each.time.compute_measures(each.coefficients.point, self.years)[0] for each in (self, other))
        return (theirs - ours)[:, MEASURES.index("tfr")]


@dataclass(frozen=True, eq=False)
class Population:
    """A population made of groups, whose total fertility is found under its own composition or another.

    A mix is a frame of years by groups, with each group's share of the women. Shares are taken as known.
    """

    rates: Estimates  # Total fertility, by `group` and `year`.
    surfaces: Mapping[str, Surface]
    mix: pd.DataFrame  # As it was: by the woman-years at ages 15 to 44.
    complete: np.ndarray  # By year: whether every group is observed in full.

    @classmethod
    def from_fits(cls, fits: Mapping[str, Record], histories: Mapping[str, Histories]) -> "Population | None":
        """Build it from each group's fit and women, all of one survey. None if no year is observed in every group."""
        years, complete = select_years(*fits.values())
        if not len(years):
            return None
        surfaces = {group: replace(Surface.from_fit(fit, histories[group]), years=years) for group, fit in fits.items()}
        rates = {
            name: each.predict_measures().select(measure="tfr").prefix_flags(name) for name, each in surfaces.items()
        }
        sizes = pd.DataFrame({group: _sum_exposure(fit, histories[group], years) for group, fit in fits.items()}, years)
        mix = sizes.div(sizes.sum(axis="columns"), axis="index")
        return cls(Estimates.stack(rates, "group", same_survey=True), surfaces, mix, complete)

    def isolate_group(self, group: str) -> pd.DataFrame:
        """Make the mix in which everyone is of this group."""
        return pd.DataFrame({each: float(each == group) for each in self.mix}, self.mix.index)

    def hold_mix(self, groups: Sequence[str], year: int) -> pd.DataFrame:
        """Make the mix in which these groups together have the share that they had, split among them as in `year`."""
        theirs = self.mix[list(groups)]
        together, split = theirs.sum(axis="columns"), theirs.div(theirs.sum(axis="columns"), axis="index")
        return self.mix.assign(**{group: together * split[group][year] for group in groups})

    def compute_tfr(self, mix: pd.DataFrame) -> Estimates:
        """Compute total fertility under this mix, by `year`."""
        years, labels = mix.index.to_numpy(), self.rates.labels
        share = np.array([mix[group][year] for group, year in zip(labels["group"], labels["year"], strict=True)])
        return self.rates.combine(make_grid(year=years), share * (years[:, None] == labels["year"].to_numpy()))

    def predict_schedules(self) -> Estimates:
        """Predict births a woman-year, by `year` and exact `age`, with the mix as it was."""
        point, slopes = 0.0, []
        for group, surface in self.surfaces.items():
            own = surface.predict_schedules()
            share = self.mix[group].loc[own.labels["year"]].to_numpy()
            point += share * own.point
            slopes.append(share[:, None] * own.jacobian)
        coefficients = {group: surface.coefficients for group, surface in self.surfaces.items()}
        together = Estimates.stack(coefficients, "group", same_survey=True)
        return together.apply_jacobian(own.labels, np.asarray(point), np.hstack(slopes), Scale.NON_NEGATIVE)

    def compute_tfr_change(self, mix: pd.DataFrame) -> Estimates:
        """Compute total fertility with this mix, minus that with the mix as it was."""
        return self.compute_tfr(mix - self.mix)


def _sum_exposure(fit: Record, histories: Histories, years: np.ndarray) -> np.ndarray:
    """Estimate the population's woman-years at ages 15 to 44, by year."""
    exposure = build_exposure(histories, SurfaceDetails.from_fit(fit).half_cell)
    age = exposure.cell_age + AGES[0]
    lived = exposure.sum_woman_years(exposure.design.weight) * (age >= _YOUNGEST) * (age <= _OLDEST)
    return np.array([lived[exposure.cell_year == year].sum() for year in years]) * fit.population / fit.n
