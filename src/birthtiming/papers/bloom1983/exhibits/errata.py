"""Errata: where Bloom and Trussell's prose seems to disagree with their tables."""

from birthtiming.papers.bloom1983.exhibits.extra_tables import AS_PROSE, EXACT, recompute_late_births
from birthtiming.papers.bloom1983.published import read_estimates
from birthtiming.papers.bloom1983.samples import parse_cohort
from birthtiming.papers.errata import Erratum, tabulate_errata
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Fault, Table


def list_errata(results: Results) -> Table:
    """Check the prose's effect of college on E, and its shares of late first births, against Tables I and IV."""
    rows = read_estimates().query("survey == 'CPS' and parameter == 'e' and term == 'ed_gt_hs'")
    college = rows.set_index("cohort")["estimate"]
    older = college[[parse_cohort(cohort).first >= 35 for cohort in college.index]]
    shares = recompute_late_births(results).cells.set_index(["survey", "cohort", "ages"])

    def format_pair(survey: str, ages: str, column: str = "ours") -> str:
        cohorts = shares.loc[[survey]].dropna(subset="published").index.get_level_values("cohort")[::-1]
        digits = 2 if column == "published" else 3
        return " and ".join(f"{shares.loc[(survey, cohort, ages), column]:.{digits}f}" for cohort in cohorts)

    return tabulate_errata(
        [
            Erratum(
                "Section IV.B",
                "The prose puts the effect of college on E at about zero from age 35 up, and near 0.25 for the "
                f"youngest cohorts. Table IV has {older.iloc[0]:.2f} at 35 and {older.mean():.2f} on average from "
                f"there, and {', '.join(f'{value:.2f}' for value in college.iloc[:4])} at 25 to 28. Those four have "
                "footnotes, and the prose may pass over them.",
                Fault.ASSUMED,
            ),
            Erratum(
                "Section IV.A",
                "The prose's shares of first births at ages 25-34 in the NSFG, "
                f"{format_pair('NSFG', AS_PROSE, 'published')}, fit exact ages 24.5 to 34.5, which give "
                f"{format_pair('NSFG', AS_PROSE)}. Ages 25 to 35 give {format_pair('NSFG', EXACT)}. We take the "
                "prose to mean the oldest and the youngest cohort.",
                Fault.ASSUMED,
            ),
            Erratum(
                "Section IV.A",
                f"For the CPS the prose has {format_pair('CPS', AS_PROSE, 'published')}, but Table I's oldest and "
                f"youngest cohorts give {format_pair('CPS', AS_PROSE)}. It may mean other cohorts.",
                Fault.ASSUMED,
            ),
        ]
    )
