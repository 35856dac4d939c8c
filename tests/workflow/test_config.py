import subprocess
import sys

import pytest

from birthtiming import InputError
from birthtiming.resources import CONFIG, load_yaml, validate_schema
from birthtiming.workflow.plan.config import list_papers
from birthtiming.workflow.plan.digests import trace_imports
from birthtiming.workflow.plan.tasks import Plan


@pytest.fixture(autouse=True)
def no_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BIRTHTIMING_DATA", raising=False)


def test_without_data_the_real_surveys_are_left_out_and_say_how_to_get_them():
    plan = Plan({})
    assert [name for name, survey in plan.surveys.items() if not survey.simulated_from] == ["botswana1988"]
    assert "download=true" in plan.left_out["nsfg2002"].how_to_get
    assert all((paper, name) in plan.datasets for paper in list_papers() for name in ("printed", "simulated"))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sede": 2}, "no setting 'sede'. Did you mean 'seed'"),
        ({"seed": "many"}, "at seed: 'many' is not of type 'integer'"),
        ({"papers": ["ford"]}, "names the paper 'ford'"),
        ({"surveys": ["nsfg1982"]}, "names the survey nsfg1982, but .* is absent"),
        ({"surveys": ["nsfg1892"]}, "Did you mean 'nsfg1982'"),
        (
            {"bloom1983": {"datasets": {"simulated": {"subgroups": {"cps": {"fit": {"cohort": []}}}}}}},
            "simulated.subgroups.cps.fit: there is no setting 'cohort'",
        ),
        ({"ford1981": {"datasets": {"simulated": {"evidence": "original"}}}}, "take the evidence 'simulated'"),
        ({"ford1981": {"subgroups": {"../up": {}}}}, "letters, digits and underscores"),
        ({"heckman1989": {"fit": {"specifications": {"mine": {"terms": ["wealth"]}}}}}, "uses 'wealth'"),
        ({"replicate": False}, "nothing to do"),
    ],
)
def test_a_bad_setting_is_named(overrides, message):
    with pytest.raises(InputError, match=message):
        Plan(overrides)


def test_a_jobs_seed_comes_from_the_root_seed_and_its_name_alone():
    def seed(subgroup, **overrides):
        return Plan(overrides).make_fit_task("ford1981", "simulated", subgroup)["seed"]

    assert seed("all") == seed("all", papers=["ford1981"])
    assert len({seed("all"), seed("white"), seed("all", seed=2)}) == 3


def test_the_swedish_template_is_a_valid_recipe():
    content = load_yaml(CONFIG / "templates/sweden1981.yaml")
    validate_schema(content, "recipe", "the template")
    assert {"urban", "white_collar", "married"} <= content["columns"].keys()


@pytest.mark.parametrize("paper", list_papers())
def test_a_fit_depends_on_all_that_it_imports_and_on_no_other_model_or_style(paper):
    modules = ("workflow.jobs.fit", f"papers.{paper}.fits")
    code = (
        f"import sys, {', '.join(f'birthtiming.{name}' for name in modules)}\n"
        "print(*(n for n, m in sys.modules.items() if not hasattr(m, '__path__')))"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    declared = trace_imports(*modules)
    assert {name.removeprefix("birthtiming.") for name in loaded if name.startswith("birthtiming.")} <= set(declared)
    folders = {name.split(".")[1] for name in declared if name.startswith("models.")}
    assert folders - {"base", "postestimation", "episodes"} == {Plan({}).config[paper]["model"]}
    assert not [name for name in declared if name.startswith("plotting")]
