"""Errata: where Bloom and Trussell's prose seems to disagree with their tables."""

from birthtiming.papers.bloom1983.exhibits.extra_tables import AS_PROSE, EXACT, late_births_in_print
from birthtiming.papers.bloom1983.published import estimates
from birthtiming.papers.bloom1983.samples import bounds
from birthtiming.papers.errata import Slip, slips_table
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Fault, Table


def slips(results: Results) -> Table:
    """Check the prose's effect of college on E, and its shares of late first births, against Tables I and IV."""
    rows = estimates().query("survey == 'CPS' and parameter == 'e' and term == 'ed_gt_hs'")
    college = rows.set_index("cohort")["estimate"]
    older = college[[bounds(cohort).first >= 35 for cohort in college.index]]
    shares = late_births_in_print(results).cells.set_index(["survey", "cohort", "ages"])

    def pair(survey: str, ages: str, column: str = "ours") -> str:
        cohorts = shares.loc[[survey]].dropna(subset="published").index.get_level_values("cohort")[::-1]
        digits = 2 if column == "published" else 3
        return " and ".join(f"{shares.loc[(survey, cohort, ages), column]:.{digits}f}" for cohort in cohorts)

    return slips_table(
        [
            Slip(
                "Section IV.B",
                "The prose puts the effect of college on E at about zero from age 35 up, and near 0.25 for the "
                f"youngest cohorts. Table IV has {older.iloc[0]:.2f} at 35 and {older.mean():.2f} on average from "
                f"there, and {', '.join(f'{value:.2f}' for value in college.iloc[:4])} at 25 to 28. Those four have "
                "footnotes, and the prose may pass over them.",
                Fault.ASSUMED,
            ),
            Slip(
                "Section IV.A",
                "The prose's shares of first births at ages 25-34 in the NSFG, "
                f"{pair('NSFG', AS_PROSE, 'published')}, fit exact ages 24.5 to 34.5, which give "
                f"{pair('NSFG', AS_PROSE)}. Ages 25 to 35 give {pair('NSFG', EXACT)}. We take the "
                "prose to mean the oldest and the youngest cohort.",
                Fault.ASSUMED,
            ),
            Slip(
                "Section IV.A",
                f"For the CPS the prose has {pair('CPS', AS_PROSE, 'published')}, but Table I's oldest and "
                f"youngest cohorts give {pair('CPS', AS_PROSE)}. It may mean other cohorts.",
                Fault.ASSUMED,
            ),
        ]
    )
