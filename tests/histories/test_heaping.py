"""Months that software filled in. The truth is what the same women give with their own months."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.reference_period import Window
from birthtiming.histories.sample import Sample
from birthtiming.histories.validation.heaping import estimate_bias
from birthtiming.histories.validation.validate import to_histories
from support.made_up import births_of, says, women

WOMEN = women(4000)
BIRTHS = list(births_of(WOMEN))


def filled(frame, columns, share, month):
    dates = frame[columns]
    moved = (dates - 1) // 12 * 12 + month
    unknown = (np.random.default_rng(0).random(dates.shape) < share) & moved.le(frame["interviewed"], axis="index")
    return frame.assign(**dates.mask(unknown, moved))


@pytest.mark.parametrize(("month", "name"), [(1, "January"), (6, "June"), (7, "July"), (12, "December")])
def test_a_heap_is_named_and_flags_intervals_only_if_it_is_large(month, name):
    small, large = (to_histories(filled(WOMEN, BIRTHS, share, month)) for share in (0.08, 0.3))
    assert says(small.warnings, "of the births fall in", name) and bt.fit_life_table(small, order=2).status == "ok"
    assert says(bt.fit_life_table(large, order=2).flags, "filled in")
    assert bt.fit_coale_mcneil(large).status == bt.fertility_rates(large, years=(2011, 2013)).status == "ok"
    assert bt.fit_life_table(large.frame.assign(births_heaped=0), order=2).status == "ok"


@pytest.mark.parametrize(
    ("interview", "month", "period", "said"),
    [
        (12, 1, Window(1, 18), "too low"),
        (12, 3, Window(1, 18), "too low"),
        (12, 6, Window(1, 18), "too high"),
        (12, 1, Window(1, 36), None),
        (6, 1, Window(1, 12), "too low"),
        (6, 1, Window(2012, 2013, in_years=True), None),
    ],
)
def test_a_periods_error_is_estimated_and_flagged(interview, month, period: Window, said):
    true = WOMEN - (12 - interview)
    heaped = to_histories(filled(true, BIRTHS, 0.4, month))
    start, stop = (edge[0] for edge in period.find_bounds(heaped))
    counted, truly = (births_of(each).stack().between(start, stop - 1).sum() for each in (heaped.frame, true))
    assert estimate_bias(heaped, period) == pytest.approx(counted / truly - 1, abs=0.04)
    doubts = Sample(heaped).assess_heaping(period)
    assert says(doubts, said) if said else not doubts


def test_the_womens_own_months_flag_ages_only_if_they_move_them():
    january, june = (to_histories(filled(WOMEN, ["born"], 0.8, month)) for month in (1, 6))
    assert says(june.warnings, "own births fall in June") and bt.fit_coale_mcneil(june).status == "ok"
    assert says(bt.fit_coale_mcneil(january).flags, "moves the mean age")
    assert bt.fit_life_table(january, order=2).status == "ok"
    assert bt.fit_coale_mcneil(filled(WOMEN, ["born", *BIRTHS], 0.8, 1)).status == "ok"  # The two shifts cancel.


def test_one_heaped_survey_among_many_is_found_in_its_group():
    stacked = pd.concat([WOMEN.assign(survey=1), filled(women(400, seed=1), BIRTHS[:4], 0.3, 1).assign(survey=2)])
    parts = bt.fit_life_table(stacked, order=2, by="survey").parts
    assert parts[1].status == "ok" and says(parts[2].flags, "filled in")


def test_simulated_women_are_exempt_only_where_their_dates_are_stand_ins():
    heaped = filled(WOMEN, BIRTHS, 0.3, 6).assign(simulated=1)
    assert to_histories(heaped).is_marked("births_heaped")
    assert not says(to_histories(filled(heaped, ["born"], 1, 12)).warnings, "heap")


def test_strong_seasons_and_births_placed_by_age_raise_no_alarm(rng):
    seasons = 1 + 0.5 * np.cos(np.arange(12) * np.pi / 6)
    born = 12 * rng.integers(65, 80, 50_000) + 1 + rng.choice(12, 50_000, p=seasons / 12)
    frame = pd.DataFrame({"born": born, "interviewed": 1380, "birth_1": born + 12 * rng.integers(16, 30, 50_000)})
    by_age = WOMEN.assign(born=1380 - (1380 - WOMEN["born"]) // 12 * 12 - 6)
    assert not any(says(to_histories(each).warnings, "heap") for each in (frame, by_age))


def test_heaping_flags_the_periods_that_it_biases_and_poisson_qs():
    heaped = to_histories(filled(WOMEN - 6, BIRTHS, 0.3, 1))
    table = bt.fertility_rates(heaped, before=24, each=1).table.query("measure == 'tfr'")
    assert table["status"].str.contains("filled in").tolist() == [True, False]
    assert says(bt.fit_poisson_qs(heaped).flags, "filled in")
