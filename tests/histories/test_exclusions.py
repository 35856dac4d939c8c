"""The keys of `left_out` stay as they are, and a reader is shown plain words."""

import numpy as np
import pytest

import birthtiming as bt
from birthtiming.histories.exclusions import describe_exclusion
from support.made_up import parity_of, save, women

NO_LENGTH = "a completed spell of no positive length"
WOMEN = women()


def with_births_at(*ages_in_months):
    """The women, of whom the eldest has just these births."""
    frame, eldest = WOMEN.copy(), WOMEN["born"].idxmin()
    frame.loc[eldest, frame.filter(like="birth_").columns] = np.nan
    for number, age in enumerate(ages_in_months, 1):
        frame.loc[eldest, f"birth_{number}"] = frame.loc[eldest, "born"] + age
    return frame


def test_a_conception_by_her_13th_birthday_is_called_that():
    later, on_the_day = (bt.fit_birth_process(with_births_at(13 * 12 + months)) for months in (10, 9))
    assert on_the_day.left_out[NO_LENGTH] == later.left_out.get(NO_LENGTH, 0) + 1
    assert "her 13th birthday" in on_the_day.summary() and NO_LENGTH not in on_the_day.summary()


def test_a_conception_within_the_pause_has_the_same_key():
    after, within = (bt.fit_birth_process(with_births_at(240, 240 + gap), pause=3) for gap in (4, 3))
    assert within.left_out[NO_LENGTH] == after.left_out.get(NO_LENGTH, 0) + 1
    assert "--pause" in within.summary()


def test_the_command_line_and_an_error_give_the_words(tmp_path, command):
    frame = WOMEN.assign(parity=parity_of(WOMEN) + (WOMEN.index == WOMEN["birth_1"].isna().idxmax()))
    assert "left out: 1 (a birth with no date)" in "".join(command("coale-mcneil", save(frame, tmp_path / "w.csv"))[1:])
    with pytest.raises(bt.InputError, match=r"no woman is left to fit \(left out: a birth with no date: "):
        bt.fit_coale_mcneil(frame.assign(parity=30, dates_asked=40))


def test_a_recipes_own_reason_is_unchanged():
    assert describe_exclusion("not a June sample") == "not a June sample"
