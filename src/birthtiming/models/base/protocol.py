"""What a model offers. Each role is a module of its package, loaded only when it is needed.

So a fit loads no plotting code, and an edit of one model reruns no other. `conformance.py` has mypy check them.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, Self, cast

if TYPE_CHECKING:
    import pandas as pd

    from birthtiming.histories.table import Histories
    from birthtiming.inference.estimates.estimates import Estimates
    from birthtiming.inference.hypothesis_tests import Test
    from birthtiming.inference.variance.linearisation import Influence
    from birthtiming.models.base.fit_data import Record
    from birthtiming.models.base.subfits import Part
    from birthtiming.plotting.chart import Drawing

TITLES = {
    "life_table": "Life table of birth intervals",
    "coale_mcneil": "Coale-McNeil schedule of first births",
    "poisson_qs": "Poisson-QS fertility surface",
    "birth_process": "Birth process",
    "rates": "Direct fertility rates",
    "indicators": "Fertility indicators",
}
Key = tuple[Any, ...]


@dataclass(frozen=True)
class Details:
    """A model's settings, and what its views need. They are saved with the fit, so a change needs a new format."""

    @classmethod
    def of(cls, fit: "Record") -> Self:
        if not isinstance(fit.details, cls):
            raise TypeError(f"not a single fit with the details of {cls.__module__}")
        return fit.details

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(**data)

    def as_data(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def covariates(self) -> list[str]:
        """The columns of the survey that the model uses."""
        return []

    @property
    def own_title(self) -> str:
        """Where the model's usual one would not describe the fit."""
        return ""

    @property
    def form(self) -> Hashable:
        """What two fits must have in common for one to be nested in the other."""
        return None

    def meaning(self, key: Key) -> Hashable:
        """What a coefficient stands for, whichever fit it is in."""
        return key

    def formula_term(self, key: Key) -> str | None:
        """The term of a formula that a coefficient belongs to, if any."""
        return None

    def remedy(self, test: str) -> str:
        """What to try where this test of the model's fit rejects it."""
        return ""

    def has_regular_null(self, key: Key) -> bool:
        """Whether a model without this coefficient lies inside the range of one with it, as a chi-square test needs."""
        return True


@dataclass(frozen=True)
class TestRow:
    test: str
    detail: str
    result: "Test"

    __test__ = False  # Not for pytest to collect.


class HasDetails(Protocol):
    @property
    def DETAILS(self) -> type[Details]: ...


class Views(Protocol):
    def coefficients(self, fit: "Record", plain: "Estimates") -> "Estimates":
        """The fit's own estimates, with any scale that the model knows them to have."""

    def table(self, fit: "Record", coefficients: "Estimates", level: float) -> "pd.DataFrame":
        """With a `status` only if its rows differ in that. Otherwise it gets the fit's."""

    def brief(self, table: "pd.DataFrame") -> "pd.DataFrame":
        """The rows and columns that a summary shows."""

    @property
    def predict(self) -> "Callable[..., Estimates]":
        """Takes the fit, its coefficients, the data, and then the model's own options."""

    def prediction_table(self, fit: "Record", predicted: "Estimates", level: float) -> "pd.DataFrame": ...


class Analysis(Protocol):
    def influence(self, fit: "Record", histories: "Histories") -> "Influence":
        """Each woman's part in the error of the fit's estimates."""

    def tests(self, fit: "Record", histories: "Histories") -> Iterator[TestRow]:
        """Of the model's fit to its women."""

    def equal_groups(self, groups: "Sequence[Part]") -> Iterator[TestRow]: ...


class Plot(Protocol):
    def plot(self, fit: "Record") -> "Drawing": ...


def details_of(model: str) -> type[Details]:
    return cast(HasDetails, import_module(f"birthtiming.models.{model}.saved_state")).DETAILS


def views_of(model: str) -> Views:
    return cast(Views, import_module(f"birthtiming.models.{model}.predict"))


def analysis_of(model: str) -> Analysis:
    return cast(Analysis, import_module(f"birthtiming.models.{model}.postestimation"))


def plot_of(model: str) -> Plot:
    return cast(Plot, import_module(f"birthtiming.models.{model}.plot"))
