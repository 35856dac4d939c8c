"""From a likelihood to estimates with their covariance, the same way for every model."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.inference.mle.newton import Objective, Optimum, inverse_information, maximise
from birthtiming.inference.mle.reparametrise import Basis, pivots
from birthtiming.inference.small_samples import FEWEST_WOMEN, Doubt, too_unequal
from birthtiming.inference.variance.bootstrap import Bootstrap, Refit
from birthtiming.inference.variance.linearisation import Design, Influence

_FAR_OUT = 3  # A flat likelihood at so large an effect is one that has run to its limit.
# A woman who alone determines a coefficient has a score of nil, so the design's variance of it is nil too.
# These are ratios to the variance under simple random sampling.
_TOO_FEW_WOMEN, _NIL = 0.02, 1e-6
_NEARLY_ALL = 0.9
_NOTABLE_PART = 0.05  # Of a coefficient's variance, if it lies in a direction that the design cannot show.


class Likelihood(Protocol):
    @property
    def design(self) -> Design: ...

    @property
    def longest_step(self) -> np.ndarray | float: ...

    def objective(self, weight: np.ndarray) -> Objective:
        """The log likelihood with these weights of the women."""

    def scores(self, point: np.ndarray) -> Influence:
        """Each woman's gradient."""


@dataclass(frozen=True)
class Solution:
    values: np.ndarray
    covariance: np.ndarray  # Zero for a parameter held fixed, NaN for one that has no standard error.
    inverse_information: np.ndarray
    variance_method: str
    log_likelihood: float | None = None
    converged: bool = True
    flags: tuple[Flag, ...] = ()
    warnings: tuple[str, ...] = ()
    replicates: int = 0
    no_error: tuple[int, ...] = ()  # Their variances serve predictions, but are no errors of their own.
    touched: Mapping[Flag, np.ndarray] = field(default_factory=dict)  # For a flag that is not of all: which it is of.

    def flagged(self, *flags: Flag) -> "Solution":
        return replace(self, flags=tuple(dict.fromkeys([*self.flags, *flags])))

    def flagged_at(self, doubts: Iterable[Doubt]) -> "Solution":
        some = {doubt.flag: doubt.touches for doubt in doubts if doubt.touches.any()}
        return replace(self.flagged(*some), touched={**self.touched, **some})

    @property
    def marks(self) -> list[list[Flag]]:
        """For each estimate, if any flag touches only some."""
        some = {flag: touches for flag, touches in self.touched.items() if not touches.all()}
        return [[flag for flag in some if some[flag][at]] for at in range(len(self.values) if some else 0)]

    def under(self, design: Design) -> "Solution":
        """With what the design itself has to say. One PSU shows no variation between PSUs."""
        noted = replace(self, warnings=(*design.warnings, *self.warnings))
        if not design.in_one_psu:
            return noted
        unknown = replace(noted, covariance=np.full(self.covariance.shape, np.nan))
        return unknown.flagged(Flag(Reason.FEW_PSUS, "the women are all in one PSU, so there are no standard errors"))

    def bootstrapped(self, bootstrap: Bootstrap, design: Design, refit: Refit) -> "Solution":
        if design.in_one_psu:
            return replace(self, warnings=(*self.warnings, "the bootstrap was not run: it needs two PSUs"))
        covariance, used, warnings = bootstrap.covariance(design, self.values, refit)
        estimate = replace(
            self,
            covariance=covariance,
            variance_method="bootstrap",
            replicates=used,
            warnings=(*self.warnings, *warnings),
        )
        if used >= 0.9 * len(bootstrap.replicates):
            return estimate
        return estimate.flagged(
            Flag(
                Reason.BOOTSTRAP_FAILED,
                "over a tenth of the bootstrap's replicates failed, so its errors are too small",
            )
        )


def summarise(
    likelihood: Likelihood,
    optimum: Optimum,
    names: Sequence[str],
    basis: Basis,
    bootstrap: Bootstrap | None = None,
) -> Solution:
    """`likelihood` and `optimum` are in the working coefficients of `basis`; `names` and the result are not."""
    working = _with_variance(likelihood, optimum, names, basis, bootstrap)
    values, turn = basis.rotation @ working.values, basis.rotation
    held = np.zeros(len(names), dtype=bool)
    if optimum.flat.size:
        # Any coefficient along a flat direction can be the one that is held: the estimable contrasts are the same.
        flat, effects = basis.rotation @ optimum.flat, basis.effects(optimum.flat)
        chosen = pivots(effects * np.where(basis.constant, 1e-12, 1)[:, None] * (np.abs(effects) > 1e-4))
        turn = turn - flat @ np.linalg.solve(flat[chosen], turn[chosen])
        held[chosen] = True

    def reported(matrix: np.ndarray) -> np.ndarray:
        return np.where(held | held[:, None], np.nan, turn @ matrix @ turn.T)

    covariance, information = reported(working.covariance), reported(working.inverse_information)
    loose = (np.abs(basis.effects(optimum.flat)) > 1e-3).any(axis=1)
    nil = (np.diag(covariance) < _NIL * np.diag(information)) | (np.diag(information) * basis.reach**2 < 1e-20)
    far_out = (np.abs(values) * basis.reach > _FAR_OUT)[_to_name(loose, basis)].any()
    flags = [
        Flag(Reason.BOUNDARY, f"boundary: {name} runs to infinity")
        if far_out
        else Flag(Reason.SINGULAR, f"singular Hessian: the data do not determine {name}")
        for name in np.asarray(names)[_to_name(loose, basis)]
    ]
    estimate = replace(
        working,
        values=values,
        covariance=covariance,
        inverse_information=information,
        no_error=tuple(np.flatnonzero(loose | nil).tolist()),
    )
    design = likelihood.design
    return estimate.flagged(*flags, *too_unequal(design.women, design.effective_women, FEWEST_WOMEN)).under(design)


