"""What a life table saves besides its estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from birthtiming.histories.reference_period import Window
from birthtiming.models.base.protocol import Details


@dataclass(frozen=True)
class LifeTableDetails(Details):
    """A life table's settings and monthly counts. The field names are the saved format."""

    marital: bool
    # By month. The first three are weighted; `women` is the number at risk.
    at_risk: Sequence[float]
    births: Sequence[float]
    censored: Sequence[float]
    women: Sequence[int]
    window: Window | None = None
    first_birth: bool = False  # Its months are those of her age.
    most_at_risk: int | None = None  # In any month. None where all the women are at risk from the start.
    summary: bool = False  # Whether its table has the median, quintum and trimean in place of the months.
    max_age: int | None = None

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(**{**data, "window": Window.from_data(data.get("window"))})

    @property
    def own_title(self) -> str:
        return "Life table of first births" if self.first_birth else ""

    @property
    def follows_cohorts(self) -> bool:
        """Whether it is Ford's cohort table of whole intervals, with no left truncation."""
        return self.window is None and not self.first_birth


DETAILS = LifeTableDetails
