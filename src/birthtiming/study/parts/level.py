"""Part 2 of the report: the level and trend of fertility, from direct rates (ASFR and TFR) and from Poisson-QS.

Each survey is described by itself, because a period before the interview is a different stretch of time in each.
"""

from collections.abc import Iterator

import numpy as np

from birthtiming.errors import NotEstimable
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.subfits import Part
from birthtiming.models.poisson_qs.fit import fit_poisson_qs
from birthtiming.models.poisson_qs.predict import extrapolation_flags, reported_years
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE
from birthtiming.models.rates.fit import fertility_rates
from birthtiming.models.rates.periods_and_ages import AGES, GFR, RATE, TFR
from birthtiming.report.section import Section
from birthtiming.study.chapter import Chapter, Hypothesis, relabelled
from birthtiming.study.fit_commands import Call, Run, first_sound
from birthtiming.study.pooled_surveys import Study, title_of
from birthtiming.study.sentences import TWO_DECIMALS, Unit, doubts, in_survey, is_sound, lacks

_RATES, _SURFACE = Call("rates", fertility_rates), Call("poisson-qs", fit_poisson_qs)
_YEARS = {"1:12": "year", "1:36": "three years", "1:60": "five years", "1:120": "ten years"}
_HYPOTHESES = [
    Hypothesis("births", "births by age and period follow the Poisson-QS surface", "So prefer direct rates to it."),
    Hypothesis("parities", "family sizes are Poisson", "That is usual, and matters only where births are undated."),
]


def write(study: Study) -> Chapter:
    """Write the part on the level and trend of fertility."""
    chapter = Chapter(study, Section("level", "Level and trend"))
    with chapter.trying("Direct rates"):
        _add_rates(chapter)
    with chapter.trying("A trend in the direct rates"):
        _add_trend(chapter)
    with chapter.trying("Poisson-QS"):
        _add_surface(chapter)
    return chapter.finished()


def _total(part: Part) -> Estimates:
    return part.coefficients.select(measure=TFR)


def _name_of_total(run: Run) -> str:
    last = run.call.options.get("max_age", AGES[-1])
    return "total fertility" if last >= AGES[-1] else f"fertility at ages {AGES[0]} to {last}"


def _sound_totals(run: Run) -> int:
    return sum(is_sound(_total(part)) for part in run.parts)


def _chosen_rates(chapter: Chapter) -> Run:
    """Fit direct rates by survey, for the shortest reference period that gives a sound TFR.

    Where neither three years nor five do, a small sample may still support the younger ages over ten years.
    """
    study = chapter.study
    one, three, five, ten = (_RATES.having(before=window).by_survey(study) for window in _YEARS)
    try:
        recent = first_sound(study, [three, five], lambda run: _sound_totals(run) == len(run.parts))
    except NotEstimable:  # A survey that dates only the last birth still has those of the last year.
        return one.on(study)
    if _sound_totals(recent) == len(recent.parts):
        return recent
    younger = ten.having(max_age=study.oldest_for_ten_years)
    chosen = first_sound(study, [five, younger], lambda run: _sound_totals(run) > 0)
    if chosen.call.options["before"] == ten.options["before"]:
        for survey, part in recent.surveys.items():
            if not is_sound(level := _total(part)):
                sentence = f"{_name_of_total(recent)} {_when(recent)}: {doubts(level)}."
                chapter.section.lacking.append(in_survey(survey, sentence))
    return chosen


def _when(run: Run) -> str:
    return f"in the {_YEARS[run.call.options['before']]} before the interview"


def _add_rates(chapter: Chapter) -> None:
    study, chosen = chapter.study, _chosen_rates(chapter)
    runs = chapter.with_groups("rates", chosen.call.without("by").on(study))
    when = _when(chosen)
    chapter.figures("rates", f"Fertility by age, {when}", runs)
    chapter.estimates("rates", f"Births a woman-year, {when}", runs, _all_rates)
    chapter.tests("rates_tests", "Tests of equal rates", runs)
    what = _name_of_total(chosen)
    for survey, part in chosen.surveys.items():
        if is_sound(level := _total(part)):
            sentence = f"{when}, {what} was {TWO_DECIMALS(level, 'births a woman')}.{lacks(level, ' It {}.')}"
            chapter.section.findings.append(in_survey(survey, sentence))
        else:
            chapter.section.lacking.append(in_survey(survey, f"{what}, except in the table: {doubts(level)}."))
            chapter.section.findings += [in_survey(survey, each) for each in _general_fertility(part, when)]
    if chosen.call.options["before"] == "1:12":  # Poisson-QS then compares the groups.
        return
    for number, run in enumerate(runs[1:], 1):
        run = _with_most_sound_groups(chapter, run, f"young_rates_{number}")
        chapter.compare(run, f"{_name_of_total(run)} {when}", _total, TWO_DECIMALS)


def _general_fertility(part: Part, when: str) -> Iterator[str]:
    """Yield a sentence on the general fertility rate, if it is sound. It needs fewer women than a rate for each age."""
    rate = part.coefficients.select(measure=GFR)
    if is_sound(rate) and not lacks(rate):
        ages, size = rate.labels["ages"].item(), Unit(3)(rate, "births a woman-year")
        yield f"{when}, general fertility, the rate at ages {ages} together, was {size}."


