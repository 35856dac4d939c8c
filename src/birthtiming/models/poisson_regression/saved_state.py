"""What both Poisson regressions save besides their estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from birthtiming.inference.mle.formulas import parse_term
from birthtiming.models.base.protocol import Details, Key
from birthtiming.models.poisson_regression.terms import Baseline, Terms


@dataclass(frozen=True)
class RegressionDetails(Details):
    """A regression's terms, and the size of its data. The field names are the saved format."""

    terms: Terms
    zero_terms: Sequence[int]  # The positions of the terms whose class has no birth.
    survey_columns: Sequence[str]
    total_exposure: float  # Unweighted.

    @staticmethod
    def restore_terms(data: Mapping[str, Any]) -> Terms:
        return Terms(**data["terms"] | {"baseline": Baseline(**data["terms"]["baseline"])})

    @property
    def covariates(self) -> list[str]:
        return list(self.survey_columns)

    @property
    def time_at_risk(self) -> float:
        return self.total_exposure

    def find_formula_term(self, key: Key) -> str | None:
        return None if key[0] in self.terms.rate_names else parse_term(key[0])
