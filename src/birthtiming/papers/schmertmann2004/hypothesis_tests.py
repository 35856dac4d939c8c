"""The counts of Table 1, and chi-square tests of the fitted births and parities."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.table import Histories
from birthtiming.models.poisson_qs.goodness_of_fit import SurfaceDiagnostics
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.schmertmann2004.fit_names import MAIN

BIRTHS, PARITIES = "births by age and period", "parities"
_PERIODS = {
    "pre_1960": (0, 1959),
    "1960_1969": (1960, 1969),
    "1970_1979": (1970, 1979),
    "1980_1989": (1980, 1989),
    "1990_2000": (1990, 2000),
    "after_2000": (2001, 9999),
}


def run(analysis: Analysis) -> Frames:
    """Test each subgroup's main fit. The counts, and the cells of the tests, are those of the largest subgroup."""
    largest = max(analysis.histories, key=lambda name: len(analysis.histories[name]))
    counts = pd.DataFrame(_count_by_survey(analysis.histories[largest]), columns=["survey", "measure", "ours"])
    frames, tests = {"counts": counts}, []
    for subgroup, fits in analysis.fits.items():
        fit, histories = fits[MAIN], analysis.histories[subgroup]
        if not fit.fitted:
            continue
        diagnosis = SurfaceDiagnostics(fit, histories)
        # The test of parities is of the women whose whole lives are modelled, so not of immigrants.
        women = {BIRTHS: fit.n, PARITIES: int(diagnosis.exposure.whole_life.sum())}
        found = {BIRTHS: diagnosis.check_births(), PARITIES: diagnosis.check_parities()}
        for name, (cells, test) in found.items():
            if len(cells):
                about = {"group": subgroup, "test": name, "women": women[name], "cells": len(cells)}
                tests.append(about | asdict(test.add_flags(fit.flags)))
            if subgroup == largest:
                frames[name] = cells
    return frames | {"tests": pd.DataFrame(tests)}


def _count_by_survey(histories: Histories) -> Iterator[tuple[str, str, int]]:
    column = "survey_year" if histories.has_data("survey_year") else "source_survey"
    names = histories.frame[column].unique().tolist() if histories.has_data(column) else []
    surveys = {str(name): select_subgroup(histories, {column: name}) for name in names} | {"total": histories}
    last_year = int(to_year(histories.numbers("interviewed").max()))
    for survey, women in surveys.items():
        for measure, count in _count_births(women, last_year).items():
            yield survey, measure, count


def _count_births(women: Histories, last_year: int) -> dict[str, int]:
    """Count the women and births of one column of Table 1, with the periods that had begun by `last_year`."""
    births = np.column_stack([women.births, women.numbers("birth_last")])
    foreign, arrived = women.numbers("foreign_born") == 1, women.numbers("arrived")
    # With no date of arrival, all of a native's births count as here, and none of an immigrant's.
    here_since = np.where(np.isnan(arrived), np.where(foreign, np.inf, -np.inf), arrived)
    years_here = to_year(births[births > here_since[:, None]])
    dated, children = int(np.count_nonzero(~np.isnan(births))), int(women.numbers("parity").sum())
    counts = {"women_15_64": len(women)}
    if women.has_data("foreign_born"):
        counts["foreign_born_women"] = int(foreign.sum())
    counts |= {
        "children_ever_born": children,
        "undated_births": children - dated,
        "dated_births": dated,
        "dated_us_births": len(years_here),
    }
    for name, (first, last) in _PERIODS.items():
        if first <= last_year:
            counts[f"dated_us_births_{name}"] = int(((years_here >= first) & (years_here <= last)).sum())
    return counts
