"""Every public test and interval, in small groups, with rare events and with 12 PSUs.

    uv run python -m benchmarks.small_samples [STUDY...]

Births are simulated, except in the studies `nsfg1982`.

Replicate r of every study has the seed (2026, r), fixed before any was run. The package's rules for flagging and
declining are in docs/accuracy.md. Private modules only make the surveys: every result comes from the public API.
"""

import sys
from functools import cache, partial

import numpy as np

import birthtiming as bt
from benchmarks import command, simulated, small_surveys
from benchmarks.accuracy import MONTHS, PAPER_SURFACE, REPLICATES, SEED
from benchmarks.small_surveys import Case
from benchmarks.tallies import covers, flagged, rejects, summary
from birthtiming.histories.backdate import backdate
from birthtiming.histories.dates.month_codes import to_month_code
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.life_table.cohort_curve import USUAL_MONTHS, Intervals

AGES = (20, 25, 30)
YEARS = (1980, 1985, 1990, 1995)
DRAWS = 1000


def _too_few(fit):
    """Such a fit gives no p-value, and marks all that comes from it, so nothing more is asked of it."""
    return fit is None or "few_women" in fit.reasons


def _attempt(fit_model, women, **options):
    try:
        return fit_model(women, **options)
    except bt.InputError:
        return None


def life_table(case, rng):
    women = to_histories(small_surveys.intervals(case, rng))
    fit = bt.fit_life_table(women, order=1, months=MONTHS, by="x")
    found = {"own fit": flagged(fit.parts[1]), "equal_groups": rejects(fit.test(women))}
    if _too_few(fit.parts[1]):
        return found
    large, small = (small_surveys.interval_truth(case, x, MONTHS) for x in (0, 1))
    difference, standardised = fit.coefficients(women).contrast("x"), fit.standardise(women)
    by_month = difference.table()
    return found | {
        "curve": covers(fit.parts[1].coefficients().table(), small),
        "contrast": covers(by_month, small - large),
        "standardised": covers(standardised.select(x=1).table(), small),
        "standardised contrast": covers(standardised.contrast("x").table(), small - large),
        "month 12": rejects(by_month[by_month["month"] == 12]),
        "month 36": rejects(by_month[by_month["month"] == 36]),
        "Estimates.test": rejects(difference.select(month=[18, 36, 60]).test()),
    }


def coale_mcneil(case, rng):
    women = to_histories(small_surveys.first_births(case, rng))
    large, small = (np.array(small_surveys.schedule(case, x)) for x in (0, 1))
    mothers = [small_surveys.mothers_truth(case, x, AGES) for x in (0, 1)]
    by_group = bt.fit_coale_mcneil(women, by="x")
    own = by_group.parts.get(1)
    fit = _attempt(bt.fit_coale_mcneil, women, mean="x", proportion="x")
    found = {"own fit": flagged(own), "fit with x": flagged(fit)}
    if not _too_few(own):
        tests = by_group.test(women)
        found |= {
            "coefficients": covers(own.coefficients().table(), small),
            "predictions": covers(own.predictions(ages=AGES).table(), mothers[1]),
            "contrast": covers(by_group.coefficients(women).contrast("x").table(), small - large),
            "equal_groups": rejects(tests[tests["detail"] == "all parameters"]),
            "equal_groups, one parameter": rejects(tests[tests["detail"].isin(["mean", "sd", "proportion"])]),
            "fit": rejects(tests[tests["x"] == 1], "fit"),
            "homogeneity": rejects(tests[tests["x"] == 1], "homogeneity"),
        }
    if not _too_few(fit):
        found |= _of_x(fit, bt.fit_coale_mcneil(women), women, (small - large)[[0, 2]], mothers[1] - mothers[0])
    return found


def _of_x(fit, without, women, true_effects, true_difference):
    """Wald's test in `Fit.compare`, the `term` in `Fit.test` and `Estimates.test` of the effects are one test."""
    effects, compared = fit.coefficients().select(term="x").table(), fit.compare(without)
    scenario = fit.counterfactual(women, replace={"x": 1}, ages=AGES, draws=DRAWS)
    changed = np.average(women.frame["x"] == 0, weights=women.frame["weight"])
    return {
        "effects of x": covers(effects, true_effects),
        "counterfactual": covers(scenario, changed * true_difference),
        "one coefficient": rejects(effects),
        "term, wald": rejects(compared, "wald"),
        "likelihood_ratio": rejects(compared, "likelihood_ratio"),
    }


