"""Time and memory at ten times the size. Each case runs in a process of its own, whose peak memory is Linux's."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat

from benchmarks.speed.timing import nsfg, print_heading, print_row, resampled

_MEASURED = """
import re, sys, time
import birthtiming.workflow
import birthtiming as bt, formulaic, pandas as pd, pyreadstat, scipy.linalg, scipy.sparse, scipy.special
def megabytes(name):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
file, libraries = sys.argv[1], megabytes("VmRSS")
{before}
start = time.perf_counter()
{work}
print(time.perf_counter() - start, megabytes("VmHWM") - libraries)
"""
FITS = {
    "Life table": "bt.fit_life_table(women, order=2)",
    "Rates": "bt.fertility_rates(women)",
    "Coale-McNeil": "bt.fit_coale_mcneil(women, mean='black + education')",
    "Poisson-QS": "bt.fit_poisson_qs(women)",
    "Birth process, a continuous covariate": "bt.fit_birth_process(women, covariates='black + z')",
}
RAW_COLUMNS = 5000
_RECIPE = """
files: {data: wide.csv}
women: {file: data}
columns: {born: born, interviewed: interviewed, birth_1: birth_1, birth_2: birth_2, parity: parity, weight: weight}
"""


def _measure(path, work, before=""):
    command = [sys.executable, "-c", _MEASURED.format(before=before, work=work), path]
    runs = [subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.split() for _ in range(3)]
    return np.array(runs, dtype=float).min(axis=0)


def _print_growth(name, size, paths, work, before=""):
    (time, memory), (more_time, more_memory) = (_measure(path, work, before) for path in paths)
    seconds, megabytes = f"{time:.2f}, {more_time:.2f}", f"{memory:,.0f}, {more_memory:,.0f}"
    print_row(name, f"{size:,}", seconds, f"{more_time / time:.1f}", megabytes, f"{more_memory / memory:.1f}")


def _with_more_psus(size):
    """Each run of as many rows as the survey has gets strata of its own, so the PSUs grow with the women."""
    women = resampled(size)
    return women.assign(stratum=women["stratum"] + 100 * (women.index // len(nsfg())))


def _wide(size):
    """The other columns hold simulated codes of one digit."""
    women = resampled(size)
    codes = np.random.default_rng(2026).integers(10, size=(size, RAW_COLUMNS - women.shape[1]), dtype=np.int8)
    return pd.concat([women, pd.DataFrame(codes).add_prefix("v")], axis="columns")


def print_all():
    print_heading("Work", "Women, then ten times as many", "Seconds", "Growth", "Memory (MB)", "Growth")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def files(suffix):
            return folder / f"small.{suffix}", folder / f"large.{suffix}"

        for size, csv, pickled in zip((100_000, 1_000_000), files("csv"), files("pickle"), strict=True):
            women = _with_more_psus(size)
            women.to_csv(csv, index=False)
            women.to_pickle(pickled)
        _print_growth("Reading a history table from CSV", 100_000, files("csv"), "bt.read_histories(file)")
        for model, fit in FITS.items():
            _print_growth(model, 100_000, files("pickle"), f"{fit}.table", "women = pd.read_pickle(file)")

        (folder / "wide.yaml").write_text(_RECIPE)
        for size, csv, stata, spss in zip((2_000, 20_000), files("csv"), files("dta"), files("sav"), strict=True):
            wide = _wide(size)
            wide.to_csv(csv, index=False)
            wide.to_stata(stata, write_index=False, version=118)
            pyreadstat.write_sav(wide, spss, row_compress=True)
        for kind, suffix in (("CSV", "csv"), ("Stata", "dta"), ("SPSS", "sav")):
            reading = f"bt.read_survey({str(folder / 'wide.yaml')!r}, file)"
            _print_growth(f"Reading {RAW_COLUMNS:,} raw columns from {kind}", 2_000, files(suffix), reading)
