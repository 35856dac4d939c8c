"""The default run, with the real surveys and without, and its report in a browser."""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from birthtiming.papers.claims import load_claims
from birthtiming.report.exhibit import load_exhibits
from birthtiming.resources import WORKFLOW
from birthtiming.workflow.plan.digests import trace_imports
from birthtiming.workflow.plan.tasks import Plan
from support.browser import LAPTOP, check_report, in_view, opened
from support.latex import compile_tables
from support.study import JOB_MODULES, Study

EXHIBITS = {
    "ford1981": ([*range(1, 13), "i", "ii"], [*range(1, 8), "i"]),
    "bloom1983": (range(1, 5), range(1, 5)),
    "schmertmann2004": ([1, "b1"], range(1, 9)),
    "heckman1989": (range(1, 15), range(1, 4)),
}


def git_status():
    return subprocess.run(
        ["git", "status", "--porcelain"], cwd=WORKFLOW, capture_output=True, text=True, check=True
    ).stdout


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    """The environment under which each job leaves a record of the modules that it loaded."""
    return {
        "PYTHONPATH": str(WORKFLOW / "tests/support/watch_jobs"),
        "WATCHED_JOBS": str(tmp_path_factory.mktemp("jobs")),
    }


@pytest.fixture(scope="module")
def real(real_file, watched):
    """The README's command, in the checkout."""
    real_file("nsfg/1982NSFGData.dat")
    before = git_status()
    done = subprocess.run(
        ["uv", "run", "snakemake", "--cores", "all"],
        cwd=WORKFLOW,
        capture_output=True,
        text=True,
        env=os.environ | watched,
    )
    assert done.returncode == 0, done.stderr[-5000:]
    assert git_status() == before
    assert len((done.stdout + done.stderr).splitlines()) <= 60
    return Study(WORKFLOW)


@pytest.fixture(scope="module")
def without(tmp_path_factory, watched):
    """With no data, and where it can be arranged, no network."""
    study = Study(tmp_path_factory.mktemp("no data"), environment={"BIRTHTIMING_DATA": "", **watched}, show_jobs=False)
    if os.geteuid() == 0:
        study.program = ("unshare", "--net", *study.program)
    log = study.run().log
    assert len(log.splitlines()) <= 60 and "jobs done (100%)" in log
    assert "nsfg1982: Missing" in log and "download=true" in log
    assert "Missing: hfd/SWEpft.txt. Register with the Human Fertility Database" in log
    return study


@pytest.fixture(params=["real", "without"])
def study(request):
    return request.getfixturevalue(request.param)


def test_every_exhibit_has_a_file_on_some_dataset(study):
    made = study.table("exhibits.csv").dropna(subset="path")
    assert all((study.folder / path).is_file() for path in made["path"])
    found = {
        (row.paper, row.exhibit)
        for row in made.itertuples()
        if row.path.endswith(".png") or not row.exhibit.startswith("figure")
    }
    wanted = {
        (paper, f"{kind}_{n}")
        for paper, both in EXHIBITS.items()
        for kind, numbers in zip(("table", "figure"), both, strict=True)
        for n in numbers
    }
    assert len(wanted) == 57
    # Figure I takes a real sampling design: the simulated women are a fixed number for each curve.
    assert wanted - found == (set() if study.folder == WORKFLOW else {("ford1981", "figure_i")})


def test_the_results_equal_the_references(study):
    assert "Verified" in study.run("verify").log


def test_a_job_reruns_for_every_module_that_it_loaded(real, without, watched, monkeypatch):
    monkeypatch.setattr("birthtiming.workflow.plan.tasks.code_digest", trace_imports)
    plan = Plan({})
    tasks = {
        "simulate_survey": plan.make_simulate_task,
        "make_series": plan.make_series_task,
        "read_survey": lambda survey: plan.make_read_task(survey),
        "read_population": lambda table: plan.make_population_task(table),
        "test_claims": plan.make_claims_task,
        "split_subgroups": plan.make_subgroups_task,
        **{f"fit_{model}": plan.make_fit_task for model in {plan.config[paper]["model"] for paper in plan.papers}},
        "direct_rates": plan.make_rates_task,
        "chi_square_tests": partial(plan.make_analysis_task, "tests"),
        "simulate_counterfactuals": partial(plan.make_analysis_task, "counterfactuals"),
        "make_tables": plan.make_tables_task,
        "draw_figures": lambda paper: {"code": plan.make_figures_task(paper, True)["code"][0]},
        "summarise": lambda: {"code": plan.make_summary_task()["code"][0]},
    }
    jobs = [json.loads(path.read_text()) for path in Path(watched["WATCHED_JOBS"]).iterdir()]
    jobs = [job for job in jobs if job["rule"] != "verify"]  # It always runs.
    assert {job["rule"] for job in jobs} == tasks.keys()
    missed = {
        (job["rule"], module)
        for job in jobs
        for module in set(job["modules"]) - {*JOB_MODULES, *tasks[job["rule"]](**job["wildcards"])["code"]}
    }
    assert missed == set()


