"""Each form of Stata dictionary gives back the values that were written, or is refused with a remedy."""

import gzip
import hashlib

import numpy as np
import pandas as pd
import pytest

from birthtiming import InputError, read_histories, read_survey
from birthtiming.surveys.io.dispatch import read_table
from birthtiming.surveys.io.fixed_width import reader
from birthtiming.surveys.io.raw_table import WantedColumns

EVERYTHING = WantedColumns(frozenset(), bool)
WOMEN = {"id": [1, 2, 3], "age": [25, 31, 44], "kids": [0, 2, 11]}
ONE_LINE = "125 0\n231 2\n34411\n"
TWO_LINES = "125\n 0\n231\n 2\n344\n11\n"
THREE_LINES = "125\nx\n 0\n231\n\n 2\n344\nanything\n11\n"
FIELDS = "id %1f\nage %2f\nkids %2f\n"
COLUMNS = "id 1\nage 2-3\nkids 4-5\n"


def infile(entries):
    return f"dictionary {{\n{entries}\n}}\n"


def infix(entries):
    return f"infix dictionary {{\n{entries}\n}}\n"


def values(table):
    return {name: [None if pd.isna(cell) else cell for cell in column] for name, column in table.frame.items()}


@pytest.fixture
def read(write):
    """With no `data`, they follow the dictionary in its own file."""

    def read_files(dictionary, data=None, **options):
        path = write("d.dct", dictionary)
        return read_table(path if data is None else write("d.dat", data), EVERYTHING, options, path)

    return read_files


