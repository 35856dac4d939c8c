"""Tables 1 to 11 from a survey, and the ranking of specifications."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from birthtiming.models.birth_process.model import STAYER, Model
from birthtiming.models.result import Fit
from birthtiming.papers.heckman1989.printed import PAPER, TABLES, estimates, printed_term
from birthtiming.papers.heckman1989.samples import BASELINE, HALF, shown_name
from birthtiming.papers.jobs import OWN
from birthtiming.papers.published import beside, printed
from birthtiming.papers.results import Results, doubt, doubts_note
from birthtiming.report.exhibit import Table, Unavailable

_MEANINGS = {
    "duration": "Months spent in the current spell, over 100",
    "bdur1": "Length of the first conception interval, in months over 100",
    "bdur2": "Length of the second conception interval, in months over 100",
    "in_union": "1 from the month of first marriage or union until it ends",
    "years_since_1970": "Calendar year less 1970",
}


def is_swedish(results: Results) -> bool:
    return results.evidence != "extension"


def with_printed(results: Results, cells: pd.DataFrame, theirs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Our cohorts are subgroups, which the setting `printed_cohort` ties to the paper's."""
    if not is_swedish(results):
        return cells
    names = {str(settings["printed_cohort"]): name for name, settings in results.fit_settings.items()}
    extras = [name for name in ("published", "published_error", "rounding") if name in theirs]
    theirs = theirs.assign(cohort=theirs["cohort"].map(names)).dropna(subset="cohort")
    return beside(cells, theirs[["cohort", *keys, *extras]], ["cohort", *keys])


def shown_fits(results: Results, specification: str) -> dict[str, Fit]:
    fits = {
        cohort: each[name] for cohort, each in results.fits.items() if (name := shown_name(specification, each)) in each
    }
    if not any(fit.fitted for fit in fits.values()):
        raise Unavailable(
            doubts_note(list(fits.items())[:1]) or f"The specification '{specification}' is switched off."
        )
    return fits


def women(fits: dict[str, Fit]) -> int:
    return sum(fit.n for fit in fits.values())


def series_note(results: Results, specification: str = BASELINE) -> str:
    return "" if specification == "demographic" else results.settings["series_note"]


def samples(number: int, results: Results) -> Table:
    ours = results.frame("samples", "This dataset has no women.").query("table == @number").drop(columns="table")
    theirs = printed(PAPER, f"table{number}")
    if number == 1:
        rows = [
            "cases" if pd.isna(parity) else f"parity {parity:.0f}{'+' * (parity == 7)}" for parity in theirs["parity"]
        ]
        theirs = theirs.assign(row=rows, published=theirs["count"])
    else:
        rows = [f"parity {row.parity_at_least} by age {row.age}" for row in theirs.itertuples()]
        theirs = theirs.assign(row=rows, published=theirs["proportion"], rounding=0.001)
    cells = with_printed(results, ours, theirs, ["row"])
    if number == 2 and "published" in cells:
        cells = cells.assign(scored=results.evidence == "original", published_error=cells["std_error"])
    note = f"The women drawn from Table 7, none with more than three births. {series_note(results)}" * (
        results.evidence == "simulated"
    )
    total = int(results.frames["samples"].query("row == 'cases'")["ours"].sum())
    return Table(cells, ["row"], ["cohort"], digits=0 if number == 1 else 3, note=note, women=total)


def definitions(results: Results) -> Table:
    fits = [fit for each in results.fits.values() for fit in each.values() if fit.fitted]
    used = dict.fromkeys(
        ["duration", "bdur1", "bdur2", *(name for fit in fits for name in Model.of(fit.details).variables())]
    )
    meanings = _MEANINGS | dict(results.settings["meanings"])
    rows = [(name, meanings.get(name, "A column of the survey or of its series")) for name in used if fits]
    return Table(pd.DataFrame(rows, columns=["variable", "meaning"]), note=series_note(results))


