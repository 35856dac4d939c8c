"""Several fits in one table, as regression tables are printed."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.flags import format_status
from birthtiming.models.base.fit import Fit
from birthtiming.models.poisson_regression.tables import is_rate

Row = tuple[Any, Any]

_ROW_LABELS = {
    "life_table": ("order", "month"),
    "coale_mcneil": ("parameter", "term"),
    "poisson_qs": ("measure", "year"),
    "birth_process": ("transition", "term"),
    "interval_regression": ("measure", "term"),
    "rate_regression": ("measure", "term"),
    "rates": ("period", "measure"),
    "indicators": ("measure", "group"),
}
# Parts that are rows of one column. All other parts are groups of women, and get a column each.
_PARTS_AS_ROWS = {("life_table", "order"), ("birth_process", "transition")}


def side_by_side(fits: Fit | Iterable[Fit] | Mapping[Any, Fit], *, digits: int = 3) -> pd.DataFrame:
    """Put fits of one model in one table, with a column of "estimate (standard error)" for each.

    Parameters
    ----------
    fits : Fit, list of Fit or dict of Fit
        A dictionary of fits by name; a list, whose columns are "(1)", "(2)", ...; or one fit. A fit with groups has a
        column for each group that could be fitted; its `notes()` name any others.
    digits : int, default 3
        The decimals of estimates and standard errors, from 0 to 15.

    Returns
    -------
    pandas.DataFrame
        The first two columns label the rows: coefficients, direct measures, a life table's cumulative probabilities by
        month, or Poisson-QS's total fertility by year. A cell is empty where a fit lacks that row. It ends in "marked"
        where the row has a status of its own, or else in "incomplete" where the row's `complete` is false. The last
        rows give the kind of standard errors, the women, the log likelihood, whether there were weights, and the
        status.

    Examples
    --------
    >>> import birthtiming as bt
    >>> women = bt.read_survey("example")
    >>> fits = {"plain": bt.fit_coale_mcneil(women), "race": bt.fit_coale_mcneil(women, mean="black")}
    >>> table = bt.side_by_side(fits, digits=2)
    >>> list(table.columns)
    ['parameter', 'term', 'plain', 'race']
    >>> bt.write_table(table, "first_births.html")
    """
    digits = arguments.check_integer("digits", digits, 0, 15)
    columns = [column for name, fit in _name_fits(fits) for column in _split_groups(name, fit)]
    models = list(dict.fromkeys(fit.model for _, fit in columns))
    if len(models) > 1:
        raise InputError(f"These fits are of different models: {', '.join(models)}. Make a table for each model.")
    names = pd.Index([*_ROW_LABELS[models[0]], *(name or "estimate" for name, _ in columns)])
    if names.has_duplicates:
        raise InputError(f"Two columns would be named '{names[names.duplicated()][0]}'. Give a fit another name.")
    estimates = [_format_estimates(fit, digits) for _, fit in columns]
    facts = [_describe_fit(fit) for _, fit in columns]
    body = [[*row, *(cells.get(row, "") for cells in estimates)] for row in _order_rows(estimates)]
    foot = [[fact, "", *(each[fact] for each in facts)] for fact in facts[0]]
    return pd.DataFrame([*body, *foot], columns=names)


def _name_fits(fits: Any) -> list[tuple[str, Fit]]:
    if isinstance(fits, Fit):
        return [("", fits)]
    if isinstance(fits, Mapping) and fits:
        named = [(str(name), fit) for name, fit in fits.items()]
    else:
        listed = arguments.check_list("fits", [] if isinstance(fits, Mapping) else fits)
        named = [(f"({number})", fit) for number, fit in enumerate(listed, 1)]
    if not_fits := [fit for _, fit in named if not isinstance(fit, Fit)]:
        raise InputError(
            f"fits: a {type(not_fits[0]).__name__} is not a fit. Give what a fit_ function or Fit.load returns."
        )
    return named


def _split_groups(name: str, fit: Fit) -> Iterator[tuple[str, Fit]]:
    labels, _ = fit.list_leaves()[0]
    by = next(iter(labels), None)
    if by is None or (fit.model, by) in _PARTS_AS_ROWS:
        yield name, fit
    else:
        for value, part in fit.parts.items():
            yield from _split_groups(f"{name}, {by}={value}" if name else f"{by}={value}", part)


def _format_estimates(fit: Fit, digits: int) -> dict[Row, str]:
    try:
        table = fit.predict(measure="tfr") if fit.model == "poisson_qs" else fit.table
    except InputError:  # A workflow saves a fit that failed, too. Its column has only its status.
        return {}
    if "cumulative" in table:
        table = table.assign(estimate=table["cumulative"])
    elif fit.model == "life_table":  # A life table's summary measures.
        table = table.assign(month=table["measure"])
    elif "ratio" in table:
        table = table.assign(estimate=table["ratio"], measure=np.where(is_rate(table["term"]), "rate", "ratio"))
    elif fit.model == "rates":
        of_order = (", order " + table["order"]).mask(table["order"] == "all", "") if "order" in table else ""
        table = table.assign(measure=table["measure"] + " " + table["ages"] + of_order)
    if "status" in table:
        table = table.assign(
            marked=~table["status"].isin([format_status(leaf.shared_flags) for _, leaf in fit.list_leaves()])
        )
    first, second = _ROW_LABELS[fit.model]
    return {(row[first], row[second]): _format_cell(row, digits) for row in table.to_dict("records")}


def _format_cell(row: Mapping[Hashable, Any], digits: int) -> str:
    if math.isnan(row["estimate"]):
        return ""
    error = "" if math.isnan(row["std_error"]) else f" ({row['std_error']:.{digits}f})"
    doubt = " marked" if row.get("marked") else "" if row.get("complete", True) else " incomplete"
    return f"{row['estimate']:z.{digits}f}{error}{doubt}"


def _describe_fit(fit: Fit) -> dict[str, str]:
    return {
        "standard errors": fit.variance_method,
        "women": f"{fit.n} simulated" if fit.simulated else str(fit.n),
        "log likelihood": "" if fit.log_likelihood is None else f"{fit.log_likelihood:.2f}",
        "weights": {True: "yes", False: "no", None: "unknown"}[fit.weighted],
        "status": fit.status,
    }


def _order_rows(columns: list[dict[Row, str]]) -> list[Row]:
    """Merge the rows of all the fits into one order.

    Numbers ascend. Names keep the order that the fits give them, so a new covariate joins the other covariates.
    """
    rows: list[Row] = []
    for column in columns:
        place = len(rows)
        for row in reversed(column):  # A new row goes just before the one that follows it in its own fit.
            if row in rows:
                place = rows.index(row)
            else:
                rows.insert(place, row)
    blocks = list(dict.fromkeys(block for block, _ in rows))

    def rank(row: Row) -> tuple[bool, float, float]:
        block, label = row
        named = isinstance(block, str)
        return named, blocks.index(block) if named else block, 0 if isinstance(label, str) else label

    return sorted(rows, key=rank)
