"""Table 1's counts, the chi-square tests, and direct rates."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from birthtiming.histories.dates import year_of
from birthtiming.histories.subgroups import select
from birthtiming.histories.table import Histories
from birthtiming.models.poisson_qs.goodness import Diagnosis
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.schmertmann2004.fits import MAIN

_PERIODS = {
    "pre_1960": (0, 1959),
    "1960_1969": (1960, 1969),
    "1970_1979": (1970, 1979),
    "1980_1989": (1980, 1989),
    "1990_2000": (1990, 2000),
    "after_2000": (2001, 9999),
}


def run(analysis: Analysis) -> Frames:
    widest = max(analysis.histories, key=lambda name: len(analysis.histories[name]))
    frames = {"counts": pd.DataFrame(_counts(analysis.histories[widest]), columns=["survey", "measure", "ours"])}
    tests = []
    for subgroup, fits in analysis.fits.items():
        if not fits[MAIN].fitted:
            continue
        histories = analysis.histories[subgroup]
        diagnosis = Diagnosis(fits[MAIN], histories)
        for name, (cells, test) in (
            ("births by age and period", diagnosis.births_by_age_and_period()),
            ("parities", diagnosis.parities()),
        ):
            if len(cells):
                women = int(diagnosis.exposure.whole_life.sum()) if name == "parities" else fits[MAIN].n
                tests.append({"group": subgroup, "test": name, "women": women, "cells": len(cells)} | asdict(test))
            if subgroup == widest:
                frames[name] = cells
        if subgroup == widest and not histories.gap_by_design.any():
            frames["direct"] = diagnosis.direct_rates()
    return frames | {"tests": pd.DataFrame(tests)}


def _counts(histories: Histories) -> Iterator[tuple[str, str, int]]:
    column = "survey_year" if histories.has("survey_year") else "source_survey"
    names = histories.frame[column].unique() if histories.has(column) else []
    for survey, women in [*((str(name), select(histories, {column: name})) for name in names), ("total", histories)]:
        births = np.column_stack([women.births, women.numbers("birth_last")])
        foreign, arrived = women.numbers("foreign_born") == 1, women.numbers("arrived")
        here = births > np.where(np.isnan(arrived), np.where(foreign, np.inf, -np.inf), arrived)[:, None]
        dated, children, year = (
            np.count_nonzero(~np.isnan(births)),
            int(women.numbers("parity").sum()),
            year_of(births[here]),
        )
        yield survey, "women_15_64", len(women)
        if women.has("foreign_born"):
            yield survey, "foreign_born_women", int(foreign.sum())
        yield from (
            (survey, name, int(count))
            for name, count in (
                ("children_ever_born", children),
                ("undated_births", children - dated),
                ("dated_births", dated),
                ("dated_us_births", len(year)),
            )
        )
        for name, (first, last) in _PERIODS.items():
            if first <= year_of(histories.numbers("interviewed").max()):
                yield survey, f"dated_us_births_{name}", int(((year >= first) & (year <= last)).sum())
