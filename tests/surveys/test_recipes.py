import hashlib

import numpy as np
import pandas as pd
import pytest

import birthtiming
from birthtiming import InputError, read_survey
from birthtiming.histories.subgroups import select_subgroup
from support.layouts import ipums_extract, nsfg1973_line

DATES = ["born", "interviewed", "birth_1", "birth_2"]
EXPECTED = [[601, 1000, 850, 900], [650, 1000, 0, 0]]
LINKED = """
files: {women: women.csv, births: births.csv}
women: {file: women, key: [AREA, LINE]}
births:
  file: births
  key: [AREA, LINE]
  leave_out: [{unless: {ALIVE: 1}, reason: stillbirth}]
  date: {year: YEAR, month: MONTH}
columns:
  born: DOB
  interviewed: {value: 1983-04}
  town: {from: TOWN, codes: {1: big, 2: small}, missing: [9]}
"""
WOMEN = "AREA,LINE,DOB,TOWN\n1,1,601,1\n1,2,650,9\n"
BIRTHS = "AREA,LINE,YEAR,MONTH,ALIVE\n1,1,1974,December,1\n1,1,1970,10,1\n1,2,1975,1,0\n"


def dates(histories):
    return histories.frame[DATES].fillna(0).to_numpy().tolist()


@pytest.fixture
def linked(write):
    def read(women=WOMEN, births=BIRTHS, recipe=LINKED, **options):
        write("women.csv", women)
        write("births.csv", births)
        return read_survey(write("recipe.yaml", recipe), **options)

    return read


def test_a_row_a_birth_with_a_key(linked):
    histories = linked()
    assert dates(histories) == EXPECTED
    assert histories.left_out == {"stillbirth": 1}
    assert histories.frame["town"].fillna("?").tolist() == ["big", "?"]
    assert histories.warnings == ("town is unknown for 1 of the women, so a fit that needs it cannot use them",)


def test_one_file_that_repeats_the_woman_on_each_birth(write):
    recipe = write(
        "recipe.yaml",
        "files: {all: all.csv}\nwomen: {file: all, key: id, one_row_a_birth: true}\ncolumns: {born: dob, "
        "interviewed: seen}\n"
        "births: {file: all, key: id, date: child, leave_out: [{where: {child: {present: false}}, reason: childless}]}",
    )
    write("all.csv", "id,dob,seen,child\na,601,1000,900\na,601,1000,850\nb,650,1000,\n")
    assert dates(read_survey(recipe)) == EXPECTED
    write("all.csv", "id,dob,seen,child\na,601,1000,900\na,602,1000,850\n")
    with pytest.raises(InputError, match="row 3, column dob: '602' differs"):
        read_survey(recipe)


def test_two_record_types_by_position_with_missing_and_estimated_codes(write):
    recipe = """
files: {data: survey.txt}
dates: {missing: [9999], estimated_above: 9000}
women: {file: data, key: id, record_type: {kind: W}, fields: {kind: [1], id: [2], born: [3, 6], seen: [7, 10]}}
births: {file: data, key: id, record_type: {kind: B}, date: born,
  children: {from: twins, codes: {2: 2, blank: 1}}, fields: {twins: [7]}}
columns: {born: born, interviewed: seen}
"""
    write("survey.txt", "H1\nW196011000\nB1 9002\nB19999\nW2 6501000\n")
    histories = read_survey(write("recipe.yaml", recipe))
    assert dates(histories) == [[601, 1000, 900, 900], [650, 1000, 0, 0]]
    assert histories.frame["parity"].tolist() == [3, 0]
    assert histories.left_out == {"record of another type": 1}
    assert not histories.gap_by_design.any()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"women": WOMEN.replace(",9", ",7")},
            r"women.csv, row 3, column town: '7' is a code that the recipe does not list\. Add it",
        ),
        ({"women": WOMEN.replace("DOB", "BORN")}, "no column 'dob'"),
        ({"women": WOMEN + "1,2,650,1\n"}, "row 4, column area and line: '1-2' is repeated from row 3"),
        ({"births": BIRTHS + "2,1,1970,1,1\n"}, "births.csv, row 5, column area.*matches no woman"),
        ({"births": BIRTHS + "1,2,1990,1,1\n"}, "births.csv, row 5, column year and month.*after the interview"),
        ({"births": BIRTHS + "1,2,1975,98,1\n"}, "births.csv, row 5.*not a date"),
        (
            {"recipe": LINKED.replace("missing", "mising")},
            "columns.town: there is no setting 'mising'. Did you mean 'missing'",
        ),
        ({"recipe": LINKED.replace("big", "yes")}, "Put quotes round"),
        ({"recipe": LINKED + "  born: DOB\n"}, "line 13: the key 'born' is repeated"),
        ({"recipe": LINKED + "title: !!python/object/apply:os.getcwd []"}, "plain YAML"),
    ],
)
def test_a_fault_names_its_place(linked, change, message):
    with pytest.raises(InputError, match=message):
        linked(**change)


