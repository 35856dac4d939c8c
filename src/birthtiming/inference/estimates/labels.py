"""The labels of estimates, by which they are selected and paired for contrasts. Positions are never used.

Labels are a data frame with a row for each estimate. Their values are compared as text.
"""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError, suggest
from birthtiming.histories.validation.parse_cells import assign_columns, to_text


def make_grid(**levels: Sequence[Any] | np.ndarray) -> pd.DataFrame:
    """Build the labels of every combination of levels. The last changes fastest, as in a flattened array."""
    positions = np.indices([len(values) for values in levels.values()]).reshape(len(levels), -1)
    return pd.DataFrame(
        {name: pd.Series(list(levels[name])).array.take(at) for name, at in zip(levels, positions, strict=True)}
    )


def to_index(labels: pd.DataFrame) -> pd.Index:
    """Convert labels to an index, which is a MultiIndex if there are several."""
    return pd.Index(labels.iloc[:, 0]) if labels.shape[1] == 1 else pd.MultiIndex.from_frame(labels)


def avoid_clash(name: str, taken: Container[str]) -> str:
    """Prefix a label's name with `by_` if a column of the result already has that name."""
    return f"by_{name}" if name in taken else name


def prepend_columns(frame: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """Return a shallow copy of `frame` with these columns in front."""
    frame = frame.copy(deep=False)
    for name, value in reversed(list(columns.items())):
        frame.insert(0, name, value)
    return frame


def stack_labels(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate labels. One that a frame lacks is filled with empty text, as NaN would turn integers into floats."""
    names = list(dict.fromkeys(name for frame in frames for name in frame))
    return pd.concat(
        [frame if list(frame.columns) == names else frame.reindex(columns=names, fill_value="") for frame in frames],
        ignore_index=True,
    )


def _format_label(labels: pd.DataFrame, name: str) -> pd.Series:
    if not isinstance(name, str) or name not in labels:
        raise InputError(f"These estimates have no label '{name}'. {suggest(name, labels.columns)}")
    return pd.Series([to_text(value) for value in labels[name].tolist()], name=name, dtype=object)


def _match_value(shown: pd.Series, value: Any) -> np.ndarray:
    found = shown.to_numpy() == to_text(value)
    if not found.any():
        raise InputError(f"No estimate has the {shown.name} '{value}'. {suggest(to_text(value), shown.unique())}")
    return found


def select_rows(labels: pd.DataFrame, where: Mapping[str, Any]) -> np.ndarray:
    """Return the positions of the rows in which every label in `where` has one of its given values."""
    keep = np.ones(len(labels), dtype=bool)
    for name, values in where.items():
        shown = _format_label(labels, name)
        keep &= np.any([_match_value(shown, value) for value in arguments.check_list(name, values)], axis=0)
    if not keep.any():
        raise InputError(f"No estimate has all of {dict(where)}.")
    return np.flatnonzero(keep)


def build_contrasts(labels: pd.DataFrame, label: str, of: Any, minus: Any) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the contrasts' labels, and the contrast matrix, of shape (n_contrasts, n_estimates).

    Estimates are paired where all their other labels agree. `of` and `minus` are as in `Estimates.contrast`.
    """
    shown = _format_label(labels, label)
    texts = {name: list(map(str, labels[name].tolist())) for name in labels.columns}
    if len(set(zip(*texts.values(), strict=True))) < len(labels):
        raise InputError("Some of these estimates have the same labels, so they cannot be paired. Give each row once.")
    others = zip(*(values for name, values in texts.items() if name != label), [""] * len(labels), strict=True)
    numbers: dict[tuple[str, ...], int] = {}
    cell = np.array([numbers.setdefault(key, len(numbers)) for key in others])
    rows, names, weights = [], [], []
    for name, parts in _parse_contrasts(shown, of, minus).items():
        having = np.array([_match_value(shown, value) for value in parts])
        for each in range(cell.max() + 1):
            members = having & (cell == each)
            if members.any(axis=1).all():
                rows.append(members[0].argmax())
                names.append(name)
                weights.append(np.array(list(parts.values())) @ members)
    if not rows:
        raise InputError(f"No two estimates differ in their {label} alone. Select others, or use apply.")
    return assign_columns(labels.iloc[rows].reset_index(drop=True), {label: names}), np.array(weights)


def _parse_contrasts(shown: pd.Series, of: Any, minus: Any) -> dict[str, dict[str, float]]:
    """Map each contrast's name to the weights of the label's values in it."""
    if isinstance(of, Mapping):
        if minus is not None or not of:
            raise InputError("of: a dictionary gives one or more values their weights, and takes no 'minus'.")
        weights = {to_text(key): arguments.check_number(f"the weight of {key}", weight) for key, weight in of.items()}
        return {" + ".join(f"{weight:g} {value}" for value, weight in weights.items()).replace("+ -", "- "): weights}
    chosen = [] if of is None else [to_text(value) for value in arguments.check_list("of", of)]
    rest = [value for value in shown.unique() if value not in chosen]
    base = to_text(minus) if minus is not None else rest[0] if rest else None
    chosen = chosen or [value for value in rest if value != base]
    if base is None or base in chosen or not chosen:
        raise InputError(f"A contrast needs two different values of {shown.name}.")
    return {f"{value} - {base}": {value: 1, base: -1} for value in chosen}


def evaluate_with_labels(function: Callable[[pd.Series], Any], values: pd.Series) -> tuple[pd.DataFrame, np.ndarray]:
    """Call a user's function of the estimates, and return its result as labels and numbers."""
    result, numbers = evaluate_function(function, values)
    if isinstance(result, Mapping):
        result = pd.Series(result)
    if not isinstance(result, pd.Series):
        return pd.DataFrame({"measure": ["value"] if len(numbers) == 1 else range(len(numbers))}), numbers
    names = [name or ("measure" if at == 0 else f"measure_{at + 1}") for at, name in enumerate(result.index.names)]
    return result.index.to_frame(index=False).set_axis(names, axis="columns"), numbers


def evaluate_function(function: Callable[[pd.Series], Any], values: pd.Series) -> tuple[Any, np.ndarray]:
    """Call a user's function of the estimates. Return its raw result, and its numbers with NaN for any not finite."""
    try:
        with np.errstate(all="ignore"):
            result = function(values)
        return result, _to_numbers(result)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"function: it gave {error!r}. It takes a Series whose first label is {values.index[0]!r}, and must "
            "return a number, or a dictionary or Series of numbers."
        ) from error


def _to_numbers(result: Any) -> np.ndarray:
    found = np.asarray(list(result.values()) if isinstance(result, Mapping) else result)
    if result is None or not found.size or found.ndim > 1 or found.dtype.kind not in "biufO":
        raise ValueError(f"it returned {repr(result)[:60]}")
    numbers = np.ravel(found.astype(float))
    return np.where(np.isfinite(numbers), numbers, np.nan)
