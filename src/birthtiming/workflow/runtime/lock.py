"""The folder lock, which allows one run at a time in a folder.

Snakemake's lock is a set of files: it outlives a killed run, and admits a second run with other targets, whose end
removes the first's too. Ours are the operating system's, and end with the processes that hold them.
"""

import fcntl
import os
import shutil
import socket
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import IO, NamedTuple

from birthtiming.errors import InputError

_RUN_LOCK = Path(".snakemake/birthtiming.lock")  # Held by the run alone. It also says which run came last.
_JOBS_LOCK = Path(".snakemake/birthtiming.jobs.lock")  # Shared by its jobs, which can outlive it.
_SNAKEMAKES_LOCKS = Path(".snakemake/locks")
_NUMBER = "BIRTHTIMING_RUN_NUMBER"  # In a job's environment: the run to which it belongs.

_held = ExitStack()


class _Run(NamedTuple):
    host: str = ""
    process: str = "unknown"
    number: str = "0"


def release() -> None:
    """Release the locks, for a program that starts one run after another. The end of a process does so anyway."""
    _held.close()
    os.environ.pop(_NUMBER, None)


def check_no_live_run() -> None:
    """Raise an error if another run is at work in this folder."""
    _take(_open(_RUN_LOCK))


def _take(record: IO[str]) -> bool:
    """Take the run's lock. False if this file system has no locks, so that a live run cannot be ruled out."""
    try:
        return _lock(record, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        last = _read_last_run(record)
        raise InputError(
            f"Another run is at work in {Path.cwd()} (process {last.process} on {last.host or 'some machine'}). "
            "Nothing was changed. Wait for it, or stop it, or use another folder."
        ) from None


def take_folder() -> None:
    """Refuse a live run, clear up after a dead one, and hold the folder until this process ends."""
    record = _open(_RUN_LOCK)
    has_locks = _take(record)
    last, host = _read_last_run(record), socket.gethostname()
    if any(_SNAKEMAKES_LOCKS.glob("*")):
        if not has_locks or last.host != host:  # Not every shared file system shows another machine's lock.
            raise InputError(
                f"A run on {last.host or 'some machine'} has locked {Path.cwd()}, and may still be at work. "
                "Nothing was changed. If it has ended, run once with --unlock."
            )
        shutil.rmtree(_SNAKEMAKES_LOCKS)
    this = _Run(host, str(os.getpid()), str(int(last.number) + 1))
    record.truncate(0)
    print(*this, file=record, flush=True)
    os.environ[_NUMBER] = this.number
    jobs = _open(_JOBS_LOCK)
    try:
        _lock(jobs, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print("Waiting for the jobs that a killed run left in this folder to end.", file=sys.stderr, flush=True)
        _lock(jobs, fcntl.LOCK_EX)
    _lock(jobs, fcntl.LOCK_UN)


def join_run() -> None:
    """Hold the jobs' shared lock until this job ends, unless its run has died and a later one has begun.

    A new run writes its number and then waits for that lock. So it either waits for this job, or is seen by it.
    """
    if not _JOBS_LOCK.exists():
        return
    _lock(_open(_JOBS_LOCK), fcntl.LOCK_SH)
    if _NUMBER in os.environ and int(_read_last_run(_open(_RUN_LOCK)).number) > int(os.environ[_NUMBER]):
        raise InputError("The run that submitted this job has ended, and a later one has taken over its work.")


def _read_last_run(record: IO[str]) -> _Run:
    try:
        record.seek(0)
        return _Run(*record.read().split())
    except PermissionError:  # On a Windows share, only a lock's holder may read its file.
        return _Run()


def _open(path: Path) -> IO[str]:
    path.parent.mkdir(exist_ok=True)
    return _held.enter_context(path.open("a+", encoding="utf-8"))


def _lock(file: IO[str], how: int) -> bool:
    try:
        fcntl.flock(file, how)
    except BlockingIOError:
        raise
    except OSError:  # Some clusters' file systems have no locks.
        return False
    return True