def test_an_impossible_record_can_be_dropped_and_counted(linked):
    histories = linked(births=BIRTHS + "2,1,1970,1,1\n1,2,1990,1,1\n", drop_impossible=True)
    assert dates(histories) == EXPECTED[:1]
    assert sorted(histories.left_out.values()) == [1, 1, 1]


def test_an_assumed_month_yields_to_the_interview_and_an_assumed_interview_to_a_birth(linked):
    recipe = (
        LINKED.replace("{value: 1983-04}", "{year: 1983, month: SEEN}") + "dates: {missing: [98], unknown_month: 6}"
    )
    histories = linked(
        "AREA,LINE,DOB,TOWN,SEEN\n1,1,601,1,4\n1,2,650,1,98\n1,3,650,1,98\n",
        "AREA,LINE,YEAR,MONTH,ALIVE\n1,1,1983,98,1\n1,1,1980,98,1\n1,2,1983,10,1\n1,3,1983,2,1\n",
        recipe,
    )
    assert dates(histories) == [[601, 1000, 966, 1000], [650, 1006, 1006, 0], [650, 1002, 998, 0]]
    assert any("assumed months (2 in all) were moved" in warning for warning in histories.warnings)
    with pytest.raises(InputError, match="after the interview"):
        linked("AREA,LINE,DOB,TOWN,SEEN\n1,1,601,1,4\n", "AREA,LINE,YEAR,MONTH,ALIVE\n1,1,1984,98,1\n", recipe)


def test_a_wrong_checksum_is_an_error_that_says_how_to_accept_it(linked):
    def recipe(text):
        return LINKED.replace("women.csv", f"{{path: women.csv, sha256: {hashlib.sha256(text.encode()).hexdigest()}}}")

    assert dates(linked(recipe=recipe(WOMEN))) == EXPECTED
    with pytest.raises(InputError, match=r"has the checksum .* checksums: \{women.csv:"):
        linked(recipe=recipe("another release"))


def test_botswana_serves_coale_mcneil_alone():
    histories = read_survey("botswana1988")
    fit = birthtiming.fit_coale_mcneil(select_subgroup(histories, {"interview_age": {"min": 25}}))
    assert (len(histories), fit.n) == (4361, 2467)
    assert [*fit.estimates.round(3), round(fit.log_likelihood, 2)] == [20.393, 4.080, 0.977, -6448.61]
    for model in (birthtiming.fit_life_table, birthtiming.fit_poisson_qs, birthtiming.fit_birth_process):
        with pytest.raises(InputError, match="botswana1988: the survey has whole years"):
            model(histories)


