"""Replicate weights, as the history table holds them: a multiplier of her weight for each, and their design in words.

Being columns, they follow the women into every subset, data frame and file. Being multipliers, they stay right when
the weight is rescaled.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Self

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.sampling_units import STRATUM_PSUS

REPLICATE_DESIGN = "replicate_design"
_MULTIPLIER = re.compile(r"replicate_multiplier_\d+")
_DESIGN_TEXT = re.compile(
    r"(?P<survey>(\d+:)*)(?P<type>jk1|jkn|brr|sdr|bootstrap) replicates=(?P<count>[1-9]\d{0,4})"
    r"( fay=(?P<fay>0\.\d+))?( factors=(?P<factors>(\d+\.\d+\*\d{1,5},?)+))?(?P<doubtful> doubtful)?"
)


@dataclass(frozen=True)
class ReplicateDesign:
    """How one survey's replicates give a variance: the sum of coefficient x (replicate's estimate - estimate)^2."""

    type: str
    count: int
    fay: float = 0.0
    factors: tuple[float, ...] = ()  # For jkn, one for each replicate.
    doubtful: bool = False  # The weights vary notably more or less than those of this type do.
    survey: str = ""  # The prefix that pooling gives. Surveys are independent, so each has its own replicates.

    @property
    def coefficients(self) -> np.ndarray:
        """Each replicate's coefficient, of shape (count,): R's `scale` times its `rscales`."""
        if self.type == "jkn":
            return np.array(self.factors)
        by_type = {
            "jk1": (self.count - 1) / self.count,
            "brr": 1 / (self.count * (1 - self.fay) ** 2),
            "sdr": 4 / self.count,
            "bootstrap": 1 / (self.count - 1),
        }
        return np.full(self.count, by_type[self.type])

    @property
    def name(self) -> str:
        return f"{self.type} (Fay's rho {self.fay:g})" if self.fay else self.type

    @property
    def is_jackknife(self) -> bool:
        return self.type in ("jk1", "jkn")

    @property
    def columns(self) -> list[str]:
        """The names of its multipliers in the history table."""
        return [f"replicate_multiplier_{number}" for number in range(1, self.count + 1)]

    def to_text(self) -> str:
        """Write it for the column `replicate_design`, as in "jkn replicates=7 factors=0.5*4,0.75*3"."""
        words = [f"{self.survey}{self.type}", f"replicates={self.count}"]
        if self.fay:
            words.append(f"fay={_format_decimal(self.fay)}")
        if self.factors:
            runs = (f"{_format_decimal(factor)}*{len(list(run))}" for factor, run in groupby(self.factors))
            words.append(f"factors={','.join(runs)}")
        return " ".join([*words, "doubtful"] if self.doubtful else words)

    @classmethod
    def from_text(cls, text: object, source: str) -> Self:
        """Read what `to_text` wrote. `source` names the table, for the error."""
        if found := _DESIGN_TEXT.fullmatch(str(text)):
            runs = [run.split("*") for run in (found["factors"] or "").split(",") if run]
            factors = tuple(float(factor) for factor, times in runs for _ in range(int(times)))
            count, fay = int(found["count"]), float(found["fay"] or 0)
            if count > 1 and len(factors) == (count if found["type"] == "jkn" else 0):
                return cls(found["type"], count, fay, factors, bool(found["doubtful"]), found["survey"])
        raise make_damage_error(source, f"{REPLICATE_DESIGN} holds '{str(text)[:60]}'")


def _format_decimal(number: float) -> str:
    return np.format_float_positional(number, trim="0")


def make_damage_error(source: str, found: str) -> InputError:
    """Build the error for a table whose columns of replicates were changed after it was read."""
    return InputError(
        f"{source}: its replicate weights cannot be used, as {found}. Keep weight, {REPLICATE_DESIGN} and every "
        "replicate_multiplier_N as they were read, or read the survey again with --replicates (replicates)."
    )


def is_replicate_column(column: str) -> bool:
    """Tell whether a column of the history table holds the replicates' design or one of their multipliers."""
    return column == REPLICATE_DESIGN or bool(_MULTIPLIER.fullmatch(column))


def has_replicates(columns: Collection[str]) -> bool:
    """Tell whether a table with these columns has replicate weights, whole or damaged."""
    return REPLICATE_DESIGN in columns or "replicate_multiplier_1" in columns


def consolidate_replicates(frame: pd.DataFrame) -> pd.DataFrame:
    """Copy a table with replicates into a few blocks. With a block a column, pandas warns at each column added."""
    return frame.copy() if has_replicates(frame.columns) else frame


def list_design_columns(columns: Iterable[str]) -> list[str]:
    """List those of a history table's columns that its standard errors need, in the order given."""
    return [name for name in columns if name in ("weight", "stratum", "psu", STRATUM_PSUS) or is_replicate_column(name)]
