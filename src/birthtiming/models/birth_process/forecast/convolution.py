"""Predictions with no simulation, where each spell's length is independent of when it began.

That holds with covariates that never change, no lagged spell lengths, and a clock that starts again with each spell.
The time of a conception is then a sum of independent spells, whose distribution is a convolution. On the grid of
half-months it is good to about 1e-6.
"""

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from birthtiming.models.birth_process.forecast.covariate_paths import Hazards


@dataclass(frozen=True, eq=False)
class _Start:
    """When a spell begins, by row of covariates."""

    began: np.ndarray | None = None  # Rows by places: the chance that it has by then. None: surely, at zero.

    def mean_of(self, by_duration: np.ndarray) -> np.ndarray:
        """At each place t, the expectation of a function of t minus the start. It is nil until the spell begins."""
        if self.began is None:
            return by_duration
        # The weights -1, 7, 7, -1 carry it to the middle of each half-month, and undo the grouping (Sheppard).
        wide = np.pad(by_duration, [(0, 0), (1, 1)], mode="edge")
        middles = (7 * (wide[:, 1:-2] + wide[:, 2:-1]) - wide[:, :-3] - wide[:, 3:]) / 12
        size = next_fast_len(2 * middles.shape[1], real=True)
        sums = irfft(rfft(np.diff(self.began), size) * rfft(middles, size), size)[:, : middles.shape[1]]
        return np.pad(np.maximum(sums, 0), [(0, 0), (1, 0)])


@np.errstate(over="ignore")
def _integrated(rates: np.ndarray, integral: np.ndarray) -> np.ndarray:
    """Rows by places. A fit on a boundary may overflow, where a conception is certain anyway."""
    return np.minimum(np.outer(rates, integral), 1e300)


def _later(by_place: np.ndarray, places: int) -> np.ndarray:
    return np.pad(by_place, [(0, 0), (places, 0)])[:, : by_place.shape[1]]


def convolved(hazards: Hazards, horizons: np.ndarray, pause: int, lengths: bool) -> tuple[np.ndarray, np.ndarray]:
    """Rows by transitions by horizons: the chance of that conception by then; and with `lengths`, the expected spell
    length times that chance. `horizons` and `pause` are in months.

    Under a shock, a further transition gives the chance of the last conception since the horizon before, had the shock
    begun there.
    """
    places = np.round(2 * horizons).astype(np.intp)
    integrals, (_, runs, rows) = hazards.integrals[:, : places[-1] + 3], hazards.rates.shape
    middle_months = np.arange(integrals.shape[1]) / 2 - 0.25
    reached, waited = np.zeros((2, rows, runs, len(places)))
    for share, rates in zip(hazards.shares, hazards.rates, strict=True):
        start = _Start()
        for at, stayer in enumerate(hazards.stayers):
            integrated = _integrated(rates[at], integrals[at])
            ended = (1 - stayer) * -np.expm1(-integrated)
            conceived = start.mean_of(ended)
            reached[:, at] += share * conceived[:, places]
            if lengths:
                months = np.cumsum(np.diff(ended, prepend=0) * middle_months, axis=1)
                waited[:, at] += share * start.mean_of(months)[:, places]
            if at + 1 == len(hazards.stayers) < runs:
                shocked = _integrated(rates[-1], integrals[-1])
                reached[:, -1] += share * (1 - stayer) * _under_shock(start, integrated, shocked, places)
            start = _Start(_later(conceived, 2 * pause))
    return reached, waited[:, : len(hazards.stayers)]


def _under_shock(start: _Start, integrated: np.ndarray, shocked: np.ndarray, places: np.ndarray) -> np.ndarray:
    """She survives to the horizon before under her own hazard, and then conceives under the shocked one."""
    found = np.zeros((len(integrated), len(places)))
    gaps = np.diff(places, prepend=0)
    for gap in np.unique(gaps):
        by_duration = np.exp(-_later(integrated, gap)) * -np.expm1(_later(shocked, gap) - shocked)
        found[:, gaps == gap] = start.mean_of(by_duration)[:, places[gaps == gap]]
    return found
