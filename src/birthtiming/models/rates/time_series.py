"""Direct rates in every five-year period that a survey's women lived through, as the workflow stores them."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from birthtiming.errors import NotEstimable
from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.reference_period import Window
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import AGES, RateLayout
from birthtiming.models.rates.fit import count_rates

RATES, EXPOSURE, REFUSED = "direct rates", "direct exposure", "direct rates refused"
_YEARS = 5


def tabulate_rate_series(groups: Mapping[str, Histories]) -> dict[str, pd.DataFrame]:
    """Tabulate the rates, the weighted woman-years by single year and age, and why any `subgroup` has neither.

    An immigrant counts from her arrival, as in Poisson-QS.
    """
    rates, exposure, refused = [], [], []
    for name, histories in groups.items():
        try:
            women = RateSample.from_histories(histories, RateLayout(_find_span(histories), _YEARS), after_arrival=True)
        except NotEstimable as error:
            refused.append({"subgroup": name, "reason": str(error)})
            continue
        rates.append(count_rates(women).table.assign(subgroup=name, women=women.design.n_women))
        exposure.append(_tabulate_exposure(women).assign(subgroup=name))
    tables = {RATES: rates, EXPOSURE: exposure}
    found = {name: pd.concat(frames, ignore_index=True) for name, frames in tables.items() if frames}
    return found | {REFUSED: pd.DataFrame(refused, columns=["subgroup", "reason"])}


def _find_span(histories: Histories) -> Window:
    """Find the years from the five-year period in which the eldest turned 15 to that of the last interview."""
    if not len(histories):
        raise NotEstimable(f"{histories.name} has no women.")
    last = int(to_year(histories.numbers("interviewed").max()))
    first = min(int(to_year(histories.numbers("born").min())) + AGES.start, last)
    return Window(first // _YEARS * _YEARS, (last // _YEARS + 1) * _YEARS - 1, in_years=True)


def _tabulate_exposure(women: RateSample) -> pd.DataFrame:
    window = women.layout.window
    finer = replace(women, layout=RateLayout(window, each=1, width=1))
    woman_years = finer.tally_all(women.design.weight).woman_years[0, :, : len(AGES)]
    cells = make_grid(year=range(window.first, window.last + 1), age=AGES).assign(woman_years=woman_years.ravel())
    return cells[cells["woman_years"] > 0]
