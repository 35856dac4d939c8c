"""A subgroup's Poisson-QS fit, and its refits: other knots, the half-cell rule, a free upper age, or dates hidden."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories, birth_columns
from birthtiming.histories.validation.validate import to_histories
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import try_fit
from birthtiming.models.poisson_qs.exposure import build_exposure
from birthtiming.models.poisson_qs.fit import choose_knots, fit_surface, tabulate_prime_exposure
from birthtiming.models.poisson_qs.last_age import parse_last_age
from birthtiming.models.poisson_qs.predict import get_time_model, get_years
from birthtiming.models.poisson_qs.simulate import hide_dates
from birthtiming.models.poisson_qs.surface import AUTO, TimeModel
from birthtiming.papers.jobs import FitJob, Settings
from birthtiming.papers.schmertmann2004.fit_names import MAIN, Change, Refit

MODEL = "poisson_qs"
# The number of first births that are dated, besides the last -> the name of that form of the questions.
QUESTION_FORMS = {4: "first four and last", 1: "first and last", 0: "last alone"}
# A knot needs this share of the prime-age exposure on each side. Otherwise it is left out.
_MIN_KNOT_SHARE = 0.005


def fit(histories: Histories, job: FitJob) -> dict[str, Fit]:
    """Make one subgroup's main fit and, with the setting `experiments`, its refits."""
    settings = job.settings
    main = try_fit(MODEL, fit_with_knots, histories, settings, settings["knots"], job.bootstrap)
    refits = _make_refits(histories, settings, main) if settings["experiments"] and main.fitted else ()
    return {MAIN: main} | {refit.name: found for refit, found in refits}


def _make_refits(histories: Histories, settings: Settings, main: Fit) -> Iterator[tuple[Refit, Fit]]:
    knots, years = get_time_model(main).knots, get_years(main)
    first, last = int(years.min()), int(years.max())
    settings = {**settings, "years": (first, last)}
    refit = partial(try_fit, MODEL, fit_with_knots)
    evenly_spread = [np.round(np.linspace(first, last, count + 2)[1:-1]).tolist() for count in (0, 1, 2, 3)]
    moved = [[knot + shift for knot in knots] for shift in (-5, 5)]
    for other in (*evenly_spread, *moved):
        yield Refit(Change.KNOTS, format_knots(other) or "none"), refit(histories, settings, other)
    yield Refit(Change.RULE, "half-cell"), refit(histories, {**settings, "half_cell": True}, knots)
    if settings["last_age"] != AUTO:
        yield Refit(Change.LAST_AGE, AUTO), refit(histories, {**settings, "last_age": AUTO}, knots)
    if not histories.gap_by_design.any():
        complete = histories.subset(~histories.incomplete)
        for asked, form in QUESTION_FORMS.items():
            yield Refit(Change.DATED, form), refit(thin_dates(complete, asked), settings, knots)


def format_knots(knots: Sequence[float]) -> str:
    """Join the knots, which are calendar years, with commas."""
    return ", ".join(f"{knot:g}" for knot in knots)


def thin_dates(histories: Histories, dates_asked: int | np.ndarray) -> Histories:
    """Turn complete histories into partial ones, by hiding the dates that a June survey would not have asked.

    The last birth and the first `dates_asked` keep their dates. That number may differ by woman.
    """
    kept = histories.frame.drop(
        columns=[*birth_columns(histories.frame.columns), "birth_last", "parity", "dates_asked"], errors="ignore"
    )
    frame = pd.concat([kept, pd.DataFrame(hide_dates(histories.births, dates_asked), kept.index)], axis="columns")
    return replace(to_histories(frame), source=histories.source)


def fit_with_knots(
    histories: Histories, settings: Settings, knots: Sequence[float] | None, bootstrap: Bootstrap | None = None
) -> Fit:
    """Fit the surface with these knots, or the default ones, less any with too little exposure on one side."""
    exposure = build_exposure(histories, settings["half_cell"])
    years, share = tabulate_prime_exposure(exposure)
    if knots is None:
        knots = choose_knots(exposure)
    usable = [knot for knot in knots if min(share[years < knot].sum(), share[years > knot].sum()) >= _MIN_KNOT_SHARE]
    time = TimeModel(usable, settings["hold_before"], parse_last_age(settings["last_age"]))
    return fit_surface(exposure, time, settings["years"] and tuple(settings["years"]), settings["half_cell"], bootstrap)
