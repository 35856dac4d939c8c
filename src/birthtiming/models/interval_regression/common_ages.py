"""The ages that every period sees, to which a comparison of periods must keep.

Early periods hold only young women, whose intervals are shorter. Controlling for age at the start of the interval does
not cure that. docs/accuracy.md has the evidence.
"""

from dataclasses import dataclass

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import FERTILE_AGES, SampledAges
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import SURVEY, Histories
from birthtiming.models.episodes.episode_splitting import CALENDAR
from birthtiming.models.interval_regression.birth_intervals import require_spells
from birthtiming.models.interval_regression.options import SpellOptions
from birthtiming.models.interval_regression.split import EVERY_AGE, SpellSample
from birthtiming.models.poisson_regression.terms import PERIOD

_FEWEST_YEARS = 3  # Of age, that the periods must have in common.


@dataclass(frozen=True)
class AgeLimits:
    """The months of age that a regression counts, with what to say about them."""

    months: range = EVERY_AGE
    warnings: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()  # For the terms that compare periods.


def select_spells(histories: Histories, options: SpellOptions) -> tuple[SpellSample, AgeLimits]:
    """Select the intervals, at the ages that may be counted."""
    sample = Sample(histories)
    require_spells(sample, options)
    ages = _choose_ages(sample, options)
    sample.warnings += ages.warnings
    return SpellSample.from_sample(sample, options, ages.months), ages


def list_time_terms(options: SpellOptions) -> list[str]:
    """List the columns by which the regression compares one time with another."""
    named = [name for name in options.variables if name.lower() in (CALENDAR, SURVEY)]
    return [PERIOD] * (len(options.periods) > 1) + named


def _choose_ages(sample: Sample, options: SpellOptions) -> AgeLimits:
    """Choose the ages to count: all of them, or the common ones if periods are compared.

    The common ages are under A - K / 12 years. K is the window's oldest month, and A is the survey's limit of age,
    rounded down to a multiple of five. A `max_age` that the user gives takes their place.
    """
    if not (terms := [name.lower() for name in list_time_terms(options)]):
        return AgeLimits()
    limits = [survey.limits for survey in SampledAges.from_histories(sample.histories).surveys]
    oldest, youngest = [5 * (int(each.oldest) // 5) for each in limits], [int(each.youngest) for each in limits]
    if terms == [SURVEY] and len(set(zip(oldest, youngest, strict=True))) == 1:
        return AgeLimits()
    start, _ = options.window.find_bounds(sample.histories)
    stop = 12 * min(oldest) - int(np.max(sample.histories.numbers("interviewed") - start))
    if options.window.in_years:  # Whole years, so that groups with other days of fieldwork have the same ages.
        stop -= stop % 12
    # The newest period lacks the girls who are too young to be interviewed. Few of those under 15 are mothers.
    first = 12 * max(youngest) if max(youngest) > FERTILE_AGES.start or options.is_first_birth else 0
    if options.max_age is not None:
        text = (
            f"the earlier periods lack the oldest women, which makes a false decline. Give --max-age {stop // 12 - 1}"
        )
        flags = (Flag(Reason.UNLIKE_AGES, text),) if 12 * (options.max_age + 1) > stop else ()
        warnings = (f"only ages from {first // 12} count, since the newest period lacks younger ones",) * bool(first)
        return AgeLimits(range(first, EVERY_AGE.stop), warnings, flags)
    if stop < max(first, 12 * FERTILE_AGES.start) + 12 * _FEWEST_YEARS:
        raise sample.make_error(
            f"the periods of {options.window.in_words} have under {_FEWEST_YEARS} years of childbearing age in common, "
            "so comparing them would show a false trend",
            "Choose a shorter time, nearer to the interviews",
        )
    warning = f"only ages {_format(first, stop)} count, since every period sees them. Others would make a false trend"
    return AgeLimits(range(first, stop), (warning,))


def _format(first: int, stop: int) -> str:
    return f"{f'from {first // 12} to ' if first else ''}under {stop / 12:.3g}"
