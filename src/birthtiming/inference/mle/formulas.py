"""Model formulas and their design matrices, and the covariates of a sample or of a prediction.

A formula is column names joined by + - : *, with C(name) for a categorical one. Nothing else reaches formulaic, which
would run it as Python.
"""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError, NotEstimable, suggest
from birthtiming.histories.sample import Sample
from birthtiming.histories.subgroups import normalise_code
from birthtiming.histories.table import Histories, Labels
from birthtiming.histories.validation.parse_cells import require_scalar_cells, to_text

INTERCEPT = "Intercept"
MAX_TERMS = 200
_NAME = r"[^\W\d][\w.]*"
_FACTOR = rf"(?:C\(\s*{_NAME}\s*\)|{_NAME}|[01])"
_FORMULA = re.compile(rf"-?\s*{_FACTOR}(?:\s*[-+:*]\s*{_FACTOR})*")
_VARIABLE = re.compile(rf"C\(\s*({_NAME})\s*\)|({_NAME})")
_REFERENCE = re.compile(rf"""C\(\s*({_NAME})\s*,\s*ref(?:erence)?\s*=\s*('[^']*'|"[^"]*"|-?[\w.]+)\s*\)""")
# A factor, and its repeats where it is multiplied by itself.
_POWER = re.compile(rf"C\(\s*(?P<category>{_NAME})\s*\)|(?P<name>{_NAME})(?:\s*:\s*(?P=name)(?![\w.(]))*")

Levels = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Factor:
    """A column in a formula, raised to a power: `age:age` is age squared."""

    name: str
    power: int

    @classmethod
    def from_match(cls, match: re.Match[str]) -> "Factor":
        return cls(match["category"] or match["name"], 1 + match[0].count(":"))


