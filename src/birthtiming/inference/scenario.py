"""Counterfactual scenarios, in which covariates are multiplied by a factor or replaced by a value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError, suggest
from birthtiming.histories.validation.parse_cells import assign_columns


@dataclass(frozen=True)
class Scenario:
    """Changes to covariates, by column name in any letter case. The default changes nothing."""

    scale: Mapping[str, float] = field(default_factory=dict)
    replace: Mapping[str, float | str] = field(default_factory=dict)
    transitions: Sequence[int] | None = None  # For the birth process: where it applies, if not everywhere.

    @classmethod
    def from_arguments(
        cls, scale: Any = None, replace: Any = None, transitions: Any = None, most: int = 20
    ) -> "Scenario":
        """Check a public function's `scale`, `replace` and `transitions`, and build their scenario."""
        factors = arguments.check_mapping("scale", scale, "{'wage': 1.1}")
        values = arguments.check_mapping("replace", replace, "{'urban': 1}")
        if strays := [name for name, value in values.items() if not np.isscalar(value)]:
            raise InputError(f"replace: give {strays[0]} one value, a number or a category.")
        if both := {name.lower() for name in factors} & {name.lower() for name in values}:
            raise InputError(f"A scenario both scales and replaces {both.pop()}. Keep one.")
        return cls(
            {name: arguments.check_number(f"scale of {name}", factor) for name, factor in factors.items()},
            values,
            None if transitions is None else arguments.check_integers("transitions", transitions, 1, most),
        )

    def apply(self, frame: pd.DataFrame, transition: int | None = None) -> pd.DataFrame:
        """Return the covariates under the scenario. They are unchanged in a `transition` to which it does not apply."""
        spelling = {name.lower(): name for name in frame.columns}
        for name in (*self.scale, *self.replace):
            if name.lower() not in spelling:
                raise InputError(f"A scenario changes '{name}', which the model does not use. {suggest(name, frame)}")
            if name in self.scale and not pd.api.types.is_numeric_dtype(frame[spelling[name.lower()]]):
                raise InputError(f"A scenario scales '{name}', which is text. Replace it with one of its values.")
        if self.transitions is not None and transition not in self.transitions:
            return frame
        scaled = {name: frame[spelling[name.lower()]] * factor for name, factor in self.scale.items()}
        changed = scaled | dict(self.replace)
        return assign_columns(frame, {spelling[name.lower()]: values for name, values in changed.items()})


AS_OBSERVED = Scenario()
