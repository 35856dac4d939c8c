"""Tables of the tests, the refits and the counterfactuals, and the paper's slips."""

import numpy as np
import pandas as pd

from birthtiming.models.poisson_qs.surface import TimeModel
from birthtiming.papers.published import printed
from birthtiming.papers.results import Results, slips_table
from birthtiming.papers.schmertmann2004.fits import MAIN
from birthtiming.papers.schmertmann2004.printed import PAPER, TIME, coefficients
from birthtiming.papers.schmertmann2004.series import Surface, printed_surfaces
from birthtiming.papers.schmertmann2004.tables import women
from birthtiming.report.exhibit import Table, Unavailable


def _is_real(results: Results) -> bool:
    return results.evidence != "simulated"


def tests(results: Results) -> Table:
    rows = results.frame("tests", "No group could be fitted.")
    parities = rows[rows["test"] == "parities"]
    finding = (
        f"Numbers of children are not Poisson in {(parities['p_value'] < 0.05).sum()} of {len(parities)} groups "
        "(design-based, 5% level), though the model assumes it."
    )
    note = (
        "Pearson's statistic. Draw conclusions from the last column, which allows for the design, for estimation "
        "and for undated births."
    )
    note += (
        " The parity test leaves out immigrants, so it can also reject a group whose rates are an average of "
        "theirs and others'."
    )
    return Table(rows, note=note, findings=[finding] if _is_real(results) else ())


def test_cells(name: str, results: Results) -> Table:
    rows = results.frame(name, "The widest subgroup could not be fitted.")
    note = "The widest subgroup, with weights of mean one. Undated births are shared out by the fitted rates."
    return Table(rows.assign(ratio=rows["observed"] / rows["expected"]), digits=2, note=note, women=women(results))


def _refits(results: Results, kinds: tuple[str, ...]) -> pd.DataFrame:
    """How far each refit's total fertility lies from the main fit's."""
    rows = []
    for subgroup, fits in results.fits.items():
        for name, fit in fits.items():
            kind, _, setting = name.partition("|")
            if kind not in kinds:
                continue
            row: dict[str, object] = {"group": subgroup, "change": kind, "to": setting, "status": fit.status}
            if fit.fitted:
                main = Surface.fitted(fits[MAIN])
                gap = np.abs(
                    TimeModel.of(fit.details).measures(fit.values, main.years)[0]
                    - main.time.measures(main.values, main.years)[0]
                )[:, 0]
                whole = pd.Series(gap[main.complete])
                row |= {
                    "mean_shift": whole.mean(),
                    "largest_shift": whole.max(),
                    "mean_shift_all_years": gap.mean(),
                    "largest_shift_all_years": gap.max(),
                }
                if kind == "knots" and fit.log_likelihood is not None:
                    row["log_likelihood_gain"] = fit.log_likelihood - (fits[MAIN].log_likelihood or 0)
            rows.append(row)
    return pd.DataFrame(rows)


_SHIFTS = (
    "Shifts are absolute differences in total fertility from the main fit: in the years that the sample observes "
    "in full, and in all."
)


def knots(results: Results) -> Table:
    rows = _refits(results, ("knots", "rule"))
    if "mean_shift" not in rows:
        raise Unavailable("No subgroup that could be fitted has the setting experiments.")
    return Table(rows, note=_SHIFTS, women=women(results))


def thinning(results: Results) -> Table:
    rows = _refits(results, ("dated",))
    if "mean_shift" not in rows:
        raise Unavailable("It needs complete histories, and the setting experiments.")
    shifts = "; ".join(
        f"{row.to}, {row.mean_shift_all_years:.3f} (at most {row.largest_shift_all_years:.3f})"
        for row in rows.itertuples()
    )
    finding = (
        "Hiding the dates that the June surveys did not ask moves total fertility, on average over the years, by: "
        f"{shifts}."
    )
    return Table(
        rows,
        note=f"Complete histories, with only these births dated. {_SHIFTS}",
        women=women(results),
        findings=[finding],
    )


def direct_rates(results: Results) -> Table:
    rows = results.frame("direct", "It needs complete histories.")
    cells = pd.concat(
        [
            rows.assign(rate="direct", ours=rows["direct"]),
            rows.assign(rate="fitted", ours=rows["fitted"], std_error=np.nan),
        ]
    )
    cells = cells.sort_values(["period", "age"], kind="stable").assign(
        period=lambda frame: [f"{year}-{year + 4}" for year in frame["period"]]
    )
    note = "Births over woman-years, beside the fitted rate over the same exposure."
    return Table(
        cells[["period", "age", "rate", "ours", "std_error"]],
        ["period"],
        ["age", "rate"],
        note=note,
        women=women(results),
    )


def immigrants(results: Results) -> Table:
    cells = results.frame("immigrants", "It needs fits of the native-born and the foreign-born.")
    cells = cells[(cells["year"] % 5 == 0) | (cells["year"] == cells["year"].max())]
    note = (
        "The groups' fitted rates, averaged by their shares of the woman-years at ages 15-44, which are taken as "
        "known. * marks a year in which a group lacks part of the childbearing ages. A mix of origins needs a "
        "Mexican-born group."
    )
    last = cells[(cells["scenario"] == "without immigrants") & (cells["measure"] == "change")].iloc[-1]
    finding = (
        f"Without immigrants, total fertility in {last['year']} would change by {last['ours']:+.3f} (standard error "
        f"{last['std_error']:.3f})."
    )
    cells = cells.assign(mark=np.where(cells["complete"], "", "*"))
    return Table(
        cells,
        ["year"],
        ["scenario", "measure"],
        note=note,
        women=women(results),
        findings=[finding] if _is_real(results) else (),
    )


def slips(results: Results) -> Table:
    columns, t = coefficients(), 4.2
    measures = {
        group: surface.measures().set_index(["measure", "year"])["ours"]
        for group, surface in printed_surfaces().items()
    }
    said = printed(PAPER, "claims").set_index(["group", "quantity", "year"])["value"].sort_index()
    level = {
        group: TIME.basis(np.array([year]))[0, 0] @ columns[group] for group, year in (("OFB", 2000), ("ALL", 1960))
    }
    ages = measures["ALL_FB"]["mean_age"]
    return slips_table(
        [
            (
                "Equation 3",
                "The knots are printed as 1970 and 1985, but Table B1 has t = (year - 1958)/10, so they must be "
                f"1.2 and 2.7. For the other foreign-born in 2000, R is {columns['OFB'][:3] @ [1, t, t * t]:.1f} "
                f"with the knots as printed and {level['OFB']:.1f} with them rescaled.",
            ),
            (
                "Table B1",
                f"R has no stated unit. For all women in 1960 it is {level['ALL']:.1f}, which makes sense only as "
                "births per 100 women.",
            ),
            (
                "Figure 1",
                f"The prose has total fertility near {said['ALL', 'tfr', 1960]} for all women in 1960. Table B1 "
                f"gives {measures['ALL']['tfr', 1960]:.2f}.",
            ),
            (
                "Figure 6",
                f"The prose's mean ages for the foreign-born, {said['ALL_FB', 'mean_age', 1970]} and "
                f"{said['ALL_FB', 'mean_age', 2000]}, are half a year above Table B1's {ages[1970]:.1f} and "
                f"{ages[2000]:.1f}. Appendix A's cells are centred on whole ages, so no half year should be added.",
            ),
        ]
    )
