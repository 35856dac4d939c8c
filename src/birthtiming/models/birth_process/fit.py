"""Fitting the birth process."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.inference.bootstrap import Bootstrap
from birthtiming.inference.formulas import Formula
from birthtiming.inference.likelihood import summarise
from birthtiming.inference.optimiser import Optimum, maximise
from birthtiming.models.birth_process.baseline import FORMS
from birthtiming.models.birth_process.likelihood import Process
from birthtiming.models.birth_process.mass_points import MOST_POINTS, Search, doubts
from birthtiming.models.birth_process.model import LAG, STAYER, Model
from birthtiming.models.birth_process.series import Series, SeriesSource
from birthtiming.models.birth_process.spells import Lives, build_spells
from birthtiming.models.groups import Data, combine, fit_groups, prepare
from birthtiming.models.result import Fit

_SPELLS_FOR_A_START = 5000


def fit_birth_process(
    histories: Data,
    *,
    covariates: str | Mapping[int, str] | None = None,
    transitions: int = 3,
    duration: str | Sequence[float] = "weibull",
    stayers: bool = True,
    series: SeriesSource | Sequence[SeriesSource] = (),
    mass_points: int | str = 1,
    starts: int = 4,
    least_gain: float = 5.0,
    joint: bool = True,
    start_age: int = 13,
    pause: int = 0,
    age_clock: bool = False,
    as_of: str | None = None,
    by: str | None = None,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """The hazards of the first `transitions` conceptions, in months / 100.

    covariates: one formula, or a formula for each transition's number. Besides the survey's columns and those
        of `series`, it may use bdur1, bdur2, ... (earlier spell lengths), in_union, current_age and years_since_1970.
    duration: "exponential", "weibull", "gompertz", "quadratic", or a list of Box-Cox powers.
    stayers: let a share at each parity never go on.
    series: tables by year (and quarter or month, and age) of covariates that change.
    mass_points: a number, or "auto": add points until the log likelihood gains less than `least_gain`.
        Each is sought from `starts` seeded starts.
    joint: if false, fit each transition alone, with mass points of its own.
    start_age, pause: the age at which the first spell starts, and the months after a conception before the next.
    age_clock: measure duration from the starting age in every transition (the pure-age model).
    """
    for name, value, low, high in (
        ("transitions", transitions, 1, 20),
        ("start_age", start_age, 5, 50),
        ("pause", pause, 0, 120),
        ("starts", starts, 1, 1000),
    ):
        if not isinstance(value, Integral) or not low <= int(value) <= high:
            raise InputError(f"{name}: '{value}' is not a whole number from {low} to {high}.")
    if mass_points != "auto" and mass_points not in range(1, MOST_POINTS + 1):
        raise InputError(f"mass_points: '{mass_points}' is neither 'auto' nor a number from 1 to {MOST_POINTS}.")
    sources = series if isinstance(series, list | tuple) else [series]
    model = Model(_formulas(covariates, transitions), _powers(duration), stayers, 1, start_age, pause, age_clock)
    used = {name.lower() for name in model.variables()}
    model = replace(model, series=[each for each in map(Series.read, sources) if used & set(each.variables)])
    search = Search(None if mass_points == "auto" else int(mass_points), starts, least_gain, abs(seed), threads)
    resampling = Bootstrap.asked(bootstrap, seed, threads)

    def fit_one(group: Histories) -> Fit:
        lives = Lives.of(group, model)
        spells, learnt = build_spells(lives, model)
        if joint:
            return _fit(lives, Process(lives.design, learnt, spells), search, resampling)
        alone = {
            j: Process(lives.design, replace(learnt, formulas={j: text}), spells) for j, text in model.formulas.items()
        }
        return combine("transition", {j: _fit(lives, process, search, resampling) for j, process in alone.items()})

    return fit_groups(prepare(histories, as_of), by, fit_one)


def _formulas(covariates: str | Mapping[int, str] | None, transitions: int) -> dict[int, str]:
    numbers = range(1, transitions + 1)
    given = covariates if isinstance(covariates, Mapping) else dict.fromkeys(numbers, covariates)
    if strays := given.keys() - set(numbers):
        raise InputError(f"covariates: there is no transition {strays.pop()!r}. Number them from 1 to {transitions}.")
    formulas = {number: Formula.parse(given.get(number)) for number in numbers}
    for name in (name for formula in formulas.values() for name in formula.variables):
        if (lag := LAG.fullmatch(name)) and int(lag[1]) >= transitions:
            raise InputError(f"The formula names {name}, but no transition follows spell {lag[1]}. Remove it.")
    return {number: formula.text for number, formula in formulas.items()}


def _powers(duration: str | Sequence[float]) -> tuple[float, ...]:
    if isinstance(duration, str) and duration.lower() in FORMS:
        return FORMS[duration.lower()]
    try:
        powers = tuple(map(float, duration.split(",") if isinstance(duration, str) else duration))
    except (ValueError, TypeError):
        powers = (np.nan,)
    if len(set(powers)) < len(powers) or len(powers) > 5 or not all(-2 <= power <= 5 for power in powers):
        raise InputError(
            f"duration: '{duration}' is not one of {', '.join(FORMS)}, or up to five different powers from -2 to 5."
        )
    return powers


def _start(process: Process) -> np.ndarray:
    """The fit to some of the spells if they are many. Else a constant hazard, with half the open spells as stayers'."""
    steps = {j: max(len(spells.closed) // _SPELLS_FOR_A_START, 1) for j, spells in process.spells.items()}
    if max(steps.values()) >= 4:
        few = Process(
            process.design, process.model, {j: spells.every(steps[j]) for j, spells in process.spells.items()}
        )
        rough = maximise(few.objective(process.design.weight), _start(few), None, process.longest_step)
        if rough.converged and not rough.runaway.any():
            return rough.point
    point = np.zeros(len(process.model.keys))
    for transition, spells in process.spells.items():
        block = process.model.blocks[transition]
        weight = np.bincount(spells.spell, process.design.weight[spells.woman])
        length = (spells.end[spells.first_piece[1:] - 1] - spells.start[spells.first_piece[:-1]]) / 200
        closed = spells.closed.astype(float)
        moving = (1 + closed) / 2 if process.model.stayers else 1
        point[block.start] = np.log(weight @ closed / (weight @ (length * moving)))
        if process.model.stayers:
            share = max(weight @ (1 - closed) / weight.sum() / 2, 0.01)
            point[block.stop - 1] = np.log(share / (1 - share))
    return point


def _maximum(process: Process) -> Optimum:
    """A hazard that dies away mimics stayers, so several duration terms can give a transition two maxima.

    Such a model is also started from the best fit without its last term.
    """
    model, objective = process.model, process.objective(process.design.weight)
    best = maximise(objective, _start(process), None, process.longest_step)
    if len(model.powers) < 2 or not model.stayers:
        return best
    simpler = Process(process.design, replace(model, powers=model.powers[:-1]), process.spells)
    nested = dict(zip(simpler.model.keys, _maximum(simpler).point, strict=True))
    start = np.array([np.clip(nested[key], -3, 3) if key[1] == STAYER else nested.get(key, 0) for key in model.keys])
    other = maximise(objective, start, None, process.longest_step)
    for block in model.blocks.values():
        mixed = best.point.copy()
        mixed[block] = other.point[block]
        if objective(mixed)[0] > best.value + 1e-6:
            best = maximise(objective, mixed, None, process.longest_step)
    return best


def _fit(lives: Lives, process: Process, search: Search, bootstrap: Bootstrap | None) -> Fit:
    process, optimum, tried = search.run(process, _maximum(process))
    model = process.model
    estimate = summarise(process, optimum, [f"{name} of transition {j}" for j, name in model.keys], None, bootstrap)
    women = {str(transition): len(spells.woman) for transition, spells in process.spells.items()}
    notes = [f"women at risk, by transition: {', '.join(f'{count:,}' for count in women.values())}"]
    if len(tried) > 1:
        notes.append(
            f"mass points: {model.points}; log likelihood with 1, 2, ...: "
            f"{', '.join(f'{value:,.2f}' for value in tried)}"
        )
    details = {
        "model": model.as_data(),
        "women": women,
        "tried": tried,
        "mean_rows": {str(j): each.mean_row(lives.design.weight).tolist() for j, each in process.spells.items()},
        "notes": notes,
    }
    return Fit.of(
        "birth_process",
        ("transition", "term"),
        model.keys,
        estimate,
        lives.sample,
        lives.design,
        details,
        doubts(process, optimum.point),
    )
