import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import birthtiming
from birthtiming.cli import main

# For pytest-xdist's workers, which start after this. They fill the cores, so BLAS's threads would wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture(scope="session")
def real_file():
    """Finds a file under BIRTHTIMING_DATA. Without it the test is skipped, but fails in CI."""

    def find(name):
        folder = os.environ.get("BIRTHTIMING_DATA")
        found = [
            path for path in (Path(folder or "data/raw", name + ending) for ending in ("", ".gz")) if path.is_file()
        ]
        if not found:
            reason = f"needs {name} under BIRTHTIMING_DATA (see docs/data.md)"
            required = os.environ.get("BIRTHTIMING_REQUIRE_DATA", os.environ.get("CI"))
            (pytest.fail if required else pytest.skip)(reason)
        return found[0].resolve()

    return find


@pytest.fixture(scope="session")
def nsfg(real_file):
    files = {
        "1982": "1982NSFGData",
        "2002": "2002FemResp",
        "2011_2013": "2011_2013_FemRespData",
        "2013_2015": "2013_2015_FemRespData",
    }

    @cache
    def read(cycle):
        real_file(f"nsfg/{files[cycle]}.dat")
        return birthtiming.read_survey(f"nsfg{cycle}")

    return read


@pytest.fixture(scope="session")
def example():
    return birthtiming.read_survey("example")


@pytest.fixture
def command(capfd):
    """Runs `birthtiming ...` in this process, and gives its status, standard output and standard error."""

    def run(*arguments):
        capfd.readouterr()
        status = main([str(argument) for argument in arguments])
        return status, *capfd.readouterr()

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
