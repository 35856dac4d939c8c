"""`birthtiming init` with files: what it says, and a config that needs no edit."""

import shutil

import pytest
import yaml

import birthtiming as bt
from birthtiming.histories.storage import export_labels, load_with_labels, to_csv
from birthtiming.workflow.plan.tasks import Plan
from support.made_up import as_dhs, save, women


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def config(tmp_path):
    return yaml.safe_load((tmp_path / "study/config/config.yaml").read_text())


def plan_in(folder, monkeypatch):
    monkeypatch.chdir(folder)
    return Plan({})


def test_a_dhs_file_is_recognised_and_a_raw_column_makes_groups(command, real_file, tmp_path, monkeypatch):
    shutil.copy(real_file("dhs/zzir_subset.dta"), "women.dta")
    status, _, said = command("init", "study", "women.dta", "--by", "urban", "--by", "V106")
    assert status == 0 and "8,348 women aged 15 to 49" in said and "rural (4,924) and urban (3,424)" in said
    assert config(tmp_path) == {
        "own_surveys": {"women": {"recipe": "dhs", "files": ["../women.dta"]}},
        "study": {"title": "women.dta", "by": ["urban", "v106"]},
        "papers": [],
    }
    plan = plan_in("study", monkeypatch)
    assert (plan.papers, plan.make_read_task("women")["groups"]) == ([], ["urban", "v106"])


def test_a_recipes_own_files_are_found_again_without_the_environment(command, real_file, monkeypatch):
    real_file("nsfg/2002FemResp.dat")
    assert command("init", "study", "--recipe", "nsfg2002")[0] == 0
    monkeypatch.delenv("BIRTHTIMING_DATA", raising=False)
    assert list(plan_in("study", monkeypatch).surveys) == ["my_nsfg2002"]


@pytest.mark.parametrize("order", ["a1 a2 b1 b2", "a2 a1 b2 b1", "a1 b1 a2 b2"])
@pytest.mark.slow
def test_each_file_of_births_joins_its_women(command, tmp_path, monkeypatch, order):
    for seed, name in enumerate("ab"):
        file = as_dhs(women(100, seed))
        slots = list(file.filter(like="b3_"))
        save(file.drop(columns=slots), tmp_path / f"{name}1.csv")
        save(file.melt("caseid", slots, value_name="b3").dropna(), tmp_path / f"{name}2.csv")
    assert command("init", "study", *(f"{name}.csv" for name in order.split()), "--keep-weights")[0] == 0
    plan = plan_in("study", monkeypatch)
    assert {name: survey.paths["births"].name for name, survey in plan.surveys.items()} == {
        "a1": "a2.csv",
        "b1": "b2.csv",
    }
    assert plan.make_read_task("a1")["options"] == {"keep_weights": True}


def test_files_of_one_name_or_of_any_script_get_names_of_their_own(command, example, write, tmp_path, monkeypatch):
    names = ["2010/women.csv", "2015/women.csv", "Côte d'Ivoire.csv", "妇女.csv", "女性.csv"]
    for at, name in enumerate(names):
        write(name, to_csv(example.frame.iloc[at::5]))
    status, _, said = command("init", "study", *names, "--drop-impossible")
    assert status == 0 and "Suitable columns are: race" in said
    assert list(plan_in("study", monkeypatch).surveys) == [
        "2010_women",
        "2015_women",
        "Cote_d_Ivoire",
        "survey",
        "survey_5",
    ]
    assert all(each["drop_impossible"] for each in config(tmp_path)["own_surveys"].values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("a.csv --by rase", "Did you mean 'race'"),
        ("a.csv a.csv", "hold the same women"),
        ("b.csv", "b.csv: No such file"),
        ("a.csv --recipe dsh", "Did you mean 'dhs'"),
        ("--by race", "Give its FILE too"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(command, example, write, tmp_path, options, message):
    write("a.csv", to_csv(example.frame))
    status, _, said = command("init", "study", *options.split())
    assert status == 2 and message in said and not (tmp_path / "study").exists()


def test_a_study_is_never_overwritten(command, example, write):
    write("a.csv", to_csv(example.frame))
    kept = write("study/config/config.yaml", "seed: 2")
    assert command("init", "study", "a.csv")[0] == 2 and kept.read_text() == "seed: 2"


@pytest.mark.parametrize(("study", "message"), [({}, "has no survey"), ({"groups": ["a"]}, "no setting 'groups'")])
def test_a_study_in_a_config_is_checked(study, message):
    with pytest.raises(bt.InputError, match=message):
        Plan({"papers": [], "study": study})


def test_labels_keep_their_order_between_jobs_even_if_they_look_like_numbers(example, write, tmp_path):
    frame = example.frame.assign(wave=example.frame["black"] + 1)
    frame.to_stata("a.dta", write_index=False, value_labels={"wave": {1: "2", 2: "1"}})
    women = bt.read_histories("a.dta")
    about = yaml.safe_load(yaml.safe_dump(export_labels(women)))  # It takes plain values alone.
    again = load_with_labels(write("a.csv", to_csv(women.frame)), "a", about)
    assert list(bt.fit_coale_mcneil(again, by="wave").parts) == ["2", "1"]
    assert again.get_column("wave", "").tolist() == women.get_column("wave", "").tolist()