def _estimate_rows(cohort: str, fit: Fit) -> Iterator[dict[str, Any]]:
    about = {"cohort": cohort} | doubt(fit)
    for (transition, term), value, error in zip(fit.keys, fit.values, fit.errors, strict=True):
        yield about | {
            "transition": transition,
            "term": printed_term(term),
            "ours": value,
            "std_error": error,
            "scored": not fit.flags,
        }
        if term == STAYER:
            share = expit(value)
            yield about | {
                "transition": transition,
                "term": "implied_probability",
                "ours": share,
                "std_error": error * share * (1 - share),
            }
    yield about | {"transition": 0, "term": "log_likelihood", "ours": fit.log_likelihood, "digits": 1}
    yield about | {"transition": 0, "term": "women", "ours": fit.n or np.nan, "digits": 0}


def coefficients(specification: str, results: Results) -> Table:
    fits = shown_fits(results, specification)
    cells = pd.DataFrame([row for cohort, fit in fits.items() for row in _estimate_rows(cohort, fit)])
    theirs = (
        estimates(specification)
        .rename(columns={"estimate": "published", "std_error": "published_error"})
        .assign(rounding=0.0001)
    )
    cells = with_printed(results, cells, theirs, ["transition", "term"])
    cells["transition"] = cells["transition"].astype(str).replace("0", "all")
    note = (
        f"mu is the logit of the share who never make the transition. {series_note(results, specification)} "
        f"{doubts_note(fits.items())}"
    )
    return Table(cells, ["transition", "term"], ["cohort"], note=" ".join(note.split()), women=women(fits))


def _of_shown(results: Results, frame: str, specification: str) -> pd.DataFrame:
    rows = results.frame(frame, "No cohort has reached the ages that are tested.")
    return rows[
        [
            name == shown_name(specification, results.fits[cohort])
            for cohort, name in zip(rows["cohort"], rows["fit"], strict=True)
        ]
    ]


def printed_fit(specification: str) -> pd.DataFrame:
    table = printed(PAPER, f"table{TABLES[specification][1]}")
    return table.melt(
        ["cohort", "age", "conceptions"], ["actual", "predicted", "chi_square"], "measure", "published"
    ).dropna()


def goodness(specification: str, results: Results) -> Table:
    fits = shown_fits(results, specification)
    shares, tests = (_of_shown(results, frame, specification) for frame in ("parity_cells", "parity_tests"))
    keys = ["cohort", "age", "conceptions"]
    parts = [
        shares[keys].assign(measure="actual", ours=shares["actual"], std_error=shares["actual_error"]),
        shares[[*keys, "monte_carlo_error"]].assign(
            measure="predicted", ours=shares["predicted"], std_error=shares["predicted_error"]
        ),
        shares[keys].assign(measure="chi_square", ours=shares["chi_square"]),
        tests[keys[:2]].assign(conceptions="joint", measure="chi_square", ours=tests["statistic"]),
    ]
    cells = with_printed(
        results, pd.concat(parts).sort_values("age", kind="stable"), printed_fit(specification), [*keys[1:], "measure"]
    )
    cells["digits"] = np.where(cells["measure"] == "chi_square", 2, 3)
    note = (
        "The statistics are uncorrected, as in the paper; the added table of parity tests has the corrected forms. "
        f"They get no verdict. Monte Carlo errors are at most {shares['monte_carlo_error'].max():.4f}. "
        f"{series_note(results, specification)}"
    )
    return Table(cells, ["age", "conceptions"], ["measure"], ["cohort"], note=note.strip(), women=women(fits))


