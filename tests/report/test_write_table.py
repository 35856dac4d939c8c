"""`write_table` in each format. Each file is read back by another library than the one that wrote it."""

import io
import sys
from functools import partial
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet
import pyreadstat
import pytest

import birthtiming as bt
from birthtiming.histories.storage import to_csv

pytestmark = pytest.mark.filterwarnings("error")
read_excel = partial(pd.read_excel, engine="openpyxl")
NOTES = ["1,500 simulated women", "warning: 5% of <São Tomé> & co_"]
LONG = "did not converge; " * 150 + "at all"
AWKWARD = pd.DataFrame(
    {
        "transition": [1, 2, "all"],
        "région": ["=1+1", "Київ", None],
        "estimate": [0.1 + 0.2, np.nan, -1.2345678901234567e-20],
        "complete": [True, False, True],
        "women": pd.array([1500, None, 3], dtype="Int64"),
        "2 a-b": [1, 2, 2**53 + 1],
        "_2_a_b": [1.0, 2.0, np.inf],
        "in": pd.Categorical(["a", None, "<r>&</r>"]),
        "status": ["ok", "{=A1}", LONG],
    }
)
ROUNDED = pd.DataFrame(
    {
        "term": ["a_b & 5% | <i>", "[x]*\n#$"],
        "year": [1995.0, np.nan],
        "estimate": [-24.33151, 0.00139],
        "p_value": [1e-9, 0.0456],
        "complete": [True, False],
    }
)


@pytest.fixture(autouse=True)
def work_in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def columns_of(table):
    return {name: [None if pd.isna(value) else value for value in table[name]] for name in table}


def test_a_workbook_keeps_each_cell_as_it_is():
    bt.write_table(AWKWARD, "t.XLSX", notes=NOTES)
    book = openpyxl.load_workbook("t.XLSX")
    as_text = {"2 a-b": [1, 2, str(2**53 + 1)], "_2_a_b": [1, 2, "inf"]}
    found = {name: values for name, *values in book["table"].iter_cols(values_only=True)}
    assert found == columns_of(AWKWARD) | as_text
    assert [book["table"][cell].data_type for cell in ("B2", "I3", "D2")] == ["s", "s", "b"]
    assert [cell.value for cell in book["notes"]["A"]] == NOTES


def test_stata_gets_names_that_it_allows_and_the_notes():
    bt.write_table(AWKWARD, "t.dta", notes=NOTES)
    table, about = pyreadstat.read_dta("t.dta")
    assert columns_of(table) == {
        "transition": ["1", "2", "all"],
        "région": ["=1+1", "Київ", ""],
        "estimate": [0.1 + 0.2, None, -1.2345678901234567e-20],
        "complete": [1, 0, 1],
        "women": [1500, None, 3],
        "_2_a_b_2": ["1", "2", str(2**53 + 1)],
        "_2_a_b": [1, 2, None],
        "_in": ["a", "", "<r>&</r>"],
        "status": ["ok", "{=A1}", LONG],
    }
    assert (about.column_labels, about.file_label, about.notes[-2:]) == (list(AWKWARD), NOTES[0], NOTES)


def test_parquet_makes_text_only_of_a_mixed_column():
    bt.write_table(AWKWARD, "t.parquet", notes=NOTES)
    assert pyarrow.parquet.read_table("t.parquet").to_pydict() == columns_of(AWKWARD) | {
        "transition": ["1", "2", "all"]
    }
    assert pd.read_parquet("t.parquet").attrs == {"notes": NOTES}


def test_html_is_rounded_and_escaped(tmp_path):
    bt.write_table(ROUNDED, "t.html", notes=NOTES)
    page = (tmp_path / "t.html").read_text("utf-8")
    body = ElementTree.fromstring(page[page.index("<body>") : page.index("</html>")])
    assert [[cell.text for cell in row] for row in body.iter("tr")] == [
        list(ROUNDED),
        ["a_b & 5% | <i>", "1995", "-24.332", "<0.001", "yes"],
        ["[x]* #$", None, "0.0014", "0.046", "no"],
    ]
    assert [note.text for note in body.iter("p")] == NOTES and '<meta charset="utf-8">' in page


def test_a_p_value_is_a_bound_only_below_a_thousandth(tmp_path):
    bt.write_table(pd.DataFrame({"p_value": [0.00099, 0.001, 0.0094]}), tmp_path / "p.md")
    shown = [line.strip("| ") for line in (tmp_path / "p.md").read_text().splitlines()[2:5]]
    assert shown == [r"\<0.001", "0.001", "0.009"]


def test_markdown_is_rounded_and_escaped(tmp_path):
    bt.write_table(ROUNDED, "t.md", notes=NOTES)
    lines = [" ".join(line.split()) for line in (tmp_path / "t.md").read_text("utf-8").splitlines()]
    assert lines[2:] == [
        r"| a\_b \& 5% \| \<i\> | 1995 | -24.332 | \<0.001 | yes |",
        r"| \[x\]\* \#\$ | | 0.0014 | 0.046 | no |",
        "",
        "- 1,500 simulated women",
        r"- warning: 5% of \<São Tomé\> \& co\_",
    ]


