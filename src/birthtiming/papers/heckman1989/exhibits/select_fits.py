"""What the exhibits of a survey share: the choice of fits, the printed numbers beside them, and the notes."""

import pandas as pd

from birthtiming.models.base.fit import Fit
from birthtiming.papers.heckman1989.fit_names import BASELINE, DEMOGRAPHIC, FitName
from birthtiming.papers.published import join_printed
from birthtiming.papers.results import MARKS_NOTE, Results, describe_flags
from birthtiming.report.exhibit import Unavailable

_EXACT = 1e-12


def is_swedish(results: Results) -> bool:
    """Say whether the dataset stands for the paper's own population, so that the printed values are shown beside it."""
    return results.evidence != "extension"


def add_printed(results: Results, cells: pd.DataFrame, theirs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Add the printed values to our cells, unless the dataset is an extension.

    Our cohorts are subgroups, which the setting `printed_cohort` ties to the paper's.
    """
    if not is_swedish(results):
        return cells
    names = {str(settings["printed_cohort"]): name for name, settings in results.fit_settings.items()}
    extras = [name for name in ("published", "published_error", "rounding") if name in theirs]
    theirs = theirs.assign(cohort=theirs["cohort"].map(names)).dropna(subset="cohort")
    return join_printed(cells, theirs[["cohort", *keys, *extras]], ["cohort", *keys])


def select_fits(results: Results, specification: str) -> dict[str, Fit]:
    """Select the fit of a specification that the tables show, by cohort. Raise Unavailable if none was fitted."""
    names = {cohort: str(FitName.choose_shown(specification, fits)) for cohort, fits in results.fits.items()}
    fits = {cohort: results.fits[cohort][name] for cohort, name in names.items() if name in results.fits[cohort]}
    if not any(fit.fitted for fit in fits.values()):
        raise Unavailable(
            describe_flags(list(fits.items())[:1]) or f"The specification '{specification}' is switched off."
        )
    return fits


def count_women(fits: dict[str, Fit]) -> int:
    """Count the women in all the cohorts' fits."""
    return sum(fit.n for fit in fits.values())


def join_sentences(*each: str) -> str:
    """Join the sentences that are not empty."""
    return " ".join(filter(None, each))


def get_series_note(results: Results, specification: str = BASELINE) -> str:
    """Get the dataset's note on its series. The demographic specification uses no series, and has none."""
    return "" if specification == DEMOGRAPHIC else results.settings["series_note"]


def write_simulation_note(results: Results, cells: pd.DataFrame, text: str) -> str:
    """Write the note of a simulated exhibit: `text`, the Monte Carlo error, the key to any marks, and the series."""
    most = cells["monte_carlo_error"].max()
    noise = f"Monte Carlo errors are in the CSV, and at most {most:.2g}." if most > _EXACT else ""
    doubts = MARKS_NOTE if cells["mark"].fillna("").ne("").any() else ""
    return join_sentences(text, noise, doubts, get_series_note(results))
