"""The default run on two cores, from an empty folder, and then again with nothing to do."""

import subprocess
import sys
import tempfile
from functools import partial

import numpy as np

from benchmarks.speed.timing import print_heading, print_row, seconds

ROUNDS = 2


def _two_runs(command):
    with tempfile.TemporaryDirectory() as folder:
        arguments = [*command, "run", "--directory", folder, "--cores", "2"]
        return [seconds(partial(subprocess.run, arguments, capture_output=True, check=True)) for _ in range(2)]


def print_all(earlier):
    commands = {"This one": [sys.executable, "-m", "birthtiming"]} | ({"The earlier one": [earlier]} if earlier else {})
    times = np.min([[_two_runs(command) for command in commands.values()] for _ in range(ROUNDS)], axis=0)
    print_heading("Installation", "The default run (s)", "With nothing to do (s)")
    for name, (whole, idle) in zip(commands, times, strict=True):
        print_row(name, f"{whole:.0f}", f"{idle:.1f}")
