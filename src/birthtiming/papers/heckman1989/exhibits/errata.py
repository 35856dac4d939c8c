"""The places where Heckman and Walker's printed numbers disagree with each other, or with their prose."""

from collections.abc import Iterable, Iterator

from scipy.special import chdtrc

from birthtiming.models.birth_process.forecast.covariate_effects import BASE
from birthtiming.papers.errata import Erratum, tabulate_errata
from birthtiming.papers.heckman1989.exhibits import recomputed
from birthtiming.papers.heckman1989.fit_names import COMBINED, DEMOGRAPHIC
from birthtiming.papers.heckman1989.published import JOINT, PAPER, read_estimates
from birthtiming.papers.published import read_printed
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Fault, Table


def _join(values: Iterable[float], digits: int = 2) -> str:
    return ", ".join(f"{value:.{digits}f}" for value in values)


def make_errata_table(results: Results) -> Table:
    """Tabulate every inconsistency, with the numbers that show it."""
    audits = (_audit_tests, _audit_estimates, _audit_table_12, _audit_tables_13_and_14)
    return tabulate_errata([slip for audit in audits for slip in audit(results)])


def _audit_tests(results: Results) -> Iterator[Erratum]:
    critical = recomputed.tabulate_critical_values(results).cells
    one, three = critical[critical["df"] == 1], critical.query("df == 3 and level == 0.05")["ours"].iloc[0]
    yield Erratum(
        "Tables 5, 8 and 10",
        f"The critical values for one degree of freedom are printed as {_join(one['published'])}. The true ones are "
        f"{_join(one['ours'])}; the printed ones have sizes of {_join(100 * chdtrc(1, one['published']), 0)} "
        "percent.",
        Fault.PAPER,
    )
    block = read_printed(PAPER, "table5").query("cohort == '4' and age == 25").set_index("conceptions")
    implied = (block["chi_square"] * (1 - block["predicted"])).sum()
    yield Erratum(
        "Table 5",
        f"For cohort 4 at age 25 the joint statistic is printed as {block['chi_square'][JOINT]}, but its own "
        f"cells give {implied:.2f}.",
        Fault.SCAN,
    )
    ages = read_printed(PAPER, "table5").groupby("cohort")["age"].nunique()
    yield Erratum(
        "Section 3.1",
        "The prose gives Bonferroni levels of 1.25% for cohort 4 and 2.5% for cohorts 1 and 2. Its own rule gives "
        f"the reverse: {5 / ages['4']:g}% and {5 / ages['1']:g}%.",
        Fault.PAPER,
    )
    table_10 = read_printed(PAPER, "table10")
    omitted = table_10.query("cohort == '4' and age == 25 and conceptions == 'joint'")["chi_square"].iloc[0]
    yield Erratum(
        "Section 3.3",
        f"The prose on Table 10 omits a rejection: cohort 4 at age 25 has {omitted}, above {three:.2f}.",
        Fault.SCAN,
    )


def _audit_estimates(results: Results) -> Iterator[Erratum]:
    lagged = recomputed.tabulate_stability(DEMOGRAPHIC, results).cells.dropna(subset="ours").iloc[0]
    df = read_printed(PAPER, "table6").query("restriction == 'all_coefficients'")["df"]
    yield Erratum(
        "Table 6",
        f"Its title names Table 7, but its {_join(df, 0)} degrees of freedom fit Table 4. The one test that needs "
        f"no covariances gives {lagged['ours']:.2f} from Table 4, and is printed as {lagged['published']}.",
        Fault.SCAN,
    )
    third = {
        name: read_estimates(name).query("transition == 3 and term in ['bdur1', 'bdur2']").set_index(["term", "cohort"])
        for name in (DEMOGRAPHIC, COMBINED)
    }
    ratios = third[DEMOGRAPHIC]["estimate"] / third[DEMOGRAPHIC]["std_error"]
    yield Erratum(
        "Section 3.1",
        "The prose calls the lagged durations of the third transition significant in every cohort. Of Table 4's "
        f"{len(ratios)} t ratios, these are not: {_join(ratios[ratios.abs() < 1.96])}.",
        Fault.PAPER,
    )
    growth = (third[COMBINED]["std_error"] / third[DEMOGRAPHIC]["std_error"]).groupby("term").mean()
    yield Erratum(
        "Table 4",
        f"The standard errors of bdur2 are {growth['bdur2']:.0f} times larger in Table 9, and those of bdur1 "
        f"{growth['bdur1']:.0f} times. Table 4 may not measure bdur2 in months/100.",
        Fault.ASSUMED,
    )
    yield Erratum(
        "Table 3",
        "Male income is said to be in thousands of kronor, but Table 7's coefficients fit Table 8 only in tens of "
        "thousands. This rests on the assumed wages, and is not recomputed here.",
        Fault.ASSUMED,
    )


def _audit_table_12(results: Results) -> Iterator[Erratum]:
    twelve = recomputed.make_table_12(results).cells
    gap = (twelve["published"] - twelve["ours"]).groupby(twelve["measure"])
    worst = twelve.loc[gap.get_group("sample").abs().nlargest(1).index].iloc[0]
    yield Erratum(
        "Table 12",
        f"Its sample mean for cohort {worst['cohort']} at age {worst['age']} is {worst['published']:.3f}, where "
        f"Table 8 gives {worst['ours']:.3f}.",
        Fault.SCAN,
    )
    yield Erratum(
        "Table 12",
        "Its predictions exceed those of Table 8, which we take for the same model and women, by "
        f"{gap.min()['predicted_own']:.2f} to {gap.max()['predicted_own']:.2f}.",
        Fault.ASSUMED,
    )
    net = twelve[twelve["measure"] == "net_change"]["published"]
    yield Erratum(
        "Section 3.4",
        f"The prose speaks of overprediction, and of positive effects in column 4 of Table 12. {(net < 0).sum()} of "
        f"its {len(net)} entries are negative; column 5 is the positive one.",
        Fault.PAPER,
    )


def _audit_tables_13_and_14(results: Results) -> Iterator[Erratum]:
    thirteen = recomputed.make_table_13(results).cells
    changes = thirteen[thirteen["scenario"] != BASE].set_index(["measure", "scenario"])
    yield Erratum(
        "Table 13",
        f"The changes of Panel A should sum to zero, and sum to {_join(changes['ours']['sum_of_panel_a'])}. "
        "Reading 0.3 and 8.9 for the female wage's first two would mend that column.",
        Fault.SCAN,
    )
    yield Erratum(
        "Table 13",
        f"Panel A implies changes of {_join(changes['ours']['children_by_40'], 3)} children, and Panel B "
        f"prints {_join(changes['published']['children_by_40'])}. Those give elasticities of "
        f"{_join(changes['ours']['elasticity'])}, printed as {_join(changes['published']['elasticity'])}.",
        Fault.SCAN,
    )
    fourteen = recomputed.make_table_14(results).cells
    totals = fourteen[fourteen["against"] == "Table 13"]
    yield Erratum(
        "Table 14",
        f"Its rates sum to {_join(totals['ours'], 1)} per 1,000, against {_join(totals['published'], 0)} in Table "
        "13. Its heading gives the rise as 12%, and Table 13 as 12.2%.",
        Fault.SCAN,
    )
    female = fourteen.query("scenario == 'female_wage_change' and against != 'Table 13'").set_index("effect")["ours"]
    yield Erratum(
        "Table 14",
        "The female wage's partial effect at 35 reads +7.7. Only -7.7 gives the prose's 72% of the total effect "
        f"(here {100 * female['partial'] / female['total']:.0f}%).",
        Fault.SCAN,
    )
