"""The one list of the indicators, from which the table, the tests, the plot and a study's report are made.

To add an indicator, write a function that yields its rows, and give it an entry in `INDICATORS`. A saved fit is matched
to a recount by measure and group, so the entry may go anywhere. The names and groups that exist must not change.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial

from birthtiming.errors import InputError, NotEstimable
from birthtiming.models.indicators import birth_intervals, cohort_measures
from birthtiming.models.indicators.period_progression import count_period_progression
from birthtiming.models.indicators.sample import IndicatorRow, IndicatorSample

MEDIAN_INTERVAL, PERIOD_PROGRESSION = "median_interval", "period_progression"  # A study's report quotes these.
MEDIAN_AGE = "median_age_first_birth"
_PARITIES = {str(parity): parity for parity in range(10)}
RowCounter = Callable[[IndicatorSample], Iterable[IndicatorRow]]


@dataclass(frozen=True)
class IndicatorSpec:
    """How to count, test and show one indicator.

    In the plot, an indicator with several groups has a panel. One with a single group is quoted in the legend.
    """

    title: str  # In a study's report.
    plot_label: str  # The title of its panel, or the words before its value in the legend.
    count: RowCounter  # Yields a row for each group, in order. Raises NotEstimable if the survey cannot give them.
    groups: Mapping[str, float | None]  # Each label, with its x in the panel. None for a total, which is not drawn.
    is_share: bool = False  # A proportion has Korn and Graubard's interval.
    sums_to_one: bool = False  # Then its rows make one joint test between groups of women.
    legend_format: str = "{:.2f}"


def _count_or_explain(count: RowCounter, sample: IndicatorSample, size: int) -> list[IndicatorRow]:
    """Count an indicator's rows. If the survey cannot give them, return `size` empty rows whose status says why."""
    try:
        return list(count(sample))
    except NotEstimable as error:
        why = str(error).removeprefix(f"{sample.histories.name}: ").removesuffix(".")
        return [IndicatorRow.withhold(why)] * size


def _count_by_parity(count: Callable[..., Iterable[IndicatorRow]], sample: IndicatorSample) -> Iterable[IndicatorRow]:
    """Count each parity separately, since a survey may date only the births of some orders."""
    for parity in _PARITIES.values():
        yield from _count_or_explain(partial(count, parity=parity), sample, 1)


def _specify_early_births(age: int) -> IndicatorSpec:
    """Specify the share with a first birth before this exact age.

    Each group is counted separately, since undated first births are mostly those of the oldest women.
    """
    groups = cohort_measures.list_groups_past(age)

    def count(sample: IndicatorSample) -> Iterable[IndicatorRow]:
        for ages in groups:
            yield from _count_or_explain(partial(cohort_measures.count_early_births, ages=ages, before=age), sample, 1)

    return IndicatorSpec(
        title=f"Share with a first birth before {age}, by age",
        plot_label=f"Mothers before {age}, by age",
        count=count,
        groups=cohort_measures.label_age_groups(groups),
        is_share=True,
    )


# These are counted only on request.
EARLY_BIRTHS = {f"first_birth_before_{age}": _specify_early_births(age) for age in cohort_measures.EARLY_BIRTH_AGES}
# By the name in the column `measure`, in the order of the table.
INDICATORS = {
    MEDIAN_INTERVAL: IndicatorSpec(
        title="Median interval, in months",
        plot_label="median interval",
        count=birth_intervals.count_median_interval,
        groups={"all": None},
        legend_format="{:.1f} months",
    ),
    "interval_share": IndicatorSpec(
        title="Share of intervals, by months",
        plot_label="Intervals, by months",
        count=birth_intervals.count_interval_shares,
        groups=dict(zip(birth_intervals.LENGTH_CLASSES, (13, 21, 30, 42, 54, 66), strict=True)),
        is_share=True,
        sums_to_one=True,
    ),
    MEDIAN_AGE: IndicatorSpec(
        title="Median age at first birth, by age",
        plot_label="Age at first birth, by age",
        count=cohort_measures.count_first_birth_ages,
        groups=cohort_measures.label_age_groups(cohort_measures.FIRST_BIRTH_AGES),
    ),
    "children_ever_born": IndicatorSpec(
        title="Children ever born, by age",
        plot_label="Children, by age",
        count=cohort_measures.count_children_ever_born,
        groups=cohort_measures.label_age_groups(cohort_measures.CHILDREN_AGES),
    ),
    "cohort_progression": IndicatorSpec(
        title="Progression of women aged 40-49, by parity",
        plot_label="Cohort progression, by parity",
        count=partial(_count_by_parity, cohort_measures.count_cohort_progression),
        groups=_PARITIES,
        is_share=True,
    ),
    PERIOD_PROGRESSION: IndicatorSpec(
        title="Progression in the last five years, by parity",
        plot_label="Period progression, by parity",
        count=partial(_count_by_parity, count_period_progression),
        groups=_PARITIES,
        is_share=True,
    ),
    **EARLY_BIRTHS,
}


def get_spec(measure: str) -> IndicatorSpec:
    """Look up an indicator by its name in the column `measure`."""
    if measure not in INDICATORS:
        raise InputError(f"This fit has the indicator '{measure}', which this release lacks. Upgrade birthtiming.")
    return INDICATORS[measure]


def list_measures(early_births: bool) -> list[str]:
    """List the indicators of a new fit."""
    return [measure for measure in INDICATORS if early_births or measure not in EARLY_BIRTHS]


def count_indicators(sample: IndicatorSample, measures: Collection[str] = ()) -> dict[tuple[str, str], IndicatorRow]:
    """Count these indicators, or by default all, and return their rows by measure and group."""
    rows = {}
    for measure in measures or INDICATORS:
        spec = get_spec(measure)
        for group, row in zip(spec.groups, _count_or_explain(spec.count, sample, len(spec.groups)), strict=True):
            rows[measure, group] = row.flag_small_sample(sample.design.weight)
    return rows
