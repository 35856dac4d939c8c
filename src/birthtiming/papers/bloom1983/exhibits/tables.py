"""Bloom and Trussell's Tables I to IV, the fits that they mention without printing, and our cohort trends."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from birthtiming.models.coale_mcneil.predict import is_held
from birthtiming.papers.bloom1983.cohort_trends import TRENDS, find_saved_trends
from birthtiming.papers.bloom1983.exhibits.select_fits import ShownFit, count_women, select_fits
from birthtiming.papers.bloom1983.published import CELL, FIT, read_estimates
from birthtiming.papers.bloom1983.samples import (
    NO_COVARIATES,
    ON_ALL_THREE,
    ON_MEAN,
    ON_MEAN_AND_E,
    ON_MEAN_AND_SD,
    PRINTED_NAMES,
    RACE_ALONE,
)
from birthtiming.papers.published import join_printed
from birthtiming.papers.results import Results, annotate_flags, describe_flags, is_scorable
from birthtiming.report.exhibit import Table, Unavailable
from birthtiming.report.replication.placebo_tests import Correlations, Scoring, to_correlation

SURVEYS = {2: "NSFG", 3: "NLS", 4: "CPS"}
_WOMEN, _LIKELIHOOD = "women", "-ln L"
_IMPLIED_IN_TABLE_1 = {"specification": NO_COVARIATES, "term": "constant"}
_DIGITS = {_WOMEN: 0, _LIKELIHOOD: 1}
_MOST_COHORTS_ACROSS = 6
_UNITS = {"mu": "mu, in years", "sigma": "sigma, in years", "e": "E, a share"}


def make_estimate_cells(fits: Sequence[ShownFit]) -> pd.DataFrame:
    """Make the cells of our coefficients, log likelihoods and numbers of women, beside the printed ones."""
    if not any(shown.fit.fitted for shown in fits):
        raise Unavailable(_describe_flags(fits) or "This dataset has no sample, or no covariates, for it.")
    printed_terms = read_estimates().groupby(FIT).size()
    rows = []
    for shown in fits:
        if shown.fit.fitted:
            # With a covariate fewer, the other coefficients mean something else than the printed ones.
            same_model = printed_terms.get((shown.survey, shown.cohort, shown.specification)) == len(shown.fit.table)
            rows += _make_coefficient_rows(shown, scored=shown.covered and same_model and is_scorable(shown.fit))
        rows += _make_summary_rows(shown)
    cells = join_printed(pd.DataFrame(rows), _read_printed_cells(fits), CELL)
    # The paper prints no standard errors. We take our information-matrix error, scaled to its sample size.
    published_error = cells.pop("error_of_one_woman") / np.sqrt(cells.pop("n"))
    return cells.assign(digits=cells["parameter"].map(_DIGITS), published_error=published_error)


def _make_coefficient_rows(shown: ShownFit, scored: bool) -> list[dict[str, object]]:
    fit = shown.fit
    table = fit.table.assign(held=is_held(fit), simple_error=fit.coefficients().srs_std_errors)
    return [
        {
            **shown.labels,
            "parameter": PRINTED_NAMES[row["parameter"]],
            "term": PRINTED_NAMES.get(row["term"], row["term"]),
            "ours": row["estimate"],
            "std_error": row["std_error"],
            "low": row["low"],
            "high": row["high"],
            "scored": scored and not row["held"],
            "error_of_one_woman": row["simple_error"] * np.sqrt(fit.n),
            **annotate_flags(fit),
            **({"mark": " (fixed)"} if row["held"] else {}),
        }
        for row in table.to_dict("records")
    ]


def _make_summary_rows(shown: ShownFit) -> list[dict[str, object]]:
    fit, about = shown.fit, {**shown.labels, "term": ""}
    women: dict[str, object] = {**about, "parameter": _WOMEN, "ours": fit.n or np.nan, **annotate_flags(fit)}
    if fit.log_likelihood is None:
        return [women]
    return [{**about, "parameter": _LIKELIHOOD, "ours": -fit.log_likelihood}, women]


def _read_printed_cells(fits: Sequence[ShownFit]) -> pd.DataFrame:
    """Read the printed cells of every cohort in the surveys and specifications that these fits mirror."""
    mirrored = {(shown.survey, shown.specification) for shown in fits if shown.mirrors_print}
    theirs = read_estimates()
    theirs = theirs[[pair in mirrored for pair in zip(theirs["survey"], theirs["specification"], strict=True)]]
    columns = theirs.drop_duplicates(FIT).assign(term="")
    plain = columns[columns["specification"] == NO_COVARIATES]
    cells = [
        theirs.assign(published=theirs["estimate"]),
        columns.assign(parameter=_LIKELIHOOD, published=columns["neg_log_likelihood"]),
        plain.assign(parameter=_WOMEN, published=plain["n"]),
    ]
    return pd.concat(cells)[[*CELL, "published", "rounding", "n"]]


def _describe_flags(fits: Sequence[ShownFit]) -> str:
    return describe_flags((f"{shown.survey} {shown.cohort}", shown.fit) for shown in fits)


def _make_scoring(fits: Sequence[ShownFit], curve: Sequence[str] = tuple(FIT)) -> Scoring:
    return Scoring(["parameter"], "cohort", curve, partial(_correlate_coefficients, fits), _UNITS)


def _correlate_coefficients(fits: Sequence[ShownFit], cells: pd.DataFrame) -> Correlations:
    """Compute the correlations of one fit's coefficients. The paper's are taken from our information matrix."""
    cells = cells.assign(**{name: value for name, value in _IMPLIED_IN_TABLE_1.items() if name not in cells})
    fit = next(shown.fit for shown in fits if list(shown.labels.values()) == cells[FIT].iloc[0].tolist())
    keys = [(PRINTED_NAMES[parameter], PRINTED_NAMES.get(term, term)) for parameter, term in fit.keys]
    places = [keys.index(key) for key in zip(cells["parameter"], cells["term"], strict=True)]
    ours, srs = (to_correlation(each[np.ix_(places, places)]) for each in (fit.variance, fit.simple_variance))
    return Correlations(ours, srs, fit.test_df)


def make_table_1(results: Results) -> Table:
    """Make Table I: the model without covariates, by survey and cohort."""
    fits = select_fits(results, [NO_COVARIATES])
    return Table(
        make_estimate_cells(fits).drop(columns=list(_IMPLIED_IN_TABLE_1)),
        rows=["cohort"],
        columns=["parameter"],
        blocks=["survey"],
        digits=2,
        note=f"A cohort is an age at the interview, or a year of birth. {_describe_flags(fits)}",
        women=count_women(fits, results.evidence),
        scoring=_make_scoring(fits, ["survey", "cohort"]),
    )


def _lay_out_coefficients(cells: pd.DataFrame, note: str, fits: Sequence[ShownFit], evidence: str) -> Table:
    cohorts, terms, blocks = ["cohort"], ["parameter", "term"], ["survey", "specification"]
    many = cells["cohort"].nunique() > _MOST_COHORTS_ACROSS
    rows, columns, digits = (cohorts, terms, 2) if many else (terms, cohorts, 3)
    return Table(cells, rows, columns, blocks, digits, note, count_women(fits, evidence), scoring=_make_scoring(fits))


def make_table(number: int, results: Results) -> Table:
    """Make Table II, III or IV: the models with covariates, on the samples that mirror that table's survey."""
    layout = SURVEYS[number]
    fits = select_fits(results, [ON_MEAN, ON_MEAN_AND_SD, ON_MEAN_AND_E], layout)
    cells, note = make_estimate_cells(fits), _describe_flags(fits)
    asked = {name for each in results.fit_settings.values() if each["layout"] == layout for name in each["covariates"]}
    fitted = cells["term"][cells["ours"].notna()].str.partition("[")[0]  # A category's term is "column[value]".
    if lacking := sorted(asked - set(fitted)):
        note += f" This dataset lacks {', '.join(lacking)}, so the fits leave that out and get no verdict."
    if number == 2 and results.evidence == "simulated":
        cells["scored"] = False
        note += " The scan lost most of this table. The women are drawn from assumed values, so there is no verdict."
    return _lay_out_coefficients(cells, note.strip(), fits, results.evidence)


