"""The note with which a life table says that it follows marriages alone."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt

# A first birth: in the month of marriage, in its last month, before it, after it, with none; and a childless wife.
WOMEN = pd.DataFrame(
    {
        "born": 700,
        "interviewed": 1200,
        "married": [1000, 1000, 1000, 1000, np.nan, 1000],
        "marriage_ended": [np.nan, 1020, np.nan, 1020, np.nan, np.nan],
        "birth_1": [1000, 1020, 999, 1021, 1000, np.nan],
        "birth_2": [1030, np.nan, 1030, np.nan, np.nan, np.nan],
        "town": ["a", "b", "a", "b", "b", "b"],
    }
)


@pytest.mark.parametrize("options", [{}, {"order": 2}, {"order": [1, 2], "years": (1983, 1990)}])
def test_it_comes_first_and_once_whatever_the_orders(options):
    notes = bt.fit_life_table(WOMEN, **options).notes()
    assert notes[1] == (
        "this table follows first marriages alone, so it leaves out the births of 3 of the 5 sampled mothers (60%), "
        "whose first birth is not dated within one. To keep them, "
        "give --all-births (all_births), or --first-birth for the "
        "first"
    )
    assert sum("marriages alone" in note for note in notes) == 1


def test_each_group_has_its_share_and_keeps_it_when_saved(tmp_path):
    bt.fit_life_table(WOMEN, by="town").save(tmp_path / "fit.json")
    fit = bt.Fit.load(tmp_path / "fit.json")
    assert "3 of the 5 sampled mothers (60%: 67% for town b; 50% for town a)" in fit.notes()[1]
    assert "1 of the 2 sampled mothers (50%)" in fit.parts["a"].notes()[1]


def test_many_groups_give_the_lowest_and_the_highest_share():
    towns = [WOMEN[: 2 + town % 4].assign(town=town) for town in range(7)]
    notes = bt.fit_life_table(pd.concat(towns), order=2, by="town").notes()
    assert "from 0% for town 4 to 60% for town 3)" in notes[1]


@pytest.mark.parametrize("options", [{"all_births": True}, {"first_birth": True}])
def test_a_table_of_all_births_has_no_such_note(options):
    assert "marriages alone" not in "".join(bt.fit_life_table(WOMEN, **options).notes())


def test_nsfg_2002_keeps_232_of_its_1095_black_mothers(nsfg):
    black = bt.fit_life_table(nsfg("2002"), order=2, by="race").parts["black"]
    everyone = bt.fit_life_table(nsfg("2002"), order=2, by="race", all_births=True).parts["black"]
    assert (black.n, everyone.n) == (232, 1095)
    assert "863 of the 1,095 sampled mothers (79%)" in black.notes()[1]
