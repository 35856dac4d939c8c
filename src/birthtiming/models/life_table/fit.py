"""The public function that fits life tables, for each birth order and group."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError, NotEstimable
from birthtiming.histories.exclusions import NOT_AT_RISK, describe_exclusion
from birthtiming.histories.reference_period import Span, Window, check_max_age, describe_max_age
from birthtiming.histories.table import Histories
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, add_failures, combine_fits, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.life_table.cohort_curve import LONGEST_INTERVAL, NOT_BEGUN, Intervals
from birthtiming.models.life_table.estimate import fit_cohort_curve, fit_period_curve, fit_truncated_curve
from birthtiming.models.life_table.marital_scope import Mothers
from birthtiming.models.life_table.period_curve import PeriodCurve
from birthtiming.models.life_table.saved_state import LifeTableDetails

_LAST_DEFAULT_ORDER = 6


def fit_life_table(
    histories: Surveys,
    *,
    order: int | Iterable[int] | None = None,
    months: int | Iterable[int] | None = None,
    all_births: bool = False,
    before: Span = None,
    years: Span = None,
    first_birth: bool = False,
    summary: bool = False,
    max_age: int | None = None,
    as_of: str | None = None,
    keep_weights: bool = False,
    by: Groups = None,
    level: float = 0.95,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """Fit life tables: the cumulative probability of a birth, by month since first marriage or the delivery before.

    Parameters
    ----------
    histories : Histories, pandas.DataFrame or list of them
        From `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    order : int or iterable of int, optional
        Which intervals. By default, each one up to the sixth that the survey supports.
    months : int or iterable of int, optional
        Report only these durations. By default, every month in which a woman is at risk.
    all_births : bool, default False
        Use all births, from order 2, and not only those within first marriage.
    before : int, tuple of int or str, optional
        Make a period life table of these months before each woman's interview, as (1, 60) or "1:60".
    years : int, tuple of int or str, optional
        Make a period life table of these calendar years, the first and the last, in place of `before`.
    first_birth : bool, default False
        In place of intervals, tabulate the first birth of all women, by month of age.
    summary : bool, default False
        Give the median, quintum and trimean in the table, in place of the months.
    max_age : int, optional
        Count only the exposure and the births at completed ages up to this.
    as_of : str, optional
        A month, as "1980-06", to cut the histories back to.
    keep_weights : bool, default False
        Pool several surveys with their weights as given. By default, each survey's weights get a mean of one.
    by : str or list of str, optional
        A column, or a list of them to cross, with a fit for each group.
    level : float, default 0.95
        The confidence level of the intervals in the table.
    bootstrap : int, default 0
        How many design-based replicates give the standard errors. By default they are linearised or, if the survey has
        no weights, strata or PSUs, come from Greenwood's formula.
    seed : int, default 0
        The seed of those replicates.
    threads : int, default 1
        How many threads run them. Results do not depend on this.

    Returns
    -------
    Fit
        The cumulative probabilities by order and month, with a part for each order and group if there are several.

    Examples
    --------
    >>> import birthtiming as bt
    >>> fit = bt.fit_life_table(bt.read_survey("example"), order=2, months=[24, 36], by="race")  # Simulated women.
    >>> fit.table["race"].tolist()
    ['black', 'black', 'white', 'white']
    """
    all_births, resampling = (
        arguments.check_bool("all_births", all_births),
        Bootstrap.from_arguments(bootstrap, seed, threads),
    )
    reported = None if months is None else np.unique(arguments.check_integers("months", months, 0, LONGEST_INTERVAL))
    asked = None if order is None else sorted(set(arguments.check_integers("order", order, 1, 40)))
    window, first_birth = Window.from_options(before, years), arguments.check_bool("first_birth", first_birth)
    summary, max_age = arguments.check_bool("summary", summary), check_max_age(max_age)
    if summary and reported is not None:
        raise InputError("summary and months each choose the table's rows. Give one of them.")
    if first_birth and asked not in (None, [1]):
        raise InputError("first_birth makes a table by age, not of a birth interval. Give no other order with it.")

    def fit_first_birth(group: Histories) -> Fit:
        curve = PeriodCurve.from_first_births(group, window, max_age)
        return _record_options(fit_truncated_curve(curve, None, window, reported, resampling), summary, max_age)

    def fit_interval(intervals: Intervals, mothers: Mothers | None) -> Fit:
        if window is None:
            fit = fit_cohort_curve(intervals, None, reported, resampling)
        else:
            fit = fit_period_curve(intervals, window, reported, resampling)
        return _record_options(fit, summary, max_age, mothers)

    def fit_orders(group: Histories) -> Fit:
        marital = not all_births and "married" in group.columns
        mothers = Mothers.count(group) if marital else None
        parts: dict[int, Fit] = {}
        failures: dict[int, NotEstimable] = {}
        for each in asked or range(1 if marital else 2, _LAST_DEFAULT_ORDER + 1):
            try:
                parts[each] = fit_interval(Intervals(group, each, marital, max_age), mothers)
            except NotEstimable as error:
                if not parts or (asked and not by):
                    raise
                failures[each] = error
                if not asked:
                    break
        fit = _combine_orders(parts)
        if asked:
            return add_failures(fit, "order", failures)
        why_no_more = [f"no table from order {each} on: {error}" for each, error in failures.items()]
        return replace(fit, remarks=(*fit.remarks, *why_no_more))

    return fit_model(histories, fit_first_birth if first_birth else fit_orders, as_of, keep_weights, by, level)


def _combine_orders(parts: dict[int, Fit]) -> Fit:
    """Combine the fits of several birth orders, and report the women that each one has and leaves out."""
    first = next(iter(parts.values()))
    if len(parts) == 1:
        return first
    who = "who began" if LifeTableDetails.from_fit(first).follows_cohorts else "at risk in"
    counts = [f"women {who} interval {each}: {part.n:,}" for each, part in parts.items()]
    lost = [
        f"the table of order {each} leaves out {count - first.left_out.get(reason, 0):,} more of the women "
        f"({describe_exclusion(reason)})"
        for each, part in parts.items()
        for reason, count in part.left_out.items()
        if reason not in (NOT_BEGUN, NOT_AT_RISK) and count > first.left_out.get(reason, 0)
    ]
    combined = combine_fits("order", parts)
    return replace(combined, warnings=(*combined.warnings, *lost), remarks=(*combined.remarks, *counts))


def _record_options(fit: Fit, summary: bool, max_age: int | None, mothers: Mothers | None = None) -> Fit:
    details = replace(LifeTableDetails.from_fit(fit), summary=summary, max_age=max_age, mothers=mothers)
    unit = "years of age" if details.first_birth else "months, as is the trimean"
    remarks = (*fit.remarks, *describe_max_age(max_age), *[f"the median is in {unit}"] * summary)
    return replace(fit, details=details, remarks=remarks)
