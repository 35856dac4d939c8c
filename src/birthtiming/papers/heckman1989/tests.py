"""The samples' parities, the tests of predicted parities, and the tests of stability across cohorts."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from birthtiming.histories.table import Histories
from birthtiming.inference.design import Design, Influence, standard_errors
from birthtiming.inference.formulas import Formula
from birthtiming.models.birth_process.goodness import parity_test
from birthtiming.models.birth_process.model import LAG, STAYER
from birthtiming.papers.heckman1989.printed import TABLES, printed_term
from birthtiming.papers.heckman1989.samples import BASELINE, HALF, ages_reached, shown_name, women_for
from birthtiming.papers.heckman1989.stability import Cohorts
from birthtiming.papers.jobs import Analysis, Frames

_TOP_PARITY = 7


def run(analysis: Analysis) -> Frames:
    described, cells, tests = [], [pd.DataFrame()], [pd.DataFrame()]
    for cohort, fits in analysis.fits.items():
        histories = analysis.histories[cohort]
        described += [{"cohort": cohort} | row for row in _describe(women_for(BASELINE, histories))]
        ages = ages_reached(histories, analysis.settings["ages"])
        shown = [shown_name(name, fits) for name in TABLES]
        for name, fit in fits.items():
            women = women_for(name, histories, held_out=name.endswith(HALF))
            if not (fit.fitted and ages):
                continue
            by_cell, by_age = parity_test(
                fit, women, ages, name in shown, analysis.settings["draws"], analysis.seed, analysis.threads
            )
            for column in ("p_uncorrected", "p_corrected", "p_design"):
                known = by_age[column].notna()
                by_age.loc[known, f"{column}_bonferroni"] = (
                    multipletests(by_age[column][known], method="bonferroni")[1] if known.any() else np.nan
                )
            tests.append(by_age.assign(cohort=cohort, fit=name))
            if name in shown:
                cells.append(by_cell.assign(cohort=cohort, fit=name))
    return {
        "samples": pd.DataFrame(described),
        "parity_cells": pd.concat(cells, ignore_index=True),
        "parity_tests": pd.concat(tests, ignore_index=True),
        "stability": pd.DataFrame(_stability(analysis)),
    }


def _describe(histories: Histories) -> Iterator[dict[str, Any]]:
    parity = np.minimum(histories.numbers("parity"), _TOP_PARITY).astype(int)
    yield {"table": 1, "row": "cases", "ours": len(histories)}
    yield from (
        {"table": 1, "row": f"parity {at}{'+' * (at == _TOP_PARITY)}", "ours": count}
        for at, count in enumerate(np.bincount(parity))
    )
    for order in (2, 3):
        for age in (25, 30):
            birthday = histories.numbers("born") + 12 * age
            rows = np.flatnonzero((birthday <= histories.numbers("interviewed")) & ~histories.incomplete)
            if len(rows) > 1 and not histories.gap_by_design.any():
                design, reached = (
                    Design.of(histories, rows),
                    (histories.births < birthday[:, None]).sum(axis=1)[rows] >= order,
                )
                share = design.weight @ reached / len(rows)
                error = standard_errors(Influence(design, (reached - share)[:, None] / len(rows)).covariance())[0]
                yield {"table": 2, "row": f"parity {order} by age {age}", "ours": share, "std_error": error}


def _stability(analysis: Analysis) -> Iterator[dict[str, Any]]:
    economic = set(Formula.parse(next(iter(analysis.fit_settings.values()))["terms"]["economic"]).variables)
    for specification in ("demographic", BASELINE):
        cohorts = Cohorts(analysis, specification)
        restrictions: dict[tuple[str, int], list[str]] = {}
        for transition, term in next((fit.keys for fit in cohorts.fits.values()), ()):
            if specification == BASELINE:
                names = [printed_term(term)] if economic & set(term.split(":")) else []
            else:
                names = ["all_coefficients"] * (term != STAYER) + ["lagged_births"] * bool(LAG.fullmatch(term))
            for name in names if isinstance(transition, int) else ():
                restrictions.setdefault((name, transition), []).append(term)
        for (name, transition), test in sorted(cohorts.tests(restrictions).items()):
            yield {"specification": specification, "restriction": name, "transition": transition} | asdict(test)
