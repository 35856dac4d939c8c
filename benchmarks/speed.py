"""Times ours and a peer on the same simulated data, checks that they agree, and prints the ratio.

    uv run python -m benchmarks.speed [WORK...]

Every time is the least of several, on one thread. docs/speed.md says what each side includes.
"""

import birthtiming.workflow  # isort: skip  # It keeps the numerical libraries to one thread, so it comes first.

import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from lifelines import KaplanMeierFitter, MixtureCureFitter, WeibullAFTFitter, WeibullFitter
from statsmodels.duration.survfunc import SurvfuncRight

import birthtiming
from benchmarks import baselines, simulated
from birthtiming.histories.checks import as_histories
from birthtiming.histories.storage import to_csv
from birthtiming.papers.schmertmann2004.printed import TIME
from birthtiming.surveys.files import checksum
from birthtiming.surveys.recipe import Recipe, data_folder


def timed(work, repeats=7, patience=4):
    times = []
    while len(times) < repeats and sum(times) < patience:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def ours(model, women, **options):
    """From checked histories, with nothing left over from an earlier fit, to the table."""
    histories = as_histories(women)

    def work():
        fit = model(replace(histories), **options)
        return fit if len(fit.table) else None

    return timed(work, 15)


def report(work, peer, our_time, their_time, target, difference, tolerance):
    if not difference <= tolerance:
        raise SystemExit(f"{work}: ours and {peer} differ by {difference:g}, more than {tolerance:g}")
    ratio = their_time / our_time
    verdict = "" if target is None else f"{target:g}, {'met' if ratio >= target else 'MISSED'}"
    print(
        f"| {work} | {peer} | {1000 * our_time:,.1f} | {1000 * their_time:,.0f} | {ratio:.3g} | {verdict} |", flush=True
    )


def life_table_women(size, rng):
    women = simulated.with_process(simulated.simple_sample(size, rng), rng)
    married = np.minimum(women["born"] + rng.integers(190, 290, size), women["interviewed"])
    ended = married + rng.integers(1500, size=size)
    return women.assign(
        married=married, marriage_ended=ended.where(ended < women["interviewed"]), weight=rng.lognormal(0, 0.5, size)
    )


def life_table(rng):
    married = simulated.with_intervals(simulated.simple_sample(1_000_000, rng), rng)
    _life_table(married.assign(weight=rng.lognormal(0, 0.5, len(married))), 1)
    _life_table(life_table_women(1_000_000, rng), 2)


def _life_table(women, order):
    our_time, fit = ours(birthtiming.fit_life_table, women, order=order)
    building, spells = timed(lambda: baselines.intervals(women, order))
    columns = spells["months"], spells["closed"]
    statsmodels = timed(lambda: SurvfuncRight(*columns, freq_weights=spells["weight"]))
    lifelines = timed(lambda: KaplanMeierFitter().fit(*columns, weights=spells["weight"]))
    their_time, peer = min(statsmodels[0], lifelines[0]), statsmodels[1]
    # Kaplan-Meier counts a withdrawal's last month whole, and Ford half.
    difference = np.abs(fit.values[peer.surv_times.astype(int)] - 1 + peer.surv_prob)[:120].max()
    name = "statsmodels" if their_time == statsmodels[0] else "lifelines"
    work = f"Life table of order {order}, 1,000,000 histories ({len(spells):,} spells)"
    report(work, f"pandas, then {name}", our_time, building + their_time, 5, difference, 0.005)
    report(work, f"{name} from ready spells", our_time, their_time, 1, difference, 0.005)
    checking = timed(lambda: birthtiming.fit_life_table(women, order=order).table)[0]
    report(
        "The same, checking a raw frame first",
        f"pandas, then {name}",
        checking,
        building + their_time,
        None,
        difference,
        0.005,
    )


def first_birth_women(size, rng):
    return simulated.with_first_births(simulated.simple_sample(size, rng), rng).assign(
        y=rng.integers(2, size=size), z=rng.integers(3, size=size)
    )


def coale_mcneil(rng):
    women = first_birth_women(30_000, rng)
    our_time, fit = ours(birthtiming.fit_coale_mcneil, women, mean="x + y + z", proportion="x + y + z")
    for by_cell, peer, target in (
        (False, "NumPy by woman, numerical gradients", 100),
        (True, "NumPy by cell, analytic gradients", 3),
    ):
        their_time, (values, covariance) = timed(
            lambda by_cell=by_cell: baselines.coale_mcneil(women, ["x", "y", "z"], by_cell)
        )
        difference = np.abs(
            np.concatenate([values - fit.values, np.sqrt(np.diag(covariance)) - fit.errors]) / np.tile(fit.errors, 2)
        ).max()
        report("Coale-McNeil, 30,000 women", peer, our_time, their_time, target, difference, 0.1)


def partial_histories(size, rng):
    return simulated.with_poisson_births(simulated.simple_sample(size, rng, (15, 65)), rng, 1)


def poisson_qs(rng):
    women, years = partial_histories(195_000, rng), np.arange(1965, 2001)
    our_time, fit = ours(
        birthtiming.fit_poisson_qs, women, years=(1965, 2000), knots=TIME.knots, hold_before=TIME.hold_before
    )
    start = np.array([15, 0, 0, 0, 0, 12.5, -0.2, 0, 0, 0.3, 0, 0])
    for by_cell, peer, target in (
        (False, "NumPy by woman, numerical gradients", 100),
        (True, "NumPy by cell, analytic gradients", 3),
    ):
        their_time, total = timed(lambda by_cell=by_cell: baselines.poisson_qs(women, TIME.basis, start, by_cell))
        report(
            "Poisson-QS, 195,000 partial histories",
            peer,
            our_time,
            their_time,
            target,
            np.abs(total(years) - fit.table["tfr"]).max(),
            0.005,
        )


