"""Schmertmann, Swicegood and Bean's Figures 1 to 8."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.models.base.fit import Fit
from birthtiming.models.poisson_qs.surface import AGE_GROUPS
from birthtiming.models.poisson_qs.time_series import Surface
from birthtiming.papers.results import Results
from birthtiming.papers.schmertmann2004.counterfactuals import TOGETHER
from birthtiming.papers.schmertmann2004.published import LABELS
from birthtiming.papers.schmertmann2004.rate_series import (
    get_main_fits,
    is_american,
    is_observed,
    make_measure_cells,
    make_rate_cells,
    make_schedule_cells,
    make_surfaces,
    read_nchs_rates,
    read_printed_surfaces,
)
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable

_YEAR, _RATE = "Year, ending in June", "Births a woman-year"
_NCHS_GROUPS = {
    "ALL": {"all": "NCHS, all women"},
    "WNH": {"nh_white": "NCHS, white non-Hispanic", "white": "NCHS, all white"},
    "BNH": {"nh_black": "NCHS, black non-Hispanic", "black": "NCHS, all black"},
}
# Each group, and those that hold all of its women.
_WITHIN = {group: ["ALL"] for group in ("WNH", "BNH", "NATIVE", "ALL_FB")} | {
    group: ["ALL", "ALL_FB"] for group in ("MEX", "OFB")
}
_KEYS = ["series", "panel", "year", "age"]
_VALUES = ["ours", "std_error", "published", "complete", "low", "high", "published_error"]


@dataclass(frozen=True)
class Lines:
    """Some groups' curves, with Table B1's beside them."""

    cells: pd.DataFrame
    note: str  # On the groups that are absent or doubtful.
    women: int | None


def _make_lines(
    results: Results, groups: Sequence[str], to_cells: Callable[[Surface], pd.DataFrame], key: str
) -> Lines:
    """Make the groups' curves. `key` is the column that, with `year`, identifies a cell: "measure" or "age"."""
    found, theirs, frames = make_surfaces(results), read_printed_surfaces(), []
    absent = [LABELS[group] for group in groups if group not in found and group in LABELS]
    if absent and (results.evidence != "recomputed" or len(absent) == len(groups)):
        raise Unavailable(results.first_failure or f"This dataset has no fit for: {', '.join(absent)}.")
    notes = [f"Table B1 has no column for: {', '.join(absent)}."] if absent else []
    fits = {group: fit for group, fit in get_main_fits(results).items() if group in groups}
    for group in (group for group in groups if group in found):
        frame, surface = to_cells(found[group]), found[group]
        if group == "ALL" and "NATIVE" in groups and TOGETHER in results.frames:
            frame, surface = _read_pooled_cells(results, key, found["NATIVE"]), found["NATIVE"]
            notes.append("All women are the groups by birthplace together, so as to rest on the same surveys.")
            del fits[group]
        if results.evidence == "recomputed":
            frame[["std_error", "low", "high"]] = np.nan  # The error of the rounding would pass for a confidence band.
        else:
            frame = frame[frame["complete"] | _is_interpolated(surface, frame["year"])]
        if results.evidence != "recomputed" and is_american(results) and group in theirs:
            marks = to_cells(theirs[group]).rename(columns={"ours": "published", "std_error": "published_error"})
            sparse = marks["age"] % 3 == 0 if key == "age" else marks["year"] % 5 == 0
            frame = frame.merge(marks[sparse][["year", key, "published", "published_error"]], "outer")
        frames.append(frame.assign(group=group, series=LABELS.get(group, group)))
    if not frames:
        raise Unavailable("No group could be fitted.")
    if all(frame["ours"].isna().all() for frame in frames):
        raise Unavailable("The sample sees all the childbearing ages in no year, so any curve would be extrapolated.")
    if key == "measure" and results.evidence != "recomputed":
        notes.append("A curve runs from the first year whose ages the sample has in full to the last.")
    notes += [
        f"The fit of {LABELS.get(group, group)} is doubtful: {fit.status}." for group, fit in fits.items() if fit.flags
    ]
    return Lines(pd.concat(frames, ignore_index=True), " ".join(notes), _count_distinct_women(fits))


def _is_interpolated(surface: Surface, years: pd.Series) -> pd.Series:
    """Whether each year lies between two that the sample observes in full. Beyond them a curve is extrapolated."""
    seen = surface.years[surface.complete]
    return years.between(seen.min(initial=np.iinfo(int).max), seen.max(initial=0))


def _read_pooled_cells(results: Results, key: str, natives: Surface) -> pd.DataFrame:
    """Read the cells of the birthplace groups together, which stand in for all women."""
    cells = results.frames[TOGETHER].dropna(subset=key).dropna(axis="columns", how="all")
    return cells.assign(complete=is_observed(natives, cells)) if key == "age" else cells


