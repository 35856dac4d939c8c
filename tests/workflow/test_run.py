"""The real DAG, on small configs."""

import json
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

import birthtiming
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.workflow.jobs.verify import verify, write_reference
from birthtiming.workflow.plan.tasks import Plan
from support.study import FEW_SPECIFICATIONS, Study

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """What `birthtiming init` writes, with a subgroup that cannot be fitted, and a study beside the papers."""
    study = Study(tmp_path_factory.mktemp("a study"))
    birthtiming.cli.main(["init", str(study.folder)])
    nobody = {"datasets": {"my_survey": {"subgroups": {"nobody": {"where": {"born_year": 1800}}}}}}
    study.configure({"study": {"by": ["race"]}})
    study.configure({"ford1981": nobody, "heckman1989": nobody | {"fit": {"specifications": FEW_SPECIFICATIONS}}})
    study.first = study.run()
    return study


def test_each_model_has_its_own_rule(study):
    rules = {job.split()[0] for job in study.first.jobs}
    assert {
        "fit_life_table",
        "fit_coale_mcneil",
        "fit_poisson_qs",
        "fit_birth_process",
        "direct_rates",
        "chi_square_tests",
        "simulate_counterfactuals",
    } <= rules


def test_the_tables_hold_what_the_library_gives(study, example):
    ford = study.table("tables/ford1981/my_survey/table_2.csv").query(
        "population == 'black' and birth_order == 2 and age_group == '15-44' and month == '24'"
    )
    curve = birthtiming.fit_life_table(select_subgroup(example, {"race": "black"}), order=2, months=[24])
    assert ford[["ours", "std_error"]].iloc[0].tolist() == pytest.approx([curve.values[0], curve.std_errors[0]])
    bloom = study.table("tables/bloom1983/my_survey/table_1.csv").query("cohort == '35-49'")["ours"][:3]
    assert bloom.tolist() == pytest.approx(
        birthtiming.fit_coale_mcneil(select_subgroup(example, {"interview_age": {"min": 35}})).values
    )
    rates = study.table("tables/schmertmann2004/my_survey/extra_total_fertility.csv").set_index("year")["ours"]
    assert rates[2005] == pytest.approx(birthtiming.fit_poisson_qs(example).table.set_index("year")["tfr"][2005])
    heckman = study.table("tables/heckman1989/my_survey/table_4.csv").query("cohort == 'older' and term == 'black'")[
        "ours"
    ]
    process = birthtiming.fit_birth_process(
        select_subgroup(example, {"born_year": {"max": 1974}}), covariates="black + bdur1 + bdur2"
    )
    assert heckman.tolist() == pytest.approx(process.estimates[:, "black"].tolist())


def test_every_exhibit_has_a_file_or_a_reason_and_simulated_women_are_labelled(study):
    exhibits = study.table("exhibits.csv")
    made = exhibits.dropna(subset="path")
    assert list(exhibits) == ["paper", "exhibit", "dataset", "evidence", "path", "note"]
    assert all((study.folder / path).is_file() for path in made["path"])
    assert exhibits["note"][exhibits["path"].isna()].notna().all()
    assert made["path"].str.endswith(".png").groupby(made["paper"]).any().sum() == 4
    assert set(exhibits["evidence"]) == {"simulated"}
    assert study.table("scorecard.csv")["verdict"].isna().all()


def test_a_subgroup_that_cannot_be_fitted_is_reported_in_its_exhibits(study):
    notes = study.table("exhibits.csv").set_index(["paper", "exhibit"])["note"]
    assert "No estimates for nobody" in notes["heckman1989", "table_4"]
    assert "nobody" in notes["ford1981", "extra_own_groups"]


def test_the_manifest_records_inputs_settings_versions_and_seeds(study):
    manifest = json.loads((study.folder / "results/manifest.json").read_text())
    assert len(manifest["inputs"]["my_survey"]["example_simulated.csv"]) == 64
    assert manifest["versions"]["numpy"] == np.__version__
    assert manifest["settings"]["seed"] == 1
    assert "fit/heckman1989/my_survey/older" in manifest["seeds"]


