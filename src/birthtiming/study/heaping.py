"""Signs of dates that were guessed, rounded or moved."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.variance.linearisation import Design

_ROUND_AGES = range(25, 61, 5)  # Whipple's.
WHOLE_YEARS = (24, 36, 48)
_AROUND = 2  # Each round value is set against the five values of which it is the middle.
EVEN = 1 / (2 * _AROUND + 1)
_FEWEST = 50  # Near the round values. That expects ten on them.
_INTERVALS_SHOWN = range(7, 73)


@dataclass(frozen=True)
class Heaping:
    shares: pd.Series  # Of the weighted total, by value.
    on_round: Estimates  # The share of those near a round value that lie on it. On a straight line it is EVEN.


def of_ages(histories: Histories) -> Heaping:
    """As in Whipple's index, for the ages that the survey has. A steady rise or fall with age does not move it."""
    ages = (histories.numbers("interviewed") - histories.numbers("born")) // 12
    whole = [age for age in _ROUND_AGES if ages.min() <= age - _AROUND and age + _AROUND <= ages.max()]
    design = Design.of(histories, np.arange(len(histories)))
    return _heaping(design, ages[:, None], whole, range(int(ages.min()), int(ages.max()) + 1))


def of_intervals(histories: Histories) -> Heaping:
    """The same for the months between deliveries, of the women whose births are all dated."""
    sample = Sample(histories)
    sample.need_intervals("the heaping of intervals")
    sample.leave_out(histories.incomplete, "undated delivery")
    rows = sample.rows()
    months = np.diff(histories.births[rows], axis=1)
    if not (months > 0).any():
        raise sample.cannot_fit("no woman has two dated deliveries")
    return _heaping(Design.of(histories, rows), np.where(months > 0, months, np.nan), WHOLE_YEARS, _INTERVALS_SHOWN)


def _heaping(design: Design, values: np.ndarray, whole: Sequence[int], shown: range) -> Heaping:
    """`values` has a row a woman, which is missing where she has fewer."""
    near = [value + step for value in whole for step in range(-_AROUND, _AROUND + 1)]
    counts = {"on": np.isin(values, whole).sum(axis=1), "near": np.isin(values, near).sum(axis=1)}
    share = Estimates.of_means(design, counts).through(
        lambda means: means[:1] / means[1] if means[1] else np.full(1, np.nan),
        pd.DataFrame({"measure": ["on_round"]}),
        Scale.SHARE,
    )
    if counts["near"].sum() < _FEWEST:
        share = share.flagged(Flag(Reason.FEW_WOMEN, f"under {_FEWEST} lie near the round values"))
    if design.in_one_psu:
        share = share.flagged(Flag(Reason.FEW_PSUS, "the women are all in one PSU"))
    women, _ = known = np.nonzero(~np.isnan(values))
    totals = pd.Series(design.weight[women]).groupby(values[known].astype(int)).sum()
    return Heaping(totals.reindex(shown, fill_value=0) / totals.sum(), share)


def off_their_neighbours(yearly: Estimates) -> Estimates:
    """For each inner year, by its number from 1: its excess over its neighbours' mean, as a share."""
    inner, steps = np.arange(1, len(yearly) - 1), np.eye(len(yearly))
    around = (steps[inner - 1] + steps[inner + 1]) / 2
    # The slopes are those at no excess, so that a test of the share is that of the difference.
    return yearly.combined(
        pd.DataFrame({"year": inner + 1}), (steps[inner] - around) / (around @ yearly.point)[:, None]
    )
