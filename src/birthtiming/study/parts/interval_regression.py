"""Part 6 of the report: the hazard of the next birth in recent years, at the same age and birth order."""

from birthtiming.histories.children import has_child_deaths, has_child_sexes
from birthtiming.models.interval_regression.fit import fit_interval_regression
from birthtiming.models.interval_regression.options import AGE_AT_START, CHILD_DEAD, CHILD_SEX, ORDER
from birthtiming.models.interval_regression.saved_state import IntervalDetails
from birthtiming.models.interval_regression.split import EVERY_AGE
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE
from birthtiming.report.section import Section
from birthtiming.study.chapter import Chapter
from birthtiming.study.date_quality import find_doubts_of_trend
from birthtiming.study.fit_commands import FitCall, FitRun, fit_first_sound
from birthtiming.study.pooled_surveys import Study
from birthtiming.study.regressions.groups import add_group_ratios
from birthtiming.study.regressions.ratios import (
    HOW_TO_READ,
    NO_EFFECTS,
    add_ratio_table,
    explain_doubt,
    format_ratio,
    is_quotable,
    list_survey_terms,
    run_regression,
)
from birthtiming.study.regressions.trend import add_trend

_POOLED_ORDERS = FitCall("interval-regression", fit_interval_regression)
# A partial history may date only the first births.
_CALLS = [_POOLED_ORDERS, _POOLED_ORDERS.add_options(order=(2, 3)), _POOLED_ORDERS.add_options(order=(2,))]
_BIRTHS = {(): "second and later births", (2, 3): "second and third births", (2,): "second births"}
_WHAT = "the hazard of the next birth"
_CONTROLS = {AGE_AT_START: "age at the birth before", ORDER: "birth order"}
_MIXES = "A hazard ratio mixes spacing with stopping: it is above 1 if births come sooner, or if more women go on."


def write(study: Study) -> Chapter:
    """Write the part on the interval regression."""
    chapter = Chapter(study, Section("interval_regression", "The next birth, adjusted", HOW_TO_READ))
    with chapter.attempt("The interval regression"):
        call = fit_first_sound(study, _CALLS).call
        everyone = run_regression(study, call, list_survey_terms(study))
        chapter.record_fit("controls", everyone)
        _add_controls(chapter, everyone)
        if has_child_deaths(study.women):
            with chapter.attempt("The next birth after a child's death"):
                _add_deaths(chapter, call)
        if has_child_sexes(study.women):
            with chapter.attempt("The next birth after a girl"):
                _add_sexes(chapter, call)
        covariates = add_group_ratios(chapter, call, _WHAT)
        with chapter.attempt(f"A trend in {_WHAT}"):
            trend = add_trend(chapter, call, _WHAT, covariates, find_doubts_of_trend(study))
            if not any(each.table and each.table.chart for each in chapter.exhibits):
                note = "Births that were omitted or misdated also make the periods differ."
                chapter.add_figure("predicted_all", f"{trend.title}: its predictions, by period", trend, note)
        if chapter.exhibits:
            chapter.section.findings.insert(0, _describe_scope(everyone))
            chapter.section.fit[:0] = [_MIXES, NO_EFFECTS]
    return chapter.finish()


def _describe_scope(run: FitRun) -> str:
    """Say which births the ratios are of, and what they hold fixed."""
    study, births = run.study, _BIRTHS[run.call.options.get("order", ())]
    said = (
        f"The hazard is the monthly rate of the next birth. Its ratios are of {births} in the five years before the "
        "interview, among mothers of the same birth order, age at the birth before, and time since it"
        f"{', in the same survey' * study.is_pooled}."
    )
    if study.max_age:
        return f"{said} They count only the ages up to {study.max_age}."
    if range(*IntervalDetails.from_fit(run.fit).months_of_age) != EVERY_AGE:
        return f"{said} They count only the ages that every survey saw throughout those years."
    return said


def _add_controls(chapter: Chapter, run: FitRun) -> None:
    """Add the table of the ratios by age and by order, of which a sample may have only one class."""
    levels = IntervalDetails.from_fit(run.fit).terms.levels
    ratios = {
        (f"{title.capitalize()}: {level}, against {levels[column][0]}", "Ratio"): run.overall.coefficients.select(
            term=f"{column}[T.{level}]"
        )
        for column, title in _CONTROLS.items()
        for level in levels.get(column, ())[1:]
    }
    add_ratio_table(chapter, "controls", f"{_WHAT.capitalize()}, by age and by birth order", ratios, [run])


def _quote_child_ratio(chapter: Chapter, call: FitCall, column: str, term: str, after: str, against: str) -> bool:
    """Add the ratio for one kind of child before, and tell whether it could be quoted."""
    run = run_regression(chapter.study, call, [column, *list_survey_terms(chapter.study)])
    chapter.record_fit(column, run)
    start = f"The next birth {after}"
    if (term,) not in run.fit.keys:
        chapter.section.lacking.append(f"{start}: too few intervals can be compared.")
        return False
    ratio = run.overall.coefficients.select(term=term)
    add_ratio_table(chapter, column, f"{start}: the ratio to {against}", {(after.capitalize(), "Ratio"): ratio}, [run])
    if not is_quotable(ratio):
        chapter.section.lacking.append(f"{start}: {explain_doubt(ratio)}.")
        return False
    p = ratio.p_values[0]
    tested = chapter.quoted.quote_p(f"the hazard {after} is {against}", p)
    verdict = "too large a difference for chance" if p < SIGNIFICANCE else "a difference that chance could explain"
    said = f"{after.capitalize()}, the hazard is {format_ratio(ratio, 'times')} {against}"
    chapter.section.findings.append(f"{said}: {verdict} ({tested}).")
    return True


def _add_deaths(chapter: Chapter, call: FitCall) -> None:
    if _quote_child_ratio(chapter, call, CHILD_DEAD, CHILD_DEAD, "after a child's death", "that while it lives"):
        chapter.section.fit.append(
            "A death is that of the child before, and counts from nine months after it, so that it came before the "
            "conception. Mothers who lose a child differ from others in ways that no survey records."
        )


def _add_sexes(chapter: Chapter, call: FitCall) -> None:
    _quote_child_ratio(chapter, call, CHILD_SEX, f"{CHILD_SEX}[T.female]", "after a girl", "that after a boy")
