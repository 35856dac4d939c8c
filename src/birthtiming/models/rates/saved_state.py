"""What a table of direct rates saves besides its estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from birthtiming.models.base.protocol import Details
from birthtiming.models.exposure.periods_and_ages import RateLayout


@dataclass(frozen=True)
class RatesDetails(Details):
    """The periods and ages of a table of rates, and each row's counts. The field names are the saved format."""

    layout: RateLayout
    after_arrival: bool
    # By estimate. The first two are weighted.
    births: Sequence[float]
    exposure: Sequence[float]
    unweighted_exposure: Sequence[float]

    @property
    def own_title(self) -> str:
        return "Direct marital fertility rates" if self.layout.marital else ""

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(**{**data, "layout": RateLayout.from_data(data["layout"])})


DETAILS = RatesDetails