def test_the_scorecard(real):
    card = real.table("scorecard.csv")
    assert list(card) == [
        "paper",
        "exhibit",
        "cell",
        "dataset",
        "evidence",
        "published",
        "ours",
        "std_error",
        "verdict",
    ]
    assert not card.duplicated(["paper", "exhibit", "cell", "dataset"]).any()
    scored = card.dropna(subset="verdict")
    assert (
        ((scored["ours"] - scored["published"]).abs() <= 1.96 * scored["std_error"]) == (scored["verdict"] == "agrees")
    ).all()
    counts = scored.groupby(["paper", "evidence", "exhibit"]).size()
    assert counts["ford1981", "same-population"].to_dict() == {"table_12": 112}
    assert counts["bloom1983", "same-population", "table_1"] == 64
    assert min(counts["heckman1989", kind].sum() for kind in ("recomputed", "simulated")) >= 100
    power = real.table("power.csv").groupby(["paper", "evidence", "exhibit"])["cells"].sum()
    assert power.to_dict() == counts.to_dict()
    assert "extension" not in set(scored["evidence"])
    assert not {"table_8", "table_13", "table_14"} & set(counts["heckman1989", "simulated"].index)
    assert "table_2" not in counts["bloom1983", "simulated"]


def test_every_paper_has_claims_tested_on_real_data_and_the_manual_has_their_figures(real):
    claims = real.table("claims.csv")
    tested = claims[claims["verdict"] != "untestable"]
    assert len(tested) >= 25 and tested.groupby("paper").size().min() >= 2 and set(tested["paper"]) == set(EXHIBITS)
    assert set(tested["evidence"]) == {"same-population", "population"} and claims["note"].notna().all()
    subprocess.run([sys.executable, "tools/claims_tables.py", "--check"], cwd=WORKFLOW, check=True)


def test_each_tested_claim_has_its_variants_in_a_file_and_in_a_figure(real):
    tested = real.table("claims.csv").query("verdict != 'untestable'").set_index(["paper", "claim"])
    counts = real.table("claim_variants.csv").groupby(["paper", "claim"]).size()
    assert counts.to_dict() == tested["variants"].to_dict() and counts.min() >= 2
    for (paper, claim), dataset in tested["dataset"].items():
        assert (real.folder / f"figures/{paper}/{dataset}/claim_{claim}.png").is_file()


def test_no_figure_prints_a_raw_name(study):
    for each in load_exhibits(study.folder.glob("results/exhibits/*/*.json")):
        if each.table and (chart := each.table.chart):
            labels = [label for key in (chart.series, chart.panel) if key for label in each.table.cells[key].unique()]
            words = [each.heading, each.dataset_title, each.table.note, chart.x_label, chart.y_label, *labels]
            assert "_" not in " ".join(map(str, words))


def test_each_card_draws_the_claim_that_it_quotes(real):
    claims = real.table("claims.csv").set_index(["paper", "claim"])
    with opened(real.folder / "results/report.html", LAPTOP) as page:
        for at, paper in enumerate(EXHIBITS):
            picture = page.locator(".card .picture").nth(at)
            name = picture.get_attribute("href").removeprefix(f"#{paper}-claim-")
            says = next(claim.says for claim in load_claims(paper) if claim.name == name)
            assert says in picture.inner_text() and not claims["fragile"][paper, name]
            assert says in page.locator(picture.get_attribute("href")).inner_text()
        assert "conference draft" in page.locator(".card").nth(2).inner_text()


