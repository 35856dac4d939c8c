"""Part 3 of the report: the age at first birth, from a life table and from the Coale-McNeil schedule."""

from collections.abc import Iterator

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.subfits import Part
from birthtiming.models.coale_mcneil.fit import fit_coale_mcneil
from birthtiming.models.life_table.fit import fit_life_table
from birthtiming.models.postestimation.hypothesis_tests import doubts_of_follow_up
from birthtiming.report.section import Section
from birthtiming.study.chapter import Chapter, Hypothesis, relabelled
from birthtiming.study.fit_commands import Call, Run, first_sound
from birthtiming.study.pooled_surveys import Study
from birthtiming.study.sentences import ONE_DECIMAL, PERCENT, doubts, is_sound

_SCHEDULE = Call("coale-mcneil", fit_coale_mcneil)
_LIFE_TABLE = Call("life-table", fit_life_table, {"first_birth": True, "summary": True})
_PARAMETERS = {"mean": "Mean age", "sd": "Standard deviation", "proportion": "Share who ever become mothers"}
_NEARLY_ALL = 0.99  # An interval that starts above this may be rounded to 100% at both ends.
_HYPOTHESES = [
    Hypothesis("fit", "first births by age follow the schedule", "So its figures are approximate."),
    Hypothesis("homogeneity", "women of all cohorts share one schedule", "So it is an average over them."),
]


def write(study: Study) -> Chapter:
    """Write the part on first births."""
    chapter = Chapter(study, Section("first_births", "First births"))
    with chapter.trying("The life table of first births"):
        medians = chapter.with_groups("median", _LIFE_TABLE.on(study))
        chapter.estimates("median", "Median age at first birth, from the life table", medians, _median, digits=1)
        _add_median(chapter, medians)
    with chapter.trying("Coale-McNeil"):
        _add_schedule(chapter)
    chapter.say_whose(counted=True)
    return chapter.finished()


def _median(part: Part) -> Estimates:
    return relabelled(part.predictions(None, {"measure": "median"}), measure=["Median age"])


def _add_median(chapter: Chapter, runs: list[Run]) -> None:
    if not is_sound(median := _median(runs[0].whole)):
        chapter.section.lacking.append(f"The median age at first birth: {doubts(median)}.")
        return
    chapter.section.findings.append(f"Half of the women have a first birth by age {ONE_DECIMAL(median)}.")
    for run in runs[1:]:
        chapter.compare(run, "the median age", _median, ONE_DECIMAL)


def _parameters(part: Part) -> Estimates:
    return relabelled(part.coefficients, parameter=part.coefficients.labels["parameter"].map(_PARAMETERS).tolist())


def _mean(part: Part) -> Estimates:
    return part.coefficients.select(parameter="mean")


def _add_schedule(chapter: Chapter) -> None:
    """Add the Coale-McNeil fit.

    It uses mothers only where the survey has no single women, or cannot show how many stay childless.
    """
    everyone = first_sound(chapter.study, [_SCHEDULE, _SCHEDULE.having(mothers_only=True)])
    runs = chapter.with_groups("schedule", everyone)
    title = "Coale-McNeil schedule of first births" + (", of mothers only" if _of_mothers(everyone) else "")
    chapter.figures("schedule", title, runs)
    chapter.estimates("schedule", title, runs, _parameters, digits=2)
    chapter.tests("schedule_tests", "Tests of the schedule", runs)
    chapter.section.findings += _described(everyone)
    for run in runs[1:]:
        chapter.compare(run, "the schedule's mean age", _mean, ONE_DECIMAL, doubts_of_follow_up(run.parts))
    chapter.judge(everyone, _HYPOTHESES)


def _of_mothers(run: Run) -> bool:
    return "mothers_only" in run.call.options


def _described(run: Run) -> Iterator[str]:
    coefficients = run.whole.coefficients
    if run.fit.flags:
        return
    mean, spread = (coefficients.select(parameter=name) for name in ("mean", "sd"))
    yield (
        f"Coale and McNeil's schedule, fitted to {'the mothers of ' * _of_mothers(run)}all cohorts together, has a "
        f"mean age of {ONE_DECIMAL(mean)} and a standard deviation of {ONE_DECIMAL(spread, 'years')}."
    )
    if _of_mothers(run):
        yield "It gives no share who ever become mothers, since a fit to all the women is doubtful or impossible."
    elif (share := coefficients.select(parameter="proportion")).interval()[0][0] >= _NEARLY_ALL:
        yield "It projects that nearly all ever become mothers."
    elif share.interval()[1][0] <= 1:
        yield f"It projects that {PERCENT(share)} ever become mothers."
    else:
        yield f"It projects that at least {PERCENT.value(share.interval()[0][0])} ever become mothers."
