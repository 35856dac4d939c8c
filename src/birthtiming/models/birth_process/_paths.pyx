"""Simulation of the birth process along paths of covariates. Inputs are checked in Python.

Time is in months from the starting age. A path is a run of episodes, each with an end and a row of covariates.
In transition j the hazard on a row is rate[j, row] x exp(earlier spell lengths . lag[j, row]) x the baseline hazard,
whose integral `baseline[j]` is given by half-month. Those lengths are in months / 100.
"""

cimport cython
from libc.math cimport INFINITY, exp, floor, fmax, fmin, log

import numpy as np


@cython.final
cdef class Simulator:
    """The process at one mass point. It holds the state of the life in hand, so threads cannot share one."""

    cdef const Py_ssize_t[::1] offsets, row
    cdef const double[::1] episode_end, stayer
    cdef const double[:, ::1] rate, baseline
    cdef const double[:, :, ::1] lag
    cdef double pause
    cdef bint age_clock
    cdef Py_ssize_t transitions
    # By transition, for the spell in hand: its clock's zero, its start, its first episode, and by episode the
    # hazard's multiplier, the baseline's integral at its start and the hazard integrated before it.
    cdef double[::1] origin, began, lengths
    cdef Py_ssize_t[::1] opening
    cdef double[:, ::1] multiplier, entry, before

    def __init__(self, offsets, episode_end, row, rate, lag, baseline, stayer, double pause, bint age_clock):
        """`rate`, `lag` and `baseline` may have one more transition: the last again, under a shock."""
        self.offsets, self.episode_end, self.row = offsets, episode_end, row
        self.rate, self.lag, self.baseline, self.stayer = rate, lag, baseline, stayer
        self.pause, self.age_clock, self.transitions = pause, age_clock, len(stayer)
        self.origin, self.began, self.lengths = np.zeros((3, len(rate)))
        self.opening = np.zeros(len(rate), dtype=np.intp)
        self.multiplier, self.entry, self.before = np.zeros((3, len(rate), np.diff(offsets).max() + 1))

    cdef inline double read_baseline(self, Py_ssize_t j, double time) noexcept nogil:
        cdef double half_months = 2 * (time - self.origin[j])
        cdef Py_ssize_t below = <Py_ssize_t>half_months
        return self.baseline[j, below] + (half_months - below) * (self.baseline[j, below + 1] - self.baseline[j, below])

    cdef double begin_spell(self, Py_ssize_t j, Py_ssize_t path, double began) noexcept nogil:
        """Begin a spell, and return its cumulative hazard at the end of the path."""
        cdef Py_ssize_t first = self.offsets[path], count = self.offsets[path + 1] - first, at = 0, k, r
        cdef double exponent, known = 0, by_lags = 1, low, high
        self.began[j], self.origin[j] = began, 0 if self.age_clock else began
        while at < count and self.episode_end[first + at] <= began:
            at += 1
        self.opening[j], self.before[j, at] = at, 0
        low = self.read_baseline(j, began) if at < count else 0
        while at < count:
            r, exponent = self.row[first + at], 0
            for k in range(self.lag.shape[2]):
                exponent += self.lag[j, r, k] * self.lengths[k]
            if exponent != known:
                known, by_lags = exponent, exp(exponent)
            high = self.read_baseline(j, self.episode_end[first + at])
            self.multiplier[j, at], self.entry[j, at] = self.rate[j, r] * by_lags, low
            self.before[j, at + 1] = self.before[j, at] + self.multiplier[j, at] * (high - low)
            low, at = high, at + 1
        return self.before[j, count]

    cdef inline double integrate(self, Py_ssize_t j, Py_ssize_t path, double time, Py_ssize_t* at) noexcept nogil:
        """Compute the cumulative hazard at `time`. The episode `at` only moves forward."""
        if time <= self.began[j]:
            return 0
        while self.episode_end[self.offsets[path] + at[0]] < time:
            at[0] += 1
        return self.before[j, at[0]] + self.multiplier[j, at[0]] * (self.read_baseline(j, time) - self.entry[j, at[0]])

    cdef double invert_hazard(self, Py_ssize_t j, Py_ssize_t path, double hazard) noexcept nogil:
        """Find the time at which the cumulative hazard reaches this value, as it must on the path."""
        cdef Py_ssize_t first = self.offsets[path], at = self.opening[j], low = 0, high
        while first + at + 1 < self.offsets[path + 1] and self.before[j, at + 1] < hazard:
            at += 1
        cdef double target = self.entry[j, at] + (hazard - self.before[j, at]) / self.multiplier[j, at]
        cdef double episode_end = self.episode_end[first + at]
        cdef const double* integral = &self.baseline[j, 0]
        cdef Py_ssize_t half, length = <Py_ssize_t>(2 * (episode_end - self.origin[j])) + 1
        while length > 1:  # A binary search that selects and does not branch, since no branch could be predicted.
            half = length >> 1
            low += half if integral[low + half] <= target else 0
            length -= half
        high = low + 1
        cdef double into = (target - self.baseline[j, low]) / (self.baseline[j, high] - self.baseline[j, low])
        return fmax(fmin(self.origin[j] + (low + into) / 2, episode_end), self.began[j])

    def draw_lives(self, const double[:, :, ::1] uniforms):
        """Draw one life on each path: the times of its conceptions, infinite for those that do not happen."""
        cdef Py_ssize_t path, j
        cdef double began, hazard
        result = np.full((uniforms.shape[0], self.transitions), INFINITY)
        cdef double[:, ::1] time = result
        with nogil:
            for path in range(uniforms.shape[0]):
                began = 0
                for j in range(self.transitions):
                    hazard = -log(1 - uniforms[path, j, 0])
                    if uniforms[path, j, 1] < self.stayer[j] or hazard >= self.begin_spell(j, path, began):
                        break
                    time[path, j] = self.invert_hazard(j, path, hazard)
                    self.lengths[j] = (time[path, j] - began) / 100
                    began = time[path, j] + self.pause
        return result

    def compute_expectations(
        self, const Py_ssize_t[::1] draws, const double[::1] horizons, const double[:, ::1] lattice
    ):
        """Compute, by path and transition, the probability of that conception by each horizon on the path, and the
        expected spell length times that probability at the path's end. Under a shock, a further transition gives the
        probability of the last conception since the horizon before, had the shock begun there.

        Each conception is drawn given that it happens, and weighted by its probability. Probabilities by horizon
        are exact given the earlier conceptions. So results are smooth in the coefficients, and precise.
        Draw d, counted over all paths, uses in transition j the fractional part of lattice[0, j] + d lattice[1, j].
        """
        cdef Py_ssize_t path, _, j, h, at, shocked_at, number = 0, last = self.transitions - 1
        cdef bint shock = self.rate.shape[0] > self.transitions
        cdef double end, chance, weight, began, uniform, time
        cdef double surviving, shocked, shocked_before, surviving_before
        reached_array = np.zeros((draws.shape[0], self.rate.shape[0], horizons.shape[0]))
        length_array = np.zeros((draws.shape[0], self.transitions))
        cdef double[:, :, ::1] reached = reached_array
        cdef double[:, ::1] length = length_array
        with nogil:
            for path in range(draws.shape[0]):
                end = self.episode_end[self.offsets[path + 1] - 1]
                self.begin_spell(0, path, 0)
                for _ in range(draws[path]):
                    weight, began, number = 1.0 / draws[path], 0, number + 1
                    for j in range(self.transitions):
                        if j:
                            self.begin_spell(j, path, began)
                        weight *= 1 - self.stayer[j]
                        if shock and j == last:
                            self.begin_spell(j + 1, path, began)
                        at, shocked_at = self.opening[j], self.opening[j]
                        shocked_before, surviving_before, surviving = 0, 1, 1
                        for h in range(horizons.shape[0]):
                            if horizons[h] > end:
                                break
                            if horizons[h] <= began:
                                continue
                            surviving = exp(-self.integrate(j, path, horizons[h], &at))
                            reached[path, j, h] += weight * (1 - surviving)
                            if shock and j == last:
                                shocked = self.integrate(j + 1, path, horizons[h], &shocked_at)
                                chance = surviving_before * (1 - exp(shocked_before - shocked))
                                reached[path, j + 1, h] += weight * chance
                                shocked_before, surviving_before = shocked, surviving
                        chance = 1 - surviving  # The path ends at a horizon.
                        if not chance > 0:
                            break
                        uniform = lattice[0, j] + number * lattice[1, j]
                        time = self.invert_hazard(j, path, -log(1 - (uniform - floor(uniform)) * chance))
                        weight *= chance
                        length[path, j] += weight * (time - began)
                        self.lengths[j] = (time - began) / 100
                        began = time + self.pause
        return reached_array, length_array