def spell_women(size, rng):
    return (
        simulated.with_process(simulated.simple_sample(size, rng), rng)
        .drop(columns=["birth_2", "birth_3"])
        .assign(z=rng.normal(size=size))
    )


def _first_spells(women):
    time = (women["birth_1"].fillna(women["interviewed"]) - 9 - women["born"] - 156) / 100
    return women[["x", "z"]].assign(time=time, event=women["birth_1"].notna().astype(int))


def weibull(rng):
    women = spell_women(100_000, rng)
    spells, work = _first_spells(women), "Weibull regression, 100,000 spells"
    our_time, fit = ours(birthtiming.fit_birth_process, women, covariates="x + z", transitions=1, stayers=False)
    their_time, peer = timed(lambda: WeibullAFTFitter().fit(spells, "time", "event"))
    report(work, "lifelines", our_time, their_time, 10, abs(fit.log_likelihood - peer.log_likelihood_), 0.01)
    if not shutil.which("Rscript"):
        print(f"| {work} | R's survreg is not installed | | | | |")
        return
    code = (
        "library(survival); d <- read.csv(file('stdin')); t <- Inf;for (i in 1:5) t <- min(t, system.time(f <- "
        "survreg(Surv(time, event) ~ x + z, d))[[3]]); cat(t, sprintf('%.4f', f$loglik[2]))"
    )
    printed = subprocess.run(
        ["Rscript", "-e", code], input=spells.to_csv(), text=True, capture_output=True, check=True
    ).stdout
    their_time, likelihood = map(float, printed.split())
    report(work, "R's survreg", our_time, their_time, 10, abs(fit.log_likelihood - likelihood), 0.01)


def stayers(rng):
    women = spell_women(100_000, rng)
    spells = _first_spells(women)
    our_time, fit = ours(birthtiming.fit_birth_process, women, transitions=1)
    their_time, peer = timed(lambda: MixtureCureFitter(WeibullFitter()).fit(spells["time"], spells["event"]))
    report(
        "Weibull with stayers, 100,000 spells",
        "lifelines",
        our_time,
        their_time,
        10,
        abs(fit.log_likelihood - peer.log_likelihood_),
        0.05,
    )


def reading(_):
    for name, women in (("nsfg1982", 7969), ("nsfg2002", 7643), ("nsfg2011_2013", 5601), ("nsfg2013_2015", 5699)):
        files = Recipe.load(name).found_files(data_folder()).values()
        if all(files):
            our_time, histories = timed(lambda name=name: birthtiming.read_survey(name))
            their_time = timed(lambda files=files: [checksum(path) for path in files])[0]
            report(
                f"Reading {name}",
                "decompressing and checksumming",
                our_time,
                their_time,
                0.5,
                abs(len(histories) - women),
                0,
            )


def workflow(_):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "birthtiming", "run", "--directory", folder, "--cores", "2"]
        for work, target in (("The default run, from scratch", 120), ("A run with nothing to do", 5)):
            seconds = timed(lambda: subprocess.run(command, capture_output=True, check=True), 1)[0]
            print(
                f"| {work} | | {1000 * seconds:,.0f} | | | {target} s, {'met' if seconds <= target else 'MISSED'} |",
                flush=True,
            )


_ONE_FIT = """
import re, sys, time
import birthtiming, scipy.sparse, scipy.special
model = getattr(birthtiming, sys.argv[1])
start = time.perf_counter()
histories = birthtiming.read_histories(sys.argv[2])
read = time.perf_counter()
model(histories, **{options}).table
print(read - start, time.perf_counter() - read, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def scaling(rng):
    """Each fit in a process of its own, from a CSV file of weighted women. Peak memory is Linux's."""
    print("\n| Model | Women | Reading (s) | Fitting (s) | Peak memory (MB) |\n|---|---|---|---|---|")
    cases = {
        "life_table": (life_table_women, {}),
        "coale_mcneil": (first_birth_women, {"mean": "x + y + z"}),
        "poisson_qs": (partial_histories, {}),
        "birth_process": (life_table_women, {"covariates": "x"}),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (make, options) in cases.items():
            for size in (100_000, 1_000_000):
                path = Path(folder, "women.csv")
                path.write_text(to_csv(make(size, rng).assign(weight=rng.lognormal(0, 0.5, size).round(4))))
                command = [sys.executable, "-c", _ONE_FIT.format(options=options), f"fit_{name}", path]
                runs = [
                    subprocess.run(command, capture_output=True, text=True, check=True).stdout.split() for _ in range(3)
                ]
                read, fit, memory = pd.DataFrame(runs).astype(float).min()
                print(f"| {name} | {size:,} | {read:.2f} | {fit:.3f} | {memory / 1024:.0f} |", flush=True)


WORK = (life_table, coale_mcneil, poisson_qs, weibull, stayers, reading, workflow, scaling)

if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="lifelines")
    print("| Work | Against | Ours (ms) | Theirs (ms) | Ratio | Target |\n|---|---|---|---|---|---|")
    for each in WORK:
        if each.__name__ in sys.argv[1:] or not sys.argv[1:]:
            each(np.random.default_rng(2026))
