"""Bloom and Trussell's Figures 1 to 4, and observed against fitted schedules."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from birthtiming.flags import Reason
from birthtiming.papers.bloom1983.exhibits.select_fits import ShownFit, count_women, select_fits
from birthtiming.papers.bloom1983.exhibits.tables import make_estimate_cells
from birthtiming.papers.bloom1983.published import PUBLISHED_BARS, compute_cps_errors
from birthtiming.papers.bloom1983.samples import NO_COVARIATES, ON_MEAN_AND_E, is_birth_cohort, parse_cohort
from birthtiming.papers.results import Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable

_YEARS_BEFORE_1980 = {"NSFG": 4, "NLS": 2, "CPS": 0}
_SAMPLES = {"CPS": "As the 1980 CPS", "NLS": "As the 1978 NLS", "NSFG": "As the 1976 NSFG (mothers)"}
_TERMS = {"ed_gt_hs": "More than high school", "ed_hs": "High school", "black": "Black"}
_UNUSABLE = {Reason.NOT_CONVERGED, Reason.SINGULAR, Reason.BOUNDARY}
_NOT_DRAWN = "A fit that did not converge, or in which E exceeds 1, is not drawn."
_OURS, _OURS_FLAGGED = "Ours", "Ours, from a flagged fit"
_VALUES = ["cohort", "position", "ours", "std_error", "published", "low", "high", "published_error"]
_THEIRS = "The paper's Table IV"
_MOST_PANELS, _MOST_ACROSS = 6, 12  # With more cohorts than the second, the panels stack in one column.


def _make_cohort_cells(results: Results, fits: Sequence[ShownFit], parameter: str) -> pd.DataFrame:
    """Make a parameter's cells in each survey's narrowest cohorts, each placed at the cohort's midpoint."""
    cells = make_estimate_cells(fits)
    cells = cells[cells["parameter"] == parameter]
    # A cohort that could not be fitted keeps its place, so that no line runs through it.
    cohorts = pd.DataFrame([shown.labels for shown in fits])[["survey", "cohort"]]
    cohorts = cohorts[cohorts["survey"].isin(cells["survey"])]
    cells = cells.merge(cohorts, "outer")
    keys = list(zip(cells["survey"], cells["cohort"], strict=True))

    def is_flagged(reasons: set[Reason]) -> pd.Series:
        flagged = {(shown.survey, shown.cohort) for shown in fits if shown.fit.reasons & reasons}
        return pd.Series([key in flagged for key in keys], cells.index)

    unusable = is_flagged(_UNUSABLE).astype(bool)
    width = cells["cohort"].map(lambda cohort: parse_cohort(cohort).width)
    held = _find_observed_spans(results, fits)
    middle = pd.Series([parse_cohort(held.get(key, key[1])).middle for key in keys], cells.index)
    cells = cells.assign(
        **{name: cells[name].mask(unusable) for name in ("ours", "low", "high", "published_error")},
        flagged=is_flagged(set(Reason)),
        position=middle + cells["survey"].map(_YEARS_BEFORE_1980).fillna(0),
    )
    cells = cells[width <= width.groupby(cells["survey"]).transform("min") * 1.25]
    if cells["ours"].isna().all():
        raise Unavailable("No fit of this dataset has a usable estimate for it.")
    return cells


def _find_observed_spans(results: Results, fits: Sequence[ShownFit]) -> dict[tuple[str, str], str]:
    """Find the ages or years that the sample has of each survey's cohorts. A cohort that mirrors print is omitted."""
    held = results.frames["cohorts"].set_index(["sample", "cohort"])["held"].to_dict() if fits else {}
    return {
        (shown.survey, shown.cohort): held.get((shown.survey, shown.cohort), shown.cohort)
        for shown in fits
        if not shown.mirrors_print
    }


def _label_cohort_axis(cells: pd.DataFrame) -> str:
    if cells["survey"].isin(list(_YEARS_BEFORE_1980)).all():
        return "Age in 1980"
    return "Year of birth" if is_birth_cohort(cells["cohort"].iloc[0]) else "Age at the interview"


def _subtract_from(total: float, cells: pd.DataFrame) -> pd.DataFrame:
    """Subtract the cells from `total`, which swaps an interval's ends. The paper estimates E, but draws 1 - E."""
    return cells.assign(
        ours=total - cells["ours"],
        published=total - cells["published"],
        low=total - cells["high"],
        high=total - cells["low"],
    )


