"""Starting a local run's jobs from warm processes. Most jobs take less time than Python needs to load pandas.

Each job still has a process of its own. On a cluster, and on other systems than Linux, scripts start as usual.
"""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from snakemake.script import PythonScript

from birthtiming.workflow.runtime import interrupt, lock

COLD = "BIRTHTIMING_COLD_JOBS"  # In the environment: start a new Python for every job.
_as_snakemake_does = PythonScript.execute_script


class _WarmProcess:
    """It runs one job at a time."""

    def __init__(self) -> None:
        replies, its_end = os.pipe()
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # Ctrl-C waits until it is ready for it.
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "birthtiming.workflow.runtime.warm_process", str(its_end)],
                stdin=subprocess.PIPE,
                pass_fds=(its_end, *lock.held_by_jobs()),
                bufsize=0,
            )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
        os.close(its_end)
        self.replies = os.fdopen(replies)

    def run(self, script: str, environment: dict[str, str]) -> int | None:
        """The script's exit status, or None if this process has itself been killed."""
        assert self.process.stdin
        with suppress(BrokenPipeError):
            self.process.stdin.write(f"{json.dumps([script, environment])}\n".encode())
        return int(status) if (status := self.replies.readline()) else None

    def stop(self) -> None:
        self.process.communicate()
        self.replies.close()


_idle: SimpleQueue[_WarmProcess] = SimpleQueue()
_environments: dict[str, dict[str, str]] = {}  # By threads and resources, from which Snakemake makes them.


def _environment_of(script: PythonScript, fname: str) -> dict[str, str]:
    """What Snakemake would give the job, such as its TMPDIR: it is asked to start `env` in the script's place."""
    key = repr((script.threads, sorted(script.resources.items())))
    if key not in _environments:
        listing = Path(f"{fname}.environment")
        try:
            listing.touch(0o600)
            script._execute_cmd("env -0 > {listing:q}", listing=str(listing))
            entries = os.fsdecode(listing.read_bytes()).split("\0")[:-1]
        finally:
            listing.unlink(missing_ok=True)
        _environments[key] = dict(entry.split("=", 1) for entry in entries)
    return _environments[key]


def _execute_script(script: PythonScript, fname: str, edit: bool = False) -> None:
    environment = _environment_of(script, fname)
    if interrupt.happened():
        raise subprocess.CalledProcessError(interrupt.STATUS, fname)
    try:
        warm = _idle.get_nowait()
    except Empty:
        warm = _WarmProcess()
    status = warm.run(str(Path(fname).absolute()), environment)
    if status is None:
        warm.stop()
    else:
        _idle.put(warm)
    if status != 0:
        raise subprocess.CalledProcessError(status or warm.process.returncode or 1, fname)


def switch_on() -> None:
    if sys.platform == "linux" and not os.environ.get(COLD):
        PythonScript.execute_script = _execute_script


def switch_off() -> None:
    """Before another run in this process, which would otherwise wait for these to let go of the folder."""
    PythonScript.execute_script = _as_snakemake_does
    _environments.clear()
    while not _idle.empty():
        _idle.get().stop()
