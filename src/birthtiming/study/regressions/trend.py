"""A regression's trend over ten years in each survey: by itself, and adjusted for the study's columns.

Its years and ages are those of the trend in the direct rates, and of the check for births that were moved.
"""

from collections.abc import Mapping, Sequence

from birthtiming.histories.table import SURVEY
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE
from birthtiming.study.chapter import Chapter
from birthtiming.study.covariates import Covariate
from birthtiming.study.fit_commands import ALL_WOMEN, FitCall, FitRun
from birthtiming.study.regressions.groups import describe_held
from birthtiming.study.regressions.ratios import (
    add_ratio_table,
    explain_doubt,
    format_ratio,
    is_quotable,
    run_regression,
)
from birthtiming.study.sentences import name_survey

_EARLIER = "period[T.61-120 months before]"


def add_trend(
    chapter: Chapter, call: FitCall, what: str, covariates: Sequence[Covariate], doubts: Mapping[str, str]
) -> FitRun:
    """Add the ratio of the earlier five years to the last five, and return the fit that has no covariates.

    `doubts` says, by survey, why its dates may not support a trend.
    """
    study = chapter.study
    call = call.add_options(before="1:120", each=5, max_age=study.trend_max_age).group_by_survey(study)
    runs = [alone := run_regression(study, call)]
    chapter.record_fit("trend", alone)
    adjusted: dict[str, Estimates] = {}
    if held := [each for each in covariates if each.column != SURVEY]:
        with chapter.attempt("The adjusted trend"):
            # With no reference named, since a survey may lack that group.
            runs.append(run := run_regression(study, call, [f"C({each.column})" for each in held]))
            chapter.record_fit("trend_adjusted", run)
            adjusted = _select_earlier(run)
    earlier = _select_earlier(alone)
    for survey in [*alone.surveys, *(alone.unfitted if study.is_pooled else ())]:
        if survey not in earlier or not is_quotable(earlier[survey]):
            why = explain_doubt(earlier[survey]) if survey in earlier else "the two periods could not be compared"
            chapter.section.lacking.append(name_survey(survey, f"a trend in {what}: {why}."))
            continue
        p = earlier[survey].p_values[0]
        tested = chapter.quoted.quote_p(name_survey(survey, f"{what} is the same in both periods"), p)
        said = (
            f"six to ten years before the interview, {what} was {format_ratio(earlier[survey], 'times')} that of the "
            f"last five years, at ages up to {study.trend_max_age}. "
            f"{_judge_change(earlier[survey], tested, doubts.get(survey, ''))}"
        )
        if survey in adjusted and is_quotable(adjusted[survey]):
            said += f" {describe_held(held).capitalize()}, the ratio is {format_ratio(adjusted[survey])}."
        elif survey in adjusted:
            why = explain_doubt(adjusted[survey])
            chapter.section.lacking.append(name_survey(survey, f"the adjusted trend: {why}."))
        chapter.section.findings.append(name_survey(survey, said))
    by_model = {"By itself": earlier, "Adjusted": adjusted}
    ratios = {(survey or ALL_WOMEN, model): each for model, own in by_model.items() for survey, each in own.items()}
    title = f"{what.capitalize()}: the ratio of six to ten years before the interview to the last five"
    note = f"The adjusted ratios are {describe_held(held)}." if adjusted else ""
    add_ratio_table(chapter, "trend", title, ratios, runs, note)
    return alone


def _select_earlier(run: FitRun) -> dict[str, Estimates]:
    """Select the logarithm of the earlier period's ratio, in each survey that has it."""
    return {
        survey: part.coefficients.select(term=_EARLIER)
        for survey, part in run.surveys.items()
        if (_EARLIER,) in part.fit.keys
    }


def _judge_change(earlier: Estimates, tested: str, doubt: str) -> str:
    if not earlier.p_values[0] < SIGNIFICANCE:
        return f"Chance could explain the change ({tested})."
    is_fall = earlier.point[0] > 0
    if doubt:
        return f"The periods differ ({tested}), but that need not be a {'fall' if is_fall else 'rise'}, since {doubt}."
    if is_fall:
        return f"That is a fall ({tested}), unless recent births were omitted or moved back."
    return f"That is a rise ({tested})."
