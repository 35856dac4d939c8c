"""The sample's figures and sentences on the quality of its dates. Each survey is judged by itself."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from birthtiming.histories.table import SURVEY, Histories
from birthtiming.inference.chi_square import bonferroni
from birthtiming.inference.estimates import Estimates
from birthtiming.models.plots import to_draw
from birthtiming.models.rates.fit import fertility_rates
from birthtiming.models.testing import SIGNIFICANCE
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table
from birthtiming.study import heaping
from birthtiming.study.calls import Call
from birthtiming.study.chapter import Chapter
from birthtiming.study.heaping import EVEN, Heaping
from birthtiming.study.words import Unit, doubts, is_sound, with_p
from birthtiming.study.young_fertility import AGES, young_fertility

_BY_YEAR = Call("rates", fertility_rates, {"before": "1:120", "each": 1})


def add_heaping(chapter: Chapter, surveys: Mapping[str, Histories]) -> None:
    """A single survey has an empty name."""
    ages = Chart("age", "Age at the interview", "Percent of the women", "survey", from_zero=True)
    _add(chapter, surveys, heaping.of_ages, ages, "Ages of the women", "ages that end in 0 or 5")
    intervals = Chart("months", "Months between deliveries", "Percent of the intervals", "survey", from_zero=True)
    _add(chapter, surveys, heaping.of_intervals, intervals, "Birth intervals", "intervals of just 2, 3 or 4 years")


def _add(
    chapter: Chapter,
    surveys: Mapping[str, Histories],
    measure: Callable[[Histories], Heaping],
    chart: Chart,
    title: str,
    round_values: str,
) -> None:
    frames = []
    for name, women in surveys.items():
        with chapter.trying(f"Heaping of {title.lower()}{name and ' in '}{name}"):
            found = measure(women)
            frames.append(pd.DataFrame({"survey": name, chart.x: found.shares.index, "ours": 100 * found.shares.array}))
            chapter.section.fit.append(_of(name, _heaped(round_values, found.on_round)))
    if frames:
        note = f"Peaks at {round_values} are a sign of guessed dates."
        chapter.add(f"heaping_of_{chart.x}", title, Table(pd.concat(frames, ignore_index=True), chart=chart, note=note))


def _heaped(round_values: str, share: Estimates) -> str:
    if not is_sound(share):
        return f"{round_values} cannot be judged: {doubts(share)}."
    (low,), (high,) = share.interval()
    verdict = "which is a sign of heaping" if low > EVEN else "which chance could explain"
    if high < EVEN:
        verdict = "which is a dip, and may mean that dates were imputed or altered"
    times = Unit(2, 1 / EVEN)(share, "times")
    return f"{round_values} are {times} as common as an even spread would make them, {verdict}."


def add_single_years(chapter: Chapter) -> None:
    """Interviewers may move a birth to an earlier year, to skip the questions that are asked of young children."""
    with chapter.trying("Rates by single year"):
        run = (_BY_YEAR.having(by=SURVEY) if chapter.study.pooled else _BY_YEAR).on(chapter.study)
        chapter.keep("single_years", run)
        frames = []
        for part in run.parts:
            name, yearly = part.group.get(SURVEY, ""), young_fertility(part)
            sound = [is_sound(yearly.take(np.array([at]))) for at in range(len(yearly))]
            rows = to_draw(yearly, run.fit.level).drop(columns="period")
            frames.append(rows.assign(survey=name, year=range(1, len(rows) + 1), complete=sound))
            chapter.section.fit.append(_of(name, _displaced(yearly)))
        chart = Chart(
            "year",
            "Year before the interview: 1 is months 1 to 12",
            f"Births a woman, at {AGES}",
            "survey",
            from_zero=True,
            dotted_label="it rests on few births",
        )
        note = "A dip beside a peak is a sign of births that were moved from one year to the next."
        table = Table(pd.concat(frames, ignore_index=True), chart=chart, note=note)
        chapter.add("single_years", "Fertility by single year", table, [run.call.line()])


def _displaced(yearly: Estimates) -> str:
    if not is_sound(yearly):
        return f"fertility by single year cannot be judged: {doubts(yearly)}."
    gaps = heaping.off_their_neighbours(yearly)
    at = int(np.argmin(gaps.p_values))
    p = bonferroni(gaps.p_values)
    if p >= SIGNIFICANCE:
        return f"no single year's fertility stands out from its neighbours' by more than chance ({with_p(p)})."
    share = gaps.point[at] / (yearly.point[at + 1] - gaps.point[at])
    return (
        f"fertility in year {gaps.labels['year'][at]} before the interview is {abs(share):.0%} "
        f"{'above' if share > 0 else 'below'} its neighbours' ({with_p(p)}), so births may have been moved."
    )


def _of(survey: str, sentence: str) -> str:
    return f"In '{survey}', {sentence}" if survey else sentence[0].upper() + sentence[1:]