@dataclass(frozen=True)
class Formula:
    """The right-hand side of a model formula. Use `parse` for a user's text, since it checks the syntax."""

    text: str

    @classmethod
    def parse(cls, text: str | None, option: str = "formula") -> "Formula":
        """Check a user's formula. An empty one is an intercept alone. `option` names the argument in an error."""
        given = "" if text is None else str(text) if isinstance(text, int) else arguments.check_text(option, text)
        formula = cls(given.strip() or "1")
        if len(formula.text) > 2000 or not _FORMULA.fullmatch(formula._terms):
            raise InputError(
                f"The formula '{formula.text[:200]}' is not allowed. Use only column names, + - : *, C(name) and "
                "C(name, reference='category'), as in 'black + C(education)'."
            )
        formula._check_no_dropped_terms()
        return formula

    def _check_no_dropped_terms(self) -> None:
        """Raise for terms that formulaic would drop in silence, and for products with too many terms."""
        for product in re.split(r"[-+]", self._terms):
            if 2 ** product.count("*") > MAX_TERMS / 2:
                raise InputError(f"The formula '{self.text}' has over {MAX_TERMS} terms. Use fewer products.")
            names = [Factor.from_match(match).name for match in _POWER.finditer(product)]
            if repeated := [name for name in names if names.count(name) > 1]:
                name = repeated[0]
                raise InputError(
                    f"In the formula '{self.text}', '{product.strip()}' repeats {name}. For the square of a number, "
                    f"write {name} + {name}:{name}."
                )
        if both := sorted(self.categorical & {bare for _, bare in _VARIABLE.findall(self._terms) if bare}):
            raise InputError(f"The formula '{self.text}' has both {both[0]} and C({both[0]}). Write it one way.")
        chosen = {(name, label.strip("'\"")) for name, label in _REFERENCE.findall(self.text)}
        if len(chosen) > len(self.references):
            raise InputError(f"The formula '{self.text}' gives one column two references. Keep one.")

    @property
    def _terms(self) -> str:
        """The text without its choices of reference category."""
        return _REFERENCE.sub(r"C(\1)", self.text)

    @property
    def references(self) -> dict[str, str]:
        """The reference categories that the formula chooses, by column."""
        return {name: label[1:-1] if label[0] in "'\"" else label for name, label in _REFERENCE.findall(self.text)}

    @property
    def variables(self) -> list[str]:
        """The columns that the formula names, each once."""
        return list(dict.fromkeys(named or bare for named, bare in _VARIABLE.findall(self._terms)))

    @property
    def categorical(self) -> set[str]:
        """The columns that are written as C(name)."""
        return {named for named, _ in _VARIABLE.findall(self._terms)}

    def find_levels(self, frame: pd.DataFrame, labels: Mapping[str, Labels] | None = None) -> dict[str, list[str]]:
        """List the categories of each text column and each C(name), with the reference first.

        By default the reference is the first by value or by text. The rest follow the file's codes, if it had any.
        """
        found = {}
        for name in (name for name in self.variables if name in frame):
            column = frame[name]
            if name in self.categorical or not pd.api.types.is_numeric_dtype(column):
                values = column.dropna().drop_duplicates()
                ordered = values.sort_values(key=lambda v: v.map(to_text) if v.dtype == object else v)
                categories = list(dict.fromkeys(map(to_text, ordered)))
                if len(categories) > MAX_TERMS:
                    raise InputError(
                        f"The column '{name}' has over {MAX_TERMS} categories. Group them, or make it numeric."
                    )
                if len(categories) < 2:
                    raise NotEstimable(
                        f"The column '{name}' takes one value among these women. Remove it from the formula."
                    )
                coded = (labels or {}).get(name.lower(), {})
                reference = self._choose_reference(name, categories, coded)
                by_code = [label for label in coded.values() if label in categories]
                found[name] = list(dict.fromkeys([reference, *by_code, *categories]))
        return found

    def _choose_reference(self, name: str, categories: list[str], coded: Labels) -> str:
        chosen = self.references.get(name, categories[0])
        alike = [category for category in categories if normalise_code(category) == normalise_code(chosen)]
        by_code = [label for code, label in coded.items() if to_text(code) == chosen and label in categories]
        if chosen not in categories and not alike + by_code:
            raise NotEstimable(
                f"The reference '{chosen}' is not a category of {name} among these women. {suggest(chosen, categories)}"
            )
        return chosen if chosen in categories else (alike + by_code)[0]

    def design_matrix(self, frame: pd.DataFrame, levels: Levels) -> tuple[np.ndarray, list[str]]:
        """Build the design matrix, of shape (len(frame), n_terms), and return it with the names of its columns."""
        summands = [part.strip() for part in self.text.split("+")]
        if not levels.keys() & set(self.variables) and set(summands) <= {"1", *self.variables}:
            # A sum of numeric columns does not need formulaic, whose import takes longer than most fits.
            matrix = np.ones((len(frame), 1 + len(self.variables)))
            for at, name in enumerate(self.variables, 1):
                matrix[:, at] = _to_numbers(frame[name], name)
            return matrix, [INTERCEPT, *self.variables]
        return self._run_formulaic(frame, levels)

    def _run_formulaic(self, frame: pd.DataFrame, levels: Levels) -> tuple[np.ndarray, list[str]]:
        from formulaic import model_matrix
        from formulaic.errors import FormulaicError

        # formulaic evaluates its factors as Python, so it sees only aliases, never a user's names.
        factors = list(dict.fromkeys(map(Factor.from_match, _POWER.finditer(self._terms))))
        alias = {factor: f"v{at}v" for at, factor in enumerate(factors)}
        columns = {alias[factor]: _encode_factor(frame[factor.name], factor, levels) for factor in factors}
        if any(
            np.prod([len(levels.get(name, "x")) for name in Formula(part).variables]) > MAX_TERMS
            for part in re.split(r"[-+]", self._terms)
        ):
            raise InputError(f"The formula '{self.text}' has over {MAX_TERMS} terms. Use fewer categories.")
        try:
            text = _POWER.sub(lambda match: alias[Factor.from_match(match)], self._terms)
            made = model_matrix(text, pd.DataFrame(columns, index=range(len(frame))), context={}, na_action="ignore")
        except FormulaicError as error:
            raise InputError(f"The formula '{self.text}' cannot be read: {str(error).splitlines()[0]}") from None
        if not made.shape[1]:
            raise InputError(f"The formula '{self.text}' has no terms. Keep its constant.")

        def restore(match: re.Match[str]) -> str:
            name, power = factors[int(match[1])].name, factors[int(match[1])].power
            shown = f"C({name})" if name in self.categorical else ":".join([name] * power)
            return shown if match[3] is None else f"{shown}[{match[2] or ''}{levels[name][int(match[3])]}]"

        names = [re.sub(r"v(\d+)v(?:\[(T\.)?(\d+)\])?", restore, name) for name in made.columns]
        return np.ascontiguousarray(made.to_numpy(dtype=float)), names


def _encode_factor(column: pd.Series, factor: Factor, levels: Levels) -> "np.ndarray | pd.Categorical[int]":
    name = factor.name
    if name not in levels:
        return _to_numbers(column, name) ** factor.power
    if factor.power > 1:
        raise InputError(f"The formula has {name}:{name}, but {name} is categorical, so it has no square. Remove it.")
    which, values = pd.factorize(column, use_na_sentinel=False)
    text = [to_text(value) for value in values]
    if unknown := sorted(set(text) - set(levels[name])):
        raise InputError(
            f"The column '{name}' holds '{unknown[0]}', which the fit never saw. Use one of {list(levels[name])}."
        )
    codes = np.array([list(levels[name]).index(each) for each in text], dtype=int)[which]
    return pd.Categorical.from_codes(codes, categories=pd.RangeIndex(len(levels[name])))


def _to_numbers(column: pd.Series, name: str) -> np.ndarray:
    numeric = column if pd.api.types.is_numeric_dtype(column) else pd.to_numeric(column.astype(object), errors="coerce")
    values = numeric.to_numpy(dtype=float, na_value=np.nan)
    if not (usable := np.abs(values) < 1e100).all():
        raise InputError(f"The model takes {name} as a number, and '{column[~usable].iloc[0]}' is not a usable one.")
    return values