def stability(number: int, results: Results) -> Table:
    specification = "demographic" if number == 6 else BASELINE
    fits = shown_fits(results, specification)
    tests = results.frame("stability", "It needs converged fits of two cohorts or more.").query(
        "specification == @specification"
    )
    keys = ["restriction", "transition"]
    cells = tests.melt(keys, ["df", "statistic", "p_uncorrected", "p_value"], "measure", "ours")
    if is_swedish(results):
        theirs = printed(PAPER, f"table{number}").rename(columns={"term": "restriction", "p_value": "p_uncorrected"})
        cells = beside(
            cells, theirs.melt(keys, ["df", "statistic", "p_uncorrected"], "measure", "published"), [*keys, "measure"]
        )
    cells["digits"] = cells["measure"].map({"df": 0, "statistic": 2}).fillna(4)
    note = (
        "Wald tests that coefficients are equal across cohorts. Under a design, p_value has the F correction. "
        f"{series_note(results, specification)}"
    )
    return Table(cells, keys, ["measure"], note=note.strip(), women=women(fits))


def parity_tests(results: Results) -> Table:
    frames = []
    for specification in TABLES:
        rows = _of_shown(results, "parity_tests", specification)
        halves = results.frames["parity_tests"]
        halves = halves[halves["fit"] == specification + HALF]
        halves = halves[["cohort", "age", "p_uncorrected"]].rename(columns={"p_uncorrected": "p_split_sample"})
        frames.append(rows.merge(halves, "left").assign(fit=specification))
    tests = pd.concat(frames)
    weighted = any(fit.design_df for each in results.fits.values() for fit in each.values())
    preferred = "p_design" if weighted else "p_corrected"
    columns = [
        "fit",
        "cohort",
        "age",
        "women",
        "statistic",
        "p_uncorrected",
        "p_split_sample",
        "corrected_statistic",
        "p_corrected",
        "p_design",
        f"{preferred}_bonferroni",
    ]
    rejected = (
        tests.groupby(["fit", "cohort"], sort=False)[f"{preferred}_bonferroni"]
        .min()
        .dropna()
        .lt(0.05)
        .groupby("fit", sort=False)
        .agg(["sum", "size"])
    )
    counts = ", ".join(
        f"the {name} model in {row['sum']} of {row['size']} cohorts" for name, row in rejected.iterrows()
    )
    note = (
        "p_corrected allows for estimation error, and p_design for that and the survey's design. p_split_sample "
        "fits every second woman and tests the others, which rejects too often. Draw conclusions from the last "
        f"column: {preferred}, with Bonferroni's correction across ages. {series_note(results)}"
    )
    findings = [f"The parity test, corrected, rejects {counts}."] if counts and results.evidence != "simulated" else []
    return Table(tests[columns], note=note.strip(), findings=findings)


def ranking(results: Results) -> Table:
    tests = results.frame("parity_tests", "No specification could be tested.")
    rows = []
    for name in (name for name in next(iter(results.fits.values())) if not name.endswith((OWN, HALF))):
        fits = {cohort: each[name] for cohort, each in results.fits.items() if each[name].fitted}
        own = tests[tests["fit"] == name]
        row = {"specification": name, "cohorts": len(fits)}
        if fits:
            row |= {
                "parameters": sum(len(fit.keys) for fit in fits.values()),
                "log_likelihood": sum(fit.log_likelihood or 0 for fit in fits.values()),
                "sum_of_joint_statistics": own["statistic"].sum(),
                "ages_tested": len(own),
                "cohorts_rejected_uncorrected": own.groupby("cohort")["p_uncorrected_bonferroni"].min().lt(0.05).sum(),
                "cohorts_flagged": sum(bool(fit.flags) for fit in fits.values()),
            }
        rows.append(row | {"note": "" if fits else next(iter(results.fits.values()))[name].status})
    table = pd.DataFrame(rows).sort_values(
        ["cohorts", "sum_of_joint_statistics"], ascending=[False, True], kind="stable"
    )
    order = list(table.dropna(subset="parameters")["specification"])
    findings = []
    if BASELINE in order and results.evidence != "simulated":
        findings.append(
            f"By predicted parities, the paper's preferred form ranks {order.index(BASELINE) + 1} of {len(order)}; "
            f"the best is {order[0].replace('_', ' ')}."
        )
    note = f"Ranked by the paper's statistic, summed over cohorts and ages, on the same women. {series_note(results)}"
    return Table(table, digits=1, note=note.strip(), findings=findings)
