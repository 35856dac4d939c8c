"""Part 5: the hazards of successive conceptions, and how they differ between groups."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, NotEstimable
from birthtiming.histories.cells import show
from birthtiming.histories.group_names import group_names
from birthtiming.histories.table import BORN_YEAR
from birthtiming.inference.estimates import Estimates
from birthtiming.inference.formulas import Formula
from birthtiming.models.birth_process.details import ProcessDetails
from birthtiming.models.birth_process.fit import fit_birth_process
from birthtiming.report.exhibit import Table
from birthtiming.report.section import Section
from birthtiming.study.calls import Call, Run, first_sound
from birthtiming.study.chapter import Chapter, cells_of, marks_note
from birthtiming.study.women import Study, title_of
from birthtiming.study.words import TWO_DECIMALS, Hypothesis, differ, listed

_SPLINE = Call("birth-process", fit_birth_process, {"duration": "spline", "stayers": False})
# The form that fits real women best, and then smaller ones for smaller samples. The choice looks at flags alone.
_FORMS = [
    _SPLINE.having(covariates=f"bdur1 + bdur2 + {BORN_YEAR}"),
    _SPLINE.having(transitions=2, knots=4),
    _SPLINE.having(transitions=1, knots=3),
]
_ORDINALS = {1: "first", 2: "second", 3: "third"}
# Each covariate's name, and how many of its units that stands for. A spell is in hundreds of months.
_STEPS = {
    BORN_YEAR: ("Born ten years later", 10),
    "bdur1": ("A year longer to the first conception", 0.12),
    "bdur2": ("A year longer to the second", 0.12),
}
_HYPOTHESES = [
    Hypothesis(
        "parities",
        "women reach each age with as many conceptions as the model predicts",
        "The figure shows where the model parts from the life table.",
    )
]


def write(study: Study) -> Chapter:
    chapter = Chapter(study, Section("birth_process", "The birth process"))
    with chapter.trying("The birth process"):
        everyone = first_sound(study, _FORMS)
        chapter.keep("process", everyone)
        chapter.figures("hazards", "Hazards of conception, beside the life table's", [everyone])
        chapter.section.findings += _described(everyone)
        chapter.judge(everyone, _HYPOTHESES)
        if ratios := {name: _ratios(everyone, term, step) for term, (name, step) in _steps_in(everyone).items()}:
            _add_ratios(chapter, "ratios", "Hazard ratios of cohort and earlier spells", everyone, ratios)
        for number, grouping in enumerate(study.groupings, 1):
            with chapter.trying(f"The birth process, by {title_of(grouping)}"):
                _add_groups(chapter, f"ratios_{number}", everyone, grouping)
        chapter.tests("process_tests", "Tests of the birth process", [everyone])
    return chapter


def _steps_in(run: Run) -> dict[str, tuple[str, float]]:
    return _STEPS if "covariates" in run.call.options else {}


def _ratios(run: Run, term: str, step: float = 1) -> pd.DataFrame:
    """By `conception`. The interval is that of the logarithm."""
    coefficients = run.whole.coefficients.select(term=term)
    cells = cells_of(replace(coefficients, labels=coefficients.labels[["transition"]]))
    ratios = {name: np.exp((step * cells[name]).clip(upper=100)) for name in ("ours", "low", "high")}
    cells = cells.assign(**ratios, std_error=step * cells["std_error"] * ratios["ours"])
    return cells.assign(transition=cells["transition"].map(_ORDINALS)).rename(columns={"transition": "conception"})


def _in_words(ratio: pd.Series) -> str:
    ours, low, high = (TWO_DECIMALS.value(ratio[name]) for name in ("ours", "low", "high"))
    return f"{ours} ({low} to {high})"


def _add_ratios(chapter: Chapter, name: str, title: str, run: Run, ratios: dict[str, pd.DataFrame]) -> None:
    cells = pd.concat([each.assign(women=whom) for whom, each in ratios.items()], ignore_index=True)
    note = f"Each column is a conception. A ratio under 1 means that it comes more slowly. {marks_note(cells)}".strip()
    cells = cells.sort_values("conception", key=lambda names: names.map(list(_ORDINALS.values()).index), kind="stable")
    table = Table(cells, ["women"], ["conception"], digits=2, note=note)
    chapter.add(name, title, table, [run.call.line("--hazard-ratios")])


def _described(run: Run) -> Iterator[str]:
    details = ProcessDetails.of(run.fit)
    if run.fit.flags:
        return
    peaks = []
    for transition, table in list(details.by_duration.items())[:2]:
        at = int(np.argmax(table.fitted))
        middle = (table.years[at] + table.years[at + 1]) / 2
        age = details.model.start_age + middle
        when = f"near age {age:.0f}" if transition == 1 else f"about {12 * middle:.0f} months after the first"
        peaks.append(f"for the {_ORDINALS[transition]} {when}")
    if peaks:
        yield f"The hazard, or rate of conception among the women at risk, peaks {listed(peaks)}."
    if not _steps_in(run):
        last = _ORDINALS[max(details.women)]
        yield f"The survey cannot support the full model, so this one stops at the {last} conception."
        return
    cohort, lag = (
        _ratios(run, BORN_YEAR, _STEPS[BORN_YEAR][1]).iloc[0],
        _ratios(run, "bdur2", _STEPS["bdur2"][1]).iloc[0],
    )
    yield f"Being born ten years later multiplies the hazard of a first conception by {_in_words(cohort)}."
    yield f"Each further year between the first and the second multiplies that of a third by {_in_words(lag)}."


def _add_groups(chapter: Chapter, name: str, everyone: Run, grouping: str) -> None:
    """As a covariate, which gives each group a hazard ratio."""
    term = f"C({grouping})"
    try:
        Formula.parse(term)
    except InputError:
        raise NotEstimable("a formula needs a column's name to be of letters, digits and underscores.") from None
    others = everyone.call.options.get("covariates")
    run = everyone.call.having(covariates=" + ".join(filter(None, (others, term)))).on(chapter.study)
    chapter.keep(name, run)
    reference, *levels = ProcessDetails.of(run.fit).model.levels[1][grouping]
    values = chapter.study.women.column(grouping, "the study").dropna().unique().tolist()
    names = {show(value): own for value, own in group_names(grouping, values).items()}
    ratios = {names[level]: _ratios(run, f"{term}[T.{level}]") for level in levels}
    _add_ratios(chapter, name, f"Hazard ratios by {title_of(grouping)}, against {names[reference]}", run, ratios)
    start = f"The hazard of a first conception, by {title_of(grouping)}"
    if run.fit.flags:
        chapter.section.groups.append(f"{start}, cannot be compared: {run.fit.flags[0]}.")
        return
    times = listed([f"{_in_words(each.iloc[0])} for {whom}" for whom, each in ratios.items()])
    p = _of_the_term(run, term).wald().p_value
    verdict = "" if np.isnan(p) else f" One test takes all the conceptions. {differ(p)}"
    chapter.section.groups.append(f"{start}, as a multiple of that for {names[reference]}: {times}.{verdict}")


def _of_the_term(run: Run, term: str) -> Estimates:
    coefficients = run.whole.coefficients
    return coefficients.take(np.flatnonzero(coefficients.labels["term"].str.startswith(f"{term}[")))
