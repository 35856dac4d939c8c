"""A woman's own changing covariates: the table of changes, the splitting of episodes, and the birth process."""

import io
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.errors import InputError
from birthtiming.histories.sample import Sample
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.base.protocol import load_plot
from birthtiming.models.episodes.changes import Changes
from birthtiming.models.episodes.episode_splitting import Covariates, list_survey_columns

RATE, RATIO = 0.012, 0.3  # The monthly hazard of a first conception, and its ratio while she is at school.
OPTIONS = {"covariates": "school", "transitions": 1, "duration": "exponential", "stayers": False}


@dataclass
class OwnModel:
    changes: Changes
    names: tuple[str, ...]
    series = ()

    def list_variables(self):
        return list(self.names)


def make_women(ids, **columns):
    return pd.DataFrame({"id": ids, "born": 800, "interviewed": 1200, "parity": 0, **columns})


def list_episodes(women, changes, names=("x",), first=1000, last=1100):
    """Split one spell of each woman who is kept, and list the episodes as (woman, first, last, *values)."""
    sample = Sample(to_histories(women))
    covariates = Covariates(sample, OwnModel(Changes.read(pd.DataFrame(changes)), names))
    kept = np.flatnonzero(sample.keep)
    found = covariates.split_episodes(list(names), kept, np.full(len(kept), first), np.full(len(kept), last), {})
    values = found.frame[list(names)].take(found.row).to_numpy().T
    return list(zip(kept[found.spell], found.first_month, found.last_month, *values, strict=True)), sample


def test_a_value_holds_from_its_month_to_the_next_change():
    changes = {
        "id": [2, 1, 1, 1, 1, 2, 1],
        "month": [1000, 1100, 900, 1020, 1050, 1101, 1020],
        "x": ["b", "c", "a", "b", "b", "c", "b"],
    }
    episodes, _ = list_episodes(make_women([1, 2]), changes)
    assert episodes == [(0, 1000, 1019, "a"), (0, 1020, 1099, "b"), (0, 1100, 1100, "c"), (1, 1000, 1100, "b")]


def test_changes_split_beside_other_covariates():
    changes = {"id": [1, 1], "month": ["1970-01", "1983-10"], "x": [True, False]}
    episodes, _ = list_episodes(make_women([1], z=5), changes, ("X", "current_age", "z"), last=1010)
    assert episodes == [(0, 1000, 1003, 1, 16, 5), (0, 1004, 1005, 1, 17, 5), (0, 1006, 1010, 0, 17, 5)]
    assert list_survey_columns(OwnModel(Changes.read(pd.DataFrame(changes)), ("X", "z"))) == ["z"]


def test_the_history_table_gives_the_starting_value():
    episodes, sample = list_episodes(make_women([1, 2, 3], x=[7, 8, None]), {"id": [1], "month": [1050], "x": [9]})
    assert episodes == [(0, 1000, 1049, 7), (0, 1050, 1100, 9), (1, 1000, 1100, 8)]
    assert sample.left_out == {"no value for x": 1}
    assert any("must hold her starting value" in warning for warning in sample.warnings)


def test_an_empty_cell_leaves_her_out_unless_it_follows_her_interview():
    changes = {"id": [1, 1, 2, 2], "month": [900, 1050, 900, 1201], "x": [1, None, 1, None]}
    episodes, sample = list_episodes(make_women([1, 2]), changes)
    assert (episodes, sample.left_out) == ([(1, 1000, 1100, 1)], {"no value for x": 1})


@pytest.mark.parametrize(
    ("hers", "theirs"),
    [
        ([7, 70], [70.0, 7.0]),
        ([7.0, 70.0], ["070", " 7.0"]),
        (["0", "007"], [7, 0]),
        (["  1  2 3", " 12  3"], ["12 3", "1 2 3"]),
        (["1:  007", "2:7"], ["2:07", "1:7"]),
        ([2**60, 2**60 + 1], [str(2**60 + 1), str(2**60)]),
    ],
)
def test_ids_match_whatever_their_form(hers, theirs):
    episodes, _ = list_episodes(make_women(hers), {"id": theirs, "month": 900, "x": [2, 1]})
    assert [episode[-1] for episode in episodes] == [1, 2]


