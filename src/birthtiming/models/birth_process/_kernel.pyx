"""The log likelihood of one transition: Heckman and Walker's equations 15 and 16. Inputs are checked in Python.

A spell is a run of episodes with constant covariates. Each has a row of `matrix`, and a start and an end on a grid of
half-months. `moments` holds, by half-month, the integrals from zero of b, of each duration term times b, and of each
product of two terms times b, where b is the baseline hazard. So every duration form costs the same.
"""

from libc.math cimport exp, fabs, log1p

import numpy as np


cdef inline double softplus(double x) noexcept nogil:
    return (x + fabs(x)) / 2 + log1p(exp(-fabs(x)))


cdef inline void add_outer_product(
    double* matrix, Py_ssize_t width, const double* vector, double weight, Py_ssize_t size
) noexcept nogil:
    """Add weight x vector vector' to the lower triangle of the first `size` rows."""
    cdef Py_ssize_t j, k
    cdef double scaled
    for j in range(size):
        scaled = weight * vector[j]
        for k in range(j + 1):
            matrix[j * width + k] += scaled * vector[k]


cdef inline void symmetrise(double* matrix, Py_ssize_t width) noexcept nogil:
    """Copy the lower triangle to the upper."""
    cdef Py_ssize_t j, k
    for j in range(width):
        for k in range(j):
            matrix[k * width + j] = matrix[j * width + k]


def accumulate_rows(
    const double[:, ::1] values, const double[::1] weight, const Py_ssize_t[::1] last_row, Py_ssize_t columns
):
    """Compute a row of zeros, and then the weighted sums of the first `columns` down to each of `last_row`."""
    cdef Py_ssize_t at, k, row = 0
    result = np.zeros((last_row.shape[0] + 1, columns))
    cdef double[:, ::1] sums = result
    with nogil:
        for at in range(last_row.shape[0]):
            for k in range(columns):
                sums[at + 1, k] = sums[at, k]
            while row <= last_row[at]:
                for k in range(columns):
                    sums[at + 1, k] += values[row, k] * weight[row]
                row += 1
    return result


def integrate_to_edges(
    const double[::1] rate,
    const double[:] integral,
    const Py_ssize_t[::1] offsets,
    const Py_ssize_t[::1] start,
    const Py_ssize_t[::1] end,
    const Py_ssize_t[::1] edges,
):
    """Compute the cumulative hazard up to each edge, or to the spell's end if sooner, with shape (spells, edges).

    `rate` is each episode's relative risk, and `integral` the cumulative baseline hazard by half-month.
    """
    cdef Py_ssize_t spell, edge, episode
    cdef double before
    result = np.empty((offsets.shape[0] - 1, edges.shape[0]))
    cdef double[:, ::1] integrated = result
    with nogil:
        for spell in range(offsets.shape[0] - 1):
            episode, before = offsets[spell], 0
            for edge in range(edges.shape[0]):
                while episode < offsets[spell + 1] and end[episode] <= edges[edge]:
                    before += rate[episode] * (integral[end[episode]] - integral[start[episode]])
                    episode += 1
                integrated[spell, edge] = before
                if episode < offsets[spell + 1] and start[episode] < edges[edge]:
                    integrated[spell, edge] += rate[episode] * (integral[edges[edge]] - integral[start[episode]])
    return result


