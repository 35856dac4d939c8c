"""Files that hold several fits, as the workflow's do."""

import os
from collections.abc import Mapping
from typing import Any

from birthtiming.models.base import storage
from birthtiming.models.base.fit import Fit


def save_fits(fits: Mapping[str, Fit], path: str | os.PathLike[str]) -> None:
    storage.write({name: fit.as_data() for name, fit in fits.items()}, path)


def load_fits(path: str | os.PathLike[str]) -> dict[str, Fit]:
    return storage.read(path, Fit.from_data)


def notes_of(fit: Fit) -> dict[str, Any]:
    """What the workflow lists of a fit in results/left_out.csv."""
    return {"women": fit.n, "left_out": dict(fit.left_out), "warnings": [*fit.flags, *fit.warnings]}
