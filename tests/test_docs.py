"""The manual's commands and examples run, and what it generates is current."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
import yaml

import birthtiming as bt
from birthtiming.cli.options import build_parser
from birthtiming.models.birth_process.duration_forms import NaturalSpline
from birthtiming.resources import WORKFLOW, validate_schema
from birthtiming.surveys.recipes.load import Recipe
from birthtiming.workflow.plan.config import load_config

PAGES = [WORKFLOW / "README.md", *sorted((WORKFLOW / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def having(language, word=""):
    pages = [page for page in PAGES if any(word in block for block in blocks(page, language))]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run_line(command, tmp_path):
    def run(line):
        words, _, target = line.partition(" > ")
        arguments = shlex.split(words, comments=True)[1:]
        if arguments[0] == "run":  # tests/workflow runs it in full.
            subprocess.run(
                [sys.executable, "-m", "birthtiming", *arguments, "--dry-run"], check=True, capture_output=True
            )
            return
        if arguments[0] == "init":  # The examples of `init` and of `run` both start a study.
            shutil.rmtree(tmp_path / arguments[1], ignore_errors=True)
        status, out, err = command(*arguments)
        assert status == 0, f"{line}: {err}"
        if target:
            (tmp_path / target).write_text(out)

    return run


@pytest.fixture
def two_surveys(example, tmp_path):
    for first, year in enumerate((2010, 2015)):
        example.frame.iloc[first::2].to_csv(tmp_path / f"{year}.csv", index=False)


@having("sh", "birthtiming ")
def test_commands(page, run_line, example, real_file, two_surveys, tmp_path):
    if "women.xlsx" in page.read_text():
        example.frame.to_excel(tmp_path / "women.xlsx", index=False)
    lines = [line.removeprefix("uv run ") for block in blocks(page, "sh") for line in block.splitlines()]
    # Lines on the real DHS file come last, so that the others run where it is absent.
    for line in sorted(
        (line for line in lines if line.startswith("birthtiming ")),
        key=lambda line: bool(re.search("dhs|women.dta|--directory", line)),
    ):
        run_line(line.replace("women.dta", str(real_file("dhs/zzir_wider.dta"))) if "women.dta" in line else line)


def test_the_examples_in_help(run_line):
    commands = next(action.choices for action in build_parser()._actions if action.choices)
    lines = dict.fromkeys(
        line.strip() for each in (build_parser(), *commands.values()) for line in each.epilog.splitlines()[1:]
    )
    assert len(lines) >= 8
    for line in lines:
        run_line(line)


@having("python")
def test_python(page):
    exec("\n".join(blocks(page, "python")), {})


@having("yaml")
def test_configs_and_recipes(page):
    for content in map(yaml.safe_load, blocks(page, "yaml")):
        if "extends" in content:
            Path("recipe.yaml").write_text(yaml.safe_dump(content))
            Recipe.load("recipe.yaml")
        elif "women" in content:
            validate_schema(content, "recipe", page)
        else:
            load_config(content)


@pytest.mark.parametrize("name", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_every_source_file_that_a_contributor_is_sent_to_exists(name):
    folders = ("src", "tests", "tools", "benchmarks")
    files = [path.as_posix() for folder in folders for path in (WORKFLOW / folder).rglob("*.py*")]
    named = set(re.findall(r"`([\w/]+\.pyx?)`", (WORKFLOW / name).read_text())) - {"setup.py"}
    assert named and [each for each in named if not any(file.endswith(f"/{each}") for file in files)] == []


def test_the_citation_names_this_version():
    project = tomllib.loads((WORKFLOW / "pyproject.toml").read_text())["project"]
    assert yaml.safe_load((WORKFLOW / "CITATION.cff").read_text())["version"] == project["version"]


@pytest.mark.parametrize("page", [*PAGES, WORKFLOW / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links(page):
    assert [
        link for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()) if not (page.parent / link).exists()
    ] == []


@pytest.mark.parametrize(
    "tool", ["exhibit_table", "function_reference", pytest.param("tutorial", marks=pytest.mark.slow)]
)
def test_what_is_generated_is_current(tool):
    subprocess.run([sys.executable, WORKFLOW / f"tools/{tool}.py", "--check"], check=True)


def test_the_recipe_for_a_row_a_child_reads_its_file(write):
    page = WORKFLOW / "docs/recipes.md"
    write("children.csv", blocks(page, "csv")[0])
    women = bt.read_survey(
        write("children.yaml", next(each for each in blocks(page, "yaml") if "children.csv" in each))
    )
    assert women.frame[["parity", "area"]].to_numpy().tolist() == [[2, "rural"], [0, "urban"], [1, "urban"]]
    assert women.frame["birth_2"].iloc[0] == 12 * (2004 - 1900) + 11


def test_the_study_of_two_surveys_is_what_init_writes(run_line, two_surveys, tmp_path):
    page = WORKFLOW / "docs/studies.md"
    run_line(next(each.strip() for each in blocks(page, "sh") if "2010.csv" in each))
    assert yaml.safe_load((tmp_path / "trend/config/config.yaml").read_text()) == yaml.safe_load(
        blocks(page, "yaml")[0]
    )


def test_the_splines_formula_spans_the_kernels_curves():
    knots, x = np.array([8.0, 15, 24, 40, 90]), np.linspace(0, 6, 50)
    cubes = np.maximum(x[:, None] - np.log(knots), 0) ** 3
    d = (cubes[:, :-1] - cubes[:, -1:]) / np.log(knots[-1] / knots[:-1])
    basis = np.column_stack([np.ones(50), x, d[:, :-1] - d[:, -1:]])
    ours = NaturalSpline(knots=tuple(knots)).evaluate_extra_terms(np.exp(x))
    np.testing.assert_allclose(basis @ np.linalg.lstsq(basis, ours)[0], ours, atol=1e-9)


def test_the_rule_graph_names_every_rule_that_runs_a_script():
    rules = "".join(path.read_text() for path in (WORKFLOW / "rules").glob("*.smk") if path.name != "targets.smk")
    names = set(re.findall(r"^ *(?:rule|checkpoint|use rule \w+ as) (\w+)", rules, re.MULTILINE))
    assert names == set(re.findall(r"\b[a-z_]+\b", blocks(WORKFLOW / "docs/architecture.md", "mermaid")[0])) - {
        "flowchart"
    }
