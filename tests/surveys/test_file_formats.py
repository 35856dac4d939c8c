"""The same women give the same histories, however the file was saved."""

import gzip
import io
import re
import sys
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from birthtiming import InputError, read_histories
from birthtiming.surveys.io.dispatch import read_table
from birthtiming.surveys.io.fixed_width.dictionaries import read_dictionary
from birthtiming.surveys.io.raw_table import WantedColumns

CLEAN = """id,born,interviewed,birth_1,birth_2,weight,place
1,1950-03,1990-06,1975-03,1978-11,1.5,Bogotá
2,1961-12,1990-06,,,0.25,São Paulo
3,1955-07,1990-07,1980-01,,1234.5,Bogotá
"""
EXPECTED = pd.DataFrame(
    {
        "born": [603, 744, 667],
        "birth_1": [903, np.nan, 961],
        "birth_2": [947, np.nan, np.nan],
        "weight": [1.5, 0.25, 1234.5],
        "place": ["Bogotá", "São Paulo", "Bogotá"],
    }
)
HEADER, *ROWS = CLEAN.splitlines()
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def dated(form):
    return re.sub(r"\d{4}-\d\d", lambda match: pd.Timestamp(f"{match[0]}-15").strftime(form), CLEAN)


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("README.txt", "notes")
        archive.writestr("inner/women.csv", content)
    return packed.getvalue()


FORMS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "windows": CLEAN.replace("\n", "\r\n"),
    "classic mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
    "semicolons": SEMICOLONS,
    "thousands marks": SEMICOLONS.replace("1234", "1.234"),
    "separator line": "sep=;\n" + SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "title": 'Women, born 1950 on\n"a note",,\n\n' + CLEAN,
    "headers": CLEAN.replace(HEADER, " ID , Born,INTERVIEWED,Birth 1,birth.2 ,Weight,PLACE"),
    "empty rows": CLEAN.replace("\n2", "\n\n,,,,,,\n2") + "\n\n",
    "NA": CLEAN.replace(",,,", ",NA,NA,"),
    "dots": CLEAN.replace(",,,", ",., .a,"),
    "quotes and spaces": "\n".join(", ".join(f'"{cell}"' for cell in line.split(",")) for line in CLEAN.splitlines()),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "R write.csv": "\n".join([f'"",{HEADER}', *(f'"{at}",{row}' for at, row in enumerate(ROWS, 1))]),
    "R write.table": "\n".join([HEADER, *(f'"{at}",{row}' for at, row in enumerate(ROWS, 1))]),
    "births out of order": CLEAN.replace("birth_1,birth_2", "birth_2,birth_1"),
    **{form: dated(form) for form in ("%m/%Y", "%Y-%m-%d", "%b %Y", "%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d 00:00:00")},
    **{form: dated(form) for form in ("%Y%m", "%Y%m%d", "%m.%Y")},
    "points in dates, commas in numbers": re.sub(r"(\d{4})-(\d\d)", r"\2.\1", SEMICOLONS),
}


def assert_clean(histories):
    pd.testing.assert_frame_equal(histories.frame[list(EXPECTED)].reset_index(drop=True), EXPECTED, check_dtype=False)


@pytest.mark.parametrize("form", FORMS)
def test_each_dialect_of_delimited_text_is_read(write, form):
    assert_clean(read_histories(write("women.csv", FORMS[form])))


def test_compressed_files_are_read(write):
    assert_clean(read_histories(write("women.csv.gz", gzip.compress(CLEAN.encode()))))
    assert_clean(read_histories(write("women.zip", zipped(CLEAN))))


