"""Schmertmann, Swicegood and Bean's claims, as contrasts of the groups' fitted rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.inference.estimates import Estimates
from birthtiming.inference.independent import independent
from birthtiming.inference.sums import weighted_sum
from birthtiming.models.poisson_qs.series import Surface
from birthtiming.papers.claims import Finding, outcomes
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.schmertmann2004.fits import FORMS, thinned
from birthtiming.papers.schmertmann2004.names import MAIN, Change, Refit
from birthtiming.papers.schmertmann2004.printed import LABELS, PAPER
from birthtiming.papers.schmertmann2004.series import NCHS_GROUPS, official_mean_ages, vital_statistics
from birthtiming.report.claims import CLAIMS
from birthtiming.report.exhibit import Unavailable


@dataclass(frozen=True)
class Side:
    """`of` or `minus`, in a test of conclusions.yaml."""

    group: str
    years: Sequence[int]  # The first and the last.
    dated: str = ""  # The births whose dates are kept, if others are hidden.


def run(analysis: Analysis) -> Frames:
    """Every claim needs a survey."""
    return {CLAIMS: outcomes(PAPER, partial(_find, analysis)) if analysis.fits else pd.DataFrame()}


def _find(analysis: Analysis, test: Mapping[str, Any]) -> Finding:
    measure, signs = test["measure"], {name: sign for name, sign in (("of", 1), ("minus", -1)) if name in test}
    sides = {name: Side(**test[name]) for name in signs}
    surfaces = {name: _surface(analysis, side) for name, side in sides.items()}
    official = {name: _official(side.group, measure) for name, side in sides.items() if test.get("against") == "nchs"}
    means, years, official_contrast = {}, {}, 0.0
    for name, side in sides.items():
        # Two sides of the same span must have the same years.
        alike = [surfaces[other] for other in sides if sides[other].years == side.years]
        years[name] = _years(side, alike)
        means[name] = _mean(surfaces[name], measure, years[name])
        if official:
            official_contrast += signs[name] * official[name].reindex(years[name]).mean(skipna=False)
    known = {"official": independent(pd.DataFrame({"measure": [measure]}), [official_contrast], errors=0)}
    ours = {"ours": weighted_sum(means, signs)}
    gap = Estimates.stack(ours | known, "source", same_survey=False).contrast("source", "ours", minus="official")
    spans = dict.fromkeys(_in_words(each) for each in years.values())
    return Finding(gap, f"It rests on {' against '.join(spans)}, which the sample observes in full.")


def _surface(analysis: Analysis, side: Side) -> Surface:
    subgroup = next((name for name, each in analysis.fit_settings.items() if each["group"] == side.group), None)
    name = Refit(Change.DATED, side.dated).name if side.dated else MAIN
    if subgroup is None or not analysis.fits[subgroup][MAIN].fitted:
        raise Unavailable(f"This dataset has no fit for the group '{LABELS[side.group]}'.")
    if name not in analysis.fits[subgroup] or not analysis.fits[subgroup][name].fitted:
        raise Unavailable("It needs complete histories, and the setting experiments.")
    women = analysis.histories[subgroup]
    if side.dated:
        asked = next(asked for asked, form in FORMS.items() if form == side.dated)
        women = thinned(women.subset(~women.incomplete), asked)
    return Surface.fitted(analysis.fits[subgroup][name], women)


def _official(group: str, measure: str) -> pd.Series:
    """By year."""
    if measure == "mean_age":
        return official_mean_ages(NCHS_GROUPS[group])
    return vital_statistics(NCHS_GROUPS[group]).query("measure == @measure").set_index("year")["ours"]


def _years(side: Side, surfaces: Sequence[Surface]) -> np.ndarray:
    first, last = side.years
    years = np.arange(first, last + 1)
    for surface in surfaces:
        years = np.intersect1d(years, surface.years[surface.complete])
    if not len(years):
        span = str(first) if first == last else f"any year of {first}-{last}"
        raise Unavailable(f"The sample does not observe all the childbearing ages in {span}.")
    return years


def _mean(surface: Surface, measure: str, years: np.ndarray) -> Estimates:
    by_year = surface.measures().select(measure=measure, year=years.tolist())
    return by_year.combined(pd.DataFrame({"measure": [measure]}), np.full((1, len(years)), 1 / len(years)))


def _in_words(years: np.ndarray) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return " and ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
