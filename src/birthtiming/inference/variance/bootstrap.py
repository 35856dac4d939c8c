"""Rao and Wu's rescaled bootstrap: draw n - 1 of the n PSUs in each stratum, with replacement."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.inference.parallel import run_all
from birthtiming.inference.variance.linearisation import Design

MOST_REPLICATES = 100_000
Refit = Callable[[np.ndarray], np.ndarray]  # From replicate weights to estimates, with NaN for any that failed.
# The start of the warning, by which the workflow finds it.
LEFT_OUT = "some bootstrap replicates did not converge"


@dataclass(frozen=True)
class Bootstrap:
    """A range of bootstrap replicates. Each is seeded by its own number, so any range can run on any machine."""

    replicates: range
    seed: int = 0
    threads: int = 1

    @classmethod
    def asked(cls, bootstrap: "int | Bootstrap", seed: int, threads: int) -> "Bootstrap | None":
        """Check a public function's arguments. Return None if they ask for no replicates."""
        seed, threads = arguments.seed(seed), arguments.threads(threads)
        if isinstance(bootstrap, Bootstrap):
            return bootstrap
        count = arguments.whole_number("bootstrap", bootstrap, 0, MOST_REPLICATES)
        if count == 1:
            raise InputError("bootstrap: give 2 or more replicates, such as 500.")
        return cls(range(count), seed, threads) if count else None

    def covariance(self, design: Design, estimates: np.ndarray, refit: Refit) -> tuple[np.ndarray, int, list[str]]:
        """Refit with each replicate's weights, and return the covariance, the number of replicates used, and warnings.

        The covariance is the mean of the products of deviations from the full sample's `estimates`. Each element uses
        the replicates in which both its estimates exist, and is NaN if there are fewer than two.
        """
        draw = _resampler(design)

        def run_replicate(number: int) -> np.ndarray:
            return refit(design.weight * draw(np.random.default_rng([self.seed, number]))) - estimates

        errors = np.array(run_all(run_replicate, self.replicates, self.threads, "bootstrap"))
        known = ~np.isnan(errors)
        errors[~known] = 0
        pairs = known.T.astype(float) @ known
        covariance = errors.T @ errors / np.where(pairs > 1, pairs, np.nan)
        failed = int((~known.any(axis=1)).sum())
        advice = "They are left out, so the standard errors may be too small. Compare them with the linearised ones"
        warnings = [f"{LEFT_OUT}: {failed} of {len(errors)}. {advice}"] if failed else []
        return covariance, len(errors) - failed, warnings


def _resampler(design: Design) -> Callable[[np.random.Generator], np.ndarray]:
    """Return a function that draws one replicate's weight multipliers, of shape (n_women,).

    A PSU that is drawn m times gets m n / (n - 1). PSUs with none of these women are drawn too, as a domain requires.
    """
    psus = design.psus
    psu = np.arange(len(design.rows)) if design.psu is None else design.psu
    _, first, of_woman = np.unique(psu, return_index=True, return_inverse=True)
    stratum = design.stratum[first]
    order = np.argsort(stratum, kind="stable")
    rank = np.empty(len(order), dtype=np.intp)
    rank[order] = np.arange(len(order)) - np.searchsorted(stratum[order], stratum[order])
    start = np.cumsum(psus) - psus
    slot = (start[stratum] + rank)[of_woman]
    drawn_in = np.repeat(np.arange(len(psus)), psus - 1)
    lonely = np.flatnonzero(psus == 1)
    scale = (psus / np.maximum(psus - 1, 1))[design.stratum]

    def draw(rng: np.random.Generator) -> np.ndarray:
        counts = np.bincount(start[drawn_in] + rng.integers(psus[drawn_in]), minlength=psus.sum())
        # A lonely PSU counts twice or not at all: the variance that centring on the grand mean gives it.
        counts[start[lonely]] = 2 * rng.integers(2, size=len(lonely))
        return counts[slot] * scale

    return draw
