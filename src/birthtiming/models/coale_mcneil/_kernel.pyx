"""The Coale-McNeil log likelihood of ages in whole years. Inputs are checked in Python.

G(age) = Q(K, u) with u = exp(-RATE (z + SHIFT)) and z = (age - mu) / sigma, where Q is the regularised upper
incomplete gamma function. The constants are rounded as published: only they give the published digits.
"""

from libc.math cimport INFINITY, exp, lgamma, log
from scipy.special.cython_special cimport gammainc, gammaincc

import numpy as np

cdef double K = 0.604, RATE = 1.896, SHIFT = 0.805
cdef double LOG_GAMMA_K = lgamma(K)
# Above this u, G is scaled by exp(u) so that it cannot underflow, and its asymptotic series is good to the last digit.
cdef double FAR_TAIL = 200
# E is left free to pass 1, as in the paper. Past this value it has diverged, and the search stops.
cdef double DIVERGED = 10


cdef struct Point:
    # G and its derivatives in mu (m) and sigma (s), all times exp(scale).
    double value, m, s, mm, ms, ss
    double scale
    double rest  # 1 - G, kept apart because G rounds to 1 at high ages


cdef Point evaluate_schedule(double age, double mu, double sigma) noexcept nogil:
    cdef Point g
    cdef double z = (age - mu) / sigma
    cdef double log_u = -RATE * (z + SHIFT)
    cdef double u = exp(log_u), term = 1, series = 1
    cdef int n
    g.scale = u if u > FAR_TAIL else 0
    cdef double density = RATE * exp(K * log_u + (g.scale - u) - LOG_GAMMA_K)
    cdef double slope = density * RATE * (u - K)
    if u > FAR_TAIL:
        for n in range(1, 10):
            term *= (K - n) / u
            series += term
        g.value, g.rest = density / (RATE * u) * series, 1
    elif u > 1:
        g.value = gammaincc(K, u)
        g.rest = 1 - g.value
    else:
        g.rest = gammainc(K, u)
        g.value = 1 - g.rest
    g.m = -density / sigma
    g.s = g.m * z
    g.mm = slope / (sigma * sigma)
    g.ms = (slope * z + density) / (sigma * sigma)
    g.ss = z * (slope * z + 2 * density) / (sigma * sigma)
    return g


cdef Point subtract(Point high, Point low) noexcept nogil:
    cdef double factor = exp(high.scale - low.scale)
    high.value = low.rest - high.rest if low.rest < 0.5 else high.value - factor * low.value
    high.m -= factor * low.m
    high.s -= factor * low.s
    high.mm -= factor * low.mm
    high.ms -= factor * low.ms
    high.ss -= factor * low.ss
    return high


cdef double add_log(Point p, double sign, double* first, double* second) noexcept nogil:
    """Return sign x ln(p), and add its derivatives to the gradient `first` and the 3 x 3 Hessian `second`."""
    cdef double m = p.m / p.value, s = p.s / p.value
    first[0] += sign * m
    first[1] += sign * s
    second[0] += sign * (p.mm / p.value - m * m)
    second[1] += sign * (p.ms / p.value - m * s)
    second[4] += sign * (p.ss / p.value - s * s)
    return sign * (log(p.value) - p.scale)


cdef double log_childless(Point g, double e, double* first, double* second) noexcept nogil:
    """Return ln(1 - E G), the term of a right-censored woman, and set its derivatives in `first` and `second`."""
    cdef double unscale = exp(-g.scale)
    cdef double p = 1 - e + e * g.rest
    cdef double ratio = e * unscale / p
    first[0], first[1], first[2] = -ratio * g.m, -ratio * g.s, -unscale * g.value / p
    second[0] = -ratio * g.mm - first[0] * first[0]
    second[1] = -ratio * g.ms - first[0] * first[1]
    second[4] = -ratio * g.ss - first[1] * first[1]
    second[2] = -unscale * g.m / p - first[0] * first[2]
    second[5] = -unscale * g.s / p - first[1] * first[2]
    second[8] = -first[2] * first[2]
    return log(p)


