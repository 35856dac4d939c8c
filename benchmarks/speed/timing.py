"""The clock, and the women whom every side is given."""

import os
import time
from functools import cache
from pathlib import Path

import numpy as np

import birthtiming

DHS_FILE = Path(os.environ.get("BIRTHTIMING_DATA", "data/raw"), "dhs/zzir_wider.dta")
_DHS_COPIES = 12  # Of each of its 217 PSUs, which keeps about its 38 women in each at a size of 100,000.


def least_times(*works, rounds=9, patience=6):
    """Each work's least time, in processor seconds. They take turns, so that a slow spell hits them all."""
    times = []
    while len(times) < rounds and (len(times) < 2 or np.sum(times) < patience):
        times.append([seconds(work, time.process_time) for work in works])
    return np.min(times, axis=0).tolist()


def seconds(work, clock=time.perf_counter):
    start = clock()
    work()
    return clock() - start


def print_row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def print_heading(*names):
    print_row(*names)
    print("|---" * len(names) + "|")


@cache
def nsfg():
    return birthtiming.read_survey("nsfg2002").frame


def resampled(size):
    """Rows of NSFG 2002 with all their columns. `z` is simulated noise, with which no two spells are alike."""
    rng = np.random.default_rng(2026)
    rows = nsfg().take(rng.integers(len(nsfg()), size=size)).reset_index(drop=True)
    return rows.assign(id=np.arange(size), z=rng.normal(size=size))


@cache
def dhs():
    return birthtiming.read_survey("dhs", DHS_FILE).frame


def resampled_dhs(size):
    """Rows of the DHS model file with all their columns. Each woman goes to one of the copies of her PSU."""
    rng = np.random.default_rng(2026)
    rows = dhs().take(rng.integers(len(dhs()), size=size)).reset_index(drop=True)
    psu = _DHS_COPIES * rows["psu"] + rng.integers(_DHS_COPIES, size=size)
    return rows.assign(id=np.arange(size), psu=psu, rural=1 - rows["urban"])
