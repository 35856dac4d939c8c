"""Part 2 of the report: the level and trend of fertility, from direct rates (ASFR and TFR) and from Poisson-QS.

Each survey is described by itself, because a period before the interview is a different stretch of time in each.
"""

from collections.abc import Iterator

import numpy as np

from birthtiming.errors import NotEstimable
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.exposure.periods_and_ages import AGES, ALL_ORDERS, GFR, MEAN_AGE, RATE, TFR
from birthtiming.models.poisson_qs.fit import fit_poisson_qs
from birthtiming.models.poisson_qs.predict import flag_extrapolation, get_years
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE
from birthtiming.models.rates.fit import fertility_rates
from birthtiming.report.section import Section
from birthtiming.study.chapter import Chapter, Hypothesis, relabel
from birthtiming.study.fit_commands import FitCall, FitRun, fit_first_sound
from birthtiming.study.pooled_surveys import Study, to_title
from birthtiming.study.sentences import (
    ONE_DECIMAL,
    TWO_DECIMALS,
    NumberFormat,
    is_sound,
    name_survey,
    state_doubt,
    state_gaps,
)

_RATES, _SURFACE = FitCall("rates", fertility_rates), FitCall("poisson-qs", fit_poisson_qs)
_YEARS = {"1:12": "year", "1:36": "three years", "1:60": "five years", "1:120": "ten years"}
_MEAN_AGES = {ALL_ORDERS: "childbearing", "1": "first birth"}
_HYPOTHESES = [
    Hypothesis("births", "births by age and period follow the Poisson-QS surface", "So prefer direct rates to it."),
    Hypothesis("parities", "family sizes are Poisson", "That is usual, and matters only where births are undated."),
]


def write(study: Study) -> Chapter:
    """Write the part on the level and trend of fertility."""
    chapter = Chapter(study, Section("level", "Level and trend"))
    with chapter.attempt("Direct rates"):
        _add_rates(chapter)
    with chapter.attempt("A trend in the direct rates"):
        _add_trend(chapter)
    with chapter.attempt("Poisson-QS"):
        _add_surface(chapter)
    return chapter.finish()


def _select_tfr(part: Subfit) -> Estimates:
    return part.coefficients.select(measure=TFR)


def _name_tfr(run: FitRun) -> str:
    last = run.call.options.get("max_age", AGES[-1])
    return "total fertility" if last >= AGES[-1] else f"fertility at ages {AGES[0]} to {last}"


def _count_sound(run: FitRun) -> int:
    return sum(is_sound(_select_tfr(part)) for part in run.parts)


def _choose_rates(chapter: Chapter) -> FitRun:
    """Fit direct rates by survey, for the shortest reference period that gives a sound TFR.

    Where neither three years nor five do, a small sample may still support the younger ages over ten years.
    """
    study = chapter.study
    one, three, five, ten = (_RATES.add_options(before=window).group_by_survey(study) for window in _YEARS)
    try:
        recent = fit_first_sound(study, [three, five], lambda run: _count_sound(run) == len(run.parts))
    except NotEstimable:  # A survey that dates only the last birth still has those of the last year.
        return one.run(study)
    if _count_sound(recent) == len(recent.parts):
        return recent
    younger = ten.add_options(max_age=study.trend_max_age)
    chosen = fit_first_sound(study, [five, younger], lambda run: _count_sound(run) > 0)
    if chosen.call.options["before"] == ten.options["before"]:
        for survey, part in recent.surveys.items():
            if not is_sound(level := _select_tfr(part)):
                sentence = f"{_name_tfr(recent)} {_name_period(recent)}: {state_doubt(level)}."
                chapter.section.lacking.append(name_survey(survey, sentence))
    return chosen


def _name_period(run: FitRun) -> str:
    return f"in the {_YEARS[run.call.options['before']]} before the interview"


