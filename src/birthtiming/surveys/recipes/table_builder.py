"""One survey's history table while a recipe makes it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.validation.parse_cells import Origin
from birthtiming.surveys.recipes.column_spec import Spec, as_spec, source_columns
from birthtiming.surveys.recipes.column_values import Rows


@dataclass
class MadeTable:
    """The columns are in `women.made`. The other fields are what the checks need to know of each."""

    women: Rows
    origins: dict[str, Origin] = field(default_factory=dict)
    unknown: dict[str, pd.Series] = field(default_factory=dict)
    coarse: dict[str, int] = field(default_factory=dict)
    assumed: dict[str, np.ndarray] = field(default_factory=dict)  # Where the recipe, not the file, gave the month.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(
        self,
        name: str,
        values: pd.Series,
        raw_name: str,
        unknown: pd.Series | None = None,
        precision: int = 1,
        assumed: np.ndarray | None = None,
    ) -> None:
        self.women.made[name] = values
        self.origins[name] = Origin(self.women.source, self.women.frame.index, raw_name)
        if unknown is not None and len(unknown):
            self.unknown[name] = unknown
        if precision > 1:
            self.coarse[name] = precision
        if assumed is not None and assumed.any():
            self.assumed[name] = assumed

    def choose(self, rows: Rows, name: str, spec: str | Spec) -> Spec | None:
        """`Rows.chosen`, with a warning for a later choice, and an error for none unless the column is optional."""
        spec = as_spec(spec)
        if "first_of" not in spec:
            return spec
        names, at = [" and ".join(source_columns(choice)) for choice in spec["first_of"]], rows.first_filled(spec)
        if at is None and not spec.get("optional"):
            raise InputError(f"{rows.source} has no values in {' or '.join(names)}, which {name} needs. Add one.")
        if at:
            self.warnings.append(f"{name} is taken from {names[at]}, for want of {' or '.join(names[:at])}")
        return rows.chosen(spec)
