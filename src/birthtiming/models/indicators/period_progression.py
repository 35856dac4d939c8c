"""Period parity progression ratios: the share who would go on to another birth, at the rates of one period."""

from collections.abc import Iterator

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import FERTILE_AGES, AgeRange, Truncation
from birthtiming.histories.validation.quality_flags import BIRTHS_CUT, BIRTHS_REPEATED
from birthtiming.inference.survival.left_truncation import AGE_SCALE, INTERVAL_SCALE, TruncatedSpells
from birthtiming.models.indicators.estimators import Progression
from birthtiming.models.indicators.sample import IndicatorRow, IndicatorSample, SurveyChecks

_LAST_USUAL_AGE = 44  # A first birth after it is too rare for the ratio to miss.


def count_period_progression(women: IndicatorSample, parity: int) -> Iterator[IndicatorRow]:
    """Yield the progression ratio from `parity`, by a life table with left truncation.

    Duration runs from her birth of that order, or at parity 0 from her own birth. A twin progresses at duration 0.
    """
    histories, checks, undated = women.histories, SurveyChecks(women), women.undated
    checks.sample.require_intervals("this measure")
    checks.sample.flag_problems(BIRTHS_CUT, BIRTHS_REPEATED)
    factor, clock = (checks.require_all_women(), AGE_SCALE) if parity == 0 else (1.0, INTERVAL_SCALE)
    began = histories.numbers("born") if parity == 0 else undated.get_birth(parity)
    birth, (start, stop) = undated.get_birth(parity + 1), women.window.find_bounds(histories, women.max_age)

    goes_on = women.parity > parity
    lacks_a_date = (women.parity >= parity) & (np.isnan(began) | (goes_on & np.isnan(birth)))
    ended_before = goes_on & (np.where(np.isnan(birth), undated.latest, birth) < start)
    unknown = lacks_a_date & ~ended_before
    at_risk = TruncatedSpells.from_period(start, stop, began, birth).is_at_risk & ~lacks_a_date
    checks.select_dated("period progression", unknown, at_risk | unknown)

    # A mother whose first birth is undated, but early, still stands for the never-married of her all-women factor.
    birth = np.where(lacks_a_date, start - 1, birth)
    spells = TruncatedSpells.from_period(start, stop, np.where(unknown, np.nan, began), birth, factor)
    at_risk &= spells.entry <= clock.horizon
    flags, cases = checks.flags, None
    if at_risk.any():
        flags += spells.flag_small_risk_sets(spells.product_limit(women.design.weight), clock)
        cases = int(spells.women_at_risk.max())
    row = IndicatorRow.build(Progression(spells, clock.horizon), at_risk, flags, cases)
    row = row.add_truncation(_flag_short_follow_up(spells.length - 1, parity, women.max_age))
    # The first birth runs on age, so its hazards do not depend on the mix of ages.
    yield row.add_truncation(women.sampled_ages.assess_intervals(women.window)) if parity else row


def _flag_short_follow_up(last: int, parity: int, max_age: int | None) -> Truncation:
    """Flag a life table that ends too early. `last` is the last month in which a woman is at risk."""
    if parity == 0 and last < 12 * min(_LAST_USUAL_AGE, max_age or _LAST_USUAL_AGE):
        flag = Flag(Reason.PARTIAL, f"partial: no childless woman is seen past age {last // 12}")
        return Truncation((flag,), AgeRange(FERTILE_AGES.start, last / 12))
    if parity > 0 and last < INTERVAL_SCALE.horizon:
        return Truncation((Flag(Reason.PARTIAL, f"partial: no woman is seen past month {last} of the interval"),))
    return Truncation()
