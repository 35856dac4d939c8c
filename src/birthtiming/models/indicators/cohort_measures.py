"""Cohort indicators, by age at the interview: age at first birth, children ever born and parity progression."""

from collections.abc import Iterator

import numpy as np

from birthtiming.histories.validation.quality_flags import BIRTHS_CUT, BIRTHS_REPEATED
from birthtiming.models.indicators.estimators import Median, Ratio
from birthtiming.models.indicators.sample import IndicatorRow, IndicatorSample, SurveyChecks

_FIVE_YEARS = [range(age, age + 5) for age in range(15, 50, 5)]
_FORTIES = range(40, 50)
FIRST_BIRTH_AGES = [range(25, 50), range(20, 50), *_FIVE_YEARS]
EARLY_BIRTH_AGES = (15, 18, 20, 22, 25)  # Exact ages, as in DHS's table of the age at first birth.
CHILDREN_AGES = [_FORTIES, *_FIVE_YEARS]


def label_age_groups(groups: list[range]) -> dict[str, float | None]:
    """Map each age group's label to its midpoint, or to None if it is a total of several five-year groups."""
    return {f"{ages[0]}-{ages[-1]}": ages.start + 2.5 if ages in _FIVE_YEARS else None for ages in groups}


def count_first_birth_ages(women: IndicatorSample) -> Iterator[IndicatorRow]:
    """Yield the median age at first birth of each age group, the childless included.

    A median past the group's lowest age would be biased by right censoring, and is not given.
    """
    checks, histories = SurveyChecks(women), women.histories
    checks.sample.require_ages_at_births("this measure")
    factor, birth = checks.require_all_women(), women.undated.get_birth(1)
    unknown = (women.parity > 0) & np.isnan(birth)
    known = checks.select_dated("the age at first birth", unknown, np.ones(len(birth), dtype=bool))
    age = (birth - histories.numbers("born")) // 12
    stop = np.inf if women.max_age is None else women.max_age + 1
    for ages in FIRST_BIRTH_AGES:
        members = known & women.is_aged(ages)
        mothers = np.flatnonzero(members & (birth < women.cutoff))
        median = Median(mothers, age[mothers].astype(np.intp), members * factor)
        if members.any() and not median.estimate(women.design.weight) <= ages.start:
            why = f"under half had a birth before age {min(ages.start, stop)}"
            yield IndicatorRow.withhold(why, int(members.sum()))
        else:
            yield IndicatorRow.build(median, members, checks.flags).add_truncation(women.find_truncation(ages))


def list_groups_past(age: int) -> list[range]:
    """List the age groups in which every woman has reached this exact age."""
    return [ages for ages in FIRST_BIRTH_AGES if ages.start >= age]


def count_early_births(women: IndicatorSample, ages: range, before: int) -> Iterator[IndicatorRow]:
    """Yield the share of the women of these `ages` who had a first birth before the exact age `before`."""
    checks, born = SurveyChecks(women), women.histories.numbers("born")
    if women.max_age is not None and women.max_age + 1 < before:
        raise checks.sample.make_error(f"births after age {women.max_age} are not counted", "Raise --max-age")
    checks.sample.require_ages_at_births("this measure")
    factor, birth = checks.require_all_women(), women.undated.get_birth(1)
    members = checks.select_dated("early first births", (women.parity > 0) & np.isnan(birth), women.is_aged(ages))
    share = Ratio(members & (birth - born < 12 * before), members * factor)
    yield IndicatorRow.build(share, members, checks.flags, int(members.sum())).add_truncation(
        women.find_truncation(ages)
    )


def count_children_ever_born(women: IndicatorSample) -> Iterator[IndicatorRow]:
    """Yield the mean number of children ever born in each age group."""
    checks = SurveyChecks(women)
    checks.sample.flag_problems(BIRTHS_CUT, BIRTHS_REPEATED)
    factor = checks.require_all_women()
    known = checks.select_dated("children ever born", np.isnan(women.children), np.ones(len(factor), dtype=bool))
    for ages in CHILDREN_AGES:
        members = known & women.is_aged(ages)
        mean = Ratio(np.where(members, women.children, 0), members * factor)
        yield IndicatorRow.build(mean, members, checks.flags).add_truncation(women.find_truncation(ages))


def count_cohort_progression(women: IndicatorSample, parity: int) -> Iterator[IndicatorRow]:
    """Yield the parity progression ratio at 40-49: women with over `parity` births, over those with so many or more."""
    checks = SurveyChecks(women)
    checks.sample.flag_problems(BIRTHS_CUT, BIRTHS_REPEATED)
    factor = checks.require_all_women() if parity == 0 else 1.0
    known = checks.select_dated("cohort progression", np.isnan(women.children), women.is_aged(_FORTIES))
    reached = known & (women.children >= parity)
    ratio, truncation = Ratio(reached & (women.children > parity), reached * factor), women.find_truncation(_FORTIES)
    yield IndicatorRow.build(ratio, reached, checks.flags, int(reached.sum())).add_truncation(truncation)
