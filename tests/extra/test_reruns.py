"""Which jobs a change reruns, on the real DAG, and that the results then equal those of a run from scratch."""

import gzip
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from birthtiming.resources import WORKFLOW
from support.study import Study

AFTER_FITS = ("chi_square_tests", "simulate_counterfactuals", "make_tables")


def following(paper, dataset):
    return {f"{rule} {paper} {dataset}" for rule in AFTER_FITS} | {f"draw_figures {paper}", "summarise"}


NORTH = {"read_survey north", "split_subgroups ford1981 north"}
SOUTH = {"fit_coale_mcneil bloom1983 south all_women"} | following("bloom1983", "south")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = Study.small(tmp_path_factory.mktemp("finished"))
    study.run()
    return study


@pytest.fixture
def study(finished, tmp_path):
    return Study(shutil.copytree(finished.folder, tmp_path / "study"))


def assert_as_from_scratch(study):
    """In another folder, and on one core."""
    made = shutil.ignore_patterns("results", "figures", "logs", ".snakemake")
    fresh = Study(shutil.copytree(study.folder, study.folder.with_name("from scratch"), ignore=made))
    fresh.run("--cores", "1")
    assert study.outputs() == fresh.outputs()


def edit(path, old, new):
    """New bytes under an older date."""
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    os.utime(path, (10**9, 10**9))


def test_nothing_runs_when_nothing_changes_or_a_file_is_touched_or_copied(study):
    assert study.run().jobs == set()
    (study.folder / "north.csv").touch()
    shutil.move(shutil.copy(study.folder / "south.csv", study.folder / "copy"), study.folder / "south.csv")
    assert study.run().jobs == set()


def test_gzipping_a_file_reruns_no_fit_test_or_exhibit(study, finished):
    raw = study.folder / "north.csv"
    raw.with_name("north.csv.gz").write_bytes(gzip.compress(raw.read_bytes()))
    raw.unlink()
    assert study.run().jobs - {"summarise"} == NORTH
    assert study.outputs() == finished.outputs()


def test_one_womans_birth_date_reruns_only_what_includes_her(study, finished):
    woman = next(
        line
        for line in (study.folder / "north.csv").read_text().splitlines()
        if line.split(",")[1].startswith("1962") and line.split(",")[5]
    )
    edit(study.folder / "north.csv", woman, woman.replace(",1962", ",1952", 1))
    assert study.run().jobs == NORTH | {"fit_life_table ford1981 north old"} | following("ford1981", "north")
    assert study.outputs() != finished.outputs()
    assert_as_from_scratch(study)


def test_adding_and_removing_a_survey(study, finished):
    config = (study.folder / "config/config.yaml").read_text()
    study.configure(
        {"own_surveys": {"east": {"recipe": "recipe.yaml", "files": ["south.csv"], "papers": ["bloom1983"]}}}
    )
    own = {"read_survey east", "split_subgroups bloom1983 east", "fit_coale_mcneil bloom1983 east all_women"}
    assert study.run().jobs == own | following("bloom1983", "east")
    assert 'data-dataset="east"' in (study.folder / "results/report.html").read_text()
    (study.folder / "config/config.yaml").write_text(config)
    assert study.run().jobs == {"draw_figures bloom1983", "summarise"}
    assert 'data-dataset="east"' not in (study.folder / "results/report.html").read_text()
    assert study.outputs() == finished.outputs()
    assert not (study.folder / "figures/bloom1983/east").exists()


def test_a_setting_reruns_the_jobs_that_use_it(study):
    study.configure({"bloom1983": {"fit": {"cohorts": ["30-49"]}}, "ford1981": {"tests": {"orders": [1]}}})
    assert study.run().jobs == SOUTH | following("ford1981", "north") - {"simulate_counterfactuals ford1981 north"}
    assert_as_from_scratch(study)


@pytest.mark.parametrize("seconds", [3, 6, 10])
def test_a_killed_run_resumes_to_the_same_result(tmp_path, finished, seconds):
    study = Study.small(tmp_path)
    with study.start(start_new_session=True) as process:
        time.sleep(seconds)
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
    study.run()
    assert study.outputs() == finished.outputs()


