"""Reference implementations of the compiled kernels, in plain NumPy, written from the formulas woman by woman."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.special import expit, gammaincc


def finite_differences(function, point, step=1e-5):
    """Differentiate by central differences, with a row for each coordinate of `point`."""
    return np.array(
        [(function(point + move) - function(point - move)) / (2 * step) for move in step * np.eye(len(point))]
    )


def assert_derivatives(objective, point, rtol=1e-5):
    """Check an objective's gradient and Hessian against finite differences."""
    _, gradient, hessian = objective(point)
    np.testing.assert_allclose(
        gradient, finite_differences(lambda at: objective(at)[0], point), rtol, rtol * np.abs(gradient).max()
    )
    np.testing.assert_allclose(
        hessian, finite_differences(lambda at: objective(at)[1], point), 10 * rtol, rtol * np.abs(hessian).max()
    )


def intervals(frame, order):
    """Yield (months, closed, weight) for each woman's birth interval within her first marriage."""
    for woman in frame.to_dict("records"):
        births = sorted({month for name, month in woman.items() if name.startswith("birth_") and month == month})
        if np.isnan(woman["married"]) or (births and births[0] < woman["married"]):
            continue
        end = np.fmin(woman["interviewed"], woman["marriage_ended"])
        events = [woman["married"], *(month for month in births if month <= end)]
        if len(events) >= order:
            closed = len(events) > order
            yield int((events[order] if closed else end) - events[order - 1]), closed, woman.get("weight", 1.0)


def life_table(months, closed, weight):
    """Compute the actuarial life table's cumulative share with a birth, by month."""
    cumulative, surviving = [], 1.0
    for month in range(months.max() + 1):
        births, withdrawn = (weight[(months == month) & (closed == kind)].sum() for kind in (True, False))
        surviving *= 1 - births / (weight[months >= month].sum() - withdrawn / 2)
        cumulative.append(1 - surviving)
    return np.array(cumulative)


def coale_mcneil(birth_age, interview_age, mean, sd, proportion=None):
    """Compute each woman's Coale-McNeil log likelihood. With no proportion, it is that of mothers only."""

    def schedule(age):
        return gammaincc(0.604, np.exp(-1.896 * ((age - mean) / sd + 0.805)))

    during = schedule(birth_age + 1) - schedule(birth_age)
    if proportion is None:
        return np.log(during / schedule(interview_age))
    return np.log(np.where(birth_age < interview_age, proportion * during, 1 - proportion * schedule(interview_age)))


def quadratic_spline(level, alpha, peak, half, ages):
    """Evaluate Schmertmann's quadratic-spline schedule, by solving its five constraints."""
    beta = np.clip(50, half + (half - peak) / 3, half + 3 * (half - peak))
    knots = np.array(
        [
            alpha,
            alpha + min(0.75, 0.25 + 0.025 * (peak - alpha)) * (peak - alpha),
            peak,
            (peak + half) / 2,
            (half + beta) / 2,
        ]
    )
    past = np.maximum(np.array([peak, half, beta])[:, None] - knots, 0)
    theta = np.linalg.solve(np.vstack([past**2, past[[0, 2]]]), [1, 0.5, 0, 0, 0])
    return np.where(ages < beta, level * np.maximum(ages[:, None] - knots, 0) ** 2 @ theta, 0)


def table_b1_schedule(coefficients, year, ages):
    """Evaluate one year's schedule from the coefficients of Table B1."""
    t = (year - 1958) / 10
    level = coefficients[:5] @ [1, t, t * t, max(t - 1.2, 0) ** 2, max(t - 2.7, 0) ** 2]
    peak = coefficients[5] + 1 + 20 / (1 + np.exp(coefficients[6:9] @ [1, t, t * t]))
    half = peak + 1 + 20 / (1 + np.exp(coefficients[9:] @ [1, t, t * t]))
    return quadratic_spline(level / 100, coefficients[5], peak, half, ages)


