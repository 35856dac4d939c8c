"""The public function that regresses the hazard of the next birth on covariates."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.reference_period import Span, describe_max_age
from birthtiming.histories.table import Histories
from birthtiming.inference.mle.formulas import Formula
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.episodes.changes import Changes, ChangesSource
from birthtiming.models.episodes.episode_splitting import list_changing, list_survey_columns
from birthtiming.models.interval_regression.age_flags import find_ages_seen, flag_uneven_ages, flag_unlike_ages
from birthtiming.models.interval_regression.common_ages import select_spells
from birthtiming.models.interval_regression.counts import BASELINE, CONTROLS, count_spells
from birthtiming.models.interval_regression.options import CHILD_DEAD, CHILD_SEX, SUPPLIED, SpellOptions
from birthtiming.models.interval_regression.saved_state import IntervalDetails
from birthtiming.models.poisson_regression.confounding import flag_outcomes
from birthtiming.models.poisson_regression.estimate import Regression
from birthtiming.models.poisson_regression.terms import Terms, check_own_columns


def fit_interval_regression(
    histories: Surveys,
    *,
    covariates: str | None = None,
    order: int | Iterable[int] | None = None,
    before: Span = None,
    years: Span = None,
    each: int | None = None,
    cuts: int | Iterable[int] | None = None,
    controls: bool = True,
    lag: int = 9,
    changes: ChangesSource | None = None,
    max_age: int | None = None,
    as_of: str | None = None,
    keep_weights: bool = False,
    by: Groups = None,
    level: float = 0.95,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """Fit a piecewise exponential model of the next birth, for one birth order or for pooled orders, in a period.

    The hazard is constant within each piece of duration, and each covariate multiplies it by a ratio. A ratio above 1
    means that the next birth comes sooner, or to more women.

    Parameters
    ----------
    histories : Histories, pandas.DataFrame or list of them
        From `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    covariates : str, optional
        A formula. Besides the survey's columns and those of `changes`, it may use child_sex and child_dead, for the
        child who opened the interval; in_union, current_age and years_since_1970; and the classes of duration,
        age_at_start, order and period.
    order : int or list of int, optional
        The birth orders to pool. By default, all from the second. Order 1 runs on age, and must be given alone.
    before : int, tuple of int or str, optional
        The first and last month before each woman's interview, as (1, 180) or "1:180". By default, 1 to 60.
    years : int, tuple of int or str, optional
        The first and last calendar year, in place of `before`.
    each : int, optional
        Split that time into periods of so many years, and give each a ratio to the newest. Only the ages that every
        period sees then count.
    cuts : int or list of int, optional
        The months of duration at which the pieces end. By default 9, 12, 18, 24, 30, 36, 48, 60, 84 and 120. For
        order 1 they are months of age, by default those of the birthdays 15, 18, 20, 22, 25, 30 and 35.
    controls : bool, default True
        Adjust for the classes of her age at the start of the interval, and of its order.
    lag : int, default 9
        The months after a child's death from which child_dead is 1. Nine puts the death before the conception.
    changes : pandas.DataFrame or path, optional
        A woman's own changing covariates: `id`, `month`, and the values from that month on.
    max_age : int, optional
        Count only the exposure and the births at completed ages up to this. It takes the place of the common ages.
    as_of : str, optional
        A month, as "1980-06", to cut the histories back to.
    keep_weights : bool, default False
        Pool several surveys with their weights as given. By default, each survey's weights get a mean of one.
    by : str or list of str, optional
        A column, or a list of them to cross, with a fit for each group.
    level : float, default 0.95
        The confidence level of the intervals in the table.
    bootstrap : int, default 0
        How many design-based replicates give the standard errors. By default they are linearised.
    seed : int, default 0
        The seed of those replicates.
    threads : int, default 1
        How many threads run them. Results do not depend on this.

    Returns
    -------
    Fit
        Its table has `term, ratio, std_error, low, high, p_value, status`. The last rows hold the monthly rate of each
        piece, in place of a ratio. `estimates` and `coefficients` hold the logarithms.

    Examples
    --------
    >>> import birthtiming as bt
    >>> fit = bt.fit_interval_regression(bt.read_survey("example"), covariates="black", order=2)  # Simulated women.
    >>> fit.table["term"].tolist()[:2]
    ['black', 'age_at_start[T.20-24]']
    """
    formula = Formula.parse(covariates, "covariates")
    options = replace(
        SpellOptions.from_arguments(order, before, years, cuts, each, lag, max_age),
        variables=formula.variables,
        changes=None if changes is None else Changes.read(changes),
    )
    if options.is_first_birth and (named := [n for n in formula.variables if n in (*CONTROLS, CHILD_SEX, CHILD_DEAD)]):
        raise InputError(f"The formula names {named[0]}, which is about the birth before. Order 1 has none: remove it.")
    adjusted = list(CONTROLS) if arguments.check_bool("controls", controls) else []
    resampling = Bootstrap.from_arguments(bootstrap, seed, threads)

    groups: list[Histories] = []

    def fit_group(group: Histories) -> Fit:
        groups.append(group)
        return _fit_spells(group, options, formula, adjusted, resampling)

    fit = fit_model(
        histories, fit_group, as_of, keep_weights, by, level, list_survey_columns(options), formula.categorical
    )
    if options.changes is None:
        return fit
    unused = f"the formula names no column of {options.changes.source}, so it is not used"
    return replace(
        fit,
        warnings=(*fit.warnings, *(options.changes.describe_unused(groups) if list_changing(options) else [unused])),
    )


def _fit_spells(
    histories: Histories, options: SpellOptions, formula: Formula, controls: list[str], bootstrap: Bootstrap | None
) -> Fit:
    check_own_columns(histories, formula, SUPPLIED, options.each)
    spells, ages = select_spells(histories, options)
    sample, counts, intervals = spells.sample, count_spells(spells), spells.intervals
    regression = Regression.from_counts(sample, counts, Terms.from_counts(sample, counts, formula, BASELINE, controls))
    outcomes = flag_outcomes(regression, list_survey_columns(options), has_a_past=not options.is_first_birth)
    solution = regression.solve(
        bootstrap, [*flag_unlike_ages(regression, options, ages), *outcomes], [f"{CHILD_SEX}[T.mixed]"]
    )
    if not ages.flags:
        solution = solution.add_coefficient_flags(flag_uneven_ages(regression, spells, solution))
    details = IntervalDetails(
        regression.terms,
        regression.zero_terms,
        list_survey_columns(options),
        float(counts.exposure.sum()),
        options,
        (ages.months.start, ages.months.stop),
        (int(np.min(intervals.first - intervals.opened)), int(np.max(intervals.last - intervals.opened))),
    )
    remarks = [*spells.describe(), *describe_max_age(options.max_age), *regression.terms.describe()]
    if CHILD_DEAD in options.variables:
        remarks.append(options.describe_lag())
    keys = [(name,) for name in regression.names]
    seen = [find_ages_seen(histories, options, ages)] * len(keys)
    return Fit.from_solution(
        "interval_regression", ("term",), keys, solution, sample, spells.design, details, remarks, ages_seen=seen
    )
