"""The public function that regresses fertility rates on age, period and covariates."""

from collections.abc import Iterator

import numpy as np

from birthtiming import arguments
from birthtiming.histories.age_truncation import LAST_THREE_YEARS, SampledAges, Truncation
from birthtiming.histories.all_women_factors import describe_factors
from birthtiming.histories.reference_period import Span, Window, check_max_age, describe_max_age
from birthtiming.histories.table import BORN_YEAR, INTERVIEW_AGE, SURVEY, Histories
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.mle.formulas import Formula
from birthtiming.inference.small_samples import CoefficientFlag
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.exposure.ages_seen import AgesSeen
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import RateLayout
from birthtiming.models.poisson_regression.confounding import flag_cohorts, flag_outcomes
from birthtiming.models.poisson_regression.estimate import Regression
from birthtiming.models.poisson_regression.terms import PERIOD, Terms, check_own_columns
from birthtiming.models.rate_regression.counts import AGE_GROUP, BASELINE, count_births, list_age_labels
from birthtiming.models.rate_regression.saved_state import RateRegressionDetails

_TIME_COLUMNS = (BORN_YEAR, INTERVIEW_AGE, "born", SURVEY)  # Their classes are seen at different ages.
_ONE_PATTERN = "predicted total fertility assumes one age pattern, and so fills in the ages that a period did not see"
_FIVE_YEAR_AGES = (
    "with five-year ages, as in tfr2, the oldest group of an earlier period holds only its younger women. That "
    "overstates past fertility, by 1 to 2% over twenty years. Single ages do not"
)


