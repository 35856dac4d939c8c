"""Compiled passes over every woman, for validation. They find faults and count them, and Python words them.

Dates are century-month codes. `births` is (n_children, n_women), with NaN for none. A comparison with NaN is false, so
an empty cell breaks no rule. The loops take a block of women and one column at a time. Whether a woman has a birth
cannot be predicted, so they branch only on faults, which are rare. Most cells of births are empty, so the loops keep a
list of the women who had the previous birth.
"""

from libc.math cimport INFINITY, fabs, isnan
from libc.stdint cimport uint16_t, uint64_t

import numpy as np

cdef extern from *:
    bint unlikely(bint) nogil  # Cython's own macro: a hint for the compiler.

cdef enum:
    BLOCK = 2048

cdef enum:  # The date columns. The numbered births follow, from BIRTH_1.
    BORN, INTERVIEWED, DATED_FROM, BIRTH_LAST, MARRIED, MARRIAGE_ENDED, ARRIVED, BIRTH_1

cpdef enum Fault:  # Each is a bit's position. impossible_dates.py words those that make a record impossible.
    NOT_A_CODE, MISSING, TOO_OLD, BEFORE_OWN_BIRTH, AFTER_INTERVIEW  # Of any date,
    TOO_YOUNG, BEFORE_DATED_FROM, WITH_DATED_FROM, AFTER_EMPTY_CELL, BEFORE_PREVIOUS_BIRTH  # of a birth,
    BEFORE_MARRIAGE, NO_MARRIAGE  # and of the end of a marriage.

cdef double ROUNDER = 6755399441055744.0  # 1.5 x 2^52. Adding it, and taking it away, leaves the nearest whole number.
cdef uint64_t QUIET_NAN = 0x7FF8000000000000


cdef inline Py_ssize_t count_filled(const double* month, Py_ssize_t size) noexcept nogil:
    """Count the cells that are not NaN. It goes by their bits, since the compiler vectorises a sum of integers."""
    cdef const uint64_t* bits = <const uint64_t*>month
    cdef uint64_t filled = 0
    cdef Py_ssize_t at
    for at in range(size):
        filled += (0 - (~bits[at] & QUIET_NAN)) >> 63
    return filled


