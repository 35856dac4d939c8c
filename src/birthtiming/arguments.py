"""Validation of the public functions' arguments.

Each function returns the value in its plain type, or raises an `InputError` that begins with the argument's `name`.
Limits are inclusive.
"""

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError

MAX_VALUES = 100_000
_MAX_THREADS = 1024


def _make_error(name: str, value: object, expected: str) -> InputError:
    return InputError(f"{name}: {repr(value)[:80]} is not {expected}.")


def check_number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Check for a finite number from `low` to `high`. Text is parsed too, since a config or a form may give it."""
    try:
        found = float(value) if isinstance(value, Real | str) else math.nan
    except (ValueError, OverflowError):
        found = math.nan
    if not (math.isfinite(found) and low <= found <= high):
        raise _make_error(name, value, f"a number from {low:g} to {high:g}" if high < math.inf else "a finite number")
    return found


def check_integer(name: str, value: Any, low: int, high: int) -> int:
    """Check for a whole number from `low` to `high`."""
    if not isinstance(value, Real) or not low <= value <= high or value != int(value):  # type: ignore[operator,call-overload]
        raise _make_error(name, value, f"a whole number from {low:,} to {high:,}")
    return int(value)  # type: ignore[call-overload]


def check_list(name: str, values: Any, allow_empty: bool = False) -> list[Any]:
    """Convert to a list of limited length. A single value makes a list of one."""
    single = isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable)
    found = [values] if single else values.tolist() if hasattr(values, "tolist") else values
    found = found if isinstance(found, Iterable) else [found]
    listed = [value for value, _ in zip(found, range(MAX_VALUES + 1), strict=False)]
    if len(listed) > MAX_VALUES or not (listed or allow_empty):
        raise InputError(f"{name}: give one or more values, and at most {MAX_VALUES:,}.")
    return listed


def check_integers(name: str, values: Any, low: int, high: int) -> list[int]:
    """Check for one or more whole numbers from `low` to `high`."""
    return [check_integer(name, value, low, high) for value in check_list(name, values)]


def check_numbers(name: str, values: Any, low: float, high: float) -> list[float]:
    """Check for one or more numbers from `low` to `high`. Integers stay integers, unless any value is text."""
    listed = check_list(name, values)
    checked = [check_number(name, value, low, high) for value in listed]
    return listed if all(isinstance(value, Real) for value in listed) else checked


def parse_range(name: str, value: Any, low: int, high: int, what: str, example: str) -> tuple[int, int]:
    """Return the first and the last of a range, given as "1960:2000", a pair, a `range` or a single number."""
    try:
        listed = map(int, value.split(":")) if isinstance(value, str) else value
        ends = [int(end) for end in check_numbers(name, listed, low, high)]
    except ValueError:
        ends = []
    if not ends or ends != sorted(ends):
        raise InputError(f"{name}: '{value}' is not a range of {what}. Give the first and the last, such as {example}.")
    return ends[0], ends[-1]


def parse_years(value: Any) -> tuple[int, int]:
    """Return the first and the last of a range of calendar years."""
    return parse_range("years", value, 1500, 2100, "years", "1960:2000")


def check_text(name: str, value: Any) -> str:
    """Check for a string."""
    if not isinstance(value, str):
        raise _make_error(name, value, "text")
    return value


def check_names(name: str, values: Any) -> list[str]:
    """Check for column names, and return each once. None gives an empty list."""
    listed = [] if values is None else check_list(name, values, allow_empty=True)
    return list(dict.fromkeys(check_text(name, value) for value in listed))


def check_bool(name: str, value: Any) -> bool:
    """Check for a truth value. Text is refused, since "no" would count as true."""
    if value is not None and not (isinstance(value, Real) or getattr(value, "shape", None) == ()):
        raise _make_error(name, value, "True or False")
    return bool(value)


def check_mapping(name: str, value: Any, example: str) -> dict[str, Any]:
    """Check for a mapping whose keys are strings. None gives an empty one."""
    if value is not None and not hasattr(value, "items"):
        raise _make_error(name, value, f"a dictionary such as {example}")
    return {} if value is None else {check_text(name, key): each for key, each in value.items()}


def check_path(name: str, value: Any) -> Path:
    """Check for a usable file path. The file need not exist."""
    found = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(found, str) or not found or "\0" in found or len(found) > 4000:
        raise _make_error(name, value, "the path of a file")
    return Path(found)


def check_seed(value: Any) -> int:
    """Check for a seed of the random number generator."""
    return check_integer("seed", value, 0, 2**128)


def check_threads(value: Any) -> int:
    """Check for a number of threads. Fewer than one means one."""
    return max(check_integer("threads", value, -_MAX_THREADS, _MAX_THREADS), 1)
