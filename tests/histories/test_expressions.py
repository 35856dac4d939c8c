"""What an expression means, on six women whose answers are worked out by hand, and what is refused."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.validation.validate import to_histories

NAN = np.nan


@pytest.fixture(scope="module")
def six():
    frame = pd.DataFrame(
        {
            "id": list("abcdef"),
            "born": 1380 - np.array([239, 240, 299, 300, 420, 500]),  # Aged 19, 20, 24, 25, 35 and 41.
            "interviewed": 1380,
            "married": [NAN, 1350, NAN, 1340, 1200, NAN],  # At 17.5, 21.7 and 20.
            "marriage_undated": [0, 0, 0, 0, 0, 1],
            "birth_1": [NAN, 1370, NAN, NAN, 1250, 1200],
            "urban": [1, 0, 1, 0, NAN, 1],
            "school": ["none", "primary", "higher", "missing", "primary", None],
            "place name": ["R&D", "it's", "b", "b", "b", "b"],
        }
    )
    return replace(to_histories(frame), labels={"school": {0: "none", 1: "primary", 3: "higher", 9: "missing"}})


@pytest.mark.parametrize(
    ("condition", "chosen", "unknown"),
    [
        ("20 <= interview_age < 25", "bc", 0),
        ("born_year == 1979", "e", 0),
        ("URBAN", "acf", 1),
        ("not urban", "bd", 1),
        ("urban != 1", "bd", 1),
        ("urban == 1 or interview_age > 30", "acef", 0),
        ("urban == 1 and interview_age < 30", "ac", 0),
        ("missing(urban)", "e", 0),
        ("school == 'Primary'", "be", 2),
        ("1 == school", "be", 2),
        ("school >= 1", "bce", 2),
        ("school > 'primary'", "c", 2),
        ("school not in ('none', 3)", "be", 2),
        ("school == 9", "d", 1),
        ("present(school)", "abce", 0),
        ("married > 0", "bde", 1),
        ("not married > 0", "ac", 1),
        ("(married - born) / 12 < 18", "b", 1),
        ("1 / urban > 0", "acf", 3),
        ("-interview_age % 5 == 0 and born ** 0 * 8 // 3 == 2", "bde", 0),
        ("`place name` in ['R&D', \"it's\"]", "ab", 0),
        ("cut(interview_age, 20, 25) == '20-24'", "bc", 0),
        ("urban = 1 & interview_age > 20 | school == 0", "acf", 2),
        ("!is.na(birth_1) && school %in% c(1, 3)", "be", 1),
    ],
)
def test_a_condition_chooses_these_women(six, condition, chosen, unknown):
    found = six.where(condition)
    assert "".join(found.frame["id"]) == chosen
    counts = {
        "does not meet the condition": 6 - len(chosen) - unknown,
        "lacks a value that the condition needs": unknown,
    }
    assert found.left_out == {key: count for key, count in counts.items() if count}


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        ("cut(interview_age, 20, 24, 25)", ["under 20", "20-23", "24", "25+", "25+", "25+"]),
        ("cut((married - born) / 12, 18, 21)", [None, "under 18", None, "21+", "18 to under 21", None]),
        ("cut(school, 'primary')", ["under primary", "primary+", "primary+", None, "primary+", None]),
        ("school >= 1", [0, 1, 1, None, 1, None]),
        ("2 * urban + 1", [3, 1, 3, 1, None, 3]),
        (list("uvwxyz"), list("uvwxyz")),
        (pd.Series(range(6), index=range(5, -1, -1)), [5, 4, 3, 2, 1, 0]),
    ],
)
def test_a_definition_gives_these_values(six, definition, expected):
    assert [None if pd.isna(value) else value for value in six.assign(new=definition).frame["new"]] == expected
    assert "new" not in six.frame


def test_a_definition_can_use_an_earlier_one_and_a_class_is_coded_by_its_cut(six):
    defined = six.assign(age="cut(interview_age, 20, 25)", older="age >= 25")
    assert "".join(defined.where("older").frame["id"]) == "def"


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("__import__('os').mkdir('ran')", "never run as code"),
        ("open('ran', 'w')", "never run as code"),
        ("urban.real.conjugate()", "never run as code"),
        ("[urban for urban in urban]", "cannot be read"),
        ("lambda: urban", "cannot be read"),
        ("urban[0]", "cannot be read"),
        ("cut(*urban)", "cannot be read"),
        ("urban\0", "cannot be read"),
        pytest.param("-" * 3000 + "urban", "cannot be read", id="signs"),
        pytest.param("(" * 1500 + "urban" + ")" * 1500, "cannot be read", id="brackets"),
        pytest.param("urban" + "+1" * 1900, "cannot be read", id="sum"),
        pytest.param("urban or " * 10**5, "over 4,000 characters", id="long"),
        ("9 ** 9 ** 9 ** 9 > urban", "none of its 6 women"),
        ("urban > 1e999", "too large"),
        ("urban == 2", "none of its 6 women .* For 1 of them"),
        ("1 < 2", "names no column"),
        ("urbn == 1", "no column 'urbn'.*Did you mean 'urban'"),
        ("school == primary", "A label needs quotes"),
        ("school == 'primry'", "never 'primry'.*Did you mean 'primary'"),
        ("urban == 'rural'", "numbers such as 0, 1"),
        ("id > 2", "text with no codes"),
        ("interview_age", "not true or false"),
        ("school == 0 or 1", "1 is not true or false"),
        ("married != .", r"missing\(column\)"),
        ("cut(born, 5, 3) == 1", "numbers that rise"),
        ([1, 0, 1, 0, 1, 0], "True or False"),
        ([True], "each of the 6 women"),
    ],
)
def test_a_bad_condition_is_refused(six, tmp_path, monkeypatch, condition, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(bt.InputError, match=message):
        six.where(condition)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["weight", "Born", "birth01", "psu", "all_women_factor_urban", "interview_age"])
def test_the_tables_own_columns_cannot_be_defined(six, name):
    with pytest.raises(bt.InputError, match="meaning of its own"):
        six.assign(**{name: "urban - 1"})
