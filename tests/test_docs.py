"""The manual's commands and examples run, and what it generates is current."""

import re
import shlex
import subprocess
import sys

import pytest
import yaml

from birthtiming.cli.options import parser
from birthtiming.resources import WORKFLOW, validate
from birthtiming.workflow.config import load_config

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
        status, out, err = command(*arguments)
        assert status == 0, f"{line}: {err}"
        if target:
            (tmp_path / target).write_text(out)

    return run


@having("sh", "birthtiming ")
def test_commands(page, run_line, example, real_file, tmp_path):
    if "women.xlsx" in page.read_text():
        example.frame.to_excel(tmp_path / "women.xlsx", index=False)
    lines = [line.removeprefix("uv run ") for block in blocks(page, "sh") for line in block.splitlines()]
    # Lines on the real DHS file come last, so that the others run where it is absent.
    for line in sorted((line for line in lines if line.startswith("birthtiming ")), key=lambda line: "dhs" in line):
        run_line(line.replace("women.dta", str(real_file("dhs/zzir_subset.dta"))) if "women.dta" in line else line)


def test_the_examples_in_help(run_line):
    commands = next(action.choices for action in parser()._actions if action.choices)
    lines = dict.fromkeys(
        line.strip() for each in (parser(), *commands.values()) for line in each.epilog.splitlines()[1:]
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
        if "women" in content:
            validate(content, "recipe", page)
        else:
            load_config(content)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert [
        link for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()) if not (page.parent / link).exists()
    ] == []


def test_the_table_of_exhibits_is_current():
    subprocess.run([sys.executable, WORKFLOW / "tools/exhibit_table.py", "--check"], check=True)


def test_the_rule_graph_names_every_rule_that_runs_a_script():
    rules = "".join(path.read_text() for path in (WORKFLOW / "rules").glob("*.smk") if path.name != "targets.smk")
    names = set(re.findall(r"^(?:rule|checkpoint|use rule \w+ as) (\w+)", rules, re.MULTILINE))
    assert names == set(re.findall(r"\b[a-z_]+\b", blocks(WORKFLOW / "docs/architecture.md", "mermaid")[0])) - {
        "flowchart"
    }
