"""Part 4 of the report: birth intervals and parity progression, from life tables and the indicators."""

from collections.abc import Iterator

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.indicators import catalogue
from birthtiming.models.indicators.fit import fertility_indicators
from birthtiming.models.life_table.fit import fit_life_table
from birthtiming.models.life_table.postestimation import flag_age_selection, get_order
from birthtiming.models.life_table.predict import summarise_fit
from birthtiming.report.section import Section
from birthtiming.study.chapter import Chapter, relabel
from birthtiming.study.fit_commands import FitCall
from birthtiming.study.pooled_surveys import Study
from birthtiming.study.sentences import ONE_DECIMAL, PERCENT, is_sound, join_words, state_doubt, state_gaps

_LIFE_TABLES = FitCall("life-table", fit_life_table, {"all_births": True, "summary": True})
_INDICATORS = FitCall("indicators", fertility_indicators)
_SUMMARIES = {
    "median": "Median, in months",
    "quintum": "Share within five years (quintum)",
    "trimean": "Typical months, of those (trimean)",
}
_ORDINALS = {"1": "second", "2": "third", "3": "fourth"}


def write(study: Study) -> Chapter:
    """Write the part on birth intervals and parity progression."""
    chapter = Chapter(study, Section("intervals", "Intervals and parity progression"))
    with chapter.attempt("Life tables of birth intervals"):
        _add_life_tables(chapter)
    with chapter.attempt("The indicators"):
        _add_indicators(chapter)
    if chapter.exhibits:
        chapter.section.fit.append("These measures assume no model, so there is no fit to test.")
    chapter.add_scope_note(age_limited=True)
    return chapter.finish()


def _summarise_table(part: Subfit) -> Estimates:
    found = summarise_fit(part.fit, part.coefficients)
    return relabel(
        found, birth=found.labels["order"].tolist(), measure=found.labels["measure"].map(_SUMMARIES).tolist()
    )


def _select_second_birth(part: Subfit, measure: str = "quintum") -> Estimates | None:
    return summarise_fit(part.fit, part.coefficients).select(measure=measure) if get_order(part.fit) == 2 else None


def _add_life_tables(chapter: Chapter) -> None:
    runs = chapter.fit_groups("curves", _LIFE_TABLES.run(chapter.study))
    chapter.add_figures("curves", "Life tables of birth intervals", runs)
    chapter.add_estimates("curves", "Summaries of the life tables", runs, _summarise_table, digits=2)
    chapter.add_tests("curves_tests", "Tests of equal life tables", runs)
    quintum, median = (_select_second_birth(runs[0].overall, measure) for measure in ("quintum", "median"))
    assert quintum and median
    if not is_sound(quintum):
        chapter.section.lacking.append(f"The share with a second birth within five years: {state_doubt(quintum)}.")
        return
    half = f", and half of all have one within {ONE_DECIMAL(median, 'months')}" if is_sound(median) else ""
    chapter.section.findings.append(f"After a first birth, {PERCENT(quintum)} have a second within five years{half}.")
    what = "the share with a second birth within five years"
    for run in runs[1:]:
        chapter.add_comparison(run, what, _select_second_birth, PERCENT, flag_age_selection(run.parts))


def _label_indicators(part: Subfit) -> Estimates:
    labels = part.coefficients.labels
    titles = [catalogue.get_spec(measure).title for measure in labels["measure"]]
    return relabel(part.coefficients, measure=titles, of=labels["group"].tolist())


def _add_indicators(chapter: Chapter) -> None:
    runs = chapter.fit_groups("indicators", _INDICATORS.run(chapter.study))
    chapter.add_figures("indicators", "Indicators", runs)
    chapter.add_estimates("indicators", "Indicators, as DHS defines them", runs, _label_indicators, digits=2)
    chapter.add_tests("indicators_tests", "Tests of equal indicators", runs)
    everyone = runs[0].overall.coefficients
    chapter.section.findings += _describe_intervals(everyone, chapter.study.is_pooled)
    chapter.section.findings += _describe_progression(everyone)


def _describe_intervals(indicators: Estimates, pooled: bool) -> Iterator[str]:
    median = indicators.select(measure=catalogue.MEDIAN_INTERVAL)
    if is_sound(median):
        months = ONE_DECIMAL(median, "months")
        partial = state_gaps(median, " At least one of the surveys {}." if pooled else " The survey {}.")
        yield f"Births of the last five years came a median of {months} after the one before.{partial}"


def _describe_progression(indicators: Estimates) -> Iterator[str]:
    ratios = {
        birth: indicators.select(measure=catalogue.PERIOD_PROGRESSION, group=parity)
        for parity, birth in _ORDINALS.items()
    }
    sound = {birth: each for birth, each in ratios.items() if is_sound(each) and not state_gaps(each)}
    if steps := [f"{PERCENT.format_point(each)} to a {birth}" for birth, each in sound.items()]:
        yield f"At the rates of the last five years, the share who go on from the birth before is {join_words(steps)}."
