"""Runs the tests that read and write files at the lowest, or the newest, versions that pyproject.toml allows.

    uv run python tools/at_bounds.py lowest
    uv run python tools/at_bounds.py newest --python 3.13 -k workbook

It builds a copy of the checkout in an environment of its own, without the lock. Other options go to pytest.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from importlib.metadata import distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import InvalidVersion, Version

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())
OLDEST_PYTHON = SETTINGS["project"]["requires-python"].removeprefix(">=")
TESTS = ["tests/surveys", "tests/histories", "tests/report", "tests/test_cli.py", "tests/test_terminal.py"]
TEST_TOOLS = ["odfpy", "openpyxl", "pytest", "pytest-xdist", "xlwt"]
PLUGINS = ("slurm", "cluster")  # Extras that read no file, and would hold NumPy above our own bound.

Versions = Mapping[str, Version]


def declared() -> list[str]:
    """What a user's install may need: the dependencies, the extras for file formats, and the build tools."""
    project = SETTINGS["project"]
    extras = [text for name, extra in project["optional-dependencies"].items() if name not in PLUGINS for text in extra]
    return [*project["dependencies"], *extras, *SETTINGS["build-system"]["requires"]]


def lower_bounds(requirements: Iterable[str]) -> Versions:
    bounds: dict[str, Version] = {}
    for requirement in map(Requirement, requirements):
        lowest = [Version(each.version) for each in requirement.specifier if each.operator == ">="]
        if not lowest:
            sys.exit(f"pyproject.toml gives {requirement.name} no lower bound.")
        name = canonicalize_name(requirement.name)
        bounds[name] = max(*lowest, bounds.get(name, lowest[0]))
    return bounds


def misses(wanted: Versions, installed: Versions, caps: Iterable[Requirement] = ()) -> Iterator[str]:
    """A version that one of `caps` rules out is beyond any user's reach too, and is no miss."""
    beyond = {
        name for cap in caps if (name := canonicalize_name(cap.name)) in wanted and wanted[name] not in cap.specifier
    }
    for name, version in wanted.items():
        if installed.get(name) != version and name not in beyond:
            yield f"{name} is {installed.get(name, 'absent')}, and should be {version}."


def output_of(*command: object, folder: Path, given: Iterable[str] = ()) -> str:
    words = list(map(str, command))
    done = subprocess.run(words, cwd=folder, input="\n".join(given), stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(f"This failed: {' '.join(words)}")
    return done.stdout


def newest_python() -> str:
    """Among those that uv finds, and pyenv's, which hides all but one from it."""
    listed = output_of("uv", "python", "list", "--quiet", "--only-installed", "--output-format", "json", folder=ROOT)
    found = {Version(python["version"]): python["path"] for python in json.loads(listed or "[]")}
    for path in Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")).glob("versions/3.*[0-9]/bin/python"):
        with suppress(InvalidVersion):
            found[Version(path.parts[-3])] = str(path)
    return found[max(found)]


def install_libraries(end: str, python: Path, scratch: Path) -> None:
    """From `scratch`, where uv sees neither the lock nor the pins of the build tools."""

    def resolve(*options: str) -> list[str]:
        command = ["uv", "pip", "compile", "-", "--quiet", "--no-header", "--no-annotate", "--python", python]
        return output_of(*command, *options, folder=scratch, given=declared()).splitlines()

    pins = resolve("--resolution", "lowest-direct" if end == "lowest" else "highest")
    output_of("uv", "pip", "install", "--quiet", "--python", python, "-r", "-", folder=scratch, given=pins + TEST_TOOLS)
    present = list(distributions(path=list(map(str, python.parents[1].glob("lib/*/site-packages")))))
    installed = {canonicalize_name(each.name): Version(each.version) for each in present}
    if end == "lowest":
        wanted, caps = lower_bounds(declared()), []
    else:  # Each library's newest, were it installed alone.
        wanted = lower_bounds(pin.replace("==", ">=") for pin in resolve("--no-deps"))
        needs = (Requirement(text) for each in present for text in each.requires or ())
        caps = [need for need in needs if "extra" not in str(need.marker)]
    print(", ".join(f"{name} {installed.get(name)}" for name in sorted(wanted)), flush=True)
    if missed := list(misses(wanted, installed, caps)):
        sys.exit("\n".join([f"These are not the {end} versions that pyproject.toml allows:", *missed]))


def copy_checkout(target: Path) -> None:
    listed = output_of("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", folder=ROOT)
    for name in (name for name in listed.split("\0") if (ROOT / name).is_file()):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, target / name)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("end", choices=("lowest", "newest"))
    parser.add_argument("--python", help=f"default: {OLDEST_PYTHON} for lowest, and else the newest installed")
    options, for_pytest = parser.parse_known_args()
    chosen = options.python or (OLDEST_PYTHON if options.end == "lowest" else newest_python())
    with tempfile.TemporaryDirectory(prefix="birthtiming-") as name:
        scratch = Path(name)
        python, copy = scratch / "env/bin/python", scratch / "checkout"
        output_of("uv", "venv", "--quiet", "--python", chosen, "env", folder=scratch)
        version = output_of(python, "--version", folder=scratch).strip()
        if options.end == "lowest" and not version.startswith(f"Python {OLDEST_PYTHON}."):
            sys.exit(f"{chosen} is {version}, and the oldest that pyproject.toml allows is {OLDEST_PYTHON}.")
        print(f"The {options.end} versions, on {version}:", flush=True)
        install_libraries(options.end, python, scratch)
        copy_checkout(copy)
        build = ["--no-deps", "--no-build-isolation", copy]
        output_of("uv", "pip", "install", "--quiet", "--python", python, *build, folder=scratch)
        # From the checkout, so that a relative BIRTHTIMING_DATA holds. Its src/ is not on the tests' path.
        command = [python, "-m", "pytest", "-q", "--disable-warnings", "-p", "no:cacheprovider", *TESTS, *for_pytest]
        return subprocess.run(command, cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
