"""Simulated surveys with known truths, for the studies, the timings and the tests."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from birthtiming.histories.dates.month_codes import to_month_code
from birthtiming.models.birth_process.duration_forms import parse_form
from birthtiming.models.birth_process.simulate import draw_births as draw_process
from birthtiming.models.birth_process.specification import Model
from birthtiming.models.coale_mcneil.schedule import draw_ages
from birthtiming.models.poisson_qs.simulate import draw_births, hide_dates
from birthtiming.papers.schmertmann2004.published import TIME_MODEL, read_coefficients

INTERVIEW = to_month_code(2000, 6)
FIRST_BIRTHS = {"mean": 23.0, "mean.x": 1.5, "sd": 4.8, "proportion": 0.85}
# By form: each transition's intercept, effect of x, duration terms and stayers' logit.
PROCESSES = {
    "exponential": [[0.5, 0.3, -1.8], [1.0, -0.3, -1.5], [0.8, 0.2, -0.2]],
    "weibull": [[0.3, 0.3, 1.5, -1.9], [1.7, -0.3, 0.6, -1.6], [1.4, 0.2, 0.3, -0.2]],
    "gompertz": [[0.2, 0.3, 1.2, -1.9], [1.8, -0.3, 1.0, -1.6], [1.3, 0.2, 0.6, -0.2]],
    "quadratic": [[0.3, 0.3, 3.5, -1.5, -1.9], [1.9, -0.3, 3.0, -2.0, -1.6], [1.6, 0.2, 2.0, -1.0, -0.2]],
    (0.5,): [[0.3, 0.3, 1.6, -1.9], [1.8, -0.3, 0.9, -1.6], [1.4, 0.2, 0.5, -0.2]],
}
MIXTURE = [-1.2, 0.3, 1.5, 0.2, -0.3, 0.6, 0.9, -0.6, 0.2, 0.3, 0.8, 2.0, 0.4]


def simple_sample(size, rng, ages=(25, 45)):
    born = INTERVIEW - rng.integers(12 * ages[0], 12 * ages[1], size)
    return pd.DataFrame({"born": born, "interviewed": INTERVIEW, "x": rng.integers(2, size=size)})


def complex_sample(size, rng, ages=(25, 45), strata=50):
    """Two PSUs a stratum. Weights vary by stratum, by PSU and by woman."""
    psu = rng.integers(2 * strata, size=size)
    weight = np.exp(
        rng.normal(0, 0.3, strata)[psu // 2] + rng.normal(0, 0.15, 2 * strata)[psu] + rng.normal(0, 0.35, size)
    )
    return simple_sample(size, rng, ages).assign(weight=weight, stratum=psu // 2, psu=psu % 2)


@dataclass
class Clustered:
    """A generator whose uniforms are correlated within PSUs, so that the model stays true of each woman."""

    rng: np.random.Generator
    women: pd.DataFrame
    correlation: float = 0.03

    def random(self, shape):
        own = self.rng.standard_normal(shape)
        if "psu" not in self.women:
            return ndtr(own)
        psu = self.women.groupby(["stratum", "psu"]).ngroup().to_numpy()
        shared = self.rng.standard_normal((psu.max() + 1, *own.shape[1:]))[psu]
        return ndtr(np.sqrt(self.correlation) * shared + np.sqrt(1 - self.correlation) * own)

    def choice(self, *arguments, **options):
        return self.rng.choice(*arguments, **options)


def interval_truth(months, ever=0.88):
    """The chance of a first birth by the end of each month of marriage."""
    return ever * -np.expm1(-(((np.asarray(months) + 1) / 26) ** 1.3))


def with_intervals(women, rng, ever=0.88):
    share = Clustered(rng, women).random(len(women)) / ever
    wait = np.where(share < 1, 26 * (-np.log1p(-np.minimum(share, 1 - 1e-12))) ** (1 / 1.3), np.inf)
    seen = rng.uniform(0, 150, len(women))
    married = women["interviewed"] - np.floor(seen)
    return women.assign(
        married=married, marriage_ended=np.nan, birth_1=np.where(wait < seen, married + np.floor(wait), np.nan)
    )


def with_first_births(women, rng, effect=FIRST_BIRTHS["mean.x"]):
    mean = FIRST_BIRTHS["mean"] + effect * women["x"].to_numpy()
    birth = women["born"] + np.floor(
        12 * draw_ages(mean, FIRST_BIRTHS["sd"], FIRST_BIRTHS["proportion"], Clustered(rng, women))
    )
    return women.assign(birth_1=birth.where(birth <= women["interviewed"]))


def process_model(form, **options):
    powers = parse_form(form).powers
    return Model(dict.fromkeys((1, 2, 3), "x"), powers, terms=dict.fromkeys((1, 2, 3), ("Intercept", "x")), **options)


def with_process(women, rng, form="weibull"):
    return draw_process(women, process_model(form), np.concatenate(PROCESSES[form]), Clustered(rng, women))


def with_mixture(women, rng):
    return draw_process(women, process_model("weibull", stayers=False, points=2), np.array(MIXTURE), rng)


@cache
def _printed(group):
    return read_coefficients()[group]


def surface_truth(years, group="WNH"):
    return TIME_MODEL.compute_measures(_printed(group), np.asarray(years))[0][:, 0]


def surface_rates(years, group="WNH"):
    return TIME_MODEL.compute_rates(_printed(group), np.minimum(years, 2001))[0]


def with_poisson_births(women, rng, dates_asked, group="WNH", abroad=1.0):
    """Immigrants, if the column `arrived` has any, have `abroad` times the fertility before the end of that month."""
    born, interviewed = women["born"].to_numpy(), women["interviewed"].to_numpy()
    arrived = women["arrived"].fillna(women["born"]).to_numpy() if "arrived" in women else born

    def rates(factor, years):
        return factor * surface_rates(years, group)

    moved = np.minimum(arrived + 0.5, interviewed)
    births = np.hstack(
        [
            draw_births(born, born, moved, partial(rates, abroad), rng),
            draw_births(born, moved, interviewed, partial(rates, 1), rng),
        ]
    )
    columns = hide_dates(births, births.shape[1] if dates_asked is None else dates_asked)
    return women.assign(**columns)


def immigrants(size, rng):
    women = simple_sample(size, rng, (15, 65))
    return women.assign(arrived=np.floor(rng.uniform(women["born"], np.minimum(women["born"] + 12 * 35, INTERVIEW))))


def rates_at(years, ages):
    return TIME_MODEL.compute_rates(_printed("WNH"), np.asarray(years), np.asarray(ages, dtype=float))[0].ravel()


def surface_coefficients(level):
    """Those of a surface with `level` times the rates."""
    return _printed("WNH") * [level if parameter == "R" else 1 for parameter, _ in TIME_MODEL.keys]
