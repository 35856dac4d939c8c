"""The compiled passes of validation: impossible dates, implausible births and integer codes."""

import numpy as np
import pandas as pd
import pytest

from birthtiming import InputError
from birthtiming.histories.validation import _kernel, validate
from birthtiming.histories.validation.parse_cells import Cells, factorise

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


def table_ending_in(**cells):
    """Women born in month 900 and interviewed in 1300, of whom only the last has these cells."""
    frame = pd.DataFrame({"born": 900.0, "interviewed": 1300.0, "birth_1": np.nan}, index=range(WOMEN))
    for name, value in cells.items():
        frame.loc[WOMEN - 1, name] = value
    return frame


@pytest.mark.parametrize(
    ("column", "possible", "impossible", "problem", "others"),
    [
        ("born", 900, np.nan, "is missing", {}),
        ("interviewed", 1300, np.nan, "is missing", {}),
        ("interviewed", 900, 899, "is before her own birth", {}),
        ("born", 1300 - 1440, 1300 - 1441, "makes her over 120", {}),
        ("born", -4799, -4800, "is no century-month code", {"interviewed": -4500}),
        ("arrived", 1899, 9999, "is no century-month code", {}),
        ("birth_1", 1200, 1200.5, "is not a whole month code", {}),
        *((name, 900, 899, "is before her own birth", {}) for name in ("married", "arrived")),
        *((name, 1300, 1301, "is after the interview", {}) for name in ("birth_1", "birth_last", "married")),
        *((name, 960, 959, "is before her fifth birthday", {}) for name in ("birth_1", "birth_2", "birth_last")),
        ("birth_1", 1200, 1199, "is before her dated_from", {"dated_from": 1200}),
        ("birth_last", np.nan, 1250, "cannot go with dated_from", {"dated_from": 1200}),
        ("marriage_ended", 1200, 1199, "is before the marriage", {"married": 1200}),
        ("marriage_ended", np.nan, 1200, "ends a marriage that has no date", {}),
    ],
)
def test_a_date_on_either_side_of_each_limit(column, possible, impossible, problem, others):
    assert len(validate.to_histories(table_ending_in(**others, **{column: possible}))) == WOMEN
    with pytest.raises(InputError, match=f"row {WOMEN - 1}, column {column}: .* {problem}"):
        validate.to_histories(table_ending_in(**others, **{column: impossible}))


def test_a_woman_with_several_faults_is_dropped_once_under_the_first():
    frame = table_ending_in(birth_1=899, married=1301)
    frame.loc[[0, 2048], "married"] = 1301
    histories = validate.validate_table(Cells(frame, "a test", drop_impossible=True))
    assert histories.left_out == {
        "impossible record: a birth is before her own birth": 1,
        "impossible record: married is after the interview": 2,
    }
    assert frame.index.difference(histories.frame.index).tolist() == [0, 2048, WOMEN - 1]


@pytest.mark.parametrize("given", [(1250, 1200, np.nan), (1200, np.nan, 1250), (np.nan, 1250, 1200)])
def test_births_that_run_backward_or_skip_a_cell_are_sorted(given):
    frame = table_ending_in(**{f"birth_{number}": month for number, month in enumerate(given, 1)})
    assert validate.to_histories(frame).births[-1].tolist() == [1200, 1250]


def test_the_users_frame_and_the_checked_one_never_change_each_other():
    women = simulated_women(np.random.default_rng(3))
    before, histories = women.copy(), validate.to_histories(women)
    checked, handed_out = histories.frame.copy(), histories.frame
    for column in ("born", "birth_1", "parity", "weight"):
        handed_out.loc[0, column] = 1
    pd.testing.assert_frame_equal(women, before)
    for column in ("born", "birth_1", "parity", "weight"):
        women.loc[1, column] = 1
    pd.testing.assert_frame_equal(histories.frame, checked)


def test_numbers_written_as_text_become_numbers():
    women = simulated_women(np.random.default_rng(4))
    frame = validate.to_histories(women.astype({"weight": object, "parity": str}).assign(simulated="1")).frame
    assert [frame[name].dtype.kind for name in ("weight", "parity", "simulated")] == ["f", "i", "f"]


def test_implausible_births_are_counted_as_numpy_counts_them():
    rng = np.random.default_rng(5)
    born = rng.integers(600, 700, 2500).astype(float)
    births = born + 100 + rng.integers(0, 15, (5, 2500)).cumsum(axis=0) * rng.integers(1, 12, 2500)
    births[np.arange(5)[:, None] >= rng.integers(0, 6, 2500)] = np.nan
    age, gap = births - born, np.diff(births, axis=0)
    expected = (age < 144).sum(), (age >= 600).sum(), ((gap > 0) & (gap < 7)).sum()
    *counts, has_twins = _kernel.count_implausible_births(born, births, 144, 600, 7)
    assert min(expected) > 0 and tuple(counts) == expected
    assert has_twins.any() and has_twins.tolist() == (gap == 0).any(axis=0).tolist()


@pytest.mark.parametrize(
    "values", [[7, -2, 7, 3], [2.0, 1.0], [2.5, 1.0], [1.0, np.nan], [np.inf, 1.0], [5, 10**9], [2**60 + 1, 2**60]]
)
def test_codes_are_numbered_as_pandas_numbers_them(values):
    ours, theirs = factorise(pd.Series(values)), pd.factorize(pd.Series(values), sort=True)
    assert ours[0].tolist() == theirs[0].tolist()
    pd.testing.assert_index_equal(ours[1], theirs[1])
