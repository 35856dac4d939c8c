"""Starting a local run's jobs from warm processes. Most jobs take less time than Python needs to load pandas.

Each job still has a process of its own. On a cluster, and on other systems than Linux, scripts start as usual.
"""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from snakemake.script import PythonScript

from birthtiming.workflow import lock

COLD = "BIRTHTIMING_COLD_JOBS"  # In the environment: start a new Python for every job.
_as_snakemake_does = PythonScript.execute_script


class _WarmProcess:
    """It runs one job at a time."""

    def __init__(self) -> None:
        replies, its_end = os.pipe()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "birthtiming.workflow.warm_process", str(its_end)],
            stdin=subprocess.PIPE,
            pass_fds=(its_end, *lock.held_by_jobs()),
            bufsize=0,
        )
        os.close(its_end)
        self.replies = os.fdopen(replies)

    def run(self, script: str) -> int | None:
        """The script's exit status, or None if this process has itself been killed."""
        assert self.process.stdin
        with suppress(BrokenPipeError):
            self.process.stdin.write(f"{json.dumps(script)}\n".encode())
        return int(status) if (status := self.replies.readline()) else None

    def stop(self) -> None:
        self.process.communicate()
        self.replies.close()


_idle: SimpleQueue[_WarmProcess] = SimpleQueue()


def _execute_script(script: PythonScript, fname: str, edit: bool = False) -> None:
    try:
        warm = _idle.get_nowait()
    except Empty:
        warm = _WarmProcess()
    status = warm.run(str(Path(fname).absolute()))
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
    while not _idle.empty():
        _idle.get().stop()
