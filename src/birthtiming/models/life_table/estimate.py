"""The estimation of one life table and its variance: of a cohort, of a period, or of the first birth by age."""

from dataclasses import replace

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import SampledAges
from birthtiming.histories.all_women_factors import describe_factors
from birthtiming.histories.reference_period import Window
from birthtiming.inference.mle.solution import Solution
from birthtiming.inference.small_samples import FEWEST_WOMEN, too_unequal
from birthtiming.inference.survival.left_truncation import AGE, INTERVAL
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.inference.variance.linearisation import Design, Influence
from birthtiming.models.base.direct_measures import finished, linearised
from birthtiming.models.base.fit import Fit
from birthtiming.models.life_table.cohort_curve import Curve, Intervals
from birthtiming.models.life_table.period_curve import PeriodCurve
from birthtiming.models.life_table.saved_state import LifeTableDetails

_NO_MARRIAGE_END = "there is no column 'marriage_ended', so every marriage is taken to last to the interview"


def fit_curve(
    intervals: Intervals, domain: np.ndarray | None, months: np.ndarray | None, bootstrap: Bootstrap | None
) -> Fit:
    """Fit the cohort life table of the women in `domain`, or of all. By default it reports every month."""
    curve, units = intervals.curve(domain), intervals.histories.units
    by_woman = bootstrap or (units and (units.psu is not None or len(units.psus) > 1))
    design = curve.design if by_woman else curve.design_by_cell
    months = np.arange(curve.length) if months is None else months
    influence = None
    if units and not bootstrap:
        influence = Influence(design, curve.cell_influence(months), curve.cell if by_woman else None)
    return _fit(curve, design, intervals, months, influence, bootstrap)


def fit_period_curve(
    intervals: Intervals, window: Window, months: np.ndarray | None, bootstrap: Bootstrap | None
) -> Fit:
    """Fit the period life table of an interval, and flag any age truncation."""
    curve = PeriodCurve.of_interval(intervals, window)
    truncation = SampledAges.from_histories(intervals.histories, intervals.max_age).assess_intervals(window)
    curve.sample.flags += truncation.flags
    fit = fit_truncated_curve(curve, intervals, window, months, bootstrap)
    return replace(fit, ages_seen=(truncation.ages,) * len(fit.keys))


def fit_truncated_curve(
    curve: PeriodCurve,
    intervals: Intervals | None,
    window: Window | None,
    months: np.ndarray | None,
    bootstrap: Bootstrap | None,
) -> Fit:
    """Fit a life table with left truncation: of these `intervals`, or with none, of the first birth by age."""
    months = np.arange(curve.length) if months is None else months
    clock = INTERVAL if intervals else AGE
    # Greenwood's formula would take the singles of an ever-married sample for sampled women.
    linearise = not bootstrap and (curve.design.units is not None or curve.spells.singles.any())
    curve.sample.flags += curve.spells.doubts(curve.limit, clock)
    fit = _fit(curve, curve.design, intervals, months, curve.influence(months) if linearise else None, bootstrap)
    most_at_risk = int(curve.women_at_risk.max())
    details = replace(LifeTableDetails.of(fit), window=window, first_birth=clock is AGE, most_at_risk=most_at_risk)
    remarks = [
        *([f"a period life table, of {window.in_words}"] if window else []),
        *(["the first birth, by month of age"] if clock is AGE else []),
        *describe_factors(1 + curve.spells.singles),
    ]
    return replace(fit, details=details, remarks=tuple(remarks))


def _fit(
    curve: Curve | PeriodCurve,
    design: Design,
    intervals: Intervals | None,
    months: np.ndarray,
    influence: Influence | None,
    bootstrap: Bootstrap | None,
) -> Fit:
    """Assemble a life table's fit. The first birth by age has no `intervals`.

    With no `influence` and no `bootstrap`, the standard errors are Greenwood's.
    """
    sample, limit = curve.sample, curve.limit
    order, marital = (intervals.order, intervals.marital) if intervals else (1, False)
    simple = limit.greenwood(months)
    solution = Solution(curve.cumulative(months), simple, simple, "Greenwood's formula")
    if influence is not None:
        solution = linearised(solution.values, influence, simple)
    solution = finished(solution, design, bootstrap, lambda weight: curve.cumulative(months, weight))
    if design.women < FEWEST_WOMEN:
        solution = solution.flagged(Flag(Reason.FEW_WOMEN, f"the curve rests on under {FEWEST_WOMEN} women"))
    solution = solution.flagged(*too_unequal(design.women, design.effective_women, FEWEST_WOMEN))
    if marital and "marriage_ended" not in sample.histories.columns:
        sample.warnings.append(_NO_MARRIAGE_END)
    if not limit.births.any():
        sample.warnings.append("no woman of this group had the birth, so its cumulative probability is zero")
    censored, births, at_risk, _ = (limit.at(column, months, 0).tolist() for column in curve.columns)
    details = LifeTableDetails(marital, at_risk, births, censored, limit.at(curve.women_at_risk, months, 0).tolist())
    keys = [(order, month) for month in months.tolist()]
    return Fit.of("life_table", ("order", "month"), keys, solution, sample, design, details)
