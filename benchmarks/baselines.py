"""What a good NumPy programmer would write, to time against: from the data frame to standard errors."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import gammaincc, gammaln
from statsmodels.tools.numdiff import approx_fprime, approx_hess2

K, RATE, SHIFT, FLOOR = 0.604, 1.896, 0.805, 1e-5
AGES = np.arange(8.0, 60.0)


def _bfgs(objective, start, size, analytic):
    """On the mean log likelihood, so that one tolerance suits any sample size."""

    def scaled(point):
        result = objective(point)
        return (-result[0] / size, -result[1] / size) if analytic else -result / size

    with np.errstate(all="ignore"):
        best = minimize(scaled, start, jac=analytic, method="BFGS", options={"gtol": 1e-6}).x
    hessian = (
        approx_fprime(best, lambda point: objective(point)[1]) if analytic else approx_hess2(best, objective, 1e-4)
    )
    return best, np.linalg.inv(-(hessian + hessian.T) / 2)


def intervals(women, order):
    """Ford's spells of order 1 or 2, in pandas."""
    end = women["marriage_ended"].fillna(women["interviewed"])
    start, birth = women["married"], women["birth_1"]
    entered = start.notna() & ~(birth < start)
    if order == 2:
        entered &= birth <= end
        start, birth = birth, women["birth_2"].where(women["birth_2"] > birth, women["birth_3"])
    closed = birth <= end
    return pd.DataFrame({"months": birth.where(closed, end) - start, "closed": closed, "weight": women["weight"]})[
        entered
    ]


def coale_mcneil(women, covariates, by_cell):
    """Covariates on the mean and the proportion. `by_cell` also takes analytic gradients."""
    age, first = ((women[name] - women["born"]) // 12 for name in ("interviewed", "birth_1"))
    table = women[covariates].assign(mother=first < age, age=first.where(first < age, age))
    table = table.value_counts().reset_index() if by_cell else table.assign(count=1)
    matrix = np.column_stack([np.ones(len(table)), table[covariates]])
    mother, age, count, size = (
        table["mother"].to_numpy(),
        table["age"].to_numpy(),
        table["count"].to_numpy(),
        matrix.shape[1],
    )

    def objective(point):
        mean, sd, share = matrix @ point[:size], point[size], matrix @ point[size + 1 :]
        z = (np.array([age, age + 1]) - mean) / sd
        u = np.exp(-RATE * (z + SHIFT))
        reached = gammaincc(K, u[0])
        part = -reached
        part[mother] += gammaincc(K, u[1, mother])
        chance = np.maximum(share * part + ~mother, 1e-300)
        if not by_cell:
            return count @ np.log(chance)
        density, pull = RATE * np.exp(K * np.log(u) - u - gammaln(K)) / sd, count / chance
        by_mean, by_sd = (pull * share * (each[0] - mother * each[1]) for each in (density, density * z))
        return count @ np.log(chance), np.concatenate([by_mean @ matrix, [by_sd.sum()], (pull * part) @ matrix])

    start = np.zeros(2 * size + 1)
    start[[0, size, size + 1]] = 23, 5, 0.8
    return _bfgs(objective, start, len(women), by_cell)


def _surface(predictors):
    """Years by ages. It takes complex numbers, whose imaginary parts then carry exact derivatives."""
    level, alpha, to_peak, to_half = predictors[:, :, None]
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


def poisson_qs(women, basis_of, start, by_cell):
    """For women with first and last births dated. Returns a function from years to total fertility."""
    born, interviewed, first, last, parity = (
        women[name].to_numpy() for name in ("born", "interviewed", "birth_1", "birth_last", "parity")
    )
    cohort = ((born + 5) // 12 + 1900).astype(int)
    years, width = np.arange(cohort.min() + 8, 2001), len(AGES)
    cell_year = np.minimum(np.arange(cohort.max() - cohort.min() + 1)[:, None] + np.arange(width), len(years) - 1)
    # The same well-conditioned basis as ours: without it BFGS needs several times the steps.
    triangle = np.linalg.qr(basis_of(np.arange(1960, 2001)).reshape(-1, len(start)) / np.sqrt(41), mode="r")
    basis = basis_of(years) @ np.linalg.inv(triangle)

    def place(month, who):
        """In months along the cohorts, laid end to end."""
        return (
            np.minimum(month[who] - 12 * (cohort[who] - 1892) + 5, 12 * width - 1)
            + 12 * width * (cohort[who] - cohort.min())
        ).astype(int)

    ends, gap = place(interviewed, parity >= 0), parity > 2
    births = np.concatenate([place(first, parity > 0), place(last, parity > 1)]) // 12
    opens, closes, undated, lived, born_in = place(first, gap), place(last, gap), parity[gap] - 2.0, None, None
    if by_cell:
        pairs, which = np.unique(opens * 10**6 + closes, return_inverse=True)
        (opens, closes), undated = np.divmod(pairs, 10**6), np.bincount(which, undated)
        lived, born_in = np.bincount(ends, minlength=12 * cell_year.size), np.bincount(births, minlength=cell_year.size)

    def objective(point):
        predictors = (basis @ point).T
        rate = _surface(predictors)[cell_year, np.arange(width)]
        monthly = np.repeat(rate / 12, 12, axis=1)
        total = (np.cumsum(monthly, axis=1) - monthly / 2).ravel()
        gaps, logs = total[closes] - total[opens] + FLOOR, np.log(np.maximum(rate.ravel(), 0) + FLOOR)
        if not by_cell:
            return logs[births].sum() + undated @ np.log(gaps) - total[ends].sum()
        pull = (
            np.bincount(closes, undated / gaps, len(total)) - np.bincount(opens, undated / gaps, len(total)) - lived
        ).reshape(monthly.shape)
        by_rate = (np.cumsum(pull[:, ::-1], axis=1)[:, ::-1] - pull / 2).reshape(-1, 12).mean(axis=1) + born_in / (
            rate.ravel() + FLOOR
        )
        by_year = np.bincount((cell_year * width + np.arange(width)).ravel(), by_rate).reshape(-1, width)
        slopes = [
            (_surface(predictors + 1e-20j * step[:, None]).imag * by_year).sum(axis=1) * 1e20 for step in np.eye(4)
        ]
        return born_in @ logs + undated @ np.log(gaps) - lived @ total, np.einsum("ky,ykp->p", slopes, basis)

    best, _ = _bfgs(objective, triangle @ start, len(women), by_cell)
    return lambda wanted: _surface((basis[np.asarray(wanted) - years[0]] @ best).T).sum(axis=1)