@pytest.fixture
def dhs(example, write):
    frame = example.frame
    columns = {
        "caseid": "id",
        "v011": "born",
        "v008": "interviewed",
        "v201": "parity",
        "v509": "married",
        "v022": "stratum",
        "v021": "psu",
    }
    newest_first = -np.sort(-example.births, axis=1)
    women = pd.DataFrame(
        {raw: frame[name] for raw, name in columns.items()}
        | {f"b3_{at:02}": month for at, month in enumerate(newest_first.T, 1)}
    )
    return lambda **more: read_survey(
        "dhs", write("ir.csv", women.assign(v005=10**6, **{"v000": "ZZ7", "v020": 0} | more).to_csv(index=False))
    )


def test_dhs_births_come_newest_first(dhs, example):
    np.testing.assert_array_equal(dhs().births, example.births)


def test_an_ever_married_sample_serves_only_the_models_that_allow_it(dhs):
    histories = dhs(v020=1)
    assert birthtiming.fit_life_table(histories, order=1).n > 500
    assert birthtiming.fit_coale_mcneil(histories, mothers_only=True).converged
    for model in (birthtiming.fit_coale_mcneil, birthtiming.fit_poisson_qs, birthtiming.fit_birth_process):
        with pytest.raises(InputError, match="ever-married"):
            model(histories)


def test_the_layout_of_nsfg_1973(write):
    lines = [
        nsfg1973_line(1, 500, [760, 967], current=740),
        nsfg1973_line(2, 480, [730, 998], current=800, past=(720, 790, 780)),
        nsfg1973_line(3, 480, past=(720, 790, np.nan)),
        nsfg1973_line(4, 480, current=999),
    ]
    histories = read_survey("nsfg1973", write("made_up.dat", "".join(lines)))
    columns = ["birth_1", "birth_2", "parity", "married", "marriage_ended"]
    assert histories.frame[columns].fillna(0).to_numpy().tolist() == [
        [760, 810, 2, 740, 0],
        [730, 0, 2, 720, 780],
        [0, 0, 0, 720, 790],
    ]
    assert histories.left_out == {"first marriage has no date": 1}
    assert any("not the release" in warning for warning in histories.warnings)


@pytest.mark.parametrize("code", [8, 1983])
def test_the_layout_of_an_ipums_extract_in_either_coding_of_arrival(write, code):
    columns = (
        "YEAR MONTH SEX AGE RACE FREVER FRSUPPWT FRBIRTHY FRBIRTHM FRBIRTHY1 FRBIRTHM1 FRAGE1 NATIVITY BPL YRIMMIG"
    )
    rows = [
        [1995, 6, 2, 30, 100, 2, 20_000_000, 1992, 3, 1988, 1, 277, 5, 20000, code],
        [1998, 6, 2, 40, 200, 3, 10_000_000, 1990, 7, 9999, 99, 999, 1, 9900, 0],
        [1998, 6, 2, 20, 651, 0, 30_000_000, 9999, 999, 9999, 99, 999, 1, 9900, 0],
        [1998, 6, 1, 40, 100, 999, 0, 9999, 999, 9999, 99, 999, 1, 9900, 0],
    ]
    data, codebook = ipums_extract(
        pd.DataFrame(rows, columns=columns.split()), {"YRIMMIG": {0: "NIU", code: "1982-1983 (1999 CPS: 1982-1985)"}}
    )
    write("cps_00007.xml", codebook)
    histories = read_survey("ipums_cps", write("cps_00007.dat", data))
    frame = histories.frame.fillna(0)
    assert frame[
        ["birth_1", "birth_2", "birth_last", "parity", "dates_asked", "arrived", "mexican_born", "weight"]
    ].to_numpy().tolist() == [
        [1057, 1107, 0, 2, 4, 1008, 1, 1],
        [0, 0, 1087, 3, 0, 0, 0, 0.5],
        [0, 0, 0, 0, 0, 0, 0, 1.5],
    ]
    assert ((frame["interviewed"] - frame["born"]) // 12).tolist() == [30, 40, 20]
    assert histories.left_out == {"not a woman": 1}
