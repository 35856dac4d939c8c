"""Evaluating a parsed expression for each woman, in three-valued logic: true, false or unknown.

An empty covariate is unknown, and so is whatever depends on it. An empty date is an event that did not happen, so it
is not under, over or equal to anything.
"""

import ast
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, suggest
from birthtiming.histories.expressions.syntax import Expression
from birthtiming.histories.subgroups import UNKNOWN_WORDS, normalise_code
from birthtiming.histories.table import INTERVIEW_AGE, NUMBERED_BIRTH, Histories, Labels, is_date
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.histories.validation.quality_flags import MARRIAGE_UNDATED

_ARITHMETIC: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
}
_ORDERS: dict[type, np.ufunc] = {ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal}


@dataclass(frozen=True)
class Values:
    """The value of an expression, or of a part of one. Each array is (n_women,), or a scalar for a constant."""

    numbers: np.ndarray | None  # Numbers or codes, with 1 and 0 for true and false. None for text that has no codes.
    unknown: np.ndarray
    text: "pd.Categorical[str] | None" = None
    labels: Labels = field(default_factory=dict)

    @classmethod
    def from_truth(cls, holds: np.ndarray, unknown: np.ndarray) -> "Values":
        return cls(np.where(unknown, np.nan, holds), unknown)


@dataclass(frozen=True)
class Evaluator:
    """Evaluates an expression on histories that have its columns."""

    expression: Expression
    histories: Histories

    def evaluate(self, node: ast.expr) -> Values:
        match node:
            case ast.Name(id=name):
                return self._read_column(name)
            case ast.Constant(value=int() | float() as number):
                return Values(np.array(float(number)), np.array(False))
            case ast.BoolOp(op=op, values=parts):
                return _combine([self.test(part) for part in parts], decisive=isinstance(op, ast.Or))
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return _negate(self.test(operand))
            case ast.UnaryOp(op=op, operand=operand):
                return self._calculate(np.subtract if isinstance(op, ast.USub) else np.add, ast.Constant(0), operand)
            case ast.BinOp(left=left, op=op, right=right):
                return self._calculate(_ARITHMETIC[type(op)], left, right)
            case ast.Compare(left=left, ops=ops, comparators=others):
                pairs = zip(ops, pairwise([left, *others]), strict=True)
                return _combine([self._compare(op, *sides) for op, sides in pairs], decisive=False)
            case ast.Call(func=ast.Name(id="cut"), args=[column, *cuts]) if cuts:
                return self._cut(column, cuts)
            case ast.Call(func=ast.Name(id="missing" | "present" as function), args=[operand]):
                values = self.evaluate(operand)
                empty = values.unknown if values.numbers is None else values.unknown | np.isnan(values.numbers)
                return Values.from_truth(empty == (function == "missing"), np.array(False))
            case ast.Call():
                raise self._make_error(node, "is not of the form cut(x, 20, 25), missing(x) or present(x)")
        raise self._make_error(node, "is out of place. Write a label or a list as in x == 'rural', or x in (1, 2)")

    def test(self, node: ast.expr) -> Values:
        """Evaluate a condition. A column of 0 and 1 is one."""
        values = self.evaluate(node)
        numbers = values.numbers
        # A constant is none, or `x == 0 or 1` would hold for everyone.
        if numbers is None or not numbers.ndim or not (values.unknown | (numbers == 0) | (numbers == 1)).all():
            raise self._make_error(node, "is not true or false. Compare it with something, as in x > 0 or x in (1, 2)")
        return Values.from_truth(numbers, values.unknown)

    def _make_error(self, node: ast.expr, problem: str) -> InputError:
        return self.expression.make_error(f"{ast.unparse(node)[:80]} {problem}")

    def _read_column(self, name: str) -> Values:
        histories = self.histories
        if name == INTERVIEW_AGE and name not in histories.columns:
            return Values((histories.numbers("interviewed") - histories.numbers("born")) // 12, np.array(False))
        if is_date(name):
            return Values(histories.numbers(name), _find_undated(histories, name))
        column = histories.get_column(name, self.expression.asked_by)
        if pd.api.types.is_numeric_dtype(column):
            numbers = column.to_numpy(dtype=float, na_value=np.nan)
            return Values(numbers, np.isnan(numbers))
        text, labels = pd.Categorical(column.astype("category").map(to_text, na_action="ignore")), histories.labels
        unknown = (text.codes < 0) | _match_labels(text, UNKNOWN_WORDS)
        if name not in labels:
            return Values(None, unknown, text)
        code_of = {label: code for code, label in labels[name].items()}
        codes = np.array([*(code_of.get(label, np.nan) for label in text.categories), np.nan], dtype=float)
        return Values(codes[text.codes], unknown, text, labels[name])

    def _to_numbers(self, node: ast.expr, values: Values) -> np.ndarray:
        """Return the numbers or the codes, without a code that is labelled as unknown, such as 9 "missing"."""
        if values.numbers is None:
            assert values.text is not None
            example = next(iter(values.text.categories), "")
            raise self._make_error(node, f"is text with no codes. Compare it by ==, != or in, with such as {example!r}")
        return np.where(values.unknown, np.nan, values.numbers)

    def _calculate(self, function: np.ufunc, left: ast.expr, right: ast.expr) -> Values:
        one, other = self.evaluate(left), self.evaluate(right)
        first, second = self._to_numbers(left, one), self._to_numbers(right, other)
        with np.errstate(all="ignore"):
            result = function(first, second)
        empty = np.isnan(first) | np.isnan(second)
        undefined = ~empty & ~np.isfinite(result)  # As after a division by zero.
        return Values(np.where(empty | undefined, np.nan, result), one.unknown | other.unknown | undefined)

    def _compare(self, op: ast.cmpop, left: ast.expr, right: ast.expr) -> Values:
        if isinstance(op, ast.In | ast.NotIn):
            listed = right.elts if isinstance(right, ast.Tuple | ast.List) else [right]
            if not listed:
                raise self._make_error(right, "is an empty list. Write it as in x in (1, 2)")
            values = self.evaluate(left)
            found = _combine([self._equal(left, values, each) for each in listed], decisive=True)
            return found if isinstance(op, ast.In) else _negate(found)
        if isinstance(op, ast.Eq | ast.NotEq):
            left, right = (right, left) if isinstance(left, ast.Constant) else (left, right)
            found = self._equal(left, self.evaluate(left), right)
            return found if isinstance(op, ast.Eq) else _negate(found)
        left, right = self._to_code(left, right), self._to_code(right, left)
        one, other = self.evaluate(left), self.evaluate(right)
        holds = _ORDERS[type(op)](self._to_numbers(left, one), self._to_numbers(right, other))
        return Values.from_truth(holds, one.unknown | other.unknown)

    def _equal(self, node: ast.expr, values: Values, wanted: ast.expr) -> Values:
        """Test for equality. A value that is labelled as unknown is still equal to its own label and code."""
        if isinstance(wanted, ast.Constant) and (isinstance(wanted.value, str) or values.numbers is None):
            holds = self._find_label(node, values, to_text(wanted.value))
            return Values.from_truth(holds, values.unknown & ~holds)
        other = self.evaluate(wanted)
        if values.text is not None and other.text is not None:
            first, second = (np.asarray(each.map(normalise_code, "ignore")) for each in (values.text, other.text))
            return Values.from_truth(first == second, values.unknown | other.unknown)
        if isinstance(wanted, ast.Constant):
            holds = np.asarray(values.numbers == other.numbers)
        else:
            holds = self._to_numbers(node, values) == self._to_numbers(wanted, other)
        return Values.from_truth(holds, (values.unknown | other.unknown) & ~holds)

    def _find_label(self, node: ast.expr, values: Values, label: str) -> np.ndarray:
        """Mark the women who have this label. A label that the column never holds is likely to be mistyped."""
        place = f"in {self.histories.name}"
        if values.text is None:
            numbers = self._to_numbers(node, values)
            held = ", ".join(map(to_text, np.unique(numbers[~np.isnan(numbers)])[:5]))
            raise self._make_error(node, f"has no labels {place}, but numbers such as {held}. Compare it with one")
        known = list(dict.fromkeys([*values.labels.values(), *values.text.categories]))
        if normalise_code(label) not in map(normalise_code, known):
            raise self._make_error(node, f"is never {label!r} {place}. {suggest(label, known)}")
        return _match_labels(values.text, [label])

    def _to_code(self, node: ast.expr, column: ast.expr) -> ast.expr:
        """Replace a label of `column` by its code, which gives its order. Anything else stays as it is."""
        if not (isinstance(node, ast.Constant) and isinstance(node.value, str)):
            return node
        values = self.evaluate(column)
        self._to_numbers(column, values)
        self._find_label(column, values, node.value)
        code_of = {normalise_code(label): float(code) for code, label in values.labels.items()}
        return ast.Constant(code_of[normalise_code(node.value)])

    def _cut(self, column: ast.expr, nodes: Sequence[ast.expr]) -> Values:
        """Put numbers in classes that begin at the cuts. A class's code is its cut, and the first's is one less."""
        values, codes = self.evaluate(column), [self._to_code(node, column) for node in nodes]
        numbers, given = self._to_numbers(column, values), [self._to_numbers(c, self.evaluate(c)) for c in codes]
        if any(each.ndim or np.isnan(each) for each in given) or (np.diff(given) <= 0).any():
            raise self.expression.make_error("the cuts must be numbers that rise, as in cut(x, 20, 25, 30)")
        cuts, numbers = [float(each) for each in given], np.broadcast_to(numbers, len(self.histories))
        empty = np.isnan(numbers)
        whole = cuts[0] >= 0 and not (np.append(numbers[~empty], cuts) % 1).any()
        names, starts = _name_classes(cuts, whole, values.labels), np.array([cuts[0] - 1, *cuts])
        at = np.where(empty, -1, np.searchsorted(cuts, numbers, side="right"))
        text = pd.Categorical.from_codes(at, pd.Index(names), ordered=True)
        return Values(np.where(empty, np.nan, starts[at]), empty, text, dict(zip(starts.tolist(), names, strict=True)))


def _name_classes(cuts: Sequence[float], whole: bool, labels: Labels) -> list[str]:
    """Name the classes, as in "under 20", "20-24" and "25+". `whole` says that there are no fractions."""

    def name(cut: float) -> str:
        return labels.get(cut, to_text(cut))

    def name_range(low: float, high: float) -> str:
        if whole and high == low + 1:
            return name(low)
        return f"{name(low)}-{name(high - 1)}" if whole and not labels else f"{name(low)} to under {name(high)}"

    return [f"under {name(cuts[0])}", *(name_range(*pair) for pair in pairwise(cuts)), f"{name(cuts[-1])}+"]


def _match_labels(text: "pd.Categorical[str]", wanted: Sequence[str]) -> np.ndarray:
    alike = set(map(normalise_code, wanted))
    return np.array([*(normalise_code(label) in alike for label in text.categories), False])[text.codes]


def _find_undated(histories: Histories, name: str) -> np.ndarray:
    """Mark the women whose date is empty though the event happened, or may have."""
    empty = np.isnan(histories.numbers(name))
    if birth := NUMBERED_BIRTH.fullmatch(name):
        return (empty | histories.gap_before) & (histories.numbers("parity") >= int(birth[1]))
    return empty & (histories.numbers(MARRIAGE_UNDATED) > 0) & (name in ("married", "marriage_ended"))


def _negate(truth: Values) -> Values:
    return Values.from_truth(np.asarray(truth.numbers == 0), truth.unknown)


def _combine(parts: Sequence[Values], decisive: bool) -> Values:
    """Join conditions by `or`, which one true part decides, or by `and`, which one false part decides."""
    decided = reduce(np.logical_or, (np.asarray(part.numbers == decisive) for part in parts))
    unknown = reduce(np.logical_or, (part.unknown for part in parts))
    return Values.from_truth(decided == decisive, unknown & ~decided)
