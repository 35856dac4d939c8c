import gzip
import io
import subprocess
import sys

import pandas as pd
import pytest

import birthtiming
from birthtiming.histories.storage import to_csv

GOOD = "id,born,interviewed,birth_1,weight,x,twice\n1,600,1000,850,1,0,0\n2,610,1000,,1,1,2\n3,620,1000,900,2,1,2\n"


@pytest.fixture
def file(example, write):
    return write("example.csv", to_csv(example.frame))


@pytest.mark.parametrize(
    ("name", "options", "keywords", "columns"),
    [
        ("life-table", "--order 2", {"order": 2}, "order month at_risk births censored cumulative std_error"),
        (
            "coale-mcneil",
            "--mean black --mothers-only",
            {"mean": "black", "mothers_only": True},
            "parameter term estimate std_error",
        ),
        (
            "poisson-qs",
            "--years 1995:2005 --knots 1995",
            {"years": (1995, 2005), "knots": [1995]},
            "year tfr tfr_low tfr_high mean_age",
        ),
        (
            "birth-process",
            "--covariates black --covariates 2=bdur1",
            {"covariates": {1: "black", 2: "bdur1", 3: "black"}},
            "transition term estimate std_error",
        ),
    ],
)
def test_a_command_prints_what_the_function_returns(command, file, example, name, options, keywords, columns):
    status, out, err = command(name, file, *options.split(), "--as-of", "2008-06", "--by", "psu")
    table = pd.read_csv(io.StringIO(out))
    assert (status, list(table)[: len(columns.split()) + 1]) == (0, ["psu", *columns.split()])
    fit = getattr(birthtiming, f"fit_{name.replace('-', '_')}")(example, as_of="2008-06", by="psu", **keywords)
    pd.testing.assert_frame_equal(table, fit.table, check_dtype=False)
    assert f"{fit.n:,} simulated women" in err


def test_output_plot_and_recipe(command, file, tmp_path):
    printed = command("life-table", file)[1]
    raw = birthtiming.surveys.recipes.load.BUILT_IN / "example_simulated.csv"
    assert command(
        "life-table", raw, "--recipe", "example", "--output", tmp_path / "t.csv", "--plot", tmp_path / "p.pdf"
    )[:2] == (0, "")
    assert (tmp_path / "t.csv").read_text() == printed
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")
    command("life-table", file, "--output", tmp_path / "fit.json")
    assert len(birthtiming.Fit.load(tmp_path / "fit.json").table) == printed.count("\n") - 1


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (GOOD.replace("born", "birth year"), "", ["no column 'born'"]),
        (GOOD.replace("twice", "Born"), "", ["'born' is repeated"]),
        (GOOD.replace("\n3,", "\n1,"), "", ["row 4, column id", "repeated from row 2"]),
        (GOOD.replace("900", "soon"), "", ["row 4, column birth_1: 'soon' is not a date", "YYYY-MM"]),
        (GOOD.replace("900,2", "900,-2"), "", ["row 4, column weight: '-2' is negative"]),
        (GOOD.replace("900,2", "900,"), "", ["row 4, column weight", "missing"]),
        (GOOD.replace("900", "1001"), "", ["row 4, column birth_1", "after the interview", "--drop-impossible"]),
        (GOOD.replace("900", "500"), "", ["row 4, column birth_1", "before her own birth"]),
        (GOOD.replace("900", "9998"), "", ["row 4, column birth_1: '9998'", "missing date"]),
        (GOOD.replace("850", "1990"), "--drop-impossible", ["row 2, column birth_1: '1990'", "calendar year"]),
        ("", "", ["is empty"]),
        (GOOD.splitlines()[0], "", ["no rows"]),
        (GOOD[:-9], "", ["row 4", "truncated"]),
        (GOOD + '4,600,1000,"850', "", ["row 5", "never closed"]),
        (GOOD + "4,600,1000,850,1,0,0,9\n", "", ["row 5: 8 cells"]),
        (gzip.compress(GOOD.encode())[:-12], "", ["truncated"]),
        (bytes(range(256)), "", ["not a text file"]),
        ("born,interviewed," + ",".join(f"c{at}" for at in range(50_000)), "", ["past the limit"]),
        (GOOD, "--mean twise", ["no column 'twise'", "Did you mean 'twice'"]),
        (GOOD, "--mean x+twice", ["'twice' is collinear"]),
        (GOOD, "--by id", ["where id is 2", "no woman had a birth"]),
        (GOOD, "--by region", ["no column 'region'"]),
        (GOOD, "--as-of 1900-01", ["no woman is left as of 1900-01"]),
    ],
    ids=lambda value: value[0][:30] if isinstance(value, list) else "",
)
def test_bad_input_exits_with_2_and_writes_nothing(command, write, tmp_path, content, options, words):
    status, out, err = command(
        "coale-mcneil", write("women.csv", content), "--output", tmp_path / "out.csv", *options.split()
    )
    assert (status, out, [path.name for path in tmp_path.iterdir()]) == (2, "", ["women.csv"])
    for word in ("women.csv", *words):
        assert word in err


def test_impossible_records_can_be_dropped_and_are_counted(command, file):
    file.write_text(file.read_text() + file.read_text().splitlines()[1].replace("1,", "9999,-5000", 1) + "\n")
    status, _, err = command("life-table", file, "--drop-impossible")
    assert status == 0 and "left out: 1 (impossible record: born" in err


def test_an_input_is_never_overwritten(command, file):
    before = file.read_bytes()
    assert command("life-table", file, "--output", file)[0] == 2
    assert file.read_bytes() == before


def test_a_label_stays_text_in_a_spreadsheet(command, example, write):
    labelled = example.frame.assign(race=example.frame["race"].replace("black", "=1+1"))
    assert "\n'=1+1," in command("coale-mcneil", write("women.csv", to_csv(labelled)), "--by", "race")[1]


def test_init_overwrites_nothing(command, tmp_path):
    assert command("init", tmp_path)[0] == 0
    (tmp_path / "config/config.yaml").write_text("seed: 5")
    assert command("init", tmp_path)[0] == 2
    assert (tmp_path / "config/config.yaml").read_text() == "seed: 5"


def test_help_loads_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "birthtiming", "life-table", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "example:" in done.stdout and "numpy" not in done.stderr


def test_a_series_may_hold_remarks_and_takes_the_decimal_mark(command, file, write):
    rows = [(year, f"{1 + year % 7 / 8:.3f}") for year in range(1950, 2026)]
    plain = write("plain.csv", "year,wage\n" + "".join(f"{year},{wage}\n" for year, wage in rows))
    saved = write("saved.csv", "year;wage;source\n" + "".join(f"{year};{wage};census\n" for year, wage in rows))
    fit = ("birth-process", file, "--transitions", "1", "--covariates", "wage", "--series")
    status, _, err = command(*fit, saved)
    assert (status, "--decimal" in err) == (2, True)
    assert command(*fit, saved, "--decimal", ".")[:2] == (0, command(*fit, plain)[1])
