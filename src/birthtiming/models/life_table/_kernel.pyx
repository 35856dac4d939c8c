"""Ford's life table (her Appendix II). Inputs are checked in Python."""

from libc.math cimport NAN, fmin, isnan

import numpy as np

cdef enum:
    NOT_ENTERED = -1
    NEVER_MARRIED = -2
    PREMARITAL_BIRTH = -3


def intervals(
    const double[:, :] births,
    const double[:] interviewed,
    const double[:] married,
    const double[:] marriage_ended,
    int order,
    bint marital,
):
    """Each woman's interval `order`: the month it began, and its cell.

    The cell is 2 x months if the interval is open, one more if a birth closed it, and negative if she has none.
    """
    cdef Py_ssize_t woman, child, women = births.shape[0]
    cdef double start, end, birth, previous
    cdef int deliveries
    began = np.empty(women)
    cells = np.empty(women, dtype=np.intp)
    cdef double[::1] began_at = began
    cdef Py_ssize_t[::1] cell = cells
    with nogil:
        for woman in range(women):
            start, end, previous, deliveries, birth = NAN, interviewed[woman], NAN, 0, NAN
            began_at[woman] = NAN
            if marital:
                start = married[woman]
                if isnan(start):
                    cell[woman] = NEVER_MARRIED
                    continue
                if births[woman, 0] < start:
                    cell[woman] = PREMARITAL_BIRTH
                    continue
                if marriage_ended[woman] < end:
                    end = marriage_ended[woman]
            for child in range(births.shape[1]):
                if not births[woman, child] <= end:
                    break
                if births[woman, child] == previous:
                    continue
                previous = births[woman, child]
                deliveries += 1
                if deliveries == order:
                    birth = previous
                    break
                start = previous
            if deliveries < order - 1:
                cell[woman] = NOT_ENTERED
                continue
            began_at[woman] = start
            if deliveries == order:
                cell[woman] = 2 * <Py_ssize_t>(birth - start) + 1
            else:
                cell[woman] = 2 * <Py_ssize_t>(end - start)
    return began, cells


def life_table(const Py_ssize_t[::1] cell, const double[::1] weight, Py_ssize_t months):
    """Rows of weighted withdrawals T, births B, women at risk L, and the cumulative probability.

    Q = B / (L - T/2). The cumulative probability is 1 - prod(1 - Q), and missing once nobody is at risk.
    """
    cdef Py_ssize_t woman, month
    cdef double at_risk = 0, surviving = 1
    result = np.zeros((4, months))
    cdef double[:, ::1] table = result
    with nogil:
        for woman in range(cell.shape[0]):
            table[cell[woman] & 1, cell[woman] >> 1] += weight[woman]
        for month in range(months - 1, -1, -1):
            at_risk += table[0, month] + table[1, month]
            table[2, month] = at_risk
        for month in range(months):
            if table[2, month] > 0:
                surviving *= 1 - fmin(table[1, month] / (table[2, month] - table[0, month] / 2), 1)
                table[3, month] = 1 - surviving
            else:
                table[3, month] = NAN
    return result
