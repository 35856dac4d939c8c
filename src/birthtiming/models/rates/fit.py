"""The public function that estimates fertility rates directly, as births over exposure."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.age_truncation import LAST_THREE_YEARS
from birthtiming.histories.all_women_factors import describe_factors
from birthtiming.histories.reference_period import Span, Window, check_max_age, describe_max_age
from birthtiming.histories.table import Histories
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.direct_measures import finalise_variance, linearised_solution
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import RateLayout
from birthtiming.models.rates import asfr_tfr
from birthtiming.models.rates.asfr_tfr import OrderTally, estimate_rates
from birthtiming.models.rates.reliability_flags import assess_rows
from birthtiming.models.rates.saved_state import RatesDetails

_MOST_ESTIMATES = 5000


def fertility_rates(
    histories: Surveys,
    *,
    before: Span = None,
    years: Span = None,
    each: int | None = None,
    single_ages: bool = False,
    mean_age: bool = False,
    orders: bool = False,
    marital: bool = False,
    jackknife: bool = False,
    max_age: int | None = None,
    as_of: str | None = None,
    keep_weights: bool = False,
    by: Groups = None,
    level: float = 0.95,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """Estimate age-specific, total and general fertility rates (ASFR, TFR and GFR), as in the reports of the DHS.

    Parameters
    ----------
    histories : Histories, pandas.DataFrame or list of them
        From `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    before : int, tuple of int or str, optional
        The first and last month before each woman's interview, as (1, 60) or "1:60". By default, 1 to 36.
    years : int, tuple of int or str, optional
        The first and last calendar year, in place of `before`.
    each : int, optional
        Split that time into periods of so many years.
    single_ages : bool, default False
        Give a rate for each year of age, and not for each five.
    mean_age : bool, default False
        Add the mean age at childbearing: the midpoints of the age groups, weighted by their rates.
    orders : bool, default False
        Give every row for the birth orders 1 to 4 and 5+ too, over the same exposure, with a column `order`.
    marital : bool, default False
        Count each woman's births and exposure from the month of her first union, and add the total from age 20.
    jackknife : bool, default False
        Give DHS's standard errors, which drop one cluster at a time and ignore strata.
    max_age : int, optional
        Count only the exposure and the births at completed ages up to this.
    as_of : str, optional
        A month, as "1980-06", to cut the histories back to.
    keep_weights : bool, default False
        Pool several surveys with their weights as given. By default, each survey's weights get a mean of one.
    by : str or list of str, optional
        A column, or a list of them to cross, with rates for each group.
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
        A row for each period, measure and age group. The TFR is in births a woman, the mean age in years, and the
        others in births a woman-year.

    Examples
    --------
    >>> import birthtiming as bt
    >>> table = bt.fertility_rates(bt.read_survey("example"), before=(1, 120), each=5).table  # Simulated women.
    >>> table[table["measure"] == "tfr"]["period"].tolist()
    ['1-60 months before', '61-120 months before']
    >>> fit = bt.fertility_rates(bt.read_survey("example"), mean_age=True, orders=True)
    >>> len(fit.coefficients().select(measure="mean_age", order=1))  # The mean age at first birth.
    1
    """
    layout = RateLayout(
        Window.from_options(before, years) or LAST_THREE_YEARS,
        None if each is None else arguments.check_integer("each", each, 1, 100),
        1 if arguments.check_bool("single_ages", single_ages) else 5,
        check_max_age(max_age),
        marital=arguments.check_bool("marital", marital),
        mean_age=arguments.check_bool("mean_age", mean_age),
        orders=arguments.check_bool("orders", orders),
    )
    if len(layout.keys) > _MOST_ESTIMATES:
        raise InputError(f"These periods and ages make over {_MOST_ESTIMATES:,} rates. Ask for fewer years.")
    jackknife, resampling = (
        arguments.check_bool("jackknife", jackknife),
        Bootstrap.from_arguments(bootstrap, seed, threads),
    )
    if jackknife and resampling:
        raise InputError("jackknife and bootstrap are two methods for the standard errors. Give one of them.")

    def count(group: Histories) -> Fit:
        return count_rates(RateSample.from_histories(group, layout), jackknife, resampling)

    return fit_model(histories, count, as_of, keep_weights, by, level)


def count_rates(women: RateSample, jackknife: bool = False, bootstrap: Bootstrap | None = None) -> Fit:
    """Estimate one sample's rates, with their variance and reliability flags."""
    tally, layout, design = OrderTally.from_sample(women), women.layout, women.design
    values = estimate_rates(tally, layout)
    solution = linearised_solution(
        values, asfr_tfr.influence_function(tally, women), asfr_tfr.poisson_covariance(tally, layout)
    )
    if jackknife:
        solution = replace(
            solution, covariance=asfr_tfr.jackknife_covariance(tally, women), variance_method="jackknife"
        )
    solution = finalise_variance(
        solution, design, bootstrap, lambda weight: estimate_rates(OrderTally.from_weights(women, weight), layout)
    )
    in_groups = women.tally.unweighted_years @ np.eye(len(layout.age_groups) + 1)[layout.group_of_age]
    details = RatesDetails(
        layout,
        women.after_arrival,
        births=asfr_tfr.sum_births(tally.births.sum(axis=0), layout).ravel().tolist(),
        exposure=asfr_tfr.sum_exposure(women.tally.woman_years.sum(axis=0), layout).ravel().tolist(),
        unweighted_exposure=asfr_tfr.sum_exposure(in_groups, layout).ravel().tolist(),
    )
    remarks = [*describe_max_age(layout.max_age), *describe_factors(women.factor), *_describe_measures(layout)]
    row_flags, ages_seen = zip(*assess_rows(women, values), strict=True)
    return Fit.from_solution(
        "rates", layout.key_names, layout.keys, solution, women.sample, design, details, remarks, row_flags, ages_seen
    )


def _describe_measures(layout: RateLayout) -> Iterator[str]:
    """Yield a remark on each measure that is easily misread."""
    yield from layout.describe_marital()
    if layout.marital and len(layout.ages) > 5:
        yield "the second total, from age 20, leaves out the youngest wives"
    if layout.orders:
        women = "wives" if layout.marital else "women"
        yield f"each order's births are over the exposure of {women} of every parity, so its total can pass 1"
    if layout.mean_age:
        yield "the mean age is that of the period's rates, with each birth at the middle of its age group"
