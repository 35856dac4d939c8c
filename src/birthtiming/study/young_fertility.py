"""Fertility below age 35, over time. A survey of women under 50, or under 45, sees those ages ten years back."""

from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates import Estimates
from birthtiming.inference.intervals import Scale
from birthtiming.inference.traits import Traits
from birthtiming.models.parts import Part
from birthtiming.models.rates.details import RatesDetails
from birthtiming.models.rates.marks import FEWEST_BIRTHS

AGES = "ages 15 to 34"
_GROUPS, _YEARS_IN_A_GROUP = ("15-19", "20-24", "25-29", "30-34"), 5


def young_fertility(part: Part) -> Estimates:
    """Births a woman, by `period`, from a fit of direct rates.

    As a total, it is flagged for few births. It does not take on the marks of its single rates for little exposure.
    """
    rates, labels = part.coefficients, part.coefficients.labels
    periods = labels["period"].unique()
    summed = (labels["period"].to_numpy() == np.asarray(periods)[:, None]) & labels["ages"].isin(_GROUPS).to_numpy()
    totals = rates.combined(pd.DataFrame({"period": periods}), _YEARS_IN_A_GROUP * summed.astype(float))
    births = summed @ np.array(RatesDetails.of(part.fit).births)
    few = Flag(Reason.FEW_WOMEN, f"it rests on under {FEWEST_BIRTHS} births")
    flags = [
        [flag for flag in rates.traits.take(rows).all_flags() if flag.reason != Reason.LITTLE_EXPOSURE]
        + [few] * int(count < FEWEST_BIRTHS)
        for rows, count in zip(summed, births, strict=True)
    ]
    plain = Traits.alike(len(periods), rates.df, scale=Scale.RATE)
    return replace(totals, traits=plain.each_flagged(flags))
