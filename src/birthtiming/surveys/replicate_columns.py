"""Reading a file's replicate weights: finding their columns, checking them against their type, and storing them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.replicate_weights import REPLICATE_DESIGN, ReplicateDesign, has_replicates
from birthtiming.histories.table import is_reserved
from birthtiming.histories.validation.parse_cells import Cells
from birthtiming.surveys.options import OPTIONS, ReadOptions

# Ratios of a variance to what the stated type implies, either way. Raking and finite populations move it a little.
_RATIO_TO_FLAG, _RATIO_TO_REFUSE = 1.5, 3
_STRAY_TOTAL = 10  # A column whose total is so many times the others', or so many times smaller, is no replicate.
_CHECK_TYPE = "Check the type, any Fay's rho or factors, and the pattern against the survey's documentation"


@dataclass(frozen=True)
class ReplicateRequest:
    """What the user has said of a file's replicate weights."""

    pattern: str
    type: str
    fay: float
    factors: tuple[float, ...]

    @classmethod
    def from_options(cls, options: ReadOptions) -> "ReplicateRequest | None":
        """Check that the options about replicates go together. Return None if there are none."""
        kind, fay, factors = options.replicate_type, options.fay, options.replicate_factors
        if options.replicates is None:
            if (kind, fay, factors) != (None, None, None):
                raise InputError("replicates: give the pattern of their columns too, as in --replicates 'repwt*'.")
            return None
        if kind is None:
            types = ", ".join(OPTIONS["replicate_type"].choices)
            raise InputError(
                "replicate_type: the errors depend on the type of the replicate weights, which is never guessed. Find "
                f"it in the survey's documentation, and give --replicate-type: {types}."
            )
        if fay is not None and kind != "brr":
            raise InputError(f"fay: Fay's rho is for the type brr, and not for {kind}. Leave it out.")
        if fay == 1:
            raise InputError("fay: Fay's rho must be under 1, such as 0.5.")
        if (factors is None) == (kind == "jkn"):
            raise InputError(
                "replicate_factors: the type jkn needs --replicate-factors, and no other type takes them. Each is "
                "usually (n - 1) / n, for a stratum of n PSUs. Give one for each replicate, or one for all."
            )
        if factors is not None and not any(factors):
            raise InputError("replicate_factors: they are all zero. Give those in the survey's documentation.")
        return cls(options.replicates.strip().lower(), kind, fay or 0.0, factors or ())

    def matches(self, column: str) -> bool:
        """Tell whether the pattern matches a column's normalised name."""
        return fnmatchcase(column, self.pattern)

    def store(self, cells: Cells, raw: pd.DataFrame | None = None) -> None:
        """Check the replicate weights of a table that is about to be validated, and put them in its own columns.

        `raw` has the same rows, where a recipe made the table from another.
        """
        if raw is not None:
            unmade = [name for name in raw.columns if self.matches(name) and name not in cells.frame]
            cells.frame = pd.concat([cells.frame, raw[unmade]], axis="columns")
        names = self._find_columns(cells)
        design = ReplicateDesign(self.type, len(names), self.fay, self._list_factors(len(names)))
        weight = cells.parse_numbers("weight")
        replicates = np.column_stack([self._parse_column(cells, name, weight > 0) for name in names])
        used = (weight > 0) & ~cells.dropped  # Validation leaves out the others, or refuses them.
        multipliers = np.ones(replicates.shape)
        if used.any():
            multipliers[used] = _to_multipliers(replicates[used], weight[used], names, cells)
            design = _check_type(design, multipliers[used], cells)
        if lost := np.count_nonzero((weight == 0) & (np.nan_to_num(replicates) != 0).any(axis=1)):
            cells.warnings.append(
                f"some women with a weight of zero ({lost:,} in all) have replicate weights that are not zero. They "
                "are left out of every replicate, which changes the errors a little. Check their weights"
            )
        unused = ", and not from the strata and PSUs" if "psu" in cells.frame else ""
        cells.notes.append(
            f"the standard errors come from {design.count} replicate weights, {names[0]} to {names[-1]}, of the type "
            f"{design.name}{unused}"
        )
        stored = pd.DataFrame(multipliers, cells.frame.index, design.columns)
        stored.insert(0, REPLICATE_DESIGN, design.to_text())
        cells.frame = pd.concat([cells.frame.drop(columns=names), stored], axis="columns")

    def _find_columns(self, cells: Cells) -> list[str]:
        """List the matching columns in the order of their numbers, and refuse any that is plainly no replicate."""
        if has_replicates(cells.frame.columns):
            raise InputError(
                f"{cells.source} holds its replicates already, in {REPLICATE_DESIGN}. Leave out --replicates."
            )
        if "weight" not in cells.frame:
            raise InputError(
                f"{cells.source} has no column 'weight', which replicates need. Give the main weight that name."
            )
        names = sorted(
            filter(self.matches, cells.frame.columns), key=lambda name: [*map(int, re.findall(r"\d+", name))]
        )
        start = f"{cells.source}: the pattern '{self.pattern}' of --replicates (replicates) matches"
        if len(names) < 2:
            found = f"only {names[0]}" if names else "no column"
            raise InputError(f"{start} {found}. Give one that matches them all, in quotes, such as 'repwt*'.")
        main = ("weight", cells.get_name_in_file("weight").lower())
        for name in names:
            if name in main or is_reserved(name) or not re.search(r"\d", name):
                what = "the main weight" if name in main else "no numbered replicate"
                raise InputError(f"{start} {name}, which is {what}. Narrow it, as in 'repwt[1-9]*'.")
        return names

    def _list_factors(self, count: int) -> tuple[float, ...]:
        if len(self.factors) not in (0, 1, count):
            raise InputError(
                f"replicate_factors: there are {len(self.factors)} for {count} replicates. Give one for each, in the "
                "order of the columns' numbers, or one for all."
            )
        return self.factors * count if len(self.factors) == 1 else self.factors

    def _parse_column(self, cells: Cells, name: str, has_weight: np.ndarray) -> np.ndarray:
        values = cells.parse_numbers(name)
        checked = replace(cells, droppable=False, drop_impossible=False)  # An empty cell often stands for zero.
        remedy = "Give every woman each replicate weight, with 0 where the replicate drops her"
        checked.reject(np.isnan(values) & has_weight & ~cells.dropped, name, "is missing", remedy)
        if self.type != "sdr":
            remedy = "Only successive differences (sdr) can be. Check the type, and the file's codes for missing values"
            checked.reject((values < 0) & has_weight & ~cells.dropped, name, "is negative", remedy)
        return values