def test_latex_is_rounded_and_escaped(tmp_path):
    bt.write_table(ROUNDED, "t.tex", notes=NOTES)
    text = (tmp_path / "t.tex").read_text("utf-8")
    assert r"a\_b \& 5\% \textbar{} \textless{}i\textgreater{} & 1995 & $-$24.332 & \textless{}0.001 & yes \\" in text
    assert r"{[}x]{*} \#\$ &  & 0.0014 & 0.046 & no \\" in text
    assert r"\toprule" in text and r"5\% of \textless{}São" in text.partition(r"\end{longtable}")[2]


def test_a_latex_table_says_when_it_needs_xelatex_and_only_then(tmp_path):
    bt.write_table(pd.DataFrame({"label": ["≥12, χ² ±5‰", "Łódź, Þórsmörk"]}), "t.tex")
    assert "XeLaTeX" not in (tmp_path / "t.tex").read_text("utf-8")
    for label, notes in (("Київ", ()), ("Αθήνα", ()), ("a", "城市")):
        with pytest.warns(UserWarning, match="t.tex needs XeLaTeX"):
            bt.write_table(pd.DataFrame({"label": [label]}), "t.tex", notes=notes)
        text = (tmp_path / "t.tex").read_text("utf-8")
        assert text.startswith("% Needs XeLaTeX") and (notes or label) in text


def test_a_command_says_that_its_table_needs_xelatex(command, example):
    bt.write_table(example.frame.head(200).assign(city="Київ"), "women.csv")
    assert "t.tex needs XeLaTeX" in command("rates", "women.csv", "--by", "city", "--output", "t.tex")[2]
    assert "XeLaTeX" not in command("rates", "women.csv", "--output", "t.tex")[2]


def test_a_wide_latex_table_is_cut_into_panels_that_repeat_the_labels(tmp_path):
    rates = {f"rate_number_{at}": [at + 0.5, 0.25] for at in range(12)}
    bt.write_table(pd.DataFrame({"year": [1995, 1996], **rates, "status": ["ok", LONG]}), "t.tex")
    panels = (tmp_path / "t.tex").read_text().split(r"\begin{longtable}")[1:]
    assert len(panels) == 3 and all("\n1995 & " in panel for panel in panels)
    assert [r"\arraybackslash}p{" in panel for panel in panels] == [False, False, True]  # Only the long status wraps.
    assert all("".join(panels).count(f" {at}.500 ") == 1 for at in range(12))


def test_csv_has_every_digit_and_an_index_of_labels(tmp_path):
    table = pd.DataFrame({0: [0.1 + 0.2, np.nan], "x": ["-0.4 (0.2)", "-A1 (2)"]}, pd.Index(["=a", "b"], name="term"))
    bt.write_table(table, "t.tsv", notes=NOTES)
    assert (tmp_path / "t.tsv").read_text() == "term\t0\tx\n'=a\t0.30000000000000004\t-0.4 (0.2)\nb\t\t'-A1 (2)\n"


@pytest.mark.parametrize("ending", ["xlsx", "dta", "parquet", "tex", "html", "md", "csv"])
def test_a_table_without_rows_is_written(tmp_path, ending):
    bt.write_table(AWKWARD[:0], f"t.{ending}")
    readers = {"xlsx": read_excel, "dta": pd.read_stata, "parquet": pd.read_parquet}
    assert "transition" in readers.get(ending, lambda path: path.read_text("utf-8"))(tmp_path / f"t.{ending}")


@pytest.mark.parametrize("ending", ["xlsx", "dta", "parquet"])
def test_histories_read_back_the_same(command, ending):
    assert command("read", "example", "--output", f"women.{ending}")[:2] == (0, "")
    assert to_csv(bt.read_histories(f"women.{ending}").frame) == command("read", "example")[1]


def test_a_command_writes_what_it_would_print_with_its_notes(command, example):
    bt.write_table(example.frame, "women.csv")
    _, out, err = command("coale-mcneil", "women.csv")
    assert command("coale-mcneil", "women.csv", "--output", "t.xlsx") == (0, "", err)
    printed = pd.read_csv(io.StringIO(out), engine="pyarrow")  # pandas 3.0's own parser drops the last digits.
    pd.testing.assert_frame_equal(read_excel("t.xlsx"), printed, check_exact=True)
    assert read_excel("t.xlsx", sheet_name="notes", header=None)[0].tolist() == err.splitlines()


def test_a_command_asks_for_pyarrow_before_it_reads_anything(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    status, _, err = command("life-table", "absent.csv", "--output", "t.parquet")
    assert status == 2 and "pip install 'birthtiming[parquet]'" in err


@pytest.mark.parametrize(
    ("table", "path", "notes", "word"),
    [
        ([1], "t.xlsx", (), "data frame"),
        (pd.DataFrame(), "t.xlsx", (), "no columns"),
        (pd.DataFrame([[1, 2]], columns=[1, "1"]), "t.xlsx", (), "two columns"),
        (pd.DataFrame({"a": ["x" * 40_000]}), "t.xlsx", (), "32,767"),
        (pd.DataFrame({"a": range(2**20)}), "t.xlsx", (), "1,048,575"),
        (ROUNDED, None, (), "path"),
        (ROUNDED, "t.sav", (), r"\.sav"),
        (ROUNDED, "t.xlsx/t.md", (), "cannot be written"),
        (ROUNDED, "t.xlsx", [1], "notes"),
    ],
)
def test_a_refusal_leaves_the_old_file(write, tmp_path, table, path, notes, word):
    old = write("t.xlsx", "old")
    with pytest.raises(bt.InputError, match=word):
        bt.write_table(table, path, notes=notes)
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "old"
