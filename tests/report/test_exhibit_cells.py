"""What a reader sees of a cell, the verdicts at their edges, and the cells that a table refuses. All are made up."""

import re

import numpy as np
import pandas as pd
import pytest

from birthtiming import Fit
from birthtiming.flags import Flag, Reason
from birthtiming.papers.results import choose_mark, is_scorable
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Exhibit, Table, load_exhibits, save_exhibits
from birthtiming.report.html.papers_page import Sources, render_papers_page
from birthtiming.report.html.render import describe_chart
from birthtiming.report.replication.conclusions import select_best_evidence
from birthtiming.report.replication.placebo_tests import Scoring, run_placebo_tests
from birthtiming.report.replication.scorecard import tabulate_placebo_tests, tabulate_scorecard
from birthtiming.report.replication.verdicts import add_verdicts
from birthtiming.report.tables.exhibit_files import exhibit_to_csv, exhibit_to_latex
from birthtiming.report.tables.exhibit_layout import format_interval

CELLS = pd.DataFrame(
    {
        "age": ["young", "young", "old", "old"],
        "race": ["black", "white", "white", "black"],
        "ours": [0.111, -0.444, np.nan, 1234.0],
        "std_error": [0.022, 0.055, np.nan, np.nan],
        "published": [0.333, -0.466, 0.777, np.nan],
        "scored": True,
        "mark": ["!", "", "", ""],
        "digits": [np.nan, 2, np.nan, 0],
    }
)
CHART = Chart("year", "Year", "Rate", "group")
CURVE = pd.DataFrame({"group": "a", "year": [1990, 1970, 1980], "ours": [2.0, 1.0, 3.0], "published": 9.0})


def exhibit(cells=CELLS, evidence="same-population", name="table_1", **options):
    table = Table(add_verdicts(cells, evidence), ["age"], ["race"], **options)
    agreements = run_placebo_tests(table.cells, table.keys, Scoring(among="race"))
    return Exhibit("paper", name, "Table 1", "Title", evidence, "A survey", evidence, table, power=agreements)


def html_of(*exhibits):
    return render_papers_page(exhibits, select_best_evidence(exhibits), {"paper": "Author (1980)"}, Sources())


def words(html):
    return " ".join(re.sub(r"<[^>]+>", " ", html).split())


def test_an_interval_shows_which_side_of_zero_it_ends_on():
    assert format_interval(-0.15, -0.298, -0.002) == "-0.150 (-0.298 to -0.002)"
    assert format_interval(-0.15, -0.28, -0.02) == "-0.15 (-0.28 to -0.02)"
    assert format_interval(0.0214, 0.0214, 0.0214) == "0.021"


def test_a_cell_in_html_is_ours_then_its_error_then_the_papers():
    article = html_of(exhibit()).partition("<article")[2].partition("</table>")[0]
    lines = [re.findall(r"<t[hd]\b[^>]*>.*?</t[hd]>", row, re.DOTALL) for row in article.split("<tr>")[1:]]
    assert [[words(cell) for cell in line] for line in lines] == [
        ["age", "black", "white"],
        ["young", "0.111! (0.022) ≠ [0.333]", "-0.44 (0.06) ✓ [-0.47]"],
        ["old", "1,234", "\N{EN DASH} [0.777]"],
    ]
    assert ['class="differs"' in cell for cell in lines[1]] == [False, True, False]


def test_a_cell_in_latex_is_ours_then_its_error_then_the_papers():
    made = exhibit()
    lines = exhibit_to_latex(made, made.table).splitlines()
    assert r"age & \multicolumn{1}{c}{black} & \multicolumn{1}{c}{white} \\" in lines
    assert r"young & 0.111! (0.022) {[}0.333]\dag{} & -0.44 (0.06) {[}-0.47] \\" in lines
    assert r"old & 1,234 & {[}0.777] \\" in lines


def test_a_cell_in_the_csv_and_the_scorecard_after_saving(tmp_path):
    save_exhibits([exhibit(CELLS.assign(own=1), extras=["own"])], tmp_path / "exhibits.json")
    (made,) = load_exhibits([tmp_path / "exhibits.json"])
    names, first = (line.split(",") for line in exhibit_to_csv(made, made.table).splitlines()[:2])
    expected = {"ours": "0.111", "std_error": "0.022", "published": "0.333", "verdict": "differs", "own": "1"}
    assert dict(zip(names, first, strict=True)).items() >= expected.items()
    card = tabulate_scorecard([exhibit(CELLS.assign(std_error=0.03, published_error=0.04))])
    assert len(card) == 3
    assert card.iloc[0][["cell", "ours", "published"]].tolist() == ["race=black; age=young", 0.111, 0.333]
    assert card["std_error"][0] == pytest.approx(0.05)


def test_a_listing_shows_a_tiny_p_value_as_a_bound():
    table = Table(pd.DataFrame({"p_value": [0.0004, 0.0006], "slope": [-0.0004, -0.5], "flagged": [True, False]}))
    lines = exhibit_to_latex(
        Exhibit("paper", "tests", "Added", "Tests", "", "", "extension", table), table
    ).splitlines()
    assert r"\textless{}0.001 & 0.000 & yes \\" in lines and r"0.001 & -0.500 & no \\" in lines


def test_a_figures_alternative_text_describes_our_values():
    assert describe_chart(Table(CURVE, chart=CHART)).endswith(
        "a: from 1 at 1970, through a peak of 3 at 1980, to 2 at 1990."
    )


