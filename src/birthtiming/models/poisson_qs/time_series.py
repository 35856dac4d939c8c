"""A surface's rates over the years that its sample can speak for."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.combine import independent
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import Part
from birthtiming.models.poisson_qs import predict
from birthtiming.models.poisson_qs.saved_state import SurfaceDetails
from birthtiming.models.poisson_qs.surface import MEASURES, TimeModel

# Where the sample's ages hold less of a year's fertility than this, the fit is extrapolation, and is not shown.
_LEAST_OBSERVED = 0.25
SCHEDULE_AGES = np.arange(12.0, 51.0)


def years_shown(first: Record, *others: Record, years: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The years that all the fits observe enough of, and which of those they all observe in full.

    By default they are chosen among those that the first fit reports.
    """
    years = predict.reported_years(first) if years is None else years
    share = np.min([predict.observed_share(fit, years) for fit in (first, *others)], axis=0)
    shown = years[share >= _LEAST_OBSERVED]
    return shown, np.all([predict.is_complete(fit, shown) for fit in (first, *others)], axis=0)


@dataclass(frozen=True, eq=False)
class Surface:
    time: TimeModel
    coefficients: Estimates
    years: np.ndarray
    complete: np.ndarray  # By year.
    ages_seen: Mapping[int, Collection[int]] | None = None  # By year. None for a surface that has no sample.

    @classmethod
    def fitted(cls, fit: Record, women: Histories | None = None, to_the_interview: bool = False) -> "Surface":
        """With its `women`, it can be contrasted with others. `to_the_interview` goes on past the years reported."""
        details = SurfaceDetails.of(fit)
        seen = dict(enumerate(details.ages_seen, details.first_year))
        years = np.arange(details.years[0], max(seen) + 1) if to_the_interview else None
        return cls(details.time, Part(fit, {}, {}, women).coefficients, *years_shown(fit, years=years), seen)

    @classmethod
    def rounded(cls, time: TimeModel, values: np.ndarray, units: np.ndarray, years: np.ndarray) -> "Surface":
        """From printed coefficients. Its errors are those of rounding them to `units`, and not of sampling."""
        labels = pd.DataFrame(time.keys, columns=["parameter", "term"])
        coefficients = independent(labels, values, units / np.sqrt(12))
        return cls(time, coefficients, years, np.ones(len(years), dtype=bool))

    def measures(self) -> Estimates:
        """Total fertility, mean age and five-year rates, by `year` and `measure`."""
        return predict.measures(self.time, self.coefficients, self.years)

    def schedules(self) -> Estimates:
        """Births a woman-year, by `year` and exact `age`."""
        return predict.rates(self.time, self.coefficients, self.years, SCHEDULE_AGES)

    def is_complete(self, years: pd.Series) -> np.ndarray:
        return np.isin(years, self.years[self.complete])

    def share_seen(self, year: int, ages: Iterable[int]) -> float:
        """Of these whole ages, in that year."""
        return 1.0 if self.ages_seen is None else float(np.isin(list(ages), list(self.ages_seen.get(year, ()))).mean())

    def shift_to(self, other: "Surface") -> np.ndarray:
        """The other's total fertility minus this one's, in each of this one's years."""
        ours, theirs = (each.time.measures(each.coefficients.point, self.years)[0] for each in (self, other))
        return (theirs - ours)[:, MEASURES.index("tfr")]
