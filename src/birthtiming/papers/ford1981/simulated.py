"""A survey drawn from Ford's printed curves.

She prints separate marginal curves, which no one population need reproduce. So each legible curve gets women of
its own, as many as give it the standard error of her formula. Their earlier births are stand-ins that put them
in the curve's interval and age group, and they are interviewed just after its last printed month.
"""

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import to_month_code
from birthtiming.models.life_table.cohort_curve import draw_intervals
from birthtiming.papers.ford1981.published import CURVE, read_constant, read_probabilities
from birthtiming.papers.ford1981.samples import PREMARITAL, Key, parse_age_group, parse_period
from birthtiming.papers.jobs import DRAWN_FOR, Settings


def draw(settings: Settings, rng: np.random.Generator) -> pd.DataFrame:
    """Draw the raw simulated survey: a block of women for each legible printed curve."""
    legible = read_probabilities().dropna(subset="cumulative_probability")
    # A curve that several tables repeat is drawn once, from the first that prints it.
    legible = legible[legible["table"] == legible.groupby(CURVE)["table"].transform("first")]
    for stand_in in settings["stand_ins"]:
        borrowed = legible[(legible["population"] == stand_in["from"]) & legible["group"].isin(stand_in["groups"])]
        legible = pd.concat([legible, borrowed.assign(population=stand_in["for"])])
    blocks = []
    for _, curve in legible.groupby(CURVE, sort=False):
        population, group, order, age = curve[CURVE].iloc[0]
        size = max(round(1000 * curve["women_thousands"].iloc[0] / read_constant(population)), 1)
        months = np.append(settings["last_month_with_no_births"], curve["month"])
        durations = draw_intervals(months, np.append(0, curve["cumulative_probability"]), size, rng)
        block = _make_histories(Key(group, order, age), durations, int(months[-1]), settings)
        traits = settings["groups"].get(group, {}) | {"population": population, "weight": read_constant(population)}
        blocks.append(pd.DataFrame(block | traits))
    return pd.concat(blocks, ignore_index=True)


def _make_histories(key: Key, durations: np.ndarray, last_month: int, settings: Settings) -> dict[str, object]:
    """Make the columns of one curve's women. `durations` are in months, and not finite where there is no birth."""
    period = parse_period(key.group)
    began = to_month_code(period[1] if period else settings["year_begun"], 6)
    low, high = parse_age_group(key.age)
    age = low if np.isfinite(low) else high if np.isfinite(high) else settings["age_begun"]
    earlier = [began - settings["months_between_births"] * back for back in range(key.order - 2, -1, -1)]
    married = earlier[0] - (6 if key.group == PREMARITAL else 12) if earlier else began
    births = [*earlier, np.where(np.isfinite(durations), began + durations, np.nan)]
    dates = {"born": began - 12 * age - 6, "interviewed": began + last_month + 1, "married": married}
    return dates | {f"birth_{number}": month for number, month in enumerate(births, 1)} | {DRAWN_FOR: str(key)}
