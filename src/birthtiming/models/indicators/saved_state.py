"""What the indicators save besides their estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from birthtiming.histories.reference_period import Window
from birthtiming.models.base.protocol import Details


@dataclass(frozen=True)
class IndicatorDetails(Details):
    window: Window  # Of period progression.
    # By estimate, unweighted:
    women: Sequence[int]
    cases: Sequence[int]  # The largest sample that a share's interval may claim.
    max_age: int | None = None

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(**{**data, "window": Window(**data["window"])})


DETAILS = IndicatorDetails
