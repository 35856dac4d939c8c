"""Equation 1 over cells of cohort by age, so that no evaluation loops over women. Inputs are checked in Python.

A place counts half-months along the cohorts laid end to end: its cell is place // 24. Each cohort ends with
a cell of no fertility, which holds the places past its last age.
"""

from libc.math cimport log, sqrt

import numpy as np

cdef enum:
    STEPS = 24


def log_likelihood(
    const double[::1] rate,
    const double[:, ::1] slope,
    Py_ssize_t ages,
    const double[::1] exposure,
    const double[::1] births,
    const Py_ssize_t[::1] gap_from,
    const Py_ssize_t[::1] gap_to,
    const double[::1] undated,
    double floor,
):
    """-sum E f + sum B ln(f + floor) + sum U ln(integral of f over the gap + floor).

    Returns that value, its gradient, the part of its Hessian that has no second derivative of f in it, and its
    derivative in each cell's rate, from which the caller makes the other part.
    """
    cdef Py_ssize_t cell, gap, k, first, last, cells = rate.shape[0], size = slope.shape[1]
    cdef double value = 0, total, into_first, into_last, ratio, root, carried = 0
    gradient_array, by_rate_array = np.zeros(size), np.zeros(cells)
    roots_array = np.zeros((cells + undated.shape[0], size))  # Minus the Hessian's part is their sum of squares.
    cdef double[::1] gradient = gradient_array, by_rate = by_rate_array
    cdef double[:, ::1] roots = roots_array
    cdef double[::1] before = np.zeros(cells), by_before = np.zeros(cells)
    cdef double[:, ::1] slope_before = np.zeros((cells, size))
    with nogil:
        for cell in range(cells):
            if cell % ages:
                before[cell] = before[cell - 1] + rate[cell - 1]
                for k in range(size):
                    slope_before[cell, k] = slope_before[cell - 1, k] + slope[cell - 1, k]
            value -= exposure[cell] * rate[cell]
            by_rate[cell] = -exposure[cell]
            if births[cell] > 0:
                value += births[cell] * log(rate[cell] + floor)
                ratio = births[cell] / (rate[cell] + floor)
                by_rate[cell] += ratio
                root = sqrt(births[cell]) / (rate[cell] + floor)
                for k in range(size):
                    roots[cell, k] = root * slope[cell, k]
        for gap in range(undated.shape[0]):
            first, last = gap_from[gap] // STEPS, gap_to[gap] // STEPS
            into_first = <double>(gap_from[gap] % STEPS) / STEPS
            into_last = <double>(gap_to[gap] % STEPS) / STEPS
            total = before[last] - before[first] + into_last * rate[last] - into_first * rate[first] + floor
            value += undated[gap] * log(total)
            ratio = undated[gap] / total
            by_before[last] += ratio
            by_before[first] -= ratio
            by_rate[last] += ratio * into_last
            by_rate[first] -= ratio * into_first
            root = sqrt(undated[gap]) / total
            for k in range(size):
                roots[cells + gap, k] = root * (
                    slope_before[last, k] - slope_before[first, k]
                    + into_last * slope[last, k] - into_first * slope[first, k]
                )
        for cell in range(cells - 1, -1, -1):
            by_rate[cell] += carried
            carried = carried + by_before[cell] if cell % ages else 0
            for k in range(size):
                gradient[k] += by_rate[cell] * slope[cell, k]
    return value, gradient_array, -(roots_array.T @ roots_array), by_rate_array
