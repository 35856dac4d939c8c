import io

import numpy as np
import pandas as pd
import pytest

import birthtiming
from birthtiming.histories.backdate import backdate
from birthtiming.histories.pool import pool_surveys
from birthtiming.histories.sample import Sample
from birthtiming.histories.storage import to_csv
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.validation.validate import to_histories


def histories(text):
    return to_histories(pd.read_csv(io.StringIO("born,interviewed," + text.replace("\n", "\n600,1000,"))))


def test_births_are_put_in_order_and_counted():
    frame = histories("birth_1,birth_2,birth_3\n900,,850\n,,\n880,880,").frame
    assert frame[["birth_1", "birth_2"]].fillna(0).to_numpy().tolist() == [[850, 900], [0, 0], [880, 880]]
    assert frame["parity"].tolist() == [2, 0, 2]


def test_the_last_birth_is_another_child_only_when_parity_says_so():
    table = histories("birth_1,birth_last,parity\n850,850,1\n850,850,2\n850,900,2\n850,900,4")
    assert table.dated.tolist() == [1, 2, 2, 1]
    assert table.gap_by_design.tolist() == [False, False, False, True]
    assert table.frame["birth_last"].fillna(0).tolist() == [0, 0, 0, 900]


def test_a_date_that_was_asked_and_not_given_leaves_the_order_unknown():
    table = histories("birth_1,birth_2,birth_last,parity\n,860,900,3\n850,860,900,5")
    assert table.incomplete.tolist() == [True, True]
    assert table.gap_by_design.tolist() == [False, True]


def test_a_form_that_does_not_date_a_birth_is_left_out_whole():
    sample = Sample(histories("birth_1,birth_last,parity,dates_asked\n,,0,0\n,900,1,0\n,900,3,0\n850,900,3,1\n,,0,1"))
    sample.require_first_deliveries(1)
    assert sample.keep.tolist() == [False, False, False, True, True]
    assert sample.left_out == {"her survey does not date birth 1": 3}


def test_backdating_drops_later_events_and_counts_who_goes():
    table = histories(
        "birth_1,birth_2,birth_3,parity,married,marriage_ended,arrived\n850,901,,2,840,950,960\n900,,,1,901,,\n850,,,2,,,"
    )
    cut = backdate(table, 900)
    frame = cut.frame.fillna(0)
    assert frame[
        ["interviewed", "birth_1", "birth_2", "parity", "married", "marriage_ended", "arrived"]
    ].to_numpy().tolist() == [
        [900, 850, 0, 1, 840, 0, 900],
        [900, 900, 0, 1, 0, 0, 0],
    ]
    assert cut.left_out == {"undated delivery": 1}
    assert "real interview" in cut.warnings[0]
    assert backdate(table, 1200).frame["interviewed"].tolist() == [1000, 1000]


def test_pooling_scales_each_survey_and_keeps_its_strata_apart(example):
    heavy = to_histories(example.frame.assign(weight=example.frame["weight"] * 1000))
    pooled = pool_surveys([example, heavy])
    assert pooled.frame["weight"].groupby(np.arange(len(pooled)) // len(example)).mean().tolist() == pytest.approx(
        [1, 1]
    )
    assert pooled.units.psus.sum() == 2 * example.units.psus.sum()
    assert pooled.frame["id"].is_unique


def test_a_subgroup_remembers_the_psus_that_it_has_no_member_in(example, write):
    subgroup = select_subgroup(example, {"psu": [1, 2], "race": "Black", "interview_age": {"min": 30}})
    stored = birthtiming.read_histories(write("subgroup.csv", to_csv(subgroup.frame)))
    assert set(stored.units.psus) == {4}
    assert set(stored.frame["race"]) == {"black"}


def test_what_is_implausible_is_kept_with_a_count():
    table = histories("birth_1,birth_2\n700,\n850,855")
    assert len(table) == 2
    assert ["(1 in all) are implausible" in warning for warning in table.warnings] == [True, True]


def test_the_histories_and_the_callers_frame_stay_apart():
    given = pd.DataFrame({"born": [600.0], "interviewed": 1000.0, "birth_1": 900.0, "x": 1.0})
    table = to_histories(given)
    given.loc[0, ["born", "x"]] = 5
    frame = table.frame
    frame.loc[0, "birth_1"] = 5
    assert table.frame.loc[0, ["born", "birth_1", "x"]].tolist() == [600, 900, 1]
