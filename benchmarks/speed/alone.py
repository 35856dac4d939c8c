"""What is slow in practice, and has no peer. All of it starts from NSFG 2002's own data frame."""

import birthtiming as bt
from benchmarks.speed.timing import least_times, nsfg, print_heading, print_row

COVARIATES = "black + hispanic + education"


def _process(**options):
    return bt.fit_birth_process(nsfg(), **{"covariates": COVARIATES} | options)


WORK = {
    "Reading the raw files": lambda: bt.read_survey("nsfg2002"),
    "Birth process: three transitions, stayers and four coefficients of covariates": lambda: _process().table,
    "With two mass points": lambda: _process(mass_points=2).table,
    "With the number of mass points sought": lambda: _process(mass_points="auto").table,
    "With age and union as changing covariates": lambda: (
        _process(covariates=f"{COVARIATES} + current_age + in_union").table
    ),
    "The spline, with lags and the year of birth": lambda: (
        _process(covariates=f"{COVARIATES} + bdur1 + bdur2 + born_year", duration="spline", stayers=False).table
    ),
    "Birth process and its tests, those of parities among them": lambda: _process().test(nsfg()),
    "With lags, so that parities are simulated": lambda: _process(covariates=f"{COVARIATES} + bdur1 + bdur2").test(
        nsfg()
    ),
    "Life table, 200 bootstrap replicates": lambda: bt.fit_life_table(nsfg(), order=2, bootstrap=200).table,
    "Coale-McNeil, 200 replicates": lambda: bt.fit_coale_mcneil(nsfg(), mean=COVARIATES, bootstrap=200).table,
    "Poisson-QS, 200 replicates": lambda: bt.fit_poisson_qs(nsfg(), bootstrap=200).table,
    "Birth process, 200 replicates": lambda: _process(bootstrap=200).table,
}


def print_all():
    print_heading(f"Work on {len(nsfg()):,} women", "Seconds")
    for name, work in WORK.items():
        print_row(name, f"{least_times(work, rounds=3)[0]:.2f}")