def _add_rates(chapter: Chapter) -> None:
    study, chosen = chapter.study, _choose_rates(chapter)
    runs = chapter.fit_groups("rates", chosen.call.drop_option("by").run(study))
    when = _name_period(chosen)
    chapter.add_figures("rates", f"Fertility by age, {when}", runs)
    chapter.add_estimates("rates", f"Births a woman-year, {when}", runs, _label_rates)
    chapter.add_tests("rates_tests", "Tests of equal rates", runs)
    what = _name_tfr(chosen)
    for survey, part in chosen.surveys.items():
        if is_sound(level := _select_tfr(part)):
            sentence = f"{when}, {what} was {TWO_DECIMALS(level, 'births a woman')}.{state_gaps(level, ' It {}.')}"
            chapter.section.findings.append(name_survey(survey, sentence))
        else:
            chapter.section.lacking.append(name_survey(survey, f"{what}, except in the table: {state_doubt(level)}."))
            chapter.section.findings += [name_survey(survey, each) for each in _describe_gfr(part, when)]
    with chapter.attempt("The mean ages at birth"):
        _add_mean_ages(chapter, chosen)
    if chosen.call.options["before"] == "1:12":  # Poisson-QS then compares the groups.
        return
    for number, run in enumerate(runs[1:], 1):
        run = _try_younger_ages(chapter, run, f"young_rates_{number}")
        chapter.add_comparison(run, f"{_name_tfr(run)} {when}", _select_tfr, TWO_DECIMALS)


def _add_mean_ages(chapter: Chapter, rates: FitRun) -> None:
    """Add the mean ages at childbearing and at first birth, in the period and at the ages of these rates."""
    run = rates.call.add_options(mean_age=True, orders=True).run(chapter.study)
    chapter.record_fit("mean_ages", run)
    last = run.call.options.get("max_age", AGES[-1])
    limit = f" up to age {last}" * (last < AGES[-1])
    chapter.add_estimates("mean_ages", f"Mean ages{limit}, {_name_period(run)}", [run], _label_mean_ages, digits=1)
    for survey, part in run.surveys.items():
        ages = {what: part.coefficients.select(measure=MEAN_AGE, order=order) for order, what in _MEAN_AGES.items()}
        sound = {what: age for what, age in ages.items() if is_sound(age)}
        if said := ", and that ".join(f"at {what} was {ONE_DECIMAL(age)}" for what, age in sound.items()):
            gaps = "".join(dict.fromkeys(state_gaps(age, " The survey {}.") for age in sound.values()))
            sentence = f"by that period's rates{limit}, the mean age {said}.{gaps}"
            chapter.section.findings.append(name_survey(survey, sentence))


def _label_mean_ages(part: Subfit) -> Estimates:
    ages = part.coefficients.select(measure=MEAN_AGE, order=list(_MEAN_AGES))
    return relabel(ages, measure=[f"Mean age at {_MEAN_AGES[order]}" for order in ages.labels["order"]])


def _describe_gfr(part: Subfit, when: str) -> Iterator[str]:
    """Yield a sentence on the general fertility rate, if it is sound. It needs fewer women than a rate for each age."""
    rate = part.coefficients.select(measure=GFR)
    if is_sound(rate) and not state_gaps(rate):
        ages, size = rate.labels["ages"].item(), NumberFormat(3)(rate, "births a woman-year")
        yield f"{when}, general fertility, the rate at ages {ages} together, was {size}."


def _try_younger_ages(chapter: Chapter, run: FitRun, name: str) -> FitRun:
    """Refit at the younger ages if more groups are then sound, and add a table of that fit. Return the fit to compare.

    A small group often has enough exposure at the younger ages alone.
    """
    if _count_sound(run) == len(run.parts):
        return run
    young = run.call.add_options(max_age=chapter.study.trend_max_age).run(chapter.study)
    if _count_sound(young) <= _count_sound(run):
        return run
    chapter.record_fit(name, young)
    title = f"{_name_tfr(young).capitalize()}, by {to_title(run.grouping)}, {_name_period(run)}"
    chapter.add_estimates(name, title, [young], _label_periods, digits=2)
    chapter.section.groups.append(
        f"Some groups of {to_title(run.grouping)} have a doubtful rate at older ages, so the younger are compared."
    )
    return young


def _label_rates(part: Subfit) -> Estimates:
    labels, names = part.coefficients.labels, {RATE: "Rate", TFR: "Total fertility", GFR: "General fertility"}
    return relabel(part.coefficients, measure=labels["measure"].map(names).tolist(), ages=labels["ages"].tolist())