def parse_term(coefficient: str) -> str | None:
    """Return the term of a coefficient's name, such as `region` for `region[T.north]`. The intercept has None."""
    return None if coefficient == INTERCEPT else re.sub(r"\[.*?\](?=:|$)", "", coefficient)


def select_covariates(sample: Sample, names: Iterable[str], may_lack: Container[str] = ()) -> pd.DataFrame:
    """Return these columns for every woman of the table, and leave women with missing values out of `sample`.

    In the columns `may_lack`, only an infinite value leaves a woman out.
    """
    columns = {name: sample.histories.get_column(name, "the formula") for name in names}
    for name, column in columns.items():
        missing = column.isna().to_numpy()
        if pd.api.types.is_float_dtype(column):
            missing = missing | np.isinf(column.to_numpy(dtype=float, na_value=np.nan))
        elif not pd.api.types.is_numeric_dtype(column):
            _check_no_stray_text(sample, name, column)
        sample.leave_out(missing & column.notna().to_numpy() if name in may_lack else missing, f"no value for {name}")
    return pd.DataFrame(columns, index=sample.histories.frame.index, copy=False)


def _check_no_stray_text(sample: Sample, name: str, column: pd.Series) -> None:
    """Raise if a numeric column holds a word or two, such as "missing", which would silently make it categorical."""
    distinct = pd.Series(column.unique(), dtype=object).dropna()
    text = distinct[pd.to_numeric(distinct, errors="coerce").isna()]
    if 0 < len(text) <= 2 and len(distinct) - len(text) > 5 and not isinstance(column.dtype, pd.CategoricalDtype):
        raise InputError(
            f"{sample.histories.name}, column {name}: '{text.iloc[0]}' is text among numbers. "
            "Empty those cells, or list the value under 'missing' in a recipe."
        )


def find_distinct_rows(columns: Sequence[np.ndarray | pd.Series], size: int) -> tuple[np.ndarray, np.ndarray]:
    """Collapse `size` rows into cells of identical rows. Return each row's cell number, and one row of each cell.

    In a large table with a continuous column, each row is its own cell, even if some are identical.
    """
    if size > 10_000 and any(
        column.dtype == float and len(pd.unique(np.asarray(column)[:2000])) == 2000 for column in columns
    ):
        return np.arange(size), np.arange(size)  # A continuous covariate leaves no rows to collapse.
    key, bound = np.zeros(size, dtype=np.int64), 1
    for column in columns:
        codes, count = _factorise(column)
        if bound * count > 2**62:
            key, found = pd.factorize(key)
            bound = len(found)
        key, bound = key * count + codes, bound * count
    if bound <= 4 * size + 1024:
        used = np.zeros(bound, dtype=bool)
        used[key] = True
        number, count = (np.cumsum(used) - 1)[key], int(used.sum())
    else:
        number, values = pd.factorize(key)
        count = len(values)
    example = np.empty(count, dtype=np.intp)
    example[number] = np.arange(size)
    return number, example


def _factorise(column: np.ndarray | pd.Series) -> tuple[np.ndarray, int]:
    """Return non-negative integer codes for a column's values, and a number that exceeds them all."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biu" and len(column):
        values = np.asarray(column, dtype=np.int64)
        low, high = int(values.min()), int(values.max())
        if high - low < 2**20:
            return values - low, high - low + 1
    codes, found = pd.factorize(column)
    return codes, max(len(found), 1)


def to_frame(data: Any) -> pd.DataFrame:
    """Convert a user's covariates to a data frame: a frame, one row as a dictionary or a Series, or several rows."""
    one_row = isinstance(data, pd.Series) or (isinstance(data, Mapping) and all(map(np.isscalar, data.values())))
    try:
        frame = pd.DataFrame([data] if one_row else data)
    except (ValueError, TypeError):
        frame = pd.DataFrame()
    if not len(frame) or not all(isinstance(name, str) for name in frame):
        raise InputError(
            f"data: {repr(data)[:60]} holds no rows of covariates. Pass histories, a DataFrame, or a dictionary such "
            "as {'urban': [0, 1]}."
        )
    return frame


def read_new_data(data: Any, names: Sequence[str]) -> pd.DataFrame:
    """Take the columns `names` from the data to predict at, ignoring letter case, and check that none is missing."""
    if isinstance(data, Histories):
        histories = data.load_columns(names, "the formula")
        columns = {name: histories.get_column(name, "the formula") for name in names}
        data = pd.DataFrame(columns, index=histories.frame.index)
    frame, columns = to_frame(data), {}
    for name in names:
        found = [at for at, header in enumerate(frame.columns) if header.strip().lower() == name.lower()]
        if len(found) != 1 or frame.iloc[:, found[0]].isna().any():
            raise InputError(f"To predict, give every row one value of '{name}', which the formula uses.")
        columns[name] = frame.iloc[:, found[0]].reset_index(drop=True)
        require_scalar_cells(columns[name], "the data to predict at")
    return pd.DataFrame(columns, index=range(len(frame)))
