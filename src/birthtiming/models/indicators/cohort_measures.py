"""Cohort indicators, by age at the interview: age at first birth, children ever born and parity progression."""

from collections.abc import Iterator

import numpy as np

from birthtiming.histories.validation.quality_flags import BIRTHS_CUT, BIRTHS_REPEATED
from birthtiming.models.indicators.estimators import Median, Ratio
from birthtiming.models.indicators.sample import Indicator, Needs, Women

_FIVE_YEARS = [range(age, age + 5) for age in range(15, 50, 5)]
_FINISHED = range(40, 50)
FIRST_BIRTH_AGES = [range(25, 50), range(20, 50), *_FIVE_YEARS]
CHILDREN_AGES = [_FINISHED, *_FIVE_YEARS]


def label_age_groups(groups: list[range]) -> dict[str, float | None]:
    """Map each age group's label to its midpoint, or to None if it is a total of several five-year groups."""
    return {f"{ages[0]}-{ages[-1]}": ages.start + 2.5 if ages in _FIVE_YEARS else None for ages in groups}


def median_ages_at_first_birth(women: Women) -> Iterator[Indicator]:
    """Yield the median age at first birth of each age group, the childless included.

    A median past the group's lowest age would be biased by right censoring, and is not given.
    """
    needs, histories = Needs(women), women.histories
    needs.sample.require_ages_at_births("this measure")
    factor, birth = needs.all_women(), women.undated.get_birth(1)
    unknown = (women.parity > 0) & np.isnan(birth)
    known = needs.dates("the age at first birth", unknown, np.ones(len(birth), dtype=bool))
    age = (birth - histories.numbers("born")) // 12
    stop = np.inf if women.max_age is None else women.max_age + 1
    for ages in FIRST_BIRTH_AGES:
        members = known & women.aged(ages)
        mothers = np.flatnonzero(members & (birth < women.too_old))
        median = Median(mothers, age[mothers].astype(np.intp), members * factor)
        if members.any() and not median.value(women.design.weight) <= ages.start:
            why = f"under half had a birth before age {min(ages.start, stop)}"
            yield Indicator.not_given(why, int(members.sum()))
        else:
            yield Indicator.of(median, members, needs.flags).truncated(women.lacking(ages))


def children_ever_born(women: Women) -> Iterator[Indicator]:
    """Yield the mean number of children ever born in each age group."""
    needs = Needs(women)
    needs.sample.flag_problems(BIRTHS_CUT, BIRTHS_REPEATED)
    factor = needs.all_women()
    known = needs.dates("children ever born", np.isnan(women.children), np.ones(len(factor), dtype=bool))
    for ages in CHILDREN_AGES:
        members = known & women.aged(ages)
        mean = Ratio(np.where(members, women.children, 0), members * factor)
        yield Indicator.of(mean, members, needs.flags).truncated(women.lacking(ages))


def cohort_progression(women: Women, parity: int) -> Iterator[Indicator]:
    """Yield the parity progression ratio at 40-49: women with over `parity` births, over those with so many or more."""
    needs = Needs(women)
    needs.sample.flag_problems(BIRTHS_CUT, BIRTHS_REPEATED)
    factor = needs.all_women() if parity == 0 else 1.0
    known = needs.dates("cohort progression", np.isnan(women.children), women.aged(_FINISHED))
    reached = known & (women.children >= parity)
    ratio, truncation = Ratio(reached & (women.children > parity), reached * factor), women.lacking(_FINISHED)
    yield Indicator.of(ratio, reached, needs.flags, int(reached.sum())).truncated(truncation)
