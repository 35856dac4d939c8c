"""Six June surveys with Table 1's sizes and question forms, simulated from the rates of Table B1."""

from functools import partial

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import to_month_code, to_year
from birthtiming.models.poisson_qs.simulate import draw_births, hide_dates
from birthtiming.papers.jobs import Settings
from birthtiming.papers.published import read_printed
from birthtiming.papers.schmertmann2004.published import LAST_YEAR, PAPER, TIME_MODEL, read_coefficients

# The column that a woman is drawn from -> her race and whether she is Hispanic. Other natives follow ALL.
_TRAITS = {"WNH": ("white", 0), "BNH": ("black", 0), "ALL": ("other", 0), "MEX": ("white", 1), "OFB": ("other", 0)}


def draw(settings: Settings, rng: np.random.Generator) -> pd.DataFrame:
    """Draw the raw simulated surveys, as one table."""
    table = read_printed(PAPER, "table1").query("survey != 'total'")
    surveys = []
    for _, rows in table.groupby(["survey", "births_dated"]):
        year, form = rows[["survey", "births_dated"]].iloc[0]
        counts = rows.set_index("measure")["count"]
        surveys.append(
            _draw_survey(int(year), form.count("+"), counts["women_15_64"], counts["foreign_born_women"], settings, rng)
        )
    return pd.concat(surveys, ignore_index=True)


def _compute_rates(column: np.ndarray, factor: float, years: np.ndarray) -> np.ndarray:
    return factor * TIME_MODEL.compute_rates(column, np.minimum(years, LAST_YEAR))[0]


def _draw_survey(
    year: int, dates_asked: int, size: int, immigrants: int, settings: Settings, rng: np.random.Generator
) -> pd.DataFrame:
    """Draw one June survey. An immigrant's rates before her arrival are her group's, times `fertility_abroad`."""
    youngest, oldest = settings["ages"].get(str(year), settings["ages"]["otherwise"])
    interviewed = np.full(size, to_month_code(year, 6))
    age = rng.integers(12 * youngest, 12 * (oldest + 1), size)
    born, foreign = interviewed - age, np.arange(size) < immigrants
    mean_stay = 12 * settings["mean_years_since_arrival"]
    # Months since arrival are exponential, truncated at her age, and drawn by inversion.
    stay = np.floor(-mean_stay * np.log1p(rng.random(size) * np.expm1(-age / mean_stay)))
    arrived = np.where(foreign, interviewed - stay, born)
    mexican = rng.random(size) < np.interp(to_year(arrived), *np.array(settings["mexican_share_by_arrival"]).T)
    shares = settings["native_shares"]
    native = rng.choice(
        ["WNH", "BNH", "ALL"], size, p=[shares["WNH"], shares["BNH"], 1 - shares["WNH"] - shares["BNH"]]
    )
    group = np.where(foreign, np.where(mexican, "MEX", "OFB"), native)

    frames = []
    for name, (race, hispanic) in _TRAITS.items():
        women, column = group == name, read_coefficients()[name]
        abroad = draw_births(
            born[women], born[women], arrived[women], partial(_compute_rates, column, settings["fertility_abroad"]), rng
        )
        here = draw_births(born[women], arrived[women], interviewed[women], partial(_compute_rates, column, 1.0), rng)
        about = {
            "born": born[women],
            "interviewed": interviewed[women],
            "arrived": np.where(foreign, to_month_code(to_year(arrived), 12), np.nan)[women],  # She reports the year.
            "foreign_born": foreign[women].astype(int),
            "mexican_born": int(name == "MEX"),
            "race": race,
            "hispanic": hispanic,
            "survey_year": year,
        }
        frames.append(pd.DataFrame(about | hide_dates(np.hstack([abroad, here]), dates_asked)))
    return pd.concat(frames)
