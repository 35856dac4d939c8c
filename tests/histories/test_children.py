"""Each child's sex and death: following their births, being read by recipes, and being refused when in doubt."""

import numpy as np
import pandas as pd
import pytest
import yaml

import birthtiming as bt
from birthtiming.errors import InputError
from birthtiming.histories.backdate import backdate
from birthtiming.histories.children import has_child_deaths, has_child_sexes, read_child_deaths, read_child_sexes
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.base.prepare import prepare_surveys
from support.made_up import save

ALIVE, UNKNOWN, NONE = np.inf, None, np.nan
# Newest first, with an empty column between two dates; twins; and a childless woman.
TABLE = pd.DataFrame(
    {
        "id": [1, 2, 3],
        "born": 800,
        "interviewed": 1200,
        "birth_1": [1100, 1150, NONE],
        "birth_2": [NONE, 1090, NONE],
        "birth_3": [1050, 1090, NONE],
        "child_sex_1": ["male", "female", None],
        "child_sex_2": [None, "male", None],
        "child_sex_3": ["female", None, None],
        "child_died_1": [NONE, -1, NONE],
        "child_died_2": [NONE, NONE, NONE],
        "child_died_3": [60, 3, NONE],
    }
)
CHILDREN = [(0, 1050, 1, 60), (0, 1100, 0, ALIVE), (1, 1090, 0, ALIVE), (1, 1090, UNKNOWN, 3), (1, 1150, 1, UNKNOWN)]


def slow(value):
    return pytest.param(value, marks=pytest.mark.slow)


def list_children(histories):
    """List each child as (mother, month, sex, death), in the order of the table."""
    cells = (histories.births, read_child_sexes(histories), read_child_deaths(histories))
    unborn = np.isnan(histories.births)
    assert np.isnan(cells[1][unborn]).all() and np.isnan(cells[2][unborn]).all()
    places = zip(*np.nonzero(~unborn), strict=True)
    return [(at[0], *(UNKNOWN if np.isnan(each[at]) else each[at] for each in cells)) for at in places]


@pytest.mark.parametrize("kind", [object, "category", "string"])
def test_children_are_sorted_with_their_births(kind):
    table = TABLE.astype(dict.fromkeys(TABLE.filter(like="sex"), kind))
    assert list_children(to_histories(table)) == CHILDREN


def test_a_birth_without_its_column_is_unknown_wherever_it_moves():
    found = list_children(to_histories(TABLE.drop(columns=["child_sex_3", "child_died_3"])))
    assert found[:4] == [(0, 1050, UNKNOWN, UNKNOWN), CHILDREN[1], CHILDREN[2], (1, 1090, UNKNOWN, UNKNOWN)]


def test_a_lone_column_of_flags_stays_an_ordinary_covariate():
    table = TABLE.filter(regex="^(?!child)").assign(child_died_1=[0, 1, 0], child_sex_1=[1, 2, 1])
    assert to_histories(table).frame.filter(like="child").equals(table.filter(like="child"))


def test_a_last_birth_that_joins_the_numbered_is_unknown():
    table = TABLE[:1].assign(birth_3=NONE, child_died_3=NONE, birth_last=1160, parity=2)
    assert list_children(to_histories(table)) == [(0, 1100, 0, ALIVE), (0, 1160, UNKNOWN, UNKNOWN)]


@pytest.mark.parametrize("ending", ["csv", "dta", slow("parquet"), slow("xlsx")])
def test_children_survive_saving_and_a_short_list_of_covariates(tmp_path, ending):
    bt.write_table(to_histories(TABLE).frame, tmp_path / f"women.{ending}")
    assert list_children(bt.read_histories(tmp_path / f"women.{ending}", covariates=[])) == CHILDREN


def test_a_cell_that_the_file_declares_missing_is_not_alive(write):
    path = write("women.csv", TABLE.astype(object).replace({-1: ".a"}).to_csv(index=False))
    assert list_children(bt.read_histories(path)) == CHILDREN


@pytest.mark.parametrize(("month", "death"), [(1109, ALIVE), (1110, 60)])
def test_a_child_who_died_later_is_alive_at_an_earlier_date(month, death):
    earlier = backdate(to_histories(TABLE), month)
    assert list_children(earlier) == [(0, 1050, 1, death), *CHILDREN[1:4]]
    assert earlier.frame[["child_sex_3", "child_died_3"]].isna().all(axis=None)


