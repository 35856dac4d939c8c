"""Ctrl-C ends a run with one line and status 130. Snakemake alone reports each job that it stopped as a failure."""

import atexit
import logging
import os
import signal
import sys
import threading
from types import FrameType

STATUS = 130
_pressed = threading.Event()


def listen() -> None:
    """Handle Ctrl-C, unless whoever started the run has chosen what it does, as a shell does for a background run."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _stop)


def is_interrupted() -> bool:
    """Say whether Ctrl-C has been pressed."""
    return _pressed.is_set()


def _stop(_number: int, _frame: FrameType | None) -> None:
    if not is_interrupted():
        _pressed.set()
        atexit.register(_end)
        logging.getLogger("asyncio").disabled = True  # It would list the tasks that were cut short.
    raise SystemExit(STATUS)  # Snakemake cancels its jobs on this as on KeyboardInterrupt, and Python prints nothing.


def _end() -> None:
    """Set the exit status last of all, since Snakemake has several ways out, and most give status 1."""
    logging.shutdown()
    sys.stdout.flush()
    start = "\n" if sys.stderr.isatty() else ""  # Past the ^C and the line of progress.
    print(f"{start}Interrupted. Run the same command again to go on from here.", file=sys.stderr, flush=True)
    os._exit(STATUS)
