"""Part 5 of the report: the hazards of successive conceptions, and how they differ between groups."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.histories.table import BORN_YEAR, SURVEY
from birthtiming.models.base.plots import is_unflagged
from birthtiming.models.birth_process.fit import fit_birth_process
from birthtiming.models.birth_process.saved_state import ProcessDetails
from birthtiming.report.exhibit import Table
from birthtiming.report.section import Section
from birthtiming.study.chapter import Chapter, Hypothesis, explain_marks, to_cells
from birthtiming.study.covariates import Covariate
from birthtiming.study.fit_commands import FitCall, FitRun, fit_first_sound
from birthtiming.study.pooled_surveys import Study, to_title
from birthtiming.study.sentences import TWO_DECIMALS, describe_excluded, is_sound, join_words, list_reasons, state_doubt

_SPLINE = FitCall("birth-process", fit_birth_process, {"duration": "spline", "stayers": False})
# The specification that fits real surveys best, then smaller ones for smaller samples. Only flags decide among them.
_SPECIFICATIONS = [
    _SPLINE.add_options(covariates=f"bdur1 + bdur2 + {BORN_YEAR}"),
    _SPLINE.add_options(transitions=2, knots=4),
    _SPLINE.add_options(transitions=1, knots=3),
]
_ORDINALS = {1: "first", 2: "second", 3: "third"}
_COHORT_FIXED = "That is among women born in the same year, with the cohort's effect taken as a straight line."
_HOW_TO_READ = "Each column is a conception. A ratio under 1 means that it comes more slowly."
_NOTHING_FIXED = "Nothing else is held fixed, not even the cohort."
_WHOLE_LIVES = (
    "These ratios cover the women's whole lives, with one column at a time. The next two parts compare the groups in "
    "recent years alone, and hold other things fixed, so their ratios need not agree with these."
)


class _Step(NamedTuple):
    """A change in a covariate for which a hazard ratio is quoted, beside the wording for a change of one unit."""

    name: str
    units: float
    unit: str


_STEPS = {
    BORN_YEAR: _Step("Born ten years later", 10, "Born a year later"),
    "bdur1": _Step("A year longer to the first conception", 0.12, "100 months longer to the first conception"),
    "bdur2": _Step("A year longer to the second", 0.12, "100 months longer to the second"),
}
_HYPOTHESES = [
    Hypothesis(
        "parities",
        "women reach each age with as many conceptions as the model predicts",
        "The figure shows where the model parts from the life table.",
    )
]


def write(study: Study) -> Chapter:
    """Write the part on the birth process."""
    chapter = Chapter(study, Section("birth_process", "The birth process"))
    with chapter.attempt("The birth process"):
        everyone = fit_first_sound(study, _SPECIFICATIONS)
        chapter.record_fit("process", everyone)
        chapter.add_figure("hazards", "Hazards of conception, beside the life table's", everyone)
        if not everyone.fit.flags:
            _add_peaks(chapter, everyone)
        _add_covariates(chapter, everyone)
        chapter.assess_fit(everyone, _HYPOTHESES)
        for number, grouping in enumerate(study.groupings, 1):
            with chapter.attempt(f"The birth process, by {to_title(grouping)}"):
                _add_groups(chapter, f"ratios_{number}", everyone, grouping)
        if chapter.section.groups:
            chapter.section.groups.append(_WHOLE_LIVES)
        chapter.add_tests("process_tests", "Tests of the birth process", [everyone])
    chapter.add_scope_note()
    return chapter.finish()


def _has_covariates(run: FitRun) -> bool:
    return "covariates" in run.call.options


def _compute_ratios(run: FitRun, term: str, step: float = 1) -> pd.DataFrame:
    """Compute the hazard ratios for `step` units of a term, with a row for each conception.

    The confidence interval is computed on the log scale, and the standard error by the delta method.
    """
    coefficients = run.overall.coefficients.select(term=term)
    cells = to_cells(replace(coefficients, labels=coefficients.labels[["transition"]]))
    ratios = {name: np.exp((step * cells[name]).clip(upper=100)) for name in ("ours", "low", "high")}
    cells = cells.assign(**ratios, std_error=step * cells["std_error"] * ratios["ours"])
    return cells.assign(transition=cells["transition"].map(_ORDINALS)).rename(columns={"transition": "conception"})


def _tabulate_ratios(ratios: Mapping[str, pd.DataFrame], about: str = "", digits: int = 2) -> Table:
    cells = pd.concat([each.assign(women=whom) for whom, each in ratios.items()], ignore_index=True)
    notes = [_HOW_TO_READ, about, explain_marks(cells)]
    cells = cells.sort_values("conception", key=lambda names: names.map(list(_ORDINALS.values()).index), kind="stable")
    return Table(cells, ["women"], ["conception"], digits=digits, note=" ".join(filter(None, notes)))


def _add_peaks(chapter: Chapter, run: FitRun) -> None:
    details, peaks, said = ProcessDetails.from_fit(run.fit), [], []
    for transition, table in list(details.by_duration.items())[:2]:
        at = int(np.argmax(table.fitted))
        middle, ordinal = (table.years[at] + table.years[at + 1]) / 2, _ORDINALS[transition]
        if transition == 1:
            peaks.append((ordinal, "years of age", details.model.start_age + middle))
            said.append(f"for the first near age {peaks[-1][2]:.0f}")
        else:
            peaks.append((ordinal, "months after the first", 12 * middle))
            said.append(f"for the {ordinal} about {peaks[-1][2]:.0f} months after the first")
    if peaks:
        note = "Each is the middle of the interval in which the figure's fitted hazard is highest."
        listing = Table(pd.DataFrame(peaks, columns=["conception", "unit", "peak"]), digits=1, note=note)
        chapter.add_exhibit("peaks", "Where the hazards peak", listing)
        chapter.section.findings.append(
            f"The fitted hazard, or rate of conception among the women at risk, peaks {join_words(said)}, though a "
            "peak means little where the figure's curve is flat or has two humps."
        )


def _add_covariates(chapter: Chapter, run: FitRun) -> None:
    """Add the hazard ratios of cohort and earlier spells.

    The command gives the ratio for one unit. Those for more readable steps are its powers, in a table of their own.
    """
    findings = [] if run.fit.flags else chapter.section.findings
    if not _has_covariates(run):
        last = _ORDINALS[max(ProcessDetails.from_fit(run.fit).women)]
        findings.append(f"The survey cannot support the full model, so this one stops at the {last} conception.")
        return
    in_steps = {step.name: _compute_ratios(run, term, step.units) for term, step in _STEPS.items()}
    about = "These are the next table's ratios, to the power 10 for the cohort, and 0.12 for a spell."
    chapter.add_exhibit("ratios", "Hazard ratios of cohort and earlier spells", _tabulate_ratios(in_steps, about))
    by_unit = _tabulate_ratios({step.unit: _compute_ratios(run, term) for term, step in _STEPS.items()}, digits=3)
    chapter.add_exhibit(
        "unit_ratios", "The same, in the model's units", by_unit, [run.call.to_command("--hazard-ratios")]
    )
    cohort, lag = (TWO_DECIMALS.format_cell(in_steps[_STEPS[term].name].iloc[0]) for term in (BORN_YEAR, "bdur2"))
    findings.append(f"Being born ten years later multiplies the hazard of a first conception by {cohort}.")
    findings.append(f"Each further year between the first and the second multiplies that of a third by {lag}.")


def _add_groups(chapter: Chapter, name: str, everyone: FitRun, grouping: str) -> None:
    """Refit with the grouping as a categorical covariate, and add each group's hazard ratios."""
    covariate = Covariate.from_column(chapter.study.women, grouping)
    others = everyone.call.options.get("covariates")
    run = everyone.call.add_options(covariates=" + ".join(filter(None, (others, covariate.formula)))).run(chapter.study)
    chapter.record_fit(name, run)
    terms = covariate.name_terms(ProcessDetails.from_fit(run.fit).model.levels[1][grouping])
    ratios = {whom: _compute_ratios(run, own) for whom, own in terms.items()}
    held = "They are among women of the same cohort and the same earlier spells." if others else _NOTHING_FIXED
    title = f"Hazard ratios by {to_title(grouping)}, against {covariate.reference_name}"
    chapter.add_exhibit(name, title, _tabulate_ratios(ratios, held), [run.call.to_command("--hazard-ratios")])
    said = _describe_ratios(chapter, run, grouping, covariate.reference_name, terms, bool(others))
    chapter.section.groups.append(said)


