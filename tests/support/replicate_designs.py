"""Replicate weights of each type, made from PSUs that are numbered from 0. Each function gives (n_women, R) factors."""

import numpy as np
import pandas as pd
from scipy.linalg import hadamard


def jk1(psu):
    count = psu.max() + 1
    return (psu[:, None] != np.arange(count)) * count / (count - 1)


def brr(psu, rho=0.0):
    """PSUs 2j and 2j + 1 are a pair."""
    signs = hadamard(32)[:, psu // 2 % 31 + 1].T * np.where(psu % 2, -1, 1)[:, None]
    return 1 + (1 - rho) * signs


def sdr(psu):
    rows = hadamard(32)
    return 1 + (rows[:, psu % 31 + 1] - rows[:, (psu + 1) % 31 + 1]).T / 2**1.5


def bootstrap(psu):
    """Drawn by a Lehmer generator, which any language can repeat."""
    count, state = psu.max() + 1, 1
    times = np.zeros((count, 50))
    for replicate in range(50):
        for _ in range(count - 1):
            state = 48271 * state % (2**31 - 1)
            times[state % count, replicate] += 1
    return times[psu] * count / (count - 1)


def jkn(psu):
    """PSUs 2j and 2j + 1 are a stratum, so each replicate's factor is a half."""
    dropped = np.arange(psu.max() + 1)
    return np.select([psu[:, None] == dropped, psu[:, None] // 2 == dropped // 2], [0.0, 2.0], 1.0)


def with_replicates(frame, factors, weight="weight"):
    """The whole weights, as repwt1, repwt2, ..."""
    names = [f"repwt{number + 1}" for number in range(factors.shape[1])]
    return frame.join(pd.DataFrame(factors * frame[weight].to_numpy(dtype=float)[:, None], frame.index, names))
