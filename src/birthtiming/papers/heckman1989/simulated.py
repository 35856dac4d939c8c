"""The simulated survey: three samples of the paper's size, drawn from the estimates of Tables 4, 7 and 9."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from birthtiming.histories.dates.month_codes import parse_month_option, to_month_code
from birthtiming.models.birth_process.simulate import draw_births
from birthtiming.models.episodes.calendar_series import Series
from birthtiming.papers.heckman1989.published import TABLES, build_printed_model, read_cohorts
from birthtiming.papers.heckman1989.series import build_assumed_wages
from birthtiming.papers.jobs import DRAWN_FOR, Settings


def draw(settings: Settings, rng: np.random.Generator) -> pd.DataFrame:
    """Draw each cohort once from each specification. No woman has more than three births.

    The wait for a first union, from `earliest_age`, is lognormal.
    """
    wages, cohorts, union = [Series.read(build_assumed_wages(settings["wages"]))], read_cohorts(), settings["union"]
    interviewed, frames = parse_month_option(settings["interviewed"], "interviewed"), []
    oldest, youngest = union["share_by_20"]
    cohorts = cohorts.assign(in_union_by_20=np.linspace(oldest, youngest, len(cohorts)))
    for specification in TABLES:
        for cohort, years, size, share in cohorts[["born", "count", "in_union_by_20"]].itertuples():
            first, last = map(int, years.split("-"))
            born = rng.integers(to_month_code(first, 1), to_month_code(last + 1, 1), size)
            wait = (20 - union["earliest_age"]) * np.exp(union["sigma"] * (rng.standard_normal(size) - ndtri(share)))
            married = born + np.floor(12 * (union["earliest_age"] + wait))
            women = pd.DataFrame(
                {
                    "born": born,
                    "interviewed": interviewed,
                    "married": np.where(married <= interviewed, married, np.nan),
                    DRAWN_FOR: specification,
                }
                | {name: (rng.random(size) < part).astype(int) for name, part in settings["shares"].items()}
            )
            frames.append(draw_births(women, *build_printed_model(specification, cohort, wages), rng))
    return pd.concat(frames, ignore_index=True)