def poisson_qs(case, rng):
    frame = small_surveys.poisson_births(case, rng)
    women, options = to_histories(frame), PAPER_SURFACE | {"years": (YEARS[0], YEARS[-1])}
    by_group = bt.fit_poisson_qs(women, by="x", **options)
    own = by_group.parts.get(1)
    if _too_few(own):
        return {"own fit": flagged(own)}
    level = small_surveys.fertility_level(case, 1)
    large, small = (small_surveys.fertility_level(case, x) * simulated.surface_truth(YEARS) for x in (0, 1))
    tests, fertility = by_group.test(women), by_group.predictions(women, years=YEARS, measure="tfr")
    group = frame[frame["x"] == 1].assign(stratum_psus=2)
    compared = own.compare(bt.fit_poisson_qs(group, **options | {"knots": [*options["knots"], 1992]}))
    return {
        "own fit": flagged(own),
        "total fertility": covers(fertility.select(x=1).table(), small),
        "rates": covers(own.predictions(years=YEARS, ages=AGES).table(), level * simulated.rates_at(YEARS, AGES)),
        "coefficients": covers(own.coefficients().table(), simulated.surface_coefficients(level)),
        "contrast": covers(fertility.contrast("x").table(), small - large),
        "equal_groups, total fertility": rejects(tests[tests["detail"].str.startswith("total fertility")]),
        "equal_groups, mean age": rejects(tests[tests["detail"].str.startswith("mean age")]),
        "births": rejects(tests[tests["x"] == 1], "births"),
        "parities": rejects(tests[tests["x"] == 1], "parities"),
        "wald": rejects(compared, "wald"),
        "likelihood_ratio": rejects(compared, "likelihood_ratio"),
    }


def later_births(case, rng):
    women = to_histories(small_surveys.later_poisson_births(case, rng))
    tests = bt.fit_poisson_qs(women, by="x", years=(YEARS[0], YEARS[-1]), **PAPER_SURFACE).test(women)
    return {"equal_groups, mean age": rejects(tests[tests["detail"].str.startswith("mean age")])}


def birth_process(case, rng):
    """Under the misfit, the Weibull women are fitted with a constant hazard."""
    women = to_histories(small_surveys.conceptions(case, rng))
    fitted = partial(bt.fit_birth_process, transitions=2, duration="exponential" if case.misfit else "weibull")
    by_group, fit = fitted(women, by="x"), _attempt(fitted, women, covariates="x")
    own = by_group.parts.get(1)
    found = {"own fit": flagged(own), "fit with x": flagged(fit)}
    if case.misfit:  # Its coefficients have no truth to cover.
        tests = by_group.test(women)
        return found | {"parities": rejects(tests[tests["x"] == 1], "parities")}
    intercept, effect, slope, stayers = small_surveys.process(case).reshape(2, 4).T
    large, small = (np.column_stack([intercept + x * effect, slope, stayers]).ravel() for x in (0, 1))
    shares = [small_surveys.parity_truth(case, x, AGES) for x in (0, 1)]
    if not _too_few(own):
        tests = by_group.test(women)
        found |= {
            "coefficients": covers(own.coefficients().table(), small),
            "predictions": covers(own.predictions(ages=AGES, draws=DRAWS).table(), shares[1]),
            "contrast": covers(by_group.coefficients(women).contrast("x").table(), small - large),
            "equal_groups": rejects(tests, "equal_groups"),
            "parities": rejects(tests[tests["x"] == 1], "parities"),
        }
    if not _too_few(fit):
        found |= _of_x(fit, fitted(women), women, effect, shares[1] - shares[0])
    return found


