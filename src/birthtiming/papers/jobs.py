"""The inputs that the workflow hands to a paper's code. docs/architecture.md lists what a paper provides in turn."""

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
# A simulated survey's column: the printed curve or column that a woman was drawn from, and is used to score.
DRAWN_FOR = "drawn_for"
# Ends the name of a fit to the women who were drawn for it. The fit without the suffix uses a common sample.
OWN_SUFFIX = "|own"


@dataclass(frozen=True)
class FitJob:
    """The settings of one subgroup's fits. With `bootstrap`, the job fits those replicates too."""

    settings: Settings
    seed: int = 0
    threads: int = 1
    bootstrap: Bootstrap | None = None


@dataclass(frozen=True)
class Analysis:
    """One dataset's histories, fits and settings by subgroup, for the tests, the counterfactuals or the claims."""

    histories: Mapping[str, Histories]
    fits: Mapping[str, Mapping[str, Fit]]
    fit_settings: Mapping[str, Settings]
    settings: Settings = field(default_factory=dict)
    seed: int = 0
    threads: int = 1
    population: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    # For the claims alone:
    uncut: Mapping[str, Histories] = field(default_factory=dict)  # Backdated subgroups, as at the interview.
    judges_claims: bool = True  # Whether these are the paper's own population.


def group_drawn_rows(histories: Histories) -> dict[str, np.ndarray]:
    """Group a simulated survey's rows by the printed curve or column that they were drawn from. Empty if it is real."""
    groups = histories.frame.groupby(DRAWN_FOR, sort=False).indices if histories.has_data(DRAWN_FOR) else {}
    return {str(name): np.asarray(rows) for name, rows in groups.items()}


def to_mask(rows: np.ndarray, size: int) -> np.ndarray:
    """Convert row numbers to a boolean mask of length `size`."""
    mask = np.zeros(size, dtype=bool)
    mask[rows] = True
    return mask