FORMS = {
    "quoted file": (f'infile dictionary using "C:\\my {{1}}\\d.dat" {{\n{FIELDS}}}', ONE_LINE),
    "address": (f"infix dictionary using http://example.org/d.raw{{\n{COLUMNS}}}", ONE_LINE),
    "brace alone": (f"dictionary using d.raw\n\n* a note\n{{\n{FIELDS}}}", ONE_LINE),
    "all on one line": ('dictionary { id %1f "Id" int age %2f "In {years}" kids %2f}', ONE_LINE),
    "infix on one line": ("infix dictionary {id 1 age 2 - 3 byte kids 4-5}", ONE_LINE),
    "notes around": (f"* dictionary {{\n/* a\ndictionary {{ */\n{infile(FIELDS)}/* A licence\n*/", ONE_LINE),
    "comments": (infile("* }\nid %1f // a %2f\n/* b %2f\n} */ int /* c */ age ///\n%2f * d\nkids %2f"), ONE_LINE),
    "infix comments": (infix("//\n// The woman's own\nid 1 /* a 2 */\n// old 2\nage 2-3 // years\nkids 4-5"), ONE_LINE),
    "labels": (infile('id:ids %1f "a // b /* c"\nage :a %2f `"the "age""\'\nkids : k %2f\n"Born"'), ONE_LINE),
    "stray quotes": (infile('id %1f "said "yes" to it"\nage %2f "never closed\nkids %2f "All" (alive)'), ONE_LINE),
    "columns": (infile("_column(4 ) kids %2g _column(1)\nid %1e _column( 1 ) _skip age %2.0f"), ONE_LINE),
    "skips": (infile("_skip(2) id %1f _skip _skip age %2f _skip(0) kids %2f"), "..1..25 0\n..2..31 2\n..3..4411\n"),
    "_line": (infile("_lines(3) _line(3) kids %2f _line(1) id %1f age %2f"), THREE_LINES),
    "_newline": (infile("id %1f age %2f _newline kids %2f"), TWO_LINES),
    "_newline(2)": (infile("id %1f age %2f _newline(2) kids %2f"), THREE_LINES),
    "unread last line": (infile(f"_lines(2) {FIELDS}"), "125 0\nx\n231 2\ny\n34411\n\n"),
    "line numbers": (infix("3 lines\n3: kids 1-2\n1:\nid 1 age 2-3"), THREE_LINES),
    "a field's own line": (infix("id 1 kids 2:1-2 age 2-3"), TWO_LINES),
    "slash": (infix("2 lines id 1 age 2-3 / kids 1-2"), TWO_LINES),
    "two slashes": ("infix dictionary { 3 lines id 1 age 2-3 // kids 1-2 }", THREE_LINES),
    "two slashes alone": (infix("3 lines\nid 1\nage 2-3\n//\nkids 1-2"), THREE_LINES),
    "two slashes in one line": (infix(f"1 lines\n// wave 2\n{COLUMNS}"), ONE_LINE),
    "_first": (infile(f"_first(3) {FIELDS}"), "A long title\n\n" + ONE_LINE),
    "_firstlineoffile": (infile("_firstlineoffile(2) id %1f age %2f _newline kids %2f"), "Title\n" + TWO_LINES),
    "first": (infix(f"2 first\n{COLUMNS}"), "Title\n" + ONE_LINE),
    "firstlineoffile": (infix(f"2 firstlineoffile 1 line\n{COLUMNS}"), "Title\n" + ONE_LINE),
    "_lrecl": (infile(f"_lrecl(5) {FIELDS}"), "125 0231 234411"),
    "_lrecl with filler": (infile(f"_lrecl(6) _first(2) {FIELDS}"), "Title 125 0x231 2x34411x\n"),
    "_lrecl and _lines": (infile("_lrecl(3) _lines(2) id %1f age %2f _line(2) kids %2f"), "125 0 231 2 34411 "),
    "_lrecl and line ends": (infile(f"_lrecl(7) {FIELDS}"), ONE_LINE),
    "free": (infile('id\nint age "Age"\nkids %f'), "1 25 0\n  2\t31   2 \n3 44 11\n"),
    "free after fixed": (infile("id %1f age %g _skip(2) kids %2f"), "125 x 0\n2   31 x 2\n3 44 x11\n"),
    "free on two lines": (infile("id age _newline _column(2) kids"), "1 25\nx0\n2 31\nx 2\n3 44\nx11\n"),
    "own data": (infile(FIELDS) + ONE_LINE, None),
    "own free data": ("dictionary {\nid age kids }\n1 25 0\n2 31 2\n3 44 11\n", None),
    "own data further down": ("infix dictionary { 3 first id 1 age 2-3 / kids 1-2 }\nTitle\n" + TWO_LINES, None),
    "own data with _lrecl": (infile(f"_lrecl(5) {FIELDS}") + "125 0231 234411\n", None),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_dictionary_reads_back_the_values_written(read, form):
    dictionary, data = FORMS[form]
    for ending, encoding in (("\n", "ascii"), ("\r\n", "utf-8-sig"), ("\r", "ascii"), ("\r\n", "utf-16")):
        table = read(*(text and text.replace("\n", ending).encode(encoding) for text in (dictionary, data)))
        assert (values(table), table.warnings) == (WOMEN, [])


def test_a_range_of_names_shares_its_columns(read):
    table = read(infix("byte q1-q3 1-3 b09-b10 4-9"), "123456789\n")
    assert values(table) == {"q1": [1], "q2": [2], "q3": [3], "b09": [456], "b10": [789]}


@pytest.mark.parametrize(
    ("entry", "cell", "value"),
    [
        ("x %6.2f", "  1234", 12.34),
        ("x %6.2g", " +1234", 12.34),
        ("x %6.2e", "-5    ", -0.05),
        ("x %6.2f", " 123.4", 123.4),
        ("x %6.2e", "1.5e+3", 1500),
        ("x %6f", "1.5D-1", 0.15),
        ("x %6.2f", "     .", None),
        ("double x %17f", "12345678901234567", "12345678901234567"),
        ("strL x %6S", " a  b ", "a  b"),
        ("str3 x %3f", "abc", "abc"),
        ("str9 x", '  "a b"', "a b"),
        ("x %s", '`"a "b" c"\'', 'a "b" c'),
        ("x %S", "'a b'", "a b"),
        ("str9 x", "'t-Zand", "'t-Zand"),
        ("byte x :places", '"Town"', "Town"),
    ],
)
def test_an_input_format_parses_its_cell(read, entry, cell, value):
    assert values(read(infile(f"id %1f {entry}"), f"1{cell}\n"))["x"] == [value]


@pytest.mark.parametrize("entry", ["x %3f", "x %3.1f", "x"])
def test_tagged_missing_values_are_told_from_empty_cells(read, entry):
    table = read(infile(entry), " .a\n1.5\n .z\n  .\n")
    assert values(table)["x"] == [None, 1.5, None, None]
    assert table.unknown["x"].to_dict() == {1: ".a", 3: ".z"}


@pytest.mark.parametrize(
    ("dictionary", "message"),
    [
        (FIELDS, "no Stata dictionary"),
        ("dictionary {\nid %1f\n", "before its closing"),
        (infile(""), "describes no fields"),
        (infile("id %1f\n/* age"), "line 3: the comment is never closed"),
        (infile("_col(1) id %1f"), "line 2: '_col.* neither a field nor a directive"),
        (infile("_column(1 -10) id %1f"), "line 2: .* neither a field nor a directive"),
        (infile("_column id %1f"), "line 2: _column has no number"),
        (infile("_column(0) id %1f"), "line 2: .* count from 1"),
        (infile("_column(999999999) id %1f"), "line 2: .* past the limit"),
        (infile("_lines(99999) id %1f"), "past the limit"),
        (infile("id %td"), "line 2: .*'%td', which is no input format"),
        (infile("id %0f"), "line 2: .* no input format"),
        (infile("id 1f"), "line 2: '1f' is no type"),
        (infile("integer id %1f"), "line 2: 'integer' is no type"),
        (infile('id %1f "Id age %2f'), "line 2: it is unclear where the label ends"),
        (infile("id %1f / age %2f"), "line 2: .* Write _newline"),
        (infile("_lines(2)\n_line(3) id %1f"), "line 3: there is no line 3 in a record of 2"),
        (infile("_lines(2)\n_lines(3) id %1f"), "line 3: .* contradicts"),
        (infix("id 3-2"), "line 2: the field id has no valid columns"),
        (infix("id\nage 2-3"), "line 2: 'id' is neither"),
        (infix("id age 1-2"), "line 2: .* Give each field its own columns"),
        (infix("q1-q3 1-4"), "line 2: .* do not divide evenly"),
        (infix("q1-r3 1-3"), "line 2: 'q1-r3' is no range"),
        (infix("id 1\n//\nage 1-2"), "line 3: '//' may begin a comment or"),
        (infix("id 1 // age 2-3"), "line 2: '//' may begin a comment or"),
        (infix("3 lines // Who she is, first\nid 1\n//\nage 1-2"), "line 4: '//' may begin a comment or"),
    ],
)
def test_a_bad_dictionary_is_refused(read, dictionary, message):
    with pytest.raises(InputError, match=rf"d\.dct.*{message}"):
        read(dictionary, ONE_LINE)


@pytest.mark.parametrize(
    ("dictionary", "data", "message"),
    [
        (infix("id 1 age 2-3 / kids 1-2"), TWO_LINES[:-3], "row 5: the last record has 1 of the 2 lines"),
        (infix("id 1 age 2-3 / kids 1-2"), TWO_LINES[:-2], "row 6: .* truncated"),
        (infix("id 1 age 2-3 / kids 1-2"), "\n" + TWO_LINES + "\n", "row 1: .* out of step"),
        (infix("id 1 age 2-3 / kids 1-2"), "125\n231\n 2\n344\n", "as line 2 of a record.* does not fit"),
        (infix("id 1 age 2-3 / kids 1-2"), "125\n 0\n231\n x\n", "row 4, column kids: 'x' is not a number"),
        (infile(f"_lrecl(5) {FIELDS}"), "125 0231 2344", r"row 3: 3 characters.*_lrecl\(5\)"),
        (infile(f"_first(9) {FIELDS}"), ONE_LINE, "empty from line 9"),
        (infix(COLUMNS), "125\n231 2\n3441", "row 3: .* truncated"),
        (infix(COLUMNS), "125\n231\n344\n", "does not fit"),
        (infile("x %3f"), "inf\n", "'inf' is not a number"),
        (infile("x %4.2f"), "12e2\n", "row 1, column x: .* implied decimals"),
        (infile("str9 place age"), "Lima 25\nSan 12 31\n", "row 2: '31' is left"),
        (infile("str9 place age"), '"Lima 25\n', "row 1: a quote is never closed"),
        (infile("_column(1) id _column(2) age"), "125\n", "row 1: a field with no width runs into age"),
        (f"dictionary using d.raw {{\n{FIELDS}}}\nA licence", None, "its data are in d.raw"),
        ("dictionary { id } 1\n2\n", None, "line 1: there is text after the closing brace"),
        (infile("_first(2) id") + "1\n2\n", None, "cannot begin on line 2"),
    ],
)
def test_data_that_do_not_fit_are_refused(read, dictionary, data, message):
    with pytest.raises(InputError, match=message):
        read(dictionary, data)


@pytest.mark.parametrize(
    ("dictionary", "data", "warning", "kids"),
    [
        (infix(f"// Section 2\n{COLUMNS}"), ONE_LINE, "line 2: '//' may begin a comment", [0, 2, 11]),
        (infile("id age kids"), "1 25 0\n2 31\n", "fewer values than fields", [0, None]),
        (infix(COLUMNS), "125 0\n231 2\n344\n", "row 3: 3 characters", [0, 2, None]),
        (infix("kids 1-5"), "1,500\n", "'1,500' was read as thousands", [1500]),
    ],
)
def test_an_ambiguous_reading_gives_a_warning(read, dictionary, data, warning, kids):
    table = read(dictionary, data)
    assert values(table)["kids"] == kids
    assert warning in table.warnings[0]


@pytest.mark.parametrize(("entries", "data"), [("id 1 age 2-3", ONE_LINE), (COLUMNS, "125\n231\n344\n")])
def test_the_line_length_that_an_error_suggests_makes_the_file_readable(read, entries, data):
    length = data.index("\n")
    with pytest.raises(InputError, match=f"line_length: {length}"):
        read(infix(entries), data)
    assert values(read(infix(entries), data, line_length=length))["age"] == WOMEN["age"]


PLACES = ["Łódź", "Kraków", "Ełk"]
PLACE_AND_AGE = infix("str place 1-8 age 9-10")


@pytest.mark.parametrize(("saved", "given"), [("utf-8", None), ("utf-8", "UTF8"), ("cp1250", "cp1250")])
def test_columns_count_bytes(read, saved, given):
    table = read(PLACE_AND_AGE, b"".join(place.encode(saved).ljust(8) + b"25\n" for place in PLACES), encoding=given)
    assert (values(table), table.warnings) == ({"place": PLACES, "age": [25] * 3}, [])


@pytest.mark.parametrize(("saved", "given"), [("utf-8", None), ("utf-16", None), ("utf-16-be", "utf-16-be")])
def test_columns_count_characters_where_only_that_fits(read, saved, given):
    table = read(PLACE_AND_AGE, "".join(f"{place:8}25\n" for place in PLACES).encode(saved), encoding=given)
    assert (values(table), table.warnings) == ({"place": PLACES, "age": [25] * 3}, [])


def test_encodings(read):
    data = "Bogotá  25\n".encode("cp1252")
    guessed = read(PLACE_AND_AGE, data)
    assert values(guessed)["place"] == ["Bogotá"]
    assert "--encoding" in guessed.warnings[0]
    with pytest.raises(InputError, match="row 1, column place: the cell is not whole text in utf-8"):
        read(PLACE_AND_AGE, data, encoding="utf-8")
    for unknown in ("klingon", "hex"):
        with pytest.raises(InputError, match=f"'{unknown}' is unknown"):
            read(PLACE_AND_AGE, data, encoding=unknown)
    assert values(read(infix("wiek_żony 1-2").encode("cp1250"), "25\n", encoding="cp1250")) == {"wiek_żony": [25]}
    assert values(read(infile(f"_lrecl(5) {FIELDS}"), "125 0231 234411".encode("cp037"), encoding="cp037")) == WOMEN


def test_a_dictionary_with_its_data_needs_no_recipe(write):
    path = write(
        "women.dct.gz", gzip.compress(b"dictionary {\nborn interviewed birth_1\n}\n603 1086 903\n744 1086 .\n")
    )
    assert read_histories(path).frame["born"].tolist() == [603, 744]


@pytest.mark.parametrize("last_answers", [(5, 900, 1400), (1400, 1400, 1400), (1400, 1400, 5)])
def test_a_dhs_flat_file_whose_lines_were_trimmed(write, last_answers):
    entries = ["1 lines", "str caseid 1: 1-15", "int v008 1: 16-19", "int v011 1: 20-23", "int b3_01 1: 24-27"]
    entries += [f"byte s{at} 1: {28 + 2 * at}-{29 + 2 * at}" for at in range(2000)]
    entries += ["int v509 1: 4028-4031"]
    write("ZZIR.DCT", "\r\n".join(['infix dictionary using "C:\\DHS\\ZZIR.DAT" {', *entries, "}", ""]))
    women = ["        1  1  21386 9031200", "        1  3  213861044    ", "        2  1  21387 8801150"]
    write("ZZIR.DAT", "".join(f"{her}{'  ' * at} 1\r\n" for her, at in zip(women, last_answers, strict=True)))
    recipe = """
        files: {data: ZZIR.DAT, layout: ZZIR.DCT}
        women: {file: data, dictionary: layout, key: caseid}
        columns: {born: v011, interviewed: v008, birth_1: b3_01, married: v509}
    """
    frame = read_survey(write("flat.yaml", recipe)).frame
    np.testing.assert_array_equal(frame[["born", "birth_1"]], [[903, 1200], [1044, np.nan], [880, 1150]])
    assert frame["married"].isna().all()


def test_random_records_of_several_lines_read_in_small_blocks(rng, read, monkeypatch):
    monkeypatch.setattr(reader, "BLOCK_BYTES", 64)
    for _ in range(40):
        lines, above, ending = rng.integers(1, 5), rng.integers(3), rng.choice(["\n", "\r\n", "\r", ""])
        written = rng.integers(0, 1000, (30, lines, 2)).astype(float)
        written[1:, :, 1][rng.random((29, lines)) < 0.5] = np.nan
        rows = [f"{a:3.0f}{b:4.0f}".replace("nan", "   ") for a, b in written.reshape(-1, 2)]
        data = "".join((row.rstrip() if ending else row) + ending for row in ["A title"] * above + rows)
        entries = [f"_line({at + 1}) a{at} %3f _skip b{at} %3f" for at in rng.permutation(lines)]
        table = read(infile("\n".join([f"_first({above + 1})", "" if ending else "_lrecl(7)", *entries])), data)
        names = [f"{letter}{at}" for at in range(lines) for letter in "ab"]
        np.testing.assert_array_equal(table.frame[names], written.reshape(30, -1))
        assert table.frame.index.tolist() == list(range(above + 1, above + 1 + 30 * lines, lines))
        assert table.sha256 == hashlib.sha256(data.encode()).hexdigest()


def test_damage_to_any_form_is_read_or_refused_and_never_crashes(rng, read):
    def damaged(text):
        at = rng.integers(len(text))
        return text[:at] + rng.choice([*'09(%{} \n"x/*:-.é', ""]) + text[at + 1 :]

    refused = 0
    for dictionary, data in list(FORMS.values()) * 5:
        for files in ((damaged(dictionary), data), (dictionary, data and damaged(data))):
            try:
                read(*files)
            except InputError:
                refused += 1
    assert refused > 100
