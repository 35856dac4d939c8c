"""The contrast behind each claim of Schmertmann, Swicegood and Bean: a difference in TFR or mean age at childbearing.

The rates are those of our fitted surfaces, of Table B1, or direct ones: births over exposure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from birthtiming.errors import NotEstimable
from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.reference_period import Window
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.table import SURVEY, Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit_by_group import try_fit
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import RATE, RateLayout
from birthtiming.models.poisson_qs.time_series import Surface
from birthtiming.models.rates.fit import count_rates
from birthtiming.papers.claims import ClaimEstimate
from birthtiming.papers.jobs import Analysis
from birthtiming.papers.schmertmann2004.fit_names import MAIN, Change, Refit
from birthtiming.papers.schmertmann2004.fits import MODEL, QUESTION_FORMS, fit_with_knots, thin_dates
from birthtiming.papers.schmertmann2004.published import LABELS, assign_question_forms, compute_error_scale
from birthtiming.papers.schmertmann2004.rate_series import (
    NCHS_GROUPS,
    compute_nchs_mean_ages,
    read_nchs_rates,
    read_printed_surfaces,
)
from birthtiming.report.exhibit import Unavailable
from birthtiming.report.replication.claims import Test

_FITTED, _DIRECT, _PRINTED = "fitted", "direct", "printed"
_AS_IN_TABLE_1 = "as in Table 1"
_PROSE_ROUNDING = 0.1
_OLDEST_DIRECT = 39  # A survey of women to 44 sees this age in the five years before it, and partly in the sixth.


class Side(NamedTuple):
    """One term of a contrast: a group's mean over some years, with its sign."""

    sign: int
    group: str
    years: Sequence[int]  # The first and the last.
    dated: str = ""  # The births whose dates are kept, if others are hidden.


@dataclass(frozen=True)
class Contrast:
    """One `test` of conclusions.yaml, whose header explains the fields."""

    measure: str
    groups: Sequence[str]
    years: Sequence[int]
    minus_years: Sequence[int] = ()
    against_nchs: bool = False
    dated: str = ""
    model: Mapping[str, Any] = field(default_factory=dict)
    surveys: Sequence[str] = ()
    rates: str = _FITTED
    size_from: str = ""

    @property
    def sides(self) -> list[Side]:
        first = Side(1, self.groups[0], self.years, self.dated)
        if len(self.groups) == 1 and not (self.minus_years or self.dated):
            return [first]
        return [first, Side(-1, self.groups[-1], self.minus_years or self.years)]


class Surfaces:
    """One dataset's surfaces of rates by age and year. One that was not saved is fitted on demand."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.subgroups = {each["group"]: name for name, each in analysis.fit_settings.items()}
        self._made: dict[str, Surface] = {}

    def select_women(self, group: str, surveys: Sequence[str] = ()) -> Histories:
        """Select a group's women, in these `surveys` of a pool or in all. Raises Unavailable if it has no main fit."""
        if group not in self.subgroups or not self.analysis.fits[self.subgroups[group]][MAIN].fitted:
            raise Unavailable(f"This dataset has no fit for the group '{LABELS[group]}'.")
        women = self.analysis.histories[self.subgroups[group]]
        if surveys and not (women.has_data(SURVEY) and set(surveys) < set(women.frame[SURVEY])):
            raise Unavailable(f"It needs a pool that holds {' and '.join(surveys)}, and other surveys.")
        return select_subgroup(women, {SURVEY: list(surveys)}) if surveys else women

    def get_surface(self, contrast: Contrast, side: Side) -> Surface:
        """Return the surface that one side of a contrast rests on: Table B1's, or a fitted one."""
        key = str((side.group, side.dated, contrast.rates, contrast.model, contrast.surveys))
        if key not in self._made:
            self._made[key] = (
                read_printed_surfaces()[side.group] if contrast.rates == _PRINTED else self._fit(contrast, side)
            )
        return self._made[key]

    def _fit(self, contrast: Contrast, side: Side) -> Surface:
        women, subgroup = self.select_women(side.group, contrast.surveys), self.subgroups[side.group]
        if side.dated:
            if women.gap_by_design.any():
                raise Unavailable("It needs complete histories.")
            women = women.subset(~women.incomplete)
            counts = {form: count for count, form in QUESTION_FORMS.items()}
            asked = assign_question_forms(len(women)) if side.dated == _AS_IN_TABLE_1 else counts[side.dated]
            women = thin_dates(women, asked)
        saved = {} if contrast.model or contrast.surveys else self.analysis.fits[subgroup]
        settings = {**self.analysis.fit_settings[subgroup], **contrast.model}
        if contrast.surveys:  # These surveys may not reach back as far as the pool does.
            settings["years"] = None
        fit = saved.get(Refit(Change.DATED, side.dated).name if side.dated else MAIN)
        fit = fit or try_fit(MODEL, fit_with_knots, women, settings, settings["knots"])
        if not fit.fitted:
            raise Unavailable(f"The group '{LABELS[side.group]}' could not be fitted: {fit.status}")
        return Surface.from_fit(fit, women)


