"""Every field of `ReadOptions` can be set from Python, from the command line and in a study."""

import inspect
import subprocess
import sys
from dataclasses import fields

import pytest
import yaml

import birthtiming as bt
from birthtiming.surveys.options import OPTIONS, ReadOptions
from birthtiming.workflow.jobs.read_survey import read_raw_survey
from birthtiming.workflow.plan.tasks import Plan
from support.made_up import save, women
from support.replicate_designs import brr, with_replicates

NAMES = [each.name for each in fields(ReadOptions)]
# For each option, a value that is not its default, and with which the file below can still be read.
VALUES = {
    "covariates": ["urban"],
    "where": ["urban == 1"],
    "define": ["rural = not urban"],
    "drop_impossible": True,
    "date_order": "mdy",
    "first_year": 1930,
    "date_origin": "1899-12",
    "encoding": "latin-1",
    "decimal": ".",
    "sheet": "women",
    "keep_weights": True,
    "replicates": "repwt*",
    "replicate_type": "brr",
    "fay": 0.1,
    "replicate_factors": [0.03125],
}
_BRR = {"replicates": "repwt*", "replicate_type": "brr"}
# The options that must be given with another.
NEEDS = dict.fromkeys(("replicates", "replicate_type", "fay"), _BRR)
NEEDS["replicate_factors"] = _BRR | {"replicate_type": "jkn"}
RECIPE = {
    "files": {"data": "women.csv"},
    "women": {"file": "data"},
    "birth_columns": {"count": 20, "date": {"from": "birth_{n}", "optional": True}},
    "columns": {"born": "born", "interviewed": "interviewed", "weight": "weight"},
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = women(100).assign(urban=[0, 1] * 50, weight=1)
    save(with_replicates(frame, brr(frame.index.to_numpy())), tmp_path / "women.csv")
    (tmp_path / "recipe.yaml").write_text(yaml.safe_dump(RECIPE))


@pytest.fixture
def used(monkeypatch):
    """The options with which each file is opened."""
    seen, original = [], ReadOptions.file_options.fget
    monkeypatch.setattr(ReadOptions, "file_options", property(lambda self: seen.append(self) or original(self)))
    return seen


def assert_arrived(name, used):
    assert used
    for options in used:
        value = getattr(options, name)
        assert (list(value) if isinstance(value, tuple) else value) == VALUES[name]


def as_options(name):
    return NEEDS.get(name, {}) | {name: VALUES[name]}


def as_words(name):
    words = []
    for each, value in as_options(name).items():
        words += [
            "--" + each.replace("_", "-"),
            *([] if value is True else value if isinstance(value, list) else [value]),
        ]
    return words


def plan_study(tmp_path, monkeypatch, **entry):
    config = {"own_surveys": {"ours": {"files": ["../women.csv"], **entry}}, "study": {}, "papers": []}
    (tmp_path / "study/config").mkdir(parents=True)
    (tmp_path / "study/config/config.yaml").write_text(yaml.safe_dump(config))
    monkeypatch.chdir("study")
    return Plan({})


def test_each_option_has_a_value_to_try():
    assert VALUES.keys() == set(NAMES), "Give each field of ReadOptions a value in VALUES."


@pytest.mark.parametrize("function", [bt.read_histories, bt.read_survey])
def test_the_public_keywords_are_the_fields(function):
    parameters = inspect.signature(function).parameters.values()
    keywords = {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}
    assert keywords == vars(ReadOptions())


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("function", "path"), [(bt.read_histories, "women.csv"), (bt.read_survey, "recipe.yaml")])
def test_an_option_arrives_from_python(used, function, path, name):
    function(path, **as_options(name))
    assert_arrived(name, used)


@pytest.mark.parametrize("name", NAMES)
def test_an_option_arrives_from_the_command_line(command, used, name):
    assert command("read", "recipe.yaml", *as_words(name))[0] == 0
    if name != "covariates":  # A fit reads the columns that its formulas and groups name.
        assert command("rates", "women.csv", *as_words(name))[0] == 0
    assert_arrived(name, used)


@pytest.mark.parametrize("name", [name for name in NAMES if name != "covariates"])
def test_init_writes_an_option_into_the_config(command, tmp_path, name):
    assert command("init", "study", "women.csv", *as_words(name))[0] == 0
    config = yaml.safe_load((tmp_path / "study/config/config.yaml").read_text())
    assert config["own_surveys"] == {"women": {"files": ["../women.csv"], **as_options(name)}}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("entry", [{}, {"recipe": "../recipe.yaml"}])
def test_an_option_arrives_from_a_study(tmp_path, monkeypatch, used, entry, name):
    plan = plan_study(tmp_path, monkeypatch, **entry, **as_options(name))
    read_raw_survey(plan.make_read_task("ours"), ["../women.csv"], "table.csv", "notes.json")
    assert_arrived(name, used)


@pytest.mark.parametrize("name", NAMES)
def test_a_value_of_the_wrong_type_is_refused_by_name(tmp_path, monkeypatch, name):
    with pytest.raises(bt.InputError, match=f"^{name}: "):
        bt.read_histories("women.csv", **{name: {"a": 1}})
    with pytest.raises(bt.InputError, match=f"at own_surveys.ours.{name}: "):
        plan_study(tmp_path, monkeypatch, **{name: {"a": 1}})


@pytest.mark.parametrize(("name", "section"), [(name, each) for name in NAMES for each in OPTIONS[name].in_recipe])
def test_a_recipe_checks_the_options_that_it_takes(tmp_path, name, section):
    births = {"births": {"file": "data", "key": "id", "date": "child"}} if section == "births" else {}
    recipe = RECIPE | births
    recipe[section] = recipe.get(section, {}) | {name: {"a": 1}}
    (tmp_path / "recipe.yaml").write_text(yaml.safe_dump(recipe))
    with pytest.raises(bt.InputError, match=f"at {section}.{name}: "):
        bt.read_survey("recipe.yaml")


def test_planning_a_study_loads_no_numerical_library(tmp_path, monkeypatch):
    plan_study(tmp_path, monkeypatch, recipe="../recipe.yaml", **VALUES)
    code = "import sys; from birthtiming.workflow.plan.tasks import Plan\n"
    code += "Plan({}).make_read_task('ours'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "birthtiming.surveys.options" in loaded and not {"numpy", "pandas"} & set(loaded)