def chart_parameter(parameter: str, results: Results) -> Table:
    """Chart Figure 1 ("mu") or 2 ("e"): a parameter of the model without covariates, by cohort."""
    fits = select_fits(results, [NO_COVARIATES])
    cells, childless = _make_cohort_cells(results, fits, parameter), parameter == "e"
    of_the_cps = cells["cohort"].map(compute_cps_errors()[parameter]).where(cells["survey"] == "CPS")
    cells = cells.assign(published_error=of_the_cps.fillna(cells["published_error"]))
    if childless:
        cells = _subtract_from(1, cells)
        cells[["low", "high"]] = cells[["low", "high"]].clip(0, 1)
    cells = cells.assign(sample=cells["survey"].replace(_SAMPLES).str.replace("_", " "), complete=~cells["flagged"])
    chart = Chart(
        x="position",
        x_label=_label_cohort_axis(cells),
        y_label="Proportion childless, 1 - E" if childless else "Mean age at first birth (years)",
        series="sample",
        order=[name for name in _SAMPLES.values() if name in set(cells["sample"])],
        published_label="Table I",
        published_bars=PUBLISHED_BARS,
        from_zero=childless,
        dotted_label="a flagged fit",
    )
    women = count_women(fits, results.evidence)
    return Table(cells[["sample", *_VALUES, "complete"]], note=_NOT_DRAWN, women=women, chart=chart, extras=["cohort"])


def chart_effects(parameter: str, results: Results) -> Table:
    """Chart Figure 3 ("mu") or 4 ("e"): the effects of the covariates on a parameter, by cohort."""
    fits = select_fits(results, [ON_MEAN_AND_E], "CPS")
    cells, childless = _make_cohort_cells(results, fits, parameter), parameter == "e"
    cells = cells[cells["term"].notna() & (cells["term"] != "constant")]
    if childless:
        cells = _subtract_from(0, cells)
    cells = cells.assign(
        covariate=cells["term"].replace(_TERMS).str.replace("_", " "),
        series=np.where(cells["flagged"] & cells["ours"].notna(), _OURS_FLAGGED, _OURS),
    )
    theirs = cells.dropna(subset="published").assign(
        series=_THEIRS, ours=np.nan, std_error=np.nan, low=np.nan, high=np.nan
    )
    cells = pd.concat([cells.assign(published=np.nan), theirs])
    chart = Chart(
        x="position",
        x_label=_label_cohort_axis(cells),
        y_label="Effect on the proportion childless" if childless else "Effect on the mean age (years)",
        series="series",
        panel="covariate",
        order=[_OURS, _THEIRS, _OURS_FLAGGED],
        marks=[_OURS, _OURS_FLAGGED],
        published_bars=PUBLISHED_BARS,
        columns=1 if cells["cohort"].nunique() > _MOST_ACROSS else None,
    )
    women = count_women(fits, results.evidence)
    note = _NOT_DRAWN + " The paper's bars rest on our fit of the same cohort, where one is drawn." * (len(theirs) > 0)
    return Table(cells[["series", "covariate", *_VALUES]], note=note, women=women, chart=chart, extras=["cohort"])


def chart_schedules(results: Results) -> Table:
    """Chart the observed and the fitted share with a first birth at each age, for up to six cohorts of one sample."""
    rows = results.require_frame("schedules", "It needs a converged fit of a cohort that spans several years.")
    cohorts = rows.groupby("sample", sort=False)["cohort"].nunique()
    rows = rows[rows["sample"] == cohorts.index[cohorts == cohorts.max()][-1]]  # The last sample with the most.
    rows = rows[rows["cohort"].isin(rows["cohort"].unique()[:_MOST_PANELS])]
    words = ["Born" if is_birth_cohort(cohort) else "Aged" for cohort in rows["cohort"]]
    rows = rows.assign(cohort=[f"{word} {held}" for word, held in zip(words, rows["held"], strict=True)])
    cells = pd.concat(
        [
            rows.assign(kind="Fitted", ours=rows["fitted"], std_error=np.nan),
            rows.assign(kind="Observed", ours=rows["observed"]),
        ]
    )
    chart = Chart(
        x="age",
        x_label="Completed age (years)",
        y_label="Share with a first birth at this age",
        series="kind",
        panel="cohort",
        marks=["Observed"],
        from_zero=True,
    )
    women = int(rows.drop_duplicates("cohort")["women"].sum())
    return Table(cells[["cohort", "kind", "age", "ours", "std_error"]], women=women, chart=chart)
