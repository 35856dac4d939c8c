"""What a Coale-McNeil fit saves besides its estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from birthtiming.histories.table import BORN_YEAR
from birthtiming.inference.mle.formulas import Formula, Levels, parse_term
from birthtiming.models.base.protocol import Details, Key


@dataclass(frozen=True)
class CoaleMcNeilDetails(Details):
    """The formulas of a Coale-McNeil fit, and the summaries of its women that its predictions and plot need."""

    formulas: Mapping[str, str]  # By parameter. For mothers only there is no proportion.
    levels: Mapping[str, Levels]
    mean_row: Sequence[float]  # The mean of each coefficient's covariate.
    observed: Sequence[float]  # The life-table share who are mothers, by exact age from 0. Empty for mothers only.

    @property
    def covariates(self) -> list[str]:
        return list(dict.fromkeys(name for text in self.formulas.values() for name in Formula(text).variables))

    @property
    def form(self) -> tuple[str, ...]:
        return tuple(self.formulas)

    def suggest_remedy(self, test: str) -> str:
        if test == "homogeneity":
            return f"Cohorts differ: try --mean {BORN_YEAR} --sd {BORN_YEAR}, or narrower ages"
        return "Try life-table --first-birth, which assumes no schedule"

    def find_formula_term(self, key: Key) -> str | None:
        return parse_term(key[1])


DETAILS = CoaleMcNeilDetails
