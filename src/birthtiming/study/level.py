"""Part 2: the level of fertility and its trend, counted directly and through Poisson-QS."""

from collections.abc import Iterator

import numpy as np

from birthtiming.inference.estimates import Estimates
from birthtiming.models.parts import Part
from birthtiming.models.poisson_qs.details import SurfaceDetails
from birthtiming.models.poisson_qs.fit import fit_poisson_qs
from birthtiming.models.poisson_qs.views import is_complete, reported_years
from birthtiming.models.rates.fit import fertility_rates
from birthtiming.models.rates.layout import GFR, RATE, TFR
from birthtiming.models.testing import SIGNIFICANCE
from birthtiming.report.section import Section
from birthtiming.study.calls import Call, Run, first_sound
from birthtiming.study.chapter import Chapter, relabelled
from birthtiming.study.women import Study
from birthtiming.study.words import (
    TWO_DECIMALS,
    Hypothesis,
    compared,
    doubts,
    is_sound,
    lacks,
    with_p,
)
from birthtiming.study.young_fertility import AGES, young_fertility

_RATES, _SURFACE = Call("rates", fertility_rates), Call("poisson-qs", fit_poisson_qs)
_YEARS = {"1:36": "three", "1:60": "five", "1:120": "ten"}
_LATE_AGE = 39  # A year counts as complete here only if the sample has women of this age in it.
_HYPOTHESES = [
    Hypothesis("births", "births by age and period follow the Poisson-QS surface", "So prefer direct rates to it."),
    Hypothesis("parities", "family sizes are Poisson", "That is usual, and matters only where births are undated."),
]


def write(study: Study) -> Chapter:
    chapter = Chapter(study, Section("level", "Level and trend"))
    with chapter.trying("Direct rates"):
        _add_rates(chapter)
        _add_trend(chapter)
    with chapter.trying("Poisson-QS"):
        _add_surface(chapter)
    return chapter


def _total(part: Part) -> Estimates:
    return part.coefficients.select(measure=TFR)


def _add_rates(chapter: Chapter) -> None:
    """Where total fertility is unsound, a small sample still shows the younger ages of the last ten years."""
    calls = [_RATES.having(before=window) for window in ("1:36", "1:60")]
    everyone = first_sound(chapter.study, calls, lambda run: is_sound(_total(run.whole)))
    measure, what = _total, "total fertility"
    if not is_sound(_total(everyone.whole)):
        chapter.section.lacking.append(f"Total fertility, except in the table: {doubts(_total(everyone.whole))}.")
        everyone = first_sound(chapter.study, [_RATES.having(before="1:120"), *calls], lambda run: True)
        measure, what = young_fertility, f"fertility at {AGES}"
    runs, years = chapter.with_groups("rates", everyone), _YEARS[everyone.call.options["before"]]
    chapter.figures("rates", f"Fertility by age, in the {years} years before the interview", runs)
    chapter.estimates("rates", f"Births a woman-year, in the {years} years before the interview", runs, _all_rates)
    chapter.tests("rates_tests", "Tests of equal rates", runs)
    if is_sound(level := measure(everyone.whole)):
        partial = f" It {lacks(level)}." if lacks(level) else ""
        chapter.section.findings.append(
            f"In the {years} years before the interview, {what} was {TWO_DECIMALS(level, 'births a woman')}.{partial}"
        )
    chapter.section.groups += [_levels_compared(run) for run in runs[1:]]


def _levels_compared(run: Run) -> str:
    """By the measure that is sound in more of the groups."""
    measures = {"total fertility": _total, f"fertility at {AGES}": young_fertility}
    what = max(measures, key=lambda name: sum(is_sound(measures[name](part)) for part in run.parts))
    return compared(run, what, measures[what], TWO_DECIMALS)


def _all_rates(part: Part) -> Estimates:
    labels, names = part.coefficients.labels, {RATE: "Rate", TFR: "Total fertility", GFR: "General fertility"}
    return relabelled(part.coefficients, measure=labels["measure"].map(names).tolist(), ages=labels["ages"].tolist())


def _add_trend(chapter: Chapter) -> None:
    runs = chapter.with_groups("trend", _RATES.having(before="1:120", each=5).on(chapter.study))
    chapter.estimates("trend", f"Births a woman at {AGES}, by period", runs, young_fertility, digits=2)
    both = young_fertility(runs[0].whole)
    if not is_sound(both) or lacks(both):
        chapter.section.lacking.append(f"A trend in the direct rates: {doubts(both)}.")
        return
    (recent, earlier), p = map(TWO_DECIMALS.value, both.point), both.contrast("period").p_values[0]
    change = "a fall, unless recent births were omitted or moved back" if both.point[0] < both.point[1] else "a rise"
    verdict = change if p < SIGNIFICANCE else "a change that chance could explain"
    chapter.section.findings.append(
        f"Fertility at {AGES} came to {recent} births a woman in the last five years, and to {earlier} in the five "
        f"before: {verdict} ({with_p(p)})."
    )


def _add_surface(chapter: Chapter) -> None:
    runs = chapter.with_groups("surface", _SURFACE.on(chapter.study))
    chapter.figures("surface", "The Poisson-QS surface", runs)
    chapter.estimates("surface", "Total fertility on the Poisson-QS surface", runs, _complete_totals, digits=2)
    chapter.tests("surface_tests", "Tests of the Poisson-QS surface", runs)
    chapter.section.findings += _smoothed(runs[0])
    chapter.judge(runs[0], _HYPOTHESES)
    if not chapter.section.groups:  # The histories are too partial for direct rates.
        chapter.section.groups += [_latest_compared(run) for run in runs[1:]]


def _complete_years(part: Part) -> np.ndarray:
    years = reported_years(part.fit)
    details = SurfaceDetails.of(part.fit)
    seen = [year for year, ages in enumerate(details.ages_seen, details.first_year) if _LATE_AGE in ages]
    return years[is_complete(part.fit, years) & np.isin(years, seen)]


def _totals(part: Part, years: np.ndarray) -> Estimates:
    return part.predictions(None, {"years": years.tolist(), "measure": "tfr"})


def _complete_totals(part: Part) -> Estimates:
    """In the years for which the sample has nearly all the ages."""
    years = reported_years(part.fit)
    totals = relabelled(_totals(part, years), year=years.tolist())
    return totals.take(np.flatnonzero(np.isin(years, _complete_years(part))))


def _smoothed(run: Run) -> Iterator[str]:
    years = _complete_years(run.whole)
    if not run.fit.flags and len(years) > 1:
        first, last = (f"{TWO_DECIMALS(_totals(run.whole, years[[at]]))} in {years[at]}" for at in (0, -1))
        yield f"Poisson-QS, which smooths the rates over age and time, puts total fertility at {first} and {last}."


def _latest_compared(run: Run) -> str:
    shared = set.intersection(*(set(_complete_years(part).tolist()) for part in run.parts))
    year = max(shared, default=0)
    what = f"total fertility in {year}" if year else "total fertility in one year"
    return compared(run, what, lambda part: _totals(part, np.array([year])) if year else None, TWO_DECIMALS)
