"""The fitted rates against vital statistics: NCHS's, and the Human Fertility Database's by single year of age."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from birthtiming.models.base.fit import Fit
from birthtiming.models.poisson_qs import predict
from birthtiming.models.poisson_qs.surface import AUTO
from birthtiming.models.poisson_qs.time_series import Surface
from birthtiming.papers.population import read_us_asfr
from birthtiming.papers.results import Results
from birthtiming.papers.schmertmann2004.fit_names import MAIN, Change, Refit
from birthtiming.papers.schmertmann2004.published import FIRST_YEAR, LABELS, LAST_YEAR
from birthtiming.papers.schmertmann2004.rate_series import (
    NCHS_GROUPS,
    is_american,
    make_measure_cells,
    make_rate_cells,
    read_nchs_rates,
    read_printed_surfaces,
)
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable

_FIRST_SEEN = 1970  # Before it, surveys of women under 45 see only the young.
_OURS, _FREE_AGE, _PRINTED = "ours", "ours, with the upper age estimated", "Table B1"
_AGES = np.arange(15, 45)
_PANEL_YEARS = (1970, 1980, 1990, 2000, 2010)
_ERRORS_NOTE = (
    "The bias is the mean of fitted minus official. Covered counts the years in which the 95% band holds the official "
    "rate. The best constant is the mean absolute error of the one number that is nearest over those years, chosen "
    "with hindsight. A year ending in June is set beside the calendar year of its name."
)


@dataclass(frozen=True)
class Accuracy:
    """How well a series matches the official one. The names of the fields are columns of the tables."""

    years: int
    mean_absolute_error: float
    bias: float
    covered: float
    best_constant: float

    @classmethod
    def from_cells(cls, cells: pd.DataFrame) -> "Accuracy":
        """Summarise the errors of cells with the columns `ours`, `low`, `high` and `official`."""
        official, miss = cells["official"], cells["ours"] - cells["official"]
        covered = official.between(cells["low"], cells["high"]).sum() if cells["low"].notna().all() else np.nan
        return cls(len(cells), miss.abs().mean(), miss.mean(), covered, (official - official.median()).abs().mean())


@dataclass(frozen=True)
class RateSource:
    """A surface to compare with vital statistics: one of our fits, or Table B1."""

    name: str
    surface: Surface
    status: str = "ok"

    def drop_rounding_bands(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Blank Table B1's errors and intervals. They come from its rounding alone, and so are no confidence band."""
        return cells.assign(std_error=np.nan, low=np.nan, high=np.nan) if self.name == _PRINTED else cells


def _find_fits(results: Results, group: str) -> dict[str, Fit]:
    """Find the main fit of a group of US women, and its refit with a free upper age."""
    names = {_OURS: MAIN, _FREE_AGE: Refit(Change.LAST_AGE, AUTO).name}
    return {
        source: fits[name]
        for subgroup, fits in results.fits.items()
        for source, name in names.items()
        if is_american(results) and results.fit_settings[subgroup]["group"] == group
        if name in fits and fits[name].fitted
    }


def _list_sources(results: Results, group: str) -> list[RateSource]:
    ours = [
        RateSource(name, Surface.from_fit(fit, to_the_interview=True), fit.status)
        for name, fit in _find_fits(results, group).items()
    ]
    return [*ours, RateSource(_PRINTED, read_printed_surfaces()[group])]


def _count_us_women(results: Results) -> int | None:
    if not results.fits:
        return None
    if _OURS not in (fits := _find_fits(results, "ALL")):
        raise Unavailable("It needs a fit of all women in the United States.")
    return fits[_OURS].n


def _join_nchs(source: RateSource, group: str, first_year: int = _FIRST_SEEN) -> pd.DataFrame:
    """Join NCHS's rates to the TFR of every year shown, and to the five-year rates whose ages are all observed."""
    rates = make_rate_cells(source.surface)
    ours = pd.concat([make_measure_cells(source.surface).query("measure == 'tfr'"), rates[rates["complete"]]])
    official = read_nchs_rates(NCHS_GROUPS[group], last_year=np.inf).rename(columns={"ours": "official"})
    cells = source.drop_rounding_bands(ours).merge(official)
    return cells[cells["year"] >= first_year]


def tabulate_tfr(results: Results) -> Table:
    """Tabulate all women's TFR by year: NCHS's, ours and Table B1's."""
    women = _count_us_women(results)
    cells = {each.name: _join_nchs(each, "ALL").query("measure == 'tfr'") for each in _list_sources(results, "ALL")}
    rows = cells[_OURS].rename(columns={"official": "nchs"})[["year", "nchs", "ours", "std_error", "complete"]]
    if rows.empty:
        raise Unavailable(f"This dataset has no exposure from {_FIRST_SEEN} on.")
    rows = rows.assign(table_b1=rows["year"].map(cells[_PRINTED].set_index("year")["ours"]))
    return Table(rows, note="To the last year that both cover. The next table sums up the errors.", women=women)


def _summarise_by_span(cells: pd.DataFrame) -> Iterator[dict[str, object]]:
    """Yield the accuracy over the paper's years, and over those after them."""
    for _, span in cells.groupby(cells["year"] > LAST_YEAR):
        yield {"span": f"{span['year'].min()}-{span['year'].max()}"} | asdict(Accuracy.from_cells(span))


