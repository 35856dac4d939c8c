"""The sample of women for direct rates, and the tally of their births and exposure by period and age."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason
from birthtiming.histories.all_women_factors import require_factors
from birthtiming.histories.reference_period import Window, find_censoring_month
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.histories.undated_births import MAX_UNDATED_BY_DESIGN, USE_POISSON_QS, UndatedBirths
from birthtiming.histories.validation.quality_flags import BIRTHS_CUT, BIRTHS_REPEATED, MOTHERS_ONLY
from birthtiming.histories.validation.sample_coverage import has_only_mothers
from birthtiming.inference.variance.linearisation import Design
from birthtiming.models.exposure import _kernel
from birthtiming.models.exposure.periods_and_ages import ALL_ORDERS, ORDERS, RateLayout

TOO_LOW = "it is too low: "  # The start of the flag for missed births.
_MEASURE_NAME = "a direct rate"
_MOST_CELLS = 200_000_000  # Of a tally by PSU or by woman: each takes some 40 bytes until the variances are computed.
# The share of births that follow the one before within so many months, twins included. These are round figures between
# those of the NSFG and of the DHS model file.
_INTERVALS_WITHIN = {0: 0.02, 8: 0.02, 12: 0.05, 18: 0.14, 24: 0.27, 36: 0.52, 60: 0.8, 120: 1.0}
_MOST_MISSED = 0.05  # Of a period's births. With fewer, its rates are given with a warning, and a flag above 1%.
_LEAST_SHARE_SEEN = 0.5  # Of a period of calendar years.


@dataclass(frozen=True, eq=False)
class Tally:
    """Births and woman-years of exposure. A unit is a PSU, or a woman if there are no PSUs."""

    # Weighted, by unit, period and age group. The last group holds all other ages.
    births: np.ndarray
    woman_years: np.ndarray
    # Unweighted, by period and single age from 0.
    unweighted_births: np.ndarray
    unweighted_years: np.ndarray


@dataclass(frozen=True, eq=False)
class RateSample:
    """The women whose births and exposure are counted, with their design and the table's periods and ages."""

    sample: Sample
    design: Design
    layout: RateLayout
    factor: np.ndarray  # By woman of the histories.
    after_arrival: bool  # Whether an immigrant counts only from the month after she arrived.
    order: str = ALL_ORDERS  # The children whose births are counted. The exposure is every woman's, whatever this is.

    @classmethod
    def from_histories(cls, histories: Histories, layout: RateLayout, after_arrival: bool = False) -> "RateSample":
        """Select the women, and raise NotEstimable if the survey cannot give rates for these periods."""
        return cls.from_sample(Sample(histories), layout, after_arrival)

    @classmethod
    def from_sample(cls, sample: Sample, layout: RateLayout, after_arrival: bool = False) -> "RateSample":
        """Go on as `from_histories` does, from a sample that may have left some women out already."""
        histories, undated = sample.histories, UndatedBirths(sample.histories)
        sample.require_monthly_dates(_MEASURE_NAME)
        sample.require_ages_at_births(_MEASURE_NAME)
        if layout.marital:
            _select_ever_married(sample)
        # Single women have no marital exposure, so no all-women factor need stand for them.
        factor = np.broadcast_to(1.0, len(histories)) if layout.marital else require_factors(sample, _MEASURE_NAME)
        sample.flag_problems(BIRTHS_CUT, BIRTHS_REPEATED)
        sample.leave_out_undated(undated.by_accident, "undated delivery of unknown order", sample.keep)
        women = cls(sample, Design.from_histories(histories, sample.select_rows()), layout, factor, after_arrival)
        if not women.tally.unweighted_years[:, layout.ages].any():
            raise sample.make_error(
                f"no {'ever-married ' * layout.marital}woman is seen at ages 15 to {layout.ages[-1]} in "
                f"{layout.window.in_words}",
                "Choose a period before the interviews, and nearer to them",
            )
        women._check_undated_births()
        return women

    @cached_property
    def single_orders(self) -> list["RateSample"]:
        """The same women with only the births of each order, if the layout asks for orders."""
        return [replace(self, order=order) for order in ORDERS] if self.layout.orders else []

    @cached_property
    def _birth_months(self) -> np.ndarray:
        """Each woman's dated births of `order`, earliest first, with NaN after the last."""
        histories = self.sample.histories
        if self.order != ALL_ORDERS:
            orders = ORDERS[self.order]
            return np.sort(UndatedBirths(histories).in_order[:, orders.start - 1 : orders.stop - 1], axis=1)
        if histories.has_data("birth_last"):
            return np.sort(np.column_stack([histories.births, histories.numbers("birth_last")]), axis=1)
        return histories.births

    @cached_property
    def unit(self) -> tuple[np.ndarray, int]:
        """Each woman's PSU, or else her own number, and how many such units there are."""
        design = self.design
        if design.psu is None:
            return np.arange(design.n_women), design.n_women
        return design.psu, int(design.psu.max()) + 1

    @cached_property
    def tally(self) -> Tally:
        """The tally by PSU or by woman, under the design's weights."""
        unit, units = self.unit
        if units * len(self.layout.keys) > _MOST_CELLS:
            raise InputError(
                f"{self.sample.histories.name}: the variances of {len(self.layout.keys):,} rates from {units:,} PSUs "
                "or women need too much memory. Ask for fewer periods at a time, or for five-year ages."
            )
        return self._tally_units(self.design.weight, unit, units)

    def tally_all(self, weight: np.ndarray) -> Tally:
        """Tally the whole sample as one unit, under these weights."""
        return self._tally_units(weight, np.broadcast_to(np.intp(0), len(weight)), 1)

    def tally_each(self, women: slice) -> Tally:
        """Tally each of these women of the design by herself, with a weight of one."""
        count = len(self.design.rows[women])
        return self._tally_units(np.ones(count), np.arange(count), count, women)

    def _tally_units(self, weight: np.ndarray, unit: np.ndarray, units: int, women: slice = slice(None)) -> Tally:
        histories, window = self.sample.histories, self.layout.window
        rows = self.design.rows[women] if self.design.n_women < len(histories) else women
        born = histories.numbers("born")
        seen_from = np.fmax(born, histories.numbers("arrived") + 1) if self.after_arrival else born
        if self.layout.marital:
            seen_from = np.fmax(seen_from, histories.numbers("married"))
        edges = np.unique([period.offsets for period in self.layout.periods]).astype(np.intp)
        weighted_births, months, sample_births, sample_months = _kernel.tally_exposure(
            born=born[rows],
            seen_from=seen_from[rows],
            interviewed=find_censoring_month(histories, self.layout.max_age)[rows],
            births=self._birth_months[rows],
            origin=window.find_origin(histories)[rows],
            edges=edges,
            group_of_age=self.layout.group_of_age,
            weight=weight,
            factor=self.factor[rows],
            unit=unit,
            units=units,
        )
        months /= 12
        # The kernel's periods run forward in time, and those before the interview run back.
        order = slice(None, None, 1 if window.in_years else -1)
        return Tally(weighted_births[:, order], months[:, order], sample_births[order], sample_months[order] / 12)

    @cached_property
    def effective_years(self) -> np.ndarray:
        """Kish's effective woman-years, by period and age group: those of equal weight that would tell as much."""
        years, weight = self.tally.woman_years.sum(axis=0), self.design.weight
        if not np.ptp(weight):
            return years
        squares = self.tally_all(weight**2 * self.factor[self.design.rows]).woman_years[0]
        return np.divide(years**2, squares, out=np.zeros(years.shape), where=squares > 0)

    @cached_property
    def _missed_birth_chances(self) -> list[np.ndarray]:
        """For each period, every woman's chance of an undated birth in it.

        She stays in the sample, as leaving her out would lose more births. Where a dated birth follows her undated
        ones, the one before is in the period only if that interval was short. A missed birth is taken to be her newest
        undated one, which gives its order.
        """
        histories = self.sample.histories
        undated, chances = UndatedBirths(histories), []
        if not undated.by_design.any():
            return [np.zeros(1)] * len(self.layout.periods)
        next_birth = np.where(histories.gap_before, histories.births[:, 0], histories.numbers("birth_last"))
        counted = self.sample.keep
        if self.order != ALL_ORDERS:
            dated_after = np.where(histories.gap_before, histories.dated, ~np.isnan(next_birth))
            counted = counted & np.isin(histories.numbers("parity") - dated_after, ORDERS[self.order])
        for period in self.layout.periods:
            start, stop = period.find_bounds(histories, self.layout.max_age)
            soon_enough = np.interp(next_birth - start, list(_INTERVALS_WITHIN), list(_INTERVALS_WITHIN.values()))
            chance = np.where(next_birth == undated.latest, soon_enough, 1)
            chances.append(chance * (undated.may_lie_in(start, stop) & counted))
        return chances

    @cached_property
    def share_missed(self) -> np.ndarray:
        """Roughly what share of each period's births the survey did not ask the dates of."""
        missed = np.array([chances.sum() for chances in self._missed_birth_chances])
        return missed / np.maximum(missed + self.tally.unweighted_births.sum(axis=1), 1e-300)

    def flag_period(self, at: int) -> list[Flag]:
        """Flag what biases every rate of the period `at`: years seen in part, missed undated births and heaping."""
        period, missed = self.layout.periods[at], self.share_missed[at]
        flags = self._flag_partial(period)
        if missed > MAX_UNDATED_BY_DESIGN:
            text = f"{TOO_LOW}roughly {missed:.0%} of the births are missed, as the survey does not date them"
            flags.append(Flag(Reason.BIASED_SAMPLE, text))
        return [*flags, *self.sample.assess_heaping(period)]

    def _flag_partial(self, period: Window) -> list[Flag]:
        """Flag a period of calendar years of which the interviews cut off over half."""
        if not period.in_years:
            return []
        start, stop = period.find_bounds(self.sample.histories)
        months = (stop - start)[self.design.rows]
        if not (months > 0).any() or (seen := months[months > 0].mean()) >= _LEAST_SHARE_SEEN * period.length:
            return []
        return [Flag(Reason.PARTIAL, f"partial: on average the survey saw {seen:.0f} of its {period.length} months")]

    def _check_undated_births(self) -> None:
        """Refuse a period that misses too many undated births, and warn if any may be missed."""
        chances = self._missed_birth_chances
        for period, share, chance in zip(self.layout.periods, self.share_missed, chances, strict=True):
            if share > _MOST_MISSED:
                raise self.sample.make_error(
                    f"the survey dates only some births, and {np.count_nonzero(chance):,} women may have an undated "
                    f"one in {period.in_words}, so direct rates would be too low",
                    f"{USE_POISSON_QS}, or a shorter period, such as --before 12",
                )
        if lacking := np.count_nonzero(np.any(chances, axis=0)):
            self.sample.warnings.append(
                f"{lacking:,} of the women may have an undated birth that is not counted, so the rates may be a little "
                "low. A shorter, more recent period misses fewer"
            )


def _select_ever_married(sample: Sample) -> None:
    """Keep the women whose first union is dated, and flag a sample of them that holds only mothers."""
    histories = sample.histories
    if "married" not in histories.columns:
        raise sample.make_error(
            "there is no column 'married', and marital rates count from the month of first union",
            "Give the table that column, which is v509 in a DHS, or leave out --marital",
        )
    sample.require_marriages("marital rates", needs_end=False)
    sample.flag_problems(MOTHERS_ONLY)
    if not histories.has_data(MOTHERS_ONLY.column) and has_only_mothers(histories, sample.select_rows()):
        sample.flags.append(MOTHERS_ONLY.flag)
    sample.leave_out(np.isnan(histories.numbers("married")), "never married, or no date of marriage")
