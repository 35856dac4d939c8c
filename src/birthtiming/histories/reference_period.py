"""The reference period in which births are counted: months before each woman's interview, or calendar years."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import to_month_code
from birthtiming.histories.table import Histories

Span: TypeAlias = int | tuple[int, int] | range | str | None
_MAX_MONTHS = 1200  # months


@dataclass(frozen=True)
class Window:
    """A reference period, from `first` to `last` inclusive: months before the interview, or calendar years.

    The month of the interview is never in it, as only part of that month was lived.
    """

    first: int
    last: int
    in_years: bool = False

    @classmethod
    def from_options(cls, before: Span, years: Span) -> "Window | None":
        """Make the period that the option `before` or `years` gives, or None if neither is given."""
        if before is not None and years is not None:
            raise InputError("before and years each choose the period. Give one of them.")
        if years is not None:
            return cls(*arguments.parse_years(years), in_years=True)
        if before is None:
            return None
        months = "months before the interview, of which the latest is 1"
        first, last = arguments.parse_range("before", before, 1, _MAX_MONTHS, months, "1:36")
        if first == last and ":" not in str(before) and np.ndim(before) == 0:  # "36" means the last 36 months.
            return cls(1, last)
        return cls(first, last)

    @classmethod
    def from_data(cls, data: Any) -> "Window | None":
        return None if data is None else cls(**data)

    @classmethod
    def whole_life(cls) -> "Window":
        """Make a period that covers every month before the interview."""
        return cls(1, 2 * _MAX_MONTHS)

    def __str__(self) -> str:
        ends = f"{self.first}" if self.first == self.last else f"{self.first}-{self.last}"
        return ends if self.in_years else f"{ends} months before"

    @property
    def in_words(self) -> str:
        return str(self) if self.in_years else f"{self} the interview"

    @property
    def length(self) -> int:
        """The length of the period, in months."""
        return (self.last - self.first + 1) * (12 if self.in_years else 1)

    @property
    def midpoint(self) -> float:
        """The middle of the period, as a calendar year or as years from the interview, which are negative."""
        middle = (self.first + self.last) / 2
        return middle if self.in_years else -middle / 12

    def split(self, years: int) -> list["Window"]:
        """Split the period into parts of so many years, from `first` on. The last may be shorter."""
        if 12 * years > self.length:
            raise InputError(
                f"each: {years} years are longer than the whole period, {self.in_words}. Lengthen it, as with "
                f"--before 1:{36 * years}."
            )
        step = years if self.in_years else 12 * years
        starts = range(self.first, self.last + 1, step)
        return [Window(start, min(start + step - 1, self.last), self.in_years) for start in starts]

    def find_origin(self, histories: Histories) -> np.ndarray:
        """Return the century-month code from which `offsets` count, for each woman."""
        return np.zeros(len(histories)) if self.in_years else histories.numbers("interviewed")

    @property
    def offsets(self) -> tuple[int, int]:
        """The period's first month and the month after its last, counted from each woman's origin."""
        if self.in_years:
            return to_month_code(self.first, 1), to_month_code(self.last + 1, 1)
        return -self.last, 1 - self.first

    def find_bounds(self, histories: Histories, max_age: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Return each woman's first month in the period, and the month after her last, as century-month codes.

        The end is right-censored at her interview, and at `max_age`.
        """
        origin, (start, stop) = self.find_origin(histories), self.offsets
        return origin + start, np.minimum(origin + stop, find_censoring_month(histories, max_age))


def check_max_age(max_age: object) -> int | None:
    """Check that the option `max_age` is None or a whole age from 15 to 120, and return it."""
    return None if max_age is None else arguments.check_integer("max_age", max_age, 15, 120)


def find_month_past_age(histories: Histories, max_age: int | None) -> np.ndarray:
    """Compute the first month in which each woman's completed age is over `max_age`. It is infinite for None."""
    return histories.numbers("born") + (np.inf if max_age is None else 12 * (max_age + 1))


def find_censoring_month(histories: Histories, max_age: int | None) -> np.ndarray:
    """Compute each woman's month of right censoring: the month after the last whole one that counts."""
    interviewed = histories.numbers("interviewed")
    return interviewed if max_age is None else np.minimum(interviewed, find_month_past_age(histories, max_age))


def describe_max_age(max_age: int | None) -> list[str]:
    """Return the remark for a fit's summary that says where ages are censored, if they are."""
    return [] if max_age is None else [f"only the months lived, and the births had, at ages up to {max_age}"]