def log_likelihood(
    const double[::1] coefficients,
    const double[:, ::1] matrix,
    const Py_ssize_t[::1] parameter,
    const Py_ssize_t[::1] pattern,
    const Py_ssize_t[::1] birth_age,
    const Py_ssize_t[::1] interview_age,
    const double[::1] weight,
    bint mothers_only,
    double[:, ::1] scores=None,
):
    """Compute the log likelihood, gradient and Hessian over cells of alike women, which are sorted by `pattern`.

    A pattern is a row of `matrix`, whose column k belongs to mu, sigma or E as `parameter[k]` is 0, 1 or 2.
    With a = `birth_age` (-1 for none) and x = `interview_age`, a cell adds ln(E [G(a+1) - G(a)]) or
    ln(1 - E G(x)); for mothers only, ln([G(a+1) - G(a)] / G(x)). `scores` receives each cell's gradient.
    """
    cdef Py_ssize_t cell = 0, row, j, k, age, size = coefficients.shape[0], cells = pattern.shape[0]
    cdef bint want_scores = scores is not None
    cdef double total = 0, value
    cdef double local[3]
    cdef double first[3]
    cdef double second[9]
    cdef double first_sum[3]
    cdef double second_sum[9]
    cdef Point at_age[128]
    cdef Py_ssize_t known_for[128]
    gradient_array, hessian_array = np.zeros(size), np.zeros((size, size))
    cdef double[::1] gradient = gradient_array
    cdef double[:, ::1] hessian = hessian_array
    with nogil:
        for age in range(128):
            known_for[age] = -1
        while cell < cells and total > -INFINITY:
            row = pattern[cell]
            for j in range(3):
                local[j] = first_sum[j] = 0
            for j in range(9):
                second_sum[j] = 0
            for k in range(size):
                local[parameter[k]] += matrix[row, k] * coefficients[k]
            if not local[1] > 0 or local[2] > DIVERGED:
                total = -INFINITY
                break
            while cell < cells and pattern[cell] == row:
                if weight[cell] == 0 and not want_scores:
                    cell += 1
                    continue
                for j in range(3):
                    first[j] = 0
                    age = interview_age[cell] if j == 2 else birth_age[cell] + j
                    if (j == 2 and age >= 0 or j < 2 and birth_age[cell] >= 0) and known_for[age] != row:
                        at_age[age], known_for[age] = evaluate_schedule(age, local[0], local[1]), row
                for j in range(9):
                    second[j] = 0
                age = birth_age[cell]
                if age < 0:
                    value = log_childless(at_age[interview_age[cell]], local[2], first, second)
                else:
                    value = add_log(subtract(at_age[age + 1], at_age[age]), 1, first, second)
                    if mothers_only:
                        value += add_log(at_age[interview_age[cell]], -1, first, second)
                    else:
                        value += log(local[2])
                        first[2], second[8] = 1 / local[2], -1 / (local[2] * local[2])
                total += weight[cell] * value
                for j in range(3):
                    first_sum[j] += weight[cell] * first[j]
                for j in range(9):
                    second_sum[j] += weight[cell] * second[j]
                if want_scores:
                    for k in range(size):
                        scores[cell, k] = first[parameter[k]] * matrix[row, k]
                cell += 1
            for j in range(size):
                gradient[j] += first_sum[parameter[j]] * matrix[row, j]
                for k in range(j, size):
                    hessian[j, k] += second_sum[3 * parameter[j] + parameter[k]] * matrix[row, j] * matrix[row, k]
        for j in range(size):
            for k in range(j):
                hessian[j, k] = hessian[k, j]
    return total if total > -INFINITY else -INFINITY, gradient_array, hessian_array
