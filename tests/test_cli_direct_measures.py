"""The commands of the direct measures."""

import io
from functools import partial

import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.cli import main
from birthtiming.cli.reports import build_brief_table
from birthtiming.report.tables.terminal import format_for_terminal
from support.made_up import as_dhs, save, women

RATES = "period measure ages estimate std_error low high births exposure unweighted_exposure status"
INDICATORS = "measure group estimate std_error low high women status"
SUMMARY = "order measure estimate std_error low high women status"
ASKED = {
    "rates --before 1:120 --each 5 --jackknife": (
        RATES,
        lambda each: bt.fertility_rates(each, before=(1, 120), each=5, jackknife=True, by="urban"),
    ),
    "rates --years 2010:2012 --single-ages --level 0.9": (
        RATES,
        lambda each: bt.fertility_rates(each, years=(2010, 2012), single_ages=True, level=0.9, by="urban"),
    ),
    "indicators --as-of 2012-01": (INDICATORS, lambda each: bt.fertility_indicators(each, as_of="2012-01", by="urban")),
    "life-table --order 2 --before 1:60 --summary": (
        SUMMARY,
        lambda each: bt.fit_life_table(each, order=2, before=60, summary=True, by="urban"),
    ),
    "life-table --first-birth --years 2005:2014": (
        "order month at_risk births censored cumulative std_error women low high age status",
        lambda each: bt.fit_life_table(each, first_birth=True, years=(2005, 2014), by="urban"),
    ),
}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return save(as_dhs(women(2000)), tmp_path_factory.mktemp("dhs") / "women.dta")


@pytest.mark.parametrize("line", ASKED)
def test_a_raw_file_gives_a_table_a_plot_tests_and_a_saved_fit(command, file, tmp_path, line):
    (columns, in_python), (name, *options) = ASKED[line], line.split()
    asked = (name, file, "--recipe", "dhs", "--by", "urban", *options)
    status, printed, _ = command(*asked, "--plot", tmp_path / "plot.png")
    table, expected = pd.read_csv(io.StringIO(printed)), in_python(bt.read_survey("dhs", file))
    assert (status, list(table)) == (0, ["urban", *columns.split()])
    pd.testing.assert_frame_equal(table[["std_error", "low"]], expected.table[["std_error", "low"]])
    assert (tmp_path / "plot.png").stat().st_size > 10_000

    tests = pd.read_csv(io.StringIO(command(*asked, "--test", "--output", tmp_path / "fit.json")[1]))
    assert set(tests["test"]) == {"equal_groups"} and tests["p_value"].notna().any()
    saved = bt.Fit.load(tmp_path / "fit.json")
    pd.testing.assert_frame_equal(saved.table, expected.table)
    assert saved.summary() == expected.summary()
    assert "urban=1" in command("compare", tmp_path / "fit.json")[1].splitlines()[0]


@pytest.mark.parametrize("name", ["rates", "indicators"])
@pytest.mark.parametrize("ending", ["xlsx", "dta", "parquet", "tex", "html", "md"])
def test_every_output_format(command, file, tmp_path, name, ending):
    path = tmp_path / f"table.{ending}"
    assert command(name, file, "--output", path)[:2] == (0, "")
    read = {"xlsx": partial(pd.read_excel, engine="openpyxl"), "dta": pd.read_stata, "parquet": pd.read_parquet}.get(
        ending
    )
    assert "25-29" in (read(path).to_string() if read else path.read_text())


def test_direct_measures_have_no_model_to_test_or_to_predict_with(command, file):
    status, _, said = command("rates", file, "--test")
    assert status == 2 and "--by" in said
    fit = bt.fertility_rates(women(300))
    for ask in (fit.predict, fit.predictions, lambda: fit.compare(fit), fit.hazard_ratios):
        with pytest.raises(bt.InputError):
            ask()


def test_the_help_of_poisson_qs_says_that_its_years_end_in_june(capsys):
    with pytest.raises(SystemExit):
        main(["poisson-qs", "--help"])
    assert "years end in June" in " ".join(capsys.readouterr().out.split())


def test_birth_orders_keep_their_labels_side_by_side_and_in_a_narrow_terminal(command, file, tmp_path):
    assert command("rates", file, "--orders", "--mean-age", "--max-age", 29, "--output", tmp_path / "fit.json")[0] == 0
    fit = bt.Fit.load(tmp_path / "fit.json")
    first = fit.estimates.xs(("mean_age", "1"), level=("measure", "order")).item()
    assert f'"mean_age 15-29, order 1",{first:.3f}' in command("compare", tmp_path / "fit.json")[1]
    assert "order" in format_for_terminal(fit.table, 50, build_brief_table(fit)).splitlines()[0].split()


def test_the_share_who_are_mothers_by_18_is_one_command(command, file):
    assert "first_birth_before_18,20-24,0." in command("indicators", file, "--early-births")[1]