def estimate_contrast(surfaces: Surfaces, test: Test) -> ClaimEstimate:
    """Estimate a claim's contrast, over those of its years in which all the childbearing ages are observed."""
    contrast = Contrast(**test)
    sides, measure = contrast.sides, contrast.measure
    if contrast.rates == _DIRECT:
        direct = [_estimate_directly(surfaces.select_women(side.group), side, measure) for side in sides]
        return ClaimEstimate(_sum_sides(sides, direct, same_survey=True))
    fitted = [surfaces.get_surface(contrast, side) for side in sides]
    # Two sides of the same span must have the same years.
    years = [
        _select_years(side, [own] if contrast.minus_years else fitted) for side, own in zip(sides, fitted, strict=True)
    ]
    means = [_average_years(surface, measure, own) for surface, own in zip(fitted, years, strict=True)]
    gap = _sum_sides(sides, means, same_survey=contrast.rates != _PRINTED)
    if contrast.against_nchs:
        official = sum(
            side.sign * _read_official(side.group, measure).reindex(own).mean(skipna=False)
            for side, own in zip(sides, years, strict=True)
        )
        gap = gap.apply_jacobian(gap.labels, gap.point - official, np.eye(1))
    spans = " against ".join(dict.fromkeys(map(_format_years, years)))
    if contrast.rates == _PRINTED:
        return ClaimEstimate(gap, f"It rests on {spans}. Its error is that of the table's rounding.")
    size_error = _approximate_size_error(surfaces, contrast, means) if contrast.size_from else np.nan
    return ClaimEstimate(gap, f"It rests on {spans}, which the sample observes in full.", size_error=size_error)


def _sum_sides(sides: Sequence[Side], values: Sequence[Estimates], same_survey: bool) -> Estimates:
    stacked = Estimates.stack(dict(enumerate(values)), "side", same_survey)
    return stacked.contrast("side", {at: side.sign for at, side in enumerate(sides)})


def _approximate_size_error(surfaces: Surfaces, contrast: Contrast, means: Sequence[Estimates]) -> float:
    """Approximate the paper's standard error: that of a simple random sample of its size, and of its rounding."""
    fits = surfaces.analysis.fits
    ours, printed = {group: fits[name][MAIN].n for group, name in surfaces.subgroups.items()}, read_printed_surfaces()
    variance = 0.0
    for side, mean in zip(contrast.sides, means, strict=True):
        rounding = _PROSE_ROUNDING / np.sqrt(12)
        if contrast.size_from == "table":  # Table B1 has no native-born column, so that of all women stands in.
            surface = printed.get(side.group, printed["ALL"])
            rounding = _average_years(surface, contrast.measure, _select_years(side, [surface])).std_errors.item()
        variance += (mean.srs_std_errors.item() * compute_error_scale(side.group, ours)) ** 2 + rounding**2
    return float(np.sqrt(variance))


def _estimate_directly(women: Histories, side: Side, measure: str) -> Estimates:
    """Estimate a measure from direct ASFRs at ages 15-19 to 35-39, in the surveys that reach 39 in all the years.

    The window runs from three years before the side's years to two after. An immigrant's exposure starts at arrival.
    """
    layout = RateLayout(Window(side.years[0] - 3, side.years[1] + 2, in_years=True), max_age=_OLDEST_DIRECT)
    if women.has_data(SURVEY):
        eldest = women.frame.groupby(SURVEY)["born"].transform("min").to_numpy()
        women = women.subset(to_year(eldest) <= layout.window.first - _OLDEST_DIRECT)
    try:
        fit = count_rates(RateSample.from_histories(women, layout, after_arrival=True))
    except NotEstimable as reason:
        raise Unavailable(str(reason)) from None
    rates = Subfit(fit, {}, {}, women).coefficients.select(measure=RATE)
    middles = np.array([(ages.start + ages.stop) / 2 for ages in layout.age_groups])

    def summarise(values: np.ndarray) -> np.ndarray:
        return values @ layout.widths if measure == "tfr" else values @ middles / values.sum()

    return rates.delta_method(summarise, pd.DataFrame({"measure": [measure]}))


def _read_official(group: str, measure: str) -> pd.Series:
    """Read NCHS's series of a measure, indexed by year."""
    if measure == "mean_age":
        return compute_nchs_mean_ages(NCHS_GROUPS[group])
    return read_nchs_rates(NCHS_GROUPS[group]).query("measure == @measure").set_index("year")["ours"]


def _select_years(side: Side, surfaces: Sequence[Surface]) -> np.ndarray:
    first, last = side.years
    years = np.arange(first, last + 1)
    for surface in surfaces:
        years = np.intersect1d(years, surface.years[surface.complete])
    if not len(years):
        span = str(first) if first == last else f"any year of {first}-{last}"
        raise Unavailable(f"The sample does not observe all the childbearing ages in {span}.")
    return years


def _average_years(surface: Surface, measure: str, years: np.ndarray) -> Estimates:
    by_year = surface.predict_measures().select(measure=measure, year=years.tolist())
    return by_year.combine(pd.DataFrame({"measure": [measure]}), np.full((1, len(years)), 1 / len(years)))


def _format_years(years: np.ndarray) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return " and ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
