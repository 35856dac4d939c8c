"""Whole runs with awkward names, and runs that are interrupted."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest

from birthtiming.cli import main
from birthtiming.resources import CONFIG, WORKFLOW
from support.made_up import save, women, zipped
from support.study import FEW_SPECIFICATIONS, Study

pytestmark = pytest.mark.slow
INTERRUPTED = "Interrupted. Run the same command again to go on from here."


def test_braces_and_control_codes_stay_text(tmp_path):
    frame = women(400).assign(**{"g{x}": np.where(np.arange(400) % 2, "\x1b[31m{red}", "Київ")})
    files = [
        save(frame, tmp_path / "a {final}.csv"),
        save(women(300, seed=1).assign(**{"g{x}": "a"}), tmp_path / "\x1b[1mb.csv"),
    ]
    study = Study(tmp_path / "{study} }{")
    assert main(["init", str(study.folder), *map(str, files), "--by", "g{x}"]) == 0
    log = study.configure({"study": {"title": "{title}"}}).run().log
    assert "\x1b" not in log and r"\x1b[1mb.csv" in log and "need XeLaTeX" in log
    assert "{title}" in (study.folder / "results/report.html").read_text()
    assert study.run().jobs == set()
    save(frame.head(350), files[0])
    assert study.run("histories").jobs == {"read_survey a_final", "histories"}
    save(frame.assign(born="\x1b[2J"), files[1])
    log = study.run("histories", status=2).log
    assert "\x1b" not in log and "is not a date" in log


def test_a_recipe_a_data_folder_and_a_series_may_have_braces(tmp_path, write):
    write("{recipes}/{mine}.yaml", (CONFIG / "surveys/example.yaml").read_bytes())
    write("{data}/women.csv", (CONFIG / "surveys/example_simulated.csv").read_bytes())
    write("{wage}.csv", "year,wage\n" + "".join(f"{year},{year % 7}\n" for year in range(1950, 2021)))
    fit = {"specifications": FEW_SPECIFICATIONS, "series": ["{wage}.csv"]}
    study = Study(tmp_path).configure(
        {
            "replicate": False,
            "papers": ["heckman1989"],
            "data": "{data}",
            "own_surveys": {"mine": {"recipe": "{recipes}/{mine}.yaml", "files": ["{data}/women.csv"]}},
            "heckman1989": {"datasets": {"mine": {"fit": fit}}},
        }
    )
    assert any(job.startswith("fit_birth_process") for job in study.run("fits").jobs)


def test_a_job_unpacks_in_the_tmpdir_that_snakemake_gives_it(tmp_path):
    archive = zipped(tmp_path / "women.zip", save(women(300), tmp_path / "women.dta"))
    (scratch := tmp_path / "scratch").mkdir()
    os.utime(scratch, (0, 0))
    assert main(["init", str(tmp_path / "study"), str(archive)]) == 0
    Study(tmp_path / "study").run("histories", "--default-resources", f"tmpdir='{scratch}'")
    assert scratch.stat().st_mtime > 0


@pytest.mark.parametrize(
    ("program", "environment"),
    [
        (["birthtiming", "run"], {}),
        (["snakemake", "--snakefile", str(WORKFLOW / "Snakefile")], {}),
        (["birthtiming", "run"], {"BIRTHTIMING_COLD_JOBS": "1"}),
    ],
    ids=["birthtiming", "snakemake", "cold jobs"],
)
def test_ctrl_c_ends_in_one_line_and_the_next_run_goes_on(tmp_path, program, environment):
    study = Study.small(tmp_path).configure(
        {"papers": ["bloom1983"], "bootstrap": {"replicates": 10**5, "batch": 10**5}}
    )
    with subprocess.Popen(
        [sys.executable, "-m", *program, "--cores", "1", "fits"],
        cwd=tmp_path,
        env=os.environ | environment,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # The tests may run in the background.
    ) as run:
        try:
            while run.poll() is None and not any(tmp_path.glob(".snakemake/scripts/*fit.py")):
                time.sleep(0.05)
            time.sleep(1)
            os.killpg(run.pid, signal.SIGINT)  # As a terminal does.
            lines = run.communicate(timeout=60)[1].splitlines()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)
    assert run.returncode == 130
    assert lines[-1] == INTERRUPTED and "jobs done" in lines[-2], "\n".join(lines)
    jobs = study.configure({"bootstrap": {"replicates": 10, "batch": 10}}).run("fits").jobs
    assert {job.split()[0] for job in jobs} == {"bootstrap_batch", "join_bootstrap", "fits"}
