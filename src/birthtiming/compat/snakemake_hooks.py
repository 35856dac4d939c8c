"""Snakemake's parsed command line, its terminal's log handlers, and its way of starting a script."""

import inspect
import logging
import os
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from birthtiming.compat.private_names import find_private

_DISPATCH = "snakemake.cli:args_to_api"


def can_read_options() -> bool:
    """Say whether `find_parsed_options` works with this Snakemake."""
    dispatch = find_private(_DISPATCH)
    return dispatch is not None and "args" in inspect.signature(dispatch).parameters


def find_parsed_options() -> Namespace | None:
    """Find Snakemake's options, with abbreviations and profiles resolved.

    The result is None if they cannot be read, or if a program calls Snakemake's API and so gives none. The workflow
    object learns its task only after the Snakefile is read, so this asks the running function that will tell it.
    """
    dispatch, frame = find_private(_DISPATCH), inspect.currentframe()
    while dispatch and frame:
        if frame.f_code is dispatch.__code__:
            return frame.f_locals.get("args")
        frame = frame.f_back
    return None


def find_terminal_handlers() -> list[logging.Handler]:
    """Find the handlers that write Snakemake's log to the terminal. With none, it prints as it does by itself."""
    handlers = find_private("snakemake.logging:logger.handlers") or []
    return [handler for handler in handlers if handler.name == "DefaultStreamHandler"]


def replace_script_runner(run: Callable[[str, dict[str, str]], None], undo: ExitStack) -> None:
    """Have `run(script, environment)` start each Python script until `undo` is closed, if this Snakemake allows."""
    names = ("", ".execute_script", "._execute_cmd")
    script_class, ordinary, execute = (find_private(f"snakemake.script:PythonScript{name}") for name in names)
    if not (ordinary and execute):
        return
    environments: dict[str, dict[str, str]] = {}  # By threads and resources, from which Snakemake makes them.

    def execute_script(script: Any, fname: str, edit: bool = False) -> None:
        key = repr((script.threads, sorted(script.resources.items())))
        if key not in environments:
            environments[key] = _list_environment(script, Path(f"{fname}.environment"))
        run(fname, environments[key])

    script_class.execute_script = execute_script
    undo.callback(setattr, script_class, "execute_script", ordinary)


def _list_environment(script: Any, listing: Path) -> dict[str, str]:
    """List what Snakemake would give the job, such as its TMPDIR, by having it start `env` in the script's place."""
    try:
        listing.touch(0o600)
        script._execute_cmd("env -0 > {listing:q}", listing=str(listing))
        entries = os.fsdecode(listing.read_bytes()).split("\0")[:-1]
    finally:
        listing.unlink(missing_ok=True)
    return dict(entry.split("=", 1) for entry in entries)
