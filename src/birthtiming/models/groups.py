"""What every fit does first and last: backdating, and one fit for each group."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from birthtiming.errors import NotEstimable
from birthtiming.histories.backdate import backdate
from birthtiming.histories.cells import show
from birthtiming.histories.checks import as_histories
from birthtiming.histories.dates import parse_option
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories, add_counts
from birthtiming.models.result import Fit

Data: TypeAlias = Histories | pd.DataFrame
MAX_GROUPS = 1000


def prepare(data: Data, as_of: str | int | None) -> Histories:
    histories = as_histories(data)
    return histories if as_of is None else backdate(histories, parse_option(as_of, "as_of"))


def fit_groups(histories: Histories, by: str | None, fit_one: Callable[[Histories], Fit]) -> Fit:
    if by is None:
        return fit_one(histories)
    column = histories.column(by, "--by (by)")
    everyone = Sample(histories)
    everyone.leave_out(column.isna().to_numpy(), f"no value for {by}")
    everyone.rows()
    codes, values = pd.factorize(column, sort=True)
    if len(values) > MAX_GROUPS:
        raise everyone.cannot_fit(f"the column '{by}' has over {MAX_GROUPS:,} values", "Group them first")
    whole = pd.api.types.is_float_dtype(values) and all(value.is_integer() for value in values)
    bare = replace(histories, left_out={}, warnings=())
    parts = {}
    for code, value in enumerate(values.tolist()):
        group = replace(bare.subset(codes == code), source=f"{histories.source}, where {by} is {show(value)}")
        parts[int(value) if whole else value] = fit_one(group)
    left_out = add_counts(everyone.left_out, *(part.left_out for part in parts.values()))
    return replace(combine(by, parts, histories.warnings), left_out=left_out, n=sum(part.n for part in parts.values()))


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
        flags=tuple(f"{by} {key}: {flag}" for key, fit in parts.items() for flag in fit.flags),
        left_out=fits[0].left_out,
        warnings=(*common_warnings, *shared, *own),
        variance_method=fits[0].variance_method,
        parts=parts,
        simulated=any(fit.simulated for fit in fits),
        by=by,
    )


def attempt(model: str, fit: Callable[..., Fit], *arguments: Any, **options: Any) -> Fit:
    """For the workflow, where one group that cannot be fitted must not stop the others."""
    try:
        return fit(*arguments, **options)
    except NotEstimable as error:
        return Fit(model, flags=(f"not fitted: {error}",))
