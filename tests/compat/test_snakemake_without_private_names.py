"""A run gives the same files with each of Snakemake's private names taken away, and in an untested release."""

import ast
import re
import sys
import tomllib

import pytest

from birthtiming.compat.private_names import TESTED_RELEASES
from birthtiming.resources import PACKAGE, WORKFLOW
from support.study import Study

# Snakemake itself needs its names, so they are hidden from us alone.
SITE = """
import importlib.metadata, os, pkgutil, sys
hidden, resolve, version = os.environ["HIDDEN"], pkgutil.resolve_name, importlib.metadata.version
def resolve_name(name):
    if name.startswith(hidden):
        open("hidden.seen", "w").close()
        raise AttributeError(name)
    return resolve(name)
pkgutil.resolve_name = resolve_name
if hidden == "release":
    importlib.metadata.version = lambda name: "9.99.0" if name == "snakemake" else version(name)
"""
HIDDEN = [
    "snakemake.cli:args_to_api",
    "snakemake.logging:logger",
    "snakemake.script:PythonScript.execute_script",
    "snakemake.script:PythonScript._execute_cmd",
    "release",
]
TARGET = "results/histories/north.csv"


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    study = Study.small(tmp_path_factory.mktemp("ordinary"), show_jobs=False)
    log = study.run(TARGET).log
    assert "jobs done" in log and "not been tested" not in log
    return (study.folder / TARGET).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("hidden", HIDDEN)
def test_a_run_falls_back_on_snakemakes_own_way(tmp_path, write, expected, hidden):
    site = write("site/sitecustomize.py", SITE).parent
    environment = {"HIDDEN": hidden, "PYTHONPATH": ":".join([str(site), *sys.path])}
    study = Study.small(tmp_path / "study", environment=environment, show_jobs=False)
    log = study.run(TARGET).log
    assert (study.folder / TARGET).read_bytes() == expected
    assert (study.folder / "hidden.seen").exists() == (hidden != "release")
    assert ("jobs done" in log) == ("PythonScript" in hidden)
    assert ("not been tested" in log) == (hidden in ("release", "snakemake.cli:args_to_api"))

    killed_runs_lock = write("study/.snakemake/locks/0.output.lock", TARGET)
    study.run("--unlock")
    assert not killed_runs_lock.exists()


def test_the_locked_releases_are_tested_ones():
    """Or an upgrade of the lock would slow every run."""
    locked = {each["name"]: each for each in tomllib.loads((WORKFLOW / "uv.lock").read_text())["package"]}
    for library, releases in TESTED_RELEASES.items():
        assert locked[library]["version"].rpartition(".")[0] in releases


def test_no_other_folder_reaches_inside_snakemake_or_pandas():
    private = re.compile(r"snakemake\.(cli|logging|script|shell)|pandas\.(core|_libs)")
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("compat/*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not (isinstance(node, ast.ImportFrom) and private.match(node.module)), path
            if isinstance(node, ast.ImportFrom) and node.module == "pandas.io.stata":
                assert [each.name for each in node.names] == ["StataReader"], path
