"""The public function that estimates the fertility indicators of a survey's report."""

from birthtiming import arguments
from birthtiming.histories.age_truncation import LAST_FIVE_YEARS
from birthtiming.histories.all_women_factors import describe_factors
from birthtiming.histories.reference_period import Span, Window, check_max_age, describe_max_age
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import FACTOR, Histories
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.direct_measures import finalise_variance, linearised_solution
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.indicators.catalogue import count_indicators, list_measures
from birthtiming.models.indicators.sample import (
    IndicatorRow,
    IndicatorSample,
    estimate_rows,
    linearise_rows,
    make_refit,
)
from birthtiming.models.indicators.saved_state import IndicatorDetails


def fertility_indicators(
    histories: Surveys,
    *,
    before: Span = None,
    years: Span = None,
    early_births: bool = False,
    max_age: int | None = None,
    as_of: str | None = None,
    keep_weights: bool = False,
    by: Groups = None,
    level: float = 0.95,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """Estimate birth intervals, median age at first birth, children ever born, and parity progression ratios.

    Parity progression is given both for a cohort and for a period. What the survey cannot give has no estimate, and its
    `status` says why.

    Parameters
    ----------
    histories : Histories, pandas.DataFrame or list of them
        From `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    before : int, tuple of int or str, optional
        For period progression, the first and last month before each woman's interview. By default, 1 to 60.
    years : int, tuple of int or str, optional
        The first and last calendar year, in place of `before`.
    early_births : bool, default False
        Add the shares of women with a first birth before the exact ages 15, 18, 20, 22 and 25, by age group.
    max_age : int, optional
        Count only the exposure and the births at completed ages up to this.
    as_of : str, optional
        A month, as "1980-06", to cut the histories back to.
    keep_weights : bool, default False
        Pool several surveys with their weights as given. By default, each survey's weights get a mean of one.
    by : str or list of str, optional
        A column, or a list of them to cross, with indicators for each group.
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
        A row for each `measure` and `group`, with a status of its own.

    Examples
    --------
    >>> import birthtiming as bt
    >>> table = bt.fertility_indicators(bt.read_survey("example")).table  # Simulated women.
    >>> table[table["measure"] == "interval_share"]["group"].tolist()
    ['<18', '18-23', '24-35', '36-47', '48-59', '60+']
    """
    window, resampling = (
        Window.from_options(before, years) or LAST_FIVE_YEARS,
        Bootstrap.from_arguments(bootstrap, seed, threads),
    )
    max_age, measures = check_max_age(max_age), list_measures(arguments.check_bool("early_births", early_births))

    def count(group: Histories) -> Fit:
        return _fit_indicators(group, measures, window, max_age, resampling)

    return fit_model(histories, count, as_of, keep_weights, by, level)


def _fit_indicators(
    histories: Histories, measures: list[str], window: Window, max_age: int | None, bootstrap: Bootstrap | None
) -> Fit:
    sample, women = Sample(histories), IndicatorSample(histories, window, max_age)
    sample.select_rows()
    by_key, design = count_indicators(women, measures), women.design
    rows = by_key.values()
    influence = linearise_rows(rows, design)
    solution = linearised_solution(estimate_rows(rows, design.weight), influence, influence.sum_outer_products())
    solution = finalise_variance(solution, design, bootstrap, make_refit(rows, influence))
    sample.warnings += [
        f"the estimates of {measure} leave out {lacking.sum():,} of the women, as each has an undated birth"
        for measure, lacking in women.undated_in.items()
    ]
    sample.warnings += _describe_refusals(by_key)
    details = IndicatorDetails(window, [row.women for row in rows], [row.cases or row.women for row in rows], max_age)
    remarks = [
        f"period progression is that of {window.in_words}",
        *describe_max_age(max_age),
        *describe_factors(histories.numbers(FACTOR)),
    ]
    marks, ages_seen = [row.flags for row in rows], [row.ages_seen for row in rows]
    names, keys = ("measure", "group"), list(by_key)
    return Fit.from_solution("indicators", names, keys, solution, sample, design, details, remarks, marks, ages_seen)


def _describe_refusals(rows: dict[tuple[str, str], IndicatorRow]) -> list[str]:
    """Name the indicators that the survey cannot give, wholly or in part, with the first reason for each."""
    refused = {key: row for key, row in rows.items() if row.is_refused}
    warnings = []
    for measure in dict.fromkeys(measure for measure, _ in refused):
        groups = [group for each, group in refused if each == measure]
        whole = len(groups) == sum(each == measure for each, _ in rows)
        name = measure if whole else f"{measure} {', '.join(groups)}"
        warnings.append(f"{name} is {refused[measure, groups[0]].flags[0]}")
    return warnings
