"""A recipe that extends another, and raw data that are already in memory."""

import pandas as pd
import pytest
import yaml

import birthtiming as bt
from birthtiming.workflow.plan.digests import hash_file
from birthtiming.workflow.plan.tasks import Plan
from support.made_up import as_dhs, as_long, assert_same_women, save, women


@pytest.fixture(scope="module")
def raw():
    return as_dhs(women(200))


def test_a_key_replaces_the_bases_whole_and_null_removes_it(write, raw):
    write("bases/wealth.yaml", "extends: dhs\ncolumns: {wealth: v190, region: null}")
    recipe = write("mine/mine.yaml", "extends: ../bases/wealth.yaml\ncolumns: {weight: {from: v190}, stratum: v024}")
    frame = bt.read_survey(recipe, raw).frame
    assert "region" not in frame and frame["urban"].tolist() == (raw["v025"] == 1).tolist()
    assert (
        frame[["wealth", "weight", "stratum"]].to_numpy().tolist() == raw[["v190", "v190", "v024"]].to_numpy().tolist()
    )


def test_a_file_is_found_beside_the_base(write):
    assert len(bt.read_survey(write("mine.yaml", "extends: example"))) == 1500


@pytest.mark.parametrize(("source", "is_kept"), [("v025", True), ("v190", False)])
def test_a_column_from_another_source_loses_the_bases_factor(write, raw, source, is_kept):
    recipe = write("mine.yaml", f"extends: dhs\ncolumns: {{urban: {source}}}")
    frame = bt.read_survey(recipe, raw.assign(v020=1, awfactt=120, awfactu=130)).frame
    assert ("all_women_factor_urban" in frame) == is_kept


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("extends: other.yaml", "in a circle"),
        ("extends: dhss", "at extends: 'dhss' is neither.*Did you mean 'dhs'"),
        ("extends: [dhs]", "at extends"),
        ("extends: dhs\ncolumns: {regoin: null}", "columns.regoin.*Did you mean 'region'"),
        ("extends: dhs\ncolumns: {urban: {form: v025}}", "at columns.urban"),
    ],
)
def test_a_bad_extension_is_refused(write, raw, text, message):
    write("other.yaml", "extends: mine.yaml")
    with pytest.raises(bt.InputError, match=message):
        bt.read_survey(write("mine.yaml", text), raw)


def test_a_study_reads_again_when_the_base_changes(write, raw, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(raw, tmp_path / "raw.csv")
    write("mine.yaml", "extends: base.yaml")
    config = {"own_surveys": {"ours": {"recipe": "mine.yaml", "files": ["raw.csv"]}}, "study": {}, "papers": []}
    write("config/config.yaml", yaml.safe_dump(config))
    tasks = []
    for column in ("v190", "v024"):
        write("base.yaml", f"extends: dhs\ncolumns: {{group: {column}}}")
        hash_file.cache_clear()
        tasks.append(Plan({}).make_read_task("ours"))
    assert tasks[0] != tasks[1]


def test_a_data_frame_is_read_and_left_as_it_was(raw):
    labelled = pd.Categorical.from_codes(raw["v025"] - 1, ["Urban", "Rural"])
    given = raw.convert_dtypes().assign(v025=labelled).rename(columns=str.upper).set_axis([7] * len(raw))
    before = given.copy()
    histories = bt.read_survey("dhs", given)
    pd.testing.assert_frame_equal(given, before)
    assert_same_women(histories, women(200))
    assert histories.frame["urban"].tolist() == (raw["v025"] == 1).tolist()
    given["V190"] = 1
    assert len(histories.where("v190 == 1 and v025 == 'rural'")) == len(raw.query("v190 == 1 and v025 == 2"))


def test_frames_of_women_and_of_births_are_told_apart(raw):
    births = as_long(women(200)).dropna()
    births = pd.DataFrame({"caseid": raw["caseid"].to_numpy()[births["woman"]], "b3": births["child"].to_numpy()})
    mothers = raw.drop(columns=raw.filter(like="b3_").columns)
    assert_same_women(bt.read_survey("dhs", births, mothers), women(200))
    with pytest.raises(bt.InputError, match="too many"):
        bt.read_survey("dhs", mothers, mothers)
    with pytest.raises(bt.InputError, match="the data frame has no column 'v011'"):
        bt.read_survey("dhs", raw.drop(columns="v011"))
