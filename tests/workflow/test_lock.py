"""One run at a time. tests/extra/test_reruns.py does the same with live and killed runs."""

import errno
import fcntl
import os
import socket
from pathlib import Path

import pytest

from birthtiming import InputError
from birthtiming.workflow.runtime import lock
from support.study import Study

RUN_LOCK = Path(".snakemake/birthtiming.lock")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    lock.release()


@pytest.fixture
def snakemakes_lock(write):
    """As a run on this machine leaves it, whether it lives or was killed."""
    write(RUN_LOCK, socket.gethostname())
    return write(".snakemake/locks/0.output.lock", "results/another_paper.json")


def test_a_second_run_is_refused_whatever_its_targets(tmp_path, snakemakes_lock):
    with RUN_LOCK.open() as live:
        fcntl.flock(live, fcntl.LOCK_EX)
        assert "Another run is at work" in Study.small(tmp_path).run("histories", status=2).log
    assert snakemakes_lock.exists() and not (tmp_path / "results").exists()


def test_a_dead_runs_lock_is_cleared(snakemakes_lock):
    lock.take_folder()
    assert not snakemakes_lock.exists()


def test_another_machines_lock_is_left_to_the_user(snakemakes_lock):
    RUN_LOCK.write_text("elsewhere 123 1")
    with pytest.raises(InputError, match=r"A run on elsewhere .* --unlock"):
        lock.take_folder()
    assert snakemakes_lock.exists()


def test_a_file_system_without_locks_allows_a_run_but_clears_no_lock(snakemakes_lock, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with pytest.raises(InputError, match="--unlock"):
        lock.take_folder()
    snakemakes_lock.unlink()
    lock.take_folder()
    assert str(os.getpid()) in RUN_LOCK.read_text().split()


def test_a_cluster_job_joins_its_own_run_but_not_a_later_one(monkeypatch):
    lock.take_folder()
    number = os.environ["BIRTHTIMING_RUN_NUMBER"]
    lock.join_run()
    lock.release()
    lock.take_folder()
    with monkeypatch.context() as patch, pytest.raises(InputError, match="a later one has taken over"):
        patch.setenv("BIRTHTIMING_RUN_NUMBER", number)
        lock.join_run()
