"""The covariance of estimates that share women, or only PSUs and strata."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from birthtiming.inference.variance.linearisation import Design, Influence, between_psus, unbiasing


def joint_covariance(parts: Sequence[Influence]) -> np.ndarray:
    """Of estimates from one survey, side by side. Its strata and PSUs are matched by name."""
    edges = np.cumsum([0, *(part.values.shape[1] for part in parts)])
    blocks = [slice(start, end) for start, end in pairwise(edges)]
    if all(part.design.psu is not None for part in parts):
        return _by_psu(parts, blocks)
    covariance = np.zeros((edges[-1], edges[-1]))
    for part, block in zip(parts, blocks, strict=True):
        covariance[block, block] = part.covariance()
    for (one, rows), (other, columns) in combinations(zip(parts, blocks, strict=True), 2):
        covariance[rows, columns] = _by_woman(one, other)
        covariance[columns, rows] = covariance[rows, columns].T
    return covariance


def _by_psu(parts: Sequence[Influence], blocks: Sequence[slice]) -> np.ndarray:
    places: dict[str, int] = {}
    stratum_of: list[str] = []
    psus: dict[str, int] = {}
    found = []
    for part in parts:
        units, psu = part.design.units, part.design.psu
        assert units is not None and units.psu_names is not None and units.psu_stratum is not None and psu is not None
        psus |= dict(zip(units.stratum_names, units.psus, strict=True))
        for name, stratum in zip(units.psu_names, units.psu_stratum, strict=True):
            if name not in places:
                places[name] = len(places)
                stratum_of.append(units.stratum_names[stratum])
        found.append(([places[name] for name in units.psu_names], part.totals(psu, len(units.psu_names))))
    totals = np.zeros((len(places), blocks[-1].stop))
    for (rows, own), block in zip(found, blocks, strict=True):
        totals[rows, block] = own
    stratum = pd.Index(psus).get_indexer(pd.Index(stratum_of))
    # Groups that were cut from a data frame do not know the PSUs in which they have no member.
    return between_psus(totals, stratum, np.maximum(list(psus.values()), np.bincount(stratum, minlength=len(psus))))


def _by_woman(one: Influence, other: Influence) -> np.ndarray:
    """Each woman is her own PSU, and adds to it only if she is in both."""
    ours, theirs = shared_women(one.design, other.design)

    def weighted(part: Influence, women: np.ndarray) -> np.ndarray:
        design = part.design
        scale = design.weight[women] * np.sqrt(unbiasing(design.psus))[design.stratum[women]]
        return part.values[women if part.cell is None else part.cell[women]] * scale[:, None]

    covariance = weighted(one, ours).T @ weighted(other, theirs)
    if one.design.units is None or other.design.units is None:
        return covariance
    names, here, there = np.intersect1d(one.design.units.stratum_names, other.design.units.stratum_names, True, True)
    totals = [part.totals(part.design.stratum, len(part.design.psus)) for part in (one, other)]
    women = one.design.psus[here]
    centred = np.divide(1, women - 1, out=np.zeros(len(names)), where=women > 1)
    return covariance - (totals[0][here].T * centred) @ totals[1][there]


def shared_women(one: Design, other: Design) -> tuple[np.ndarray, np.ndarray]:
    """Their positions in each. Tables that were read apart share the women that have the same `id`."""
    frames = [design.histories.frame for design in (one, other)]
    if one_table(one, other):
        names = [frame.index for frame in frames]
    elif all("id" in frame and frame["id"].notna().all() for frame in frames):
        names = [pd.Index(frame["id"]) for frame in frames]
    else:
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp)
    theirs = names[1][other.rows].get_indexer(names[0][one.rows])
    return np.flatnonzero(theirs >= 0), theirs[theirs >= 0]


def one_table(one: Design, other: Design) -> bool:
    """Whether both were cut from the same checked table."""
    token = one.histories.survey
    return one.histories is other.histories or (token is not None and token == other.histories.survey)
