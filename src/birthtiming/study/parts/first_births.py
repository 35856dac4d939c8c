"""Part 3 of the report: the age at first birth, from a life table and from the Coale-McNeil schedule."""

from collections.abc import Iterator

import numpy as np

from birthtiming.errors import NotEstimable
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.coale_mcneil.fit import fit_coale_mcneil
from birthtiming.models.indicators.fit import fertility_indicators
from birthtiming.models.life_table.fit import fit_life_table
from birthtiming.models.postestimation.hypothesis_tests import flag_unequal_follow_up
from birthtiming.report.section import Section
from birthtiming.study.chapter import Chapter, Hypothesis, relabel
from birthtiming.study.fit_commands import FitCall, FitRun, fit_first_sound
from birthtiming.study.pooled_surveys import Study
from birthtiming.study.sentences import ONE_DECIMAL, PERCENT, is_sound, state_doubt, state_gaps

_SCHEDULE = FitCall("coale-mcneil", fit_coale_mcneil)
_LIFE_TABLE = FitCall("life-table", fit_life_table, {"first_birth": True, "summary": True})
_EARLY_BIRTHS = FitCall("indicators", fertility_indicators, {"early_births": True})
_PARAMETERS = {"mean": "Mean age", "sd": "Standard deviation", "proportion": "Share who ever become mothers"}
_NEARLY_ALL = 0.99  # An interval that starts above this may be rounded to 100% at both ends.
_HYPOTHESES = [
    Hypothesis("fit", "first births by age follow the schedule", "So its figures are approximate."),
    Hypothesis("homogeneity", "women of all cohorts share one schedule", "So it is an average over them."),
]


def write(study: Study) -> Chapter:
    """Write the part on first births."""
    chapter = Chapter(study, Section("first_births", "First births"))
    with chapter.attempt("The life table of first births"):
        medians = chapter.fit_groups("median", _LIFE_TABLE.run(study))
        chapter.add_estimates(
            "median", "Median age at first birth, from the life table", medians, _predict_median, digits=1
        )
        _add_median(chapter, medians)
    with chapter.attempt("The share who were mothers before age 18"):
        _add_early_births(chapter)
    with chapter.attempt("Coale-McNeil"):
        _add_schedule(chapter)
    chapter.add_scope_note(age_limited=True)
    return chapter.finish()


def _predict_median(part: Subfit) -> Estimates:
    return relabel(part.predict(None, {"measure": "median"}), measure=["Median age"])


def _add_median(chapter: Chapter, runs: list[FitRun]) -> None:
    if not is_sound(median := _predict_median(runs[0].overall)):
        chapter.section.lacking.append(f"The median age at first birth: {state_doubt(median)}.")
        return
    chapter.section.findings.append(f"Half of the women have a first birth by age {ONE_DECIMAL(median)}.")
    for run in runs[1:]:
        chapter.add_comparison(run, "the median age", _predict_median, ONE_DECIMAL)


def _select_early_births(part: Subfit) -> Estimates:
    labels = part.coefficients.labels
    rows = np.flatnonzero(labels["measure"] == "first_birth_before_18")
    return relabel(part.coefficients.take(rows), ages=labels["group"].iloc[rows].tolist())


def _add_early_births(chapter: Chapter) -> None:
    """Add the share who were mothers before 18, and quote that of the youngest women who have all passed that age."""
    run = _EARLY_BIRTHS.run(chapter.study)
    shares = _select_early_births(run.overall)
    if "20-24" not in set(shares.labels["ages"]):
        raise NotEstimable("the survey does not give it for women aged 20-24.")
    chapter.record_fit("early_births", run)
    title = "The share who were mothers before age 18, by age at the interview"
    chapter.add_estimates("early_births", title, [run], _select_early_births, digits=2)
    share = shares.select(ages="20-24")
    if is_sound(share) and not state_gaps(share):
        chapter.section.findings.append(f"Of those aged 20-24, {PERCENT(share)} were mothers before age 18.")
    else:
        chapter.section.lacking.append(f"The share who were mothers before age 18: {state_doubt(share)}.")


def _label_parameters(part: Subfit) -> Estimates:
    return relabel(part.coefficients, parameter=part.coefficients.labels["parameter"].map(_PARAMETERS).tolist())


def _select_mean(part: Subfit) -> Estimates:
    return part.coefficients.select(parameter="mean")


def _add_schedule(chapter: Chapter) -> None:
    """Add the Coale-McNeil fit.

    It uses mothers only where the survey has no single women, or cannot show how many stay childless.
    """
    everyone = fit_first_sound(chapter.study, [_SCHEDULE, _SCHEDULE.add_options(mothers_only=True)])
    runs = chapter.fit_groups("schedule", everyone)
    title = "Coale-McNeil schedule of first births" + (", of mothers only" if _is_mothers_fit(everyone) else "")
    chapter.add_figures("schedule", title, runs)
    chapter.add_estimates("schedule", title, runs, _label_parameters, digits=2)
    chapter.add_tests("schedule_tests", "Tests of the schedule", runs)
    chapter.section.findings += _describe_schedule(everyone)
    for run in runs[1:]:
        chapter.add_comparison(
            run, "the schedule's mean age", _select_mean, ONE_DECIMAL, flag_unequal_follow_up(run.parts)
        )
    chapter.assess_fit(everyone, _HYPOTHESES)


def _is_mothers_fit(run: FitRun) -> bool:
    return "mothers_only" in run.call.options


def _describe_schedule(run: FitRun) -> Iterator[str]:
    coefficients = run.overall.coefficients
    if run.fit.flags:
        return
    mean, spread = (coefficients.select(parameter=name) for name in ("mean", "sd"))
    yield (
        f"Coale and McNeil's schedule, fitted to {'the mothers of ' * _is_mothers_fit(run)}all cohorts together, has a "
        f"mean age of {ONE_DECIMAL(mean)} and a standard deviation of {ONE_DECIMAL(spread, 'years')}."
    )
    if _is_mothers_fit(run):
        yield "It gives no share who ever become mothers, since a fit to all the women is doubtful or impossible."
    elif (share := coefficients.select(parameter="proportion")).confidence_interval()[0][0] >= _NEARLY_ALL:
        yield "It projects that nearly all ever become mothers."
    elif share.confidence_interval()[1][0] <= 1:
        yield f"It projects that {PERCENT(share)} ever become mothers."
    else:
        yield f"It projects that at least {PERCENT.format(share.confidence_interval()[0][0])} ever become mothers."
