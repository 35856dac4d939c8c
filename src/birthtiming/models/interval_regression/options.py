"""The options that choose and split the spells, which `spells` and the interval regression share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.age_truncation import LAST_FIVE_YEARS
from birthtiming.histories.reference_period import Span, Window, check_max_age
from birthtiming.models.episodes.calendar_series import Series
from birthtiming.models.episodes.changes import Changes
from birthtiming.models.poisson_regression.terms import PERIOD

# The columns that the spells have of their own.
DURATION, ORDER, AGE_AT_START, CHILD_SEX, CHILD_DEAD = "duration", "order", "age_at_start", "child_sex", "child_dead"
SUPPLIED = (DURATION, ORDER, AGE_AT_START, CHILD_SEX, CHILD_DEAD, PERIOD)
FIRST_BIRTH_ENTRY = 120  # Months of age, after which a woman is at risk of her first birth.
_INTERVAL_CUTS = (9, 12, 18, 24, 30, 36, 48, 60, 84, 120)
_FIRST_BIRTH_CUTS = tuple(12 * age for age in (15, 18, 20, 22, 25, 30, 35))
_LONGEST = 1200  # months


@dataclass(frozen=True)
class SpellOptions:
    """Which intervals to take, in which months, and where to split them. The field names are the saved format."""

    window: Window
    orders: Sequence[int]  # None of them means every order from the second.
    cuts: Sequence[int]  # In months of duration, or for the first birth of age.
    each: int | None  # The years in a period. With none, the window is one period.
    lag: int  # The months after a child's death from which `child_dead` is 1.
    max_age: int | None
    variables: Sequence[str] = ()  # The covariates to split by, and to leave a woman out for want of.
    changes: Changes | None = None  # Its rows are never saved, since they are women's records.

    @classmethod
    def from_arguments(
        cls,
        order: int | Iterable[int] | None,
        before: Span,
        years: Span,
        cuts: int | Iterable[int] | None,
        each: int | None,
        lag: int,
        max_age: int | None,
    ) -> "SpellOptions":
        """Check the public functions' arguments."""
        orders = [] if order is None else sorted(set(arguments.check_integers("order", order, 1, 30)))
        if 1 in orders and len(orders) > 1:
            raise InputError(
                "order: the first birth runs on a woman's age, and later ones on the time since the birth before, so "
                "they cannot be pooled. Give order 1 by itself."
            )
        if cuts is None:
            cuts = _FIRST_BIRTH_CUTS if orders == [1] else _INTERVAL_CUTS
        elif orders == [1]:
            cuts = arguments.check_integers("cuts, in months of age", cuts, FIRST_BIRTH_ENTRY + 1, _LONGEST)
        cuts = sorted(set(arguments.check_integers("cuts", cuts, 0, _LONGEST)) - {0})
        options = cls(
            Window.from_options(before, years) or LAST_FIVE_YEARS,
            orders,
            cuts,
            None if each is None else arguments.check_integer("each", each, 1, 100),
            arguments.check_integer("lag", lag, 0, 120),
            check_max_age(max_age),
        )
        options.periods  # noqa: B018  It raises if `each` is too long.
        return options

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "SpellOptions":
        changes = data["changes"] and Changes.from_data(data["changes"])
        return cls(**{**data, "window": Window(**data["window"]), "changes": changes})

    def to_data(self) -> dict[str, Any]:
        return vars(self) | {"changes": self.changes and self.changes.to_data()}

    @property
    def is_first_birth(self) -> bool:
        return list(self.orders) == [1]

    @property
    def entry(self) -> int:
        """The duration after which a woman is first at risk."""
        return FIRST_BIRTH_ENTRY if self.is_first_birth else 0

    @property
    def periods(self) -> list[Window]:
        return [self.window] if self.each is None else self.window.split(self.each)

    @property
    def piece_labels(self) -> list[str]:
        """A label for each piece of duration. The last is open."""
        edges = [self.entry, *self.cuts]
        return [*(f"({start}, {stop}]" for start, stop in pairwise(edges)), f"over {edges[-1]}"]

    @property
    def series(self) -> Sequence[Series]:
        """No covariate follows the calendar alone. The splitting of episodes asks every model for this."""
        return ()

    def list_variables(self) -> list[str]:
        """List the covariates that the spells do not have of their own."""
        return [name for name in self.variables if name not in SUPPLIED]

    def describe_lag(self) -> str:
        return f"{CHILD_DEAD} is 1 once more than {self.lag} months have passed since the child's death"

    def describe(self) -> str:
        """Say which intervals these are, and in which months."""
        orders = ", ".join(map(str, self.orders)) or "2 and over"
        what = f"intervals of order{'s' * (len(self.orders) != 1)} {orders}, by months since the birth before"
        return f"{'first births, by months of age' if self.is_first_birth else what}, in {self.window.in_words}"