def test_the_children_of_a_pooled_survey_without_the_columns_are_unknown():
    other = TABLE.filter(regex="^(?!child)").assign(born=801)
    found = list_children(prepare_surveys([TABLE, other], None, []))
    assert found == CHILDREN + [(mother + 3, month, UNKNOWN, UNKNOWN) for mother, month, _, _ in CHILDREN]


def make_mothers(deaths):
    return pd.DataFrame({"born": 800, "interviewed": 1200, "birth_1": 1160, "child_died_1": deaths})


@pytest.mark.parametrize(
    ("deaths", "message"),
    [
        ([0, 1, 0], "only 0 and 1"),
        ([False] * 30 + [True, None], "only 0 and 1"),
        ([NONE] * 30 + [1] * 3, "only 0 and 1"),
        ([1] * 30 + [2] * 3, "no empty cell"),
        ([-1] * 30 + [5, 12], "no empty cell"),
        ([0] * 30 + [5, 12, NONE], "hold 0 for most children"),
        ([NONE] * 30 + [5, 99], "hold 99 for children born too lately"),
        ([NONE] * 30 + [1165, 1170, 1180], "3 of 3 deaths after the interview"),
        ([NONE, "yes"], "'yes' is no age"),
        ([NONE, 0.5], "'0.5' is no age"),
        ([NONE, -9], "'-9' is no age"),
    ],
)
def test_doubtful_deaths_are_refused_only_when_asked_for(deaths, message):
    histories = to_histories(make_mothers(deaths))
    assert backdate(histories, 1160).frame["child_died_1"].equals(histories.frame["child_died_1"])
    for asked in (histories, prepare_surveys([histories, TABLE], None, [])):
        with pytest.raises(InputError, match=message):
            read_child_deaths(asked)


def test_a_few_early_deaths_are_no_flags_and_a_stray_age_is_unknown():
    assert read_child_deaths(to_histories(make_mothers([NONE, 0, 1])))[:, 0].tolist() == [ALIVE, 0, 1]
    np.testing.assert_equal(read_child_deaths(to_histories(make_mothers([NONE, 52, 53])))[:, 0], [ALIVE, 52, NONE])


def test_numbered_sexes_and_absent_columns_are_refused():
    histories = to_histories(make_mothers([0, 1]).rename(columns={"child_died_1": "child_sex_1"}))
    assert has_child_sexes(histories) and not has_child_deaths(histories)
    with pytest.raises(InputError, match="'0' is neither male nor female"):
        read_child_sexes(histories)
    with pytest.raises(InputError, match="has no columns child_died_1"):
        read_child_deaths(histories)


DHS_WOMEN = pd.DataFrame({"caseid": [1, 2, 3], "v011": 800, "v008": 1200, "v005": 10**6, "v201": [2, 3, 0]})
DHS_BIRTHS = pd.DataFrame(
    {
        "caseid": [1, 1, 2, 2, 2],
        "b3": [1100, 1050, 1150, 1090, 1090],
        "b4": [1, 2, 2, 1, 9],
        "b5": [1, 0, 0, 1, 0],
        "b7": [NONE, 60, NONE, NONE, 3],
    }
)


def to_wide(births):
    wide = births.set_index(["caseid", births.groupby("caseid").cumcount() + 1]).unstack()
    return DHS_WOMEN.join(wide.set_axis([f"{name}_{at:02}" for name, at in wide], axis="columns"), on="caseid")


@pytest.fixture(params=[slow("wide"), "long"])
def read_dhs(request, tmp_path):
    def read(births):
        tables = [to_wide(births)] if request.param == "wide" else [DHS_WOMEN, births]
        return bt.read_survey("dhs", *(save(table, tmp_path / f"{at}.csv") for at, table in enumerate(tables)))

    return read


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"b5": [1, 0, 9, 1, 9]},
        {"b5": [1, 0, 1, 1, 0], "b7": [0, 60, 5, NONE, 3]},
        {"b4": ["Male", "Female", "Féminin", "Male", "Missing"], "b5": ["Yes", "No", "No", "Yes", "No"]},
    ],
)
def test_dhs_gives_each_child(read_dhs, change):
    assert list_children(read_dhs(DHS_BIRTHS.assign(**change))) == CHILDREN


