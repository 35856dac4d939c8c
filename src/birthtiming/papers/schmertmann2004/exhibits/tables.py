"""Tables 1 and B1, the numbers in the prose, and our TFRs beside those of Table B1."""

from functools import partial

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit import Fit
from birthtiming.models.poisson_qs.predict import get_time_model
from birthtiming.papers.published import join_printed, read_printed
from birthtiming.papers.results import Results, annotate_flags, describe_flags, is_scorable
from birthtiming.papers.schmertmann2004.fits import format_knots
from birthtiming.papers.schmertmann2004.published import (
    LABELS,
    PAPER,
    ROUNDING,
    TIME_MODEL,
    compute_error_scale,
    name_coefficient,
    read_coefficients,
)
from birthtiming.papers.schmertmann2004.rate_series import (
    get_main_fits,
    is_american,
    make_measure_cells,
    make_surfaces,
    read_printed_surfaces,
)
from birthtiming.report.exhibit import Table, Unavailable
from birthtiming.report.replication.placebo_tests import Correlations, Scoring, to_correlation

# In the simulated survey, the other groups are mixtures that were not drawn from their own columns.
DRAWN_GROUPS = ("WNH", "BNH", "MEX", "OFB")
_UNDATED = "start of the series"
_MIDDLE_YEAR = {_UNDATED: 1960, "late 1950s": 1958, "mid 1970s": 1975, "late 1970s": 1978, "mid 1990s": 1995}


def count_women(results: Results) -> int | None:
    """Count the women of the largest main fit. None if there are no fits."""
    return max((fit.n for fit in get_main_fits(results).values()), default=None)


def _read_printed_counts() -> pd.DataFrame:
    return read_printed(PAPER, "table1").rename(columns={"count": "published"})[["survey", "measure", "published"]]


def make_table_1(results: Results) -> Table:
    """Make Table 1: the unweighted numbers of women and births in each survey."""
    cells = results.require_frame("counts", "This dataset has no women.")
    if results.evidence in ("original", "simulated"):
        cells = join_printed(cells, _read_printed_counts(), ["survey", "measure"])
    note = (
        "Unweighted counts. Births here, after any arrival, keep the paper's label of US births; women are of all ages."
    )
    return Table(cells, ["measure"], ["survey"], digits=0, note=note, women=count_women(results))


def recompute_table_1(results: Results) -> Table:
    """Check Table 1's printed totals against the sums over its six surveys."""
    counts = _read_printed_counts()
    sums = counts[counts["survey"] != "total"].groupby("measure")["published"].sum()
    cells = counts[counts["survey"] == "total"].assign(ours=lambda total: total["measure"].map(sums))
    return Table(
        cells, ["measure"], ["survey"], digits=0, note="The printed totals, beside the sums over the six surveys."
    )


def _get_knots(fit: Fit) -> tuple[float, ...]:
    return tuple(get_time_model(fit).knots)


def _is_scored(fit: Fit) -> bool:
    """Whether a fit gets verdicts. One with another upper age does not, as it is not the paper's model."""
    return is_scorable(fit) and get_time_model(fit).last_age is None


def _make_coefficient_rows(group: str, fit: Fit, evidence: str) -> list[dict[str, object]]:
    size: dict[str, object] = {"group": group, "coefficient": "women", "ours": fit.n or np.nan, "digits": 0}
    if not fit.fitted:
        return [size | {"note": fit.status}]
    of_the_papers_women = evidence == "original" or (evidence == "simulated" and group in DRAWN_GROUPS)
    scored = of_the_papers_women and _get_knots(fit) == TIME_MODEL.knots and _is_scored(fit)
    # A fit whose one knot is the paper's second has that knot's coefficient under the first one's name.
    renamed = {"d_R": "e_R"} if _get_knots(fit) == TIME_MODEL.knots[1:] else {}
    rows: list[dict[str, object]] = []
    for row in fit.coefficients().table().to_dict("records"):
        name = name_coefficient((row["parameter"], row["term"]))
        cell = {"coefficient": renamed.get(name, name), "ours": row["estimate"], "std_error": row["std_error"]}
        rows.append({"group": group, **cell, "scored": scored, **annotate_flags(fit)})
    return [*rows, size | {"note": f"knots: {format_knots(_get_knots(fit))}"}]


def _read_printed_cells() -> pd.DataFrame:
    names, errors = [name_coefficient(key) for key in TIME_MODEL.keys], read_coefficients("std_error")
    return pd.concat(
        pd.DataFrame({"group": group, "coefficient": names}).assign(
            published=values, published_error=errors[group], rounding=ROUNDING
        )
        for group, values in read_coefficients().items()
    )


def make_table_b1(results: Results) -> Table:
    """Make Table B1: each group's coefficients of the time series."""
    fits = get_main_fits(results)
    cells = pd.DataFrame(
        [row for group, fit in fits.items() for row in _make_coefficient_rows(group, fit, results.evidence)]
    )
    if is_american(results):
        cells = join_printed(cells, _read_printed_cells(), ["group", "coefficient"])
    note = "Equation 3, with t = (year - 1958)/10 and R per 100 women. "
    other_knots = [
        f"{group} {format_knots(_get_knots(fit)) or 'none'}"
        for group, fit in fits.items()
        if fit.fitted and _get_knots(fit) != TIME_MODEL.knots
    ]
    if other_knots:
        note += f"Knots other than the paper's: {'; '.join(other_knots)}. "
    if results.evidence == "same-population":
        note += (
            "These surveys span other years than the paper's, so the coefficients get no verdict: total fertility "
            "by year does. "
        )
    note += describe_flags(fits.items())
    scoring = Scoring(["coefficient"], "group", ["group"], partial(_correlate_coefficients, fits))
    return Table(cells, ["coefficient"], ["group"], digits=2, note=note, women=count_women(results), scoring=scoring)


