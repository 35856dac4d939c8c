"""Fitting life tables."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from birthtiming.errors import InputError, NotEstimable
from birthtiming.histories.table import Histories
from birthtiming.inference.bootstrap import Bootstrap
from birthtiming.inference.design import Influence
from birthtiming.inference.likelihood import Estimate
from birthtiming.models.groups import Data, combine, fit_groups, prepare
from birthtiming.models.life_table.curve import Intervals
from birthtiming.models.result import Fit

_LAST_DEFAULT_ORDER = 6


def fit_life_table(
    histories: Data,
    *,
    order: int | Iterable[int] | None = None,
    months: Iterable[int] | None = None,
    all_births: bool = False,
    as_of: str | None = None,
    by: str | None = None,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """Cumulative probabilities of a birth, by month since first marriage or the delivery before.

    order: which intervals. By default, each one up to the sixth that the survey supports.
    months: report only these. By default, every month in which a woman is at risk.
    all_births: use all births, from order 2, and not only those within first marriage.
    """
    histories = prepare(histories, as_of)
    marital = not all_births and "married" in histories.frame
    resampling = Bootstrap.asked(bootstrap, seed, threads)
    reported = None if months is None else np.unique(np.fromiter(months, dtype=np.intp))
    if reported is not None and (not len(reported) or reported[0] < 0):
        raise InputError("months: give one or more durations, from 0.")
    if order is None:
        orders = list(range(1 if marital else 2, _LAST_DEFAULT_ORDER + 1))
    else:
        orders = sorted(set(order)) if isinstance(order, Iterable) else [order]
    if not orders or orders[-1] > 40:
        raise InputError("order: give one or more birth orders, up to 40.")

    def fit_orders(group: Histories) -> Fit:
        parts: dict[int, Fit] = {}
        for each in orders:
            try:
                parts[each] = fit_curve(Intervals(group, each, marital), None, reported, resampling)
            except NotEstimable:
                if order is not None or not parts:
                    raise
                break
        if len(parts) == 1:
            return parts[orders[0]]
        counts = [f"women who began interval {each}: {part.n:,}" for each, part in parts.items()]
        lost = [
            f"order {each} also leaves out {count - parts[orders[0]].left_out.get(reason, 0):,}: {reason}"
            for each, part in parts.items()
            for reason, count in part.left_out.items()
            if "date" in reason and count > parts[orders[0]].left_out.get(reason, 0)
        ]
        combined = combine("order", parts)
        return replace(combined, warnings=(*combined.warnings, *lost), details={"notes": counts})

    return fit_groups(histories, by, fit_orders)


def fit_curve(
    intervals: Intervals, domain: np.ndarray | None, months: np.ndarray | None, bootstrap: Bootstrap | None
) -> Fit:
    curve = intervals.curve(domain)
    sample, units = curve.sample, intervals.histories.units
    by_woman = bootstrap or (units and (units.psu is not None or len(units.psus) > 1))
    design = curve.design if by_woman else curve.design_by_cell
    months = np.arange(curve.length) if months is None else months
    values, simple = curve.cumulative(months), curve.greenwood(months)
    estimate = Estimate(values, simple, simple, "Greenwood's formula", warnings=tuple(design.warnings))
    if bootstrap:
        covariance, used, failures = bootstrap.covariance(
            design, values, lambda weight: curve.cumulative(months, weight)
        )
        estimate = replace(estimate, covariance=covariance, variance_method="bootstrap", replicates=used)
        sample.warnings += failures
    elif design.units:
        influence = Influence(design, curve.cell_influence(months), curve.cell if by_woman else None)
        estimate = replace(estimate, covariance=influence.covariance(), variance_method="design-based")
    if intervals.marital and "marriage_ended" not in intervals.histories.frame:
        sample.warnings.append(
            "there is no column 'marriage_ended', so every marriage is taken to last to the interview"
        )
    if not curve.columns[1].any():
        sample.warnings.append("no woman of this group had the birth")
    women = np.cumsum(curve.tally[0, ::-1].astype(int))[::-1][::2]
    counts = dict(zip(("censored", "births", "at_risk"), curve.columns, strict=False)) | {"women": women}
    details = {name: curve.at(column, months, 0).tolist() for name, column in counts.items()}
    keys = [(intervals.order, month) for month in months.tolist()]
    return Fit.of(
        "life_table", ("order", "month"), keys, estimate, sample, design, details | {"marital": intervals.marital}
    )