def poisson_qs(woman, rates, floor):
    """Compute a woman's log likelihood by equation 1, month by month. `rates[year][age]` is the hazard of a cell."""

    def rate(month):
        year = (int(month) + 5) // 12 + 1900
        return rates[year][year - ((int(woman["born"]) + 5) // 12 + 1900)]

    def integral(start, end):
        return sum(
            rate(month) * (min(end, month + 1) - max(start, month)) / 12
            for month in range(int(start), int(end) + 1)
            if month < end
        )

    first = [
        month for name, month in woman.items() if name.startswith("birth_") and name != "birth_last" and month == month
    ]
    last, arrived = woman.get("birth_last", np.nan), woman.get("arrived", np.nan)
    dated, end = first + [last] * (last == last), woman["interviewed"] + 0.5
    start = min(arrived + 1, end) if arrived == arrived else woman["born"]
    if arrived - woman["born"] >= 120 and sum(month <= arrived for month in first) >= woman["dates_asked"]:
        if dated and dated[-1] > arrived:
            return math.log(rate(dated[-1]) + floor) - integral(dated[-1] + 0.5, end)
        return -integral(start, end)
    value = sum(math.log(rate(month) + floor) for month in dated if not month <= arrived) - integral(start, end)
    if undated := woman["parity"] - len(dated):
        gap = integral(max(first[-1] + 0.5, start) if first else start, last + 0.5 if last == last else end)
        value += undated * math.log(gap + floor) - math.lgamma(undated + 1)
    return value


def natural_spline(knots, heights):
    """Interpolate these points in log months, with the truncated cubics of Royston and Parmar (2002)."""
    first, *inner, last = np.log(knots)

    def basis(x):
        cubes = {knot: max(x - knot, 0) ** 3 for knot in (first, *inner, last)}
        share = {knot: (last - knot) / (last - first) for knot in inner}
        return [1, x, *(cubes[k] - share[k] * cubes[first] - (1 - share[k]) * cubes[last] for k in inner)]

    coefficients = np.linalg.solve([basis(x) for x in np.log(knots)], heights)
    return lambda months: np.dot(basis(math.log(months)), coefficients)


def birth_process(woman, model, point, covariate, pause=0):
    """Compute a woman's log likelihood by equations 15 and 16, month by month.

    `covariate(woman, month, term, lengths)` gives a term's value.
    """
    births = sorted({month for name, month in woman.items() if name.startswith("birth_") and month == month})
    value = dict(zip(model.keys, point, strict=True))
    places = [0, *(value["all", f"point_{at}"] for at in range(2, model.points + 1))]
    shares = np.exp([0, *(value["all", f"share_logit_{at}"] for at in range(2, model.points + 1))])
    likelihood, began, lengths = shares / shares.sum(), woman["born"] + 156, []
    for j in model.formulas:
        closed = len(births) >= j
        ended = (births[j - 1] if closed else woman["interviewed"]) - 9
        if ended <= began:
            break
        zero = woman["born"] + 156 if model.age_clock else began
        slopes = model.get_duration_effects(j, point)

        bends = natural_spline(model.knots[j], [0, *slopes[1:], 0]) if model.spline_knots else lambda months: 0

        def baseline(t, slopes=slopes, bends=bends):
            box_cox = [math.log(t) if power == 0 else (t**power - 1) / power for power in model.powers]
            return math.exp(np.dot(slopes[: len(box_cox)], box_cox) + bends(100 * t))

        months = range(int(began), int(ended) + 1)
        rates = [
            math.exp(sum(value[j, term] * covariate(woman, month, term, lengths) for term in model.terms[j]))
            for month in months
        ]
        bounds = [((max(month - 0.5, began) - zero) / 100, (min(month + 0.5, ended) - zero) / 100) for month in months]
        integrated = sum(rate * quad(baseline, *ends)[0] for rate, ends in zip(rates, bounds, strict=True))
        factor = np.exp(value.get((j, "loading"), 1) * np.array(places))
        stayer = expit(value[j, "stayer_logit"]) if model.stayers else 0
        moving = (1 - stayer) * np.exp(-factor * integrated)
        likelihood = likelihood * (
            moving * factor * rates[-1] * baseline((ended - zero) / 100) if closed else stayer + moving
        )
        if not closed:
            break
        lengths.append((ended - began) / 100)
        began = ended + pause
    return math.log(likelihood.sum())
