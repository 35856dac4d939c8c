"""Each group's TFR, mean age and ASFRs by year: from our fits, from Table B1, and from NCHS's vital statistics."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit import Fit
from birthtiming.models.poisson_qs.surface import AGE_GROUPS
from birthtiming.models.poisson_qs.time_series import Surface
from birthtiming.papers.published import read_printed
from birthtiming.papers.results import Results
from birthtiming.papers.schmertmann2004.fit_names import MAIN
from birthtiming.papers.schmertmann2004.published import FIRST_YEAR, LAST_YEAR, ROUNDING, TIME_MODEL, read_coefficients

NCHS_GROUPS = {"ALL": "all", "WNH": "nh_white", "BNH": "nh_black"}
PAPER_YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)


def make_measure_cells(surface: Surface) -> pd.DataFrame:
    """Make a cell for each year and measure: the TFR, the mean age at childbearing, and the five-year rates."""
    return _to_cells(surface, surface.predict_measures())


def make_schedule_cells(surface: Surface) -> pd.DataFrame:
    """Make a cell for each year's ASFR at each age. It is `complete` if the sample has that age in that year."""
    cells = _to_cells(surface, surface.predict_schedules())
    return cells.assign(complete=is_observed(surface, cells))


def make_rate_cells(surface: Surface) -> pd.DataFrame:
    """Make the cells of the five-year rates in the years that observe any of their ages, `complete` if all."""
    cells = make_measure_cells(surface)
    cells = cells[cells["measure"].isin(AGE_GROUPS)]
    youngest = cells["measure"].str.partition("-")[0].astype(int)
    seen = np.array(
        [
            surface.compute_share_seen(year, range(age, age + 5))
            for year, age in zip(cells["year"], youngest, strict=True)
        ]
    )
    return cells.assign(complete=seen == 1)[seen > 0]


def is_observed(surface: Surface, cells: pd.DataFrame) -> np.ndarray:
    """Whether the sample has women of each cell's `age` in its `year`."""
    return np.array(
        [surface.compute_share_seen(year, [age]) > 0 for year, age in zip(cells["year"], cells["age"], strict=True)]
    )


def _to_cells(surface: Surface, rates: Estimates) -> pd.DataFrame:
    low, high = rates.confidence_interval()
    cells = rates.labels.assign(ours=rates.point, std_error=rates.std_errors, low=low, high=high)
    cells.insert(1, "complete", surface.is_complete(cells["year"]))
    return cells


def read_printed_surfaces() -> dict[str, Surface]:
    """Read Table B1 as a surface of rates for each group. The standard errors are those of its rounding."""
    columns = read_coefficients()
    return {group: Surface.from_printed(TIME_MODEL, values, ROUNDING, PAPER_YEARS) for group, values in columns.items()}


def get_main_fits(results: Results) -> dict[str, Fit]:
    """Return the main fits, keyed by the paper's name for the group, or else by the subgroup's own."""
    return {results.fit_settings[name]["group"] or name: fits[MAIN] for name, fits in results.fits.items()}


def make_surfaces(results: Results) -> Mapping[str, Surface]:
    """Make the surface of each fitted group that has years to report, or Table B1's for the printed dataset."""
    if results.evidence == "recomputed":
        return read_printed_surfaces()
    found = {group: Surface.from_fit(fit) for group, fit in get_main_fits(results).items() if fit.fitted}
    return {group: surface for group, surface in found.items() if len(surface.years)}


def is_american(results: Results) -> bool:
    """Whether the dataset stands for the paper's US population, as any but an extension does."""
    return results.evidence != "extension"


def read_nchs_rates(group: str, last_year: float = LAST_YEAR) -> pd.DataFrame:
    """Read NCHS's TFR and five-year rates, per woman and not per 1,000, as the columns `year`, `measure` and `ours`."""
    rates = read_printed("nchs", "fertility_rates").query("group == @group")
    names = {"tfr_per_1000": "tfr"} | {f"r{ages.replace('-', '_')}": ages for ages in AGE_GROUPS}
    long = rates.rename(columns=names).melt("year", list(names.values()), "measure", "ours").dropna()
    return long[long["year"].between(FIRST_YEAR, last_year)].assign(ours=long["ours"] / 1000)


def compute_nchs_mean_ages(group: str) -> pd.Series:
    """Compute the mean age at childbearing by year, from the midpoints of NCHS's five-year age groups."""
    middles = {f"r{age}_{age + 4}": age + 2.5 for age in range(10, 50, 5)}
    rates = read_printed("nchs", "fertility_rates").query("group == @group").set_index("year")[list(middles)]
    return rates.dot(pd.Series(middles)) / rates.sum(axis="columns")
