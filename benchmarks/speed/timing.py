"""The clock, and the women whom every side is given."""

import time
from functools import cache

import numpy as np

import birthtiming


def least_times(*works, rounds=9, patience=6):
    """Each work's least time, in seconds. They take turns, so that a slow spell of the machine hits them all."""
    times = []
    while len(times) < rounds and (len(times) < 2 or np.sum(times) < patience):
        times.append([seconds(work) for work in works])
    return np.min(times, axis=0).tolist()


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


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
