"""The bias from fitting each birth alone, where there is frailty (unobserved heterogeneity).

This is the paper's point on method. Three estimators are compared, on simulated women and on a survey: each birth alone
("piecemeal"), each alone with its own mass points, and all births jointly with shared mass points.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import to_month_code
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import try_fit
from birthtiming.models.birth_process.fit import fit_birth_process
from birthtiming.models.birth_process.predict import get_model
from birthtiming.models.birth_process.simulate import draw_births
from birthtiming.models.birth_process.specification import LOADING, SHARED, STAYER, Model
from birthtiming.papers.heckman1989.fits import MODEL
from birthtiming.papers.heckman1989.samples import choose_cohort, collect_cohorts, require_fitted
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.results import Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable
from birthtiming.report.tables.exhibit_layout import format_heading

SIMULATED, SURVEYED = "piecemeal simulated", "piecemeal"  # The names of the saved frames.
ALONE, OWN_POINTS, JOINT = "Each birth alone", "Each alone, with its own mass points", "All births jointly"
_ALIKE, _DIFFER = "Women who are alike", "Women who differ"
_TRAIT, _LAG = "trait", "bdur1"
# The simulated women's true coefficients. Half have the observed trait. With frailty, half have hazards
# exp(_LOG_FRAILTY) times the others'.
TRUTH = {_TRAIT: -0.5, _LAG: 0.0, "ln_duration": 0.5}
_INTERCEPTS, _LOG_FRAILTY = {1: 0.0, 2: 1.0, 3: 0.5}, 1.5
_BORN, _INTERVIEWED = to_month_code(1940, 1), to_month_code(1980, 1)
_TERMS = {_TRAIT: "an observed trait", _LAG: "the first spell's length", "bdur2": "the second spell's length"}
_X_OFFSETS = {ALONE: -0.14, OWN_POINTS: 0.0, JOINT: 0.14}  # Shifts along the x axis, so that the marks do not overlap.


def run(analysis: Analysis) -> Frames:
    """Compare the estimators on simulated women and on one cohort of the survey, as the settings ask."""
    settings, frames = analysis.settings, {}
    search = {"seed": analysis.seed, "threads": analysis.threads}
    if size := settings["piecemeal_women"]:
        rng, rows = np.random.default_rng(analysis.seed), []
        for frailty in (False, True):
            options = {"covariates": f"{_TRAIT} + {_LAG}", "stayers": False} | search
            found = _compare_estimators(draw_women(size, frailty, rng), 2 if frailty else "auto", options)
            rows += [row | {"women": _DIFFER if frailty else _ALIKE} for row in found]
        frames[SIMULATED] = pd.DataFrame(rows)
    if specification := settings["piecemeal"]:
        require_fitted(analysis, specification, "The setting counterfactuals.piecemeal")
        if cohorts := collect_cohorts(analysis, specification):
            name = choose_cohort(analysis, cohorts)
            options = _to_fit_options(get_model(cohorts[name].fit)) | search
            frames[SURVEYED] = pd.DataFrame(_compare_estimators(cohorts[name].histories, 2, options)).assign(women=name)
    return frames


def draw_women(size: int, frailty: bool, rng: np.random.Generator) -> Histories:
    """Simulate Weibull spells to age 40, with or without a two-point frailty.

    The lengths of a woman's earlier spells have no true effect.
    """
    women = pd.DataFrame({"born": _BORN, "interviewed": _INTERVIEWED, _TRAIT: rng.integers(2, size=size)})
    terms = {transition: ["Intercept", _TRAIT] for transition in _INTERCEPTS}
    model = Model(dict.fromkeys(_INTERCEPTS, _TRAIT), stayers=False, points=1 + frailty, terms=terms)
    values = TRUTH | {LOADING: 1.0, "point_2": _LOG_FRAILTY, "share_logit_2": 0.0}
    levels = {str(transition): level - frailty * _LOG_FRAILTY / 2 for transition, level in _INTERCEPTS.items()}
    point = np.array([levels[str(where)] if term == "Intercept" else values[term] for where, term in model.keys])
    return to_histories(draw_births(women, model, point, rng).assign(simulated=1))


def _to_fit_options(model: Model) -> dict[str, Any]:
    form = model.duration_form.to_arguments()
    shared = {name: getattr(model, name) for name in ("stayers", "start_age", "pause", "age_clock")}
    return {"covariates": dict(model.formulas), "series": list(model.series), **form, **shared}


def _compare_estimators(women: Histories, points: int | str, options: dict[str, Any]) -> Iterator[dict[Any, Any]]:
    """Fit the three estimators, and yield a row for each coefficient.

    With no mass points the likelihood is a product over the births, so one fit gives the estimates of each alone.
    """
    estimators = {ALONE: {}, OWN_POINTS: {"mass_points": points, "joint": False}, JOINT: {"mass_points": points}}
    for way, own in estimators.items():
        whole: Fit = try_fit(MODEL, fit_birth_process, women, **options, **own)
        for fit in whole.parts.values() if whole.parts else [whole] * whole.fitted:
            rows = fit.table[fit.table["transition"] != SHARED].drop(columns=["p_value", "status"], errors="ignore")
            about = {"way": way, "size": fit.n, "flags": fit.status if fit.flags else ""}
            yield from (about | row for row in rows.to_dict("records"))


def chart_simulated_bias(results: Results) -> Table:
    """Chart each estimator's coefficients beside the truth, in simulated women with and without frailty."""
    if not results.simulated:
        raise Unavailable("It is made beside the simulated survey.")
    rows = results.require_frame(SIMULATED, "It needs the setting counterfactuals.piecemeal_women.")
    rows = rows[rows["term"].isin(list(_TERMS))].sort_values("term", ascending=False, kind="stable")
    cells = _to_cells(rows).assign(panel=rows["women"] + ": the effect of " + rows["term"].map(_TERMS))
    truth = cells.drop_duplicates(["panel", "transition"])[["panel", "women", "term", "transition"]]
    truth = truth.assign(
        way="The truth", position=truth["transition"] + 2 * _X_OFFSETS[JOINT], published=truth["term"].map(TRUTH)
    )
    note = (
        "Unlike that dataset's, these women owe nothing to the paper's tables. Where they differ, half have "
        f"{np.exp(_LOG_FRAILTY):.1f} times the "
        "others' hazards, for a reason that is not observed, and the fits with mass points have the true two. Where "
        "they are alike, the data choose the number."
    )
    third = rows.query("women == @_DIFFER and term == @_TRAIT and transition == 3 and flags == ''").set_index("way")
    findings = []
    if {ALONE, JOINT} <= set(third.index):
        findings.append(
            "In simulated women who differ in unobserved ways, a trait's true effect on the third conception is "
            f"{TRUTH[_TRAIT]}. Fitted alone it is {_format_estimate(third.loc[ALONE])}, and jointly "
            f"{_format_estimate(third.loc[JOINT])}."
        )
    return _build_chart(pd.concat([cells, truth]), rows, note, findings, columns=2)


