"""What follows from the papers' printed numbers, and the rule that gives verdicts."""

import numpy as np
import pandas as pd
import pytest

from birthtiming.inference.estimates.combine import from_std_errors
from birthtiming.models.birth_process.forecast.at_means import ForecastAtMeans
from birthtiming.models.birth_process.forecast.covariate_effects import estimate_effects
from birthtiming.models.episodes.calendar_series import Series
from birthtiming.papers.heckman1989.published import build_printed_model, predict_from_table_4
from birthtiming.papers.heckman1989.series import build_assumed_wages
from birthtiming.papers.published import read_printed
from birthtiming.report.exhibit import Exhibit, Table
from birthtiming.report.html.papers_page import Sources, render_papers_page
from birthtiming.report.replication.conclusions import select_best_evidence
from birthtiming.report.replication.verdicts import add_verdicts
from birthtiming.report.tables.exhibit_files import exhibit_to_csv, exhibit_to_latex
from birthtiming.resources import CONFIG, load_yaml
from support.papers import make_printed_exhibits

PAPERS = load_yaml(CONFIG / "config.yaml")["papers"]
WAGES = load_yaml(CONFIG / "papers/heckman1989.yaml")["series"]["assumed_wages"]


def recomputed(paper):
    return {name: each.table for name, each in make_printed_exhibits(paper).items()}


def test_a_cells_verdict_allows_for_both_standard_errors_and_rounding():
    cells = pd.DataFrame(
        {
            "published": 0.0,
            "ours": [0.97, 0.99, 0.5, np.nan],
            "std_error": 0.3,
            "published_error": 0.4,
            "rounding": 0.01,
            "scored": [True, True, False, True],
        }
    )
    assert add_verdicts(cells, "same-population")["verdict"].tolist() == ["agrees", "differs", "", ""]
    assert add_verdicts(cells, "same-population")["difference_error"][0] == pytest.approx(np.sqrt(0.25 + 0.01**2 / 12))
    assert add_verdicts(cells, "simulated")["verdict"].tolist() == ["differs", "differs", "", ""]
    assert set(add_verdicts(cells, "extension")["verdict"]) == {""}


def test_fords_appendix_follows_from_its_formula():
    tables = recomputed("ford1981")
    for name in ("table_i", "table_ii"):
        assert (tables[name].cells["ours"] - tables[name].cells["published"]).abs().max() <= 0.00055
    assert "13 of 2,833" in tables["slips"].cells.set_index("where")["finding"]["Asterisks"]


def test_bloom_and_trussells_shares_are_of_ages_24_and_a_half_to_34_and_a_half():
    assert (
        "give 0.232 and 0.320. Ages 25 to 35 give 0.205 and 0.291"
        in recomputed("bloom1983")["slips"].cells["finding"][1]
    )


def test_shares_at_ages_that_were_chosen_to_fit_get_no_verdict():
    assert set(recomputed("bloom1983")["text"].cells["verdict"]) == {""}


def test_table_b1_gives_the_proses_rates_for_the_foreign_born():
    cells = recomputed("schmertmann2004")["text"].cells.query("measure == 'tfr' and group in ['MEX', 'OFB', 'ALL_FB']")
    assert len(cells) == 10 and (cells["ours"] - cells["published"]).abs().max() < 0.1


@pytest.mark.parametrize(("pause", "within"), [(0, True), (9, False)])
def test_table_4_gives_table_5s_predictions_without_a_pause(pause, within):
    misses = []
    for cohort, rows in (
        read_printed("heckman1989", "table5").dropna(subset="predicted").query("cohort != '4'").groupby("cohort")
    ):
        ours = predict_from_table_4(cohort, rows["age"].unique(), {"urban": 0.3, "white_collar": 0.3}, pause).point
        misses.append(np.abs(ours - rows["predicted"]).max())
    assert (max(misses) < 0.036) == within


def test_heckman_and_walkers_wald_tests():
    tables = recomputed("heckman1989")
    assert (tables["table_11"].cells["ours"] - tables["table_11"].cells["published"]).abs().max() < 0.011


def test_only_what_no_scan_or_assumption_explains_is_called_the_papers_slip():
    slips = pd.concat({paper: recomputed(paper)["slips"].cells for paper in PAPERS})
    assert set(slips["fault"]) == {"the paper's", "perhaps the scan's", "rests on our assumption"}
    by_words = {
        "critical values": "the paper's",
        "reads +7.7": "perhaps the scan's",
        "assumed wages": "rests on our assumption",
    }
    for words, fault in by_words.items():
        assert slips["fault"][slips["finding"].str.contains(words, regex=False)].tolist() == [fault]
    assert not slips["finding"].str.contains("single-cell|near 3.5|three children by 40").any()  # These are no slips.


def test_table_7_at_constant_wages_gives_table_13():
    """The wages were fitted to the base column alone, by a separate implementation, which gave these three numbers."""
    model, values = build_printed_model("economic", "1", [Series.read(build_assumed_wages(WAGES))])
    at = {"Intercept": 1, "urban": 0.3, "white_collar": 0.3, "male_income:in_union": 2.45, "female_wage": 0.89}
    means = {transition: [at[term] for term in terms] for transition, terms in model.terms.items()}
    coefficients = from_std_errors(pd.DataFrame(model.keys, columns=["transition", "term"]), values, std_errors=0)
    raised = {"male": "male_income", "female": "female_wage"}
    effects = estimate_effects(ForecastAtMeans(model, means, [39, 40, 41]), coefficients, raised, 0.122)
    base, *changes = effects.select(measure="percent_at_parity", order=3).point
    assert base == pytest.approx(17.4, abs=0.45)  # What half a unit in the last digit of 0.89 moves it by.
    assert changes == pytest.approx([5.7, -9.7], abs=0.1)


def test_labels_stay_text_in_html_latex_and_csv():
    label = "=<b>50% & \\x_y</b>"
    table = Table(pd.DataFrame({"group": [label], "ours": 1.0}), ["group"], note=label)
    exhibit = Exhibit("paper", "table_1", "Table 1", label, "dataset", label, "extension", table)
    html = render_papers_page(
        [exhibit], select_best_evidence([]), {"paper": label}, Sources(absent_surveys={label: label})
    )
    assert "<b>50%" not in html and "&lt;b&gt;50% &amp;" in html
    assert r"=\textless{}b\textgreater{}50\% \& \textbackslash{}x\_y" in exhibit_to_latex(exhibit, table)
    assert exhibit_to_csv(exhibit, table).splitlines()[1].startswith("'=")
