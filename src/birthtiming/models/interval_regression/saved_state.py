"""What an interval regression saves besides its estimates."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from birthtiming.models.base.protocol import Key
from birthtiming.models.interval_regression.options import CHILD_DEAD, SpellOptions
from birthtiming.models.poisson_regression.saved_state import RegressionDetails


@dataclass(frozen=True)
class IntervalDetails(RegressionDetails):
    """The spells that an interval regression was fitted to. The field names are the saved format."""

    options: SpellOptions
    months_of_age: Sequence[int]  # The first that counts, and the one after the last.
    durations: Sequence[int]  # The shortest and the longest at which any woman was at risk.

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(**{**data, "terms": cls.restore_terms(data), "options": SpellOptions.from_data(data["options"])})

    def to_data(self) -> dict[str, Any]:
        return super().to_data() | {"options": self.options.to_data()}

    @property
    def form(self) -> Hashable:
        options, (first, stop) = self.options, self.months_of_age
        stop = stop if options.max_age is None else min(stop, 12 * (options.max_age + 1))
        return options.window, tuple(options.orders), tuple(options.cuts), first, stop

    def identify_coefficient(self, key: Key) -> Hashable:
        return (key, self.options.lag) if CHILD_DEAD in key[0] else key


DETAILS = IntervalDetails
