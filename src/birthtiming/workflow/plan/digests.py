"""Digests of the code and files that a job rests on. As a rule's params, they make it rerun when those change.

Snakemake alone would miss an edited module, and a file replaced by one with an older date.
"""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.metadata import version
from pathlib import Path

from birthtiming.resources import PACKAGE

_IMPORT = re.compile(r"^\s*from birthtiming\.?([\w.]*) c?import (\([^)]*\)|.*)", re.MULTILINE)
_FOR_MYPY_ALONE = re.compile(r"^if TYPE_CHECKING:\n(?: {4}.*\n|\n)+", re.MULTILINE)
_INSIDE_A_FUNCTION = re.compile(r"^ +from .*", re.MULTILINE)
_SUFFIXES = (".py", ".pyx", ".pxd", *EXTENSION_SUFFIXES)
LIBRARIES = ("numpy", "scipy", "pandas", "formulaic", "statsmodels")


@cache
def hash_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_files(paths: Iterable[Path], *more: str) -> str:
    """Hash the files' bytes and any further text into 16 hexadecimal digits."""
    return hashlib.sha256(" ".join([*map(hash_file, paths), *more]).encode()).hexdigest()[:16]


@cache
def _find_files(module: str) -> tuple[Path, ...]:
    stem = PACKAGE.joinpath(*module.split("."))
    return tuple(path for suffix in _SUFFIXES if (path := stem.with_name(stem.name + suffix)).is_file())


@cache
def _scan_imports(module: str) -> frozenset[str]:
    found: set[str] = set()
    for path in (path for path in _find_files(module) if path.suffix in (".py", ".pyx", ".pxd")):
        text = _FOR_MYPY_ALONE.sub("", path.read_text(encoding="utf-8"))
        if module == "models.base.fit":  # It can load every model. `list_lazy_modules` lists one model's share.
            text = _INSIDE_A_FUNCTION.sub("", text)
        for parent, names in _IMPORT.findall(text):
            inner = {f"{parent}.{name}".lstrip(".") for name in re.findall(r"\w+", names)}
            found |= {parent} if parent and _find_files(parent) else inner
    return frozenset(found)


def trace_imports(*modules: str) -> list[str]:
    """List these modules and all of ours that they import, directly or not. Names leave out `birthtiming.`.

    A name that matches no file is an error, or an edit of the module that was meant would rerun nothing.
    """
    if unknown := [module for module in modules if not _find_files(module)]:
        raise ModuleNotFoundError(f"A job's digest names birthtiming.{unknown[0]}, which has no file.")
    seen, waiting = set(), set(modules)
    while waiting:
        seen |= waiting
        waiting = {name for module in waiting for name in _scan_imports(module)} - seen
    return sorted(module for module in seen if _find_files(module))


def list_lazy_modules(model: str) -> list[str]:
    """List the modules that a model's fits load on demand as they are opened, tabulated and tested."""
    paths = [path for path in (PACKAGE / "models" / model).rglob("*.py") if path.stem not in ("__init__", "plot")]
    if not paths:
        raise ModuleNotFoundError(f"A job's digest names the model '{model}', which has no package.")
    own = sorted(".".join(path.relative_to(PACKAGE).with_suffix("").parts) for path in paths)
    return [
        *own,
        "models.postestimation.hypothesis_tests",
        "models.postestimation.compare",
        "models.postestimation.counterfactuals",
    ]


@cache
def get_library_version(name: str) -> str:
    """Look up an installed distribution's version."""
    return version(name)


@cache
def code_digest(*modules: str) -> str:
    """Hash these modules, all of ours that they import, and the numerical libraries' versions.

    Compiled kernels count as well as their sources, so that a rebuild after an edit is seen too.
    """
    return hash_files(
        (path for module in trace_imports(*modules) for path in _find_files(module)),
        *map(get_library_version, LIBRARIES),
    )
