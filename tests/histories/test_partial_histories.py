"""A file may date a woman's first births, her newest, or those of recent years."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.poisson_qs.exposure import HALF_MONTHS, build_exposure
from support.made_up import INTERVIEW, assert_same_women, births_of, newest_first, parity_of, save, says, women

WOMEN = women(3000, level=0.03)
OWN = WOMEN[["born", "interviewed"]].assign(parity=parity_of(WOMEN))
RECIPE = """
files: {data: women.csv}
women: {file: data}
birth_columns: {count: 20, date: {from: "birth_{n}", optional: true}%s}
columns: {born: born, interviewed: interviewed, parity: {from: parity, optional: true}}
"""


def first(count):
    return OWN.join(births_of(WOMEN).iloc[:, :count])


def newest(count, oldest_first=False):
    dates = newest_first(WOMEN, count)
    dates = np.sort(dates, axis=0) if oldest_first else dates
    return OWN.assign(**{f"birth_{at}": column for at, column in enumerate(dates, 1)})


def recent(months):
    births = births_of(WOMEN)
    return OWN.join(births.where(births >= INTERVIEW - months))


@pytest.fixture
def read(tmp_path, write):
    def through_a_recipe(frame, dated=None):
        save(frame, tmp_path / "women.csv")
        return bt.read_survey(write("recipe.yaml", RECIPE % (f", dated: {dated}" if dated else "")))

    return through_a_recipe


def total_fertility(histories):
    return bt.fit_poisson_qs(histories, years=(2010, 2012), knots=[]).table["tfr"].mean()


@pytest.mark.parametrize(
    ("frame", "dated"),
    [(first(3), "first"), (first(3), None), (newest(3), "newest"), (recent(72), "recent"), (recent(72), "newest")],
    ids=["first", "first, unsaid", "newest", "recent", "recent, found"],
)
def test_poisson_qs_gives_the_fertility_of_the_whole_histories(read, frame, dated):
    assert total_fertility(read(frame, dated)) == pytest.approx(total_fertility(WOMEN), rel=0.04)


def test_an_empty_column_dated_from_is_filled_like_an_absent_one(read, write, tmp_path):
    expected = read(newest(3), "newest").frame
    save(newest(3).assign(since=np.nan), tmp_path / "women.csv")
    recipe = (RECIPE % ", dated: newest").replace("born: born,", "born: born, dated_from: since,")
    pd.testing.assert_frame_equal(bt.read_survey(write("own.yaml", recipe)).frame, expected)


def test_undated_births_lie_between_her_childhood_and_the_dated_ones():
    frame = pd.DataFrame(
        {"born": 607, "interviewed": 1100, "birth_1": [1000, None, 1000], "parity": [4, 2, 1], "dated_from": 967}
    )
    exposure = build_exposure(to_histories(frame), half_cell=False)
    assert (exposure.gap_woman.tolist(), exposure.undated.tolist()) == ([0, 1], [3, 2])
    # Born in July 1950, she counts from July 1958. July 1980 is 22 years on.
    assert (exposure.gap_from.tolist(), exposure.gap_to.tolist()) == ([0, 0], [22 * HALF_MONTHS] * 2)


def test_an_adult_immigrant_counts_only_where_her_births_are_dated():
    frame = pd.DataFrame({"born": 607, "interviewed": 1100, "birth_1": 1000, "parity": [4, 1], "dated_from": 967})
    exposure = build_exposure(to_histories(frame.assign(arrived=900)), half_cell=False)
    assert (exposure.start.tolist(), len(exposure.undated), len(exposure.mother)) == ([22 * HALF_MONTHS] * 2, 0, 2)


@pytest.mark.parametrize(("frame", "dated"), [(newest(3), "newest"), (recent(72), "recent")], ids=["newest", "recent"])
def test_models_that_need_first_births_refuse_by_name_and_the_table_survives_saving(read, tmp_path, frame, dated):
    histories = read(frame, dated)
    saved = bt.read_histories(save(histories.frame, tmp_path / "saved.csv"))
    assert total_fertility(saved) == total_fertility(histories)
    for model in (bt.fit_life_table, bt.fit_coale_mcneil, bt.fit_birth_process):
        with pytest.raises(bt.InputError, match="dates only the newest or the recent births"):
            model(saved)
    assert says(bt.fit_poisson_qs(saved, as_of="2012-01").flags, "cutting back", "downward")


@pytest.mark.parametrize(
    ("frame", "dated", "seems"),
    [
        (newest(6), None, "newest births"),
        (newest(4, oldest_first=True), None, "newest births"),
        (newest(1), "first", "newest births"),
        (recent(72), None, "births since 2008-12"),
        (recent(72), "first", "births since 2008-12"),
        (first(2), "newest", "first births"),
        (first(4), "recent", "first births"),
    ],
    ids=lambda value: "" if isinstance(value, pd.DataFrame) else str(value),
)
def test_a_claim_that_parity_contradicts_is_refused(read, frame, dated, seems):
    with pytest.raises(bt.InputError, match=f"seems to date .*{seems}.*dated: first"):
        read(frame, dated)


@pytest.mark.parametrize("dated", [None, "first", "newest", "recent"])
def test_whole_histories_fit_any_claim(read, dated):
    histories = read(first(20), dated)
    assert_same_women(histories, WOMEN)
    assert not histories.warnings


def test_without_parity_a_filled_last_column_shows_a_cut(read):
    with pytest.raises(bt.InputError, match=r"seems to be cut.*birth_6"):
        read(newest(6).drop(columns="parity"), "newest")
    assert_same_women(read(newest(parity_of(WOMEN).max()).drop(columns="parity"), "newest"), WOMEN)


def test_without_parity_births_of_recent_years_alone_flag_every_model():
    for model in (bt.fit_coale_mcneil, bt.fit_poisson_qs, bt.fit_birth_process):
        assert says(model(recent(120).drop(columns="parity")).flags, "before recent years", "downward")


def test_no_birth_column_is_an_error_and_so_is_a_hole_among_them(read):
    with pytest.raises(bt.InputError, match="no column 'birth_1'"):
        read(OWN)
    with pytest.raises(bt.InputError, match="but not birth_2"):
        read(first(4).drop(columns="birth_2"))


def test_birth_columns_past_the_recipes_count_are_not_lost(tmp_path, write):
    recipe = RECIPE.replace("20", "3").replace(", parity: {from: parity, optional: true}", "") % ""
    histories = bt.read_survey(write("recipe.yaml", recipe), save(WOMEN, tmp_path / "women.csv"))
    assert_same_women(histories, WOMEN)
    assert says(histories.warnings, "more birth columns")


def test_last_births_alone_are_flagged_in_large_families(read):
    last = newest(1)
    for histories in (read(last, "newest"), last.rename(columns={"birth_1": "birth_last"})):
        assert says(bt.fit_poisson_qs(histories).flags, "only last births", "upward")
    assert bt.fit_poisson_qs(read(newest(3), "newest")).status == "ok"


def test_without_parity_a_crowded_last_column_flags_what_needs_later_births():
    frame = first(3).drop(columns="parity")
    for fit in (bt.fit_poisson_qs(frame), bt.fit_life_table(frame, order=4)):
        assert says(fit.flags, "fill the last birth column", "too low")
    for fit in (bt.fit_coale_mcneil(frame), bt.fit_life_table(frame, order=3)):
        assert (fit.status, fit.warnings) == ("ok", ())
    last = newest(1).drop(columns="parity").rename(columns={"birth_1": "birth_last"})
    assert says(bt.fit_coale_mcneil(last).flags, "there is no parity")
    with pytest.raises(bt.InputError, match="only each woman's newest births"):
        bt.fit_coale_mcneil(newest(2).drop(columns="parity"))


def test_among_older_women_a_late_start_shows_the_newest_births(read):
    with pytest.raises(bt.InputError, match="begin later than those of smaller families"):
        read(newest(3, oldest_first=True)[WOMEN["born"] < INTERVIEW - 12 * 44], "first")


def test_one_disordered_woman_and_late_childbearing_raise_no_alarm(rng):
    stray = first(20)
    her = parity_of(WOMEN).idxmax()
    stray.loc[her, ["birth_1", "birth_2", "parity"]] = [
        *stray.loc[her, ["birth_2", "birth_1"]],
        stray["parity"][her] + 1,
    ]
    assert to_histories(stray).warnings == ()
    born = INTERVIEW - rng.integers(480, 540, 2000)
    late = np.round(born + 12 * rng.normal(32, 4, 2000))
    frame = pd.DataFrame({"born": born, "interviewed": INTERVIEW, "birth_1": np.where(late < INTERVIEW, late, np.nan)})
    assert not to_histories(frame).is_marked("recent_births_only")


def test_a_group_that_is_a_survey_of_recent_births_is_flagged():
    other = women(seed=5).assign(survey="recent")
    other[list(births_of(other))] = births_of(other).where(births_of(other) > INTERVIEW - 72)
    fit = bt.fit_coale_mcneil(pd.concat([WOMEN.assign(survey="whole"), other]), by="survey")
    assert says(fit.parts["recent"].flags, "before recent years") and fit.parts["whole"].status == "ok"


def first_and_last(early, late):
    """Her last birth is in birth_last, and the others are numbered as they come."""
    order, parity = np.arange(births_of(WOMEN).shape[1]), OWN[["parity"]].to_numpy()
    dates = np.sort(births_of(WOMEN).where((order < early) | (order >= parity - late)), axis=1)
    numbered = {f"birth_{at + 1}": dates[:, at] for at in range(early + late - 1)}
    return OWN.assign(**numbered, birth_last=births_of(WOMEN).max(axis="columns"))


@pytest.mark.parametrize(("early", "late"), [(1, 2), (2, 2), (1, 3), (0, 2)])
def test_late_births_in_the_columns_of_early_ones_flag_what_uses_them(early, late):
    histories = to_histories(first_and_last(early, late))
    assert says(histories.warnings, "first birth and the last two")
    next_birth = bt.fit_life_table(histories, order=early + 1) if early else bt.fit_coale_mcneil(histories)
    for fit in (next_birth, bt.fertility_indicators(histories)):
        assert says(fit.flags, "later order")
    assert (bt.fit_coale_mcneil(histories).status == "ok") == (early > 0)


def test_first_and_last_births_that_are_all_numbered(read):
    frame = first_and_last(1, 2).rename(columns={"birth_last": "birth_3"})
    frame["birth_3"] = frame["birth_3"].where(frame["parity"] > 2)
    with pytest.raises(bt.InputError, match=r"first births and her newest.*dated birth 2"):
        to_histories(frame)
    assert read(frame[WOMEN["born"] < 1000], "newest").is_marked("births_misplaced")


@pytest.mark.parametrize("early", [1, 2, 4])
def test_the_first_births_and_the_last_raise_no_alarm(early):
    frame = first_and_last(early, 1)
    for size in (100, 300, len(frame)):
        assert not any(to_histories(frame.sample(size, random_state=seed)).warnings for seed in range(3))
