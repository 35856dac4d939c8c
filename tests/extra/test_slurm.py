"""On a real one-node Slurm. Run it as root: tools/with-slurm uv run --all-extras pytest tests/extra/test_slurm.py"""

import re
import shutil
import subprocess
import time

import pytest

from birthtiming.resources import CONFIG
from birthtiming.workflow.slurm_status import classify_job
from support.study import Study

PROFILES = {
    # This Slurm keeps no accounts, and its jobs take seconds.
    "slurm": (
        "--profile",
        "slurm",
        "--slurm-status-command",
        "squeue",
        "--slurm-init-seconds-before-status-checks",
        "2",
        "--seconds-between-status-checks",
        "2",
    ),
    "generic": ("--profile", "generic", "--seconds-between-status-checks", "1"),
}


def queue(*options):
    return subprocess.run(
        ["squeue", "--noheader", "--format=%i", *options], capture_output=True, text=True, check=True
    ).stdout.split()


def wait_for(state):
    deadline = time.monotonic() + 60
    while not (jobs := queue(f"--states={state}")):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return jobs


def small(folder):
    """One paper has two datasets, so that a checkpoint ends while other jobs wait or run."""
    return Study.small(folder).configure({"own_surveys": {"south": {"papers": ["ford1981", "bloom1983"]}}})


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    study = small(tmp_path_factory.mktemp("local"))
    study.run()
    return study.outputs()


@pytest.mark.parametrize("profile", PROFILES)
def test_a_cluster_gives_the_local_results(tmp_path, local, profile, capsys):
    study, earlier, start = small(tmp_path), len(queue("--states=all")), time.monotonic()
    run = study.run(*PROFILES[profile])
    jobs, submissions = run.jobs, len(queue("--states=all")) - earlier
    with capsys.disabled():
        print(f"\n{profile}: {len(jobs)} jobs in {submissions} submissions, {time.monotonic() - start:.0f} s")
    assert study.outputs() == local
    assert run.log.count("Finished jobid") == len(jobs) + 1  # Each once, and the target.
    assert submissions == 2 + 3 + 3  # The surveys, then each dataset's subgroups, then all its fits and analyses.


def test_a_failed_or_cancelled_job_is_reported_and_the_next_run_completes(tmp_path, local):
    study, options = small(tmp_path), (*PROFILES["slurm"], "--latency-wait", "2")
    good = (tmp_path / "north.csv").read_text()
    (tmp_path / "north.csv").write_text(good.replace("2010-06", "soon", 1))
    log = study.run(*options, "--retries", "1", "results/histories/north.csv", status=2).log
    assert "'soon' is not a date" in log and "logs/read_survey/north.log" in log
    assert {"1000", "2000"} <= set(re.findall(r"mem_mb=(\d+)", log))

    (tmp_path / "north.csv").write_text(good)
    with study.start(*options, "--retries", "0") as process:
        subprocess.run(["scancel", *wait_for("RUNNING")], check=True)
        log = process.communicate(timeout=300)[0]
    assert process.returncode != 0 and "CANCELLED" in log and "logs/slurm" in log
    study.run(*options)
    assert study.outputs() == local


def test_a_copy_of_the_generic_profile_waits_for_a_requeued_job(tmp_path):
    study = small(tmp_path)
    shutil.copytree(CONFIG / "profiles/generic", tmp_path / "my profile")
    options = ("--profile", "my profile", "--seconds-between-status-checks", "1")
    with study.start("results/histories/north.csv", *options) as process:
        (job,) = wait_for("RUNNING")
        subprocess.run(["scontrol", "requeuehold", "State=SpecialExit", job], check=True)
        wait_for("SPECIAL_EXIT")
        time.sleep(5)  # Snakemake asks after it several times.
        subprocess.run(["scontrol", "release", job], check=True)
        subprocess.run(["scontrol", "update", f"JobId={job}", "StartTime=now"], check=True)
        log = process.communicate(timeout=300)[0]
    assert (process.returncode, log.count("Submitted")) == (0, 1), log


def test_a_job_that_slurm_does_not_know_has_ended(tmp_path, monkeypatch, write):
    monkeypatch.chdir(tmp_path)
    write("logs/cluster/999998.succeeded", "")
    assert (classify_job("999998"), classify_job("999999")) == ("success", "failed")
