"""The command line of the simulation studies in benchmarks/, as docs/accuracy.md gives it."""

import logging

import pytest

from benchmarks import command

STUDIES = ["life_table/50", "life_table/150", "nsfg1982/order 1"]


@pytest.fixture(autouse=True)
def warnings_restored():
    yield
    logging.disable(logging.NOTSET)


def test_a_name_chooses_the_studies_that_begin_with_it():
    assert list(command.start(STUDIES, ["life"])) == ["life_table/50", "life_table/150"]


def test_a_mistyped_name_is_refused_before_any_study_runs():
    with pytest.raises(SystemExit, match=r"No study begins with 'lfe'\. There are: life_table/50"):
        next(command.start(STUDIES, ["life", "lfe"]))


def test_a_study_of_real_data_says_when_it_is_skipped(monkeypatch, capsys):
    monkeypatch.delenv("BIRTHTIMING_DATA", raising=False)
    assert list(command.start(STUDIES, [])) == ["life_table/50", "life_table/150"]
    assert "nsfg1982/order 1: skipped" in capsys.readouterr().out


def test_the_advice_of_each_replicate_is_not_shown(caplog):
    next(command.start(STUDIES, []))
    logging.getLogger("birthtiming").warning("the test rejects the model")
    assert not caplog.records
