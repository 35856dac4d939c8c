"""The `original` datasets, on made-up women written in the layouts of surveys that are not at hand."""

import numpy as np
import pandas as pd
import pytest

import birthtiming
from benchmarks import simulated
from birthtiming.histories.dates.month_codes import to_month_code, to_year
from birthtiming.surveys.io.open_files import compute_checksum
from support.layouts import ipums_extract, nsfg1973_line
from support.study import Study

ONLY_ORIGINAL = dict.fromkeys(["printed", "simulated"])


def june_survey(year, dates_asked, rng):
    women = simulated.simple_sample(2500, rng, (15, 56)) - np.array([12, 12, 0]) * (2000 - year)
    women = simulated.with_poisson_births(women, rng, dates_asked)
    columns = {
        "YEAR": year,
        "MONTH": 6,
        "SEX": 2,
        "AGE": (women["interviewed"] - women["born"]) // 12,
        "RACE": 100 + 100 * women["x"],
        "HISPAN": 0,
    }
    columns |= {"EDUC": rng.choice([60, 72, 111], len(women)), "FREVER": women["parity"], "FRSUPPWT": 10**7}
    for ending, name in {"": "birth_last", **{str(number): f"birth_{number}" for number in range(1, 5)}}.items():
        month = women.get(name, pd.Series(np.nan, women.index))
        columns |= {
            f"FRBIRTHY{ending}": to_year(month).fillna(9999),
            f"FRBIRTHM{ending}": ((month - 1) % 12 + 1).fillna(99),
        }
    return pd.DataFrame(columns)


@pytest.mark.slow
def test_a_users_own_copies_make_the_original_exhibits(tmp_path, write, example, rng):
    shift = example.frame["interviewed"].max() - to_month_code(1973, 9)
    women = example.frame.dropna(subset="married").query("born > 780")
    lines = [
        nsfg1973_line(
            row.id,
            row.born - shift,
            [row.birth_1 - shift, row.birth_2 - shift],
            past=(row.married - shift, np.nan, row.marriage_ended - shift),
        )
        for row in women.itertuples()
    ]
    ford = write("data/nsfg/1973NSFGData.dat", "".join(lines))
    extract = pd.concat([june_survey(year, asked, rng) for year, asked in ((1980, 4), (1986, 1), (1995, 4), (2000, 0))])
    for name, content in zip(("cps.dat", "cps.xml"), ipums_extract(extract, {}), strict=True):
        write(f"data/ipums/{name}", content)
    study = Study(tmp_path).configure(
        {
            "data": "data",
            "surveys": ["nsfg1973", "ipums_cps"],
            "papers": ["ford1981", "bloom1983", "schmertmann2004"],
            "ford1981": {"datasets": ONLY_ORIGINAL},
            "bloom1983": {"datasets": ONLY_ORIGINAL},
            "schmertmann2004": {
                "datasets": ONLY_ORIGINAL
                | {"ipums_cps": {"subgroups": dict.fromkeys(["white", "native", "mexican", "other_foreign"])}}
            },
        }
    )
    assert "has the checksum" in study.run("histories", status=2).log
    study.configure({"checksums": {ford.name: compute_checksum(ford)}}).run("tables")

    for paper, dataset, name in (
        ("ford1981", "nsfg1973", "table_12"),
        ("bloom1983", "ipums_cps", "table_4"),
        ("schmertmann2004", "ipums_cps", "table_b1"),
    ):
        cells = study.table(f"tables/{paper}/{dataset}/{name}.csv")
        assert set(cells["evidence"]) == {"original"} and cells["verdict"].count() >= 12
    first = study.table("tables/ford1981/nsfg1973/table_1.csv").query(
        "birth_order == 1 and age_group == '15-44' and month == '24'"
    )
    direct = birthtiming.fit_life_table(
        women.drop(columns="weight").assign(interviewed=shift + 885), order=1, months=[24]
    )
    assert first["ours"].iloc[0] == pytest.approx(direct.values[0])
    rates = study.table("tables/schmertmann2004/ipums_cps/extra_total_fertility.csv").query(
        "group == 'All women' and 1975 <= year <= 1995"
    )
    assert (np.abs(rates["ours"] - simulated.surface_truth(rates["year"])) < 3.5 * rates["std_error"]).all()
