"""Each group's rates by year: from our fits, from Table B1, and from vital statistics."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.inference.delta import propagate
from birthtiming.models.poisson_qs.surface import AGE_GROUPS, MEASURES, TimeModel
from birthtiming.models.poisson_qs.views import COMPLETE, observed_share, reported_years
from birthtiming.models.result import Fit
from birthtiming.papers.published import printed
from birthtiming.papers.results import Results
from birthtiming.papers.schmertmann2004.fits import MAIN
from birthtiming.papers.schmertmann2004.printed import FIRST_YEAR, LAST_YEAR, ROUNDING, TIME, coefficients

# Where the sample's ages hold less of a year's fertility than this, the fit is extrapolation, and is not shown.
_LEAST_OBSERVED = 0.25
PAPER_YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)


@dataclass(frozen=True)
class Surface:
    time: TimeModel
    values: np.ndarray
    covariance: np.ndarray  # For a printed column, that of its rounding.
    years: np.ndarray
    complete: np.ndarray
    fit: Fit | None = None

    @classmethod
    def fitted(cls, fit: Fit) -> "Surface":
        years = reported_years(fit)
        share = observed_share(fit, years)
        shown = share >= _LEAST_OBSERVED
        return cls(TimeModel.of(fit.details), fit.values, fit.variance, years[shown], share[shown] >= COMPLETE, fit)

    def measures(self, covariance: np.ndarray | None = None) -> pd.DataFrame:
        values, slopes = self.time.measures(self.values, self.years)
        return self._frame("measure", np.array(MEASURES), values, slopes, covariance)

    def schedules(self) -> pd.DataFrame:
        ages = np.arange(12.0, 51.0)
        return self._frame("age", ages, *self.time.rates(self.values, self.years, ages), None)

    def _frame(
        self, name: str, labels: np.ndarray, values: np.ndarray, slopes: np.ndarray, covariance: np.ndarray | None
    ) -> pd.DataFrame:
        errors = propagate(slopes.reshape(-1, len(self.values)), self.covariance if covariance is None else covariance)
        by_year = {"year": np.repeat(self.years, len(labels)), "complete": np.repeat(self.complete, len(labels))}
        return pd.DataFrame(
            by_year | {name: np.tile(labels, len(self.years)), "ours": values.ravel(), "std_error": errors}
        )


def printed_surfaces() -> dict[str, Surface]:
    rounding, complete = np.diag(ROUNDING**2 / 12), np.ones(len(PAPER_YEARS), dtype=bool)
    return {group: Surface(TIME, values, rounding, PAPER_YEARS, complete) for group, values in coefficients().items()}


def main_fits(results: Results) -> dict[str, Fit]:
    """By the paper's name for the group, or else the subgroup's own."""
    return {results.fit_settings[name]["group"] or name: fits[MAIN] for name, fits in results.fits.items()}


def surfaces(results: Results) -> Mapping[str, Surface]:
    if results.evidence == "recomputed":
        return printed_surfaces()
    found = {group: Surface.fitted(fit) for group, fit in main_fits(results).items() if fit.fitted}
    return {group: surface for group, surface in found.items() if len(surface.years)}


def is_american(results: Results) -> bool:
    return results.evidence != "extension"


def vital_statistics(group: str) -> pd.DataFrame:
    """NCHS's total fertility and five-year rates, in births a woman."""
    rates = printed("nchs", "fertility_rates").query("group == @group")
    names = {"tfr_per_1000": "tfr"} | {f"r{ages.replace('-', '_')}": ages for ages in AGE_GROUPS}
    long = rates.rename(columns=names).melt("year", list(names.values()), "measure", "ours").dropna()
    return long[long["year"].between(FIRST_YEAR, LAST_YEAR)].assign(ours=long["ours"] / 1000)
