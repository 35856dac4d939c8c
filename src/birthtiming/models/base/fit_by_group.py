"""The steps around every model's fit: prepare the surveys, inspect the covariates, and fit each group."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError, NotEstimable, NoWomen
from birthtiming.flags import Flag, Reason
from birthtiming.histories.dates.month_codes import parse_month_option
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories, add_counts
from birthtiming.histories.validation.covariates import check_category_sizes, check_covariate
from birthtiming.inference.estimates.intervals import check_level
from birthtiming.inference.small_samples import describe_extreme_weight
from birthtiming.inference.variance.replicates import join_variance_methods
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.prepare import Surveys, prepare_surveys, split_groups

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
    """Backdate and pool the surveys, and call `fit_one` on each group of `by`, or on all the women.

    `covariates` are the columns that the formulas name, and `categorical` those that they write as C(name).
    """
    groups = list({name.strip().lower(): name for name in arguments.check_names("by", by)}.values())
    month, level = None if as_of is None else parse_month_option(as_of, "as_of"), check_level(level)
    keep_weights = arguments.check_bool("keep_weights", keep_weights)
    histories = prepare_surveys(data, month, [*covariates, *groups], keep_weights)
    warnings = [
        *_inspect_covariates(histories, [*covariates, *groups], {*categorical, *groups}),
        *describe_extreme_weight(histories.weights),
    ]
    new = [warning for warning in warnings if not any(each.endswith(warning) for each in histories.warnings)]
    histories = histories.annotate({}, new)
    columns = pd.DataFrame({name: histories.get_column(name, "--by") for name in groups})
    if len(columns.dropna().drop_duplicates()) > MAX_GROUPS:
        raise InputError(f"{histories.name}: {' by '.join(groups)} makes over {MAX_GROUPS:,} groups. Join some first.")
    fit = _fit_groups(histories, groups, fit_one)
    return _record_options(replace(fit, remarks=(*fit.remarks, *histories.notes)), month, keep_weights, level)


def _record_options(fit: Fit, as_of: int | None, keep_weights: bool, level: float) -> Fit:
    """Record these options in the fit and in all its parts, so that each part can be used alone."""
    parts = {key: _record_options(part, as_of, keep_weights, level) for key, part in fit.parts.items()}
    return replace(fit, as_of=as_of, keep_weights=keep_weights, level=level, parts=parts)


def _inspect_covariates(histories: Histories, names: Sequence[str], categorical: set[str]) -> list[str]:
    """Return warnings of odd values and small categories in these columns."""
    warnings = []
    for name in dict.fromkeys(names):
        column = histories.get_column(name, "the formula")
        warnings += check_covariate(str(column.name), column)
        warnings += check_category_sizes(str(column.name), column, name in categorical)
    return warnings


def _fit_groups(histories: Histories, groups: Sequence[str], fit_one: Callable[[Histories], Fit]) -> Fit:
    """Fit each group of the first column, with the groups of any later column as its parts.

    A group that cannot be fitted is flagged and counted. It is an error only if no group can be.
    """
    if not groups:
        return fit_one(histories)
    by, column = groups[0], histories.get_column(groups[0], "--by")
    everyone = Sample(histories)
    everyone.leave_out(column.isna().to_numpy(), f"no value for {by}")
    everyone.select_rows()  # Raises if no woman is left.
    parts, failures, unfitted = {}, {}, 0
    for value, group in split_groups(histories, by):
        try:
            parts[value] = _fit_groups(group, groups[1:], fit_one)
        except NotEstimable as error:
            failures[value], unfitted = error, unfitted + len(group)
    if not parts:
        reasons = [str(error) for error in failures.values()]
        more = f" {len(reasons) - 3} more groups cannot be fitted." if len(reasons) > 3 else ""
        raise NotEstimable(" ".join(reasons[:3]) + more)
    if by in next(iter(parts.values())).list_leaves()[0][1].key_names:  # As a column, it must not hide the model's own.
        by = f"by_{by}"
    fit = add_failures(combine_fits(by, parts, histories.warnings), by, failures)
    lost = [everyone.left_out, *(part.left_out for part in parts.values()), {"her group was not fitted": unfitted}]
    return replace(fit, group_column=groups[0], left_out=add_counts(*lost), n=sum(part.n for part in parts.values()))


def add_failures(fit: Fit, by: str, failures: Mapping[Any, NotEstimable]) -> Fit:
    """Add a flag and a warning for each part that could not be fitted."""
    flags = [Flag(Reason.NOT_FITTED, f"{by} {key}: not fitted") for key in failures]
    reasons = [f"{by} {key} was not fitted: {error}" for key, error in failures.items()]
    return replace(fit, flags=(*fit.flags, *flags), warnings=(*fit.warnings, *reasons))


def combine_fits(by: str, parts: Mapping[Any, Fit], common_warnings: tuple[str, ...] = ()) -> Fit:
    """Build a fit that holds `parts`, with all their flags and warnings.

    Its `n` and `left_out` are those of the first part, so a caller whose parts have different women must replace them.
    """
    fits = list(parts.values())
    likelihoods = [fit.log_likelihood for fit in fits if fit.log_likelihood is not None]
    shared = [warning for warning in fits[0].warnings if all(warning in fit.warnings for fit in fits)]
    own = [f"{by} {key}: {warning}" for key, fit in parts.items() for warning in fit.warnings if warning not in shared]
    return Fit(
        fits[0].model,
        n=fits[0].n,
        converged=all(fit.converged for fit in fits),
        log_likelihood=sum(likelihoods) if likelihoods else None,
        flags=tuple(flag.add_prefix(f"{by} {key}") for key, fit in parts.items() for flag in fit.flags),
        left_out=fits[0].left_out,
        warnings=(*common_warnings, *shared, *own),
        remarks=tuple(remark for remark in fits[0].remarks if all(remark in fit.remarks for fit in fits)),
        variance_method=join_variance_methods([fit.variance_method for fit in fits]),
        parts=parts,
        simulated=any(fit.simulated for fit in fits),
        weighted=fits[0].weighted,
        by=by,
    )


def try_fit(model: str, fit: Callable[..., Fit], *arguments: Any, **options: Any) -> Fit:
    """Call `fit`, and return a flagged fit with no estimates if the model cannot be estimated.

    In the workflow, one group that cannot be fitted must not stop the others.
    """
    try:
        return fit(*arguments, **options)
    except NotEstimable as error:
        return Fit.from_failure(model, str(error), Reason.NO_WOMEN if isinstance(error, NoWomen) else Reason.NOT_FITTED)
