"""The sample's figures and sentences on the quality of its dates. Each survey is judged by itself."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.hypothesis_tests import bonferroni
from birthtiming.models.base.plots import to_draw, unmarked
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE
from birthtiming.models.rates.fit import fertility_rates
from birthtiming.models.rates.periods_and_ages import GFR
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table
from birthtiming.study import heaping
from birthtiming.study.chapter import Chapter, cells_of, marks_note, relabelled
from birthtiming.study.fit_commands import ALL_WOMEN, Call
from birthtiming.study.heaping import EVEN, Heaping
from birthtiming.study.sentences import TWO_DECIMALS, QuotedTests, doubts, in_survey, is_sound, lacks

_BY_YEAR = Call("rates", fertility_rates, {"before": "1:120", "each": 1})


def add_heaping(chapter: Chapter, surveys: Mapping[str, Histories]) -> None:
    """A single survey has an empty name."""
    ages = Chart("age", "Age at the interview", "Percent of the women", "survey", from_zero=True)
    cells = _add(chapter, surveys, heaping.of_ages, ages, "Ages of the women", "ages that end in 0 or 5")
    intervals = Chart("months", "Months between deliveries", "Percent of the intervals", "survey", from_zero=True)
    cells += _add(
        chapter, surveys, heaping.of_intervals, intervals, "Birth intervals", "intervals of just 2, 3 or 4 years"
    )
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
    """The figure and the sentences. It returns the cells that those quote."""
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
    """Interviewers may move a birth to an earlier year, to skip the questions that are asked of young children."""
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
                gaps = heaping.off_their_neighbours(yearly)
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
    at, p = int(np.argmin(gaps.p_values)), bonferroni(gaps.p_values)
    tested = quoted.p(in_survey(survey, "no year stands out from its neighbours"), p, "Bonferroni")
    if p >= SIGNIFICANCE:
        return f"no single year's fertility stands out from its neighbours' by more than chance ({tested})."
    share = gaps.point[at]
    return (
        f"fertility in year {gaps.labels['year'][at]} before the interview is {abs(share):.0%} "
        f"{'above' if share > 0 else 'below'} its neighbours' ({tested}), so births may have been moved."
    )