@pytest.mark.parametrize(
    ("cell", "verdict"),
    [
        ({"ours": 1.96}, "agrees"),
        ({"ours": -1.96}, "agrees"),
        ({"ours": 1.9601}, "differs"),
        ({"ours": -1.9601}, "differs"),
        ({"ours": 9.79, "std_error": 3, "published_error": 4}, "agrees"),  # 1.96 x 5 = 9.8
        ({"ours": 9.81, "std_error": 3, "published_error": 4}, "differs"),
        ({"ours": 0.565, "std_error": 0, "rounding": 1}, "agrees"),  # 1.96 / sqrt(12) = 0.5658
        ({"ours": 0.566, "std_error": 0, "rounding": 1}, "differs"),
        ({"std_error": 0}, "agrees"),
        ({"std_error": np.nan}, ""),
        ({"published_error": np.nan}, ""),  # The paper has errors, and this one is illegible.
        ({"published": np.nan}, ""),
        ({"scored": np.nan}, ""),
    ],
)
def test_the_verdict_at_its_edges(cell, verdict):
    cells = pd.DataFrame([{"ours": 0, "published": 0, "std_error": 1, "scored": True} | cell])
    assert add_verdicts(cells, "original")["verdict"].tolist() == [verdict]


@pytest.mark.parametrize(("evidence", "error"), [("simulated", 3), ("recomputed", 5), ("same-population", 5)])
def test_the_published_error_counts_except_on_simulated_evidence(evidence, error):
    cells = pd.DataFrame([{"ours": 0, "published": 0, "std_error": 3, "published_error": 4, "scored": True}])
    assert add_verdicts(cells, evidence)["difference_error"].tolist() == [error]


def test_a_share_of_zero_is_judged_by_its_interval():
    cells = pd.DataFrame({"published": [0.19, 0.21], "ours": 0.0, "low": 0.0, "high": 0.2, "scored": True})
    assert add_verdicts(cells, "simulated")["verdict"].tolist() == ["agrees", "differs"]


@pytest.mark.parametrize(
    ("reasons", "mark", "scored"),
    [([], "", True), (["few_women"], "~", True), (["boundary"], "!", False), (["few_women", "boundary"], "!", False)],
)
def test_a_small_sample_keeps_its_verdicts_and_a_doubtful_fit_does_not(reasons, mark, scored):
    fit = Fit("coale_mcneil", flags=[Flag(Reason(reason), reason) for reason in reasons])
    assert (choose_mark(fit.flags), is_scorable(fit)) == (mark, scored)


def test_the_report_counts_verdicts_and_keeps_kinds_of_evidence_apart():
    close = CELLS.assign(published=CELLS["ours"] + 0.01)
    exhibits = [exhibit(findings=["A finding."]), exhibit(close, name="table_2"), exhibit(close, "simulated")]
    assert tabulate_placebo_tests(exhibits)[["evidence", "cells", "agree", "placebo_agree"]].to_numpy().tolist() == [
        ["same-population", 2, 1, 0],
        ["same-population", 2, 2, 0],
        ["simulated", 2, 2, 0],
    ]
    text = words(html_of(*exhibits))
    assert "same-population A survey: 3 of 4 agree (75%), and a placebo gets 0%." in text
    assert "simulated A survey: 2 of 2 agree (100%)" in text and "A finding." in text
    assert "1 of 2 (50%) 0%, shuffled among races 0.075 0.12" in text  # The tolerance, and the mean difference.


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (CELLS.assign(publised_error=0.1), "'publised_error' is no key.*published_error"),
        (CELLS.assign(ours="0.1"), "'ours' must hold numbers"),
        (CELLS.assign(low=True), "'low' must hold numbers"),
        (CELLS.assign(scored=1), "'scored' must hold true or false"),
        (CELLS.assign(scored=[True, "no", True, True]), "'scored' must hold true or false"),
        (CELLS.assign(mark=0), "'mark' must hold text"),
        (CELLS.assign(race="black"), "More than one cell has race=black, age=young"),
        (CELLS.drop(columns="ours"), "lack the column 'ours'"),
        (CELLS.drop(columns="race"), "lack the column 'race'"),
        (pd.concat([CELLS, CELLS["ours"]], axis="columns"), "'ours' twice"),
    ],
)
def test_a_table_refuses_cells_that_it_would_misread(cells, message):
    with pytest.raises(ValueError, match=message):
        Table(cells, ["age"], ["race"])


def test_a_table_refuses_a_key_that_is_named_twice():
    with pytest.raises(ValueError, match="named twice"):
        Table(CELLS, ["age"], ["race"], ["age"])


def test_a_table_takes_intervals_and_the_gaps_that_a_merge_leaves():
    cells = CELLS.assign(low=0, high=1.5, complete=[True, np.nan, False, True], note=np.nan)
    assert Table(cells, ["age"], ["race"]).cells is cells


def test_a_charts_cells_are_checked_too():
    with pytest.raises(ValueError, match="'std_eror' is no key"):
        Table(CURVE.assign(std_eror=0.1), chart=CHART)
    with pytest.raises(ValueError, match="group=a, year=1970"):
        Table(CURVE.assign(year=1970), chart=CHART)
    assert len(Table(CURVE.assign(year=1970, cohort=[1, 2, 3]), chart=CHART, extras=["cohort"]).cells) == 3
