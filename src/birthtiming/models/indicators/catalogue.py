"""Every indicator of a group of women, in the order of the table."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from birthtiming.errors import NotEstimable
from birthtiming.histories.age_truncation import LAST_FIVE_YEARS
from birthtiming.histories.reference_period import Window
from birthtiming.inference.variance.linearisation import Influence
from birthtiming.models.indicators import birth_intervals, cohort_measures
from birthtiming.models.indicators.period_progression import period_progression
from birthtiming.models.indicators.sample import Indicator, Women

MEDIAN_INTERVAL, INTERVAL_SHARE = "median_interval", "interval_share"
MEDIAN_AGE, CHILDREN = "median_age_first_birth", "children_ever_born"
COHORT_PROGRESSION, PERIOD_PROGRESSION = "cohort_progression", "period_progression"
SHARES = (INTERVAL_SHARE, COHORT_PROGRESSION, PERIOD_PROGRESSION)
_PARITIES = range(10)


@dataclass(frozen=True, eq=False)
class Indicators:
    women: Women
    rows: dict[tuple[str, str], Indicator]  # By measure and group.

    @classmethod
    def of(cls, women: Women, window: Window) -> "Indicators":
        found = ((measure, row) for measure, rows in _all(women, window) for row in rows)
        return cls(women, {(measure, row.group): row.judged_by_size(women.design.weight) for measure, row in found})

    def values(self, weight: np.ndarray) -> np.ndarray:
        return np.array([row.statistic.value(weight) if row.statistic else np.nan for row in self.rows.values()])

    def influence(self) -> Influence:
        design = self.women.design
        values = np.zeros((design.women, len(self.rows)), order="F")
        for at, row in enumerate(self.rows.values()):
            if row.statistic:
                values[:, at] = row.statistic.influence(design.weight)
        return Influence(design, values)


def _all(women: Women, window: Window) -> Iterator[tuple[str, list[Indicator]]]:
    def given(groups: Iterable[object], rows: Iterator[Indicator]) -> list[Indicator]:
        """What this survey cannot give keeps its rows, which say why."""
        try:
            return list(rows)
        except NotEstimable as error:
            why = str(error).removeprefix(f"{women.histories.place}: ").removesuffix(".")
            return [Indicator.not_given(str(group), why) for group in groups]

    lately, in_period = map(women.sampled_ages.truncation_of_intervals, (LAST_FIVE_YEARS, window))
    yield MEDIAN_INTERVAL, given(["all"], (row.truncated(lately) for row in birth_intervals.median_interval(women)))
    yield (
        INTERVAL_SHARE,
        given(birth_intervals.LENGTHS, (row.truncated(lately) for row in birth_intervals.interval_shares(women))),
    )
    yield MEDIAN_AGE, given(cohort_measures.FIRST_BIRTH_AGES, cohort_measures.median_ages_at_first_birth(women))
    yield CHILDREN, given(cohort_measures.CHILDREN_AGES, cohort_measures.children_ever_born(women))
    for parity in _PARITIES:
        yield COHORT_PROGRESSION, given([parity], cohort_measures.cohort_progression(women, parity))
    for parity in _PARITIES:
        rows = given([parity], period_progression(women, parity, window))
        # The first birth runs on age, so its hazards do not depend on the mix of ages.
        yield PERIOD_PROGRESSION, [row.truncated(in_period) for row in rows] if parity else rows
