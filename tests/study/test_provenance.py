"""Each number in a study's sentences is a cell of one of its tables, and each command gives its table."""

import io
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.storage import to_csv
from birthtiming.study.outline import WOMEN_FILE
from birthtiming.workflow.jobs.study import load_study
from support.chapters import chapters, study_of
from support.known_truth import by_parity, by_period

pytestmark = pytest.mark.slow
# What only names a thing: ages, periods, limits and groups.
NAMES = re.compile(
    r"'[^' ]*'|ages? \d+(?: to |-)\d+|\d{4}-\d\d|end in 0 or 5|just 2, 3 or 4|v106|The rest are left out.*|"
    r"(?:before|up to) age \d+|aged 20-24|"
    r"cannot be \w+(?!\w|\. It is).*|\. For .*|ages up to \d+|p < 0.001"
)
STUDIES = {
    "no grouping": lambda example, dhs: study_of(example),
    "two groupings": lambda example, dhs: study_of(example, "race", "education"),
    "the DHS model file": lambda example, dhs: study_of(dhs(), "v106"),
    "two surveys, to an age": lambda example, dhs: study_of(
        {"a": by_parity(2000, 1), "b": by_period(600, 2)}, max_age=39
    ),
    "a small survey": lambda example, dhs: study_of(by_parity(300, 3).assign(g=np.resize(["x", "y"], 300)), "g"),
}


@pytest.fixture(scope="module", params=STUDIES)
def written(request, example, real_file):
    study = STUDIES[request.param](example, lambda: bt.read_survey("dhs", real_file("dhs/zzir_subset.dta")))
    return study, chapters(study)


def test_each_number_in_a_sentence_is_a_cell_of_that_parts_tables(written):
    checked = 0
    for part in written[1].values():
        tables = [each.table.cells for each in part.exhibits if not each.table.chart]
        cells = np.abs(np.concatenate([each.select_dtypes("number").to_numpy(float).ravel() for each in tables]))
        section = part.section
        for sentence in (*section.findings, *section.groups, *section.fit):
            for text, percent in re.findall(r"(\d[\d,]*(?:\.\d+)?)(%?)", NAMES.sub("", sentence)):
                half_a_unit = 0.5001 * 10.0 ** -len(text.partition(".")[2])
                gaps = np.abs(cells * (100 if percent else 1) - float(text.replace(",", "")))
                assert (gaps <= half_a_unit).any(), (text, sentence)
                checked += 1
    assert checked > 40


def test_no_two_exhibits_share_a_file(written):
    keys = [each.key for part in written[1].values() for each in part.exhibits]
    assert len(set(keys)) == len(keys)


def test_each_command_gives_the_numbers_of_its_table(written, command, write, tmp_path, monkeypatch):
    study, parts = written
    write(WOMEN_FILE, to_csv(study.women.frame))
    monkeypatch.chdir(tmp_path)
    tables = [each for part in parts.values() for each in part.exhibits if each.commands]
    tables = [each for each in tables if not any("--plot" in line for line in each.commands)]
    for exhibit in tables:
        printed = []
        for line in exhibit.commands:
            status, out, err = command(*shlex.split(line)[1:])
            assert status == 0, err
            printed.extend(pd.read_csv(io.StringIO(out)).select_dtypes("number").to_numpy().ravel())
        shown = exhibit.table.cells.filter(["ours", "low", "high", "p_value"]).stack().dropna()
        assert all(np.isclose(printed, value, rtol=1e-4).any() for value in shown), exhibit.name
    assert {"mean_ages", "early_births", "controls", "reconstruction"} <= {each.name for each in tables}
    assert {"rates", "trend", "single_years", "median", "schedule", "curves", "indicators"} <= {
        each.name for each in tables
    }


def test_the_simulated_test_of_parities_is_the_same_in_the_workflow_and_from_the_command(write):
    path = write(WOMEN_FILE, to_csv(study_of(by_parity(4000, 1)).women.frame))
    about = write("women.json", json.dumps({"labels": {}, "text": [], "pooling": [], "readings": {}}))
    task = {"title": "A study", "by": [], "bootstrap": 0, "seed": 0, "max_age": None}
    found = [
        bt.fit_birth_process(women, covariates="bdur1 + bdur2 + born_year").test(women)["statistic"]
        for women in (load_study(task, path, about, 1).women, bt.read_histories(path))
    ]
    np.testing.assert_allclose(*found, rtol=1e-7)
