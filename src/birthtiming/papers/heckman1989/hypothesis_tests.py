"""Goodness-of-fit tests of the predicted parities, and Wald tests of the coefficients' stability across cohorts."""

from collections import defaultdict
from dataclasses import asdict
from typing import NamedTuple

import pandas as pd

from birthtiming.inference.mle.formulas import Formula
from birthtiming.models.base.fit_data import Record
from birthtiming.models.birth_process.diagnostics.cohort_stability import compare_cohorts
from birthtiming.models.birth_process.diagnostics.goodness_of_fit import compare_parities
from birthtiming.models.birth_process.forecast.in_sample import add_bonferroni
from birthtiming.models.birth_process.forecast.parities import select_ages_reached
from birthtiming.models.birth_process.specification import LAG, SHARED, STAYER
from birthtiming.papers.heckman1989.fit_names import BASELINE, DEMOGRAPHIC, ECONOMIC, FitName, FittedTo
from birthtiming.papers.heckman1989.published import TABLES, to_printed_term
from birthtiming.papers.heckman1989.samples import collect_cohorts, describe_sample, select_fitted, select_tested
from birthtiming.papers.jobs import Analysis, Frames


class Restriction(NamedTuple):
    """A hypothesis that some coefficients of a transition are equal across cohorts: a row of Table 6 or 11."""

    name: str
    transition: int


def run(analysis: Analysis) -> Frames:
    """Describe each cohort's sample, and run the tests of parities and of stability."""
    described = [
        {"cohort": cohort} | row
        for cohort in analysis.fits
        for row in describe_sample(select_fitted(FitName(BASELINE), analysis.histories[cohort]))
    ]
    return {"samples": pd.DataFrame(described), **_test_parities(analysis), "stability": _test_stability(analysis)}


def _test_parities(analysis: Analysis) -> Frames:
    """Test each fit's predicted parities against the actual ones.

    Every fit gets the paper's test. Those that are shown, or sound enough to rank, get the corrected forms too.
    """
    cells, tests = [pd.DataFrame()], [pd.DataFrame()]
    for cohort, fits in analysis.fits.items():
        histories = analysis.histories[cohort]
        ages = select_ages_reached(histories, analysis.settings["ages"])
        shown = {FitName.choose_shown(specification, fits) for specification in TABLES}
        for saved, fit in fits.items():
            if not (fit.fitted and ages):
                continue
            name = FitName.parse(saved)
            by_cell, by_age = compare_parities(
                fit,
                select_tested(name, histories),
                ages,
                corrected=name in shown or (name.fitted_to is FittedTo.ALL and not fit.flags),
                draws=analysis.settings["draws"],
                seed=analysis.seed,
                threads=analysis.threads,
            )
            tests.append(add_bonferroni(by_age, fit.flags).assign(cohort=cohort, fit=saved))
            if name in shown:
                cells.append(by_cell.assign(cohort=cohort, fit=saved))
    return {"parity_cells": pd.concat(cells, ignore_index=True), "parity_tests": pd.concat(tests, ignore_index=True)}


def _test_stability(analysis: Analysis) -> pd.DataFrame:
    settings, rows = next(iter(analysis.fit_settings.values())), []
    economic_variables = set(Formula.parse(settings["terms"]["economic"]).variables)
    for specification in (DEMOGRAPHIC, ECONOMIC):
        cohorts = collect_cohorts(analysis, specification)
        if len(cohorts) < 2:
            continue
        fit = next(iter(cohorts.values())).fit
        restrictions = _group_table_6(fit) if specification == DEMOGRAPHIC else _group_table_11(fit, economic_variables)
        for (name, transition), terms in sorted(restrictions.items()):
            labels = {"specification": specification, "restriction": name, "transition": transition}
            rows.append(labels | asdict(compare_cohorts(cohorts, transition, terms)))
    return pd.DataFrame(rows)


def _group_table_6(fit: Record) -> dict[Restriction, list[str]]:
    """Group the terms that Table 6 tests in each transition: all the hazard's, and the earlier spells' lengths."""
    restrictions = defaultdict(list)
    for transition, term in fit.keys:
        if transition != SHARED and term != STAYER:
            restrictions[Restriction("all_coefficients", transition)].append(term)
        if LAG.fullmatch(term):
            restrictions[Restriction("lagged_births", transition)].append(term)
    return restrictions


def _group_table_11(fit: Record, economic_variables: set[str]) -> dict[Restriction, list[str]]:
    """Group the terms that Table 11 tests in each transition: each economic term alone."""
    restrictions = defaultdict(list)
    for transition, term in fit.keys:
        if economic_variables & set(term.split(":")):
            restrictions[Restriction(to_printed_term(term), transition)].append(term)
    return restrictions