def _to_multipliers(replicates: np.ndarray, weight: np.ndarray, names: Sequence[str], cells: Cells) -> np.ndarray:
    """Divide the replicate weights by the weight, in its units, and refuse those that are not replicates of it."""
    totals = replicates.sum(axis=0)
    usual = np.median(totals)
    if (stray := (totals <= usual / _STRAY_TOTAL) | (totals >= usual * _STRAY_TOTAL)).any():
        raise InputError(
            f"{cells.source}: {names[stray.argmax()]} sums to {totals[stray][0]:,.6g}, and most of the replicate "
            f"weights to about {usual:,.6g}. Correct it, or narrow the pattern of --replicates (replicates)."
        )
    own_mean = replicates.mean(axis=1)
    if _look_like_factors(own_mean, weight):
        raise InputError(
            f"{cells.source}: {names[0]} to {names[-1]} average about 1 for every woman, whatever her weight, so they "
            "are factors and not whole weights. Multiply each by the weight."
        )
    # One constant serves for all. It is usually a power of ten, as where a recipe divides the weight by a million.
    ratio = totals.mean() / weight.sum()
    power = 10.0 ** np.round(np.log10(ratio))
    unit = power if abs(ratio / power - 1) < 0.05 + 0.2 / np.sqrt(len(names)) else ratio
    if np.median(np.abs(own_mean / (unit * weight) - 1)) > 0.1 + 1 / np.sqrt(len(names)):
        raise InputError(
            f"{cells.source}: a woman's mean of {names[0]} to {names[-1]} is often far from her "
            f"{cells.get_name_in_file('weight')}, so they seem to replicate another weight. Give the pair that "
            "go together."
        )
    return replicates / (unit * weight[:, None])


def _look_like_factors(own_mean: np.ndarray, weight: np.ndarray) -> bool:
    """Tell whether the women's mean replicates lie near 1, and vary clearly less than their ratios to the weight."""
    ratios = own_mean / weight
    as_factors, as_weights = own_mean.std() / own_mean.mean(), ratios.std() / ratios.mean()
    return bool(abs(own_mean.mean() - 1) < 0.2 and as_factors + 0.01 < 0.8 * as_weights)


def _check_type(design: ReplicateDesign, multipliers: np.ndarray, cells: Cells) -> ReplicateDesign:
    """Refuse a type that the weights contradict, and mark one that they make doubtful.

    Under every type, the replicates give one woman's weight a variance of about its square.
    """
    ratio = float(np.median((multipliers - 1) ** 2 @ design.coefficients))
    if 1 / _RATIO_TO_FLAG < ratio < _RATIO_TO_FLAG:
        return design
    found = f"the replicate weights vary {'more' if ratio > 1 else 'less'} than the type {design.name} implies"
    effect = f"about {np.sqrt(ratio):.2g} times their right size"
    if not 1 / _RATIO_TO_REFUSE < ratio < _RATIO_TO_REFUSE:
        raise InputError(f"{cells.source}: {found}, so the standard errors would be {effect}. {_CHECK_TYPE}.")
    cells.warnings.append(f"{found}, so the standard errors may be {effect}. {_CHECK_TYPE}")
    return replace(design, doubtful=True)