def _label_periods(part: Subfit) -> Estimates:
    totals = _select_tfr(part)
    return relabel(totals, period=totals.labels["period"].tolist())


def _add_trend(chapter: Chapter) -> None:
    study = chapter.study
    call = _RATES.add_options(before="1:120", each=5, max_age=study.trend_max_age)
    runs = chapter.fit_groups("trend", call.run(study))
    what = _name_tfr(runs[0])
    chapter.add_estimates("trend", f"{what.capitalize()}, by period", runs, _label_periods, digits=2)
    for survey, part in chapter.split_by_survey(runs).items():
        both = _label_periods(part)
        if not is_sound(both) or state_gaps(both):
            chapter.section.lacking.append(name_survey(survey, f"a trend in the direct rates: {state_doubt(both)}."))
            continue
        (recent, earlier), p = both.point, both.contrast("period").p_values[0]
        change = "a fall, unless recent births were omitted or moved back" if recent < earlier else "a rise"
        verdict = change if p < SIGNIFICANCE else "a change that chance could explain"
        tested = chapter.quoted.quote_p(name_survey(survey, f"{what} is the same in both periods"), p)
        sentence = (
            f"{what} came to {TWO_DECIMALS.format(recent)} births a woman in the five years before the interview, and "
            f"to {TWO_DECIMALS.format(earlier)} in the five before those: {verdict} ({tested})."
        )
        chapter.section.findings.append(name_survey(survey, sentence))
    if study.trend_max_age < study.wanted_trend_max_age:
        whose = "one of the surveys" if study.is_pooled else "the survey"
        chapter.section.lacking.append(f"A trend at older ages: {whose} did not see them in all of its last ten years.")


def _add_surface(chapter: Chapter) -> None:
    runs = chapter.fit_groups("surface", _SURFACE.run(chapter.study))
    chapter.add_figures("surface", "The Poisson-QS surface", runs)
    chapter.add_estimates("surface", "Total fertility on the Poisson-QS surface", runs, _predict_complete_tfr, digits=2)
    chapter.add_tests("surface_tests", "Tests of the Poisson-QS surface", runs)
    for survey, part in chapter.split_by_survey(runs).items():
        chapter.section.findings += [name_survey(survey, sentence) for sentence in _describe_surface(part)]
    chapter.assess_fit(runs[0], _HYPOTHESES)
    if not chapter.section.groups:  # The histories are too partial for direct rates.
        for run in runs[1:]:
            _compare_latest(chapter, run)


def _find_complete_years(part: Subfit) -> np.ndarray:
    """List the reported years in which the surface is not flagged as an extrapolation."""
    years = get_years(part.fit)
    return years[[not flags for flags in flag_extrapolation(part.fit, years)]]


def _predict_tfr(part: Subfit, years: np.ndarray) -> Estimates:
    return part.predict(None, {"years": years.tolist(), "measure": "tfr"})


def _predict_complete_tfr(part: Subfit) -> Estimates:
    """Predict the TFR in the years for which the sample has nearly all the ages."""
    years = get_years(part.fit)
    totals = relabel(_predict_tfr(part, years), year=years.tolist())
    return totals.take(np.flatnonzero(np.isin(years, _find_complete_years(part))))


def _describe_surface(part: Subfit) -> Iterator[str]:
    years = _find_complete_years(part)
    if not part.fit.flags and len(years) > 1:
        first, last = (f"{TWO_DECIMALS(_predict_tfr(part, years[[at]]))} in {years[at]}" for at in (0, -1))
        yield (
            f"Poisson-QS, which smooths the rates over age and time, puts total fertility at {first} and {last}; a "
            "drift of several percent can come from its form alone."
        )


def _compare_latest(chapter: Chapter, run: FitRun) -> None:
    """Compare the groups' TFR in the latest year in which all were observed at nearly all ages."""
    shared = set.intersection(*(set(_find_complete_years(part).tolist()) for part in run.parts))
    if year := max(shared, default=0):
        chapter.add_comparison(
            run, f"total fertility in {year}", lambda part: _predict_tfr(part, np.array([year])), TWO_DECIMALS
        )
    else:
        why = "there is no year in which all the groups were seen at nearly all ages"
        chapter.section.groups.append(f"Total fertility, by {to_title(run.grouping)}, cannot be compared: {why}.")