cdef inline Py_ssize_t list_everyone(Py_ssize_t* mothers, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(size):
        mothers[at] = at
    return size


cdef inline Py_ssize_t keep_mothers(const double* month, Py_ssize_t* mothers, Py_ssize_t count) noexcept nogil:
    """Cut the list of `mothers` to those who have this birth too, and return its new length."""
    cdef Py_ssize_t at, woman, kept = 0
    for at in range(count):
        woman = mothers[at]
        mothers[kept] = woman
        kept += month[woman] == month[woman]
    return kept


cdef struct Limits:
    double first_code, last_code, youngest, oldest


cdef struct Column:  # One column of a block of women, and where its faults go.
    const double* month
    uint16_t* faults
    int* has_fault


cdef inline void mark(Column column, Py_ssize_t woman, bint holds, Fault fault) noexcept nogil:
    if unlikely(holds):
        column.faults[woman] |= 1 << fault
        column.has_fault[0] = True


cdef inline void check_date(Column* block, int kind, Column column, Py_ssize_t woman, Limits limits) noexcept nogil:
    """Mark the faults of one cell. Callers skip empty cells, except in BORN and INTERVIEWED, where one is a fault.

    `block` has the columns before BIRTH_1. Every numbered birth is of the kind BIRTH_1.
    """
    cdef double month = column.month[woman], born = block[BORN].month[woman]
    cdef double interviewed = block[INTERVIEWED].month[woman], dated_from = block[DATED_FROM].month[woman]
    cdef double nearest_code = min(max((month + ROUNDER) - ROUNDER, limits.first_code), limits.last_code)
    mark(column, woman, fabs(month - nearest_code) > 0, NOT_A_CODE)
    if kind == BORN or kind == INTERVIEWED:
        mark(column, woman, isnan(month), MISSING)
    if kind == BORN:
        mark(column, woman, interviewed > born + limits.oldest, TOO_OLD)
    elif kind != DATED_FROM:
        mark(column, woman, month < born, BEFORE_OWN_BIRTH)
        if kind != ARRIVED:  # The latest month in which she can have arrived may lie ahead.
            mark(column, woman, month > interviewed, AFTER_INTERVIEW)
    if kind == BIRTH_1 or kind == BIRTH_LAST:
        mark(column, woman, month < born + limits.youngest, TOO_YOUNG)
        mark(column, woman, month < dated_from, BEFORE_DATED_FROM)
    if kind == BIRTH_LAST:
        mark(column, woman, not isnan(dated_from), WITH_DATED_FROM)
    if kind == MARRIAGE_ENDED:
        mark(column, woman, month < block[MARRIED].month[woman], BEFORE_MARRIAGE)
        mark(column, woman, isnan(block[MARRIED].month[woman]), NO_MARRIAGE)


def find_date_faults(
    list columns, const double[:, ::1] births, double first_code, double last_code, double youngest, double oldest
):
    """Find every fault in a table's dates, in one pass.

    `columns` has an array (n_women,) for each of BORN to ARRIVED, or None where the table lacks it. `youngest` is the
    lowest age of a mother, and `oldest` the highest at the interview, in months.

    Return a dict from the position of each column that has a fault to each woman's bits, 1 << `Fault`, and each woman's
    number of dated births.
    """
    cdef Py_ssize_t first = 0, size, at, kind, child, woman, count, women = births.shape[1]
    cdef Py_ssize_t mothers[BLOCK]
    cdef const double* starts[BIRTH_1]
    cdef const double* before
    cdef const double[::1] given, empty = np.full(BLOCK, np.nan)
    cdef Column block[BIRTH_1]
    cdef Column birth
    cdef Limits limits = Limits(first_code, last_code, youngest, oldest)
    # Zeros take no memory until they are written to, so a clean table does not pay for these.
    fault_bits = np.zeros((BIRTH_1 + births.shape[0], women), dtype=np.uint16)
    faulty_columns, dated_births = np.zeros(len(fault_bits), dtype=np.intc), np.zeros(women, dtype=np.int8)
    cdef uint16_t[:, ::1] faults = fault_bits
    cdef int[::1] has_fault = faulty_columns
    cdef signed char[::1] dated = dated_births
    for kind in range(BIRTH_1):
        given = columns[kind]
        starts[kind] = NULL if given is None else <double*>&given[0]
    with nogil:
        while first < women:
            size = min(BLOCK, women - first)
            for kind in range(BIRTH_1):
                block[kind] = Column(&empty[0], &faults[kind, first], &has_fault[kind])
                if starts[kind]:
                    block[kind].month = starts[kind] + first
            for woman in range(size):
                check_date(block, BORN, block[BORN], woman, limits)
                check_date(block, INTERVIEWED, block[INTERVIEWED], woman, limits)
            for kind in range(DATED_FROM, BIRTH_1):
                count = keep_mothers(block[kind].month, mothers, list_everyone(mothers, size)) if starts[kind] else 0
                for at in range(count):
                    check_date(block, kind, block[kind], mothers[at], limits)
            count = list_everyone(mothers, size)
            for child in range(births.shape[0]):
                birth = Column(&births[child, first], &faults[BIRTH_1 + child, first], &has_fault[BIRTH_1 + child])
                before = &births[max(child - 1, 0), first]
                count = keep_mothers(birth.month, mothers, count)
                if count != count_filled(birth.month, size):  # A birth follows an empty cell, so the list lacks her.
                    count = keep_mothers(birth.month, mothers, list_everyone(mothers, size))
                    for at in range(count):
                        mark(birth, mothers[at], isnan(before[mothers[at]]), AFTER_EMPTY_CELL)
                for at in range(count):
                    woman = mothers[at]
                    check_date(block, BIRTH_1, birth, woman, limits)
                    mark(birth, woman, birth.month[woman] < before[woman], BEFORE_PREVIOUS_BIRTH)
                    dated[first + woman] += 1
            first += size
    return {column: fault_bits[column] for column in np.flatnonzero(faulty_columns).tolist()}, dated_births


def count_implausible_births(
    const double[::1] born, const double[:, ::1] births, double young, double old, double shortest
):
    """Count the births at ages under `young` and from `old` on, and the intervals under `shortest`, all in months.

    Return those three counts, and for each woman whether she has two births in one month, which make no interval.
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
            count = list_everyone(mothers, min(BLOCK, women - first))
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


def factorise_integers(const double[::1] values, Py_ssize_t widest):
    """Return each value's position among the sorted distinct values, and those values.

    Return None unless all are whole, and within `widest` of one another, as the codes of strata and PSUs usually are.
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
