"""Alignment of several groups' coefficients, so that each term means the same in all of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.histories.backdate import backdate
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.mle.formulas import INTERCEPT
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.birth_process.baseline_hazard import get_baseline
from birthtiming.models.birth_process.estimate import fit_process
from birthtiming.models.birth_process.frailty import FrailtySearch
from birthtiming.models.birth_process.likelihood import ProcessLikelihood
from birthtiming.models.birth_process.predict import get_model
from birthtiming.models.birth_process.saved_state import ProcessDetails
from birthtiming.models.birth_process.specification import LOADING, Model
from birthtiming.models.birth_process.spells import ProcessSample, build_spells

_INTERVALS = 3
_NO_FRAILTY = FrailtySearch(points=1, starts=1, least_gain=0, seed=0, threads=1)


def align_coefficients(groups: Sequence[Subfit]) -> list[Estimates]:
    """Express each group's coefficients in terms that can be compared across the groups.

    Each group has knots of its own. So where the form has knots, the intercept and the duration terms give way to the
    log of the cumulative hazard over a few intervals, which lie within every group's knots and keep the term
    `Intercept`. Loadings are left out where the groups differ in which of them is the unit.
    """
    models = [get_model(part.fit) for part in groups]
    found = []
    for part, model in zip(groups, models, strict=True):
        own = part.coefficients.prefix_flags(part.name)
        if model.spline_knots:
            intervals = [_integrate_hazard(own, model, j, _find_common_edges(models, j)) for j in model.formulas]
            others = own.take(np.flatnonzero(~own.labels["term"].isin([INTERCEPT, *model.duration_names])))
            own = Estimates.stack([*intervals, others])
        if len({each.unit_loading for each in models}) > 1:
            own = own.take(np.flatnonzero(own.labels["term"] != LOADING))
        found.append(own)
    return found


def refit_at_same_ages(groups: Sequence[Subfit]) -> list[Subfit]:
    """Fit the groups again with the youngest group's knots, right censored at its ages at the interview.

    A woman is followed to the age that has, in the youngest group, the rank that she has in her own.
    """
    ages = {part: part.histories.numbers("interviewed") - part.histories.numbers("born") for part in groups}
    in_order, refits = sorted(groups, key=lambda part: ages[part].mean()), []
    knots: dict[int, Sequence[float]] = {}
    for part in in_order:
        details, rank = ProcessDetails.from_fit(part.fit), pd.Series(ages[part]).rank(pct=True)
        matched = np.quantile(ages[in_order[0]], rank, method="inverted_cdf")
        women = backdate(part.histories, part.histories.numbers("born") + matched)
        lives = ProcessSample.from_histories(women, details.whole_model)
        spells, model = build_spells(lives, replace(details.model, knots=knots))
        knots = dict(model.knots)
        likelihood = ProcessLikelihood(lives.design, model, spells)
        fit = fit_process(lives, likelihood, details.all_formulas, _NO_FRAILTY, None)
        refits.append(Subfit(fit, part.group, part.within, women))
    return refits


def _find_common_edges(models: Sequence[Model], transition: int) -> np.ndarray:
    """Find the edges, in half-months, of intervals within every group's knots, or between them if none overlap."""
    knots = np.array([each.knots[transition] for each in models if transition in each.formulas])
    first, last = sorted([2 * knots[:, 0].max(), 2 * knots[:, -1].min()])
    return np.round(np.linspace(first, max(last, first + 2 * _INTERVALS), _INTERVALS + 1)).astype(np.intp)


def _integrate_hazard(coefficients: Estimates, model: Model, transition: int, edges: np.ndarray) -> Estimates:
    """Compute the log cumulative hazard between each two `edges` at zero covariates, with its Jacobian."""
    point, intercept = coefficients.point, model.blocks[transition].start
    durations = [model.keys.index((transition, name)) for name in model.duration_names]
    base = get_baseline(model.build_form(transition), edges[-1])
    moments = base.compute_moments(point[durations], 1 + len(durations), False)
    integrals = np.diff(moments[edges], axis=0)
    jacobian = np.zeros((_INTERVALS, len(point)))
    jacobian[:, [intercept, *durations]] = integrals / integrals[:, :1]
    labels = pd.DataFrame({"transition": transition, "term": INTERCEPT, "stretch": range(_INTERVALS)})
    return replace(coefficients.combine(labels, jacobian), point=point[intercept] + np.log(integrals[:, 0]))
