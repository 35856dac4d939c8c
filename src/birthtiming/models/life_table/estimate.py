"""The estimation of one life table and its variance: of a cohort, of a period, or of the first birth by age."""

from dataclasses import replace

import numpy as np

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import SampledAges
from birthtiming.histories.all_women_factors import describe_factors
from birthtiming.histories.reference_period import Window
from birthtiming.histories.replicate_weights import has_replicates
from birthtiming.inference.mle.solution import Solution
from birthtiming.inference.small_samples import MIN_WOMEN, flag_unequal_weights
from birthtiming.inference.survival.left_truncation import AGE_SCALE, INTERVAL_SCALE
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction
from birthtiming.models.base.direct_measures import finalise_variance, linearised_solution
from birthtiming.models.base.fit import Fit
from birthtiming.models.life_table.cohort_curve import CohortCurve, Intervals
from birthtiming.models.life_table.period_curve import PeriodCurve
from birthtiming.models.life_table.saved_state import LifeTableDetails

_NO_MARRIAGE_END = "there is no column 'marriage_ended', so every marriage is taken to last to the interview"


def fit_cohort_curve(
    intervals: Intervals, domain: np.ndarray | None, months: np.ndarray | None, bootstrap: Bootstrap | None
) -> Fit:
    """Fit the cohort life table of the women in `domain`, or of all. By default it reports every month."""
    curve, units = intervals.build_curve(domain), intervals.histories.units
    refitted = bootstrap or has_replicates(intervals.histories.columns)
    by_woman = refitted or (units and (units.psu is not None or len(units.psus) > 1))
    design = curve.design if by_woman else curve.design_by_cell
    months = np.arange(curve.length) if months is None else months
    influence = None
    if units and not refitted:
        influence = InfluenceFunction(design, curve.cell_influence(months), curve.cell if by_woman else None)
    return _make_fit(curve, design, intervals, months, influence, bootstrap)


def fit_period_curve(
    intervals: Intervals, window: Window, months: np.ndarray | None, bootstrap: Bootstrap | None
) -> Fit:
    """Fit the period life table of an interval, and flag any age truncation."""
    curve = PeriodCurve.from_intervals(intervals, window)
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
    clock = INTERVAL_SCALE if intervals else AGE_SCALE
    # Greenwood's formula would take the singles of an ever-married sample for sampled women.
    linearise = not bootstrap and (curve.design.units is not None or curve.spells.singles.any())
    curve.sample.flags += curve.spells.flag_small_risk_sets(curve.product_limit, clock)
    fit = _make_fit(curve, curve.design, intervals, months, curve.influence(months) if linearise else None, bootstrap)
    most_at_risk = int(curve.women_at_risk.max())
    details = replace(
        LifeTableDetails.from_fit(fit), window=window, first_birth=clock is AGE_SCALE, most_at_risk=most_at_risk
    )
    remarks = [
        *([f"a period life table, of {window.in_words}"] if window else []),
        *(["the first birth, by month of age"] if clock is AGE_SCALE else []),
        *describe_factors(1 + curve.spells.singles),
    ]
    return replace(fit, details=details, remarks=tuple(remarks))


def _make_fit(
    curve: CohortCurve | PeriodCurve,
    design: Design,
    intervals: Intervals | None,
    months: np.ndarray,
    influence: InfluenceFunction | None,
    bootstrap: Bootstrap | None,
) -> Fit:
    """Assemble a life table's fit. The first birth by age has no `intervals`.

    With no `influence` and no `bootstrap`, the standard errors are Greenwood's.
    """
    sample, limit = curve.sample, curve.product_limit
    order, marital = (intervals.order, intervals.marital) if intervals else (1, False)
    greenwood = limit.greenwood_covariance(months)
    solution = Solution(curve.cumulative_at(months), greenwood, greenwood, "Greenwood's formula")
    if influence is not None:
        solution = linearised_solution(solution.values, influence, greenwood)
    solution = finalise_variance(solution, design, bootstrap, lambda weight: curve.cumulative_at(months, weight))
    if design.n_women < MIN_WOMEN:
        solution = solution.add_flags(Flag(Reason.FEW_WOMEN, f"the curve rests on under {MIN_WOMEN} women"))
    solution = solution.add_flags(*flag_unequal_weights(design.n_women, design.effective_size, MIN_WOMEN))
    if marital and "marriage_ended" not in sample.histories.columns:
        sample.warnings.append(_NO_MARRIAGE_END)
    if not limit.births.any():
        sample.warnings.append("no woman of this group had the birth, so its cumulative probability is zero")
    censored, births, at_risk, _ = (limit.look_up(column, months, 0).tolist() for column in curve.columns)
    details = LifeTableDetails(
        marital, at_risk, births, censored, limit.look_up(curve.women_at_risk, months, 0).tolist()
    )
    keys = [(order, month) for month in months.tolist()]
    return Fit.from_solution("life_table", ("order", "month"), keys, solution, sample, design, details)