def test_without_survival_only_a_code_makes_a_death_unknown(read_dhs):
    assert list_children(read_dhs(DHS_BIRTHS.drop(columns="b5").assign(b7=[NONE, 60, 999, NONE, 3]))) == CHILDREN
    assert not has_child_deaths(read_dhs(DHS_BIRTHS.drop(columns="b5").assign(b7=NONE)))
    assert not has_child_deaths(read_dhs(DHS_BIRTHS.drop(columns="b7")))


def test_a_fault_in_a_childs_column_does_not_stop_the_survey(read_dhs):
    histories = read_dhs(DHS_BIRTHS.assign(b5=[1, 2, 2, 1, 2]))
    assert has_child_sexes(histories) and not has_child_deaths(histories)
    assert any("deaths were not read" in each and "column b5" in each for each in histories.warnings)


def test_an_appended_survey_without_deaths_has_none_alive(tmp_path):
    first = to_wide(DHS_BIRTHS).assign(v000="AA6")
    second = to_wide(DHS_BIRTHS[["caseid", "b3"]]).assign(v000="BB6", v011=801)
    found = list_children(bt.read_survey("dhs", save(pd.concat([first, second]), tmp_path / "women.csv")))
    assert found[:5] == CHILDREN
    assert [child[2:] for child in found[5:]] == [(UNKNOWN, UNKNOWN)] * 5


def test_mics_gives_each_child(tmp_path):
    women = pd.DataFrame({"HH1": 1, "HH2": 1, "LN": [1, 2, 3], "WDOB": 800, "WDOI": 1200, "wmweight": 1})
    names = {"caseid": "LN", "b3": "BH4C", "b4": "BH3", "b5": "BH5", "b7": "BH9C"}
    births = DHS_BIRTHS.replace({"b5": {0: 2}}).rename(columns=names).assign(HH1=1, HH2=1)
    save(births, tmp_path / "bh.sav")
    assert list_children(bt.read_survey("mics", save(women, tmp_path / "wm.sav"))) == CHILDREN


def test_one_record_for_twins_tells_of_neither(tmp_path, write):
    recipe = {
        "files": {"women": "women.csv", "births": "births.csv"},
        "women": {"file": "women", "key": "caseid"},
        "births": {"file": "births", "key": "caseid", "date": "b3", "children": "n", "sex": "sex", "died": "b7"},
        "columns": {"born": "v011", "interviewed": "v008"},
    }
    save(DHS_WOMEN, tmp_path / "women.csv")
    save(DHS_BIRTHS.iloc[[3, 0, 1]].assign(n=[2, 1, 1], sex=["male", "male", "female"]), tmp_path / "births.csv")
    found = list_children(bt.read_survey(write("recipe.yaml", yaml.safe_dump(recipe))))
    assert found == [*CHILDREN[:2], *[(1, 1090, UNKNOWN, UNKNOWN)] * 2]


@pytest.fixture(scope="module")
def model_file(real_file):
    return pd.read_stata(real_file("dhs/zzir_wider.dta"), convert_categoricals=False)


def list_raw_children(raw):
    months, sexes, ages = (raw.filter(regex=f"^{name}_").to_numpy(float) for name in ("b3", "b4", "b7"))
    born = np.nonzero(~np.isnan(months))
    return set(zip(born[0], months[born], sexes[born] - 1, np.nan_to_num(ages[born], nan=ALIVE), strict=True))


def test_the_dhs_model_file_gives_every_child_its_own(real_file, model_file):
    histories = bt.read_histories(real_file("dhs/zzir_wider.dta"))
    assert set(list_children(histories)) == list_raw_children(model_file)
    assert "child" not in "".join(histories.warnings)


@pytest.mark.slow
def test_births_that_are_dropped_before_a_cut_take_their_children_along(model_file, tmp_path):
    raw = model_file[:1500].filter(regex=r"^(v|b[3457]_0[1-3])").copy()
    for name in raw.filter(regex="^b3"):  # Six years' births, and a few strays from before, which are not used.
        raw[name] = raw[name].where((raw[name] > raw["v008"] - 72) | (raw.index < 10))
    recipe = yaml.safe_load(bt.resources.CONFIG.joinpath("surveys/dhs.yaml").read_text())
    recipe["birth_columns"]["dated"] = "recent"
    (tmp_path / "recent.yaml").write_text(yaml.safe_dump(recipe))
    found = set(list_children(bt.read_survey(tmp_path / "recent.yaml", save(raw, tmp_path / "women.csv"))))
    assert len(found) > 500
    assert found < list_raw_children(raw)
