"""What a rate regression saves besides its estimates."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from birthtiming.models.exposure.periods_and_ages import RateLayout
from birthtiming.models.poisson_regression.saved_state import RegressionDetails


@dataclass(frozen=True)
class RateRegressionDetails(RegressionDetails):
    """The periods and ages of a rate regression. The field names are the saved format."""

    layout: RateLayout
    # Where age truncation affects total fertility: the texts of its flags, and the youngest and oldest age seen.
    truncation: Sequence[str]
    ages_seen: Sequence[float] | None
    # By column and class: the positions, among the baseline rates, of the youngest and the oldest that it saw.
    seen_by_class: Mapping[str, Mapping[str, Sequence[int]]]

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(**{**data, "terms": cls.restore_terms(data), "layout": RateLayout.from_data(data["layout"])})

    @property
    def own_title(self) -> str:
        return "Regression of marital fertility rates" if self.layout.marital else ""

    @property
    def form(self) -> Hashable:
        return replace(self.layout, each=None)


DETAILS = RateRegressionDetails
