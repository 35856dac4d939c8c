"""The compiled pass is only a short cut: every table ends as it would by the checks that name a fault."""

import numpy as np
import pandas as pd
import pytest

from birthtiming import InputError
from birthtiming.histories.table import is_date
from birthtiming.histories.validation import _kernel, validate
from birthtiming.histories.validation.parse_cells import Cells, numbered_in_order
from birthtiming.histories.validation.sound_dates import sound_dates

WOMEN = 2200  # More than one of the kernel's blocks.


def simulated_women(rng):
    born = rng.integers(650, 900, WOMEN).astype(float)
    interviewed = rng.integers(1200, 1210, WOMEN).astype(float)
    births = born[:, None] + 190 + rng.integers(9, 160, (WOMEN, 4)).cumsum(axis=1)
    births[births > interviewed[:, None]] = np.nan
    married = np.where(rng.random(WOMEN) < 0.7, born + 220, np.nan)
    return pd.DataFrame(
        {"id": rng.permutation(WOMEN), "born": born, "interviewed": interviewed}
        | {f"birth_{number}": months for number, months in enumerate(births.T, 1)}
        | {"birth_5": np.nan, "birth_last": np.fmax.reduce(births, axis=1), "parity": np.isfinite(births).sum(axis=1)}
        | {"married": married, "marriage_ended": np.where(rng.random(WOMEN) < 0.2, married + 30, np.nan)}
        | {"arrived": np.where(rng.random(WOMEN) < 0.1, born + 100, np.nan), "weight": rng.lognormal(size=WOMEN)}
    )


def outcome(women):
    try:
        histories = validate.as_histories(women)
    except InputError as error:
        return str(error)
    frame = histories.frame
    cells = frame.dtypes.to_dict(), list(frame), pd.util.hash_pandas_object(frame).tolist()
    return cells, dict(histories.left_out), histories.warnings, histories.dated.tolist()


def assert_ends_alike(women, monkeypatch):
    quick = outcome(women)
    with monkeypatch.context() as patch:
        patch.setattr(validate, "sound_dates", lambda *_: None)
        assert quick == outcome(women)
    return quick


def is_sound(women):
    return sound_dates(Cells(women, "a test"), list(filter(is_date, women.columns))) is not None


@pytest.mark.parametrize("column", list(filter(is_date, simulated_women(np.random.default_rng(0)).columns)))
def test_one_cell_on_either_side_of_each_limit(column, monkeypatch):
    rng = np.random.default_rng(1)
    women, sound = simulated_women(rng), []
    row = women.index[women["birth_2"].notna() & women["marriage_ended"].notna()][-1]
    assert row > 2048 and is_sound(women)
    her = women.loc[row]
    limits = [
        her["born"],
        her["born"] + 60,
        her["interviewed"],
        her["interviewed"] - 1440,
        her["birth_1"],
        her["married"],
    ]
    for value in [
        np.nan,
        np.inf,
        -np.inf,
        9999,
        1e300,
        1100.5,
        *(each + step for each in limits for step in (-1, 0, 1)),
    ]:
        changed = women.copy()
        changed.loc[row, column] = value
        assert_ends_alike(changed, monkeypatch)
        sound.append(is_sound(changed))
    assert not all(sound)


def test_tables_with_any_of_the_optional_columns(monkeypatch):
    rng = np.random.default_rng(2)
    optional = np.array(["id", "birth_5", "birth_last", "parity", "married", "marriage_ended", "arrived", "weight"])
    ends = []
    for _ in range(30):
        women = simulated_women(rng).drop(columns=optional[rng.random(len(optional)) < 0.4])
        ends.append(assert_ends_alike(women.astype({"born": rng.choice(["int16", "float32", "uint32"])}), monkeypatch))
    assert {type(end) for end in ends} == {str, tuple}


def test_the_users_frame_and_the_checked_one_never_change_each_other():
    women = simulated_women(np.random.default_rng(3))
    before, histories = women.copy(), validate.as_histories(women)
    checked, handed_out = histories.frame.copy(), histories.frame
    for column in ("born", "birth_1", "parity", "weight"):
        handed_out.loc[0, column] = 1
    pd.testing.assert_frame_equal(women, before)
    for column in ("born", "birth_1", "parity", "weight"):
        women.loc[1, column] = 1
    pd.testing.assert_frame_equal(histories.frame, checked)


def test_numbers_written_as_text_become_numbers():
    women = simulated_women(np.random.default_rng(4))
    frame = validate.as_histories(women.astype({"weight": object, "parity": str}).assign(simulated="1")).frame
    assert [frame[name].dtype.kind for name in ("weight", "parity", "simulated")] == ["f", "i", "f"]


def test_implausible_births_are_counted_as_numpy_counts_them():
    rng = np.random.default_rng(5)
    born = rng.integers(600, 700, 2500).astype(float)
    births = born + 100 + rng.integers(0, 15, (5, 2500)).cumsum(axis=0) * rng.integers(1, 12, 2500)
    births[np.arange(5)[:, None] >= rng.integers(0, 6, 2500)] = np.nan
    age, gap = births - born, np.diff(births, axis=0)
    expected = (age < 144).sum(), (age >= 600).sum(), ((gap > 0) & (gap < 7)).sum()
    *counts, has_twins = _kernel.implausible_births(born, births, 144, 600, 7)
    assert min(expected) > 0 and tuple(counts) == expected
    assert has_twins.any() and has_twins.tolist() == (gap == 0).any(axis=0).tolist()


@pytest.mark.parametrize(
    "values", [[7, -2, 7, 3], [2.0, 1.0], [2.5, 1.0], [1.0, np.nan], [np.inf, 1.0], [5, 10**9], [2**60 + 1, 2**60]]
)
def test_codes_are_numbered_as_pandas_numbers_them(values):
    ours, theirs = numbered_in_order(pd.Series(values)), pd.factorize(pd.Series(values), sort=True)
    assert ours[0].tolist() == theirs[0].tolist()
    pd.testing.assert_index_equal(ours[1], theirs[1])
