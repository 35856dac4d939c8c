"""Exact predictions by convolution, where each spell's length is independent of when it began.

That holds with covariates that never change, no lagged spell lengths, and a clock that starts again with each spell.
The time of a conception is then a sum of independent spells, whose distribution is a convolution. On the grid of
half-months it is good to about 1e-6.
"""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from birthtiming.models.birth_process.forecast.covariate_paths import Hazards


def _convolve(started: np.ndarray | None, by_duration: np.ndarray) -> np.ndarray:
    """Compute at each time t the expectation of a function of t minus the spell's start, taken as nil before it.

    Arrays are (rows of covariates, half-months). `started` is the distribution function of the start, or None for a
    spell that surely starts at zero.
    """
    if started is None:
        return by_duration
    # The weights -1, 7, 7, -1 carry it to the middle of each half-month, and undo the grouping (Sheppard).
    wide = np.pad(by_duration, [(0, 0), (1, 1)], mode="edge")
    middles = (7 * (wide[:, 1:-2] + wide[:, 2:-1]) - wide[:, :-3] - wide[:, 3:]) / 12
    size = next_fast_len(2 * middles.shape[1], real=True)
    sums = irfft(rfft(np.diff(started), size) * rfft(middles, size), size)[:, : middles.shape[1]]
    return np.pad(np.maximum(sums, 0), [(0, 0), (1, 0)])


@np.errstate(over="ignore")
def _cumulative_hazard(rates: np.ndarray, integral: np.ndarray) -> np.ndarray:
    """Compute the cumulative hazard by row and half-month, capped where a fit on a boundary would overflow."""
    return np.minimum(np.outer(rates, integral), 1e300)


def _delay(values: np.ndarray, half_months: int) -> np.ndarray:
    return np.pad(values, [(0, 0), (half_months, 0)])[:, : values.shape[1]]


def convolve_spells(hazards: Hazards, horizons: np.ndarray, pause: int, lengths: bool) -> tuple[np.ndarray, np.ndarray]:
    """Compute the probability of each conception by each horizon, with shape (rows, transitions, horizons).

    With `lengths`, the second result is the expected spell length times that probability. `horizons` and `pause` are in
    months. Under a shock, a further transition gives the probability of the last conception since the horizon before,
    had the shock begun there.
    """
    half_months = np.round(2 * horizons).astype(np.intp)
    integrals, (_, runs, rows) = hazards.integrals[:, : half_months[-1] + 3], hazards.rates.shape
    middle_months = np.arange(integrals.shape[1]) / 2 - 0.25
    reached, waited = np.zeros((2, rows, runs, len(half_months)))
    for share, rates in zip(hazards.shares, hazards.rates, strict=True):
        start = None
        for at, stayer in enumerate(hazards.stayers):
            integrated = _cumulative_hazard(rates[at], integrals[at])
            ended = (1 - stayer) * -np.expm1(-integrated)
            conceived = _convolve(start, ended)
            reached[:, at] += share * conceived[:, half_months]
            if lengths:
                months = np.cumsum(np.diff(ended, prepend=0) * middle_months, axis=1)
                waited[:, at] += share * _convolve(start, months)[:, half_months]
            if at + 1 == len(hazards.stayers) < runs:
                shocked = _cumulative_hazard(rates[-1], integrals[-1])
                reached[:, -1] += share * (1 - stayer) * _predict_under_shock(start, integrated, shocked, half_months)
            start = _delay(conceived, 2 * pause)
    return reached, waited[:, : len(hazards.stayers)]


def _predict_under_shock(
    start: np.ndarray | None, integrated: np.ndarray, shocked: np.ndarray, half_months: np.ndarray
) -> np.ndarray:
    """Compute the probability of surviving to the horizon before, and then conceiving under the shocked hazard."""
    found = np.zeros((len(integrated), len(half_months)))
    gaps = np.diff(half_months, prepend=0)
    for gap in np.unique(gaps):
        by_duration = np.exp(-_delay(integrated, gap)) * -np.expm1(_delay(shocked, gap) - shocked)
        found[:, gaps == gap] = _convolve(start, by_duration)[:, half_months[gaps == gap]]
    return found
