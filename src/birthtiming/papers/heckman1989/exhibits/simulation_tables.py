"""Tables from a survey's counterfactual simulations: Tables 12 to 14, and the user's scenarios."""

from dataclasses import dataclass

import pandas as pd

from birthtiming.papers.heckman1989.counterfactuals import AT_MEANS, OVER_WOMEN, RATES
from birthtiming.papers.heckman1989.exhibits.select_fits import (
    add_printed,
    count_women,
    is_swedish,
    select_fits,
    write_simulation_note,
)
from birthtiming.papers.heckman1989.fit_names import BASELINE, FitName
from birthtiming.papers.heckman1989.published import PAPER
from birthtiming.papers.published import join_printed, read_printed
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Table
from birthtiming.report.tables.exhibit_layout import format_heading


@dataclass(frozen=True)
class WageEffects:
    """The simulated effects of higher wages on one cohort."""

    lifetime: pd.DataFrame
    rates: pd.DataFrame
    last_age: int
    women: int
    sample_note: str

    @classmethod
    def from_results(cls, results: Results, frame: str) -> "WageEffects":
        """Read the effects from the frame `AT_MEANS` or `OVER_WOMEN`. Raise Unavailable if there are none."""
        select_fits(results, BASELINE)
        rows = results.require_frame(
            frame, "It needs the setting counterfactuals.raise, and a converged fit of women observed past 22."
        )
        common = rows.iloc[0]
        cohort = format_heading(common["cohort"])
        abouts = {
            AT_MEANS: f"For a woman at the mean covariates of the subgroup {cohort}, as in the paper: in each "
            "transition, their means over the months at risk.",
            OVER_WOMEN: f"Averaged over the women of the subgroup {cohort} who are observed past age "
            f"{common['to_age']}, each on her own path.",
        }
        cells, by_age = rows.drop(columns=["cohort", "women", "to_age"]), rows["panel"] == RATES
        return cls(
            lifetime=cells[~by_age].drop(columns="age"),
            rates=cells[by_age].drop(columns="panel"),
            last_age=int(common["to_age"]),
            women=int(common["women"]),
            sample_note=abouts[frame],
        )


def make_table_12(results: Results) -> Table:
    """Make Table 12: the change in mean conceptions between cohorts, due to coefficients and to covariates."""
    fits = select_fits(results, BASELINE)
    swaps = results.require_frame("swaps", "No cohort has a converged fit and women of the ages asked for.")
    shares = results.frames["parity_cells"]
    shares = shares[(shares["fit"] == str(FitName(BASELINE))) & shares["age"].isin(swaps["age"])]
    conceptions = shares["conceptions"].str.rstrip("+").astype(int)
    means = shares.assign(ours=shares["actual"] * conceptions).groupby(["cohort", "age"], sort=False)["ours"].sum()
    ours = pd.concat([means.reset_index().assign(measure="sample"), swaps]).sort_values("age", kind="stable")
    theirs = read_printed(PAPER, "table12").rename(columns={"value": "published"})
    cells = add_printed(results, ours, theirs, ["age", "measure"])
    note = write_simulation_note(results, swaps, "Mean conceptions, up to three. There is no verdict.")
    return Table(cells, ["age", "cohort"], ["measure"], note=note, women=count_women(fits))


def make_table_13(frame: str, results: Results) -> Table:
    """Make Table 13: the effects of higher wages on lifetime fertility and on the lengths of spells."""
    rises = WageEffects.from_results(results, frame)
    cells = rises.lifetime.sort_values("panel", kind="stable")
    cells["measure"] = cells["measure"].replace("children_by_40", f"children_by_{rises.last_age}")
    cells = _add_printed_effects(results, frame, cells, "table13", ["panel", "measure", "scenario"])
    text = (
        f"Changes from the base. Panels A and B are at exact age {rises.last_age}, and Panel C is for conceptions "
        f"before {rises.last_age + 1}. {rises.sample_note} There is no verdict. " + results.settings["placebo_note"]
    )
    note = write_simulation_note(results, cells, text.strip())
    return Table(cells, ["panel", "measure"], ["scenario"], digits=2, note=note, women=rises.women)


def make_table_14(frame: str, results: Results) -> Table:
    """Make Table 14: the effects of higher wages on the rate of third conceptions, by age."""
    rises = WageEffects.from_results(results, frame)
    cells = rises.rates.rename(columns={"measure": "effect"}).astype({"age": int})
    cells = cells[cells["effect"].isin(["level", "partial", "total"])]
    cells = _add_printed_effects(results, frame, cells, "table14", ["age", "scenario", "effect"])
    text = (
        "Third conceptions per 1,000 women. A partial effect changes the hazard in that year of age alone. "
        f"{rises.sample_note} There is no verdict."
    )
    note = write_simulation_note(results, cells, text)
    return Table(cells, ["age"], ["scenario", "effect"], digits=1, note=note, women=rises.women)


def _add_printed_effects(results: Results, frame: str, cells: pd.DataFrame, name: str, keys: list[str]) -> pd.DataFrame:
    """Add the values of Table 13 or 14, which are comparable only with the effects at mean covariates."""
    theirs = read_printed(PAPER, name).rename(columns={"value": "published", "rate_per_1000": "published"})
    return (
        join_printed(cells, theirs[[*keys, "published"]], keys) if is_swedish(results) and frame == AT_MEANS else cells
    )


def tabulate_scenarios(results: Results) -> Table:
    """Tabulate the shares by number of conceptions under each of the user's scenarios."""
    cells = results.require_frame("scenarios", "The config defines no scenario for a specification that converged.")
    text = "Shares by number of conceptions, under the scenarios of the setting counterfactuals.scenarios."
    note = write_simulation_note(results, cells, text)
    return Table(cells, ["cohort", "age"], ["conceptions", "share"], ["scenario"], note=note)