def test_the_papers_pages_have_the_runs_figures_beside_their_claims(real):
    def cells(paper, dataset, name):
        return real.table(f"tables/{paper}/{dataset}/{name}.csv")

    def with_errors(rows, digits=2):
        return " | ".join(f"{row.ours:+.{digits}f} ({row.std_error:.{digits}f})" for row in rows.itertuples())

    trends = cells("bloom1983", "nsfg1982", "extra_trends").query("term == 'cohort' and fit.str.startswith('trend')")
    channels = cells("bloom1983", "nsfg1982", "extra_counterfactual").query("measure.str.startswith('mean age')")
    errors = cells("schmertmann2004", "nsfg_pooled", "extra_vital_errors").query("women == 'All women'")
    forecasts = cells("heckman1989", "sweden_parities", "extra_forecast").query("age == 40 and share != 'miss'")
    piecemeal = cells("heckman1989", "simulated", "extra_piecemeal").query("term == 'trait' and transition == 3")
    counts = cells("ford1981", "nsfg1982", "extra_counts").query("measure == 'ours over hers'")
    sixties, seventies, _ = counts.query("counting == 'formal marriages'")["ours"] - 1
    expected = {
        "ford1981": [f"by {sixties:.0%} for 1960-69, and by {seventies:.0%} for 1970-73"],
        "bloom1983": [
            *(f"{with_errors(fit[:2])} | {with_errors(fit[2:], 3)}" for _, fit in trends.groupby("fit")),
            *(with_errors(sample[2:]) for _, sample in channels.groupby("sample")),
        ],
        "schmertmann2004": [
            f"| {row.mean_absolute_error:.3f} | {row.bias:+.3f} |"
            for row in errors.query("measure == 'tfr'").itertuples()
        ],
        "heckman1989": [
            *(
                " | ".join(f"{share:.1%}" for share in cohort.sort_values("conceptions", kind="stable")["ours"])
                for _, cohort in forecasts.query("conceptions in ['0', '3+']").groupby("cohort")
            ),
            *(f"{way} | {with_errors(rows)}" for way, rows in piecemeal.dropna(subset="ours").groupby("way")),
        ],
    }
    assert [len(lines) for lines in expected.values()] == [1, 5, 6, 7]
    for paper, lines in expected.items():
        page = (WORKFLOW / f"docs/{paper}.md").read_text()
        assert [line for line in lines if line not in page] == []


def test_with_no_data_no_claim_is_judged(real, without):
    claims = without.table("claims.csv")
    assert claims["claim"].tolist() == real.table("claims.csv")["claim"].tolist()
    assert set(claims["verdict"]) == {"untestable"}


def test_the_assumed_wages_give_table_8_as_they_were_calibrated_to(without):
    cells = (
        without.table("tables/heckman1989/simulated/table_8.csv")
        .query("measure == 'predicted'")
        .dropna(subset=["ours", "published"])
    )
    assert ((cells["ours"] - cells["published"]).abs() < 0.035 + 3 * cells["std_error"]).all()


def test_the_report_works_offline_by_keyboard_in_print_and_on_a_phone(study):
    check_report(study.folder / "results/report.html")


def test_the_first_screen_has_each_papers_claims_and_a_figure(study):
    with opened(study.folder / "results/report.html", LAPTOP) as page:
        assert page.locator(".card").count() == 4
        for at in range(4):
            assert in_view(page, f".card >> nth={at} >> img") and in_view(
                page, f".card >> nth={at} >> .verdict >> nth=0"
            )
        assert page.evaluate("document.documentElement.scrollHeight") < 30_000
        for paper in EXHIBITS:
            figures, tables = (page.locator(f"#{paper}--{part}").bounding_box()["y"] for part in ("figures", "tables"))
            assert figures < tables


def test_the_reports_controls(study, tmp_path):
    with opened(study.folder / "results/report.html", LAPTOP) as page:
        article = page.locator("#ford1981-table_12")
        page.locator("#scorecard summary", has_text="simulated").first.click()
        page.locator("#scorecard a[href='#ford1981-table_12']:visible").click()
        assert article.locator(".view:visible").get_attribute("data-dataset") == "simulated"
        article.locator("select").focus()
        page.keyboard.press("End")
        assert article.locator(".view:visible").get_attribute("data-dataset") != "simulated"
        page.select_option("#evidence", "simulated")
        assert article.locator(".view:visible").get_attribute("data-dataset") == "simulated"
        rows = article.locator("tbody tr:visible").count()
        page.focus("#only-differs")
        page.keyboard.press("Space")
        differing = article.locator("tbody tr:visible:has(.differs)").count()
        assert 0 < article.locator("tbody tr:visible").count() == differing < rows
        assert "≠" in article.locator(".differs:visible").first.inner_text()
        with page.expect_download() as download:
            article.locator("a[download]:visible").click()
        download.value.save_as(tmp_path / "table.csv")
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "table.csv"), study.table("tables/ford1981/simulated/table_12.csv")
    )


def test_every_latex_table_compiles_and_fits_its_page(real, tmp_path):
    files = sorted(real.folder.glob("results/tables/*/*/*.tex"))
    assert len(files) > 100 and compile_tables(files, tmp_path) < 10
