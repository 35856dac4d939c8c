"""What a command shows on a terminal. The other tests see it through a pipe."""

import io
import subprocess
import sys
import unicodedata

import pandas as pd
import pytest

import birthtiming as bt
from birthtiming import progress
from birthtiming.cli import main
from birthtiming.histories.storage import to_csv
from birthtiming.report.tables.terminal import format_for_terminal


class Screen(io.StringIO):
    encoding = "utf-8"

    def isatty(self):
        return True


@pytest.fixture
def on_terminal(monkeypatch):
    """Runs a command, and gives what its standard output and its standard error would show."""

    def run(*arguments):
        with monkeypatch.context() as patch:
            patch.setenv("COLUMNS", "80")
            patch.setattr(sys, "stdout", out := Screen())
            patch.setattr(sys, "stderr", err := Screen())
            assert main(list(map(str, arguments))) == 0
        return out.getvalue(), err.getvalue()

    return run


@pytest.fixture
def few(example, write):
    return write("few.csv", to_csv(example.frame.head(150)))


def test_a_small_life_table_is_short_and_keeps_its_flags(on_terminal, command, few):
    lines = on_terminal("life-table", few)[0].splitlines()
    whole = pd.read_csv(io.StringIO(command("life-table", few)[1]))
    assert len(lines) < 45 < 1000 < len(whole) and max(map(len, lines)) <= 80
    assert lines[0].split() == ["order", "month", "cumulative", "std_error", "women", "low", "high", "status"]
    row = whole.query("order == 2 and month == 36").iloc[0]
    numbers = [f"{row[name]:.3f}" for name in ("cumulative", "std_error")]
    assert ["2", "36", *numbers] in [line.split()[:4] for line in lines]
    assert next(line for line in lines if line.split()[:2] == ["4", "36"]).endswith("[1]")
    assert "[1] the curve rests on under 25 women" in lines
    assert f"This is 35 of {len(whole):,} rows" in " ".join(lines)


@pytest.mark.parametrize("options", ["rates --by race", "birth-process --covariates education", "indicators"])
def test_a_wide_table_keeps_both_ends_of_its_intervals(on_terminal, few, options):
    name, *rest = options.split()
    assert {"estimate", "low", "high"} <= set(on_terminal(name, few, *rest)[0].splitlines()[0].split())


def test_a_file_has_every_digit_even_from_a_terminal(on_terminal, command, few, tmp_path):
    assert on_terminal("rates", few, "--output", tmp_path / "rates.csv")[0] == ""
    assert (tmp_path / "rates.csv").read_text() == command("rates", few)[1]


def test_columns_line_up_in_any_script():
    table = pd.DataFrame({"place": ["城市", "rural"], "estimate": [0.12345, -10.5]})
    assert format_for_terminal(table, 80).splitlines() == ["place  estimate", "城市      0.123", "rural   -10.500"]


def test_many_short_bootstraps_show_progress_between_them(on_terminal, command, few, monkeypatch):
    """Each takes far under the second's patience, on a clock that the test moves."""
    clock = iter(range(100, 10**6))
    monkeypatch.setattr(progress, "_work", progress._Work())
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: next(clock) / 4}))
    options = ("life-table", few, "--by", "race", "--bootstrap", 5)
    assert "bootstrap, part 4" in on_terminal(*options)[1]
    assert "bootstrap, part" not in command(*options)[2]


def test_a_search_for_mass_points_shows_progress(on_terminal, few, monkeypatch):
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    shown = on_terminal("birth-process", few, "--mass-points", 2, "--transitions", 1, "--starts", 2)[1]
    assert "2 mass points:" in shown and "from the best start" in shown


@pytest.mark.parametrize("ending", ["csv", "dta"])
def test_the_reading_of_a_large_file_shows_progress(on_terminal, example, tmp_path, monkeypatch, ending):
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr("birthtiming.surveys.io.open_files._PROGRESS_BAR_BYTES", 0)
    bt.write_table(example.frame, file := tmp_path / f"women.{ending}")
    assert f"reading women.{ending}" in on_terminal("rates", file)[1]


CODES = "\x1b]0;title\x07\x1b[31m\x9b2J\x08\u202e"


def has_codes(text):
    return any(unicodedata.category(each) in ("Cc", "Cf") for each in text.replace("\n", ""))


@pytest.fixture
def coded(example, write):
    """With control codes in its name, in a column's, and in a label of too few women to fit."""
    frame = example.frame.head(150)
    labels = [f"{CODES}few"] * 2 + [f"{CODES}many"] * 148
    return write(f"{CODES}.csv", to_csv(frame.assign(place=labels, **{f"odd{CODES}": 1})))


def test_no_control_code_of_a_file_reaches_a_terminal(on_terminal, coded, tmp_path):
    out, err = on_terminal("coale-mcneil", coded, "--by", "place")
    assert "many" in out and "few" in err and not has_codes(out + err)
    err = on_terminal("init", tmp_path / "study", coded, "--by", "place")[1]
    assert r"\x1b[31m" in err and not has_codes(err)


def test_no_control_code_in_an_error_reaches_a_terminal(command, coded, capfd):
    for words in (("rates", coded, "--by", "absent"), ("rates", f"{coded}.absent"), ("compare", coded)):
        status, _, err = command(*words)
        assert status == 2 and "[31m" in err and not has_codes(err)
    with pytest.raises(SystemExit):
        command("read", "example", "--output", "a.csv", coded)
    assert not has_codes(capfd.readouterr().err)


def test_a_pipe_keeps_a_labels_bytes(command, coded):
    assert f"{CODES}many" in command("rates", coded, "--by", "place")[1]


def test_a_bar_moves_the_cursor_and_its_title_does_not(on_terminal, coded, monkeypatch):
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr("birthtiming.surveys.io.open_files._PROGRESS_BAR_BYTES", 0)
    err = on_terminal("rates", coded)[1]
    assert "\rreading " in err and not has_codes(err.replace("\r", ""))


WITHOUT_POSIX = """
import os, pkgutil, importlib, sys
for name in ("fcntl", "grp", "pwd", "pty", "resource", "syslog", "termios", "tty", "snakemake"):
    sys.modules[name] = None
import birthtiming
from birthtiming.cli import main
for module in pkgutil.walk_packages(birthtiming.__path__, "birthtiming."):
    if not module.name.startswith(("birthtiming.workflow", "birthtiming.__main__")):
        importlib.import_module(module.name)
assert main(["read", "example", "--output", "women.xlsx"]) == 0
assert main(["coale-mcneil", "women.xlsx", "--bootstrap", "2", "--plot", "a.png", "--output", "a.json"]) == 0
assert main(["compare", "a.json"]) == 0
assert main(["init", "study", "women.xlsx"]) == 0
assert main(["run", "--directory", "study"]) == 2
"""


def test_only_run_needs_a_posix_system(tmp_path):
    """With those modules of the standard library hidden that Windows lacks. This is no test on Windows."""
    done = subprocess.run([sys.executable, "-c", WITHOUT_POSIX], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "WSL" in done.stderr.splitlines()[-1]