def tabulate_errors(results: Results) -> Table:
    """Tabulate each source's errors against NCHS, beside those of the best constant."""
    women = _count_us_women(results)
    rows = pd.DataFrame(
        {"women": LABELS[group], "measure": measure, "source": source.name} | row | {"status": source.status}
        for group in NCHS_GROUPS
        for source in _list_sources(results, group)
        for measure, cells in _join_nchs(source, group).groupby("measure", sort=False)
        if group == "ALL" or measure == "tfr"
        for row in _summarise_by_span(cells)
    )
    of_the_paper = _summarise_table_b1()
    rows = pd.concat([pd.DataFrame([of_the_paper]), rows], ignore_index=True)[list(rows)]
    rows = rows.sort_values(["women", "measure"], key=lambda column: pd.Series(pd.factorize(column)[0]), kind="stable")
    headline = rows[(rows["women"] == LABELS["ALL"]) & (rows["measure"] == "tfr") & (rows["status"] == "ok")]
    real = results.evidence in ("original", "same-population")
    ours = [_describe_accuracy(row) for _, row in headline[headline["source"] == _OURS].iterrows()]
    theirs = (
        f"Over the paper's own years, {of_the_paper['span']}, Table B1's total fertility misses NCHS's by "
        f"{of_the_paper['mean_absolute_error']:.3f} births on average, whereas the best constant, chosen with "
        f"hindsight, misses by {of_the_paper['best_constant']:.3f}."
    )
    findings = [theirs] if results.evidence == "recomputed" else ours if real else []
    return Table(rows, digits=4, note=_ERRORS_NOTE, women=women, findings=findings)


def _summarise_table_b1() -> dict[str, object]:
    """Summarise the errors of Table B1's TFR over all the paper's years.

    They include the fall of the 1960s. After it US fertility changed little, which favours a constant.
    """
    table_b1 = RateSource(_PRINTED, read_printed_surfaces()["ALL"])
    cells = _join_nchs(table_b1, "ALL", FIRST_YEAR).query("measure == 'tfr'")
    about = {"women": LABELS["ALL"], "measure": "tfr", "source": _PRINTED, "status": "ok"}
    return about | next(_summarise_by_span(cells))


def _describe_accuracy(row: pd.Series) -> str:
    return (
        f"Over {row['span']}, our fit's total fertility misses NCHS's by {row['mean_absolute_error']:.3f} births "
        f"on average, with a bias of {row['bias']:+.3f}. The best constant misses by {row['best_constant']:.3f}. The "
        f"95% band holds NCHS's rate in {row['covered']:.0f} of {row['years']} years."
    )


def _join_single_ages(results: Results, source: RateSource) -> pd.DataFrame:
    """Join the US ASFR at each completed age to the fitted rate at its midpoint, `complete` where it is observed."""
    surface, official = source.surface, read_us_asfr(results.population)
    rates = predict.predict_rates(surface.time, surface.coefficients, surface.years, _AGES + 0.5)
    low, high = rates.confidence_interval()
    cells = rates.labels.assign(age=rates.labels["age"].astype(int), ours=rates.point, low=low, high=high)
    seen = [
        surface.compute_share_seen(year, [age, age + 1]) == 1
        for year, age in zip(cells["year"], cells["age"], strict=True)
    ]
    cells = source.drop_rounding_bands(cells.assign(complete=seen))
    return cells.merge(official.rename("official").dropna().reset_index()).query("year >= @_FIRST_SEEN")


def chart_single_ages(results: Results) -> Table:
    """Chart the fitted and the US ASFRs by single year of age, a panel for every tenth year."""
    women = _count_us_women(results)
    source = _list_sources(results, "ALL")[0]
    cells = _join_single_ages(results, source).query("year in @_PANEL_YEARS")
    cells = cells.rename(columns={"official": "observed"}).assign(fit=f"Poisson-QS, {source.name}")
    chart = Chart(
        "age",
        "Completed age (years)",
        "Births a woman-year",
        "fit",
        "year",
        observed_label="all US women, from the birth registers",
        dotted_label="no woman of that age is in the sample",
        from_zero=True,
    )
    note = "" if source.status == "ok" else f"The fit is doubtful: {source.status}."
    return Table(cells, note=note, women=women, chart=chart, extras=["observed"])


def tabulate_age_errors(results: Results) -> Table:
    """Tabulate each source's errors against the US ASFRs, by single year of age."""
    women = _count_us_women(results)
    rows = pd.DataFrame(
        {"age": age, "source": source.name} | asdict(Accuracy.from_cells(cells)) | {"status": source.status}
        for source in _list_sources(results, "ALL")
        for age, cells in _join_single_ages(results, source).query("complete").groupby("age")
    )
    if rows.empty:
        raise Unavailable("The population table covers none of this dataset's years.")
    note = f"In births a woman-year, over the years from {_FIRST_SEEN} in which the sample has that age. {_ERRORS_NOTE}"
    return Table(rows.sort_values("age", kind="stable"), digits=4, note=note, women=women)
