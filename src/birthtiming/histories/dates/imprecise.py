"""Dates of which the file gives only the quarter, the half-year or the year."""

import numpy as np

from birthtiming.errors import InputError
from birthtiming.histories.validation.parse_cells import Cells
from birthtiming.histories.validation.quality_flags import COARSE_BIRTHS, COARSE_MARRIAGE

PERIODS = {3: "quarter", 6: "half-year", 12: "year"}
TO_ASSUME_A_MONTH = "Give months, or assume one in a recipe, as in {year: COLUMN, month: 6}"


def impute_months(cells: Cells, months: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Impute a month for each imprecise date, in `months` itself: as a rule, the middle of its period.

    Return the data-quality columns by which the models that need months refuse such dates.
    """
    markers: dict[str, int] = {}
    for name, length in sorted(cells.coarse.items(), key=lambda item: item[0] != "interviewed"):
        first = (months[name] - 1) // length * length + 1
        if name == "interviewed":
            if length > 3:
                raise InputError(
                    f"{cells.source}: its format gives only the {PERIODS[length]} of the interview, which is too "
                    f"coarse for every model. {TO_ASSUME_A_MONTH}."
                )
            exact = [months[other] for other in months if other not in (*cells.coarse, "arrived")]
            months[name] = np.minimum(np.fmax.reduce([first + 1, *exact]), first + length - 1)
        elif name == "arrived":  # The latest month in which she can have arrived.
            months[name] = first + length - 1
        else:
            months[name] = np.clip(months["interviewed"], first, first + (length - 1) // 2)
            if name != "born":
                marker = COARSE_BIRTHS if name.startswith("birth_") else COARSE_MARRIAGE
                markers[marker] = max(markers.get(marker, 0), length)
    for length in sorted(set(cells.coarse.values())):
        names = [name for name in cells.coarse if cells.coarse[name] == length]
        cells.warnings.append(f"the file gives only the {PERIODS[length]} of {', '.join(names)}: the month is assumed")
    return {marker: np.full(len(cells.frame), float(length)) for marker, length in markers.items()}
