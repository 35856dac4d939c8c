"""The passes over every woman that checking a table needs. They only count: `checks.py` says what is wrong, and where.

`births` is children by women, with NaN for none. A comparison with NaN is false, so an empty cell breaks no rule.
The loops take a block of women and one column at a time. Whether a woman has a birth cannot be predicted, so they
select between values and do not branch. Most cells of births are empty, so they keep a list of those who had the last.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

import numpy as np

cdef enum:
    BLOCK = 2048

cdef double ROUNDER = 6755399441055744.0  # 1.5 x 2^52. Adding it, and taking it away, leaves the nearest whole number.
cdef uint64_t QUIET_NAN = 0x7FF8000000000000


cdef inline Py_ssize_t filled_cells(const double* month, Py_ssize_t size) noexcept nogil:
    """By their bits, since the compiler vectorises a sum of integers."""
    cdef const uint64_t* bits = <const uint64_t*>month
    cdef uint64_t filled = 0
    cdef Py_ssize_t at
    for at in range(size):
        filled += (0 - (~bits[at] & QUIET_NAN)) >> 63
    return filled


cdef inline Py_ssize_t keep_mothers(const double* month, Py_ssize_t* mothers, Py_ssize_t count) noexcept nogil:
    """Cuts the list of `mothers` to those who have this birth too, and returns its new length."""
    cdef Py_ssize_t at, woman, kept = 0
    for at in range(count):
        woman = mothers[at]
        mothers[kept] = woman
        kept += month[woman] == month[woman]
    return kept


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
    cdef Py_ssize_t block, first, size, at, child, woman, count, faults = 0, women = born.shape[0]
    cdef Py_ssize_t mothers[BLOCK]
    cdef double fault[BLOCK]
    cdef double lowest[BLOCK]
    cdef double highest[BLOCK]
    cdef double value
    cdef const double* dates
    cdef bint has_last = birth_last is not None, has_married = married is not None
    cdef bint has_ended = marriage_ended is not None, has_arrived = arrived is not None
    result = np.zeros(women, dtype=np.int8)
    cdef signed char[::1] dated = result
    with nogil:
        for block in range((women + BLOCK - 1) // BLOCK):
            first = block * BLOCK
            size = min(BLOCK, women - first)
            for at in range(size):
                value = interviewed[first + at] - born[first + at]
                fault[at] = 0.0 if value <= oldest else 1.0  # A missing date fails too.
                lowest[at], highest[at] = first_code, last_code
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
            count = size
            for at in range(size):
                faults += fault[at] != 0
                mothers[at] = at
            for child in range(births.shape[0]):
                dates = &births[child, first]
                count = keep_mothers(dates, mothers, count)
                faults += count != filled_cells(dates, size)  # No birth follows an empty cell.
                for at in range(count):
                    woman = mothers[at]
                    value = dates[woman]
                    faults += (value < lowest[woman]) | (value > interviewed[first + woman])
                    faults += value != (value + ROUNDER) - ROUNDER
                    lowest[woman], dated[first + woman] = value, child + 1
            if faults:
                break
    return None if faults else result


def implausible_births(
    const double[::1] born, const double[:, ::1] births, double young, double old, double shortest
):
    """The numbers of births to mothers under `young` and from `old` on, and of deliveries too soon after another.

    Then, by woman, whether she has two births in one month.
    Each woman's births must be in order, with no empty cell between them.
    """
    cdef Py_ssize_t block, first, count, at, child, woman, early = 0, late = 0, soon = 0, women = born.shape[0]
    cdef Py_ssize_t mothers[BLOCK]
    cdef double age, gap
    cdef const double* dates
    cdef const double* before
    has_twins = np.zeros(women, dtype=np.uint8)
    cdef unsigned char[::1] twins = has_twins
    with nogil:
        for block in range((women + BLOCK - 1) // BLOCK):
            first = block * BLOCK
            count = min(BLOCK, women - first)
            for at in range(count):
                mothers[at] = at
            for child in range(births.shape[0]):
                dates, before = &births[child, first], &births[max(child - 1, 0), first]
                count = keep_mothers(dates, mothers, count)
                for at in range(count):
                    woman = mothers[at]
                    age, gap = dates[woman] - born[first + woman], dates[woman] - before[woman]
                    early += age < young
                    late += age >= old
                    soon += (gap > 0) & (gap < shortest)
                    if child and gap == 0:
                        twins[first + woman] = 1
    return early, late, soon, has_twins.view(bool)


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
