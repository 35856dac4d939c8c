"""Each transition's life-table hazard, beside the hazard that the model gives the same women in the same months.

Both are conceptions over exposure, within intervals of duration. The model's conceptions are those that it expects of
each woman while she was at risk, given her covariates and her life so far. So right censoring affects both alike.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import log_expit, log_softmax, logsumexp

from birthtiming.inference.mle.formulas import find_distinct_rows
from birthtiming.inference.small_samples import MIN_WOMEN
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction, standard_errors
from birthtiming.models.birth_process import _kernel
from birthtiming.models.birth_process.likelihood import ProcessLikelihood
from birthtiming.models.birth_process.saved_state import HazardTable
from birthtiming.models.birth_process.spells import Spells

# The months with which the intervals end: of a spell that runs on age, and of one after a conception.
_YEARLY = np.arange(12, 361, 12)
_FINE = np.array([*range(3, 25, 3), *range(30, 61, 6), *range(72, 145, 12)])
_SUBSAMPLE_SIZE = 2000  # The model's hazard is an average and not a count, so a subsample of about this size gives it.
_HALF_MONTHS_A_YEAR = 24


def tabulate_hazards(process: ProcessLikelihood, point: np.ndarray) -> dict[int, HazardTable]:
    """Tabulate the observed and the fitted hazard of each transition that has enough women at risk."""
    model, design, found = process.model, process.design, {}
    support, log_shares, loadings = model.unpack_frailty(point)
    log_posterior = np.zeros((model.points, design.n_women if model.points > 1 else 1)) + log_shares[:, None]
    for (transition, spells), loading in zip(process.spells.items(), loadings, strict=True):
        shifts = np.clip(loading * support, -200, 200)
        edges = _find_edges(spells, _YEARLY if transition == 1 or model.age_clock else _FINE)
        if len(edges) > 1:
            subsample = spells.select_women(
                np.arange(len(spells.woman)) % max(len(spells.woman) // _SUBSAMPLE_SIZE, 1) == 0
            )
            by_point = _log_survival(process, transition, subsample, point, shifts, edges)
            surviving = by_point[0]
            if model.points > 1:
                surviving = logsumexp(log_softmax(log_posterior[:, subsample.woman], axis=0)[:, :, None] + by_point, 0)
            weight = design.weight[subsample.woman]
            fitted = _compute_rate(
                weight @ -np.diff(surviving), weight @ _compute_exposure(*subsample.bounds, edges)[subsample.spell]
            )
            found[transition] = _build_hazard_table(spells, design, edges, fitted.tolist())
        if model.points > 1:
            log_posterior[:, spells.woman] += process.evaluate_spells(transition, point, shifts)
    return found


def _find_edges(spells: Spells, months: np.ndarray) -> np.ndarray:
    """Find the intervals' edges in half-months, as far as enough women are followed. A conception is mid-month."""
    edges = np.append(0, 2 * months + 1)
    followed = np.cumsum(np.bincount(spells.bounds[1][spells.spell], minlength=edges[-1] + 1)[::-1])[::-1]
    return edges[: 1 + np.count_nonzero(followed[edges[1:] - 1] >= MIN_WOMEN)]


def _compute_rate(conceptions: np.ndarray, years: np.ndarray) -> np.ndarray:
    """Divide by the exposure, with zero where there is none."""
    return np.divide(conceptions, years, out=np.zeros(conceptions.shape), where=years > 0)


def _compute_exposure(start: np.ndarray, end: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Compute the years at risk, with shape (spells, intervals). The arguments are in half-months."""
    return np.diff(edges.clip(start[:, None], end[:, None])) / _HALF_MONTHS_A_YEAR


def _log_survival(
    process: ProcessLikelihood,
    transition: int,
    spells: Spells,
    point: np.ndarray,
    shifts: np.ndarray,
    edges: np.ndarray,
) -> np.ndarray:
    """Compute the log survival to each edge, or to her spell's end if sooner, as (mass points, women, edges)."""
    model = process.model
    duration = model.get_duration_effects(transition, point)
    integral = process.baselines[transition].compute_moments(duration, 1, model.has_entry_at_zero(transition))[:, 0]
    rate = np.exp(np.minimum(spells.matrix @ point[model.locate_covariates(transition)], 200))[spells.row]
    integrated = _kernel.integrate_to_edges(rate, integral, spells.offsets, spells.start, spells.end, edges)
    moving = -np.exp(shifts)[:, None, None] * integrated[spells.spell]
    if not model.stayers:
        return moving
    stayer_logit = point[model.blocks[transition].stop - 1]
    return np.logaddexp(log_expit(stayer_logit), log_expit(-stayer_logit) + moving)


def _build_hazard_table(spells: Spells, design: Design, edges: np.ndarray, fitted: Sequence[float]) -> HazardTable:
    """Compute the observed hazards with their linearised standard errors, and set the fitted ones beside them."""
    start, end = spells.bounds
    kind, example = find_distinct_rows([start, end, spells.closed], len(start))
    years = _compute_exposure(start[example], end[example], edges)
    conceived = np.diff(edges >= end[example, None]) * spells.closed[example, None]
    cell = np.full(design.n_women, len(example))  # The last cell is for those outside the risk set.
    cell[spells.woman] = kind[spells.spell]
    weight = np.bincount(cell, design.weight, len(example) + 1)[:-1]
    hazard = _compute_rate(weight @ conceived, weight @ years)
    influence = np.pad(_compute_rate(conceived - hazard * years, weight @ years), [(0, 1), (0, 0)])
    covariance, widths = InfluenceFunction(design, influence, cell).covariance(), np.diff(edges) / _HALF_MONTHS_A_YEAR
    summing = np.tri(len(widths)) * widths
    return HazardTable(
        years=(edges / _HALF_MONTHS_A_YEAR).tolist(),
        observed=hazard.tolist(),
        errors=standard_errors(covariance).tolist(),
        integral_errors=standard_errors(summing @ covariance @ summing.T).tolist(),
        fitted=fitted,
    )
