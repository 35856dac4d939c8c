"""The compiled actuarial life table of birth intervals (Ford 1981, Appendix II). Inputs are checked in Python.

A woman's cell is 2 x months if her interval is right-censored, one more if a birth closed it, and negative if she
has no interval. Branch prediction fails on whether a woman has a birth, so the loops select values and do not branch.
"""

from libc.math cimport INFINITY, NAN, fmin

import numpy as np

cdef enum:
    NOT_ENTERED = -1
    NEVER_MARRIED = -2
    PREMARITAL_BIRTH = -3
    REASONS = 3
    CELLS = 2 * 1442  # Nobody is over 120.
    BLOCK = 512


cdef class Spells:
    """Birth interval `order` of every woman, from dates in century-month codes.

    `births` is (n_children, n_women), and `dated` is each woman's number of dated births.
    """

    cdef const double[:, ::1] births
    cdef const double[::1] interviewed, married, ended
    cdef const signed char[::1] dated
    cdef double order
    cdef bint marital

    def __init__(self, births, dated, interviewed, married, ended, int order, bint marital):
        self.births, self.interviewed, self.married, self.ended = births, interviewed, married, ended
        self.dated, self.order, self.marital = dated, order, marital

    cdef void fill_block(self, Py_ssize_t first, Py_ssize_t size, double* began, double* cell) noexcept nogil:
        """Fill `began` and `cell` for a block of women, a child at a time, so that the compiler can vectorise."""
        cdef double end[BLOCK]
        cdef double previous[BLOCK]
        cdef double deliveries[BLOCK]
        cdef double birth[BLOCK]
        cdef double month, count, other, order = self.order
        cdef double opening = order - 1 if order > 1 else -1  # The delivery that begins the interval, if one does.
        cdef Py_ssize_t at, child
        cdef const double* dates = &self.interviewed[first]
        cdef const double* married = &self.married[first]
        cdef const double* ended = &self.ended[first]
        for at in range(size):
            month, other = dates[at], ended[at]
            end[at] = other if other < month else month
            began[at], previous[at], deliveries[at], birth[at] = married[at], -INFINITY, 0, INFINITY
        for child in range(min(<Py_ssize_t>order + 1, self.births.shape[0])):
            dates = &self.births[child, first]
            for at in range(size):
                month = dates[at]
                month = month if month <= end[at] else -INFINITY
                other = previous[at]
                count = deliveries[at] + (1.0 if month > other else 0.0)
                month = month if month > other else other
                previous[at], deliveries[at] = month, count
                other = began[at]
                began[at] = month if count == opening else other
                other = birth[at]
                birth[at] = month if count == order else other
        for at in range(size):  # Only twins leave an interval to a later column, so these few go one by one.
            child = <Py_ssize_t>order + 1
            while child < self.dated[first + at] and deliveries[at] < order:
                month = self.births[child, first + at]
                if previous[at] < month <= end[at]:
                    previous[at], deliveries[at] = month, deliveries[at] + 1
                    began[at] = month if deliveries[at] == opening else began[at]
                    birth[at] = month if deliveries[at] == order else birth[at]
                child += 1
        for at in range(size):
            month, other = 2 * (birth[at] - began[at]) + 1, 2 * (end[at] - began[at])
            month = month if deliveries[at] >= order else other
            cell[at] = month if deliveries[at] >= order - 1 else <double>NOT_ENTERED
        if self.marital:
            dates = &self.births[0, first]
            for at in range(size):
                month = <double>PREMARITAL_BIRTH if dates[at] < married[at] else cell[at]
                cell[at] = month if married[at] == married[at] else <double>NEVER_MARRIED

    def assign_cells(self):
        """Return the month in which each woman's interval began, and her cell."""
        cdef Py_ssize_t first = 0, at, size, women = self.interviewed.shape[0]
        cdef double found[BLOCK]
        began_array, cell_array = np.empty(women), np.empty(women, dtype=np.intp)
        cdef double[::1] began = began_array
        cdef Py_ssize_t[::1] cell = cell_array
        with nogil:
            while first < women:
                size = min(BLOCK, women - first)
                self.fill_block(first, size, &began[first], found)
                for at in range(size):
                    cell[first + at] = <Py_ssize_t>found[at]
                    began[first + at] = NAN if found[at] < 0 else began[first + at]
                first += BLOCK
        return began_array, cell_array


def tally_cells(const Py_ssize_t[::1] cell, const unsigned char[::1] keep, const double[:] weight):
    """Sum the women to `keep`, their weights and their squared weights: shape (3, n_cells), with cells from -3."""
    cdef Py_ssize_t at, women = cell.shape[0]
    cdef double* sums
    # Neighbouring women often share a cell. They take turns among four accumulators, so no addition waits for the last.
    result = np.zeros((REASONS + CELLS, 4, 3))
    cdef double[:, :, ::1] totals = result
    with nogil:
        for at in range(women):
            if keep[at]:
                sums = &totals[min(max(cell[at], -REASONS), CELLS - 1) + REASONS, at & 3, 0]
                sums[0] += 1
                sums[1] += weight[at]
                sums[2] += weight[at] * weight[at]
    return (result[:, 0] + result[:, 1] + result[:, 2] + result[:, 3]).T


def compute_life_table(const double[::1] weight):
    """Compute the life table from weights by cell, as an array of shape (4, n_months).

    Its rows are the censored T, the births B, the risk set L and the cumulative probability. The hazard is
    Q = B / (L - T/2). The cumulative probability is 1 - prod(1 - Q), and missing once nobody is at risk.
    """
    cdef Py_ssize_t month, months = weight.shape[0] // 2
    cdef double at_risk = 0, surviving = 1
    result = np.zeros((4, months))
    cdef double[:, ::1] table = result
    with nogil:
        for month in range(months - 1, -1, -1):
            at_risk += weight[2 * month] + weight[2 * month + 1]
            table[0, month], table[1, month], table[2, month] = weight[2 * month], weight[2 * month + 1], at_risk
        for month in range(months):
            if table[2, month] > 0:
                surviving *= 1 - fmin(table[1, month] / (table[2, month] - table[0, month] / 2), 1)
                table[3, month] = 1 - surviving
            else:
                table[3, month] = NAN
    return result
