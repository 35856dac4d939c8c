"""Coverage of 95% intervals, and rejection rates at 5%, in simulation.

    uv run python -m benchmarks.accuracy [STUDY...]

Replicate r of every study has the seed (2026, r), fixed before any was run.
"""

import sys
from functools import cache, partial

import numpy as np
import pandas as pd

import birthtiming
from benchmarks import command, simulated
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.birth_process.diagnostics.goodness_of_fit import compare_parities
from birthtiming.models.coale_mcneil.goodness_of_fit import assess_fit, assess_homogeneity
from birthtiming.models.poisson_qs.goodness_of_fit import SurfaceDiagnostics

SEED, REPLICATES = 2026, 1000
MONTHS = np.array([12, 18, 24, 30, 36, 48, 60])
AGES = (20, 25, 30, 35)
PAPER_SURFACE = {"knots": [1970, 1985], "hold_before": 1960}


def covers(fit, truth):
    """An interval that is missing counts as one that does not cover."""
    return np.mean(np.abs(fit.values - truth) <= 1.96 * fit.std_errors)


@cache
def _nsfg_design():
    women = select_subgroup(birthtiming.read_survey("nsfg1982"), {"interview_age": {"min": 30, "max": 39}})
    return women.frame[["born", "interviewed", "weight", "stratum", "psu", "stratum_psus"]].reset_index(drop=True)


def design(name, rng):
    if name == "nsfg1982":
        return _nsfg_design().assign(x=rng.integers(2, size=len(_nsfg_design())))
    return simulated.complex_sample(3000, rng, (30, 40))


def life_table(name, rng):
    histories = to_histories(simulated.with_intervals(design(name, rng), rng))
    table, truth = birthtiming.fit_life_table(histories, order=1, months=MONTHS).table, simulated.interval_truth(MONTHS)
    test = birthtiming.fit_life_table(histories, order=1, months=MONTHS, by="x").test(histories).iloc[0]
    return {"coverage": np.mean((table["low"] <= truth) & (truth <= table["high"]))} | _rejections("equal curves", test)


def _rejections(name, test):
    return {f"{name}, uncorrected": test.p_uncorrected < 0.05, f"{name}, corrected": test.p_value < 0.05}


def coale_mcneil(name, rng):
    histories = to_histories(simulated.with_first_births(design(name, rng), rng, effect=0))
    plain, larger = (birthtiming.fit_coale_mcneil(histories, mean=text, proportion=text) for text in (None, "x"))
    ratio = larger.compare(plain).set_index("test").loc["likelihood_ratio"]
    truth = simulated.FIRST_BIRTHS
    return (
        {"coverage": covers(larger, [truth["mean"], 0, truth["sd"], truth["proportion"], 0])}
        | _rejections("goodness of fit", assess_fit(plain, histories))
        | _rejections("homogeneity", assess_homogeneity(plain, histories))
        | _rejections("likelihood ratio", ratio)
    )


def poisson_qs(dates_asked, rng):
    histories = to_histories(
        simulated.with_poisson_births(simulated.complex_sample(8000, rng, (15, 65)), rng, dates_asked)
    )
    fit = birthtiming.fit_poisson_qs(histories, years=(1975, 2000), **PAPER_SURFACE)
    table, diagnosis = fit.table, SurfaceDiagnostics(fit, histories)
    truth = simulated.surface_truth(table["year"])
    return (
        {"coverage": np.mean((table["tfr_low"] <= truth) & (truth <= table["tfr_high"])), "converged": fit.converged}
        | _rejections("births", diagnosis.check_births()[1])
        | _rejections("parities", diagnosis.check_parities()[1])
    )


def immigrant_bias(dates_asked, rng):
    women = simulated.with_poisson_births(simulated.immigrants(20_000, rng), rng, dates_asked, abroad=2.5)
    table = birthtiming.fit_poisson_qs(women, years=(1980, 2000), **PAPER_SURFACE).table
    return dict(
        zip(
            (f"bias in {year}" for year in table["year"][::5]),
            (table["tfr"] / simulated.surface_truth(table["year"]) - 1)[::5],
            strict=True,
        )
    )