def _to_name(involved: np.ndarray, basis: Basis) -> np.ndarray:
    """Whether an intercept moves with a covariate depends on that covariate's origin, so it is named only alone."""
    return involved & ~basis.constant if (involved & ~basis.constant).any() else involved


def _with_variance(
    likelihood: Likelihood, optimum: Optimum, names: Sequence[str], basis: Basis, bootstrap: Bootstrap | None
) -> Solution:
    design, size = likelihood.design, len(optimum.point)
    regular = optimum.free.copy()
    regular[pivots(optimum.flat)] = False
    inverse = inverse_information(optimum.hessian[np.ix_(regular, regular)])
    information = np.zeros((size, size))
    information[np.ix_(regular, regular)] = np.nan if inverse is None else inverse
    flags = () if optimum.converged else (Flag(Reason.NOT_CONVERGED, "not converged"),)
    estimate = Solution(
        optimum.point, information, information, "information matrix", optimum.value, optimum.converged, flags
    )
    if inverse is None:
        skipped = ("the bootstrap was not run, as the Hessian is singular: its replicates would have no one maximum",)
        return replace(estimate, warnings=skipped if bootstrap else ()).flagged(
            Flag(Reason.SINGULAR, "singular Hessian")
        )

    def refit(weight: np.ndarray) -> np.ndarray:
        again = maximise(likelihood.objective(weight), optimum.point, regular, likelihood.longest_step)
        return again.point if again.converged and not again.runaway.any() else np.full(size, np.nan)

    if bootstrap:
        return estimate.bootstrapped(bootstrap, design, refit)
    if design.units is None:
        return estimate
    scores = likelihood.scores(optimum.point)
    covariance = information @ scores.covariance() @ information
    estimate = replace(estimate, covariance=covariance, variance_method="design-based")
    if optimum.converged and regular.any():
        variances, axes = np.linalg.eigh(inverse)
        root = np.eye(size)[:, regular] @ (axes * np.sqrt(np.maximum(variances, 0)))
        return estimate.flagged_at(_thin_directions(scores, root, names, basis))
    return estimate


def _thin_directions(scores: Influence, root: np.ndarray, names: Sequence[str], basis: Basis) -> Iterator[Doubt]:
    """Those in which too few women or PSUs vary. `root` times its transpose is the inverse information."""
    # Scaled to a unit information, the scores should vary by about one in every direction.
    ratios, directions = np.linalg.eigh(root.T @ scores.mean_squares() @ root)
    thin = ratios < _TOO_FEW_WOMEN
    whiten = directions[:, ~thin] / np.sqrt(ratios[~thin])
    found = [(each, Reason.DEGENERATE, "too few women") for each in directions[:, thin].T]
    found += [(whiten @ each, Reason.FEW_PSUS, "one PSU, too little") for each in _on_one_psu(scores, root @ whiten)]
    reported = basis.rotation @ root
    touched: dict[Flag, np.ndarray] = {}
    for direction, reason, what in found:
        involved = np.abs(basis.effects(root @ direction[:, None])[:, 0]) > 0.99
        name = np.asarray(names)[_to_name(involved, basis)][0]
        flag = Flag(reason, f"{name} rests on {what} for a design-based error")
        part = (reported @ direction) ** 2 / (direction @ direction)
        touched[flag] = touched.get(flag, involved) | (part > _NOTABLE_PART * (reported**2).sum(axis=1))
    return (Doubt(flag, touches) for flag, touches in touched.items())


def _on_one_psu(scores: Influence, whiten: np.ndarray) -> Iterator[np.ndarray]:
    """Each direction in which one PSU has nearly all the scores' variation. Its total is then nil, as the fit makes it.

    The scores times `whiten` have unit mean squares, and the directions are in those terms.
    """
    design = scores.design
    if design.psu is None or design.in_one_psu or not whiten.size:
        return
    scaled = scores.times(whiten)
    cell = np.arange(len(design.rows)) if scores.cell is None else scores.cell
    held = np.bincount(design.psu, design.weight * np.einsum("wp,wp->w", scaled.values, scaled.values)[cell])
    for psu in np.flatnonzero(held > _NEARLY_ALL):
        members = design.psu == psu
        own = scaled.values[cell[members]]
        shares, directions = np.linalg.eigh((own.T * design.weight[members]) @ own)
        total = design.weight[members] @ own @ directions[:, -1]
        if shares[-1] > _NEARLY_ALL and total**2 < 1 - _NEARLY_ALL:  # One outlier has a large total, and a wide error.
            yield directions[:, -1]