def chart_survey_bias(results: Results) -> Table:
    """Chart each estimator's coefficients in one cohort of a survey."""
    rows = results.require_frame(SURVEYED, "It needs the setting counterfactuals.piecemeal, and a converged fit.")
    rows = rows[~rows["term"].isin(["Intercept", STAYER, LOADING])]
    meanings = _TERMS | {"ln_duration": "the log of the spell's duration"} | results.settings["meanings"]
    words = rows["term"].map(lambda term: meanings.get(term, format_heading(term)))
    note = (
        f"The women of the subgroup {format_heading(rows['women'].iloc[0])}, with two mass points where there are any. "
        "The truth is not known here, and mass points can also make up for a wrong form of duration."
    )
    return _build_chart(_to_cells(rows).assign(panel=words.str[:1].str.upper() + words.str[1:]), rows, note)


def _to_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """Convert coefficients to a chart's cells, with the estimators side by side. A flagged fit has no values."""
    sound = rows["flags"] == ""
    numbers = {name: rows[name].where(sound) for name in ("std_error", "low", "high")}
    return rows[["women", "term", "transition", "way"]].assign(
        position=rows["transition"].astype(int) + rows["way"].map(_X_OFFSETS),
        ours=rows["estimate"].where(sound),
        **numbers,
        note=rows["flags"],
    )


def _build_chart(
    cells: pd.DataFrame, rows: pd.DataFrame, note: str, findings: Sequence[str] = (), columns: int | None = None
) -> Table:
    chart = Chart(
        "position",
        "Conception",
        "Effect on the log of the hazard",
        "way",
        "panel",
        order=list(_X_OFFSETS),
        marks=list(_X_OFFSETS),
        columns=columns,
        share_y=False,
        with_zero=True,
    )
    note += " A flagged fit is not drawn." * bool((rows["flags"] != "").any())
    women = int(rows.groupby("women")["size"].max().sum())
    return Table(cells, note=note, women=women, chart=chart, findings=findings, extras=["women", "term", "transition"])


def _format_estimate(row: Any) -> str:
    return f"{row['estimate']:.2f} (standard error {row['std_error']:.2f})"
