"""Coverage of Poisson-QS's 95% bands when the upper age is estimated, in simulation.

    uv run python -m benchmarks.last_age [STUDY...]

Replicate r of every study has the seed (2026, r), fixed before any was run.
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import birthtiming as bt
from benchmarks import command, simulated, tallies
from benchmarks.accuracy import REPLICATES, SEED
from birthtiming.flags import Reason, format_status
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.poisson_qs.simulate import draw_births, hide_dates
from birthtiming.models.poisson_qs.surface import MEASURES
from birthtiming.papers.schmertmann2004.published import TIME_MODEL, read_coefficients

SURFACE = replace(TIME_MODEL, last_age="auto")
SCORED = ("tfr", "mean_age", "35-39", "40-44", "45-49")


def true_coefficients(last_age):
    """Table B1's white women, with another upper age."""
    return np.append(read_coefficients()["WNH"], last_age)


def with_births(women, last_age, rng, dates_asked=None):
    def rates(years):
        return SURFACE.compute_rates(true, np.minimum(years, 2001))[0]

    true, born = true_coefficients(last_age), women["born"].to_numpy()
    births = draw_births(born, born, women["interviewed"].to_numpy(), rates, rng)
    return women.assign(**hide_dates(births, births.shape[1] if dates_asked is None else dates_asked))


def true_measures(last_age, years):
    return pd.DataFrame(SURFACE.compute_measures(true_coefficients(last_age), np.asarray(years))[0], years, MEASURES)


def _status(fit):
    """The surface is true here, so the flag for data that end before the upper age is passed over."""
    return format_status(flag for flag in fit.flags if flag.reason != Reason.PARTIAL)


def _covers(name, fit, truth):
    table = fit.predict(measure=list(SCORED)).assign(status=_status(fit))
    return {
        f"{name}: {each}": tallies.covers(table[table["measure"] == each], truth[each].to_numpy()) for each in SCORED
    }


def coverage(size, ages, dates_asked, rng):
    """The true upper age is drawn anew, so that it falls anywhere between the quarters and between the cells' ages."""
    last_age = rng.uniform(44, 48)
    histories = to_histories(with_births(simulated.complex_sample(size, rng, ages), last_age, rng, dates_asked))
    # Women under 45 were children at the first knot, and reach their thirties only by 1990.
    years, knots = (range(1975, 2001), [1970, 1985]) if ages[1] > 45 else (range(1990, 2001), [1985])
    fit = partial(bt.fit_poisson_qs, histories, years=years, knots=knots, hold_before=TIME_MODEL.hold_before)
    estimated, truth = fit(last_age="auto"), true_measures(last_age, years)
    age = estimated.coefficients().select(parameter="last_age").table().assign(status=_status(estimated))
    known = fit(last_age=last_age)
    return (
        {
            "flagged": tallies.Tally("flagged", int(_status(estimated) != "ok"), 1, 1),
            "estimated: upper age": tallies.covers(age, last_age),
        }
        | _covers("estimated", estimated, truth)
        | _covers("taken as known", fit(last_age=age["estimate"].item()), truth)
        | _covers("fixed at the truth", known, truth)
        | _covers("fixed at 50", fit(), truth)
        | {"test of the true age": tallies.rejects(estimated.compare(known), "likelihood_ratio")}
        | {"test of births": tallies.rejects(estimated.test(histories), "births")}
    )


STUDIES = {
    "all dated": partial(coverage, 5000, (15, 65), None),
    "first and last": partial(coverage, 5000, (15, 65), 1),
    "under 45": partial(coverage, 8000, (15, 45), None),
}


def run(name, replicates=REPLICATES, seed=SEED):
    return tallies.summary([STUDIES[name](np.random.default_rng([seed, number])) for number in range(replicates)])


if __name__ == "__main__":
    for study in command.start(STUDIES, sys.argv[1:]):
        print(study, run(study).round(2).to_string(), "", sep="\n", flush=True)