def test_beside_the_papers_a_study_has_a_page_of_its_own(study):
    papers, own = ((study.folder / "results" / name).read_text() for name in ("report.html", "study.html"))
    assert "tables, on your surveys</h1>" in papers and "Scorecard" not in papers
    assert "<h1>The timing of births in Simulated example survey" in own


def test_a_second_run_has_nothing_to_do(study):
    assert "Nothing to be done" in Study(study.folder, show_jobs=False).run().log


def test_a_dry_run_lists_its_jobs(study):
    assert Study(study.folder, show_jobs=False).run("--dry-run", "--forcerun", "summarise").jobs == {"summarise"}


def test_snakemakes_own_report_has_the_summaries_tables_and_figures(study):
    study.run("--report", "snakemake.zip")
    names = {Path(name).name for name in ZipFile(study.folder / "snakemake.zip").namelist()}
    assert {"scorecard.csv", "study.html", "table_1.csv", "figure_1.png", "rates.csv", "hazards.png"} <= names


def test_verify_lists_what_moved(study, tmp_path):
    paths = [str(study.folder / "results/exhibits/bloom1983/my_survey.json")]
    write_reference(paths, tmp_path)
    verify(paths, tmp_path / "moved.csv", tmp_path)
    reference = json.loads((tmp_path / "bloom1983.my_survey.json").read_text())
    reference["table_1"]["values"][0] += 0.1
    (tmp_path / "bloom1983.my_survey.json").write_text(json.dumps(reference))
    with pytest.raises(birthtiming.InputError, match="1 results in 1 exhibits moved"):
        verify(paths, tmp_path / "moved.csv", tmp_path)
    assert pd.read_csv(tmp_path / "moved.csv")["cell"].tolist() == [
        "survey=all_women; parameter=mu; cohort=25-34; ours"
    ]


def test_bad_input_ends_the_run_with_status_2_and_the_message_last(tmp_path):
    study = Study.small(tmp_path)
    assert "no setting 'sed'" in study.run("--config", "sed=2", status=2).log
    (tmp_path / "north.csv").write_text((tmp_path / "north.csv").read_text().replace("2010-06", "soon", 1))
    log = Study(tmp_path, show_jobs=False).run("histories", status=2).log
    assert "column interview: 'soon' is not a date" in log.splitlines()[-1] and "Traceback" not in log
    assert len(log.splitlines()) < 30 and ".snakemake.log" in log.splitlines()[-2]


def test_a_bootstrap_in_batches_equals_one_in_a_single_process(tmp_path):
    study = Study.small(tmp_path).configure({"papers": ["bloom1983"], "bootstrap": {"replicates": 20, "batch": 10}})
    assert sum(job.startswith("bootstrap_batch") for job in study.run("fits").jobs) == 2
    spread = birthtiming.Fit.load(tmp_path / "results/bootstrap/bloom1983/south/all_women.json")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        seed = Plan({}).make_fit_task("bloom1983", "south", "all_women")["seed"]
    women = select_subgroup(birthtiming.read_survey("example"), {"interview_age": {"min": 25}})
    np.testing.assert_allclose(spread.variance, birthtiming.fit_coale_mcneil(women, bootstrap=20, seed=seed).variance)


def test_snakemakes_linter_passes(tmp_path):
    assert "good condition" in Study(tmp_path).run("--lint").log


def test_conda_for_each_job_is_refused_with_what_to_do(tmp_path, write):
    write("site/config.yaml", "use-conda: true\ncores: 1")
    log = Study.small(tmp_path).run("--profile", "site", status=2).log
    assert "Leave out --sdm conda" in log and "envs/environment.yaml" in log
    assert not (tmp_path / "results").exists()
