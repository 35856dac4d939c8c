"""Schmertmann's (2003) quadratic-spline schedule, with exact derivatives. Inputs are checked in Python.

    W = min(0.75, 0.25 + 0.025 (P - alpha))      beta = 50, clamped to [H + (H - P)/3, H + 3 (H - P)]
    knots: alpha, alpha + W (P - alpha), P, (P + H)/2, (H + beta)/2
    f(P) = R, f'(P) = 0, f(H) = R/2, f(beta) = 0, f'(beta) = 0

Each of the five pieces is written about its own anchor, which solves those conditions in closed form.

Another upper age than 50 is often near its clamp, which is then rounded off. With b = beta - P and d = H - P:

    b + s(4d/3 - b) - s(b - 4d)      s(x) = 0.25 ln(1 + exp(x / 0.25))
"""

from libc.math cimport exp, fabs, log1p

import numpy as np

# R, per 100 women, passes through a softplus of this width: unchanged above 3, and never negative.
cdef double SOFTNESS = 0.1
cdef double CLAMP_SOFTNESS = 0.25  # In years of age.


cdef struct Dual:
    # A dual number: a value and its derivatives in alpha, P and H. Past the peak alpha has no part, so `a` holds
    # the derivative in the upper age.
    double v, a, p, h


cdef inline Dual mix(double s, Dual x, double t, Dual y, double constant) noexcept nogil:
    """Compute s x + t y + constant."""
    return Dual(s * x.v + t * y.v + constant, s * x.a + t * y.a, s * x.p + t * y.p, s * x.h + t * y.h)


cdef inline Dual affine(double s, Dual x, double constant) noexcept nogil:
    return Dual(s * x.v + constant, s * x.a, s * x.p, s * x.h)


cdef inline Dual multiply(Dual x, Dual y) noexcept nogil:
    return mix(y.v, x, x.v, y, -x.v * y.v)


cdef inline Dual inverse(Dual x) noexcept nogil:
    return affine(-1 / (x.v * x.v), x, 2 / x.v)


cdef inline Dual parabola(Dual height, double age, Dual anchor) noexcept nogil:
    """Compute height x (age - anchor)^2."""
    cdef double gap = age - anchor.v
    cdef Dual result = mix(gap * gap, height, -2 * gap * height.v, anchor, 0)
    result.v = height.v * gap * gap
    return result


cdef inline Dual softplus(Dual x) noexcept nogil:
    cdef double z = x.v / CLAMP_SOFTNESS
    cdef Dual result = affine(1 / (1 + exp(-z)), x, 0)
    result.v = CLAMP_SOFTNESS * ((z + fabs(z)) / 2 + log1p(exp(-fabs(z))))
    return result


cdef inline Dual clamp(Dual peak, Dual d) noexcept nogil:
    """Compute beta - P with the paper's hard clamp."""
    cdef Dual b = affine(-1, peak, 50)
    if b.v < 4 * d.v / 3:
        return affine(4.0 / 3, d, 0)
    if b.v > 4 * d.v:
        return affine(4, d, 0)
    return b


cdef inline Dual clamp_smoothly(Dual peak, Dual d, double last_age) noexcept nogil:
    """Compute beta - P for any upper age, with the clamp rounded off."""
    cdef Dual b = mix(1, Dual(last_age, 1, 0, 0), -1, peak, 0)
    cdef Dual raised = softplus(mix(4.0 / 3, d, -1, b, 0)), lowered = softplus(mix(1, b, -4, d, 0))
    return mix(1, b, 1, mix(1, raised, -1, lowered, 0), 0)


cdef struct Spline:
    Dual alpha, peak, third_knot, beta
    double second_knot, fifth_knot
    Dual rising, before_peak, after_peak, bend, tail  # the pieces' curvatures