def birth_process(form, rng, size=2000):
    women = simulated.with_process(simulated.simple_sample(size, rng, (30, 45)), rng, form)
    fit = birthtiming.fit_birth_process(women, covariates="x", duration=form)
    truth, stayers = np.concatenate(simulated.PROCESSES[form]), [term == "stayer_logit" for _, term in fit.keys]
    inside = np.abs(fit.values - truth) <= 1.96 * fit.std_errors
    return {"coverage": inside.mean(), "coverage of the stayers": inside[stayers].mean(), "flagged": bool(fit.flags)}


def mixture(rng):
    women = simulated.with_mixture(simulated.simple_sample(2000, rng, (30, 45)), rng)
    fit = birthtiming.fit_birth_process(women, covariates="x", stayers=False, mass_points=2)
    return {"coverage": covers(fit, simulated.MIXTURE), "flagged": bool(fit.flags)}


def piecemeal(rng):
    """Section 1.3: a later transition, taken alone, sees only the women whom the earlier ones selected."""
    women = to_histories(simulated.with_mixture(simulated.simple_sample(4000, rng, (25, 40)), rng))
    options = {"covariates": "x", "stayers": False}
    fits = {
        "joint": birthtiming.fit_birth_process(women, mass_points=2, **options),
        "alone": birthtiming.fit_birth_process(women, mass_points=2, joint=False, **options).parts[3],
        "no mass points": birthtiming.fit_birth_process(women, **options),
    }
    truth = dict(zip(fits["joint"].keys, simulated.MIXTURE, strict=True))
    keys = [(3, "ln_duration"), ("all", "share_logit_2")]
    return {
        f"median error in {key[1]}, {name}": fit.values[fit.find_key(*key)] - truth[key]
        for name, fit in fits.items()
        for key in keys
        if key in fit.keys
    }


def parities(sample, fitted_form, rng):
    women = (
        simulated.simple_sample(500, rng, (36, 45))
        if sample == "simple"
        else simulated.complex_sample(2000, rng, (36, 45))
    )
    histories = to_histories(simulated.with_process(women, rng))
    fit = birthtiming.fit_birth_process(histories, covariates="x", duration=fitted_form)
    tests = compare_parities(fit, histories, AGES)[1]
    names = {"p_uncorrected": "uncorrected", "p_corrected": "corrected", "p_design": "design-based"}
    by_age = {name: (tests[column] < 0.05).mean() for column, name in names.items()}
    return by_age | {f"{name}, Bonferroni": tests[column].min() < 0.05 / len(AGES) for column, name in names.items()}


_FORMS = {None: "all dated", 4: "first four and last", 1: "first and last", 0: "last alone"}
STUDIES = {
    **{
        f"{study.__name__}/{name}": partial(study, name)
        for study in (life_table, coale_mcneil)
        for name in ("complex", "nsfg1982")
    },
    **{f"poisson_qs/{name}": partial(poisson_qs, asked) for asked, name in _FORMS.items() if asked != 4},
    **{f"immigrant_bias/{name}": partial(immigrant_bias, asked) for asked, name in _FORMS.items()},
    **{
        f"birth_process/{form if isinstance(form, str) else 'box-cox'}": partial(birth_process, form)
        for form in simulated.PROCESSES
    },
    **{
        f"parities/{sample}/{form}": partial(parities, sample, form)
        for sample, form in (
            ("simple", "weibull"),
            ("simple", "gompertz"),
            ("simple", "exponential"),
            ("complex", "weibull"),
        )
    },
    "birth_process/quadratic, 8,000 women": partial(birth_process, "quadratic", size=8000),
    "mixture": mixture,
    "piecemeal": piecemeal,
}
_FEWER = {"immigrant_bias": 200, "piecemeal": 200}  # These measure a bias, not a rate.


def run(name, replicates=None):
    replicates = replicates or _FEWER.get(name.partition("/")[0], REPLICATES)
    results = pd.DataFrame(
        [STUDIES[name](np.random.default_rng([SEED, number])) for number in range(replicates)]
    ).astype(float)
    return pd.Series(
        {column: values.median() if "median" in column else values.mean() for column, values in results.items()}
    )


if __name__ == "__main__":
    for study in command.start(STUDIES, sys.argv[1:]):
        print(f"{study}: {'; '.join(f'{name} {value:.3f}' for name, value in run(study).items())}", flush=True)
