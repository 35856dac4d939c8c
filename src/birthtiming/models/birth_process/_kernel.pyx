"""One transition of equations 15 and 16. Inputs are checked in Python.

A spell is a run of pieces with constant covariates, each a row of `matrix` and two places on a grid of
half-months. `moments` holds, by place, the integrals from zero of b, of each duration term times b, and of
each product of two terms times b, where b is the baseline hazard. So every duration form costs the same.
"""

from libc.math cimport exp, fabs, log1p

from birthtiming.models.birth_process._outer cimport add_square, mirror

import numpy as np


cdef inline double softplus(double x) noexcept nogil:
    return (x + fabs(x)) / 2 + log1p(exp(-fabs(x)))


def running_sums(
    const double[:, ::1] values, const double[::1] weight, const Py_ssize_t[::1] last_row, Py_ssize_t columns
):
    """A row of zeros, and then the weighted sums of the first `columns` down to each of `last_row`."""
    cdef Py_ssize_t place, k, row = 0
    result = np.zeros((last_row.shape[0] + 1, columns))
    cdef double[:, ::1] sums = result
    with nogil:
        for place in range(last_row.shape[0]):
            for k in range(columns):
                sums[place + 1, k] = sums[place, k]
            while row <= last_row[place]:
                for k in range(columns):
                    sums[place + 1, k] += values[row, k] * weight[row]
                row += 1
    return result


def integrated_by_edge(
    const double[::1] rate,
    const double[:] integral,
    const Py_ssize_t[::1] first_piece,
    const Py_ssize_t[::1] start,
    const Py_ssize_t[::1] end,
    const Py_ssize_t[::1] edges,
):
    """Spells by edges: the hazard, integrated up to that edge or to the spell's end. `rate` is by piece."""
    cdef Py_ssize_t spell, edge, piece
    cdef double before
    result = np.empty((first_piece.shape[0] - 1, edges.shape[0]))
    cdef double[:, ::1] integrated = result
    with nogil:
        for spell in range(first_piece.shape[0] - 1):
            piece, before = first_piece[spell], 0
            for edge in range(edges.shape[0]):
                while piece < first_piece[spell + 1] and end[piece] <= edges[edge]:
                    before += rate[piece] * (integral[end[piece]] - integral[start[piece]])
                    piece += 1
                integrated[spell, edge] = before
                if piece < first_piece[spell + 1] and start[piece] < edges[edge]:
                    integrated[spell, edge] += rate[piece] * (integral[edges[edge]] - integral[start[piece]])
    return result


def log_likelihood(
    const double[::1] coefficients,
    const double[:, ::1] matrix,
    const double[:, ::1] terms,
    const double[:, ::1] moments,
    bint stayers,
    const double[::1] shifts,
    const Py_ssize_t[::1] first_piece,
    const Py_ssize_t[::1] row,
    const Py_ssize_t[::1] start,
    const Py_ssize_t[::1] end,
    const unsigned char[::1] closed,
    const double[:, ::1] weight=None,
    double[:, :, ::1] scores=None,
):
    """Each spell's log likelihood at each shift of the log hazard; with `weight`, gradients and Hessians too.

    `coefficients` are those of the covariates, of the duration terms, and the stayers' logit mu if any.
    With H the integrated hazard, a closed spell adds ln(1 - P) + ln h - H, and an open one ln(P + (1 - P) e^-H).
    `weight` and the results are by shift; `scores` receives each spell's gradient.
    """
    cdef Py_ssize_t covariates = matrix.shape[1], durations = terms.shape[1], size = coefficients.shape[0]
    cdef Py_ssize_t hazard_size = covariates + durations, points = shifts.shape[0], spells = closed.shape[0]
    cdef Py_ssize_t spell, piece, last, point, r, j, k
    cdef bint derive = weight is not None, want_scores = scores is not None
    cdef double mu = coefficients[size - 1] if stayers else 0
    cdef double stayer = 1 / (1 + exp(-mu)), log_mover = -softplus(mu) if stayers else 0
    cdef double total, part, log_hazard, integrated, mover, odds, w, pull, spread

    values, gradients = np.empty((points, spells)), np.zeros((points, size))
    hessians = np.zeros((points, size, size))
    cdef double[:, ::1] value = values, gradient = gradients
    cdef double[:, :, ::1] hessian = hessians
    cdef double[::1] predictor = np.empty(matrix.shape[0]), rate = np.empty(matrix.shape[0])
    cdef double[::1] factor = np.exp(shifts), slope = np.empty(size), score = np.empty(size)
    # The weights of x x', of x and of 1 in the second derivatives of H, gathered by row.
    cdef double[:, :, ::1] by_row = np.zeros((points, matrix.shape[0] if derive else 0, 1 + durations))
    # The weight of each place's moments in the second derivatives in the duration terms.
    cdef double[:, ::1] by_place = np.zeros((points, moments.shape[0] if derive else 0))
    with nogil:
        for r in range(matrix.shape[0]):
            total = 0
            for k in range(covariates):
                total += matrix[r, k] * coefficients[k]
            predictor[r], rate[r] = total, exp(total)

        for spell in range(spells):
            last = first_piece[spell + 1] - 1
            total = 0
            for k in range(hazard_size):
                slope[k] = 0
            for piece in range(first_piece[spell], last + 1):
                r = row[piece]
                part = rate[r] * (moments[end[piece], 0] - moments[start[piece], 0])
                total += part
                if derive:
                    for k in range(covariates):
                        slope[k] += part * matrix[r, k]
                    for k in range(durations):
                        slope[covariates + k] += rate[r] * (moments[end[piece], 1 + k] - moments[start[piece], 1 + k])
            log_hazard = predictor[row[last]]
            for k in range(durations):
                log_hazard += coefficients[covariates + k] * terms[end[last], k]

            for point in range(points):
                integrated = factor[point] * total
                mover = 1  # The chance that she is no stayer, given her spell.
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
                        add_square(&hessian[point, 0, 0], size, &slope[0], spread, size)
                for k in range(size):
                    gradient[point, k] += w * score[k]
                    if want_scores:
                        scores[point, spell, k] = score[k]
                for piece in range(first_piece[spell], last + 1):
                    part = w * pull * rate[row[piece]]
                    for k in range(1 + durations):
                        by_row[point, row[piece], k] += part * (moments[end[piece], k] - moments[start[piece], k])
                    by_place[point, end[piece]] += part
                    by_place[point, start[piece]] -= part

        for point in range(points):
            for r in range(by_place.shape[1]):
                if by_place[point, r] != 0:
                    for j in range(durations):
                        for k in range(durations):
                            part = moments[r, 1 + (1 + j) * durations + k]
                            hessian[point, covariates + j, covariates + k] -= by_place[point, r] * part
            for r in range(by_row.shape[1]):
                add_square(&hessian[point, 0, 0], size, &matrix[r, 0], -by_row[point, r, 0], covariates)
                for j in range(durations):
                    for k in range(covariates):
                        hessian[point, covariates + j, k] -= by_row[point, r, 1 + j] * matrix[r, k]
            mirror(&hessian[point, 0, 0], size)
    return values, gradients, hessians