def _count_distinct_women(fits: Mapping[str, Fit]) -> int | None:
    """Count the women behind these fits, each once, though one group may contain others."""
    apart = [fit.n for group, fit in fits.items() if not any(wider in fits for wider in _WITHIN.get(group, ()))]
    if not apart:
        return None
    return sum(apart) if fits.keys() <= LABELS.keys() else max(apart)  # A user's own groups may overlap.


def _make_figure(lines: Lines, x: str, y_label: str, marks: dict[str, str], dotted: str) -> Table:
    """Chart the lines. `marks` maps each series of points to the line whose colour it takes."""
    cells = lines.cells
    chart = Chart(
        x=x,
        x_label=_YEAR if x == "year" else "Exact age (years)",
        y_label=y_label,
        series="series",
        panel="panel" if "panel" in cells else None,
        order=[label for label in LABELS.values() if label in set(cells["series"])],
        marks=list(marks),
        colour_like=list(marks.items()) if len(marks) > 1 else (),
        published_label="Table B1",
        published_bars="95% range from Table B1's rounding",
        from_zero=y_label == _RATE,
        dotted_label=dotted,
    )
    shown = cells[[name for name in _KEYS + _VALUES if name in cells]]
    return Table(shown, note=lines.note, women=lines.women, chart=chart, extras=["year"])


def chart_tfr(groups: Sequence[str], with_nchs: bool, results: Results) -> Table:
    """Chart these groups' TFRs by year, as in Figures 1, 4, 5 and 7."""
    lines = _make_lines(results, groups, make_measure_cells, "measure")
    cells, marks = lines.cells, {}
    if with_nchs and is_american(results):
        for group in groups:
            for source, label in _NCHS_GROUPS[group].items():
                # Before 1980 NCHS went by the child's race, and not the mother's.
                official = pd.concat([read_nchs_rates(source), read_nchs_rates(f"{source}_race_of_child")])
                cells = pd.concat([cells, official.drop_duplicates(["year", "measure"]).assign(series=label)])
                marks[label] = LABELS[group]
    if len(marks) > 1:  # Too many marks for one panel.
        cells = cells.assign(panel=cells["series"].replace(marks))
    lines = replace(lines, cells=cells[cells["measure"] == "tfr"])
    return _make_figure(lines, "year", "Total fertility (births a woman)", marks, "sample lacks some ages")


def chart_own_subgroups(results: Results) -> Table:
    """Chart the TFRs of the subgroups that a user has added to the config."""
    own = [group for group in make_surfaces(results) if group not in LABELS]
    if not own:
        raise Unavailable("The config adds no subgroup that could be fitted to the paper's.")
    return chart_tfr(own, False, results)


def chart_schedules(groups: Sequence[str], with_nchs: bool, results: Results) -> Table:
    """Chart these groups' ASFRs, a panel for each of a few years, as in Figures 2, 6 and 8."""
    lines = _make_lines(results, groups, make_schedule_cells, "age")
    cells, note, marks = lines.cells, lines.note, {}
    years = results.settings["schedule_years"] or np.linspace(cells["year"].min(), cells["year"].max(), 4).round()
    if with_nchs and is_american(results):
        official = read_nchs_rates("all").query("measure != 'tfr'")
        middle = official["measure"].map({ages: 17.5 + 5 * at for at, ages in enumerate(AGE_GROUPS)})
        marks = {"NCHS, five-year rates": LABELS["ALL"]}
        cells = pd.concat([cells, official.assign(age=middle, series=next(iter(marks)))])
    cells = cells[cells["year"].isin(years)].sort_values("year", kind="stable")
    drawn = cells.dropna(subset="ours").groupby("year")["series"].nunique()
    drawn = drawn.reindex(np.array(years, dtype=int), fill_value=0)
    if thin := sorted(drawn.index[drawn < drawn.max()]):
        note += f" Some groups have too few ages to be drawn in {', '.join(map(str, thin))}."
    lines = replace(lines, cells=cells.assign(panel=cells["year"].astype(int).astype(str)), note=note.strip())
    return _make_figure(lines, "age", _RATE, marks, "no woman of that age is in the sample")


def chart_five_year_rates(results: Results) -> Table:
    """Chart Figure 3: all women's rates at ages 15-19, 25-29 and 35-39, by year."""
    lines = _make_lines(results, ["ALL"], make_rate_cells, "measure")
    cells, marks = lines.cells, {"NCHS": LABELS["ALL"]} if is_american(results) else {}
    if marks:
        cells = pd.concat([cells, read_nchs_rates("all").assign(series="NCHS")])
    cells = cells[cells["measure"].isin(["15-19", "25-29", "35-39"])].sort_values("measure", kind="stable")
    lines = replace(lines, cells=cells.assign(panel="Ages " + cells["measure"]))
    return _make_figure(lines, "year", _RATE, marks, "sample lacks some of these ages")
