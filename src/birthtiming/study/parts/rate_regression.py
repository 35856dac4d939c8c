"""Part 7 of the report: ratios of fertility rates at the same ages, and the trend that they reconstruct."""

from collections.abc import Mapping

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.rate_regression.fit import fit_rate_regression
from birthtiming.report.section import Section
from birthtiming.study.chapter import Chapter, relabel
from birthtiming.study.date_quality import find_doubts_of_trend
from birthtiming.study.fit_commands import FitCall, fit_first_sound
from birthtiming.study.pooled_surveys import Study
from birthtiming.study.regressions.groups import add_group_ratios
from birthtiming.study.regressions.ratios import HOW_TO_READ, NO_EFFECTS, run_regression
from birthtiming.study.regressions.trend import add_trend
from birthtiming.study.sentences import name_survey

_REGRESSION = FitCall("rate-regression", fit_rate_regression)
# The five years of the interval regression, and then the shorter times that a partial history may date.
_YEARS = {"1:60": "five years", "1:36": "three years", "1:12": "year"}
_WHAT = "fertility at the same ages"
_ONE_PATTERN = (
    "The regression gives all groups and periods one age pattern. Where they have their births at different ages, a "
    "ratio is an average over the ages, and differs from the ratio of total fertility."
)


def write(study: Study) -> Chapter:
    """Write the part on the rate regression."""
    chapter = Chapter(study, Section("rate_regression", "Fertility rates, adjusted", HOW_TO_READ))
    # A survey with a lower limit of age sees only the younger part of its oldest five-year group.
    call = _REGRESSION.add_options(single_ages=True) if study.is_pooled else _REGRESSION
    with chapter.attempt("The rate regression"):
        call = fit_first_sound(study, [call.add_options(before=window) for window in _YEARS]).call
        doubts = find_doubts_of_trend(study)
        with chapter.attempt("Total fertility over fifteen years"):
            _add_reconstruction(chapter, doubts)
        covariates = add_group_ratios(chapter, call, _WHAT)
        with chapter.attempt(f"A trend in {_WHAT}"):
            add_trend(chapter, _REGRESSION, _WHAT, covariates, doubts)
        if chapter.section.groups:
            ages = f", at ages up to {study.max_age}" if study.max_age else ""
            when = f"the {_YEARS[call.options['before']]} before the interview{ages}"
            chapter.section.findings.append(f"The ratios between groups are of all births in {when}.")
        if chapter.section.findings:
            chapter.section.fit += [_ONE_PATTERN, NO_EFFECTS]
    return chapter.finish()


def _add_reconstruction(chapter: Chapter, doubts: Mapping[str, str]) -> None:
    """Add total fertility in five periods of three years, as `tfr2` reconstructs it. No number of it is quoted."""
    study = chapter.study
    run = run_regression(study, _REGRESSION.add_options(before="1:180", each=3).group_by_survey(study))
    chapter.record_fit("reconstruction", run)
    warnings = [name_survey(survey, f"a change may be false, since {doubt}.") for survey, doubt in doubts.items()]
    note = " ".join(["One age pattern fills in the ages that an earlier period did not see.", *warnings])
    title = f"{f'Fertility to age {study.max_age}' if study.max_age else 'Total fertility'}, reconstructed"
    chapter.add_figure("reconstruction_all", title, run, note)
    chapter.add_estimates("reconstruction", title, [run], _predict_totals, digits=2, flags=["--predict"])
    chapter.section.findings.append("The first figure reconstructs fertility in each three years of the last fifteen.")


def _predict_totals(part: Subfit) -> Estimates:
    totals = part.predict(None, {})
    return relabel(totals, period=totals.labels.get("period", totals.labels["measure"]).tolist())
