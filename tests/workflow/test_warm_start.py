"""A job that starts from a warm process behaves as one that starts a new Python."""

import os
import subprocess
import sys

import pytest
from snakemake.script import PythonScript

from birthtiming.workflow import warm_start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Jobs start warm only on Linux.")


@pytest.fixture
def run(write, monkeypatch):
    monkeypatch.delenv(warm_start.COLD, raising=False)
    warm_start.switch_on()
    yield lambda text: PythonScript.execute_script(None, str(write("job.py", text)))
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


def test_a_killed_warm_process_fails_its_job_and_is_replaced(run, capfd):
    with pytest.raises(subprocess.CalledProcessError):
        run("import os; os.kill(os.getppid(), 9)")
    run("print('again')")
    assert capfd.readouterr().out == "again\n"


def test_warm_starts_can_be_turned_off(monkeypatch):
    monkeypatch.setenv(warm_start.COLD, "1")
    warm_start.switch_on()
    assert PythonScript.execute_script.__module__.startswith("snakemake")
