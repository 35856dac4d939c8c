"""Checks of the quality of dates: heaping of ages and birth intervals, and displacement of births.

These are signs of dates that were guessed, rounded or moved. Each survey is assessed by itself.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.errors import NotEstimable
from birthtiming.flags import Flag, Reason
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.hypothesis_tests import bonferroni
from birthtiming.inference.variance.linearisation import Design
from birthtiming.models.base.plots import is_unflagged, to_plot_frame
from birthtiming.models.exposure.periods_and_ages import GFR
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE
from birthtiming.models.rates.fit import fertility_rates
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table
from birthtiming.study.chapter import Chapter, explain_marks, relabel, to_cells
from birthtiming.study.fit_commands import ALL_WOMEN, FitCall, FitRun
from birthtiming.study.pooled_surveys import Study
from birthtiming.study.sentences import TWO_DECIMALS, QuotedTests, is_sound, name_survey, state_doubt, state_gaps

_ROUND_AGES = range(25, 61, 5)  # Those of Whipple's index.
_ROUND_MONTHS = (24, 36, 48)  # months
_HALF_WIDTH = 2  # Each round value is set against the five values of which it is the middle.
_EVEN_SHARE = 1 / (2 * _HALF_WIDTH + 1)  # The share on the round values if there is no heaping.
_MIN_CASES = 50  # Observations near the round values, so that ten are expected on them.
_MONTHS_SHOWN = range(7, 73)  # months
_BY_YEAR = FitCall("rates", fertility_rates, {"before": "1:120", "each": 1})


@dataclass(frozen=True)
class Heaping:
    """The distribution of ages or intervals, and its concentration on round values.

    Where the distribution is linear around each round value, `on_round` is `_EVEN_SHARE`.
    """

    shares: pd.Series  # Each value's share of the weighted total.
    on_round: Estimates  # Of the observations near a round value, the share that lie on it.


def measure_age_heaping(histories: Histories) -> Heaping:
    """Measure heaping on ages that end in 0 or 5, as Whipple's index does, within the ages that the survey has.

    A linear rise or fall with age does not affect the measure.
    """
    ages = (histories.numbers("interviewed") - histories.numbers("born")) // 12
    round_ages = [age for age in _ROUND_AGES if ages.min() <= age - _HALF_WIDTH and age + _HALF_WIDTH <= ages.max()]
    design = Design.from_histories(histories, np.arange(len(histories)))
    return _measure_heaping(design, ages[:, None], round_ages, range(int(ages.min()), int(ages.max()) + 1))


def measure_interval_heaping(histories: Histories) -> Heaping:
    """Measure heaping of birth intervals on 24, 36 and 48 months, among women whose births are all dated."""
    sample = Sample(histories)
    sample.require_intervals("the heaping of intervals")
    sample.leave_out(histories.incomplete, "undated delivery")
    rows = sample.select_rows()
    months = np.diff(histories.births[rows], axis=1)
    if not (months > 0).any():
        raise sample.make_error("no woman has two dated deliveries")
    return _measure_heaping(
        Design.from_histories(histories, rows), np.where(months > 0, months, np.nan), _ROUND_MONTHS, _MONTHS_SHOWN
    )


def _measure_heaping(design: Design, values: np.ndarray, round_values: Sequence[int], shown: range) -> Heaping:
    """Estimate the share on the round values, as a ratio of two means with a design-based standard error.

    `values` has one row for each woman, padded with NaN. `shown` is the range of the distribution to return.
    """
    near = [value + step for value in round_values for step in range(-_HALF_WIDTH, _HALF_WIDTH + 1)]
    counts = {"on": np.isin(values, round_values).sum(axis=1), "near": np.isin(values, near).sum(axis=1)}
    share = Estimates.from_means(design, counts).delta_method(
        lambda means: means[:1] / means[1] if means[1] else np.full(1, np.nan),
        pd.DataFrame({"measure": ["on_round"]}),
        Scale.LOGIT,
    )
    if counts["near"].sum() < _MIN_CASES:
        share = share.add_flags(Flag(Reason.FEW_WOMEN, f"under {_MIN_CASES} cases lie near the round values"))
    if design.in_one_psu:
        share = share.add_flags(Flag(Reason.FEW_PSUS, "the women are all in one PSU"))
    women, _ = known = np.nonzero(~np.isnan(values))
    totals = pd.Series(design.weight[women]).groupby(values[known].astype(int)).sum()
    return Heaping(totals.reindex(shown, fill_value=0) / totals.sum(), share)


def compute_yearly_excess(yearly: Estimates) -> Estimates:
    """Compute each year's excess over the mean of its two neighbours, as a share of that mean.

    Years are numbered from 1. The first and the last have no result.
    """
    inner, steps = np.arange(1, len(yearly) - 1), np.eye(len(yearly))
    around = (steps[inner - 1] + steps[inner + 1]) / 2
    # The Jacobian is evaluated at no excess, so that the test of the share is the test of the difference.
    return yearly.combine(pd.DataFrame({"year": inner + 1}), (steps[inner] - around) / (around @ yearly.point)[:, None])


def add_heaping(chapter: Chapter, surveys: Mapping[str, Histories]) -> None:
    """Add the figures, sentences and table on heaping. In `surveys`, a single survey has an empty name."""
    ages = Chart("age", "Age at the interview", "Percent of the women", "survey", from_zero=True)
    cells = _add_measure(chapter, surveys, measure_age_heaping, ages, "Ages of the women", "ages that end in 0 or 5")
    intervals = Chart("months", "Months between deliveries", "Percent of the intervals", "survey", from_zero=True)
    cells += _add_measure(
        chapter, surveys, measure_interval_heaping, intervals, "Birth intervals", "intervals of just 2, 3 or 4 years"
    )
    title = "Heaping: round values, as a multiple of what an even spread gives"
    _add_table(chapter, "heaping", title, "values", cells)


def _add_measure(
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
        with chapter.attempt(f"Heaping of {title.lower()}{name and ' in '}{name}"):
            found = measure(women)
            frames.append(pd.DataFrame({"survey": name, chart.x: found.shares.index, "ours": 100 * found.shares.array}))
            cells = to_cells(relabel(found.on_round, values=[round_values], survey=[name]))
            quoted.append(cells.assign(**cells[["ours", "std_error", "low", "high"]] / _EVEN_SHARE))
            sound = is_sound(found.on_round)
            verdict = _judge_ratio(quoted[-1].iloc[0]) if sound else f"cannot be judged: {state_doubt(found.on_round)}."
            chapter.section.fit.append(name_survey(name, f"{round_values} {verdict}"))
    if frames:
        note = f"Peaks at {round_values} are a sign of guessed dates."
        chapter.add_exhibit(
            f"heaping_of_{chart.x}", title, Table(pd.concat(frames, ignore_index=True), chart=chart, note=note)
        )
    return quoted


def _add_table(chapter: Chapter, name: str, title: str, row: str, frames: Sequence[pd.DataFrame]) -> None:
    if frames:
        cells = pd.concat(frames, ignore_index=True)
        cells["survey"] = cells["survey"].replace("", ALL_WOMEN)
        chapter.add_exhibit(name, title, Table(cells, [row], ["survey"], digits=2, note=explain_marks(cells)))


def _judge_ratio(ratio: pd.Series) -> str:
    verdict = "which is a sign of heaping" if ratio["low"] > 1 else "which chance could explain"
    if ratio["high"] < 1:
        verdict = "which is a dip, and may mean that dates were imputed or altered"
    return f"are {TWO_DECIMALS.format_cell(ratio, 'times')} as common as an even spread would make them, {verdict}."


def _fit_single_years(study: Study) -> FitRun:
    return _BY_YEAR.add_options(max_age=study.trend_max_age).group_by_survey(study).run(study)


def find_doubts_of_trend(study: Study) -> dict[str, str]:
    """Find the surveys in which `add_displacement` sees a sign of moved births, each with a clause that says so."""
    try:
        surveys = _fit_single_years(study).surveys
    except NotEstimable:
        return {}
    yearly = {name: part.coefficients.select(measure=GFR) for name, part in surveys.items()}
    return {
        name: "the report's check of dates finds that births may have been moved"
        for name, each in yearly.items()
        if is_sound(each) and not state_gaps(each) and bonferroni(compute_yearly_excess(each).p_values) < SIGNIFICANCE
    }


def add_displacement(chapter: Chapter) -> None:
    """Add fertility by single year before the interview, and a test for displacement of births.

    Interviewers may move a birth to an earlier year, to skip the questions that are asked about young children.
    """
    study = chapter.study
    with chapter.attempt("Rates by single year"):
        run = _fit_single_years(study)
        chapter.record_fit("single_years", run)
        frames, quoted = [], []
        for name, part in run.surveys.items():
            yearly = part.coefficients.select(measure=GFR)
            rows = to_plot_frame(yearly, run.fit.level)[["ours", "low", "high"]]
            frames.append(rows.assign(survey=name, year=range(1, len(rows) + 1), complete=is_unflagged(yearly)))
            if not is_sound(yearly) or state_gaps(yearly):
                verdict = f"fertility by single year cannot be judged: {state_doubt(yearly)}."
            else:
                gaps = compute_yearly_excess(yearly)
                quoted.append(to_cells(gaps).assign(survey=name))
                verdict = _describe_displacement(gaps, name, chapter.quoted)
            chapter.section.fit.append(name_survey(name, verdict))
        chart = Chart(
            "year",
            "Year before the interview: 1 is months 1 to 12",
            f"Births a woman-year, at ages 15 to {study.trend_max_age}",
            "survey",
            from_zero=True,
            dotted_label="it rests on few women, or lacks some ages",
        )
        note = "A dip beside a peak is a sign of births that were moved from one year to the next."
        table = Table(pd.concat(frames, ignore_index=True), chart=chart, note=note)
        chapter.add_exhibit("single_years", "Fertility by single year", table, [run.call.to_command()])
        title = "Each year's fertility: its excess over the mean of the two years beside it, as a share of that"
        _add_table(chapter, "neighbours", title, "year", quoted)


def _describe_displacement(gaps: Estimates, survey: str, quoted: QuotedTests) -> str:
    """Say whether any year stands out from its neighbours, with Bonferroni's correction."""
    at, p = int(np.argmin(gaps.p_values)), bonferroni(gaps.p_values)
    tested = quoted.quote_p(name_survey(survey, "no year stands out from its neighbours"), p, "Bonferroni")
    if p >= SIGNIFICANCE:
        return f"no single year's fertility stands out from its neighbours' by more than chance ({tested})."
    share = gaps.point[at]
    return (
        f"fertility in year {gaps.labels['year'][at]} before the interview is {abs(share):.0%} "
        f"{'above' if share > 0 else 'below'} its neighbours' ({tested}), so births may have been moved."
    )
