"""The warning for a fit that projects childlessness from young women. docs/bloom1983.md has the evidence."""

import numpy as np

from birthtiming.inference.mle.formulas import distinct
from birthtiming.inference.small_samples import FEWEST_WOMEN
from birthtiming.models.coale_mcneil.likelihood import FirstBirths
from birthtiming.models.coale_mcneil.schedule import PARAMETERS

_OLD_ENOUGH = 30
_STRAYS = 0.05  # A smaller share of older women does not silence the warning.
_WARNING = (
    f"all or nearly all the women{{where}} are under {_OLD_ENOUGH}, and childlessness projected from such ages is far "
    f"too high on average in US cohorts. Project from women aged {_OLD_ENOUGH} or more, hold the proportion (--fixed), "
    "or use recent first-birth rates (life-table --first-birth --before 60)"
)


def too_young(likelihood: FirstBirths, free: np.ndarray) -> list[str]:
    """Nothing for mothers only, or where the proportion is held: those project no childlessness."""
    estimated = likelihood.matrix[:, free & (likelihood.parameter == PARAMETERS.index("proportion"))]
    projected = np.count_nonzero(estimated, axis=1)[likelihood.pattern] > 0
    if not projected.any():
        return []
    weight = likelihood.design.weight[projected]
    older = weight * (likelihood.interview_age[projected] >= _OLD_ENOUGH)
    if projected.all() and older.sum() < _STRAYS * weight.sum():
        return [_WARNING.format(where="")]

    # A cohort with a proportion of its own is projected from its own women, however old the others are.
    cell = distinct(list(estimated.T), len(estimated))[0][likelihood.pattern[projected]]
    young = np.bincount(cell, older) < _STRAYS * np.bincount(cell, weight)
    if (young & (np.bincount(cell) >= FEWEST_WOMEN)).any():  # A smaller cell may be young by chance.
        return [_WARNING.format(where=" with some values of the proportion's covariates")]
    return []
