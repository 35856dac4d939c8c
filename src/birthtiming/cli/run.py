"""Starting a study, and running the workflow from anywhere."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from birthtiming.errors import InputError
from birthtiming.resources import CONFIG, WORKFLOW, write_text

_CHOOSES_CORES = ("-c", "--cores", "-j", "--jobs", "--profile", "--executor")


def init(directory: str) -> int:
    files = {
        Path(directory, "config/config.yaml"): CONFIG / "study.yaml",
        Path(directory, "surveys/my_survey.yaml"): CONFIG / "surveys" / "example.yaml",
        Path(directory, "surveys/example_simulated.csv"): CONFIG / "surveys" / "example_simulated.csv",
    }
    for target in (target for target in files if target.exists()):
        raise InputError(f"{target} exists already, and nothing was written. Choose another folder.")
    for target, source in files.items():
        write_text(target, source.read_text(encoding="utf-8"))
    print(
        "Wrote:",
        *(f"  {target}" for target in files),
        f"Edit the config, then: birthtiming run --directory {directory}",
        sep="\n",
        file=sys.stderr,
    )
    return 0


def run(directory: str, options: Sequence[str]) -> NoReturn:
    folder = Path(directory).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    words = with_packaged_profiles(options)
    cores = [] if any(word.startswith(_CHOOSES_CORES) for word in words) else ["--cores", "all"]
    environment = dict(os.environ)
    if data := environment.get("BIRTHTIMING_DATA"):  # It was typed for this folder, not for DIR.
        environment["BIRTHTIMING_DATA"] = str(Path(data).expanduser().resolve())
    command = [sys.executable, "-m", "snakemake", *cores, "--snakefile", str(WORKFLOW / "Snakefile"), *words]
    os.chdir(folder)
    os.execve(sys.executable, command, environment)  # Signals then reach Snakemake itself.


def with_packaged_profiles(options: Sequence[str]) -> list[str]:
    words = []
    for before, word in zip(["", *options], options, strict=False):
        if word.startswith("--profile="):
            words.append(f"--profile={_profile(word.removeprefix('--profile='))}")
        else:
            words.append(_profile(word) if before == "--profile" else word)
    return words


def _profile(name: str) -> str:
    packaged = CONFIG / "profiles" / name
    return str(packaged) if name.isalnum() and packaged.is_dir() else name
