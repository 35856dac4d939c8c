"""From a maximised likelihood to estimates with their covariance and flags, in the same way for every model.

Without a design, the covariance is the inverse of the observed information I. With one, it is the sandwich
I^-1 Cov(total score) I^-1, whose middle comes from Taylor linearisation. The bootstrap replaces either on request,
and so do the survey's replicate weights if it has them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.inference.mle.newton import Objective, Optimum, inverse_information, maximise
from birthtiming.inference.mle.reparametrise import Basis, choose_pivots
from birthtiming.inference.small_samples import MIN_WOMEN, CoefficientFlag, flag_unequal_weights
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction
from birthtiming.inference.variance.replicates import Refit

# If the likelihood is flat at so large an effect on the linear predictor, the coefficient has diverged.
_DIVERGED_EFFECT = 3
# A woman who alone determines a coefficient has a score of zero, so its sandwich variance is zero too.
# These are ratios to the variance under simple random sampling.
_DEGENERATE_RATIO, _ZERO_RATIO = 0.02, 1e-6
_DOMINANT_SHARE = 0.9  # One PSU dominates a direction if it holds this share of the scores' sum of squares.
_MIN_VARIANCE_SHARE = 0.05  # A coefficient is flagged if this share of its variance lies in a degenerate direction.
_REPLICATES_FAILED = Flag(Reason.BOOTSTRAP_FAILED, "some replicates give no estimate, so the error may be too small")


class Likelihood(Protocol):
    """What a model's weighted (pseudo-) likelihood must offer, in its working coefficients."""

    @property
    def design(self) -> Design: ...

    @property
    def longest_step(self) -> np.ndarray | float: ...

    def objective(self, weight: np.ndarray) -> Objective:
        """Return the log likelihood under these weights, of shape (n_women,), as a function to maximise."""

    def scores(self, point: np.ndarray) -> InfluenceFunction:
        """Compute each woman's score: the gradient of her unweighted log likelihood at `point`."""


@dataclass(frozen=True)
class Solution:
    """A model's k estimates with their covariance, flags and warnings, before they are labelled as a `Fit`."""

    values: np.ndarray  # (k,)
    covariance: np.ndarray  # (k, k). Zero for a parameter held fixed, NaN for one that has no standard error.
    inverse_information: np.ndarray  # (k, k): the covariance under simple random sampling.
    variance_method: str
    log_likelihood: float | None = None
    converged: bool = True
    flags: tuple[Flag, ...] = ()
    warnings: tuple[str, ...] = ()
    replicates: int = 0
    no_error: tuple[int, ...] = ()  # Positions with no standard error of their own. Predictions use their variances.
    # For a flag that may apply to only some estimates, a boolean mask of those.
    flag_masks: Mapping[Flag, np.ndarray] = field(default_factory=dict)

    def add_flags(self, *flags: Flag) -> "Solution":
        """Return a copy with these flags too, each once."""
        return replace(self, flags=tuple(dict.fromkeys([*self.flags, *flags])))

    def add_coefficient_flags(self, flags: Iterable[CoefficientFlag]) -> "Solution":
        """Return a copy with flags that apply to only some coefficients. One that applies to none is dropped."""
        some = {each.flag: each.affected for each in flags if each.affected.any()}
        return replace(self.add_flags(*some), flag_masks={**self.flag_masks, **some})

    def add_warnings(self, *warnings: str) -> "Solution":
        """Return a copy with these warnings after its own."""
        return replace(self, warnings=(*self.warnings, *warnings))

    @property
    def row_flags(self) -> list[list[Flag]]:
        """For each estimate, its flags that do not apply to all. The list is empty if there is no such flag."""
        some = {flag: mask for flag, mask in self.flag_masks.items() if not mask.all()}
        return [[flag for flag in some if some[flag][at]] for at in range(len(self.values) if some else 0)]

    def check_design(self, design: Design) -> "Solution":
        """Add the design's warnings. If all the women are in one PSU, flag that and make the covariance NaN."""
        noted = replace(self, warnings=(*design.warnings, *self.warnings))
        if design.replicates:
            noted = replace(noted, variance_method=design.variance_method).add_flags(*design.replicates.flags)
        if not design.in_one_psu:
            return noted
        unknown = replace(noted, covariance=np.full(self.covariance.shape, np.nan))
        return unknown.add_flags(Flag(Reason.FEW_PSUS, "the women are all in one PSU, so there are no standard errors"))

    def run_bootstrap(self, bootstrap: Bootstrap, design: Design, refit: Refit) -> "Solution":
        """Replace the covariance with the bootstrap's, and flag it if over a tenth of the replicates failed."""
        if design.replicates:
            raise design.replicates.make_conflict_error("bootstrap")
        if design.in_one_psu:
            return self.add_warnings("the bootstrap was not run, as it needs women in at least two PSUs")
        covariance, used, warnings = bootstrap.run_replicates(design, self.values, refit)
        result = replace(self, covariance=covariance, variance_method="bootstrap", replicates=used)
        if used < 0.9 * len(bootstrap.replicates):
            text = "over a tenth of the bootstrap's replicates failed, so its standard errors are too small"
            result = result.add_flags(Flag(Reason.BOOTSTRAP_FAILED, text))
        return result.add_warnings(*warnings)

    def run_replicates(self, design: Design, refit: Refit) -> "Solution":
        """Replace the covariance with that of refits with the survey's replicate weights, if it has any."""
        if not design.replicates or design.in_one_psu:
            return self
        found = design.replicates.refit_each(design.weight, self.values, refit)
        result = replace(self, covariance=found.covariance, replicates=found.count - found.failed)
        if found.failed:
            result = result.add_warnings(
                f"{found.failed} of the {found.count} replicate weights give no estimates, as when they drop all of a "
                "small group or category. They are left out, so the standard errors may be too small. Join small groups"
            )
        if found.unreliable.all():
            return result.add_flags(_REPLICATES_FAILED)
        rows = found.unreliable & ~np.isnan(self.values)  # Such as the rate of an age that few women were seen at.
        return replace(result, flag_masks={**self.flag_masks, _REPLICATES_FAILED: rows}) if rows.any() else result


