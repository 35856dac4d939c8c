"""The log likelihood of whole birth histories: the product of the transitions' spells, mixed over the frailty."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from birthtiming.inference.mle.newton import Objective, Optimum, maximise
from birthtiming.inference.mle.reparametrise import Basis
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction
from birthtiming.models.birth_process import _kernel
from birthtiming.models.birth_process.baseline_hazard import get_baseline
from birthtiming.models.birth_process.specification import LOADING, SHARED, STAYER, Model
from birthtiming.models.birth_process.spells import Spells

Derivatives = tuple[float, np.ndarray, np.ndarray]


class ProcessLikelihood:
    """The log likelihood of a birth process for the women of one design, with its derivatives and scores."""

    def __init__(self, design: Design, model: Model, spells: Mapping[int, Spells]) -> None:
        self.design, self.model = design, model
        self.spells = {transition: spells[transition] for transition in model.formulas}
        self.baselines = {j: get_baseline(model.build_form(j), int(each.end.max())) for j, each in self.spells.items()}
        # A long step in a logit can land on the plateau where the share is nil, and stay there.
        self.longest_step = np.array(
            [1.5 if j == SHARED or name in (STAYER, LOADING) else np.inf for j, name in model.keys]
        )

    def replace_model(self, **changes: Any) -> "ProcessLikelihood":
        """Build the likelihood of the same spells, with these fields of the model changed."""
        return ProcessLikelihood(self.design, replace(self.model, **changes), self.spells)

    def to_basis(self, basis: Basis) -> "ProcessLikelihood":
        """Express the same likelihood in the working coefficients of this basis."""
        spells = {}
        for transition, each in self.spells.items():
            at = self.model.locate_covariates(transition)
            spells[transition] = replace(each, matrix=each.matrix @ basis.transform[np.ix_(at, at)])
        return ProcessLikelihood(self.design, self.model, spells)

    def _run_kernel(
        self,
        transition: int,
        point: np.ndarray,
        shifts: np.ndarray,
        weight: np.ndarray | None = None,
        scores: np.ndarray | None = None,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        each, base = self.spells[transition], self.baselines[transition]
        duration = self.model.get_duration_effects(transition, point)
        moments = base.compute_moments(duration, from_zero=self.model.has_entry_at_zero(transition))
        coefficients, stayers = point[self.model.blocks[transition]], self.model.stayers
        return _kernel.log_likelihood(
            coefficients, each.matrix, base.terms, moments, stayers, shifts, *each.episodes, each.closed, weight, scores
        )

    def objective(self, weight: np.ndarray) -> Objective:
        """Build the function from coefficients to log likelihood, gradient and Hessian, under these weights."""
        if self.model.points > 1:
            return lambda point: self._mix_over_frailty(point, weight)[0]
        by_spell = {j: np.bincount(each.spell, weight[each.woman])[None] for j, each in self.spells.items()}

        def sum_transitions(point: np.ndarray) -> Derivatives:
            value, gradient, hessian = 0.0, np.zeros(len(point)), np.zeros((len(point),) * 2)
            for transition, block in self.model.blocks.items():
                values, gradient[block], hessian[block, block] = self._run_kernel(
                    transition, point, np.zeros(1), by_spell[transition]
                )
                with np.errstate(invalid="ignore", over="ignore"):
                    value += float(values[0] @ by_spell[transition][0])
            return value, gradient, hessian

        return sum_transitions

    def maximise_from(self, start: np.ndarray, max_iterations: int = 200) -> Optimum:
        """Maximise the log likelihood under the design's weights, by Newton's method."""
        return maximise(self.objective(self.design.weight), start, None, self.longest_step, max_iterations)

    def evaluate_spells(self, transition: int, point: np.ndarray, shifts: np.ndarray) -> np.ndarray:
        """Compute the log likelihood of each spell given the frailty, with shape (mass points, women at risk)."""
        return self._run_kernel(transition, point, shifts)[0][:, self.spells[transition].spell]

    def scores(self, point: np.ndarray) -> InfluenceFunction:
        """Compute each woman's score, the gradient of her log likelihood."""
        return InfluenceFunction(self.design, self._mix_over_frailty(point, self.design.weight)[1])

    @np.errstate(invalid="ignore", over="ignore")
    def _mix_over_frailty(self, point: np.ndarray, weight: np.ndarray) -> tuple[Derivatives, np.ndarray]:
        """Compute the marginal log likelihood with its gradient and Hessian, and each woman's score.

        With g and H the derivatives at one mass point, a woman's Hessian is E[H] + Var[g] over her posterior.
        """
        model, size, women = self.model, len(point), len(weight)
        support, log_shares, loadings = model.unpack_frailty(point)
        support = np.clip(support, -200, 200)
        shifts = dict(zip(self.spells, np.clip(np.outer(loadings, support), -200, 200), strict=True))
        joint = np.repeat(log_shares[:, None], women, axis=1)
        for transition, each in self.spells.items():
            joint[:, each.woman] += self.evaluate_spells(transition, point, shifts[transition])
        peak = joint.max(axis=0)
        posterior = np.exp(joint - peak)
        total = posterior.sum(axis=0)
        posterior /= total

        free_points = model.points - 1
        logits = slice(size - free_points, size)
        shares = np.exp(log_shares)[1:]
        hessian, scores = np.zeros((size, size)), np.zeros((model.points, size, women))
        hessian[logits, logits] = weight.sum() * (np.outer(shares, shares) - np.diag(shares))
        scores[:, logits] = (np.eye(model.points)[:, 1:] - shares)[:, :, None]
        for at, (transition, each) in enumerate(self.spells.items()):
            block, has_loading = model.blocks[transition], model.has_loading(transition)
            by_spell = np.array([np.bincount(each.spell, (weight * row)[each.woman]) for row in posterior])
            own = np.empty((*by_spell.shape, block.stop - block.start))
            _, gradients, hessians = self._run_kernel(transition, point, shifts[transition], by_spell, own)
            # A woman who is not at risk takes the row of zeros after the spells.
            padded, her_spell = np.zeros((model.points, own.shape[2], own.shape[1] + 1)), np.full(women, -1)
            padded[:, :, :-1], her_spell[each.woman] = own.transpose(0, 2, 1), each.spell
            for mass in range(model.points):
                padded[mass].take(her_spell, axis=1, out=scores[mass, block], mode="wrap")
                # The shift, loading x support point, acts as the intercept does.
                chain = np.eye(size)[block]
                support_at = size - 2 * free_points + mass - 1
                through = [(support_at, loadings[at]), (block.stop, support[mass])][: 1 + has_loading] if mass else []
                for parameter, slope in through:
                    chain[0, parameter] = slope
                    scores[mass, parameter] += slope * scores[mass, block.start]
                hessian += chain.T @ hessians[mass] @ chain
                if mass and has_loading:
                    hessian[[support_at, block.stop], [block.stop, support_at]] += gradients[mass, 0]
        mean = np.einsum("mw,mpw->pw", posterior, scores)
        if free_points:
            scores -= mean
            scores *= np.sqrt(posterior * weight)[:, None]
            hessian += sum(each @ each.T for each in scores)
        return (float(weight @ (peak + np.log(total))), mean @ weight, hessian), mean.T
