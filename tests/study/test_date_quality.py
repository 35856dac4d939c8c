"""Heaping and displacement are detected where they were simulated, and seldom elsewhere."""

import numpy as np
import pandas as pd
import pytest

from birthtiming.histories.validation.validate import to_histories
from birthtiming.study import date_quality
from support.chapters import chapter, study_of

INTERVIEW = 1400


def women(rng, count=3000):
    """SIMULATED: even ages, and gaps of 9 months plus a gamma's."""
    born = INTERVIEW - rng.integers(15 * 12, 50 * 12, count)
    births = born[:, None] + 15 * 12 + np.cumsum(9 + rng.gamma(2, 14, (count, 12)), axis=1).round()
    births[births >= INTERVIEW] = np.nan
    columns = {f"birth_{n}": dates for n, dates in enumerate(births.T, 1)}
    return pd.DataFrame({"born": born, "interviewed": INTERVIEW, **columns, "parity": np.isfinite(births).sum(axis=1)})


def verdicts(frame):
    return chapter("sample", study_of(frame)).section.fit


def test_the_share_of_round_ages_is_that_of_whipples_index():
    ages = np.array([*range(23, 48)] * 4 + [25, 30, 35, 40, 45] * 4 + [15, 49])
    histories = to_histories(pd.DataFrame({"born": INTERVIEW - 12 * ages - 3, "interviewed": INTERVIEW, "parity": 0}))
    assert date_quality.measure_age_heaping(histories).on_round.point[0] == pytest.approx(40 / 120)


def test_heaping_of_ages_and_intervals_is_detected(rng):
    frame = women(rng)
    gap = frame["birth_2"] - frame["birth_1"]
    frame["birth_1"] = frame["birth_1"].mask(gap.between(22, 26), frame["birth_2"] - 24)
    age = (INTERVIEW - frame["born"]) // 12
    frame["born"] -= 12 * (age % 5 == 4) * (age < 49) * (rng.random(len(frame)) < 0.5)
    assert ["sign of heaping" in each for each in verdicts(frame)[:2]] == [True, True]


def test_displacement_of_births_past_five_years_is_detected(rng):
    frame = women(rng)
    for name in frame.filter(like="birth_"):
        moved = (INTERVIEW - frame[name]).between(55, 60) & (rng.random(len(frame)) < 0.6)
        frame[name] -= 6 * moved
    assert "births may have been moved" in (said := verdicts(frame)[2]) and ("year 5" in said or "year 6" in said)


def test_accurate_dates_seldom_give_a_false_alarm(rng):
    said = [each for _ in range(12) for each in verdicts(women(rng, 1500))]
    assert len(said) == 36 and not any("cannot be judged" in each for each in said)
    assert sum("chance" not in each for each in said) <= 5
