"""A printed number beside its value as recomputed from others, whose rounding is the only source of error."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from birthtiming.papers.published import rounded

ROUNDING_NOTE = "Errors are those that the rounding of the printed inputs gives."


def recomputed_cell(
    function: Callable[[pd.Series], Any], inputs: pd.Series, *, unit: ArrayLike, published: Any, rounding: float
) -> dict[str, Any]:
    """`inputs` are printed to `unit`, and `published`, which `function` of them should give, to `rounding`."""
    ours = rounded(inputs, unit).apply(function)
    return {
        "ours": ours.point.item(),
        "std_error": ours.errors.item(),
        "published": published,
        "rounding": rounding,
        "scored": True,
    }
