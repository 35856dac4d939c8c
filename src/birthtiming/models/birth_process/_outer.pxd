"""Symmetric matrices, built in their lower triangle."""


cdef inline void add_square(
    double* matrix, Py_ssize_t width, const double* vector, double weight, Py_ssize_t size
) noexcept nogil:
    """Add weight x vector vector' to the first `size` rows."""
    cdef Py_ssize_t j, k
    cdef double scaled
    for j in range(size):
        scaled = weight * vector[j]
        for k in range(j + 1):
            matrix[j * width + k] += scaled * vector[k]


cdef inline void mirror(double* matrix, Py_ssize_t width) noexcept nogil:
    cdef Py_ssize_t j, k
    for j in range(width):
        for k in range(j):
            matrix[k * width + j] = matrix[j * width + k]