def _with_most_sound_groups(chapter: Chapter, run: Run, name: str) -> Run:
    """Refit at the younger ages if more groups are then sound, and add a table of that fit. Return the fit to compare.

    A small group often has enough exposure at the younger ages alone.
    """
    if _sound_totals(run) == len(run.parts):
        return run
    young = run.call.having(max_age=chapter.study.oldest_for_ten_years).on(chapter.study)
    if _sound_totals(young) <= _sound_totals(run):
        return run
    chapter.keep(name, young)
    title = f"{_name_of_total(young).capitalize()}, by {title_of(run.grouping)}, {_when(run)}"
    chapter.estimates(name, title, [young], _by_period, digits=2)
    chapter.section.groups.append(
        f"Some groups of {title_of(run.grouping)} have a doubtful rate at older ages, so the younger are compared."
    )
    return young


def _all_rates(part: Part) -> Estimates:
    labels, names = part.coefficients.labels, {RATE: "Rate", TFR: "Total fertility", GFR: "General fertility"}
    return relabelled(part.coefficients, measure=labels["measure"].map(names).tolist(), ages=labels["ages"].tolist())


def _by_period(part: Part) -> Estimates:
    totals = _total(part)
    return relabelled(totals, period=totals.labels["period"].tolist())


def _add_trend(chapter: Chapter) -> None:
    study = chapter.study
    call = _RATES.having(before="1:120", each=5, max_age=study.oldest_for_ten_years)
    runs = chapter.with_groups("trend", call.on(study))
    what = _name_of_total(runs[0])
    chapter.estimates("trend", f"{what.capitalize()}, by period", runs, _by_period, digits=2)
    for survey, part in chapter.by_survey(runs).items():
        both = _by_period(part)
        if not is_sound(both) or lacks(both):
            chapter.section.lacking.append(in_survey(survey, f"a trend in the direct rates: {doubts(both)}."))
            continue
        (recent, earlier), p = both.point, both.contrast("period").p_values[0]
        change = "a fall, unless recent births were omitted or moved back" if recent < earlier else "a rise"
        verdict = change if p < SIGNIFICANCE else "a change that chance could explain"
        tested = chapter.quoted.p(in_survey(survey, f"{what} is the same in both periods"), p)
        sentence = (
            f"{what} came to {TWO_DECIMALS.value(recent)} births a woman in the five years before the interview, and "
            f"to {TWO_DECIMALS.value(earlier)} in the five before those: {verdict} ({tested})."
        )
        chapter.section.findings.append(in_survey(survey, sentence))
    if study.oldest_for_ten_years < study.oldest_wanted_for_trend:
        whose = "one of the surveys" if study.pooled else "the survey"
        chapter.section.lacking.append(f"A trend at older ages: {whose} did not see them in all of its last ten years.")


def _add_surface(chapter: Chapter) -> None:
    runs = chapter.with_groups("surface", _SURFACE.on(chapter.study))
    chapter.figures("surface", "The Poisson-QS surface", runs)
    chapter.estimates("surface", "Total fertility on the Poisson-QS surface", runs, _complete_totals, digits=2)
    chapter.tests("surface_tests", "Tests of the Poisson-QS surface", runs)
    for survey, part in chapter.by_survey(runs).items():
        chapter.section.findings += [in_survey(survey, sentence) for sentence in _smoothed(part)]
    chapter.judge(runs[0], _HYPOTHESES)
    if not chapter.section.groups:  # The histories are too partial for direct rates.
        for run in runs[1:]:
            _compare_latest(chapter, run)


def _complete_years(part: Part) -> np.ndarray:
    """List the reported years in which the surface is not flagged as an extrapolation."""
    years = reported_years(part.fit)
    return years[[not flags for flags in extrapolation_flags(part.fit, years)]]


def _totals(part: Part, years: np.ndarray) -> Estimates:
    return part.predictions(None, {"years": years.tolist(), "measure": "tfr"})


def _complete_totals(part: Part) -> Estimates:
    """Predict the TFR in the years for which the sample has nearly all the ages."""
    years = reported_years(part.fit)
    totals = relabelled(_totals(part, years), year=years.tolist())
    return totals.take(np.flatnonzero(np.isin(years, _complete_years(part))))


def _smoothed(part: Part) -> Iterator[str]:
    years = _complete_years(part)
    if not part.fit.flags and len(years) > 1:
        first, last = (f"{TWO_DECIMALS(_totals(part, years[[at]]))} in {years[at]}" for at in (0, -1))
        yield (
            f"Poisson-QS, which smooths the rates over age and time, puts total fertility at {first} and {last}; a "
            "drift of several percent can come from its form alone."
        )


def _compare_latest(chapter: Chapter, run: Run) -> None:
    """Compare the groups' TFR in the latest year in which all were observed at nearly all ages."""
    shared = set.intersection(*(set(_complete_years(part).tolist()) for part in run.parts))
    if year := max(shared, default=0):
        chapter.compare(run, f"total fertility in {year}", lambda part: _totals(part, np.array([year])), TWO_DECIMALS)
    else:
        why = "there is no year in which all the groups were seen at nearly all ages"
        chapter.section.groups.append(f"Total fertility, by {title_of(run.grouping)}, cannot be compared: {why}.")
