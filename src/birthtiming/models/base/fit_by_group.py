"""What every fit does first and last: a look at its covariates, and one fit for each group."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError, NotEstimable, NoWomen
from birthtiming.flags import Flag, Reason
from birthtiming.histories.dates.month_codes import parse_option
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories, add_counts
from birthtiming.histories.validation.covariates import oddities, small_categories
from birthtiming.inference.estimates.intervals import checked_level
from birthtiming.inference.small_samples import outsize_weights
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.prepare import Surveys, gathered, groups_of

Groups: TypeAlias = str | Sequence[str] | None
MAX_GROUPS = 1000


def fit_model(
    data: Surveys,
    fit_one: Callable[[Histories], Fit],
    as_of: str | int | None,
    keep_weights: bool,
    by: Groups,
    level: float,
    covariates: Sequence[str] = (),
    categorical: Iterable[str] = (),
) -> Fit:
    """Pool the surveys, cut them back, and fit each group. `covariates` are the columns that the formulas name."""
    groups = list({name.strip().lower(): name for name in arguments.names("by", by)}.values())
    month, level = None if as_of is None else parse_option(as_of, "as_of"), checked_level(level)
    keep_weights = arguments.switch("keep_weights", keep_weights)
    histories = gathered(data, month, [*covariates, *groups], keep_weights)
    warnings = [
        *_noticed(histories, [*covariates, *groups], {*categorical, *groups}),
        *outsize_weights(histories.weights),
    ]
    histories = histories.noting({}, [warning for warning in warnings if not _said(warning, histories)])
    columns = pd.DataFrame({name: histories.column(name, "--by") for name in groups})
    if len(columns.dropna().drop_duplicates()) > MAX_GROUPS:
        raise InputError(f"{histories.place}: {' by '.join(groups)} makes over {MAX_GROUPS:,} groups. Join some first.")
    fit = _fit_groups(histories, groups, fit_one)
    return _noting(replace(fit, remarks=(*fit.remarks, *histories.notes)), month, keep_weights, level)


def _noting(fit: Fit, as_of: int | None, keep_weights: bool, level: float) -> Fit:
    """Each part can then be used alone."""
    parts = {key: _noting(part, as_of, keep_weights, level) for key, part in fit.parts.items()}
    return replace(fit, as_of=as_of, keep_weights=keep_weights, level=level, parts=parts)


def _noticed(histories: Histories, names: Sequence[str], categorical: set[str]) -> list[str]:
    warnings = []
    for name in dict.fromkeys(names):
        column = histories.column(name, "the formula")
        warnings += oddities(str(column.name), column)
        warnings += small_categories(str(column.name), column, name in categorical)
    return warnings


def _said(warning: str, histories: Histories) -> bool:
    return any(each.endswith(warning) for each in histories.warnings)


def _fit_groups(histories: Histories, groups: Sequence[str], fit_one: Callable[[Histories], Fit]) -> Fit:
    """The groups of a second column are parts of those of the first."""
    if not groups:
        return fit_one(histories)
    by, column = groups[0], histories.column(groups[0], "--by")
    everyone = Sample(histories)
    everyone.leave_out(column.isna().to_numpy(), f"no value for {by}")
    everyone.rows()
    parts, failures, unfitted = {}, {}, 0
    for value, group in groups_of(histories, by):
        try:
            parts[value] = _fit_groups(group, groups[1:], fit_one)
        except NotEstimable as error:
            failures[value], unfitted = error, unfitted + len(group)
    if not parts:
        reasons = [str(error) for error in failures.values()]
        more = f" {len(reasons) - 3} more groups cannot be fitted." if len(reasons) > 3 else ""
        raise NotEstimable(" ".join(reasons[:3]) + more)
    if by in next(iter(parts.values())).leaves()[0][1].key_names:  # As a column, it must not hide the model's own.
        by = f"by_{by}"
    fit = with_failures(combine(by, parts, histories.warnings), by, failures)
    lost = [everyone.left_out, *(part.left_out for part in parts.values()), {"her group was not fitted": unfitted}]
    return replace(fit, group_column=groups[0], left_out=add_counts(*lost), n=sum(part.n for part in parts.values()))


def with_failures(fit: Fit, by: str, failures: Mapping[Any, NotEstimable]) -> Fit:
    flags = [Flag(Reason.NOT_FITTED, f"{by} {key}: not fitted") for key in failures]
    reasons = [f"{by} {key} was not fitted: {error}" for key, error in failures.items()]
    return replace(fit, flags=(*fit.flags, *flags), warnings=(*fit.warnings, *reasons))


def combine(by: str, parts: Mapping[Any, Fit], common_warnings: tuple[str, ...] = ()) -> Fit:
    """One fit that holds these. By default its women are those of the first part."""
    fits = list(parts.values())
    likelihoods = [fit.log_likelihood for fit in fits if fit.log_likelihood is not None]
    shared = [warning for warning in fits[0].warnings if all(warning in fit.warnings for fit in fits)]
    own = [f"{by} {key}: {warning}" for key, fit in parts.items() for warning in fit.warnings if warning not in shared]
    return Fit(
        fits[0].model,
        n=fits[0].n,
        converged=all(fit.converged for fit in fits),
        log_likelihood=sum(likelihoods) if likelihoods else None,
        flags=tuple(flag.of(f"{by} {key}") for key, fit in parts.items() for flag in fit.flags),
        left_out=fits[0].left_out,
        warnings=(*common_warnings, *shared, *own),
        remarks=tuple(remark for remark in fits[0].remarks if all(remark in fit.remarks for fit in fits)),
        variance_method=fits[0].variance_method,
        parts=parts,
        simulated=any(fit.simulated for fit in fits),
        weighted=fits[0].weighted,
        by=by,
    )


def attempt(model: str, fit: Callable[..., Fit], *arguments: Any, **options: Any) -> Fit:
    """For the workflow, where one group that cannot be fitted must not stop the others."""
    try:
        return fit(*arguments, **options)
    except NotEstimable as error:
        return Fit.not_fitted(model, str(error), Reason.NO_WOMEN if isinstance(error, NoWomen) else Reason.NOT_FITTED)
