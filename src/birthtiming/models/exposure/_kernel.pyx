"""The compiled tally of births and exposure by period and age, in one pass. Inputs are checked in Python.

Dates are century-month codes. A woman's age in month t is (t - born) // 12. She is observed from the month `seen_from`
to the month before her interview.
"""

import numpy as np


def tally_exposure(
    const double[:] born,
    const double[:] seen_from,
    const double[:] interviewed,
    const double[:, :] births,
    const double[:] origin,
    const Py_ssize_t[::1] edges,
    const Py_ssize_t[::1] group_of_age,
    const double[:] weight,
    const double[:] factor,
    const Py_ssize_t[:] unit,
    Py_ssize_t units,
):
    """Count births and months of exposure by period and age.

    Period p runs from her `origin` + edges[p] to the month before her `origin` + edges[p + 1].
    `births` is (n_women, n_children), with NaN for none. Her all-women `factor` multiplies her months, not her births.
    Returns weighted births and months by unit, period and age group; and unweighted ones by period and single age.
    """
    cdef Py_ssize_t periods = edges.shape[0] - 1, ages = group_of_age.shape[0], groups = np.max(group_of_age) + 1
    cdef Py_ssize_t woman, child, period, age, her_unit, birth, zero, first, stop, month, until
    cdef double date, exposed
    weighted, unweighted = np.zeros((2, units, periods, groups)), np.zeros((2, periods, ages))
    cdef double[:, :, ::1] births_by_unit = weighted[0], months_by_unit = weighted[1]
    cdef double[:, ::1] births_by_age = unweighted[0], months_by_age = unweighted[1]
    cdef Py_ssize_t[::1] period_of = np.repeat(np.arange(periods, dtype=np.intp), np.diff(edges))
    with nogil:
        for woman in range(born.shape[0]):
            birth, zero, her_unit = <Py_ssize_t>born[woman], <Py_ssize_t>origin[woman], unit[woman]
            first = max(zero + edges[0], birth, <Py_ssize_t>seen_from[woman])
            stop = min(zero + edges[periods], birth + 12 * ages, <Py_ssize_t>interviewed[woman])
            exposed, month = weight[woman] * factor[woman], first
            while month < stop:  # An episode ends at her birthday or with the period.
                age, period = (month - birth) // 12, period_of[month - zero - edges[0]]
                until = min(birth + 12 * (age + 1), zero + edges[period + 1], stop)
                months_by_unit[her_unit, period, group_of_age[age]] += exposed * (until - month)
                months_by_age[period, age] += until - month
                month = until
            for child in range(births.shape[1]):
                date = births[woman, child]
                if date != date:  # Her births are in order, with no empty cell between them.
                    break
                if first <= date < stop:
                    month = <Py_ssize_t>date
                    age, period = (month - birth) // 12, period_of[month - zero - edges[0]]
                    births_by_unit[her_unit, period, group_of_age[age]] += weight[woman]
                    births_by_age[period, age] += 1
    return weighted[0], weighted[1], unweighted[0], unweighted[1]
