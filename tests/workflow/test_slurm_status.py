"""The generic profile's status command, with a mock squeue. tests/extra/test_slurm.py has a real one."""

import os
import shutil
import subprocess

import pytest
from snakemake.profiles import ProfileConfigFileParser

from birthtiming import InputError
from birthtiming.cli.run import resolve_profiles
from birthtiming.resources import CONFIG
from birthtiming.workflow import slurm_status
from birthtiming.workflow.slurm_status import classify_job
from support.slurm import FORGOTTEN, UNREACHABLE, mock_slurm

# From JOB STATE CODES in squeue's manual.
STATES = {
    "success": "COMPLETED",
    "failed": "BOOT_FAIL CANCELLED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT",
    "running": "CONFIGURING COMPLETING PENDING RUNNING RESV_DEL_HOLD REQUEUE_FED REQUEUE_HOLD REQUEUED RESIZING "
    "REVOKED SIGNALING SPECIAL_EXIT STAGE_OUT STOPPED SUSPENDED A_FUTURE_STATE",
}


@pytest.fixture
def squeue(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda script: monkeypatch.setenv("PATH", mock_slurm(tmp_path / "bin", squeue=script)["PATH"])


@pytest.mark.parametrize(
    ("state", "answer"), [(state, answer) for answer in STATES for state in STATES[answer].split()]
)
def test_every_state(squeue, state, answer):
    squeue(f"echo {state}")
    assert classify_job("7") == answer


@pytest.mark.parametrize("script", [FORGOTTEN, "true"])
def test_a_job_that_has_left_the_queue_is_judged_by_its_own_mark(squeue, write, script):
    squeue(script)
    write("logs/cluster/7.succeeded", "")
    assert (classify_job("7"), classify_job("8")) == ("success", "failed")


def test_a_silent_squeue_fails_no_job_but_stops_the_run_after_an_hour(squeue, tmp_path):
    def an_hour_passes():
        for mark in tmp_path.glob("logs/cluster/*"):
            os.utime(mark, (0, mark.stat().st_mtime - 3601))

    for script in (UNREACHABLE, "echo RUNNING", UNREACHABLE):  # An answer starts the hour again.
        squeue(script)
        assert classify_job("7") == "running"
        an_hour_passes()
    with pytest.raises(InputError, match=r"job 7 .*Unable to contact"):
        classify_job("7")


def test_a_squeue_that_hangs_fails_no_job(squeue, monkeypatch):
    squeue("exec sleep 10")
    monkeypatch.setattr(slurm_status, "_TIMEOUT_SECONDS", 0.05)
    assert classify_job("7") == "running"


def test_without_squeue_the_run_stops_at_once(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="Cannot run squeue"):
        classify_job("7")


def test_a_job_is_sought_on_its_own_cluster_and_past_the_users_filters(squeue, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "another")
    squeue('echo "CLUSTER: far"; case "$SQUEUE_PARTITION $*" in " "*"--jobs=7 --clusters=far") echo RUNNING;; esac')
    assert (classify_job("7;far"), classify_job("8;far")) == ("running", "failed")


@pytest.mark.parametrize("script", ["echo REQUEUED", UNREACHABLE])
def test_the_command_in_a_copy_of_the_profile(squeue, tmp_path, script):
    squeue(script)
    with (shutil.copytree(CONFIG / "profiles/generic", tmp_path / "my profile") / "config.yaml").open() as file:
        command = ProfileConfigFileParser().parse(file)["cluster-generic-status-cmd"]
    assert subprocess.check_output(f"{command} '7'", shell=True, text=True) == "running\n"


def test_a_packaged_profile_is_found_by_name_and_a_copy_by_path():
    packaged = str(CONFIG / "profiles/generic")
    assert resolve_profiles(["--profile", "generic", "generic"]) == ["--profile", packaged, "generic"]
    assert resolve_profiles(["--profile=generic"]) == [f"--profile={packaged}"]
    assert resolve_profiles(["--profile", "./generic"]) == ["--profile", "./generic"]
