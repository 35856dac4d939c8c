"""Models of the timing of births. The names in `__all__` are public; every submodule is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from birthtiming.errors import InputError
    from birthtiming.histories.table import Histories
    from birthtiming.inference.estimates.estimates import Estimates
    from birthtiming.models.base.fit import Fit
    from birthtiming.models.birth_process.fit import fit_birth_process
    from birthtiming.models.coale_mcneil.fit import fit_coale_mcneil
    from birthtiming.models.indicators.fit import fertility_indicators
    from birthtiming.models.interval_regression.export import spells
    from birthtiming.models.interval_regression.fit import fit_interval_regression
    from birthtiming.models.life_table.fit import fit_life_table
    from birthtiming.models.poisson_qs.fit import fit_poisson_qs
    from birthtiming.models.rate_regression.fit import fit_rate_regression
    from birthtiming.models.rates.fit import fertility_rates
    from birthtiming.report.tables.side_by_side import side_by_side
    from birthtiming.report.tables.write import write_table
    from birthtiming.surveys.read import read_histories, read_survey

__all__ = [
    "Estimates",
    "Fit",
    "Histories",
    "InputError",
    "fertility_indicators",
    "fertility_rates",
    "fit_birth_process",
    "fit_coale_mcneil",
    "fit_interval_regression",
    "fit_life_table",
    "fit_poisson_qs",
    "fit_rate_regression",
    "read_histories",
    "read_survey",
    "side_by_side",
    "spells",
    "write_table",
]

# Loaded on first use, so that `birthtiming --help` and the Snakefile do not wait for NumPy.
_HOMES = {
    "Estimates": "inference.estimates.estimates",
    "Fit": "models.base.fit",
    "Histories": "histories.table",
    "InputError": "errors",
    "fertility_indicators": "models.indicators.fit",
    "fertility_rates": "models.rates.fit",
    "fit_birth_process": "models.birth_process.fit",
    "fit_coale_mcneil": "models.coale_mcneil.fit",
    "fit_interval_regression": "models.interval_regression.fit",
    "fit_life_table": "models.life_table.fit",
    "fit_poisson_qs": "models.poisson_qs.fit",
    "fit_rate_regression": "models.rate_regression.fit",
    "read_histories": "surveys.read",
    "read_survey": "surveys.read",
    "side_by_side": "report.tables.side_by_side",
    "spells": "models.interval_regression.export",
    "write_table": "report.tables.write",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("birthtiming")
    if name not in _HOMES:
        raise AttributeError(f"module 'birthtiming' has no attribute {name!r}")
    return getattr(import_module(f"birthtiming.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
