"""What the workflow hands to a paper's code. docs/architecture.md lists the functions that a paper provides."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit

Settings = Mapping[str, Any]
Frames = dict[str, pd.DataFrame]
# In a simulated survey, which printed curve or column a woman was drawn from. Only she is scored against it.
DRAWN_FOR = "drawn_for"
# Marks a fit to the women who were drawn for it, where the fit of the plain name uses a common sample.
OWN = "|own"


@dataclass(frozen=True)
class FitJob:
    settings: Settings
    seed: int = 0
    threads: int = 1
    bootstrap: Bootstrap | None = None


@dataclass(frozen=True)
class Analysis:
    """One dataset's subgroups and fits, for the tests, the counterfactuals or the claims."""

    histories: Mapping[str, Histories]
    fits: Mapping[str, Mapping[str, Fit]]
    fit_settings: Mapping[str, Settings]
    settings: Settings = field(default_factory=dict)
    seed: int = 0
    threads: int = 1
    population: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    # For the claims alone:
    uncut: Mapping[str, Histories] = field(default_factory=dict)  # The subgroups that were cut back, as interviewed.
    judges_claims: bool = True  # Whether these are the paper's own population.


def drawn_for(histories: Histories) -> dict[str, np.ndarray]:
    """The rows drawn for each printed curve or column; nothing for a real survey."""
    groups = histories.frame.groupby(DRAWN_FOR, sort=False).indices if histories.has(DRAWN_FOR) else {}
    return {str(name): np.asarray(rows) for name, rows in groups.items()}


def mask_of(rows: np.ndarray, size: int) -> np.ndarray:
    mask = np.zeros(size, dtype=bool)
    mask[rows] = True
    return mask