def _correlate_coefficients(fits: dict[str, Fit], cells: pd.DataFrame) -> Correlations:
    """Compute the correlations of one group's coefficients. The paper's are taken from our information matrix."""
    fit, names = fits[cells["group"].iloc[0]], [name_coefficient(key) for key in TIME_MODEL.keys]
    places = np.ix_(*[[names.index(name) for name in cells["coefficient"]]] * 2)
    return Correlations(to_correlation(fit.variance[places]), to_correlation(fit.simple_variance[places]), fit.test_df)


def _correlate_rates(results: Results, from_table_b1: bool, cells: pd.DataFrame) -> Correlations:
    """Compute the correlations of one group's measures.

    Those from Table B1 share the rounding of its coefficients, whereas those of the prose are each rounded alone.
    """
    name = cells["group"].iloc[0]
    group = next((group for group, label in LABELS.items() if label == name), name)
    keys = pd.MultiIndex.from_frame(cells.reindex(columns=["year", "measure"], fill_value="tfr"))

    def take_cells(measures: Estimates) -> Estimates:
        return measures.take(pd.MultiIndex.from_frame(measures.labels[["year", "measure"]]).get_indexer(keys))

    ours = take_cells(make_surfaces(results)[group].predict_measures())
    rounding = (
        to_correlation(take_cells(read_printed_surfaces()[group].predict_measures()).covariance_matrix)
        if from_table_b1
        else None
    )
    return Correlations(to_correlation(ours.covariance_matrix), to_correlation(ours.srs_covariance), ours.df, rounding)


def _collect_measures(results: Results) -> pd.DataFrame:
    """Collect every group's measures, with an approximation to the paper's sampling error.

    Its printed errors cannot give that of a rate, for want of correlations. So it is our information-matrix
    error, scaled to its sample size.
    """
    frames, fits = [], get_main_fits(results)
    sizes = {group: fit.n for group, fit in fits.items()}
    for group, surface in make_surfaces(results).items():
        frame = make_measure_cells(surface).assign(group=group, published_error=0.0)
        if fit := fits.get(group):  # A printed column has none.
            error = surface.predict_measures().srs_std_errors * compute_error_scale(group, sizes)
            frame = frame.assign(published_error=error, **annotate_flags(fit))
        frames.append(frame.assign(scored=frame["complete"] & (fit is None or _is_scored(fit))))
    if not frames:
        raise Unavailable(results.first_failure or "No group could be fitted.")
    return pd.concat(frames, ignore_index=True)


def tabulate_prose(results: Results) -> Table:
    """Tabulate the TFRs and mean ages that the prose quotes, beside ours or those from Table B1."""
    if not is_american(results):
        raise Unavailable("The prose's numbers are of the United States from 1960 to 2000.")
    theirs = read_printed(PAPER, "claims").rename(columns={"quantity": "measure", "value": "published"})
    theirs = theirs.assign(year=theirs["year"].fillna(theirs["period"].map(_MIDDLE_YEAR)).astype(int), rounding=0.1)
    cells = theirs[["group", "measure", "year", "published", "rounding"]].merge(_collect_measures(results), "left")
    dated = (theirs["period"] != _UNDATED).to_numpy()
    cells["scored"] = cells["scored"].isin([True]) & dated & (results.evidence != "simulated")
    note = (
        "A period in the prose is taken at its middle year. Its rate for all women at the start of the series may be "
        "of 1958 or of 1960, and gets no verdict. "
    )
    if results.evidence == "recomputed":
        note += "Table B1 has no native-born column; the errors are those of its rounding."
    else:
        note += (
            "Only years that the sample observes in full get a verdict, and none in the simulated survey, which is "
            "drawn from Table B1."
        )
    units = {"tfr": "total fertility", "mean_age": "mean age, in years"}
    scoring = Scoring(["measure"], "", ["group"], partial(_correlate_rates, results, False), units)
    return Table(cells, ["group", "measure", "year"], digits=2, note=note, women=count_women(results), scoring=scoring)


def tabulate_tfr(results: Results) -> Table:
    """Tabulate each group's TFR by year, beside that computed from Table B1."""
    cells = _collect_measures(results).query("measure == 'tfr'").drop(columns="measure")
    if is_american(results):
        theirs = pd.concat(
            make_measure_cells(surface).assign(group=group) for group, surface in read_printed_surfaces().items()
        ).query("measure == 'tfr'")
        # The rounding of the coefficients moves their rates, as a last printed digit of this size would.
        theirs = theirs.assign(
            published=theirs["ours"],
            rounding=0.0 if results.evidence == "simulated" else theirs["std_error"] * np.sqrt(12),
        )
        cells = cells.merge(theirs[["group", "year", "published", "rounding"]], "left")
    drawn = cells["group"].isin(DRAWN_GROUPS) | (results.evidence != "simulated")
    cells = cells.assign(
        scored=cells["scored"] & drawn,
        mark=cells["mark"] + np.where(cells["complete"], "", "*"),
        group=cells["group"].replace(LABELS),
    )
    note = (
        "* marks a year in which the sample's ages hold under 95% of the fitted fertility; it gets no verdict. "
        "Published values are computed from Table B1, whose rounding alone gives them errors of up to 0.1."
    )
    scoring = Scoring(among="year", curve=["group"], correlations=partial(_correlate_rates, results, True))
    return Table(cells, ["year"], ["group"], digits=2, note=note, women=count_women(results), scoring=scoring)
