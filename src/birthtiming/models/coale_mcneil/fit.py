"""The fit of the Coale-McNeil schedule by maximum likelihood, with its starting values, flags and warnings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError, NotEstimable, suggest
from birthtiming.flags import Flag, Reason
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.mle.formulas import Formula, find_distinct_rows
from birthtiming.inference.mle.newton import maximise
from birthtiming.inference.mle.reparametrise import Basis
from birthtiming.inference.mle.solution import build_solution
from birthtiming.inference.small_samples import (
    MIN_WOMEN,
    CoefficientFlag,
    find_dependent_terms,
    flag_small_categories,
    flag_small_sample,
)
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.coale_mcneil.likelihood import NEAR_ZERO, FirstBirthLikelihood, maximise_constrained
from birthtiming.models.coale_mcneil.saved_state import CoaleMcNeilDetails
from birthtiming.models.coale_mcneil.schedule import PARAMETERS, compute_parameters, schedule_cdf

# Data that end less than this many years past the mean age say little about the rest of the schedule.
_NEAR_THE_MEAN = 1.0
_FEWEST_MOTHERS = 50
_OLD_ENOUGH = 30
_LEAST_OLDER_SHARE = 0.05  # A smaller share of older women does not silence the warning.
_YOUNG_COHORT_WARNING = (
    f"all or nearly all the women{{where}} are under {_OLD_ENOUGH}, and childlessness projected from such ages is far "
    f"too high on average in US cohorts. Project from women aged {_OLD_ENOUGH} or more, hold the proportion (--fixed), "
    "or use recent first-birth rates (life-table --first-birth --before 60)"
)


def fit_coale_mcneil(
    histories: Surveys,
    *,
    mean: str | None = None,
    sd: str | None = None,
    proportion: str | None = None,
    mothers_only: bool = False,
    fixed: Mapping[str, float] | None = None,
    as_of: str | None = None,
    keep_weights: bool = False,
    by: Groups = None,
    level: float = 0.95,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """Fit the Coale-McNeil schedule of age at first birth, with covariates.

    Its parameters are the mean and the standard deviation of age at first birth, and the proportion who ever have one.
    Childlessness projected from women under 30 is too high on average, and such a fit says so in its `warnings`.

    Parameters
    ----------
    histories : Histories, DataFrame or list of them
        From `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    mean : str, optional
        A formula for the mean age. By default, a constant.
    sd : str, optional
        A formula for the standard deviation. By default, a constant.
    proportion : str, optional
        A formula for the proportion who ever have a birth. By default, a constant.
    mothers_only : bool, default False
        Use mothers alone, and estimate no proportion.
    fixed : dict of str to float, optional
        Coefficients to hold, such as {"proportion": 0.8, "mean.black": 0}. A bare name is the Intercept.
    as_of : str, optional
        A month, as "1980-06", to cut the histories back to.
    keep_weights : bool, default False
        Pool several surveys with their weights as given. By default, each survey's weights get a mean of one.
    by : str or list of str, optional
        A column, or a list of them to cross, with a fit for each group.
    level : float, default 0.95
        The confidence level of the intervals in the fit's table.
    bootstrap : int, default 0
        How many design-based replicates give the standard errors. By default they are linearised or, if the survey has
        no weights, strata or PSUs, come from the information matrix.
    seed : int, default 0
        The seed of those replicates.
    threads : int, default 1
        How many threads run them. Results do not depend on it.

    Returns
    -------
    Fit
        Its table has a row for each `parameter` and `term`.

    Examples
    --------
    >>> import birthtiming as bt
    >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"), mean="black", fixed={"proportion": 0.9})  # Simulated.
    >>> fit.table["term"].tolist()
    ['Intercept', 'black', 'Intercept', 'Intercept']
    """
    given = {"mean": mean, "sd": sd, "proportion": proportion}
    formulas = {name: Formula.parse(text, name) for name, text in given.items()}
    if arguments.check_bool("mothers_only", mothers_only) and formulas.pop("proportion").variables:
        raise InputError("A fit of mothers only has no proportion. Remove --proportion or --mothers-only.")
    held, resampling = _parse_fixed(fixed), Bootstrap.from_arguments(bootstrap, seed, threads)
    texts = {name: formula.text for name, formula in formulas.items()}
    names = [name for formula in formulas.values() for name in formula.variables]
    categorical = [name for formula in formulas.values() for name in formula.categorical]
    fit_group = partial(_fit_group, formulas=texts, held=held, bootstrap=resampling)
    return fit_model(histories, fit_group, as_of, keep_weights, by, level, names, categorical)


def _parse_fixed(fixed: Mapping[str, float] | None) -> dict[str, float]:
    given = arguments.check_mapping("fixed", fixed, "{'proportion': 0.8}")
    held = {name if "." in name else f"{name}.Intercept": arguments.check_number(name, given[name]) for name in given}
    if len(held) < len(given):
        raise InputError("fixed: one coefficient is given twice, with and without '.Intercept'. Keep one.")
    return held


def _fit_group(
    histories: Histories, formulas: Mapping[str, str], held: Mapping[str, float], bootstrap: Bootstrap | None
) -> Fit:
    likelihood = FirstBirthLikelihood(histories, formulas)
    names = [f"{parameter}.{term}" for parameter, term in likelihood.keys]
    if unknown := [name for name in held if name not in names]:
        raise NotEstimable(f"fixed: the model has no coefficient '{unknown[0]}'. {suggest(unknown[0], names)}")
    free = np.array([name not in held for name in names])
    basis = Basis.from_matrix(np.eye(len(names)))
    for at, parameter in enumerate(PARAMETERS):
        columns = np.flatnonzero((likelihood.parameter == at) & free)
        terms = [likelihood.keys[column][1] for column in columns]
        basis = basis.orthonormalise(columns, likelihood.matrix[:, columns], terms, f"the {parameter}", histories.name)

    working = likelihood.to_basis(basis)
    start = _find_start(working, np.array([held.get(name, 0.0) for name in names]), free)
    optimum = maximise(working.objective(working.design.weight), start, free)
    if compute_parameters(working.matrix, working.keys, optimum.point)[2].min() < -NEAR_ZERO:
        basis, optimum = maximise_constrained(likelihood, basis, start, free)
    if not np.isfinite(optimum.value):
        raise likelihood.sample.make_error(
            "the data are impossible under the starting values",
            "Check the fixed coefficients, and keep each formula's constant",
        )
    if optimum.value > 0:
        raise likelihood.sample.make_error(
            "the proportion runs so far above 1 that the likelihood is no longer one of probabilities",
            "If hardly a woman is childless, fit mothers only",
        )
    solution = build_solution(likelihood.to_basis(basis), optimum, names, basis, bootstrap)
    solution = solution.add_flags(*_flag_schedule(likelihood, solution.values)).add_coefficient_flags(
        _flag_few(likelihood, free)
    )
    likelihood.sample.warnings += _warn_of_young_cohort(likelihood, free)
    design = likelihood.design
    mean_row = np.bincount(likelihood.pattern, design.weight) @ likelihood.matrix / design.n_women
    details = CoaleMcNeilDetails(formulas, likelihood.levels, mean_row.tolist(), _compute_life_table(likelihood))
    fit = Fit.from_solution(
        "coale_mcneil", ("parameter", "term"), likelihood.keys, solution, likelihood.sample, design, details
    )
    return replace(fit, held=tuple(np.flatnonzero(~free).tolist()))


def _flag_few(likelihood: FirstBirthLikelihood, free: np.ndarray) -> Iterator[CoefficientFlag]:
    mother = likelihood.birth_age >= 0
    weight, pattern = likelihood.design.weight[mother], likelihood.pattern[mother]
    if flags := flag_small_sample(weight, _FEWEST_MOTHERS, "mothers"):
        yield CoefficientFlag(flags[0], np.ones(len(free), dtype=bool))
        return
    categorical = {name for each in likelihood.levels.values() for name in each}
    for flag, rows in flag_small_categories(likelihood.patterns, pattern, weight, categorical, "mothers"):
        touches = np.zeros(len(free), dtype=bool)
        for parameter in np.unique(likelihood.parameter[free]):
            own = free & (likelihood.parameter == parameter)
            touches[own] = find_dependent_terms(likelihood.matrix[:, own], rows)
        yield CoefficientFlag(flag, touches)


def _find_start(likelihood: FirstBirthLikelihood, point: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Find the starting values that come closest to giving every woman the same, moderate schedule."""
    mother, weight = likelihood.birth_age >= 0, likelihood.design.weight
    ages = likelihood.birth_age[mother] + 0.5
    mean = np.average(ages, weights=weight[mother])
    sd = max(np.sqrt(np.average((ages - mean) ** 2, weights=weight[mother])), 1.5)
    # Censoring hides late births, so the schedule is later and wider than the births seen so far.
    reached = np.bincount(likelihood.interview_age, weight)
    seen = reached @ schedule_cdf(np.arange(len(reached)), mean, sd) / len(weight)
    mean, sd = mean + 4 * (1 - seen), sd * (1 + 0.8 * (1 - seen))
    seen = reached @ schedule_cdf(np.arange(len(reached)), mean, sd)
    for at, target in enumerate((mean, sd, min(weight[mother].sum() / seen, 0.95))):
        own = likelihood.parameter == at
        rest = target - likelihood.matrix[:, own] @ point[own]
        if (own & free).any():
            point[own & free] = np.linalg.lstsq(likelihood.matrix[:, own & free], rest, rcond=None)[0]
    return point


def _compute_life_table(likelihood: FirstBirthLikelihood) -> list[float]:
    """Compute the life-table share who are mothers by each exact age from 0. For mothers only, the list is empty."""
    if likelihood.mothers_only:
        return []
    mother, weight, ages = likelihood.birth_age >= 0, likelihood.design.weight, likelihood.interview_age.max()
    births = np.bincount(likelihood.birth_age[mother], weight[mother], ages)
    leaves = np.bincount(np.where(mother, likelihood.birth_age + 1, likelihood.interview_age), weight, ages + 1)
    at_risk = np.cumsum(leaves[::-1])[::-1][1:]
    hazard = np.divide(births, at_risk, out=np.zeros(ages), where=at_risk > 0)
    return [0.0, *(1 - np.cumprod(1 - hazard)).tolist()]


def _flag_schedule(likelihood: FirstBirthLikelihood, point: np.ndarray) -> list[Flag]:
    """Flag a proportion outside 0 to 1, and data that end near the mean age. Warn of one such covariate cell."""
    mean, _, proportion = compute_parameters(likelihood.matrix, likelihood.keys, point)
    oldest = np.zeros(len(mean), dtype=np.intp)
    np.maximum.at(oldest, likelihood.pattern, likelihood.interview_age)
    if len(mean) > len(likelihood.pattern) / 20:  # Cells this small have no age range of their own.
        oldest[:] = oldest.max()
    flags = []
    for cells, reason, what in (
        (proportion > 1, Reason.BOUNDARY, "boundary: the proportion exceeds 1"),
        (proportion < NEAR_ZERO, Reason.BOUNDARY, "boundary: the proportion falls to 0"),
        (oldest < mean + _NEAR_THE_MEAN, Reason.SHORT_LIVES, "the data end near or below the mean age"),
    ):
        if cells.any() and likelihood.patterns.shape[1]:
            found = f"{what} in {cells.sum()} of {len(cells)} covariate cells"
            flags.append(Flag(reason, found))
            example = min(
                ", ".join(f"{name} = {to_text(value)}" for name, value in row.items())
                for row in likelihood.patterns[cells].head(1000).to_dict("records")
            )
            likelihood.sample.warnings.append(
                f"{found.removeprefix('boundary: ')}, such as {example}. The schedule is not reliable for such women. "
                "Use fewer covariates or wider categories, or hold the proportion (--fixed)"
            )
        elif cells.any():
            flags.append(Flag(reason, what))
    return flags


def _warn_of_young_cohort(likelihood: FirstBirthLikelihood, free: np.ndarray) -> list[str]:
    """Warn of childlessness that is projected from young women. docs/bloom1983.md has the evidence.

    A fit of mothers only, or one whose proportion is held, projects no childlessness and gets no warning.
    """
    estimated = likelihood.matrix[:, free & (likelihood.parameter == PARAMETERS.index("proportion"))]
    projected = np.count_nonzero(estimated, axis=1)[likelihood.pattern] > 0
    if not projected.any():
        return []
    weight = likelihood.design.weight[projected]
    older = weight * (likelihood.interview_age[projected] >= _OLD_ENOUGH)
    if projected.all() and older.sum() < _LEAST_OLDER_SHARE * weight.sum():
        return [_YOUNG_COHORT_WARNING.format(where="")]

    # A cohort with a proportion of its own is projected from its own women, however old the others are.
    cell = find_distinct_rows(list(estimated.T), len(estimated))[0][likelihood.pattern[projected]]
    young = np.bincount(cell, older) < _LEAST_OLDER_SHARE * np.bincount(cell, weight)
    if (young & (np.bincount(cell) >= MIN_WOMEN)).any():  # A smaller cell may be young by chance.
        return [_YOUNG_COHORT_WARNING.format(where=" with some values of the proportion's covariates")]
    return []
