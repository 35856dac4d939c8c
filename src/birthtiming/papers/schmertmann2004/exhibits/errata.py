"""Errata: where Schmertmann, Swicegood and Bean's printed numbers disagree with their equations or their prose."""

from birthtiming.papers.errata import Erratum, tabulate_errata
from birthtiming.papers.published import read_printed
from birthtiming.papers.results import Results
from birthtiming.papers.schmertmann2004.published import PAPER, compute_level
from birthtiming.papers.schmertmann2004.rate_series import make_measure_cells, read_printed_surfaces
from birthtiming.report.exhibit import Fault, Table


def list_errata(results: Results) -> Table:
    """Check the knots of Equation 3, the unit of R, and the prose's mean ages against Table B1."""
    said = read_printed(PAPER, "claims").set_index(["group", "quantity", "year"])["value"].sort_index()
    level = {
        "OFB": compute_level("OFB", 2000),
        "ALL": compute_level("ALL", 1960),
        # Taken as printed, the knots lie far beyond every t, and so never bend R.
        "OFB, unbent": compute_level("OFB", 2000, with_knots=False),
    }
    foreign_born = make_measure_cells(read_printed_surfaces()["ALL_FB"])
    ages = foreign_born.query("measure == 'mean_age'").set_index("year")["ours"]
    return tabulate_errata(
        [
            Erratum(
                "Equation 3",
                "The knots are printed as 1970 and 1985, but Table B1 has t = (year - 1958)/10, so they must be "
                f"1.2 and 2.7. For the other foreign-born in 2000, R is {level['OFB, unbent']:.1f} "
                f"with the knots as printed and {level['OFB']:.1f} with them rescaled.",
                Fault.PAPER,
            ),
            Erratum(
                "Table B1",
                f"R has no stated unit. For all women in 1960 it is {level['ALL']:.1f}, which makes sense only as "
                "births per 100 women.",
                Fault.PAPER,
            ),
            Erratum(
                "Figure 6",
                f"The prose's mean ages for the foreign-born, {said['ALL_FB', 'mean_age', 1970]} and "
                f"{said['ALL_FB', 'mean_age', 2000]}, are half a year above Table B1's {ages[1970]:.1f} and "
                f"{ages[2000]:.1f}. As we read Appendix A, its cells are centred on whole ages, so "
                "no half year should be added.",
                Fault.ASSUMED,
            ),
        ]
    )
