"""The command `run`, which starts the packaged Snakemake workflow in a study's folder."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from birthtiming.errors import InputError
from birthtiming.resources import CONFIG, WORKFLOW
from birthtiming.workflow.runtime.cli_options import SHOW_JOBS

_CORE_FLAGS = ("-c", "--cores", "-j", "--jobs", "--profile", "--executor")


def run_workflow(directory: str, options: Sequence[str], show_jobs: bool = False) -> NoReturn:
    """Replace this process with Snakemake, run in `directory`. It uses all cores, unless `options` choose them."""
    try:
        import fcntl  # noqa: F401
    except ImportError:
        raise InputError("run needs a POSIX system. On Windows, use it in WSL. The other commands need none.") from None
    folder = Path(directory).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    words = resolve_profiles(options)
    cores = [] if any(word.startswith(_CORE_FLAGS) for word in words) else ["--cores", "all"]
    environment = dict(os.environ) | ({SHOW_JOBS: "1"} if show_jobs else {})
    if data := environment.get("BIRTHTIMING_DATA"):  # It is relative to the current folder, not to DIR.
        environment["BIRTHTIMING_DATA"] = str(Path(data).expanduser().resolve())
    command = [sys.executable, "-m", "birthtiming.workflow", *cores, "--snakefile", str(WORKFLOW / "Snakefile"), *words]
    os.chdir(folder)
    os.execve(sys.executable, command, environment)  # Signals then reach Snakemake itself.


def resolve_profiles(options: Sequence[str]) -> list[str]:
    """Replace each `--profile` that names a packaged profile with that profile's path."""
    words = []
    for before, word in zip(["", *options], options, strict=False):
        if word.startswith("--profile="):
            words.append(f"--profile={_resolve_profile(word.removeprefix('--profile='))}")
        else:
            words.append(_resolve_profile(word) if before == "--profile" else word)
    return words


def _resolve_profile(name: str) -> str:
    packaged = CONFIG / "profiles" / name
    return str(packaged) if name.isalnum() and packaged.is_dir() else name
