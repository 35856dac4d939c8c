"""Rao and Wu's rescaled bootstrap: draw n - 1 of the n PSUs in each stratum, with replacement."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.inference.parallel import run_tasks
from birthtiming.inference.variance.linearisation import Design
from birthtiming.inference.variance.replicates import Refit

MAX_REPLICATES = 100_000
# The start of the warning, by which the workflow finds it.
FAILED_REPLICATES = "some bootstrap replicates did not converge"


@dataclass(frozen=True)
class Bootstrap:
    """A range of bootstrap replicates. Each is seeded by its own number, so any range can run on any machine."""

    replicates: range
    seed: int = 0
    threads: int = 1

    @classmethod
    def from_arguments(cls, bootstrap: "int | Bootstrap", seed: int, threads: int) -> "Bootstrap | None":
        """Check a public function's arguments. Return None if they ask for no replicates."""
        seed, threads = arguments.check_seed(seed), arguments.check_threads(threads)
        if isinstance(bootstrap, Bootstrap):
            return bootstrap
        count = arguments.check_integer("bootstrap", bootstrap, 0, MAX_REPLICATES)
        if count == 1:
            raise InputError("bootstrap: give 2 or more replicates, such as 500.")
        return cls(range(count), seed, threads) if count else None

    def run_replicates(self, design: Design, estimates: np.ndarray, refit: Refit) -> tuple[np.ndarray, int, list[str]]:
        """Refit with each replicate's weights, and return the covariance, the number of replicates used, and warnings.

        The covariance is the mean of the products of deviations from the full sample's `estimates`. Each element uses
        the replicates in which both its estimates exist, and is NaN if there are fewer than two.
        """
        draw = _make_resampler(design)

        def run_replicate(number: int) -> np.ndarray:
            return refit(design.weight * draw(np.random.default_rng([self.seed, number]))) - estimates

        shifts = np.array(run_tasks(run_replicate, self.replicates, self.threads, "bootstrap"))
        known = ~np.isnan(shifts)
        shifts[~known] = 0
        pairs = known.T.astype(float) @ known
        covariance = shifts.T @ shifts / np.where(pairs > 1, pairs, np.nan)
        failed = int((~known.any(axis=1)).sum())
        advice = "They are left out, so the standard errors may be too small. Compare them with the linearised ones"
        warnings = [f"{FAILED_REPLICATES}: {failed} of {len(shifts)}. {advice}"] if failed else []
        return covariance, len(shifts) - failed, warnings


def _make_resampler(design: Design) -> Callable[[np.random.Generator], np.ndarray]:
    """Return a function that draws one replicate's weight multipliers, of shape (n_women,).

    A PSU that is drawn m times gets m n / (n - 1). PSUs with none of these women are drawn too, as a domain requires.
    """
    psu_counts = design.psu_counts
    psu = np.arange(len(design.rows)) if design.psu is None else design.psu
    _, first, of_woman = np.unique(psu, return_index=True, return_inverse=True)
    stratum = design.stratum[first]
    order = np.argsort(stratum, kind="stable")
    rank = np.empty(len(order), dtype=np.intp)
    rank[order] = np.arange(len(order)) - np.searchsorted(stratum[order], stratum[order])
    start = np.cumsum(psu_counts) - psu_counts
    slot = (start[stratum] + rank)[of_woman]
    drawn_in = np.repeat(np.arange(len(psu_counts)), psu_counts - 1)
    lonely = np.flatnonzero(psu_counts == 1)
    scale = (psu_counts / np.maximum(psu_counts - 1, 1))[design.stratum]

    def draw(rng: np.random.Generator) -> np.ndarray:
        counts = np.bincount(start[drawn_in] + rng.integers(psu_counts[drawn_in]), minlength=psu_counts.sum())
        # A lonely PSU counts twice or not at all: the variance that centring on the grand mean gives it.
        counts[start[lonely]] = 2 * rng.integers(2, size=len(lonely))
        return counts[slot] * scale

    return draw
