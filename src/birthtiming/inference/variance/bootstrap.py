"""The rescaled bootstrap of Rao and Wu: draw n - 1 of the n PSUs in each stratum, with replacement."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.inference.parallel import run_all
from birthtiming.inference.variance.linearisation import Design

MOST_REPLICATES = 100_000
Refit = Callable[[np.ndarray], np.ndarray]  # From weights to estimates, with NaN for what it could not estimate.
LEFT_OUT = "bootstrap replicates that did not converge, left out"


@dataclass(frozen=True)
class Bootstrap:
    """Replicates are numbered and seeded one by one, so that a range of them can run anywhere."""

    replicates: range
    seed: int = 0
    threads: int = 1

    @classmethod
    def asked(cls, bootstrap: "int | Bootstrap", seed: int, threads: int) -> "Bootstrap | None":
        seed, threads = arguments.seed(seed), arguments.threads(threads)
        if isinstance(bootstrap, Bootstrap):
            return bootstrap
        count = arguments.whole_number("bootstrap", bootstrap, 0, MOST_REPLICATES)
        if count == 1:
            raise InputError("bootstrap: give 2 or more replicates, such as 500.")
        return cls(range(count), seed, threads) if count else None

    def covariance(self, design: Design, estimates: np.ndarray, refit: Refit) -> tuple[np.ndarray, int, list[str]]:
        """Mean squares about `estimates`, the replicates used, and warnings."""
        draw = _resampler(design)
        errors = np.array(
            run_all(
                lambda number: refit(design.weight * draw(np.random.default_rng([self.seed, number]))) - estimates,
                self.replicates,
                self.threads,
                "bootstrap",
            )
        )
        known = ~np.isnan(errors)
        errors[~known] = 0
        pairs = known.T.astype(float) @ known
        covariance = errors.T @ errors / np.where(pairs > 1, pairs, np.nan)
        failed = int((~known.any(axis=1)).sum())
        warnings = [f"{LEFT_OUT}: {failed}"] if failed else []
        return covariance, len(errors) - failed, warnings


def _resampler(design: Design) -> Callable[[np.random.Generator], np.ndarray]:
    """Draws each woman's multiplier. PSUs with no member take part, as a domain requires."""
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
