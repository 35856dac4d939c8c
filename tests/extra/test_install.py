"""Installing outside the checkout. BIRTHTIMING_PYTHONS lists the interpreters, oldest first."""

import os
import stat
import subprocess
import sys

import pytest

from birthtiming.resources import WORKFLOW
from support.slurm import forgetful_slurm
from support.study import Study

PYTHONS = os.environ.get("BIRTHTIMING_PYTHONS", sys.executable).split()


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call("uv", "build", "--python", PYTHONS[0], "--out-dir", folder, WORKFLOW)
    return folder


@pytest.mark.parametrize("source", ["wheel", "archive", "git"])
def test_an_install_makes_the_report_from_anywhere(built, tmp_path, source):
    environment = tmp_path / "environment"
    python = environment / "bin/python"
    call("uv", "venv", "--seed", "--python", PYTHONS[-1 if source == "archive" else 0], environment, cwd=tmp_path)
    if source == "wheel":  # The plain pip route, with the pinned requirements.
        call(
            python,
            "-m",
            "pip",
            "install",
            "--no-compile",
            "-r",
            WORKFLOW / "envs/requirements.txt",
            *built.glob("*.whl"),
            cwd=tmp_path,
        )
    else:
        call(
            "uv",
            "pip",
            "install",
            "--compile-bytecode",
            "--python",
            python,
            *(built.glob("*.tar.gz") if source == "archive" else [f"git+file://{WORKFLOW}"]),
            cwd=tmp_path,
        )

    # Root ignores permissions, so it also checks that no installed file was written.
    (package,) = environment.glob("lib/*/site-packages/birthtiming")
    for path in (package, *package.rglob("*")):
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    before = {path: path.stat().st_mtime_ns for path in package.rglob("*")}
    study = Study(
        tmp_path / "a study with spaces", (str(environment / "bin/birthtiming"),), {"PYTHONDONTWRITEBYTECODE": "1"}
    )
    if source == "archive":
        call(*study.program, "init", study.folder)
    else:
        Study.small(study.folder)
    if source == "wheel":  # The generic profile finds its status command and job script in the package.
        call("uv", "pip", "install", "--python", python, "snakemake-executor-plugin-cluster-generic", cwd=tmp_path)
        study.environment |= forgetful_slurm(tmp_path / "slurm")
        options = ("--profile", "generic", "--seconds-between-status-checks", "1", "--retries", "0")
        assert study.run("results/histories/north.csv", *options).log.count("Submitted") == 1
    study.run()
    report = (study.folder / "results/report.html").read_text()
    assert "<h2>Ford (1981)" in report and "data:image/" in report
    assert {path: path.stat().st_mtime_ns for path in package.rglob("*")} == before


def test_the_environment_files_follow_the_lock():
    call(sys.executable, WORKFLOW / "tools/export_envs.py", "--check")
