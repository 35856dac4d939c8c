"""Every pair of a command's options and kinds of survey gives a sound table or a clear refusal."""

import io
import shlex
import shutil
import traceback
import warnings
from collections import Counter
from functools import partial
from itertools import combinations, product
from pathlib import Path

import covertable
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.cli.options import build_parser
from birthtiming.workflow.plan.config import load_config
from support.option_levels import COMMANDS, COSTLY
from support.survey_kinds import saved

SEED = "1"  # Another seed gives other rows, with the same pairs.
LEAST_SHARE_OF_RESULTS = 0.4  # Three of the eight kinds of survey cannot serve the birth process at all.
ESTIMATES = ("estimate", "cumulative", "hazard_ratio", "ratio", "difference")
READERS = {
    ".tsv": partial(pd.read_csv, sep="\t"),
    ".xlsx": partial(pd.read_excel, engine="openpyxl"),
    ".dta": pd.read_stata,
    ".parquet": pd.read_parquet,
    ".json": lambda path: bt.Fit.load(path).table,
    ".tex": lambda path: pd.DataFrame(
        {"row": [line for line in path.read_text("utf-8").splitlines() if " & " in line]}
    ),
}


def pairs_of(row):
    return set(combinations(sorted(row.items()), 2))


def covering_array(factors):
    rows = covertable.make(factors, salt=SEED)
    counts = Counter(pair for row in rows for pair in pairs_of(row))
    for row, name in product(rows, [name for name in factors if name in COSTLY]):
        cheaper = row | {name: factors[name][0]}
        if all(counts[pair] > 1 for pair in pairs_of(row) - pairs_of(cheaper)):
            counts.subtract(pairs_of(row))
            counts.update(pairs_of(cheaper))
            row.update(cheaper)
    return rows


def options_in(levels):
    return {word for level in levels if "|" not in level for word in shlex.split(level) if word.startswith("--")}


def test_the_covering_array_includes_every_option():
    commands = build_parser()._subparsers._group_actions[0].choices
    assert commands.keys() - {"run"} == COMMANDS.keys()
    for name, factors in COMMANDS.items():
        offered = {flag for action in commands[name]._actions for flag in action.option_strings} - {"-h", "--help"}
        known = options_in(level for levels in factors.values() for level in levels)
        assert offered == known, f"Give each option of {name} a level in tests/support/option_levels.py."


def commands_of(name, row, files):
    """The last is the one on trial. Any before it make its input."""
    options = [
        word for factor, level in row.items() if factor not in ("kind", "fits", "fitted") for word in shlex.split(level)
    ]
    if name == "compare":
        (model, *shared), added = map(shlex.split, row["fits"].split("|"))
        first = [model, *files, *shared, *shlex.split(row["fitted"].removeprefix("|"))]
        return [
            [*first, "--output", "a.json"],
            [*first, *added, "--output", "b.json"],
            [name, "a.json", "b.json", *options],
        ]
    return [[name, *{"read": ["recipe.yaml"], "init": ["study"]}.get(name, []), *files, *options]]


def check_table(table):
    assert len(table) and len(table.columns), "The table is empty."
    ok = table[table["status"] == "ok"] if "status" in table else table[:0]
    bounds = {name.removesuffix("_low"): name.removesuffix("low") for name in table if name.endswith("_low")}
    bounds |= {name: "" for name in ESTIMATES if name in table and "low" in table}
    for name, prefix in bounds.items():
        value, low, high = ok[name], ok[f"{prefix}low"], ok[f"{prefix}high"]
        slack = 1e-9 * (1 + value.abs())
        bad = value.isna() | (value < low - slack) | (value > high + slack)
        assert not bad.any(), f"An ok {name} is missing, or outside its interval:\n{ok[bad].head(3).to_string()}"
    if "statistic" in table:
        bad = ok["statistic"].isna() | (ok["p_value"] < 0) | (ok["p_value"] > 1)
        assert not bad.any(), f"An ok test has no statistic, or an impossible p-value:\n{ok[bad].head(3).to_string()}"


def gives_a_result(command, words):
    """False for a clear refusal. Anything else raises."""
    with warnings.catch_warnings(record=True) as caught:  # An error in its place could be caught, and go unseen.
        warnings.simplefilter("always", RuntimeWarning)
        status, out, err = command(*words)
    for each in caught:
        assert not issubclass(each.category, RuntimeWarning), f"{each.filename}:{each.lineno}: {each.message}"
    if status == 2:
        assert not out and err.startswith("birthtiming: ") and len(err.splitlines()) == 1, err
        return False
    assert status == 0, err
    if words[0] == "init":
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir("study")
            assert load_config({})["own_surveys"]
    if "--output" in words:
        file = Path(words[words.index("--output") + 1])
        check_table(READERS[file.suffix](file))
    if out or not ("--output" in words or words[0] == "init"):
        check_table(pd.read_csv(io.StringIO(out)))
    if "--plot" in words:
        assert "<svg" in Path("out.svg").read_text("utf-8")
    return True


@pytest.fixture(scope="module")
def surveys(tmp_path_factory):
    return partial(saved, tmp_path_factory.mktemp("surveys"))


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_each_pair_gives_a_result_or_a_refusal(name, surveys, command, tmp_path, monkeypatch):
    factors = COMMANDS[name]
    rows = covering_array(factors)
    levels = [(factor, level) for factor in sorted(factors) for level in factors[factor]]
    assert set().union(*map(pairs_of, rows)) == {(a, b) for a, b in combinations(levels, 2) if a[0] != b[0]}

    faults, results = [], []
    for number, row in enumerate(rows):
        folder, files = surveys(row["kind"], row.get("form", ""), bool(row.get("impossible")))
        monkeypatch.chdir(shutil.copytree(folder, tmp_path / str(number)))
        try:
            for words in commands_of(name, row, files):
                if not gives_a_result(command, words):
                    break
            else:
                results.append(row)
        except (Exception, SystemExit):
            faults.append(
                f"{row['kind']}, in {Path.cwd()}: birthtiming {shlex.join(words)}\n{traceback.format_exc(-3)}"
            )
    if faults:
        pytest.fail("\n".join([f"{len(faults)} of {len(rows)} rows fail.", *faults]), pytrace=False)
    assert len(results) >= LEAST_SHARE_OF_RESULTS * len(rows)
    always_refused = set(levels) - {each for row in results for each in row.items()}
    assert not {each for each in always_refused if each[0] != "kind"}, "These levels never give a result."