@pytest.mark.parametrize(
    ("women", "changes", "message"),
    [
        (make_women([1]), {"id": [1], "month": [1050], "x": [1]}, "no x for the id '1' in 1983-04"),
        (make_women([1]), {"id": [1, "01"], "month": 900, "x": [0, 1]}, "same month, with other values"),
        (make_women([1]), {"id": [2], "month": 900, "x": 1}, "no id in the table of changes, such as '2'"),
        (make_women([1]), {"id": [1], "month": [None], "x": 1}, "is no month"),
        (make_women([1]), {"id": [1], "month": 1985, "x": 1}, "column month: '1985'"),
        (make_women([1]), {"id": 1, "month": [3, 9], "x": [0, 1]}, "from before her birth"),
        (make_women([1]), {"id": [1], "x": 1}, "needs rows, the columns 'id' and 'month'"),
        (make_women([1], x="no"), {"id": [1], "month": 900, "x": 1}, "Code it alike"),
        (make_women(["1", "01"]), {"id": [1], "month": 900, "x": 1}, "several women have the id '1'"),
        (make_women([1]).drop(columns="id"), {"id": [1], "month": 900, "x": 1}, "has no column 'id'"),
        (make_women([1]), {"id": 1, "month": range(900, 907), "x": [*range(6), "dk"]}, "'dk' is text among numbers"),
    ],
)
def test_doubtful_changes_are_refused(women, changes, message):
    with pytest.raises(InputError, match=message):
        list_episodes(women, changes)


@pytest.mark.parametrize(("name", "message"), [("married", "another meaning"), ("current_age", "built-in")])
def test_a_name_with_another_meaning_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        list_episodes(make_women([1], married=1000), {"id": [1], "month": 900, name: 1}, (name,))


@pytest.fixture(scope="module")
def pupils():
    """Women who leave school at 14 to 23, with a first conception drawn by inverting the cumulative hazard."""
    rng, size = np.random.default_rng(5), 3000
    born = rng.integers(780, 960, size)
    start, left = born + 156, born + rng.integers(168, 288, size)
    at_school, drawn = left - 0.5 - start, rng.exponential(size=size) / RATE
    wait = np.where(drawn < RATIO * at_school, drawn / RATIO, at_school + drawn - RATIO * at_school)
    birth = start + np.maximum(np.round(wait), 1) + 9
    women = pd.DataFrame(
        {"id": np.arange(size), "born": born, "interviewed": 1300, "birth_1": np.where(birth <= 1300, birth, np.nan)}
    ).assign(half=np.arange(size) % 2)
    changes = pd.DataFrame({"id": np.tile(women["id"], 2), "month": [*born, *left], "school": np.repeat([1, 0], size)})
    return women, changes


@pytest.fixture(scope="module")
def fit(pupils):
    return bt.fit_birth_process(pupils[0], changes=pupils[1], **OPTIONS)


def test_a_known_changing_effect_is_recovered(fit):
    table = fit.table.set_index("term")
    errors = (table["estimate"] - np.log([100 * RATE, RATIO])) / table["std_error"]
    assert errors.abs().max() < 2.5
    assert table["std_error"].max() < 0.06
    assert set(table["status"]) == {"ok"}


def test_changes_that_encode_a_union_give_the_built_in_covariate():
    women = bt.read_survey("example").frame
    rows = [(women["born"], 0), (women["married"], 1), (women["marriage_ended"] + 1, 0)]
    changes = pd.concat(pd.DataFrame({"id": women["id"], "month": month, "wed": value}) for month, value in rows)
    ours = bt.fit_birth_process(women, covariates="wed + black", changes=changes.dropna(), transitions=2)
    built_in = bt.fit_birth_process(women, covariates="in_union + black", transitions=2)
    columns = ["estimate", "std_error"]
    np.testing.assert_allclose(ours.table[columns], built_in.table[columns], rtol=1e-7)


def test_groups_match_their_own_women_and_stray_ids_are_counted_once(pupils):
    women, changes = pupils
    grouped = bt.fit_birth_process(women[:2990], changes=changes, by="half", **OPTIONS)
    alone = bt.fit_birth_process(women[:2990].query("half == 1"), changes=changes, **OPTIONS)
    np.testing.assert_allclose(grouped.table.query("half == 1")["estimate"], alone.table["estimate"])
    assert [each for each in grouped.warnings if "match none" in each] == [
        "the table of changes: 10 of the 3,000 ids, such as '2990', match none of the women, so their rows are not "
        "used. Check them, unless those women were left out"
    ]


