"""Tables from a survey: predicted against actual parities (Tables 5, 8 and 10), and their corrected tests."""

import numpy as np
import pandas as pd

from birthtiming.papers.heckman1989.exhibits.select_fits import (
    add_printed,
    count_women,
    get_series_note,
    join_sentences,
    select_fits,
)
from birthtiming.papers.heckman1989.fit_names import FitName, FittedTo
from birthtiming.papers.heckman1989.published import JOINT, TABLES, read_parities
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Table

_SIGNIFICANCE = 0.05


def _select_shown_rows(results: Results, frame: str, specification: str) -> pd.DataFrame:
    rows = results.require_frame(frame, "No cohort has reached the ages that are tested.")
    shown = {cohort: str(FitName.choose_shown(specification, fits)) for cohort, fits in results.fits.items()}
    return rows[rows["fit"] == rows["cohort"].map(shown)]


def tabulate_goodness_of_fit(specification: str, results: Results) -> Table:
    """Make Table 5, 8 or 10: predicted and actual shares by parity, with the paper's uncorrected chi-squares."""
    fits = select_fits(results, specification)
    shares, tests = (_select_shown_rows(results, frame, specification) for frame in ("parity_cells", "parity_tests"))
    keys = ["cohort", "age", "conceptions"]
    parts = [
        shares[keys].assign(measure="actual", ours=shares["actual"], std_error=shares["actual_error"]),
        shares[[*keys, "monte_carlo_error"]].assign(
            measure="predicted", ours=shares["predicted"], std_error=shares["predicted_error"]
        ),
        shares[keys].assign(measure="chi_square", ours=shares["chi_square"]),
        tests[["cohort", "age"]].assign(conceptions=JOINT, measure="chi_square", ours=tests["statistic"]),
    ]
    ours = pd.concat(parts).sort_values("age", kind="stable")
    theirs = read_parities(specification).melt(keys, ["actual", "predicted", "chi_square"], "measure", "published")
    cells = add_printed(results, ours, theirs.dropna(), ["age", "conceptions", "measure"])
    cells["digits"] = np.where(cells["measure"] == "chi_square", 2, 3)
    note = join_sentences(
        "The statistics are uncorrected, as in the paper; the added table of parity tests has the corrected forms. "
        f"They get no verdict. Monte Carlo errors are at most {shares['monte_carlo_error'].max():.4f}.",
        get_series_note(results, specification),
    )
    return Table(cells, ["age", "conceptions"], ["measure"], ["cohort"], note=note, women=count_women(fits))


def choose_p_column(results: Results) -> str:
    """Choose the column of p-values to draw conclusions from: the design-based one, if any fit has a survey design."""
    has_design = any(fit.design_df for each in results.fits.values() for fit in each.values())
    return "p_design" if has_design else "p_corrected"


def tabulate_parity_tests(results: Results) -> Table:
    """Tabulate the parity tests of the paper's three specifications, with each correction."""
    tests = pd.concat([_add_split_sample(results, specification) for specification in TABLES])
    preferred = choose_p_column(results)
    decisive = f"{preferred}_bonferroni"
    columns = ["fit", "cohort", "age", "women", "statistic", "p_uncorrected", "p_split_sample"]
    columns += ["corrected_statistic", "p_corrected", "p_design", decisive, "status"]
    note = join_sentences(
        "p_corrected allows for estimation error, and p_design for that and the survey's design. p_split_sample "
        "fits every second woman and tests the others, which rejects too often. Draw conclusions from the last "
        f"p-value: {preferred}, with Bonferroni's correction across ages. Where it is missing the model is untested, "
        "and the status says why.",
        get_series_note(results),
    )
    findings = [] if results.evidence == "simulated" else _write_findings(results, tests, decisive)
    return Table(tests[columns], note=note, findings=findings)


def _add_split_sample(results: Results, specification: str) -> pd.DataFrame:
    shown, every = _select_shown_rows(results, "parity_tests", specification), results.frames["parity_tests"]
    halves = every[every["fit"] == str(FitName(specification, FittedTo.HALF))]
    halves = halves[["cohort", "age"]].assign(p_split_sample=halves["p_uncorrected"])
    return shown.merge(halves, "left").assign(fit=specification)


def find_rejections(tests: pd.DataFrame, p_value: str) -> pd.Series:
    """Find, by cohort, whether any age rejects the fit. A cohort with no p-value is untested, and is left out."""
    return tests.groupby("cohort")[p_value].min().dropna() < _SIGNIFICANCE


def _write_findings(results: Results, tests: pd.DataFrame, p_value: str) -> list[str]:
    """Say in how many cohorts each specification is rejected. A flagged fit counts as untested."""
    shown = {str(name): select_fits(results, str(name)) for name in tests["fit"].unique()}
    rejections, gaps, any_rejected = [], [], False
    for specification, own in tests.groupby("fit", sort=False):
        sound = own[[not shown[str(specification)][cohort].flags for cohort in own["cohort"]]]
        rejected, cohorts = find_rejections(sound, p_value), own["cohort"].nunique()
        any_rejected |= bool(rejected.any())
        if len(rejected):
            rejections.append(f"the {specification} model in {rejected.sum()} of {len(rejected)} cohorts")
        if len(rejected) < cohorts:
            gaps.append(f"the {specification} model in {cohorts - len(rejected)} of {cohorts} cohorts")
    finding = join_sentences(
        f"The parity test, corrected, rejects {', '.join(rejections)}." if rejections else "",
        "The specification spline, or --duration spline, may fit better." if any_rejected else "",
        f"No parity test could be made of {', '.join(gaps)}." if gaps else "",
    )
    return [finding] if finding else []
