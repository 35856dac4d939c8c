"""The compiled Poisson log likelihood of partial histories (Schmertmann, Swicegood and Bean 2004, equation 1).

It sums over cells of cohort by age, so that no evaluation loops over women. Inputs are checked in Python.

Time is counted in half-months along the cohorts laid end to end, so a time's cell is time // 24. Each cohort ends with
a cell of no fertility, which holds the times past its last age.
"""

from libc.math cimport log, sqrt

import numpy as np

cdef enum:
    HALF_MONTHS = 24


def log_likelihood(
    const double[::1] rate,
    const double[:, ::1] jacobian,
    Py_ssize_t cohort_cells,
    const double[::1] exposure,
    const double[::1] births,
    const Py_ssize_t[::1] gap_from,
    const Py_ssize_t[::1] gap_to,
    const double[::1] undated,
    double floor,
):
    """Compute the log likelihood -sum E f + sum B ln(f + floor) + sum U ln(integral of f over the gap + floor).

    By cell, f is the `rate`, E the `exposure` and B the dated `births`. U is each gap's `undated` births, and
    `jacobian` is that of the rates, (n_cells, n_coefficients).

    Returns the value, its gradient, the Gauss-Newton part of its Hessian, which has no second derivative of f, and its
    derivative in each cell's rate, from which the caller makes the other part.
    """
    cdef Py_ssize_t cell, gap, k, first, last, cells = rate.shape[0], size = jacobian.shape[1]
    cdef double value = 0, total, into_first, into_last, ratio, root, carried = 0
    gradient_array, by_rate_array = np.zeros(size), np.zeros(cells)
    roots_array = np.zeros((cells + undated.shape[0], size))  # The Gauss-Newton term is -roots' roots.
    cdef double[::1] gradient = gradient_array, by_rate = by_rate_array
    cdef double[:, ::1] roots = roots_array
    cdef double[::1] before = np.zeros(cells), by_before = np.zeros(cells)
    cdef double[:, ::1] jacobian_before = np.zeros((cells, size))
    with nogil:
        for cell in range(cells):
            if cell % cohort_cells:
                before[cell] = before[cell - 1] + rate[cell - 1]
                for k in range(size):
                    jacobian_before[cell, k] = jacobian_before[cell - 1, k] + jacobian[cell - 1, k]
            value -= exposure[cell] * rate[cell]
            by_rate[cell] = -exposure[cell]
            if births[cell] > 0:
                value += births[cell] * log(rate[cell] + floor)
                ratio = births[cell] / (rate[cell] + floor)
                by_rate[cell] += ratio
                root = sqrt(births[cell]) / (rate[cell] + floor)
                for k in range(size):
                    roots[cell, k] = root * jacobian[cell, k]
        for gap in range(undated.shape[0]):
            first, last = gap_from[gap] // HALF_MONTHS, gap_to[gap] // HALF_MONTHS
            into_first = <double>(gap_from[gap] % HALF_MONTHS) / HALF_MONTHS
            into_last = <double>(gap_to[gap] % HALF_MONTHS) / HALF_MONTHS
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
                    jacobian_before[last, k] - jacobian_before[first, k]
                    + into_last * jacobian[last, k] - into_first * jacobian[first, k]
                )
        for cell in range(cells - 1, -1, -1):
            by_rate[cell] += carried
            carried = carried + by_before[cell] if cell % cohort_cells else 0
            for k in range(size):
                gradient[k] += by_rate[cell] * jacobian[cell, k]
    return value, gradient_array, -(roots_array.T @ roots_array), by_rate_array