def _describe_ratios(
    chapter: Chapter, run: FitRun, grouping: str, reference: str, terms: Mapping[str, str], holds_cohort: bool
) -> str:
    """Describe the groups' hazard ratios, with a Wald test. `terms` maps each group but the reference to its term."""
    start = f"The hazard of a first conception, by {to_title(grouping)}"
    effects = {whom: run.overall.coefficients.select(term=term) for whom, term in terms.items()}
    first = {whom: each.select(transition=1) for whom, each in effects.items()}
    doubtful = {whom: state_doubt(each) for whom, each in first.items() if not is_sound(each)}
    sound = [whom for whom in terms if whom not in doubtful]
    if not sound:
        return f"{start}, cannot be compared. {list_reasons(doubtful)}"
    times = [f"{TWO_DECIMALS.format_cell(_compute_ratios(run, terms[whom]).iloc[0])} for {whom}" for whom in sound]
    held = _COHORT_FIXED if holds_cohort else _NOTHING_FIXED
    if holds_cohort and grouping == SURVEY:
        held += " So it is not the change in fertility between the surveys."
    together = run.overall.coefficients.select(term=[terms[whom] for whom in sound])
    tested = together.take(np.flatnonzero(is_unflagged(together)))
    scope = "all the conceptions" if len(tested) == len(together) else "all their ratios that are not doubtful"
    verdict = chapter.quoted.conclude(
        f"the hazards are the same for {join_words([reference, *sound])}", tested.wald_test()
    )
    return (
        f"{start}, as a multiple of that for {reference}: {join_words(times)}. {held} One test takes {scope}. "
        f"{verdict}{describe_excluded(doubtful)}"
    )
