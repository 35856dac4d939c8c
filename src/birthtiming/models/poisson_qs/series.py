"""A surface's rates over the years that its sample can speak for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.inference.estimates import Estimates
from birthtiming.inference.independent import independent
from birthtiming.models.parts import parts_of
from birthtiming.models.poisson_qs import views
from birthtiming.models.poisson_qs.surface import MEASURES, TimeModel
from birthtiming.models.record import Record

# Where the sample's ages hold less of a year's fertility than this, the fit is extrapolation, and is not shown.
_LEAST_OBSERVED = 0.25
_AGES = np.arange(12.0, 51.0)


def years_shown(first: Record, *others: Record) -> tuple[np.ndarray, np.ndarray]:
    """The first fit's years that all the fits observe enough of, and which of those they all observe in full."""
    years = views.reported_years(first)
    share = np.min([views.observed_share(fit, years) for fit in (first, *others)], axis=0)
    shown = years[share >= _LEAST_OBSERVED]
    return shown, np.all([views.is_complete(fit, shown) for fit in (first, *others)], axis=0)


@dataclass(frozen=True, eq=False)
class Surface:
    time: TimeModel
    coefficients: Estimates
    years: np.ndarray
    complete: np.ndarray  # By year.

    @classmethod
    def fitted(cls, fit: Record) -> "Surface":
        (part,) = parts_of(fit)
        return cls(views.time_model(fit), part.coefficients, *years_shown(fit))

    @classmethod
    def rounded(cls, time: TimeModel, values: np.ndarray, units: np.ndarray, years: np.ndarray) -> "Surface":
        """From printed coefficients. Its errors are those of rounding them to `units`, and not of sampling."""
        labels = pd.DataFrame(time.keys, columns=["parameter", "term"])
        coefficients = independent(labels, values, units / np.sqrt(12))
        return cls(time, coefficients, years, np.ones(len(years), dtype=bool))

    def measures(self) -> Estimates:
        """Total fertility, mean age and five-year rates, by `year` and `measure`."""
        return views.measures(self.time, self.coefficients, self.years)

    def schedules(self) -> Estimates:
        """Births a woman-year, by `year` and exact `age`."""
        return views.rates(self.time, self.coefficients, self.years, _AGES)

    def is_complete(self, years: pd.Series) -> np.ndarray:
        return np.isin(years, self.years[self.complete])

    def shift_to(self, other: "Surface") -> np.ndarray:
        """The other's total fertility minus this one's, in each of this one's years."""
        ours, theirs = (each.time.measures(each.coefficients.point, self.years)[0] for each in (self, other))
        return (theirs - ours)[:, MEASURES.index("tfr")]