def fit_rate_regression(
    histories: Surveys,
    *,
    covariates: str | None = None,
    before: Span = None,
    years: Span = None,
    each: int | None = None,
    single_ages: bool | None = None,
    marital: bool = False,
    max_age: int | None = None,
    as_of: str | None = None,
    keep_weights: bool = False,
    by: Groups = None,
    level: float = 0.95,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """Fit a Poisson regression of fertility rates, for rate ratios and a reconstructed trend, as Stata's `tfr2` does.

    Each age has a rate of its own, and each covariate and period multiplies the rates of all ages by one ratio.

    Parameters
    ----------
    histories : Histories, pandas.DataFrame or list of them
        From `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    covariates : str, optional
        A formula of the survey's columns. In products it may also use the classes of age_group and period.
    before : int, tuple of int or str, optional
        The first and last month before each woman's interview, as (1, 180) or "1:180". By default, 1 to 36.
    years : int, tuple of int or str, optional
        The first and last calendar year, in place of `before`.
    each : int, optional
        Split that time into periods of so many years, and give each a ratio to the newest.
    single_ages : bool, optional
        Whether each year of age has a rate, or each five. By default they are single where periods, surveys or
        born_year are compared, since five-year groups then show a slight false decline. False gives `tfr2`'s model.
    marital : bool, default False
        Count births and exposure from the month of each woman's first union.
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
        How many design-based replicates give the standard errors. By default they are linearised.
    seed : int, default 0
        The seed of those replicates.
    threads : int, default 1
        How many threads run them. Results do not depend on this.

    Returns
    -------
    Fit
        Its table has `term, ratio, std_error, low, high, p_value, status`. The last rows hold the yearly rate of each
        age, in place of a ratio. `estimates` and `coefficients` hold the logarithms. `predict` gives total fertility.

    Examples
    --------
    >>> import birthtiming as bt
    >>> fit = bt.fit_rate_regression(bt.read_survey("example"), before=(1, 120), each=5)  # Simulated women.
    >>> fit.predict()["period"].tolist()
    ['1-60 months before', '61-120 months before']
    """
    formula = Formula.parse(covariates, "covariates")
    columns = [name for name in formula.variables if name not in (AGE_GROUP, PERIOD)]
    shows_trend = each is not None or any(name.lower() in _TIME_COLUMNS for name in columns)
    layout = RateLayout(
        Window.from_options(before, years) or LAST_THREE_YEARS,
        None if each is None else arguments.check_integer("each", each, 1, 100),
        1 if (shows_trend if single_ages is None else arguments.check_bool("single_ages", single_ages)) else 5,
        check_max_age(max_age),
        marital=arguments.check_bool("marital", marital),
    )
    resampling = Bootstrap.from_arguments(bootstrap, seed, threads)

    def fit_group(group: Histories) -> Fit:
        return _fit_rates(group, layout, formula, columns, resampling)

    return fit_model(histories, fit_group, as_of, keep_weights, by, level, columns, formula.categorical)


def _fit_rates(
    histories: Histories, layout: RateLayout, formula: Formula, columns: list[str], bootstrap: Bootstrap | None
) -> Fit:
    check_own_columns(histories, formula, (AGE_GROUP, PERIOD), layout.each)
    women, counts = count_births(histories, layout, columns)
    sample = women.sample
    regression = Regression.from_counts(sample, counts, Terms.from_counts(sample, counts, formula, BASELINE))
    *by_age, total = _find_truncations(women)
    names = [BASELINE.name_rate(label) for label in list_age_labels(layout)]
    partial = [
        regression.flag_term(flag, name) for name, each in zip(names, by_age, strict=True) for flag in each.flags
    ]
    cohorts = flag_cohorts(regression, columns, "Give --single-ages") if layout.width > 1 else ()
    outcomes = flag_outcomes(regression, columns, has_a_past=False)
    solution = regression.solve(bootstrap, [*_flag_periods(regression, women), *partial, *cohorts, *outcomes])
    if layout.width > 1 and len(layout.periods) > 1:
        solution = solution.add_warnings(_FIVE_YEAR_AGES)
    details = RateRegressionDetails(
        regression.terms,
        regression.zero_terms,
        columns,
        float(counts.exposure.sum()),
        layout,
        total.flags,
        total.ages,
        _find_seen_by_class(regression),
    )
    remarks = [
        f"rates in {layout.window.in_words}",
        *layout.describe_marital(),
        f"{counts.births.sum():,.0f} births",
        *[_ONE_PATTERN] * (len(layout.periods) > 1),
        *describe_max_age(layout.max_age),
        *describe_factors(women.factor),
        *regression.terms.describe(),
    ]
    keys = [(name,) for name in regression.names]
    seen = [dict(zip(names, (each.ages for each in by_age), strict=True)).get(name) for name in regression.names]
    return Fit.from_solution(
        "rate_regression", ("term",), keys, solution, sample, women.design, details, remarks, ages_seen=seen
    )


def _flag_periods(regression: Regression, women: RateSample) -> Iterator[CoefficientFlag]:
    """Put each period's flags on the terms that rest on it."""
    cells, periods = regression.counts.cells, women.layout.periods
    for at, period in enumerate(periods):
        for flag in women.flag_period(at):
            if len(periods) == 1:
                yield CoefficientFlag(flag, np.ones(len(regression.names), dtype=bool))
            else:
                yield regression.flag_cells(flag.add_prefix(str(period)), (cells[PERIOD] == str(period)).to_numpy())


def _find_seen_by_class(regression: Regression) -> dict[str, dict[str, list[int]]]:
    cells, terms = regression.counts.cells, regression.terms
    position = cells[AGE_GROUP].cat.remove_unused_categories().cat.codes
    classed = [name for name in terms.variables if name in terms.levels or len(terms.usual_values[name]) == 2]
    return {
        name: {
            to_text(value): [int(own.min()), int(own.max())] for value, own in position.groupby(cells[name].to_numpy())
        }
        for name in classed
    }


def _find_truncations(women: RateSample) -> Iterator[Truncation]:
    """Find the age truncation of each age group, and then of total fertility, over all the periods together."""
    layout, tally = women.layout, women.tally
    births, years = tally.unweighted_births.sum(axis=0), tally.unweighted_years.sum(axis=0)
    coverage = SampledAges.from_histories(women.sample.histories).compute_coverage(layout.window)
    rates = np.array([births[ages].sum() / (years[ages].sum() or 1) for ages in layout.age_groups])
    seen = AgesSeen.from_coverage(women, years, coverage)
    return (seen.assess_truncation(row, rates) for row in layout.rows[: len(rates) + 1])
