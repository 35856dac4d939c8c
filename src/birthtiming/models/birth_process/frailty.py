"""Unobserved heterogeneity, or frailty, as Heckman and Singer's discrete distribution of mass points.

Each woman has one unobserved value theta, drawn from a few support points, which adds loading x theta to the log hazard
of each transition. The points and their shares are estimated. They are added one by one, from several seeded starts.
"""

from dataclasses import dataclass

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.inference.mle.newton import Optimum, inverse_information
from birthtiming.inference.mle.solution import Solution
from birthtiming.inference.parallel import run_tasks
from birthtiming.inference.variance.linearisation import standard_errors
from birthtiming.models.birth_process.likelihood import ProcessLikelihood
from birthtiming.models.birth_process.specification import SHARED, Model
from birthtiming.progress import track_time

MOST_POINTS = 6
_TRIAL_STEPS, _FINAL_STEPS = 12, 100  # Of Newton's method: from each start, and then from the best.
# Two points merge, or one runs away, beyond these gaps in the log hazard. A point vanishes below this share.
_LEAST_GAP, _GREATEST_GAP, _LEAST_SHARE = 0.05, 8.0, 1e-4
# A loading is a ratio to the frailty's effect in one transition. That effect must be so many standard errors from zero:
# for the normalisation to be left as it is, and for any loading to mean something.
_Z_TO_KEEP, _Z_TO_TRUST = 3, 2


@dataclass(frozen=True)
class FrailtySearch:
    """The settings of the search for the frailty's mass points."""

    points: int | None  # None: add points until the log likelihood gains less than `least_gain`.
    starts: int
    least_gain: float
    seed: int
    threads: int

    def add_points(
        self, process: ProcessLikelihood, optimum: Optimum
    ) -> tuple[ProcessLikelihood, Optimum, list[float]]:
        """Add mass points to a fitted model, one at a time.

        Return the chosen model's likelihood and its maximum, and the log likelihood at each number of points tried.
        """
        tried = [optimum.value]
        while process.model.points < (self.points or MOST_POINTS):
            larger = process.replace_model(points=process.model.points + 1)
            start = self._find_best_start(process, optimum, larger)
            with track_time(f"{larger.model.points} mass points, from the best start"):
                larger, better = _refine_maximum(larger, start)
            tried.append(better.value)
            if self.points is None and not better.value >= optimum.value + self.least_gain:
                break
            process, optimum = larger, better
        return process, optimum, tried

    def _find_best_start(self, process: ProcessLikelihood, optimum: Optimum, larger: ProcessLikelihood) -> Optimum:
        model = larger.model
        blocks = [optimum.point[block] for block in process.model.blocks.values()]
        support, log_shares, loadings = process.model.unpack_frailty(optimum.point)

        def try_start(number: int) -> Optimum:
            """Split one mass point in two, keeping the mean, and take a few Newton steps."""
            rng = np.random.default_rng([self.seed, model.points, number])
            split, share = rng.choice(len(support), p=np.exp(log_shares)), rng.uniform(0.15, 0.5)
            distance = rng.uniform(1, 2.5) * (-1) ** number
            moved, shrunk = support.copy(), log_shares.copy()
            moved[split] -= distance * share
            shrunk[split] += np.log(1 - share)
            start = model.pack_coefficients(
                blocks,
                np.append(moved, support[split] + distance * (1 - share)),
                np.append(shrunk, log_shares[split] + np.log(share)),
                loadings if len(support) > 1 else np.append(1, rng.uniform(-0.5, 1, len(loadings) - 1)),
            )
            return larger.maximise_from(start, _TRIAL_STEPS)

        trials = run_tasks(try_start, range(self.starts), self.threads, f"{model.points} mass points")
        return max(trials, key=lambda each: np.nan_to_num(each.value, nan=-np.inf))


def _refine_maximum(process: ProcessLikelihood, start: Optimum) -> tuple[ProcessLikelihood, Optimum]:
    """Maximise from the best start, put the mass points in order, and normalise the loadings.

    Where the frailty hardly acts on the transition whose loading is 1, the other loadings run off to infinity. The
    largest then becomes the unit, which is the same model.
    """
    best = process.maximise_from(start.point, _FINAL_STEPS)
    model = process.model
    loadings = model.unpack_frailty(best.point)[2]
    largest = int(np.abs(loadings).argmax())
    inverse = inverse_information(best.hessian) if best.converged else None
    if abs(loadings[largest]) > 1 and (inverse is None or _find_largest_z(model, best.point, inverse) < _Z_TO_KEEP):
        unit = list(model.formulas)[largest]
        process = process.replace_model(unit_loading=unit if largest else None)
        best = process.maximise_from(_renormalise(model, best.point, process.model, loadings[largest]), _FINAL_STEPS)
    if (np.diff(process.model.unpack_frailty(best.point)[0]) < 0).any():
        best = process.maximise_from(_renormalise(process.model, best.point, process.model), _FINAL_STEPS)
    return process, best


def _renormalise(model: Model, point: np.ndarray, other: Model, unit: float = 1) -> np.ndarray:
    """Express the same hazards as coefficients of the `other` model, in which the loading `unit` has become 1."""
    support, log_shares, loadings = model.unpack_frailty(point)
    blocks = [point[block] for block in model.blocks.values()]
    return other.pack_coefficients(blocks, support * unit, log_shares, loadings / unit)


def _find_largest_z(model: Model, point: np.ndarray, covariance: np.ndarray) -> float:
    """Compute the largest z statistic of the distance from the first mass point to another."""
    at = [model.keys.index((SHARED, f"point_{number}")) for number in range(2, model.points + 1)]
    return float(np.max(np.abs(point[at]) / np.maximum(standard_errors(covariance)[at], 1e-300), initial=0))


def flag_frailty(model: Model, solution: Solution) -> list[Flag]:
    """Flag a frailty distribution whose mass points merge, run to infinity, vanish or cannot be told apart."""
    support, log_shares, loadings = model.unpack_frailty(solution.values)
    gaps = np.diff(support) * np.abs(loadings).max()
    has_loadings = any(map(model.has_loading, model.formulas))
    found = {
        "boundary: two mass points merge": (gaps < _LEAST_GAP).any(),
        "boundary: two mass points run infinitely far apart, which can mimic stayers": (gaps > _GREATEST_GAP).any(),
        "boundary: a mass point has no share": np.exp(log_shares).min() < _LEAST_SHARE,
        "boundary: the mass points lie within their errors of one another, so the loadings mean little": has_loadings
        and _find_largest_z(model, solution.values, solution.covariance) < _Z_TO_TRUST,
    }
    return [Flag(Reason.BOUNDARY, text) for text, holds in found.items() if holds]
