"""`init` and `run`, with none, one and two groupings: the report in a browser, and its tables in LaTeX."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.cli import main
from birthtiming.resources import WORKFLOW
from birthtiming.study.outline import PARTS
from birthtiming.workflow.plan.digests import trace_imports
from birthtiming.workflow.plan.tasks import Plan
from support.browser import LAPTOP, check_report, opened
from support.latex import compile_tables
from support.study import JOB_MODULES, Study


def ever_married(dhs_file, path):
    """The model file's mothers and some of its other women, as if they alone had married, with their factors."""
    women = pd.read_stata(dhs_file, convert_categoricals=False)
    age, weight = (women["v008"] - women["v011"]) // 12, women["v005"] / 1e6
    wife = (women["v201"] > 0) | (np.random.default_rng(1).random(len(women)) < (age - 14) / 25)

    def factor(*groups):
        return (
            100 * weight.groupby([*groups]).transform("sum") / (weight * wife).groupby([*groups]).transform("sum")
        ).round()

    women = women.assign(v020=1, awfactt=factor(age), awfactu=factor(age, women["v025"]))
    women[wife].to_stata(path, write_index=False)
    return path


def spreadsheet(example, path):
    frame = example.frame.drop(columns=["weight", "stratum", "psu"]).head(150)
    frame.assign(race=frame["race"].replace("black", "noir & café_1")).to_excel(path, index=False)
    return path


@pytest.fixture(scope="module", params=["dhs", "nsfg", "ever_married", "spreadsheet", "no_groups"])
def study(request, real_file, example, tmp_path_factory):
    folder, dhs = tmp_path_factory.mktemp(request.param), real_file("dhs/zzir_subset.dta")
    options = {
        "dhs": lambda: [dhs, "--recipe", "dhs", "--by", "urban"],
        "nsfg": lambda: ["--recipe", "nsfg2002", "--by", "race"],
        "ever_married": lambda: [ever_married(dhs, folder / "wives.dta"), "--by", "urban", "--by", "v106"],
        "spreadsheet": lambda: [spreadsheet(example, folder / "village.xlsx"), "--by", "race"],
        "no_groups": lambda: [spreadsheet(example, folder / "village.xlsx")],
    }[request.param]()
    assert main(["init", str(folder / "study"), *map(str, options)]) == 0
    (folder / "jobs").mkdir()
    paths = filter(None, [str(WORKFLOW / "tests/support/watch_jobs"), os.environ.get("PYTHONPATH")])
    watched = {"PYTHONPATH": os.pathsep.join(paths), "WATCHED_JOBS": str(folder / "jobs")}
    study = Study(folder / "study", environment=watched, show_jobs=False)
    assert len(study.run().log.splitlines()) <= 20
    study.kind = request.param
    return study


def test_no_section_is_empty_and_no_paper_is_named(study):
    check_report(report := study.folder / "results/report.html")
    with opened(report, LAPTOP) as page:
        for part in PARTS:
            section = page.locator(f"#{part}")
            if (study.kind, part) == ("ever_married", "birth_process"):
                assert "ever-married" in section.locator(".lacking").inner_text()
                continue
            assert section.locator("img").count() and len(section.locator(".findings").inner_text()) > 60, part
            assert section.locator(".command:visible").count(), part
        assert not re.search(
            r"Ford|Bloom|Heckman|Schmertmann|paper|published|\w = [01]\b(?!\.)", page.locator("main").text_content()
        )
    assert study.table("exhibits.csv")["path"].map(lambda path: (study.folder / path).is_file()).all()


def test_its_tables_compile(study, tmp_path):
    files = sorted(study.folder.glob("results/tables/study/*/*.tex"))
    assert len(files) >= 12 and compile_tables(files, tmp_path) < 10


def test_a_part_reruns_for_every_module_that_it_loaded(study, monkeypatch):
    monkeypatch.setattr("birthtiming.workflow.plan.study.code_digest", trace_imports)
    monkeypatch.chdir(study.folder)
    plan = Plan({}).study
    part_rules = ["study_part", "fit_interval_regression", "fit_rate_regression"]
    tasks = {"gather_study": plan.make_gather_task} | dict.fromkeys(part_rules, plan.make_part_task)
    jobs = [json.loads(path.read_text()) for path in Path(study.environment["WATCHED_JOBS"]).iterdir()]
    own = [job for job in jobs if job["rule"] in tasks]
    assert len(own) == 1 + len(PARTS) and {job["rule"] for job in own} == set(tasks)
    for job in own:
        assert set(job["modules"]) - {*JOB_MODULES, *tasks[job["rule"]](**job["wildcards"])["code"]} == set()


def test_the_commands_latex_compiles_on_an_upright_page(example, tmp_path):
    labelled = example.frame.assign(group=example.frame["race"].replace("black", "50% & #1 <b>_[x] ~^\\ é"))
    fits = [
        bt.fit_life_table(labelled, by="group"),
        bt.fit_poisson_qs(example),
        bt.fertility_rates(labelled, by="group"),
    ]
    tables = [*(fit.table for fit in fits), fits[0].test(labelled), bt.side_by_side(fits[0])]
    for number, table in enumerate(tables):
        bt.write_table(table, tmp_path / f"own{number}.tex", notes=fits[0].notes())
    assert compile_tables(sorted(tmp_path.glob("own*.tex")), tmp_path, landscape=False) < 10
