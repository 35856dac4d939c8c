"""What the indicators save besides their estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from birthtiming.histories.reference_period import Window
from birthtiming.models.base.protocol import Details


@dataclass(frozen=True)
class IndicatorDetails(Details):
    """The indicators' settings and each row's sample size. The field names are the saved format."""

    window: Window  # Of period progression.
    # By estimate, unweighted:
    women: Sequence[int]
    cases: Sequence[int]  # The cap on the effective sample size of a share's confidence interval.
    max_age: int | None = None

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(**{**data, "window": Window(**data["window"])})


DETAILS = IndicatorDetails
