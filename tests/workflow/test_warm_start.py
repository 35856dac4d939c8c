"""A job that starts from a warm process behaves as one that starts a new Python."""

import json
import os
import subprocess
import sys

import pytest
from snakemake.script import PythonScript

from birthtiming.workflow.runtime import warm_start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Jobs start warm only on Linux.")


@pytest.fixture
def run(write, monkeypatch):
    monkeypatch.delenv(warm_start.COLD, raising=False)
    warm_start.switch_on()

    def run_job(text, threads=1, **resources):
        unused = ("bench_record", "conda_env", "conda_base_path", "container_img", "shadow_dir", "env_modules")
        script = PythonScript.__new__(PythonScript)
        vars(script).update(dict.fromkeys([*unused, "singularity_args", "runtime_paths"]))
        script.threads, script.resources = threads, resources
        script.execute_script(str(write("job.py", text)))

    yield run_job
    warm_start.switch_off()


def test_a_job_leaves_nothing_for_the_next(run, capfd):
    look = "import os, sys, pandas; print(os.getpid(), 'birthtiming.models' in sys.modules, hasattr(pandas, 'mark'))\n"
    run(look + "import birthtiming.models; pandas.mark = 1")
    run(look)
    first, second = (line.split() for line in capfd.readouterr().out.splitlines())
    assert first[1:] == second[1:] == ["False", "False"]
    assert len({first[0], second[0], str(os.getpid())}) == 3


def test_a_job_fails_as_it_would_in_a_new_python(run, tmp_path, capfd):
    for text in ("raise SystemExit(3)", "raise SystemExit('said why')", "1 / 0", "import os; os.kill(os.getpid(), 9)"):
        with pytest.raises(subprocess.CalledProcessError) as failure:
            run(text)
        cold = subprocess.run([sys.executable, tmp_path / "job.py"], capture_output=True, text=True)
        assert failure.value.returncode == cold.returncode
        assert capfd.readouterr().err.splitlines()[-1:] == cold.stderr.splitlines()[-1:]


LOOK_AROUND = """
import hashlib, json, os, pathlib, tempfile, birthtiming.workflow
# Digests, so that a failure prints no variable's value. The shell sets the two that are left out.
seen = {name: hashlib.sha256(os.environb[name.encode()]).hexdigest() for name in os.environ.keys() - {"_", "SHLVL"}}
pathlib.Path(__file__).with_name("seen.json").write_text(json.dumps(seen | {"folder": tempfile.gettempdir()}))
"""


def test_a_job_has_the_environment_of_one_that_snakemake_starts(run, tmp_path):
    def seen_by(job):
        run(LOOK_AROUND, **job)
        return json.loads((tmp_path / "seen.json").read_text())

    (first := tmp_path / "{first} one").mkdir()
    jobs = [{"tmpdir": str(first), "threads": 2}, {"tmpdir": str(tmp_path)}, {}]
    warm = list(map(seen_by, jobs))
    warm_start.switch_off()
    assert warm == list(map(seen_by, jobs))
    assert [seen["folder"] for seen in warm[:2]] == [str(first), str(tmp_path)]


def test_a_killed_warm_process_fails_its_job_and_is_replaced(run, capfd):
    with pytest.raises(subprocess.CalledProcessError):
        run("import os; os.kill(os.getppid(), 9)")
    run("print('again')")
    assert capfd.readouterr().out == "again\n"


def test_warm_starts_can_be_turned_off(monkeypatch):
    monkeypatch.setenv(warm_start.COLD, "1")
    warm_start.switch_on()
    assert PythonScript.execute_script.__module__.startswith("snakemake")
