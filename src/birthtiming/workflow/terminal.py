"""A run's terminal: its progress and what went wrong. Snakemake's log file keeps every line."""

import logging
import os
import sys
import time

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from birthtiming.workflow.request import SHOW_JOBS, parsed_options

_ALWAYS_SHOWN = ("Nothing to be done", "Complete log(s)")
_STEPS_IN_A_PIPE = 10


def show_progress_alone() -> None:
    """Unless the user has asked for more, or for less."""
    options = parsed_options()
    if os.environ.get(SHOW_JOBS) or options is None or options.verbose or options.quiet is not None:
        return
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.addFilter(_Progress())


class _Progress(logging.Filter):
    """On a terminal, one line that is written over. Elsewhere, a line for each tenth of the jobs."""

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
            print(f"\x1b[K{line}", end="\r", file=sys.stderr, flush=True)  # What a job prints then takes its place.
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
