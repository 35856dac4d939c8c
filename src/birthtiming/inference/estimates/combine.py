"""Sums and differences of separate sets of estimates from one survey, wherever their labels are alike."""

from collections.abc import Mapping
from dataclasses import replace

from birthtiming.inference.estimates.estimates import Estimates

_TERM = "_term"


def weighted_sum(terms: Mapping[str, Estimates], weights: Mapping[str, float]) -> Estimates:
    total = Estimates.stack(terms, _TERM, same_survey=True).contrast(_TERM, weights)
    return replace(total, labels=total.labels.drop(columns=_TERM))


def difference(of: Estimates, minus: Estimates) -> Estimates:
    return weighted_sum({"of": of, "minus": minus}, {"of": 1, "minus": -1})
