"""Ours beside each peer. Both start from the same data frame, and their answers must agree."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

import birthtiming as bt
from benchmarks.speed import numpy_peers, python_peers, regression_peers
from benchmarks.speed.timing import DHS_FILE, least_times, print_heading, print_row, resampled, resampled_dhs
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.poisson_qs.surface import TimeModel

MONTHS, YEARS, KNOTS = np.arange(121), np.arange(1990, 2003), (1990, 1996)
_T_84 = 1.98861  # The 97.5% point of Student's t, for the 84 strata.


@dataclass(frozen=True)
class Peer:
    name: str
    work: Callable | str  # From the frame to the estimates and their errors, or the name of a function of r_peers.R.
    estimates_within: float = 0.01  # In our standard errors.
    errors_within: float = 0.01  # As a share of ours.


@dataclass(frozen=True)
class Comparison:
    work: str
    women: int
    ours: Callable  # From the frame to the whole table; returns the estimates that the peers give, and their errors.
    peers: tuple[Peer, ...]
    sample: Callable = resampled  # From the number of women to the frame.


def _life_table(women):
    rows = bt.fit_life_table(women, order=2, all_births=True).table.iloc[: len(MONTHS)]
    return rows["cumulative"], rows["std_error"]


def _rates(women):
    rows = bt.fertility_rates(women).table.iloc[:6]
    return rows["estimate"], rows["std_error"]


def _first_conception(women, covariates=None, stayers=False):
    rows = bt.fit_birth_process(women, covariates=covariates, transitions=1, stayers=stayers).table.iloc[1:]
    return rows["estimate"], rows["std_error"]


def _coale_mcneil(women):
    rows = bt.fit_coale_mcneil(women, mean="black + hispanic", proportion="black + hispanic").table
    return rows["estimate"], rows["std_error"]


def _poisson_qs(women):
    rows = bt.fit_poisson_qs(women, knots=KNOTS).table.set_index("year").loc[YEARS]
    return rows["tfr"], (rows["tfr_high"] - rows["tfr"]) / _T_84


def _log_ratios(regress, covariates, women):
    rows = regress(women, covariates=covariates).table.query("not term.str.contains('ly rate ')")
    return np.log(rows["ratio"]), rows["std_error"] / rows["ratio"]


def _without_errors(work, *arguments):
    return lambda women: (work(women, *arguments), None)


COMPARISONS = (
    Comparison(
        "Life table",
        1_000_000,
        _life_table,
        (
            Peer("pandas, statsmodels by woman", _without_errors(python_peers.life_table_by_woman, MONTHS), 0.3),
            Peer("pandas, statsmodels by month", _without_errors(python_peers.life_table_by_month, MONTHS)),
        ),
    ),
    Comparison(
        "Life table",
        10_000,
        _life_table,
        (Peer("R `survey`, half-samples", "life_table_with_replicates", errors_within=0.05),),
    ),
    Comparison(
        "Rates",
        100_000,
        _rates,
        (Peer("R `svyratio` by woman", "rates_by_woman"), Peer("R `svyratio` by PSU", "rates_by_psu")),
    ),
    Comparison(
        "Weibull regression on categories",
        100_000,
        partial(_first_conception, covariates="black + hispanic + education"),
        (Peer("R `svysurvreg`", "weibull_of_categories"),),
    ),
    Comparison(
        "The same, and a continuous covariate",
        100_000,
        partial(_first_conception, covariates="black + hispanic + education + z"),
        (Peer("R `svysurvreg`", "weibull_with_a_number"),),
    ),
    Comparison(
        "Weibull with stayers",
        100_000,
        partial(_first_conception, stayers=True),
        (Peer("pandas, lifelines by month", _without_errors(python_peers.weibull_with_stayers)),),
    ),
    Comparison(
        "Coale-McNeil",
        100_000,
        _coale_mcneil,
        (Peer("NumPy by cell", partial(numpy_peers.coale_mcneil, indicators=("black", "hispanic"))),),
    ),
    Comparison(
        "Poisson-QS",
        100_000,
        _poisson_qs,
        (Peer("NumPy by cell", partial(numpy_peers.poisson_qs, basis_of=TimeModel(KNOTS).build_basis, wanted=YEARS)),),
    ),
    Comparison(
        "Interval regression",
        100_000,
        partial(_log_ratios, bt.fit_interval_regression, "rural"),
        (
            Peer("R, `survSplit`", "interval_regression_by_survsplit"),
            Peer("R, tuned", "interval_regression"),
            Peer("pandas, statsmodels by pattern", regression_peers.interval_regression),
        ),
        resampled_dhs,
    ),
    Comparison(
        "Rate regression",
        100_000,
        partial(_log_ratios, bt.fit_rate_regression, "rural + schooling"),
        (
            Peer("R, `survSplit`", "rate_regression_by_survsplit"),
            Peer("R, tuned", "rate_regression"),
            Peer("pandas, statsmodels by pattern", regression_peers.rate_regression),
        ),
        resampled_dhs,
    ),
)


def in_r(work, women, rounds=5):
    """R's own least time, and its answer. Reading the file is not counted."""
    with tempfile.TemporaryDirectory() as folder:
        women.to_csv(path := Path(folder, "women.csv"), index=False)
        command = ["Rscript", Path(__file__).with_name("r_peers.R"), path, work, str(rounds)]
        printed = subprocess.run(command, text=True, stdout=subprocess.PIPE, check=True).stdout
    time, *answer = (np.array(line.split(), dtype=float) for line in printed.splitlines())
    return time.item(), answer


def refuse_another_answer(ours, theirs, peer):
    estimates, errors = (np.asarray(each) for each in ours)
    varies = errors > 0
    gaps = {"estimates": (np.abs(theirs[0] - estimates)[varies] / errors[varies], peer.estimates_within)}
    if theirs[1] is not None:
        gaps["errors"] = np.abs(theirs[1][varies] / errors[varies] - 1), peer.errors_within
    for what, (gap, limit) in gaps.items():
        if not gap.max() <= limit:
            raise SystemExit(f"Our {what} and those of {peer.name} differ by {gap.max():.3g}, more than {limit:g}")


def times(comparison, peer, women):
    """Ours and the peer's, once their answers agree."""
    ours = partial(comparison.ours, women)
    if callable(peer.work):
        answer = peer.work(women)
        our_time, their_time = least_times(ours, partial(peer.work, women))
    else:
        before = least_times(ours)
        their_time, answer = in_r(peer.work, women)
        our_time = min(*before, *least_times(ours))
    refuse_another_answer(ours(), answer, peer)
    return our_time, their_time


def print_all():
    print_heading("Work", "Women", "Against", "Ours (ms)", "Theirs (ms)", "Theirs / ours")
    for comparison in COMPARISONS:
        if comparison.sample is resampled_dhs and not DHS_FILE.is_file():
            print_row(comparison.work, "", "", "", "", f"{DHS_FILE} is absent")
            continue
        women = comparison.sample(comparison.women)
        for peer in comparison.peers:
            cells = ["", "", "R is not installed"]
            if callable(peer.work) or shutil.which("Rscript"):
                ours, theirs = times(comparison, peer, women)
                cells = [f"{1000 * ours:,.0f}", f"{1000 * theirs:,.0f}", f"{float(f'{theirs / ours:.2g}'):g}"]
            print_row(comparison.work, f"{comparison.women:,}", peer.name, *cells)
    for size in sorted({comparison.women for comparison in COMPARISONS}):
        (checks,) = least_times(partial(to_histories, resampled(size)))
        print_row("Our checks alone", f"{size:,}", "", f"{1000 * checks:,.0f}", "", "")
