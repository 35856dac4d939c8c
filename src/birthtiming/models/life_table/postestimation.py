"""A fitted life table's influence function, and tests of equal curves between groups."""

from collections.abc import Iterator, Sequence

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import SampledAges
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.metadata import Metadata
from birthtiming.inference.hypothesis_tests import Test
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.direct_measures import require_same_estimates
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.life_table.cohort_curve import MIN_AT_RISK, USUAL_AGES, USUAL_MONTHS, CohortCurve, Intervals
from birthtiming.models.life_table.compare_curves import compare_curves
from birthtiming.models.life_table.period_curve import PeriodCurve
from birthtiming.models.life_table.predict import summarise_fit
from birthtiming.models.life_table.saved_state import LifeTableDetails
from birthtiming.models.postestimation.hypothesis_tests import compare_groups, skip_fit_tests

run_fit_tests = skip_fit_tests
_FEW_MONTHS = 12
_AGES_AT_RISK, _NOTABLY_YOUNGER = range(20, 46), 3  # In years.
_AGE_SELECTION = Flag(
    Reason.PARTIAL,
    "partial: one group was followed to younger ages, so its intervals began younger, and those tend to be shorter. To "
    "compare like with like, give --max-age, and --before if a group's women have not all reached that age",
)


def get_order(fit: Record) -> int:
    """Return the birth order of a single life table."""
    return int(fit.keys[0][0])


def get_months(fit: Record) -> np.ndarray:
    return np.array([month for _, month in fit.keys])


def choose_months(fits: Sequence[Record]) -> np.ndarray:
    """Choose the months at which to compare curves: the user's if they are few, and otherwise the usual ones.

    Month 7 is informative only for first intervals.
    """
    months = max(map(get_months, fits), key=len)
    if len(months) <= _FEW_MONTHS:
        return months
    durations = USUAL_MONTHS[1:] if get_order(fits[0]) > 1 else USUAL_MONTHS
    return np.array(USUAL_AGES if LifeTableDetails.from_fit(fits[0]).first_birth else durations)


def _build_intervals(fit: Record, histories: Histories) -> Intervals:
    details = LifeTableDetails.from_fit(fit)
    return Intervals(histories, get_order(fit), details.marital, details.max_age)


def rebuild_cohort_curve(fit: Record, histories: Histories) -> CohortCurve:
    """Rebuild a cohort life table from its histories, and check that they give the fit's estimates."""
    curve = _build_intervals(fit, histories).build_curve()
    require_same_estimates(fit, curve.cumulative_at(get_months(fit)), histories)
    return curve


def rebuild_curve(fit: Record, histories: Histories) -> CohortCurve | PeriodCurve:
    """Rebuild any life table from its histories, and check that they give the fit's estimates."""
    details = LifeTableDetails.from_fit(fit)
    if details.first_birth:
        curve = PeriodCurve.from_first_births(histories, details.window, details.max_age)
    elif details.window:
        curve = PeriodCurve.from_intervals(_build_intervals(fit, histories), details.window)
    else:
        return rebuild_cohort_curve(fit, histories)
    require_same_estimates(fit, curve.cumulative_at(get_months(fit)), histories)
    return curve


def compute_influence(fit: Record, histories: Histories) -> InfluenceFunction:
    """Compute the influence function of the fit's cumulative probabilities."""
    return rebuild_curve(fit, histories).influence(get_months(fit))


def group_by_order(parts: Sequence[Subfit]) -> dict[int, list[Subfit]]:
    """Group the parts of a fit by their birth order."""
    orders = sorted({get_order(part.fit) for part in parts})
    return {order: [part for part in parts if get_order(part.fit) == order] for order in orders}


def run_equality_tests(groups: Sequence[Subfit]) -> Iterator[TestRow]:
    """Test for each birth order that the groups have equal curves, and equal summary measures if the fit has them."""
    for order, parts in group_by_order(groups).items():
        months, doubts = choose_months([part.fit for part in parts]), flag_age_selection(parts)
        yield TestRow("equal_groups", str(order), compare_at_months(parts, months).add_flags(doubts))
        if LifeTableDetails.from_fit(parts[0].fit).summary:
            measures = [summarise_fit(part.fit, part.coefficients).prefix_flags(part.name) for part in parts]
            for name in measures[0].labels["measure"]:
                test = compare_groups([each.select(measure=name).add_flags(*doubts) for each in measures])
                yield TestRow("equal_groups", f"{order}, {name}", test)


def flag_age_selection(groups: Sequence[Subfit]) -> list[Flag]:
    """Flag a comparison of cohort life tables whose groups were followed to notably different ages.

    A cohort table holds the intervals begun by the interview, so a young group has only those of early mothers.
    """
    details = LifeTableDetails.from_fit(groups[0].fit)
    if not details.follows_cohorts:
        return []
    last = min(_AGES_AT_RISK[-1], (details.max_age or _AGES_AT_RISK[-1]) + 1)
    limits = [np.maximum(SampledAges.from_histories(part.histories).at_interview, _AGES_AT_RISK[0]) for part in groups]
    followed_to = [np.minimum(np.linspace(youngest, oldest), last).mean() for youngest, oldest in limits]
    return [_AGE_SELECTION] if np.ptp(followed_to) >= _NOTABLY_YOUNGER else []


def compare_at_months(groups: Sequence[Subfit], months: np.ndarray) -> Test:
    """Test whether these groups' curves of one interval are equal at these months."""
    test = compare_curves([rebuild_curve(part.fit, part.histories) for part in groups], months)
    # This test holds its level in small groups, or declines by itself.
    flags = [
        flag.add_prefix(part.name) for part in groups for flag in part.fit.flags if flag.reason != Reason.FEW_WOMEN
    ]
    return test.add_flags(
        [*flags, *Metadata.concatenate([part.coefficients.metadata for part in groups]).flag_unlike_ages()]
    )


def estimate_entrants(part: Subfit) -> Estimates:
    """Estimate the weighted number of women who began the interval."""
    design = rebuild_curve(part.fit, part.histories).design
    return Estimates.from_totals(design, {"women": np.ones(design.n_women)})


def is_marital(fit: Record) -> bool:
    """Tell whether the life table counts only births within first marriage."""
    return LifeTableDetails.from_fit(fit).marital


def has_enough_at_risk(fit: Record) -> np.ndarray:
    """Tell, by month, whether the curve has no flag and at least `MIN_AT_RISK` women are at risk."""
    return (np.array(LifeTableDetails.from_fit(fit).women) >= MIN_AT_RISK) & (not fit.flags)
