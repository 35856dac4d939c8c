"""A process that has loaded the numerical libraries once, and runs each job's script in a fresh copy of itself.

It reads a script's path and environment from standard input, and writes the exit status to the descriptor that it was
given. It loads none of our science, so a job runs the code that its digest describes. It ends with the run, as its
input then closes.
"""

import atexit
import gc
import json
import os
import runpy
import signal
import sys
import tempfile
import threading
import traceback
import warnings
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from birthtiming.workflow import keep_libraries_to_one_thread
from birthtiming.workflow.runtime import interrupt

_LIBRARIES = ("snakemake.iocontainers", "yaml", "pandas", "scipy.special", "scipy.sparse", "scipy.linalg", "formulaic")
_interrupted = threading.Event()


def serve(replies: int) -> None:
    """Load the libraries, then fork a job for each line of standard input, and write its status to `replies`."""
    # Ctrl-C is for the job, whose status this must still report. One that has not begun yet ends as it begins.
    signal.signal(signal.SIGINT, lambda *_: _interrupted.set())
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    for library in _LIBRARIES:
        with suppress(ImportError):  # Another Snakemake may name its module otherwise.
            import_module(library)
    gc.freeze()  # A copy then never walks through these objects, which would copy their pages.
    for line in sys.stdin:
        # Python warns of pyarrow's idle thread, which pyarrow starts again in the copy.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            job = os.fork()
        if job == 0:
            os.close(replies)
            _run(*json.loads(line))
        status = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
        try:
            os.write(replies, f"{status}\n".encode())
        except BrokenPipeError:  # The run was killed.
            return


def _run(script: str, environment: dict[str, str]) -> NoReturn:
    """Run a script as `python SCRIPT` would, but end without taking the interpreter apart."""
    status = 1
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if _interrupted.is_set():
            raise KeyboardInterrupt
        os.environ.clear()
        os.environ.update(environment)
        keep_libraries_to_one_thread()
        tempfile.tempdir = None  # It remembers the first that it found.
        sys.argv = [script]
        vars(sys.modules["__main__"]).update(runpy.run_path(script, run_name="__main__"))
        status = 0
    except SystemExit as end:
        if isinstance(end.code, int | None):
            status = end.code or 0
        else:
            print(end.code, file=sys.stderr)
    except KeyboardInterrupt:
        status = interrupt.STATUS
    except BaseException:
        traceback.print_exc()
    finally:
        try:
            atexit._run_exitfuncs()
            sys.stdout.flush()
            sys.stderr.flush()
        finally:
            os._exit(status)


if __name__ == "__main__":
    serve(int(sys.argv[1]))
    os._exit(0)
