"""What a good NumPy programmer would write: women summed by cell, exact gradients, and errors from the PSUs' scores."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaincc, gammaln
from statsmodels.tools.numdiff import approx_fprime

K, RATE, SHIFT, FLOOR = 0.604, 1.896, 0.805, 1e-5
AGES = np.arange(8.0, 60.0)


def _psus(women):
    """Each woman's PSU, numbered so that 2h and 2h + 1 are the two of stratum h, and their count."""
    stratum, psu = (women[name].to_numpy().astype(np.intp) for name in ("stratum", "psu"))
    numbers = 2 * (stratum - stratum.min()) + psu - 1
    return numbers, 2 * (numbers.max() // 2 + 1)


def _fit(objective, start, psu_scores):
    """`objective` gives the mean log likelihood and its gradient. Returns the estimates and their covariance."""
    with np.errstate(all="ignore"):
        best = minimize(
            lambda point: tuple(-each for each in objective(point)), start, jac=True, options={"gtol": 1e-6}
        ).x
    hessian = approx_fprime(best, lambda point: objective(point)[1])
    scores = psu_scores(best)
    influence = np.linalg.solve((hessian + hessian.T) / 2, (scores[::2] - scores[1::2]).T)
    return best, influence @ influence.T


def coale_mcneil(women, indicators):
    """With covariates of 0 or 1 on the mean and the proportion. Returns the estimates and their errors."""
    born = women["born"].to_numpy()
    age, first = (np.floor((women[name].to_numpy() - born) / 12) for name in ("interviewed", "birth_1"))
    code = 2 * np.fmin(first, age).astype(np.intp) + (first < age)
    for name in indicators:
        code = 2 * code + women[name].to_numpy()
    (psu, psus), weight, codes = _psus(women), women["weight"].to_numpy(), code.max() + 1
    by_psu = np.bincount(psu * codes + code, weight / weight.sum(), psus * codes).reshape(psus, codes)
    cells = np.flatnonzero(by_psu.any(axis=0))
    by_psu, size = by_psu[:, cells], len(indicators) + 1
    count, age, mother = by_psu.sum(axis=0), cells >> size, (cells >> size - 1) % 2 == 1
    matrix = np.column_stack([np.ones(len(cells)), *((cells >> bit) % 2 for bit in reversed(range(size - 1)))])

    def by_cell(point):
        mean, sd, share = matrix @ point[:size], point[size], matrix @ point[size + 1 :]
        z = (np.array([age, age + 1]) - mean) / sd
        u = np.exp(-RATE * (z + SHIFT))
        part = -gammaincc(K, u[0])
        part[mother] += gammaincc(K, u[1, mother])
        chance = np.maximum(share * part + ~mother, 1e-300)
        density = RATE * np.exp(K * np.log(u) - u - gammaln(K)) / sd
        by_mean, by_sd = (share * (each[0] - mother * each[1]) for each in (density, density * z))
        scores = np.column_stack([by_mean[:, None] * matrix, by_sd, part[:, None] * matrix]) / chance[:, None]
        return np.log(chance), scores

    start = np.zeros(2 * size + 1)
    start[[0, size, size + 1]] = 23, 5, 0.8
    best, covariance = _fit(
        lambda point: [count @ each for each in by_cell(point)], start, lambda point: by_psu @ by_cell(point)[1]
    )
    return best, np.sqrt(np.diag(covariance))


def _surface(predictors):
    """Years by ages. It takes complex numbers, whose imaginary parts then carry exact derivatives."""
    level, alpha, to_peak, to_half = predictors[..., None]
    rise, d = 1 + 20 / (1 + np.exp(to_peak)), 1 + 20 / (1 + np.exp(to_half))
    w, b = np.where(rise.real < 20, 0.25 + 0.025 * rise, 0.75), 50 - alpha - rise
    b = np.where(b.real < 4 * d.real / 3, 4 * d / 3, np.where(b.real > 4 * d.real, 4 * d, b))
    after = (2 * (b - d / 2) / d**2 - 2 / b) / (3 * (d - b))
    bend = -2 / d**2 - 4 * after
    tail = after + bend + 2 * (after * b + bend * (b - d / 2)) / (d - b)
    y = AGES - alpha - rise
    limits = [y.real < each.real for each in (-rise, (w - 1) * rise, 0 * d, d / 2, (d + b) / 2, b)]
    pieces = [
        0,
        (y + rise) ** 2 / (w * rise**2),
        1 - y**2 / ((1 - w) * rise**2),
        1 + after * y**2,
        1 + after * y**2 + bend * (y - d / 2) ** 2,
        tail * (y - b) ** 2,
    ]
    return np.select(limits, pieces) * level / 100


def _births_and_exposure(women):
    """By PSU, cohort and age, for complete histories. An immigrant counts from her arrival, if that is known."""
    born, interviewed, arrived = (women[name].to_numpy() for name in ("born", "interviewed", "arrived"))
    weight = women["weight"].to_numpy() * ~((women["foreign_born"].to_numpy() == 1) & np.isnan(arrived))
    weight /= weight.sum()
    cohort, (psu, psus) = (born.astype(np.intp) + 5) // 12 + 1900, _psus(women)
    shape = psus, cohort.max() - cohort.min() + 1, len(AGES)
    first_cell, origin = (psu * shape[1] + cohort - cohort.min()) * len(AGES), 12 * (cohort - 1892) - 5

    def summed(who, month, values):
        cell = first_cell[who] + np.maximum(month - origin[who], 0).astype(np.intp) // 12
        return np.bincount(cell, values, np.prod(shape)).reshape(shape)

    def years_before(who, month):
        leaving = summed(who, month, weight[who])
        last_part = summed(who, month, weight[who] * (np.maximum(month - origin[who], 0) % 12) / 12)
        return leaving.sum(axis=2, keepdims=True) - leaving.cumsum(axis=2) + last_part

    immigrants = np.flatnonzero(arrived == arrived)
    settled = np.minimum(arrived[immigrants] + 1, interviewed[immigrants] + 0.5)
    exposure = years_before(slice(None), interviewed + 0.5) - years_before(immigrants, settled)
    dates = women.filter(regex=r"^birth_\d+$").to_numpy().T
    child, mother = np.nonzero(dates > np.nan_to_num(arrived))
    return np.arange(cohort.min(), cohort.max() + 1), summed(mother, dates[child, mother], weight[mother]), exposure


def poisson_qs(women, basis_of, wanted):
    """Total fertility in the years `wanted`, and its errors. `basis_of` gives years by predictors by coefficients."""
    cohorts, *by_psu = _births_and_exposure(women)
    cohort, age = np.nonzero(by_psu[1].sum(axis=0) > 1e-12)
    by_psu, year = [each[:, cohort, age] for each in by_psu], cohort + age
    births, exposure = (each.sum(axis=0) for each in by_psu)
    years = cohorts[0] + 8 + np.arange(year.max() + 1)
    # A well-conditioned basis, as ours is: without it BFGS needs several times the steps.
    share = np.bincount(year, births)
    triangle = np.linalg.qr((basis_of(years) * np.sqrt(share / share.sum())[:, None, None]).reshape(-1, 12), mode="r")
    basis = basis_of(years) @ np.linalg.inv(triangle)

    def surface(point):
        """The rates by year and age, and their gradients."""
        nudged = _surface((basis @ point).T[:, None] + 1e-20j * np.eye(4)[:, :, None])
        return nudged[0].real, nudged.imag.transpose(1, 2, 0) @ basis * 1e20

    def by_cell(point):
        rate, slope = (each[year, age] for each in surface(point))
        return rate, np.maximum(rate, 0) + FLOOR, slope

    def objective(point):
        rate, floored, slope = by_cell(point)
        return births @ np.log(floored) - exposure @ rate, (births / floored - exposure) @ slope

    def psu_scores(point):
        _, floored, slope = by_cell(point)
        return (by_psu[0] / floored - by_psu[1]) @ slope

    start = np.array([12, 0, 0, 0, 0, 12.5, -0.2, 0, 0, 0.3, 0, 0])
    best, covariance = _fit(objective, triangle @ start, psu_scores)
    total, slope = (each[np.asarray(wanted) - years[0]].sum(axis=1) for each in surface(best))
    return total, np.sqrt(((slope @ covariance) * slope).sum(axis=1))
