"""The passes over every woman that checking a table needs. They only count: `checks.py` says what is wrong, and where.

`births` is children by women, with NaN for none. A comparison with NaN is false, so an empty cell breaks no rule.
The loops take a block of women and one column at a time, and select and do not branch, so that they are vectorised.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

import numpy as np

cdef enum:
    BLOCK = 512

cdef double ROUNDER = 6755399441055744.0  # 1.5 x 2^52. Adding it, and taking it away, leaves the nearest whole number.
cdef uint64_t QUIET_NAN = 0x7FF8000000000000


cdef inline bint all_empty(const double* month, Py_ssize_t size) noexcept nogil:
    """By their bits, which is the fastest look at the later birth columns."""
    cdef const uint64_t* bits = <const uint64_t*>month
    cdef uint64_t shared = QUIET_NAN
    cdef Py_ssize_t at
    for at in range(size):
        shared &= bits[at]
    return shared == QUIET_NAN


cdef inline void mark_outside(
    const double* month, const double* lowest, const double* highest, double* fault, Py_ssize_t size
) noexcept nogil:
    """Where a month is not whole, or lies outside the limits."""
    cdef double value, whole, found
    cdef Py_ssize_t at
    for at in range(size):
        value, found = month[at], fault[at]
        whole = (value + ROUNDER) - ROUNDER
        found = 1.0 if value < lowest[at] else found
        found = 1.0 if value > highest[at] else found
        found = 1.0 if value < whole else found
        fault[at] = 1.0 if value > whole else found


def sound_dates(
    const double[::1] born,
    const double[::1] interviewed,
    const double[:, ::1] births,
    const double[::1] birth_last,
    const double[::1] married,
    const double[::1] marriage_ended,
    const double[::1] arrived,
    double first_code,
    double last_code,
    double youngest,
    double oldest,
):
    """Each woman's number of dated births, if every date is a possible month code and her births are in order.

    Otherwise None. A column that the table lacks is None. `youngest` and `oldest` are ages, in months.
    """
    cdef Py_ssize_t block, first, size, at, child, women = born.shape[0]
    cdef double fault[BLOCK]
    cdef double lowest[BLOCK]
    cdef double highest[BLOCK]
    cdef double filled[BLOCK]
    cdef double value, faults = 0
    cdef const double* dates
    cdef bint any_before, has_last = birth_last is not None, has_married = married is not None
    cdef bint has_ended = marriage_ended is not None, has_arrived = arrived is not None
    result = np.empty(women, dtype=np.int8)
    cdef signed char[::1] dated = result
    with nogil:
        for block in range((women + BLOCK - 1) // BLOCK):
            first = block * BLOCK
            size = min(BLOCK, women - first)
            for at in range(size):
                value = interviewed[first + at] - born[first + at]
                fault[at] = 0.0 if value <= oldest else 1.0  # A missing date fails too.
                lowest[at], highest[at], filled[at] = first_code, last_code, 0
            mark_outside(&born[first], lowest, highest, fault, size)
            mark_outside(&interviewed[first], &born[first], highest, fault, size)
            if has_arrived:  # The latest month in which she can have arrived may lie ahead.
                mark_outside(&arrived[first], &born[first], highest, fault, size)
            if has_married:
                mark_outside(&married[first], &born[first], &interviewed[first], fault, size)
            if has_ended:
                for at in range(size):
                    value = married[first + at] if has_married else INFINITY
                    lowest[at] = value if value == value else INFINITY
                mark_outside(&marriage_ended[first], lowest, &interviewed[first], fault, size)

            for at in range(size):
                lowest[at] = born[first + at] + youngest
            if has_last:
                mark_outside(&birth_last[first], lowest, &interviewed[first], fault, size)
            any_before = True
            for child in range(births.shape[0]):
                dates = &births[child, first]
                if all_empty(dates, size):
                    any_before = False
                    continue
                if not any_before:  # A birth follows a whole column of empty cells.
                    faults += 1
                mark_outside(dates, lowest, &interviewed[first], fault, size)
                for at in range(size):  # Her next birth is no earlier, and none follows an empty cell.
                    value = dates[at]
                    lowest[at] = value if value == value else INFINITY
                    filled[at] += 1.0 if value == value else 0.0
            for at in range(size):
                faults += fault[at]
                dated[first + at] = <signed char>filled[at]
            if faults:
                break
    return None if faults else result


def implausible_births(
    const double[::1] born, const double[:, ::1] births, double young, double old, double shortest
):
    """The numbers of births to mothers under `young` and from `old` on, and of deliveries too soon after another.

    Each woman's births must be in order, with no empty cell between them.
    """
    cdef Py_ssize_t block, first, size, at, child, women = born.shape[0]
    cdef double early[BLOCK]
    cdef double late[BLOCK]
    cdef double soon[BLOCK]
    cdef double age, gap
    cdef const double* dates
    cdef const double* before
    with nogil:
        for at in range(BLOCK):
            early[at], late[at], soon[at] = 0, 0, 0
        for block in range((women + BLOCK - 1) // BLOCK):
            first = block * BLOCK
            size = min(BLOCK, women - first)
            for child in range(births.shape[0]):
                dates, before = &births[child, first], &births[max(child - 1, 0), first]
                if all_empty(dates, size):
                    break
                for at in range(size):
                    age, gap = dates[at] - born[first + at], dates[at] - before[at]
                    gap = gap if gap > 0 else INFINITY
                    early[at] += 1.0 if age < young else 0.0
                    late[at] += 1.0 if age >= old else 0.0
                    soon[at] += 1.0 if gap < shortest else 0.0
    return int(sum(early)), int(sum(late)), int(sum(soon))


def numbered(const double[::1] values, Py_ssize_t widest):
    """Each value's position among the sorted distinct ones, and those.

    None unless all are whole, and within `widest` of one another, as the codes of strata and PSUs usually are.
    """
    cdef Py_ssize_t at, size = values.shape[0]
    cdef double value, low = INFINITY, high = -INFINITY
    cdef bint whole = True
    with nogil:
        for at in range(size):
            value = values[at]
            whole &= value == (value + ROUNDER) - ROUNDER
            low, high = value if value < low else low, value if value > high else high
    if not (whole and 0 <= high - low < widest and -1e15 < low < 1e15):
        return None
    used_array, positions = np.zeros(<Py_ssize_t>(high - low) + 1, dtype=np.intp), np.empty(size, dtype=np.intp)
    cdef Py_ssize_t[::1] used = used_array, position = positions
    with nogil:
        for at in range(size):
            used[<Py_ssize_t>(values[at] - low)] = 1
    cdef Py_ssize_t[::1] rank = np.cumsum(used_array) - 1
    with nogil:
        for at in range(size):
            position[at] = rank[<Py_ssize_t>(values[at] - low)]
    return positions, low + np.flatnonzero(used_array)
