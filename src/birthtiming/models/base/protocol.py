"""What each model's package offers. Each role is a module of that package, loaded only when it is needed.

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
    from birthtiming.inference.variance.linearisation import InfluenceFunction
    from birthtiming.models.base.fit_data import Record
    from birthtiming.models.base.subfits import Subfit
    from birthtiming.plotting.chart import Drawing

TITLES = {
    "life_table": "Life table of birth intervals",
    "coale_mcneil": "Coale-McNeil schedule of first births",
    "poisson_qs": "Poisson-QS fertility surface",
    "birth_process": "Birth process",
    "interval_regression": "Regression of birth intervals",
    "rate_regression": "Regression of fertility rates",
    "rates": "Direct fertility rates",
    "indicators": "Fertility indicators",
}
Key = tuple[Any, ...]


@dataclass(frozen=True)
class Details:
    """A model's settings, and what its predictions need. They are saved with a fit, so a change needs a new format."""

    @classmethod
    def from_fit(cls, fit: "Record") -> Self:
        """Give a single fit's details, as this model's own type."""
        if not isinstance(fit.details, cls):
            raise TypeError(f"not a single fit with the details of {cls.__module__}")
        return fit.details

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(**data)

    def to_data(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def covariates(self) -> list[str]:
        """The columns of the survey that the model uses."""
        return []

    @property
    def own_title(self) -> str:
        """The fit's own title, where the model's usual one would not describe it."""
        return ""

    def describe_scope(self, fit: "Record") -> list[str]:
        """Say what a reader must know first about `fit`, of which these are the first part's details."""
        return []

    @property
    def form(self) -> Hashable:
        """What two fits must have in common for one to be nested in the other."""
        return None

    @property
    def time_at_risk(self) -> float:
        """The total exposure, for a model in which a covariate can change it without changing the women."""
        return 0.0

    def identify_coefficient(self, key: Key) -> Hashable:
        """Identify a coefficient by what it stands for, so that it can be matched across nested fits."""
        return key

    def find_formula_term(self, key: Key) -> str | None:
        """Find the term of a formula that a coefficient belongs to, if any."""
        return None

    def suggest_remedy(self, test: str) -> str:
        """Suggest what to try where this goodness-of-fit test rejects the model."""
        return ""

    def has_regular_null(self, key: Key) -> bool:
        """Say whether the model without this coefficient is off the boundary, as a chi-square test of it needs."""
        return True


@dataclass(frozen=True)
class TestRow:
    """One row of a fit's table of hypothesis tests."""

    test: str
    detail: str
    result: "Test"

    __test__ = False  # Not for pytest to collect.


class SavedStateModule(Protocol):
    """A model's `saved_state.py`."""

    @property
    def DETAILS(self) -> type[Details]: ...


class PredictModule(Protocol):
    """A model's `predict.py`: its table of estimates, and its predictions."""

    def label_coefficients(self, fit: "Record", plain: "Estimates") -> "Estimates":
        """Give the fit's own estimates, with any scale that the model knows them to have."""

    def tabulate(self, fit: "Record", coefficients: "Estimates", level: float) -> "pd.DataFrame":
        """Make the fit's table. It has a `status` only if its rows differ in that, and otherwise gets the fit's."""

    def abridge(self, table: "pd.DataFrame") -> "pd.DataFrame":
        """Choose the rows and columns that a summary shows."""

    @property
    def predict(self) -> "Callable[..., Estimates]":
        """The function that predicts, from the fit, its coefficients, the data and then the model's own options."""

    def tabulate_predictions(self, fit: "Record", predicted: "Estimates", level: float) -> "pd.DataFrame": ...


class PostestimationModule(Protocol):
    """A model's `postestimation.py`: its influence function and its hypothesis tests."""

    def compute_influence(self, fit: "Record", histories: "Histories") -> "InfluenceFunction":
        """Compute the influence function: each woman's part in the error of the fit's estimates."""

    def run_fit_tests(self, fit: "Record", histories: "Histories") -> Iterator[TestRow]:
        """Run the model's goodness-of-fit tests on its women."""

    def run_equality_tests(self, groups: "Sequence[Subfit]") -> Iterator[TestRow]: ...


class PlotModule(Protocol):
    """A model's `plot.py`, which gives its figure as data."""

    def plot(self, fit: "Record") -> "Drawing": ...


def load_details_class(model: str) -> type[Details]:
    """Load the class of a model's saved details."""
    return cast(SavedStateModule, import_module(f"birthtiming.models.{model}.saved_state")).DETAILS


def load_predict(model: str) -> PredictModule:
    """Load a model's `predict.py`."""
    return cast(PredictModule, import_module(f"birthtiming.models.{model}.predict"))


def load_postestimation(model: str) -> PostestimationModule:
    """Load a model's `postestimation.py`."""
    return cast(PostestimationModule, import_module(f"birthtiming.models.{model}.postestimation"))


def load_plot(model: str) -> PlotModule:
    """Load a model's `plot.py`."""
    return cast(PlotModule, import_module(f"birthtiming.models.{model}.plot"))