cdef Spline build_spline(double alpha, double peak, double half, const double* last_age) noexcept nogil:
    """Solve for the knots and curvatures. If `last_age` is NULL, the upper age is the paper's."""
    cdef Spline s
    s.alpha, s.peak = Dual(alpha, 1, 0, 0), Dual(peak, 0, 1, 0)
    cdef Dual rise = Dual(peak - alpha, -1, 1, 0), d = Dual(half - peak, 0, -1, 1)
    cdef Dual w = affine(0.025, rise, 0.25) if rise.v < 20 else Dual(0.75, 0, 0, 0)
    cdef Dual b = clamp(s.peak, d) if last_age == NULL else clamp_smoothly(s.peak, d, last_age[0])
    s.beta, s.third_knot = mix(1, s.peak, 1, b, 0), mix(1, s.peak, 0.5, d, 0)
    s.second_knot, s.fifth_knot = alpha + w.v * rise.v, (half + s.beta.v) / 2
    s.rising = inverse(multiply(w, multiply(rise, rise)))
    s.before_peak = inverse(multiply(affine(1, w, -1), multiply(rise, rise)))
    cdef Dual over_d2 = inverse(multiply(d, d)), past_knot = mix(1, b, -0.5, d, 0)
    s.after_peak = multiply(mix(2, multiply(past_knot, over_d2), -2, inverse(b), 0), inverse(mix(3, d, -3, b, 0)))
    s.bend = mix(-2, over_d2, -4, s.after_peak, 0)
    cdef Dual last = multiply(
        mix(2, multiply(s.after_peak, b), 2, multiply(s.bend, past_knot), 0), inverse(mix(1, d, -1, b, 0))
    )
    s.tail = mix(1, mix(1, s.after_peak, 1, s.bend, 0), 1, last, 0)
    return s


cdef inline Dual relative_rate(Spline* s, double age) noexcept nogil:
    """Compute f / R, the rate at this age relative to the peak."""
    if age <= s.alpha.v or age >= s.beta.v:
        return Dual(0, 0, 0, 0)
    if age < s.second_knot:
        return parabola(s.rising, age, s.alpha)
    if age < s.peak.v:
        return affine(1, parabola(s.before_peak, age, s.peak), 1)
    if age < s.third_knot.v:
        return affine(1, parabola(s.after_peak, age, s.peak), 1)
    if age < s.fifth_knot:
        return mix(1, parabola(s.after_peak, age, s.peak), 1, parabola(s.bend, age, s.third_knot), 1)
    return parabola(s.tail, age, s.beta)


def evaluate_schedule(double level, double alpha, double peak, double half, const double[::1] ages):
    """Compute the paper's schedule at these exact ages, from R, alpha, P and H."""
    cdef Py_ssize_t at
    cdef Spline s
    result = np.empty(ages.shape[0])
    cdef double[::1] rate = result
    with nogil:
        s = build_spline(alpha, peak, half, NULL)
        for at in range(ages.shape[0]):
            rate[at] = level * relative_rate(&s, ages[at]).v
    return result


def evaluate_surface(const double[:, ::1] predictors, const double[::1] ages):
    """Compute the rates, (n_years, n_ages), and their Jacobian in each year's linear predictors of equation 3.

    The predictors are R per 100 women, alpha, and x and y in P = alpha + 1 + 20/(1 + e^x) and
    H = P + 1 + 20/(1 + e^y). A fifth, if there is one, is the upper age.
    """
    cdef Py_ssize_t year, at
    cdef double z, level, level_derivative, to_peak, to_half, peak
    cdef Spline s
    cdef Dual f
    cdef bint has_last_age = predictors.shape[1] > 4
    cdef const double* last_age = NULL
    rates = np.empty((predictors.shape[0], ages.shape[0]))
    jacobian_array = np.empty((predictors.shape[0], ages.shape[0], predictors.shape[1]))
    cdef double[:, ::1] rate = rates
    cdef double[:, :, ::1] jacobian = jacobian_array
    with nogil:
        for year in range(predictors.shape[0]):
            z = predictors[year, 0] / SOFTNESS
            level = SOFTNESS * ((z + fabs(z)) / 2 + log1p(exp(-fabs(z)))) / 100
            level_derivative = 0.01 / (1 + exp(-z))
            to_peak, to_half = 1 / (1 + exp(predictors[year, 2])), 1 / (1 + exp(predictors[year, 3]))
            peak = predictors[year, 1] + 1 + 20 * to_peak
            if has_last_age:
                last_age = &predictors[year, 4]
            s = build_spline(predictors[year, 1], peak, peak + 1 + 20 * to_half, last_age)
            for at in range(ages.shape[0]):
                f = relative_rate(&s, ages[at])
                if has_last_age:
                    jacobian[year, at, 4] = 0
                    if ages[at] >= peak:
                        jacobian[year, at, 4], f.a = level * f.a, 0
                rate[year, at] = level * f.v
                jacobian[year, at, 0] = level_derivative * f.v
                jacobian[year, at, 1] = level * (f.a + f.p + f.h)
                jacobian[year, at, 2] = level * (f.p + f.h) * -20 * to_peak * (1 - to_peak)
                jacobian[year, at, 3] = level * f.h * -20 * to_half * (1 - to_half)
    return rates, jacobian_array
