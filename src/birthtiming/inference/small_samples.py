"""When too few women stand behind a fit for its intervals and tests to hold. docs/accuracy.md has the evidence."""

from collections.abc import Container

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason

FEWEST_WOMEN = 25  # A curve or an indicator of fewer is flagged, as DHS leaves out a figure that rests on fewer.
FEWEST_IN_A_CATEGORY = 40
ENOUGH_FOR_A_NORMAL_CURVE = 10  # Births behind a rate; or women with the birth, and without it, behind a share.


def effective_count(weight: np.ndarray) -> float:
    """Kish's: how many women of equal weight would tell as much."""
    return float(weight.sum() ** 2 / (weight @ weight)) if len(weight) else 0.0


def too_few(weight: np.ndarray, fewest: int, what: str) -> list[Flag]:
    """`weight` has an element for each of `what`."""
    return [Flag(Reason.FEW_WOMEN, f"too few {what} for reliable errors")] if effective_count(weight) < fewest else []


def too_few_in_a_category(
    covariates: pd.DataFrame, row: np.ndarray, weight: np.ndarray, categorical: Container[str], what: str
) -> list[Flag]:
    """`row` and `weight` have an element for each of `what`. A number that takes two values is categories too."""
    sums, squares = (np.bincount(row, each, len(covariates)) for each in (weight, weight**2))
    flags = []
    for name, column in covariates.items():
        if name not in categorical and len(np.unique(column.iloc[:100].to_numpy())) > 2:
            continue  # Counting the values of a continuous covariate would take longer than the fit.
        codes, values = pd.factorize(column)
        if name in categorical or len(values) == 2:
            counts = np.bincount(codes, sums) ** 2 / np.maximum(np.bincount(codes, squares), 1e-300)
            if counts.min() < FEWEST_IN_A_CATEGORY:
                flags.append(Flag(Reason.FEW_WOMEN, f"too few {what} in a category of {name} for reliable errors"))
    return flags