@pytest.mark.parametrize(
    ("content", "named", "options"),
    [
        (dated("01/%m/%Y"), "--date-order", {"date_order": "dmy"}),
        (dated("%m/%y"), "--first-year", {"first_year": 1930}),
        (
            CLEAN.replace(",", "\t").replace("1.5", "1,500").replace("0.25", "2,500").replace("1234.5", "1,000"),
            "--decimal",
            None,
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(write, content, named, options):
    path = write("women.csv", content)
    with pytest.raises(InputError, match=f"row 2, column .*{named}"):
        read_histories(path)
    if options:
        assert_clean(read_histories(path, **options))
    else:
        assert read_histories(path, decimal=",").frame["weight"].tolist() == [1.5, 2.5, 1]


def test_a_guessed_encoding_gives_a_warning_and_can_be_overridden(write):
    path = write("women.csv", CLEAN.replace("Bogotá", "Łódź").replace("ã", "a").encode("cp1250"))
    assert "--encoding" in read_histories(path).warnings[0]
    assert read_histories(path, encoding="cp1250").frame["place"][0] == "Łódź"


def test_a_stray_byte_in_utf8_is_refused(write):
    with pytest.raises(InputError, match="row 3: a stray byte is not valid UTF-8"):
        read_histories(write("women.csv", CLEAN.encode().replace(b"Paulo", b"Paulo\xa0")))


@pytest.fixture
def coded():
    return EXPECTED.assign(interviewed=1090, place=[1, 2, 1]), {1: "Bogotá", 2: "São Paulo"}


def test_stata_with_labels_and_dates(tmp_path, coded):
    frame, labels = coded
    frame = frame.assign(born=pd.to_datetime(["1950-03-01", "1961-12-01", "1955-07-01"]))
    frame.to_stata(
        tmp_path / "women.dta",
        write_index=False,
        value_labels={"place": labels},
        convert_dates={"born": "tm"},
        version=118,
    )
    assert_clean(read_histories(tmp_path / "women.dta"))


def test_spss_with_labels_and_user_missing_values(tmp_path, coded):
    frame, labels = coded
    pyreadstat.write_sav(
        frame.fillna(9999),
        str(tmp_path / "women.sav"),
        variable_value_labels={"place": labels},
        missing_ranges={"birth_1": [9999], "birth_2": [9999]},
    )
    assert_clean(read_histories(tmp_path / "women.sav"))


def test_sas_and_parquet(tmp_path):
    frame = EXPECTED.assign(interviewed=1090)
    pyreadstat.write_xport(frame, str(tmp_path / "women.xpt"))
    frame.astype({"place": "category"}).to_parquet(tmp_path / "women.parquet")
    assert_clean(read_histories(tmp_path / "women.xpt"))
    assert_clean(read_histories(tmp_path / "women.parquet"))


def test_a_workbook_with_a_title_real_dates_and_a_sheet_of_notes(tmp_path):
    frame = pd.read_csv(io.StringIO(CLEAN), parse_dates=["born", "birth_1"])
    with pd.ExcelWriter(tmp_path / "women.xlsx") as book:
        pd.DataFrame({"Notes": ["none"]}).to_excel(book, sheet_name="Notes")
        frame.to_excel(book, sheet_name="Women", startrow=2, index=False)
    assert_clean(read_histories(tmp_path / "women.xlsx"))
    with pd.ExcelWriter(tmp_path / "women.xlsx", engine="openpyxl", mode="a") as book:
        frame.head(1).to_excel(book, sheet_name="Pilot")
    with pytest.raises(InputError, match="--sheet"):
        read_histories(tmp_path / "women.xlsx")
    assert len(read_histories(tmp_path / "women.xlsx", sheet="Pilot")) == 1


def test_a_missing_reader_names_its_extra(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match="--extra spss"):
        read_histories(write("women.sav", "x"))


@pytest.mark.parametrize("ending", ["dta", "sav", "sas7bdat", "xpt", "parquet", "xlsx", "zip"])
def test_a_damaged_file_is_refused(write, ending):
    with pytest.raises(InputError, match="truncated"):
        read_histories(write(f"women.{ending}", b"<stata_dta><header>" + bytes(range(200))))


def test_only_the_columns_needed_are_read(write):
    assert "place" not in read_histories(write("women.csv", CLEAN), covariates=[]).frame


def test_random_dictionaries_give_back_the_values_written(rng, write):
    for _ in range(40):
        widths, skips, decimals = rng.integers(2, 9, 5), rng.integers(0, 4, 5), rng.integers(0, 3, 5)
        starts = 1 + np.cumsum(skips + widths) - widths
        values = rng.integers(-9, 10**widths, (6, 5))
        ending, kind = rng.choice(["\n", "\r\n", "\r"]), rng.integers(3)
        decimals *= kind < 2
        entries = [
            (
                f'_column({start}) long v{at} %{width}.{places}f "a {{label}}"',
                f"_skip({skip}) v{at} %{width}.{places}f",
                f"long v{at} {start}-{start + width - 1}",
            )[kind]
            for at, (start, skip, width, places) in enumerate(zip(starts, skips, widths, decimals, strict=True))
        ]
        dictionary = write(
            "d.dct", ending.join([f"{'infix' if kind == 2 else 'infile'} dictionary {{", "* a comment", *entries, "}"])
        )
        lines = [
            "".join(str(value).rjust(size) for value, size in zip(row, skips + widths, strict=True)) for row in values
        ]
        table = read_table(
            write("d.dat", ending.join(lines) + ending), WantedColumns(frozenset(), bool), {}, dictionary
        )
        np.testing.assert_allclose(table.frame.to_numpy(float), values / 10.0**decimals)


def test_blanks_past_the_last_field_are_ignored_and_nothing_else_is(write):
    dictionary = write("d.dct", "infix dictionary {\na 1-2\nb 3-4\n}\n")

    def read(text):
        return (
            read_table(write("d.dat", text), WantedColumns(frozenset(), bool), {}, dictionary).frame.to_numpy().tolist()
        )

    assert read("1112 \n2122 \n3132 \n") == read("1112\n2122   \n3132\n") == [[11, 12], [21, 22], [31, 32]]
    with pytest.raises(InputError, match="does not fit"):
        read("1112 \n21223\n3132 \n")


def test_a_damaged_dictionary_is_read_or_refused_and_never_crashes(rng, write):
    whole, refused = 'infile dictionary {\n_column(1) int a %3f "A"\n_column(4) str2 b %2s\n}\n', 0
    for _ in range(300):
        text = list(whole)
        text[rng.integers(len(text))] = rng.choice(list('0(%} \n"x'))
        try:
            assert all(1 <= place.start <= place.end for _, place in read_dictionary(write("d.dct", "".join(text))))
        except InputError:
            refused += 1
    assert 100 < refused < 300
