"""Maximum likelihood estimation of one birth process: starting values, the maximum, and its flags and notes."""

from collections.abc import Iterator, Mapping

import numpy as np

from birthtiming.inference.mle.newton import Optimum
from birthtiming.inference.mle.reparametrise import Basis
from birthtiming.inference.mle.solution import build_solution
from birthtiming.inference.small_samples import (
    CoefficientFlag,
    find_dependent_terms,
    flag_small_categories,
    flag_small_sample,
)
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.birth_process.diagnostics.observed_hazards import tabulate_hazards
from birthtiming.models.birth_process.frailty import FrailtySearch, flag_frailty
from birthtiming.models.birth_process.likelihood import ProcessLikelihood
from birthtiming.models.birth_process.saved_state import ProcessDetails
from birthtiming.models.birth_process.specification import STAYER, Model
from birthtiming.models.birth_process.spells import ProcessSample

_SPELLS_FOR_A_START = 5000
_FEWEST_CONCEPTIONS = 50


def _find_start(process: ProcessLikelihood) -> np.ndarray:
    """Find starting values: the fit to a subsample, if the spells are many.

    Otherwise they are a constant hazard, with half of the right-censored spells taken as stayers'.
    """
    steps = {j: max(len(spells.closed) // _SPELLS_FOR_A_START, 1) for j, spells in process.spells.items()}
    if max(steps.values()) >= 4:
        thinned = {j: spells.select_women(spells.spell % steps[j] == 0) for j, spells in process.spells.items()}
        subsample = ProcessLikelihood(process.design, process.model, thinned)
        rough = subsample.maximise_from(_find_start(subsample))
        if rough.converged and not rough.diverging.any():
            return rough.point
    point = np.zeros(len(process.model.keys))
    for transition, spells in process.spells.items():
        block = process.model.blocks[transition]
        weight = np.bincount(spells.spell, process.design.weight[spells.woman])
        start, end = spells.bounds
        length = (end - start) / 200
        closed = spells.closed.astype(float)
        moving = (1 + closed) / 2 if process.model.stayers else 1
        point[block.start] = np.log(weight @ closed / (weight @ (length * moving)))
        if process.model.stayers:
            share = max(weight @ (1 - closed) / weight.sum() / 2, 0.01)
            point[block.stop - 1] = np.log(share / (1 - share))
    return point


def _find_maximum(process: ProcessLikelihood) -> Optimum:
    """Maximise the likelihood without frailty, from a second start where it may have two maxima.

    A hazard that dies away mimics stayers, so several duration terms can give a transition two maxima. Such a model is
    also started from the best fit of its nested duration form.
    """
    model, objective = process.model, process.objective(process.design.weight)
    best = process.maximise_from(_find_start(process))
    if len(model.duration_names) < 2 or not model.stayers:
        return best
    simpler = process.replace_model(**model.duration_form.nested_form.to_fields())
    nested = dict(zip(simpler.model.keys, _find_maximum(simpler).point, strict=True))
    start = np.array([np.clip(nested[key], -3, 3) if key[1] == STAYER else nested.get(key, 0) for key in model.keys])
    other = process.maximise_from(start)
    for block in model.blocks.values():
        mixed = best.point.copy()
        mixed[block] = other.point[block]
        if objective(mixed)[0] > best.value + 1e-6:
            best = process.maximise_from(mixed)
    return best


def _build_basis(process: ProcessLikelihood, model: Model, place: str) -> Basis:
    """Build the working basis, in which each transition's covariates are orthonormal."""
    basis = Basis.from_matrix(np.eye(len(model.keys)))
    for transition, spells in process.spells.items():
        at = model.locate_covariates(transition)
        basis = basis.orthonormalise(at, spells.matrix, model.terms[transition], f"transition {transition}", place)
    return basis


def fit_process(
    lives: ProcessSample,
    process: ProcessLikelihood,
    all_formulas: Mapping[int, str],
    search: FrailtySearch,
    bootstrap: Bootstrap | None,
) -> Fit:
    """Fit one likelihood, with the mass points that `search` finds.

    `all_formulas` are those of every transition, which chose the women even where this one is fitted alone.
    """
    place = lives.sample.histories.name
    basis = _build_basis(process, process.model, place)
    working = process.to_basis(basis)
    working, optimum, tried = search.add_points(working, _find_maximum(working))
    model = working.model
    if model.points > 1:  # Their loadings lie between the transitions' own coefficients.
        basis = _build_basis(process, model, place)
    solution = build_solution(
        working, optimum, [f"{name} of transition {j}" for j, name in model.keys], basis, bootstrap
    )
    solution = solution.add_flags(*flag_frailty(model, solution)).add_coefficient_flags(
        _flag_few(lives, process, model)
    )
    women = {transition: len(spells.woman) for transition, spells in process.spells.items()}
    mean_rows = {j: each.average_at_exit(lives.design.weight).tolist() for j, each in process.spells.items()}
    details = ProcessDetails(model, women, tried, mean_rows, all_formulas, tabulate_hazards(working, optimum.point))
    names = ("transition", "term")
    return Fit.from_solution(
        "birth_process", names, model.keys, solution, lives.sample, lives.design, details, _list_notes(details)
    )


def _list_notes(details: ProcessDetails) -> Iterator[str]:
    model = details.model
    yield f"women at risk, by transition: {', '.join(f'{count:,}' for count in details.women.values())}"
    for transition in model.formulas if model.spline_knots else ():
        knots = ", ".join(f"{knot:g}" for knot in model.knots[transition])
        yield f"knots of transition {transition}, in months: {knots}"
    if len(details.tried) > 1:
        tried = ", ".join(f"{value:,.2f}" for value in details.tried)
        yield f"mass points: {model.points}; log likelihood with 1, 2, ...: {tried}"
    if model.unit_loading:
        yield f"the mass points hardly act on the first transition, so transition {model.unit_loading} has loading 1"


def _flag_few(lives: ProcessSample, process: ProcessLikelihood, model: Model) -> Iterator[CoefficientFlag]:
    """Flag the coefficients that rest on too few conceptions.

    A transition's flags are its own, unless the frailty ties the transitions together.
    """
    fixed = lives.covariates.fixed.iloc[lives.design.rows]
    for transition, spells in process.spells.items():
        closed, levels = spells.closed[spells.spell] > 0, model.levels[transition]
        conceived = spells.woman[closed]
        weight, what = lives.design.weight[conceived], f"conceptions in transition {transition}"
        if flags := flag_small_sample(weight, _FEWEST_CONCEPTIONS, what):
            yield CoefficientFlag(flags[0], np.array([model.points > 1 or j == transition for j, _ in model.keys]))
            continue
        used = fixed[[name for name in model.list_variables(transition) if name in fixed]]
        small = flag_small_categories(used, conceived, weight, levels, what)
        found = [(flag, spells.mark_rows(women)) for flag, women in small]
        if spells.changing is not None:
            found += flag_small_categories(spells.changing, spells.exit_row[closed], weight, levels, what)
        for flag, rows in found:
            touches = np.zeros(len(model.keys), dtype=bool)
            touches[model.locate_covariates(transition)] = find_dependent_terms(spells.matrix, rows)
            yield CoefficientFlag(flag, touches)
