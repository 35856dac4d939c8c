"""Choosing women by a condition, as a domain of the whole design, and defining new columns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, NoWomen
from birthtiming.histories.all_women_factors import (
    CHOOSE_OTHERWISE,
    assign_group_factor,
    find_shared_factor,
    name_factor,
)
from birthtiming.histories.expressions.evaluate import Evaluator
from birthtiming.histories.expressions.selection_bias import find_problems, rests_on_births
from birthtiming.histories.expressions.syntax import Expression, parse_definition
from birthtiming.histories.table import (
    BORN_YEAR,
    INTERVIEW_AGE,
    MEAN_WEIGHT,
    SURVEY,
    Histories,
    Labels,
    is_reserved,
)
from birthtiming.histories.validation.parse_cells import require_scalar_cells
from birthtiming.histories.validation.plausibility import check_group
from birthtiming.histories.validation.quality_flags import Problem
from birthtiming.histories.validation.validate import normalise_header

# Keys of `left_out`.
NOT_CHOSEN, UNKNOWN_IF_CHOSEN = "does not meet the condition", "lacks a value that the condition needs"
_MASK = "a mask"  # In place of the columns that a choice or a definition rests on, where those are not known.


def list_named_columns(define: Iterable[str], where: Iterable[str]) -> list[str]:
    """Check the syntax of the reading options `define` and `where`, and list the columns that they name."""
    expressions = [parse_definition(text, "--define")[1] for text in define]
    expressions += [Expression.parse(text, "--where") for text in where]
    return list(dict.fromkeys(name for expression in expressions for name in expression.columns))


def define_and_choose(histories: Histories, define: Iterable[str], where: str) -> Histories:
    """Apply the reading options: each NAME=EXPR in turn, and then the condition, if there is one."""
    for text in define:
        histories = define_column(histories, *parse_definition(text, "--define"))
    return choose_women(histories, Expression.parse(where, "--where")) if where else histories


@dataclass(frozen=True)
class _Choice:
    """The women who meet a condition, and what it rests on."""

    keep: np.ndarray  # (n_women,)
    unknown: np.ndarray  # (n_women,): those of the others for whom it is neither true nor false.
    text: str
    columns: Sequence[str]
    problems: Sequence[Problem]


def choose_women(histories: Histories, condition: Expression | Any) -> Histories:
    """Keep the women who meet a condition, which is an expression or a mask, and count the others."""
    if isinstance(condition, Expression):
        histories = _load_columns(histories, condition)
        choice = _choose_by_expression(histories, condition)
    else:
        choice = _choose_by_mask(histories, _align(histories, condition, "where"))
    if not choice.keep.any():
        lacking = f" For {choice.unknown.sum():,} of them it needs a value that is missing." * bool(
            choice.unknown.any()
        )
        raise NoWomen(
            f'{histories.name}: none of its {len(histories):,} women meets the condition "{choice.text}".{lacking} '
            "Check its codes and limits. Among pooled files, leave this one out."
        )
    return _keep_women(histories, choice)


def _choose_by_expression(histories: Histories, condition: Expression) -> _Choice:
    evaluator, problems = Evaluator(condition, histories), []
    truth = evaluator.test(condition.tree)
    for part in condition.split_conjunction():
        problems += find_problems(histories, np.asarray(evaluator.test(part.tree).numbers == 1), part.columns)
    unknown = np.broadcast_to(truth.unknown, len(histories))
    return _Choice(np.asarray(truth.numbers == 1), unknown, condition.text, condition.columns, problems)


def _choose_by_mask(histories: Histories, mask: pd.Series) -> _Choice:
    if pd.api.types.infer_dtype(mask.dropna()) != "boolean":
        raise InputError("where: give an expression as text, or a mask with True or False for each woman.")
    keep = mask.to_numpy(dtype=bool, na_value=False)
    return _Choice(keep, mask.isna().to_numpy(), "a mask is true", [_MASK], find_problems(histories, keep, ()))


def _keep_women(whole: Histories, choice: _Choice) -> Histories:
    chosen = assign_group_factor(whole.subset(choice.keep), choice.columns, whole)
    if len(chosen) < len(whole):
        marks = {problem.column: 1.0 for problem in choice.problems}
        marks |= {MEAN_WEIGHT: whole.mean_weight} if "weight" in whole.columns else {}
        chosen = check_group(chosen.add_columns(marks))
    unknown = int(choice.unknown.sum())
    return replace(
        chosen.annotate({NOT_CHOSEN: len(whole) - len(chosen) - unknown, UNKNOWN_IF_CHOSEN: unknown}),
        notes=(*whole.notes, f"women chosen: {len(chosen):,} of {len(whole):,}, where {choice.text}"),
        absent_factor=chosen.absent_factor and CHOOSE_OTHERWISE,
        chosen_from=whole.chosen_from or whole,
        read_again=_redo_on_reading(whole, partial(_keep_women, choice=choice)),
    )


def define_column(histories: Histories, name: str, definition: Expression | Any) -> Histories:
    """Add a covariate, or replace one. `definition` is an expression, or the values themselves."""
    asked_by = definition.asked_by if isinstance(definition, Expression) else "assign"
    name = name.strip().lower()
    _check_name(name, asked_by)
    if not isinstance(definition, Expression):
        column = _align(histories, definition, f"assign, {name}").rename(name)
        require_scalar_cells(column, asked_by)
        return _add_covariate(histories, name, column, {}, None)
    histories = _load_columns(histories, definition)
    values = Evaluator(definition, histories).evaluate(definition.tree)
    column = pd.Series(values.numbers if values.text is None else values.text, histories.frame.index)
    return _add_covariate(histories, name, column, values.labels, definition)


def _check_name(name: str, asked_by: str) -> None:
    if is_reserved(normalise_header(name)) or name in (SURVEY, BORN_YEAR, INTERVIEW_AGE):
        raise InputError(
            f"{asked_by}: '{name}' has a meaning of its own in the history table. Choose another name. To change "
            "that column, edit the table or extend its recipe, so that it is checked as it is read."
        )


def _add_covariate(
    histories: Histories, name: str, column: pd.Series, labels: Labels, definition: Expression | None
) -> Histories:
    """Add the column, with the all-women factor that holds for its groups if there is one."""
    sources = definition.columns if definition else [_MASK]
    factor = find_shared_factor(histories, sources)
    bare = replace(histories, _frame=histories.frame.drop(columns=name_factor(name), errors="ignore"))
    other_labels = {other: each for other, each in histories.labels.items() if other != name}
    from_births = histories.from_births
    redo = partial(_add_covariate, name=name, column=column, labels=labels, definition=definition)
    return replace(
        bare.add_columns({name: column} | ({} if factor is None else {name_factor(name): factor})),
        labels=other_labels | ({name: labels} if labels else {}),
        notes=(*histories.notes, f"defined: {name} = {definition.text}") if definition else histories.notes,
        from_births=from_births | {name} if rests_on_births(histories, sources) else from_births - {name},
        read_again=_redo_on_reading(histories, redo),
    )


def _load_columns(histories: Histories, expression: Expression) -> Histories:
    """Read the raw columns that an expression names. The two that it derives need not join the table."""
    if SURVEY in expression.columns and not histories.can_provide(SURVEY):
        raise expression.make_error(f"{SURVEY} is not known before files are pooled. Name only the files that you want")
    derived = [name for name in (BORN_YEAR, INTERVIEW_AGE) if name not in histories.unread]
    try:
        return histories.load_columns([name for name in expression.columns if name not in derived], expression.asked_by)
    except InputError as error:
        if not all(map(histories.can_provide, set(expression.columns) - set(derived))):
            raise InputError(f"{error} A label needs quotes, and an empty cell is missing(column).") from None
        raise


def _align(histories: Histories, values: Any, asked_by: str) -> pd.Series:
    """Give each woman her value. A Series is matched by its index, and anything else by position."""
    index = histories.frame.index
    if isinstance(values, pd.Series):
        if values.index.is_unique and index.isin(values.index).all():
            return values.reindex(index)
    else:
        try:
            return pd.Series(values, index)
        except (ValueError, TypeError):
            pass
    raise InputError(
        f"{asked_by}: give one value for each of the {len(index):,} women. A Series needs the index of their `frame`."
    )


def _redo_on_reading(before: Histories, step: Callable[[Histories], Histories]) -> "partial[Histories] | None":
    """Make the `read_again` of a step's result, which reads more raw columns and then takes the step again."""
    return None if before.read_again is None else partial(_redo, before, step)


def _redo(before: Histories, step: Callable[[Histories], Histories], more: Sequence[str]) -> Histories:
    return step(before.load_columns(more, "a later step"))
