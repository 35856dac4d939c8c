"""The age truncation of a tally's rates, and of the totals and mean ages that are made from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.histories.age_truncation import FERTILE_AGES, AgeCoverage, Truncation
from birthtiming.histories.validation.quality_flags import ALL_MARRIED, EVER_MARRIED_ONLY
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import GFR, MEAN_AGE, TFR, RateLayout, RateRow

# In years. The 3% that is a notable bias in a rate is then a tenth of a year in the mean age.
_MEAN_AGE_SCALE = 10 / 3
_ADULT = 18  # A survey with a younger wife did not leave out the minors.


@dataclass(frozen=True, eq=False)
class AgesSeen:
    """How fully a survey saw each age during some time, which is the same for every birth order."""

    layout: RateLayout
    years: np.ndarray  # The unweighted woman-years of that time, by single age.
    seen: AgeCoverage

    @classmethod
    def from_coverage(cls, women: RateSample, years: np.ndarray, seen: AgeCoverage) -> "AgesSeen":
        """Take the coverage that the survey's limits of age imply, and correct it for marital rates."""
        has_youngest = women.layout.marital and _has_young_wives(women)
        return cls(women.layout, years, _fill_youngest(seen) if has_youngest else seen)

    @cached_property
    def _rate_biases(self) -> np.ndarray:
        return np.array([self.seen.estimate_rate_bias(ages) for ages in self.layout.age_groups])

    def assess_truncation(self, row: RateRow, rates: np.ndarray) -> Truncation:
        """Assess a row's age truncation. The TFR's bias and the mean age's are their rates', by their shares."""
        layout, groups = self.layout, self.layout.find_groups(row.ages)
        parts, biases = (rates * layout.widths)[groups], self._rate_biases[groups]
        shares = parts / (parts.sum() or 1)
        if row.measure == MEAN_AGE:
            bias = shares * np.abs(layout.midpoints - shares @ layout.midpoints) @ biases / _MEAN_AGE_SCALE
        elif row.measure == TFR:
            bias = shares @ biases
        else:
            bias = self.seen.estimate_rate_bias(row.ages) if row.measure == GFR else biases[0]
        return self.seen.assess_rate(row.ages, [age for age in row.ages if self._is_absent(age, row)], bias)

    def _is_absent(self, age: int, row: RateRow) -> bool:
        """Tell whether a row lacks this age.

        That nobody was in union at an age which the survey saw leaves no gap, unless a whole rate is then missing.
        """
        if self.years[age]:
            return False
        lacks_a_rate = (
            row.measure != GFR and not self.years[self.layout.age_groups[self.layout.group_of_age[age]]].any()
        )
        return not self.layout.marital or lacks_a_rate or not self.seen.get_share(age)


def _has_young_wives(women: RateSample) -> bool:
    """Tell whether this is an ever-married sample that reaches the youngest wives.

    They are so few that they look like strays below the survey's limit of age, but no marital exposure is lost.
    """
    histories = women.sample.histories
    only_wives = np.fmax(histories.numbers(EVER_MARRIED_ONLY), histories.numbers(ALL_MARRIED.column)) > 0
    return bool(only_wives.all() and (histories.numbers("interviewed") - histories.numbers("born")).min() < 12 * _ADULT)


def _fill_youngest(seen: AgeCoverage) -> AgeCoverage:
    """Count the fertile ages below the best observed one as seen throughout."""
    share = seen.share.copy()
    share[12 * FERTILE_AGES.start : share.argmax()] = 1
    return AgeCoverage(share)