def build_solution(
    likelihood: Likelihood,
    optimum: Optimum,
    names: Sequence[str],
    basis: Basis,
    bootstrap: Bootstrap | None = None,
    by_woman: bool = False,
) -> Solution:
    """Compute the reported estimates and their covariance, and flag those that diverge or are not identified.

    `likelihood` and `optimum` are in the working coefficients of `basis`. `names` and the result are as reported.
    `by_woman` asks for the sandwich even without a design, for a likelihood that takes a woman's births as independent.
    """
    working = _estimate_covariance(likelihood, optimum, names, basis, bootstrap, by_woman)
    values, transform = basis.transform @ working.values, basis.transform
    held = np.zeros(len(names), dtype=bool)
    if optimum.flat_directions.size:
        # Any coefficient along a flat direction can be the one that is held: the estimable contrasts are the same.
        flat, effects = basis.transform @ optimum.flat_directions, basis.scale_directions(optimum.flat_directions)
        chosen = choose_pivots(effects * np.where(basis.is_intercept, 1e-12, 1)[:, None] * (np.abs(effects) > 1e-4))
        transform = transform - flat @ np.linalg.solve(flat[chosen], transform[chosen])
        held[chosen] = True

    def to_reported_scale(matrix: np.ndarray) -> np.ndarray:
        return np.where(held | held[:, None], np.nan, transform @ matrix @ transform.T)

    covariance, srs = to_reported_scale(working.covariance), to_reported_scale(working.inverse_information)
    unidentified = (np.abs(basis.scale_directions(optimum.flat_directions)) > 1e-3).any(axis=1)
    no_variance = (np.diag(covariance) < _ZERO_RATIO * np.diag(srs)) | (np.diag(srs) * basis.covariate_range**2 < 1e-20)
    diverged = (np.abs(values) * basis.covariate_range > _DIVERGED_EFFECT)[_choose_named(unidentified, basis)].any()
    flags = [
        Flag(Reason.BOUNDARY, f"boundary: {name} runs to infinity")
        if diverged
        else Flag(Reason.SINGULAR, f"singular Hessian: the data do not determine {name}")
        for name in np.asarray(names)[_choose_named(unidentified, basis)]
    ]
    no_error = tuple(np.flatnonzero(unidentified | no_variance).tolist())
    result = replace(working, values=values, covariance=covariance, inverse_information=srs, no_error=no_error)
    design = likelihood.design
    flags += flag_unequal_weights(design.n_women, design.effective_size, MIN_WOMEN)
    return result.add_flags(*flags).check_design(design)


def _choose_named(involved: np.ndarray, basis: Basis) -> np.ndarray:
    """Choose which coefficients of the mask `involved` a flag should name.

    Whether an intercept moves with a covariate depends on that covariate's origin, so it is named only if it is alone.
    """
    return involved & ~basis.is_intercept if (involved & ~basis.is_intercept).any() else involved


