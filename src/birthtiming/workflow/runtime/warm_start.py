"""Starting a local run's jobs from warm processes. Most jobs take less time than Python needs to load pandas.

Each job still has a process of its own. On a cluster, and on other systems than Linux, scripts start as usual.
"""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from birthtiming.compat.snakemake_hooks import replace_script_runner
from birthtiming.workflow.runtime import interrupt

COLD = "BIRTHTIMING_COLD_JOBS"  # In the environment: start a new Python for every job.


class _WarmProcess:
    """A handle on one warm process, which runs one job at a time."""

    def __init__(self) -> None:
        replies, its_end = os.pipe()
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # Ctrl-C waits until it is ready for it.
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "birthtiming.workflow.runtime.warm_process", str(its_end)],
                stdin=subprocess.PIPE,
                pass_fds=(its_end,),
                bufsize=0,
            )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
        os.close(its_end)
        self.replies = os.fdopen(replies)

    def run(self, script: str, environment: dict[str, str]) -> int | None:
        """Run a script, and give its exit status, or None if the warm process has itself been killed."""
        assert self.process.stdin
        with suppress(BrokenPipeError):
            self.process.stdin.write(f"{json.dumps([script, environment])}\n".encode())
        return int(status) if (status := self.replies.readline()) else None

    def stop(self) -> None:
        self.process.communicate()
        self.replies.close()


_idle: SimpleQueue[_WarmProcess] = SimpleQueue()
_undo = ExitStack()


def _run_script(script: str, environment: dict[str, str]) -> None:
    if interrupt.is_interrupted():
        raise subprocess.CalledProcessError(interrupt.STATUS, script)
    try:
        warm = _idle.get_nowait()
    except Empty:
        warm = _WarmProcess()
    status = warm.run(str(Path(script).absolute()), environment)
    if status is None:
        warm.stop()
    else:
        _idle.put(warm)
    if status != 0:
        raise subprocess.CalledProcessError(status or warm.process.returncode or 1, script)


def switch_on() -> None:
    """Start every later script from a warm process, where the system and this release of Snakemake allow."""
    if sys.platform == "linux" and not os.environ.get(COLD):
        replace_script_runner(_run_script, _undo)


def switch_off() -> None:
    """Let Snakemake start scripts itself again, and stop the warm processes."""
    _undo.close()
    while not _idle.empty():
        _idle.get().stop()