def test_a_full_disk_gives_a_clear_error_and_leaves_no_half_file(tmp_path):
    """A small file system is mounted in a private namespace, which needs root."""
    study = Study.small(tmp_path)
    (tmp_path / "results").mkdir()
    script = (
        'mount -t tmpfs -o size=40k none "$0/results" && { "$@"; status=$?; find "$0/results" -type f; exit $status; }'
    )
    study.program = ("unshare", "--mount", "sh", "-c", script, str(tmp_path), *study.program)
    assert "The disk is full" in study.run(status=2).log.splitlines()[-1]


def test_code_changes_rerun_their_own_model_and_a_style_no_fit(tmp_path):
    """In a copy of the checkout, through `uv run`, as a user would."""
    listed = subprocess.run(
        ["git", "ls-files", "-co", "--exclude-standard"], cwd=WORKFLOW, capture_output=True, text=True, check=True
    ).stdout
    copy = tmp_path / "checkout"
    for name in (name for name in listed.splitlines() if (WORKFLOW / name).is_file()):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(WORKFLOW / name, copy / name)
    program = ("uv", "run", "--locked", "--no-dev", "--python", sys.executable, "--project", str(copy), "birthtiming")
    study = Study.small(
        tmp_path / "study", program=program, environment={"UV_PROJECT_ENVIRONMENT": str(copy / ".venv")}
    )
    study.run()
    before = study.table("tables/bloom1983/south/table_1.csv")["ours"][0]

    edit(copy / "src/birthtiming/plotting/style.py", "#0072B2", "#0072B3")
    assert study.run().jobs == {"draw_figures ford1981", "draw_figures bloom1983", "summarise"}
    edit(copy / "src/birthtiming/models/coale_mcneil/fit.py", "_NEAR_THE_MEAN = 1.0", "_NEAR_THE_MEAN = 1.1")
    assert study.run().jobs == SOUTH
    edit(copy / "src/birthtiming/models/coale_mcneil/_kernel.pyx", "SHIFT = 0.805", "SHIFT = 0.905")
    assert study.run().jobs == SOUTH
    assert study.table("tables/bloom1983/south/table_1.csv")["ours"][0] > before + 0.2


@contextmanager
def paused_in_a_job(study, *targets):
    """A live run that stands still, with its job, for as long as a test needs."""
    with study.start(*targets, start_new_session=True) as process:
        try:
            deadline = time.monotonic() + 60
            while not has_a_job(process):
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
            os.killpg(process.pid, signal.SIGSTOP)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def has_a_job(process):
    """One that has taken its share of the jobs' lock, after which it opens the run's."""
    with suppress(psutil.NoSuchProcess):
        jobs = [job for warm in psutil.Process(process.pid).children() for job in warm.children()]
        jobs = [job for job in jobs if "warm_process" in str(job.cmdline())]
        return any(file.path.endswith("birthtiming.lock") for job in jobs for file in job.open_files())
    return False


def test_beside_a_live_run_one_may_only_look(tmp_path):
    study = Study.small(tmp_path)
    with paused_in_a_job(study, "results/histories/north.csv") as first:
        locks = {path: path.read_bytes() for path in tmp_path.glob(".snakemake/locks/*")}
        for options in (["results/histories/south.csv"], ["--unlock"], ["--delete-all-output"]):
            assert f"process {first.pid}" in study.run(*options, status=2).log
        for option in ("--dry-run", "--summary", "--dag"):
            assert "summarise" in study.run(option).log
        assert locks and locks == {path: path.read_bytes() for path in tmp_path.glob(".snakemake/locks/*")}
        os.killpg(first.pid, signal.SIGCONT)
        assert first.wait(60) == 0
    assert study.run("histories").jobs == {"read_survey south", "histories"}


def test_a_run_waits_for_the_jobs_that_a_killed_run_left(tmp_path):
    study = Study.small(tmp_path)
    with paused_in_a_job(study, "results/histories/north.csv") as first:
        first.kill()
        first.wait()
        with study.start("results/histories/north.csv") as second:
            try:
                assert any("Waiting for the jobs" in line for line in second.stdout)
                with pytest.raises(subprocess.TimeoutExpired):
                    second.wait(3)
            finally:
                os.killpg(first.pid, signal.SIGCONT)
            log = second.communicate(timeout=60)[0]
    assert second.returncode == 0 and "rule read_survey" in log
