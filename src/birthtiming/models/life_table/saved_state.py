"""What a life table saves besides its estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from birthtiming.histories.reference_period import Window
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import Details
from birthtiming.models.life_table.marital_scope import Mothers, describe_marital_scope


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
    mothers: Mothers | None = None  # Of its group, if it follows marriages alone.

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        mothers = Mothers(**data["mothers"]) if data.get("mothers") else None
        return cls(**{**data, "window": Window.from_data(data.get("window")), "mothers": mothers})

    def describe_scope(self, fit: Record) -> list[str]:
        groups = {  # A group's orders have the same mothers, and so make one entry.
            ", ".join(f"{name} {to_text(value)}" for name, value in labels.items() if name != "order"): mothers
            for labels, leaf in fit.list_leaves()
            if (mothers := self.from_fit(leaf).mothers)
        }
        return [describe_marital_scope(groups)] if groups else []

    @property
    def own_title(self) -> str:
        return "Life table of first births" if self.first_birth else ""

    @property
    def follows_cohorts(self) -> bool:
        """Whether it is Ford's cohort table of whole intervals, with no left truncation."""
        return self.window is None and not self.first_birth


DETAILS = LifeTableDetails
