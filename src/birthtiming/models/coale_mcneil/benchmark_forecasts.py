"""Two model-free forecasts of a cohort's childlessness: frozen period rates, and the last complete cohort."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from birthtiming.errors import NotEstimable
from birthtiming.flags import Flag, Reason
from birthtiming.histories.dates.month_codes import format_month, to_year
from birthtiming.histories.reference_period import Window
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.inference.small_samples import MIN_EVENTS_FOR_NORMAL, MIN_WOMEN
from birthtiming.inference.survival.left_truncation import TruncatedSpells
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction

LABEL, FROZEN_RATES, LAST_COHORT = "share_childless", "frozen_rates", "last_cohort"
_FIVE_YEARS = 60  # The length of the period, and the width of the last cohort.


class BenchmarkForecast(NamedTuple):
    """A forecast of the share childless."""

    share: Estimates
    basis: str  # What it rests on, in words.


def is_childless(histories: Histories, age: int) -> np.ndarray:
    """Tell for each woman whether she had no birth before this birthday."""
    return ~(histories.births[:, 0] < histories.numbers("born") + 12 * age)


def estimate_childlessness(histories: Histories, rows: np.ndarray, age: int, name: str) -> Estimates:
    """Estimate the share of these rows who were childless on this birthday, under the label `name`."""
    return Estimates.from_means(
        Design.from_histories(histories, rows), {name: is_childless(histories, age)[rows]}, LABEL
    )


@dataclass(frozen=True, eq=False)
class NaiveForecasts:
    """Forecasts for a `cohort` seen to the birthday of `censored_at`, from the older women of `everyone`.

    A forecast that those women cannot give raises `NotEstimable`, with the reason.
    """

    cohort: Histories
    everyone: Histories
    censored_at: int

    @cached_property
    def base_month(self) -> int:
        """The month in which the cohort's first woman has that birthday, so that no forecast looks past any woman's."""
        return int(self.cohort.numbers("born").min()) + 12 * self.censored_at

    @cached_property
    def _sample(self) -> Sample:
        sample = Sample(self.everyone)
        sample.require_all_women("a naive forecast")
        sample.require_first_deliveries(1)
        return sample

    @cached_property
    def _known_until(self) -> np.ndarray:
        """For each woman, the month after the last that a forecast may use."""
        return np.minimum(self.everyone.numbers("interviewed"), self.base_month)

    def _find_risk_set(self, age: int) -> tuple[np.ndarray, TruncatedSpells]:
        """Find the risk set of the five years before the base month: its rows, and its left-truncated spells.

        A woman is at risk only between her birthdays of `censored_at` and `age`.
        """
        born = self.everyone.numbers("born")
        start = np.maximum(self.base_month - _FIVE_YEARS, born + 12 * self.censored_at)
        stop = np.minimum(self._known_until, born + 12 * age)
        spells = TruncatedSpells.from_period(start, stop, born, self.everyone.births[:, 0])
        rows = np.flatnonzero(spells.is_at_risk & self._sample.keep)
        return rows, spells.take(rows)

    def find_last_age(self, age: int) -> int:
        """Find the last birthday, up to `age`, before which every month of age has enough women at risk for a rate."""
        rows, spells = self._find_risk_set(age)
        at_risk = spells.women_at_risk[12 * self.censored_at :] if len(rows) else np.zeros(0)
        months = int(np.cumprod(at_risk >= MIN_WOMEN).sum())
        return self.censored_at + months // 12

    def project_frozen_rates(self, age: int) -> BenchmarkForecast:
        """Carry the cohort's share childless from `censored_at` to `age`, at the period's first-birth rates."""
        period = f"the five years before {format_month(self.base_month)}"
        if (reach := self.find_last_age(age)) < age:
            raise NotEstimable(f"the data have too few childless women aged {reach} in {period} to give a rate")
        rows, spells = self._find_risk_set(age)
        design, last_month = Design.from_histories(self.everyone, rows), np.array([12 * age - 1])
        table = spells.product_limit(design.weight)
        later_birth = Estimates.from_influence(
            make_grid(**{LABEL: ["later birth"]}),
            table.cumulative(last_month),
            InfluenceFunction(design, *spells.influence_function(table, last_month)),
        )
        so_far = estimate_childlessness(self.cohort, np.arange(len(self.cohort)), self.censored_at, "so far")
        share = Estimates.stack([so_far, later_birth], same_survey=True).delta_method(
            lambda shares: shares[:1] * (1 - shares[1:]), make_grid(**{LABEL: [FROZEN_RATES]})
        )
        flags = [*self._sample.flags, *_flag_few(spells.birth, "first births"), *self._flag_partial(rows, spells)]
        return BenchmarkForecast(share.add_flags(*flags), f"the rates of {period}, from {len(rows):,} women")

    def _flag_partial(self, rows: np.ndarray, spells: TruncatedSpells) -> list[Flag]:
        """Flag the period as partial if the surveys missed over half of it, as the direct measures do."""
        born = self.everyone.numbers("born")[rows]
        months = np.arange(self.base_month - _FIVE_YEARS, self.base_month)[:, None]
        seen = np.count_nonzero(((born + spells.entry <= months) & (months <= born + spells.exit)).any(axis=1))
        text = f"partial: the data saw those ages in {seen} of the period's {_FIVE_YEARS} months"
        return [Flag(Reason.PARTIAL, text)] if seen < _FIVE_YEARS / 2 else []

    def repeat_last_cohort(self, age: int) -> BenchmarkForecast:
        """Take the share childless at `age` of the latest five-year cohort seen to reach it by the base month."""
        born = self.everyone.numbers("born")
        complete = self._sample.keep & (born + 12 * age <= self._known_until)
        # A few stray women, older than the rest of their survey, are no cohort.
        births = np.sort(born[complete])
        sizes = np.searchsorted(births, births, "right") - np.searchsorted(births, births - _FIVE_YEARS, "right")
        if not (sizes >= MIN_WOMEN).any():
            raise NotEstimable(f"the data have no cohort that had reached {age} by {format_month(self.base_month)}")
        latest = births[sizes >= MIN_WOMEN].max()
        rows = np.flatnonzero(complete & (born > latest - _FIVE_YEARS) & (born <= latest))

        born_in = Window(int(to_year(born[rows].min())), int(to_year(latest)), in_years=True)
        basis = f"{len(rows):,} women born {born_in}"
        if years := int(self.base_month - (latest + 12 * age)) // 12:
            basis += f", as the data lack the next {years} years of births" if years > 1 else ", a year out of date"
        flags = [*self._sample.flags, *_flag_few(is_childless(self.everyone, age)[rows], "childless women")]
        return BenchmarkForecast(estimate_childlessness(self.everyone, rows, age, LAST_COHORT).add_flags(*flags), basis)


def _flag_few(counted: np.ndarray, what: str) -> list[Flag]:
    few = np.count_nonzero(counted) < MIN_EVENTS_FOR_NORMAL
    return [Flag(Reason.FEW_WOMEN, f"rests on under {MIN_EVENTS_FOR_NORMAL} {what}")] if few else []