def log_likelihood(
    const double[::1] coefficients,
    const double[:, ::1] matrix,
    const double[:, ::1] terms,
    const double[:, ::1] moments,
    bint stayers,
    const double[::1] shifts,
    const Py_ssize_t[::1] offsets,
    const Py_ssize_t[::1] row,
    const Py_ssize_t[::1] start,
    const Py_ssize_t[::1] end,
    const unsigned char[::1] closed,
    const double[:, ::1] weight=None,
    double[:, :, ::1] scores=None,
):
    """Compute each spell's log likelihood at each shift of the log hazard; with `weight`, gradients and Hessians too.

    A shift is a mass point of the frailty times the transition's loading. `coefficients` are those of the covariates,
    of the duration terms, and the stayers' logit mu if any. With H the cumulative hazard and P the share of stayers, a
    closed spell adds ln(1 - P) + ln h - H, and a right-censored one ln(P + (1 - P) e^-H).
    `weight` and the results are by shift; `scores` receives each spell's gradient.
    """
    cdef Py_ssize_t covariates = matrix.shape[1], durations = terms.shape[1], size = coefficients.shape[0]
    cdef Py_ssize_t hazard_size = covariates + durations, points = shifts.shape[0], spells = closed.shape[0]
    cdef Py_ssize_t spell, episode, last, point, r, j, k
    cdef bint derive = weight is not None, want_scores = scores is not None
    cdef double mu = coefficients[size - 1] if stayers else 0
    cdef double stayer = 1 / (1 + exp(-mu)), log_mover = -softplus(mu) if stayers else 0
    cdef double total, part, change, log_hazard, integrated, mover, odds, w, pull, spread

    values, gradients = np.empty((points, spells)), np.zeros((points, size))
    hessians = np.zeros((points, size, size))
    cdef double[:, ::1] value = values, gradient = gradients
    cdef double[:, :, ::1] hessian = hessians
    cdef double[::1] predictor = np.empty(matrix.shape[0]), rate = np.empty(matrix.shape[0])
    cdef double[::1] factor = np.exp(shifts), slope = np.empty(size), score = np.empty(size)
    # By row of covariates x: the weights in the second derivatives of H of x x', and of x for each duration term.
    cdef double[:, :, ::1] by_row = np.zeros((points, matrix.shape[0] if derive else 0, 1 + durations))
    # The weight of each half-month's moments in the second derivatives in the duration terms.
    cdef double[:, ::1] by_time = np.zeros((points, moments.shape[0] if derive else 0))
    with nogil:
        for r in range(matrix.shape[0]):
            total = 0
            for k in range(covariates):
                total += matrix[r, k] * coefficients[k]
            predictor[r], rate[r] = total, exp(total)

        for spell in range(spells):
            last = offsets[spell + 1] - 1
            total = 0
            for k in range(hazard_size):
                slope[k] = 0
            for episode in range(offsets[spell], last + 1):
                r = row[episode]
                part = rate[r] * (moments[end[episode], 0] - moments[start[episode], 0])
                total += part
                if derive:
                    for k in range(covariates):
                        slope[k] += part * matrix[r, k]
                    for k in range(durations):
                        change = moments[end[episode], 1 + k] - moments[start[episode], 1 + k]
                        slope[covariates + k] += rate[r] * change
            log_hazard = predictor[row[last]]
            for k in range(durations):
                log_hazard += coefficients[covariates + k] * terms[end[last], k]

            for point in range(points):
                integrated = factor[point] * total
                mover = 1  # The posterior probability that she is no stayer, given her spell.
                if closed[spell]:
                    value[point, spell] = log_mover + log_hazard + shifts[point] - integrated
                elif stayers:
                    odds = exp(-fabs(mu + integrated))
                    mover = (odds if mu + integrated > 0 else 1) / (1 + odds)
                    value[point, spell] = log_mover + (mu if mu + integrated > 0 else -integrated) + log1p(odds)
                else:
                    value[point, spell] = -integrated
                if not derive:
                    continue

                w, pull = weight[point, spell], mover * factor[point]
                for k in range(hazard_size):
                    score[k] = -pull * slope[k]
                if closed[spell]:
                    for k in range(covariates):
                        score[k] += matrix[row[last], k]
                    for k in range(durations):
                        score[covariates + k] += terms[end[last], k]
                if stayers:
                    score[size - 1] = 1 - mover - stayer
                    hessian[point, size - 1, size - 1] -= w * stayer * (1 - stayer)
                    if not closed[spell]:
                        spread = w * mover * (1 - mover) * factor[point] * factor[point]
                        slope[size - 1] = 1 / factor[point]
                        add_outer_product(&hessian[point, 0, 0], size, &slope[0], spread, size)
                for k in range(size):
                    gradient[point, k] += w * score[k]
                    if want_scores:
                        scores[point, spell, k] = score[k]
                for episode in range(offsets[spell], last + 1):
                    r = row[episode]
                    part = w * pull * rate[r]
                    for k in range(1 + durations):
                        by_row[point, r, k] += part * (moments[end[episode], k] - moments[start[episode], k])
                    by_time[point, end[episode]] += part
                    by_time[point, start[episode]] -= part

        for point in range(points):
            for r in range(by_time.shape[1]):
                if by_time[point, r] != 0:
                    for j in range(durations):
                        for k in range(durations):
                            part = moments[r, 1 + (1 + j) * durations + k]
                            hessian[point, covariates + j, covariates + k] -= by_time[point, r] * part
            for r in range(by_row.shape[1]):
                add_outer_product(&hessian[point, 0, 0], size, &matrix[r, 0], -by_row[point, r, 0], covariates)
                for j in range(durations):
                    for k in range(covariates):
                        hessian[point, covariates + j, k] -= by_row[point, r, 1 + j] * matrix[r, k]
            symmetrise(&hessian[point, 0, 0], size)
    return values, gradients, hessians
