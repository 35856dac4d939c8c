"""The built-in recipes, against the counts and the figures that the surveys' publishers give."""

import gzip

import numpy as np
import pandas as pd
import pytest

import birthtiming
from birthtiming.surveys.io.dispatch import read_table
from birthtiming.surveys.io.fixed_width.dictionaries import read_dictionary
from birthtiming.surveys.io.raw_table import WantedColumns
from birthtiming.surveys.recipes.load import Recipe, list_built_in


def mean_age_at_first_birth(frame):
    mothers = frame.dropna(subset="birth_1")
    return np.average((mothers["birth_1"] - mothers["born"]) // 12, weights=mothers["weight"])


@pytest.mark.parametrize("name", list_built_in())
def test_a_built_in_recipe_is_valid(name):
    assert Recipe.load(name).content["title"]


def test_nsfg_1982(nsfg, real_file):
    histories = nsfg("1982")
    frame = histories.frame
    assert len(frame) == 7969
    assert frame["weight"].sum() == pytest.approx(54_098_985.7, abs=0.05)
    assert frame["race"].value_counts().to_dict() == {"white": 4577, "black": 3201, "other": 191}
    assert (frame["hispanic"].sum(), frame["married"].count()) == (497, 4651)
    assert frame["married"].count() - frame["marriage_ended"].count() == 3032
    assert (frame["parity"].sum(), histories.incomplete.sum()) == (10_529, 8)
    assert any(warning.startswith("deliveries with no date (9 in all)") for warning in histories.warnings)
    assert histories.units.psus.tolist() == [2] * 37
    fields = {"fields": {"parity": [1034, 1035], "record": [1499, 1500]}}
    raw = read_table(real_file("nsfg/1982NSFGData.dat"), WantedColumns(frozenset(), bool), fields).frame
    assert raw.query("record == 0")["parity"].tolist() == frame["parity"].tolist()


def test_nsfg_2002(nsfg):
    frame = nsfg("2002").frame
    assert (len(frame), round(frame["weight"].sum() / 1000)) == (7643, 61_561)
    assert round(mean_age_at_first_birth(frame), 1) == 22.9


def test_nsfg_2011_to_2015(nsfg, real_file):
    cycles = [nsfg(cycle).frame for cycle in ("2011_2013", "2013_2015")]
    assert list(map(len, cycles)) == [5601, 5699]
    fields = {"fields": {"id": [1, 5], "weight": [6, 21]}}
    weights = read_table(real_file("nsfg/2011_2019_FemaleWgtData.dat"), WantedColumns(frozenset(), bool), fields).frame
    frame = pd.concat(cycles).drop(columns="weight").merge(weights)
    assert round(mean_age_at_first_birth(frame), 1) == 23.1
    ages = pd.concat(
        read_table(
            real_file(f"nsfg/{cycle}_FemRespData.dat"),
            WantedColumns(frozenset({"caseid", "ager"}), lambda _: False),
            {},
            real_file(f"nsfg/{cycle}_FemRespSetup.dct"),
        ).frame
        for cycle in ("2011_2013", "2013_2015")
    )
    oldest = frame[frame["id"].isin(ages.query("ager >= 40")["caseid"])]
    shares = 100 * oldest.groupby(oldest["parity"].clip(upper=4))["weight"].sum() / oldest["weight"].sum()
    assert shares.tolist() == pytest.approx([15.0, 16.8, 33.7, 22.0, 12.6], abs=0.1)


def test_the_mexican_born_are_the_foreign_born_of_mexican_origin(nsfg):
    """The counts are of HISPGRP 1 with BRNOUT 1, by a separate reading."""
    for cycle, count in {"2002": 432, "2011_2013": 333, "2013_2015": 327}.items():
        women = nsfg(cycle).frame
        assert women["mexican_born"].sum() == women["mexican_born"][women["foreign_born"] == 1].sum() == count
        assert (women["mexican_born"].isna() == women["foreign_born"].isna()).all()


def test_a_file_of_another_cycle_does_not_fit_the_dictionary(real_file):
    with pytest.raises(birthtiming.InputError, match="does not fit"):
        birthtiming.read_survey("nsfg2013_2015", real_file("nsfg/2011_2013_FemRespData.dat"))


def test_a_truncated_download_is_refused(real_file, write):
    with gzip.open(real_file("nsfg/1982NSFGData.dat")) as stream:
        start = stream.read(1502 * 50 + 700)
    with pytest.raises(birthtiming.InputError, match=r"row 51.*truncated"):
        birthtiming.read_survey("nsfg1982", write("cut.dat", start))


def test_the_dhs_model_file_gives_the_direct_total_fertility_of_demogsurv(real_file):
    histories = birthtiming.read_survey("dhs", real_file("dhs/zzir_subset.dta"))
    born, interviewed, weight = (histories.numbers(name)[:, None] for name in ("born", "interviewed", "weight"))
    lived = (interviewed - np.arange(1, 37) - born) // 60
    group = np.where(
        (histories.births < interviewed) & (histories.births >= interviewed - 36), (histories.births - born) // 60, -1
    )
    total = sum(60 * (weight * (group == at)).sum() / (weight * (lived == at)).sum() for at in range(3, 10))
    assert total == pytest.approx(4.718102, abs=1e-6)
    assert (np.nan_to_num(np.diff(histories.births)) >= 0).all()
    warnings = birthtiming.fit_life_table(histories, order=2).warnings
    assert any(warning.startswith("1 stratum has only one PSU. Such a PSU is centred") for warning in warnings)


@pytest.mark.parametrize(("name", "weight"), [("cps_00160.xml", "ASECWT"), ("cps_00361.xml", "WTFINL")])
def test_a_real_ipums_codebook(real_file, name, weight):
    fields = dict(read_dictionary(real_file(f"ipums/{name}")))
    assert (fields["YEAR"].start, fields["YEAR"].end, fields[weight].decimals) == (1, 4, 4)
    assert fields["MONTH"].labels[6] == "June"