def test_a_pool_needs_each_surveys_number_before_the_id(pupils, fit):
    women, changes = pupils
    surveys = [women[:1500], women[1500:].assign(id=np.arange(1500))]
    with pytest.raises(InputError, match="such as '1:0', with her survey's number in front"):
        bt.fit_birth_process(surveys, changes=changes, **OPTIONS)
    prefixed = changes.assign(id=[f"{1 + each // 1500}:{each % 1500}" for each in changes["id"]])
    pooled = bt.fit_birth_process(surveys, changes=prefixed, **OPTIONS)
    np.testing.assert_allclose(pooled.table["estimate"], fit.table["estimate"])


def test_rows_for_mothers_alone_flag_the_fit(pupils):
    women, changes = pupils
    young = women.assign(
        interviewed=women["born"] + 300, birth_1=women["birth_1"].where(women["birth_1"] <= women["born"] + 300)
    )
    theirs = changes[changes["id"].isin(young.dropna()["id"])]
    flagged = bt.fit_birth_process(young, changes=theirs, **OPTIONS)
    assert flagged.left_out["no value for school"] == young["birth_1"].isna().sum()
    assert flagged.table["status"].str.contains("no row or an empty cell").all()


def test_a_state_with_few_conceptions_flags_its_effect(pupils):
    women, changes = pupils
    rare = changes.assign(school=changes["school"].where(changes["id"] < 25, 0))
    status = bt.fit_birth_process(women, changes=rare, **OPTIONS).table.set_index("term")["status"]
    assert status["Intercept"] == "ok"
    assert "in a category of school" in status["school"]


def test_predictions_follow_each_womans_own_changes(pupils, fit):
    women, changes = pupils
    level, effect = np.exp(fit.table["estimate"])
    at_school = np.minimum(changes["month"][3000:].to_numpy() - women["born"] - 156.5, 83.5)
    childless = np.exp(-level / 100 * (effect * at_school + 83.5 - at_school)).mean()
    assert fit.predict(women, ages=20)["share"][0] == pytest.approx(childless, abs=0.002)
    always = fit.predict(pd.DataFrame({"school": [1]}), ages=20)["share"][0]
    assert always == pytest.approx(np.exp(-level / 100 * effect * 83.5), abs=1e-6)


@pytest.mark.slow
def test_the_command_reads_a_file_of_changes_for_its_tests_and_scenarios(pupils, fit, command, tmp_path):
    women, changes = pupils
    months = [f"15/{(month - 1) % 12 + 1:02}/{1900 + (month - 1) // 12}" for month in changes["month"]]
    women.to_csv(tmp_path / "women.csv", index=False)
    changes.assign(month=months).to_csv(tmp_path / "school.csv", index=False)
    options = ["--covariates", "school", "--transitions", "1", "--duration", "exponential", "--no-stayers"]

    def run(*more):
        status, out, _ = command(
            "birth-process", tmp_path / "women.csv", "--changes", tmp_path / "school.csv", *options, *more
        )
        assert status == 0
        return pd.read_csv(io.StringIO(out))

    np.testing.assert_allclose(run()["estimate"], fit.table["estimate"])
    assert run("--test").query("test == 'parities'")["p_value"].min() > 0.01
    never = run("--scenario", "school=0", "--ages", "20")["scenario"][0]
    assert never == pytest.approx(np.exp(-np.exp(fit.table["estimate"][0]) / 100 * 83.5), abs=0.002)


def test_a_saved_fit_holds_no_rows_and_says_so(pupils, fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    loaded = bt.Fit.load(tmp_path / "fit.json")
    assert (tmp_path / "fit.json").stat().st_size < 6000
    pd.testing.assert_frame_equal(loaded.table, fit.table)
    pd.testing.assert_frame_equal(loaded.hazard_ratios(), fit.hazard_ratios())
    assert load_plot("birth_process").plot(loaded)
    assert len(fit.coefficients(pupils[0]).point) == 2
    with pytest.raises(InputError, match="Fit it again with --changes"):
        loaded.coefficients(pupils[0])
