"""Installing outside the checkout. BIRTHTIMING_PYTHONS lists the interpreters, oldest first."""

import io
import os
import re
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from birthtiming.resources import WORKFLOW
from support.slurm import forgetful_slurm
from support.study import Study

PYTHONS = os.environ.get("BIRTHTIMING_PYTHONS", sys.executable).split()


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, WORKFLOW / "tools/build_wheel.py", folder)
    return folder


def path_without_compilers(folder):
    """A PATH of one folder, with links to the system's programs but for those that compile or link."""
    folder.mkdir()
    builds = re.compile(r"(.*-)?(cc|c\+\+|c89|c99|cpp|gcc|g\+\+|gfortran|clang\+*|tcc|zig|nvcc|as|ld)([-.].*)?")
    for program in Path("/usr/bin").iterdir():
        if not builds.fullmatch(program.name):
            (folder / program.name).symlink_to(program)
    assert not any(shutil.which(name, path=folder) for name in ("cc", "gcc", "clang", "ld"))
    return str(folder)


def assert_kernels_agree_with_the_checkouts(program, folder):
    """The wheel's come from another compiler."""
    (folder / "women.csv").write_text(call(*program, "read", "example"))
    for command in ("rates", "life-table", "coale-mcneil", "poisson-qs", "birth-process"):
        wheel, checkout = (
            pd.read_csv(io.StringIO(call(*each, command, folder / "women.csv")))
            for each in (program, (sys.executable, "-m", "birthtiming"))
        )
        pd.testing.assert_frame_equal(wheel, checkout, rtol=1e-5)


@pytest.mark.parametrize("source", ["wheel", "archive", "git"])
def test_an_install_makes_the_report_from_anywhere(built, tmp_path, monkeypatch, source):
    environment = tmp_path / "environment"
    python = environment / "bin/python"
    interpreter = {"wheel": sys.executable, "archive": PYTHONS[-1], "git": PYTHONS[0]}[source]
    call("uv", "venv", "--seed", "--python", interpreter, environment, cwd=tmp_path)
    if source == "wheel":  # The plain pip route, with the pinned requirements, on a machine with no compiler.
        monkeypatch.setenv("PATH", path_without_compilers(tmp_path / "bin"))
        call(
            python,
            "-m",
            "pip",
            "install",
            "--no-compile",
            "-r",
            WORKFLOW / "envs/requirements.txt",
            *built.glob("*manylinux_2_17*.whl"),
            "snakemake-executor-plugin-cluster-generic",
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
        study.environment |= forgetful_slurm(tmp_path / "slurm")
        options = ("--profile", "generic", "--seconds-between-status-checks", "1", "--retries", "0")
        assert study.run("results/histories/north.csv", *options).log.count("Submitted") == 1
        assert_kernels_agree_with_the_checkouts(study.program, tmp_path)
    study.run()
    report = (study.folder / "results/report.html").read_text()
    assert "<h2>Ford (1981)" in report and "data:image/" in report
    assert {path: path.stat().st_mtime_ns for path in package.rglob("*")} == before


def test_the_environment_files_follow_the_lock():
    call(sys.executable, WORKFLOW / "tools/export_envs.py", "--check")