def _estimate_covariance(
    likelihood: Likelihood,
    optimum: Optimum,
    names: Sequence[str],
    basis: Basis,
    bootstrap: Bootstrap | None,
    by_woman: bool,
) -> Solution:
    """Estimate the working coefficients' covariance, by the inverse information, the sandwich or refits.

    One coefficient is held fixed for each flat direction.
    """
    design, size = likelihood.design, len(optimum.point)
    regular = optimum.free.copy()
    regular[choose_pivots(optimum.flat_directions)] = False
    inverse = inverse_information(optimum.hessian[np.ix_(regular, regular)])
    bread = np.zeros((size, size))
    bread[np.ix_(regular, regular)] = np.nan if inverse is None else inverse
    flags = () if optimum.converged else (Flag(Reason.NOT_CONVERGED, "not converged"),)
    estimate = Solution(optimum.point, bread, bread, "information matrix", optimum.value, optimum.converged, flags)
    if inverse is None:
        skipped = "the bootstrap was not run, as the Hessian is singular: its replicates would have no unique maximum"
        estimate = estimate.add_flags(Flag(Reason.SINGULAR, "singular Hessian"))
        return estimate.add_warnings(skipped) if bootstrap else estimate

    def refit(weight: np.ndarray) -> np.ndarray:
        again = maximise(likelihood.objective(weight), optimum.point, regular, likelihood.longest_step)
        return again.point if again.converged and not again.diverging.any() else np.full(size, np.nan)

    if bootstrap:
        return estimate.run_bootstrap(bootstrap, design, refit)
    if design.units is None and not by_woman:
        return estimate
    scores = likelihood.scores(optimum.point)
    covariance = bread @ scores.covariance() @ bread  # The sandwich.
    estimate = replace(estimate, covariance=covariance, variance_method=design.variance_method)
    if not optimum.kinked:  # Otherwise the sandwich stands, whose middle comes from any replicates.
        estimate = estimate.run_replicates(design, refit)
    if optimum.converged and regular.any():
        variances, axes = np.linalg.eigh(inverse)
        root = np.eye(size)[:, regular] @ (axes * np.sqrt(np.maximum(variances, 0)))
        return estimate.add_coefficient_flags(_flag_degenerate(scores, root, names, basis))
    return estimate


def _flag_degenerate(
    scores: InfluenceFunction, root: np.ndarray, names: Sequence[str], basis: Basis
) -> Iterator[CoefficientFlag]:
    """Flag the coefficients whose sandwich variance is too small because the scores of too few women or PSUs vary.

    `root @ root.T` is the inverse information.
    """
    # Scaled to a unit information, the scores should vary by about one in every direction.
    ratios, directions = np.linalg.eigh(root.T @ scores.sum_outer_products() @ root)
    thin = ratios < _DEGENERATE_RATIO
    whiten = directions[:, ~thin] / np.sqrt(ratios[~thin])
    found = [(each, Reason.DEGENERATE, "too few women") for each in directions[:, thin].T]
    found += [(whiten @ each, Reason.FEW_PSUS, "one PSU, too few") for each in _find_dominated(scores, root @ whiten)]
    reported = basis.transform @ root
    masks: dict[Flag, np.ndarray] = {}
    for direction, reason, what in found:
        involved = np.abs(basis.scale_directions(root @ direction[:, None])[:, 0]) > 0.99
        name = np.asarray(names)[_choose_named(involved, basis)][0]
        flag = Flag(reason, f"{name} rests on {what} for a design-based standard error")
        part = (reported @ direction) ** 2 / (direction @ direction)
        masks[flag] = masks.get(flag, involved) | (part > _MIN_VARIANCE_SHARE * (reported**2).sum(axis=1))
    return (CoefficientFlag(flag, mask) for flag, mask in masks.items())


def _find_dominated(scores: InfluenceFunction, whiten: np.ndarray) -> Iterator[np.ndarray]:
    """Yield each direction in which one PSU holds nearly all the scores' variation.

    The scores sum to zero at the maximum, so that PSU's total is near zero, and so is the between-PSU variance. The
    scores times `whiten` have unit mean squares, and the directions are in those coordinates.
    """
    design, cluster = scores.design, scores.design.cluster
    if cluster is None or design.in_one_psu or not whiten.size:
        return
    scaled = scores.transform(whiten)
    cell = np.arange(len(design.rows)) if scores.cell is None else scores.cell
    by_psu = np.bincount(cluster, design.weight * np.einsum("wp,wp->w", scaled.values, scaled.values)[cell])
    for psu in np.flatnonzero(by_psu > _DOMINANT_SHARE):
        members = cluster == psu
        own = scaled.values[cell[members]]
        shares, directions = np.linalg.eigh((own.T * design.weight[members]) @ own)
        total = design.weight[members] @ own @ directions[:, -1]
        # A PSU that is merely an outlier has a large total, and so gives a wide standard error.
        if shares[-1] > _DOMINANT_SHARE and total**2 < 1 - _DOMINANT_SHARE:
            yield directions[:, -1]