def tabulate_unprinted(results: Results) -> Table:
    """Tabulate the fits with race alone, and with covariates on all three parameters."""
    fits = select_fits(results, [RACE_ALONE, ON_ALL_THREE])
    return _lay_out_coefficients(make_estimate_cells(fits), _describe_flags(fits), fits, results.evidence)


def tabulate_trends(results: Results) -> Table:
    """Tabulate the coefficients of the fits to all the cohorts at once."""
    fits = [
        (subgroup, f"{name}, from age {start}", fit)
        for subgroup, of_subgroup in results.fits.items()
        for name in TRENDS
        for start, fit in find_saved_trends(of_subgroup, results.fit_settings[subgroup], name).items()
    ]
    doubts = describe_flags((name, fit) for _, name, fit in fits)
    frames = [
        fit.table.assign(sample=group, fit=name, **annotate_flags(fit)) for group, name, fit in fits if fit.fitted
    ]
    if not frames:
        raise Unavailable(doubts or "It needs the setting trend_ages.")
    cells = pd.concat(frames).rename(columns={"estimate": "ours"}).drop(columns=["p_value", "status"])
    note = (
        "The cohort counts decades of later birth, from the middle of the ages fitted. Where a fit is flagged, the "
        f"youngest women are left out, up to five years of them, until one is not. The claims rest on that one."
        f" {doubts}"
    )
    women = max(fit.n for _, _, fit in fits)
    return Table(cells, ["fit", "term"], ["parameter"], ["sample"], note=note.strip(), women=women)
