"""A run's terminal: its progress and what went wrong. Snakemake's log file keeps every line."""

import logging
import os
import sys
import time

from snakemake_interface_logger_plugins.common import LogEvent

from birthtiming.compat.snakemake_hooks import find_parsed_options, find_terminal_handlers
from birthtiming.control_codes import escape_control_codes, unwrap_stream, wrap_stream
from birthtiming.workflow.runtime import interrupt
from birthtiming.workflow.runtime.cli_options import SHOW_JOBS

_ALWAYS_SHOWN = ("Nothing to be done", "Complete log(s)")
_STEPS_IN_A_PIPE = 10


def take_terminal() -> None:
    """Keep from the terminal any control code in a message, and the errors of the jobs that Ctrl-C has stopped."""
    sys.stderr = wrap_stream(sys.stderr)
    if sys.stdout.isatty():
        sys.stdout = wrap_stream(sys.stdout)
    for handler in find_terminal_handlers():
        handler.setFormatter(_PrintableFormatter(handler.formatter or logging.Formatter()))
        handler.addFilter(lambda record: not interrupt.is_interrupted() or record.levelno == logging.WARNING)


class _PrintableFormatter(logging.Formatter):
    """A formatter that escapes control codes. Snakemake adds its own colours afterwards."""

    def __init__(self, inner: logging.Formatter) -> None:
        super().__init__()
        self.inner = inner

    def format(self, record: logging.LogRecord) -> str:
        return escape_control_codes(self.inner.format(record) or "")


def show_progress_only() -> None:
    """Show progress in place of each job's lines, unless the user has asked for more output or for less."""
    options = find_parsed_options()
    if os.environ.get(SHOW_JOBS) or options is None or options.verbose or options.quiet is not None:
        return
    for handler in find_terminal_handlers():
        handler.addFilter(_ProgressFilter())


class _ProgressFilter(logging.Filter):
    """A filter that shows progress: one line that is rewritten on a terminal, or a line for each tenth of the jobs."""

    def __init__(self) -> None:
        super().__init__()
        self.began, self.steps_shown, self.line_open = time.monotonic(), 0, False

    def filter(self, record: logging.LogRecord) -> bool:
        event, details = getattr(record, "event", None), vars(record)
        if event == LogEvent.RUN_INFO and "stats" in details:
            self._show(0, details["stats"]["total"])
        elif event == LogEvent.PROGRESS:
            self._show(details["done"], details["total"])
        elif record.levelno >= logging.WARNING or str(record.msg).startswith(_ALWAYS_SHOWN):
            self._end_line()
            return True
        return False

    def _show(self, done: int, total: int) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self.began), 60)
        line = f"{done} of {total} jobs done ({done / total:.0%}), {minutes}:{seconds:02}"
        if sys.stderr.isatty():
            # What a job prints then takes its place.
            print(f"\x1b[K{line}", end="\r", file=unwrap_stream(sys.stderr), flush=True)
            self.line_open = True
            if done == total:
                self._end_line()
        elif (step := 1 + _STEPS_IN_A_PIPE * done // total) > self.steps_shown:
            print(line, file=sys.stderr, flush=True)
            self.steps_shown = step

    def _end_line(self) -> None:
        if self.line_open:
            print(file=sys.stderr, flush=True)
        self.line_open = False
