"""What Snakemake is asked to do, judged from its own parser."""

import inspect
import re
from types import SimpleNamespace

import pytest
from snakemake import cli

from birthtiming.workflow.runtime import cli_options
from birthtiming.workflow.runtime.cli_options import Purpose

WAYS = {
    Purpose.RUN: [
        "--cores 1",
        "-Rcounterfactuals",
        "-e local -- -n",
        "--nolock --notemp",
        "--report report.html --report-after-run",
    ],
    Purpose.DRY_RUN: [
        "-n",
        "-nc1",
        "-pn",
        "--dry-r",
        "-e dryrun",
        "--executor=dryrun",
        "-nt",
        "-n --delete-all-output",
    ],
    Purpose.LOOK: [
        "-S",
        "-D",
        "-l",
        "--lt",
        "--summ",
        "--dag",
        "--rulegraph mermaid-js",
        "--lint",
        "--list-changes code",
        "--lu",
        "--report",
        "--reporter html",
    ],
    Purpose.TIDY: ["-t", "-e touch", "--delete-all-output", "-e dryrun --delete-all-output", "-n --cm results/a.csv"],
    Purpose.UNLOCK: ["--unlock", "--unl", "-n --unlock"],
}


@pytest.fixture(scope="module")
def parser():
    return cli.get_argument_parser()


@pytest.mark.parametrize(("words", "purpose"), [(words, purpose) for purpose in WAYS for words in WAYS[purpose]])
def test_the_classify_options(parser, words, purpose):
    assert cli_options.classify_options(parser.parse_args(words.split())) is purpose


def test_a_profile_can_ask_for_a_dry_run(write):
    parser = cli.get_argument_parser([write("profile/config.yaml", "dry-run: true").parent])
    assert cli_options.classify_options(parser.parse_args([])) is Purpose.DRY_RUN


def test_every_option_that_replaces_a_run_is_known():
    """A new Snakemake may add one."""
    branches = re.findall(r"if args\.(\w+)[\w ]*:\n +(?:\w+ = )?(?:workflow|dag)_api\.", inspect.getsource(cli))
    assert set(branches) == {*cli_options.LOOKING, *cli_options.TIDYING, *cli_options.DELETING, "unlock"}


@pytest.mark.parametrize(("dryrun", "purpose"), [(True, Purpose.DRY_RUN), (False, Purpose.RUN)])
def test_a_program_that_calls_snakemake_is_not_judged_by_its_own_command_line(monkeypatch, dryrun, purpose):
    monkeypatch.setattr("sys.argv", ["program", "--summary"])
    assert cli_options.find_purpose(SimpleNamespace(output_settings=SimpleNamespace(dryrun=dryrun))) is purpose
