"""Checks of the quality of dates: heaping of ages and birth intervals, and displacement of births.

These are signs of dates that were guessed, rounded or moved. Each survey is assessed by itself.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.hypothesis_tests import bonferroni
from birthtiming.inference.variance.linearisation import Design
from birthtiming.models.base.plots import to_draw, unmarked
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE
from birthtiming.models.rates.fit import fertility_rates
from birthtiming.models.rates.periods_and_ages import GFR
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table
from birthtiming.study.chapter import Chapter, cells_of, marks_note, relabelled
from birthtiming.study.fit_commands import ALL_WOMEN, Call
from birthtiming.study.sentences import TWO_DECIMALS, QuotedTests, doubts, in_survey, is_sound, lacks

_ROUND_AGES = range(25, 61, 5)  # Those of Whipple's index.
WHOLE_YEARS = (24, 36, 48)  # months
_AROUND = 2  # Each round value is set against the five values of which it is the middle.
EVEN = 1 / (2 * _AROUND + 1)  # The share on the round values if there is no heaping.
_FEWEST = 50  # Observations near the round values, so that ten are expected on them.
_INTERVALS_SHOWN = range(7, 73)  # months
_BY_YEAR = Call("rates", fertility_rates, {"before": "1:120", "each": 1})


@dataclass(frozen=True)
class Heaping:
    """The distribution of ages or intervals, and its concentration on round values.

    Where the distribution is linear around each round value, `on_round` is `_EVEN_SHARE`.
    """

    shares: pd.Series  # Each value's share of the weighted total.
    on_round: Estimates  # Of the observations near a round value, the share that lie on it.


def of_ages(histories: Histories) -> Heaping:
    """Measure heaping on ages that end in 0 or 5, as Whipple's index does, within the ages that the survey has.

    A linear rise or fall with age does not affect the measure.
    """
    ages = (histories.numbers("interviewed") - histories.numbers("born")) // 12
    whole = [age for age in _ROUND_AGES if ages.min() <= age - _AROUND and age + _AROUND <= ages.max()]
    design = Design.of(histories, np.arange(len(histories)))
    return _heaping(design, ages[:, None], whole, range(int(ages.min()), int(ages.max()) + 1))


def of_intervals(histories: Histories) -> Heaping:
    """Measure heaping of birth intervals on 24, 36 and 48 months, among women whose births are all dated."""
    sample = Sample(histories)
    sample.require_intervals("the heaping of intervals")
    sample.leave_out(histories.incomplete, "undated delivery")
    rows = sample.select_rows()
    months = np.diff(histories.births[rows], axis=1)
    if not (months > 0).any():
        raise sample.make_error("no woman has two dated deliveries")
    return _heaping(Design.of(histories, rows), np.where(months > 0, months, np.nan), WHOLE_YEARS, _INTERVALS_SHOWN)


def _heaping(design: Design, values: np.ndarray, whole: Sequence[int], shown: range) -> Heaping:
    """Estimate the share on the round values, as a ratio of two means with a design-based standard error.

    `values` has one row for each woman, padded with NaN. `shown` is the range of the distribution to return.
    """
    near = [value + step for value in whole for step in range(-_AROUND, _AROUND + 1)]
    counts = {"on": np.isin(values, whole).sum(axis=1), "near": np.isin(values, near).sum(axis=1)}
    share = Estimates.of_means(design, counts).through(
        lambda means: means[:1] / means[1] if means[1] else np.full(1, np.nan),
        pd.DataFrame({"measure": ["on_round"]}),
        Scale.SHARE,
    )
    if counts["near"].sum() < _FEWEST:
        share = share.flagged(Flag(Reason.FEW_WOMEN, f"under {_FEWEST} cases lie near the round values"))
    if design.in_one_psu:
        share = share.flagged(Flag(Reason.FEW_PSUS, "the women are all in one PSU"))
    women, _ = known = np.nonzero(~np.isnan(values))
    totals = pd.Series(design.weight[women]).groupby(values[known].astype(int)).sum()
    return Heaping(totals.reindex(shown, fill_value=0) / totals.sum(), share)


def off_their_neighbours(yearly: Estimates) -> Estimates:
    """Compute each year's excess over the mean of its two neighbours, as a share of that mean.

    Years are numbered from 1. The first and the last have no result.
    """
    inner, steps = np.arange(1, len(yearly) - 1), np.eye(len(yearly))
    around = (steps[inner - 1] + steps[inner + 1]) / 2
    # The Jacobian is evaluated at no excess, so that the test of the share is the test of the difference.
    return yearly.combined(
        pd.DataFrame({"year": inner + 1}), (steps[inner] - around) / (around @ yearly.point)[:, None]
    )


def add_heaping(chapter: Chapter, surveys: Mapping[str, Histories]) -> None:
    """Add the figures, sentences and table on heaping. In `surveys`, a single survey has an empty name."""
    ages = Chart("age", "Age at the interview", "Percent of the women", "survey", from_zero=True)
    cells = _add(chapter, surveys, of_ages, ages, "Ages of the women", "ages that end in 0 or 5")
    intervals = Chart("months", "Months between deliveries", "Percent of the intervals", "survey", from_zero=True)
    cells += _add(chapter, surveys, of_intervals, intervals, "Birth intervals", "intervals of just 2, 3 or 4 years")
    title = "Heaping: round values, as a multiple of what an even spread gives"
    _add_table(chapter, "heaping", title, "values", cells)


def _add(
    chapter: Chapter,
    surveys: Mapping[str, Histories],
    measure: Callable[[Histories], Heaping],
    chart: Chart,
    title: str,
    round_values: str,
) -> list[pd.DataFrame]:
    """Add the figure and the sentences for one measure of heaping. Return the cells that the sentences quote."""
    frames, quoted = [], []
    for name, women in surveys.items():
        with chapter.trying(f"Heaping of {title.lower()}{name and ' in '}{name}"):
            found = measure(women)
            frames.append(pd.DataFrame({"survey": name, chart.x: found.shares.index, "ours": 100 * found.shares.array}))
            cells = cells_of(relabelled(found.on_round, values=[round_values], survey=[name]))
            quoted.append(cells.assign(**cells[["ours", "std_error", "low", "high"]] / EVEN))
            sound = is_sound(found.on_round)
            verdict = _heaped(quoted[-1].iloc[0]) if sound else f"cannot be judged: {doubts(found.on_round)}."
            chapter.section.fit.append(in_survey(name, f"{round_values} {verdict}"))
    if frames:
        note = f"Peaks at {round_values} are a sign of guessed dates."
        chapter.add(f"heaping_of_{chart.x}", title, Table(pd.concat(frames, ignore_index=True), chart=chart, note=note))
    return quoted


def _add_table(chapter: Chapter, name: str, title: str, row: str, frames: Sequence[pd.DataFrame]) -> None:
    if frames:
        cells = pd.concat(frames, ignore_index=True)
        cells["survey"] = cells["survey"].replace("", ALL_WOMEN)
        chapter.add(name, title, Table(cells, [row], ["survey"], digits=2, note=marks_note(cells)))


def _heaped(ratio: pd.Series) -> str:
    verdict = "which is a sign of heaping" if ratio["low"] > 1 else "which chance could explain"
    if ratio["high"] < 1:
        verdict = "which is a dip, and may mean that dates were imputed or altered"
    return f"are {TWO_DECIMALS.of_cell(ratio, 'times')} as common as an even spread would make them, {verdict}."


def add_single_years(chapter: Chapter) -> None:
    """Add fertility by single year before the interview, and a test for displacement of births.

    Interviewers may move a birth to an earlier year, to skip the questions that are asked about young children.
    """
    study = chapter.study
    with chapter.trying("Rates by single year"):
        run = _BY_YEAR.having(max_age=study.oldest_for_ten_years).by_survey(study).on(study)
        chapter.keep("single_years", run)
        frames, quoted = [], []
        for name, part in run.surveys.items():
            yearly = part.coefficients.select(measure=GFR)
            rows = to_draw(yearly, run.fit.level)[["ours", "low", "high"]]
            frames.append(rows.assign(survey=name, year=range(1, len(rows) + 1), complete=unmarked(yearly)))
            if not is_sound(yearly) or lacks(yearly):
                verdict = f"fertility by single year cannot be judged: {doubts(yearly)}."
            else:
                gaps = off_their_neighbours(yearly)
                quoted.append(cells_of(gaps).assign(survey=name))
                verdict = _displaced(gaps, name, chapter.quoted)
            chapter.section.fit.append(in_survey(name, verdict))
        chart = Chart(
            "year",
            "Year before the interview: 1 is months 1 to 12",
            f"Births a woman-year, at ages 15 to {study.oldest_for_ten_years}",
            "survey",
            from_zero=True,
            dotted_label="it rests on few women, or lacks some ages",
        )
        note = "A dip beside a peak is a sign of births that were moved from one year to the next."
        table = Table(pd.concat(frames, ignore_index=True), chart=chart, note=note)
        chapter.add("single_years", "Fertility by single year", table, [run.call.line()])
        title = "Each year's fertility: its excess over the mean of the two years beside it, as a share of that"
        _add_table(chapter, "neighbours", title, "year", quoted)


def _displaced(gaps: Estimates, survey: str, quoted: QuotedTests) -> str:
    """Say whether any year stands out from its neighbours, with Bonferroni's correction."""
    at, p = int(np.argmin(gaps.p_values)), bonferroni(gaps.p_values)
    tested = quoted.p(in_survey(survey, "no year stands out from its neighbours"), p, "Bonferroni")
    if p >= SIGNIFICANCE:
        return f"no single year's fertility stands out from its neighbours' by more than chance ({tested})."
    share = gaps.point[at]
    return (
        f"fertility in year {gaps.labels['year'][at]} before the interview is {abs(share):.0%} "
        f"{'above' if share > 0 else 'below'} its neighbours' ({tested}), so births may have been moved."
    )