@cache
def _nsfg_wives(order, youngest, oldest):
    """Those of NSFG 1982 who had begun this interval by September 1973, at these ages."""
    women = backdate(bt.read_survey("nsfg1982"), to_month_code(1973, 9))
    intervals = Intervals(women, order)
    rows = intervals.build_curve((intervals.age_at_start >= youngest) & (intervals.age_at_start <= oldest)).design.rows
    frame = women.frame.assign(stratum_psus=women.frame.groupby("stratum")["psu"].transform("nunique"))
    births = [f"birth_{number}" for number in range(1, 14)]
    columns = ["born", "interviewed", "married", "marriage_ended", *births, "weight", "stratum", "psu", "stratum_psus"]
    return frame.iloc[rows][[*columns, "race", "hispanic"]].dropna(axis="columns", how="all")


def _shuffled(order, ages, rng):
    frame = _nsfg_wives(order, *ages)
    return to_histories(
        frame.assign(hispanic=frame.groupby("race", observed=True)["hispanic"].transform(rng.permutation))
    )


def _single_month(order):
    """That of Ford's prose."""
    return 7 if order == 1 else 18


def permutation(order, ages, rng):
    """Real births, with `hispanic` shuffled within race."""
    women = _shuffled(order, ages, rng)
    fit = bt.fit_life_table(women, order=order, months=USUAL_MONTHS[order > 1 :], by="hispanic")
    found = {"own fit": flagged(fit.parts[1]), "equal_groups": rejects(fit.test(women))}
    if not _too_few(fit.parts[1]):
        month = fit.predictions(women, months=_single_month(order))
        found["single month"] = rejects(month.contrast("hispanic").table())
    return found


def permutation_of_one_month(order, ages, rng):
    women = _shuffled(order, ages, rng)
    fit = bt.fit_life_table(women, order=order, months=_single_month(order), by="hispanic")
    return {"equal_groups": rejects(fit.test(women))}


_SMALL = {str(size): Case(size) for size in (20, 50, 150)}
_HARD = {"rare": Case(500, rare=True), "12 PSUs": Case(150, strata=6), "effect": Case(150, effect=True)}
_MISFIT = {"misfit": Case(500, misfit=True)}
# 85 women are just enough for Coale-McNeil and the birth process not to be flagged, and 400 for Poisson-QS.
_CASES = {
    life_table: _SMALL | _HARD,
    coale_mcneil: _SMALL | {"85": Case(85)} | _HARD | _MISFIT,
    birth_process: _SMALL | {"85": Case(85)} | _HARD | _MISFIT,
    poisson_qs: _SMALL
    | {
        "400": Case(400),
        "rare": Case(1200, rare=True),
        "12 PSUs": Case(400, strata=6),
        "effect": Case(400, effect=True),
    }
    | _MISFIT,
}
_PERMUTED = {
    "1": (1, (0, 99)),
    "1, 22+": (1, (22, 99)),
    "2, 21-23": (2, (21, 23)),
    "3": (3, (0, 99)),
    "3, 23-26": (3, (23, 26)),
}
STUDIES = {
    **{f"{study.__name__}/{name}": partial(study, case) for study in _CASES for name, case in _CASES[study].items()},
    "poisson_qs/later": partial(later_births, Case(400)),
    **{f"nsfg1982/order {name}": partial(permutation, *cell) for name, cell in _PERMUTED.items()},
    **{
        f"nsfg1982/one month/order {name}": partial(permutation_of_one_month, *cell) for name, cell in _PERMUTED.items()
    },
}


def replicates_of(name):
    """A replicate of a model with a likelihood takes a third of a second, so studies of power have fewer.

    So do the sizes at which every fit is flagged.
    """
    model, _, case = name.partition("/")
    if model in ("life_table", "nsfg1982"):
        return 200 if case == "effect" else REPLICATES
    all_flagged = ("20", "50", "150") if model == "poisson_qs" else ("20", "50")
    return 100 if case in (*all_flagged, "effect", "misfit", "later") else REPLICATES


def replicate(name, number):
    return STUDIES[name](np.random.default_rng([SEED, number]))


def run(name, replicates):
    return summary([replicate(name, number) for number in range(replicates)])


if __name__ == "__main__":
    for study in command.start(STUDIES, sys.argv[1:]):
        count = replicates_of(study)
        print(f"{study}, {count} replicates\n{run(study, count).round(1).to_string()}\n", flush=True)
