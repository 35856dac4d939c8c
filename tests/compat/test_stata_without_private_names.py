"""Stata's files are read and written with pandas' private names and without them."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from birthtiming import read_histories, read_survey, write_table
from birthtiming.compat import private_names

WOMEN = pd.DataFrame({"born": [600, 610, 620], "interviewed": 1000, "birth_1": [900, np.nan, 910]})


@pytest.fixture(params=["as tested", "name missing", "release untested"])
def pandas_release(request, monkeypatch):
    def find_nothing(name):
        raise AttributeError(name)

    if request.param == "name missing":
        monkeypatch.setattr(private_names.pkgutil, "resolve_name", find_nothing)
    elif request.param == "release untested":
        monkeypatch.setattr(private_names, "version", lambda library: "99.0.0")
    if request.param != "as tested":
        monkeypatch.delattr("birthtiming.compat.pandas_stata._TagReader")


@pytest.mark.parametrize("version", [8, 10, 12, 13, 14, 15])
def test_tags_labels_and_date_formats_of_every_stata_version(tmp_path, pandas_release, version):
    """The file is written by ReadStat, which shares no code with pandas. Stata's months count from January 1960."""
    frame = WOMEN.assign(born=WOMEN["born"] - 721, school=[12.0, "a", np.nan], place=[2, 1, 2])
    pyreadstat.write_dta(
        frame,
        str(tmp_path / "women.dta"),
        version=version,
        file_label="<N></header>",
        variable_format={"born": "%tm"},
        variable_value_labels={"place": {1: "town", 2: "farm"}},
        missing_user_values={"school": ["a"]},
    )
    histories = read_histories(tmp_path / "women.dta")
    assert histories.frame["born"].tolist() == [600, 610, 620]
    assert histories.frame["place"].tolist() == ["farm", "town", "farm"]
    assert histories.frame["school"].fillna(0).tolist() == [12, 0, 0]
    assert [warning for warning in histories.warnings if "school" in warning and "1" in warning]


@pytest.mark.parametrize("byteorder", ["<", ">"])
@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_text_and_labels_in_a_given_encoding(tmp_path, version, byteorder):
    path = tmp_path / "women.dta"
    frame = WOMEN.assign(city=["AAAA", "x", "AAAA"], place=[1, 1, 2])
    labels = {"place": {1: "BBBB", 2: "farm"}}
    frame.to_stata(path, write_index=False, version=version, byteorder=byteorder, value_labels=labels)
    path.write_bytes(path.read_bytes().replace(b"AAAA", "Омск".encode("cp1251")).replace(b"BBBB", b"\xe4\xe0\xf7\xe0"))
    read = read_histories(path, encoding="cp1251").frame
    assert read["city"].tolist() == ["Омск", "x", "Омск"]
    assert read["place"].tolist() == ["дача", "дача", "farm"]


@pytest.mark.filterwarnings("ignore::pandas.errors.InvalidColumnName")
def test_a_written_table_has_its_notes_and_no_reserved_name(tmp_path, pandas_release):
    notes = ["Київ <map> </label>", "second"]
    write_table(pd.DataFrame({"if": [1.5], "text": ["x" * 3000]}), tmp_path / "table.dta", notes=notes)
    table, about = pyreadstat.read_dta(str(tmp_path / "table.dta"))
    assert table.to_dict("list") == {"_if": [1.5], "text": ["x" * 3000]}
    assert about.notes == notes


def test_the_dhs_model_file_reads_the_same_in_an_untested_release(real_file, monkeypatch):
    path = real_file("dhs/zzir_subset.dta")
    quick = read_survey("dhs", path)
    monkeypatch.setattr(private_names, "version", lambda library: "99.0.0")
    pd.testing.assert_frame_equal(read_survey("dhs", path).frame, quick.frame)
