"""Tables of the prose's shares of late first births, the tests, the decomposition and the back-test."""

import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.coale_mcneil.back_test import MISS, name_miss
from birthtiming.models.coale_mcneil.benchmark_forecasts import FROZEN_RATES, LABEL, LAST_COHORT
from birthtiming.models.coale_mcneil.schedule import schedule_cdf
from birthtiming.papers.bloom1983.back_test import NOT_AVAILABLE
from birthtiming.papers.bloom1983.exhibits.select_fits import select_fits
from birthtiming.papers.bloom1983.hypothesis_tests import GOODNESS_OF_FIT
from birthtiming.papers.bloom1983.samples import NO_COVARIATES, PAPER
from birthtiming.papers.published import add_rounding_error, join_printed, read_printed
from birthtiming.papers.results import MARKS_NOTE, Results, annotate_flags
from birthtiming.report.exhibit import Table, Unavailable

AS_PROSE, EXACT = "24.5 to 34.5, as the prose", "exact ages 25 to 35"
_LATE_AGES = {AS_PROSE: (24.5, 34.5), EXACT: (25, 35)}
_NO_P_VALUE = "A missing p-value is no evidence either way: status says why it is missing."
_NAIVE = {FROZEN_RATES: "frozen rates", LAST_COHORT: "the last complete cohort in the data, however old"}
_BACK_TEST_NOTE = (
    "Each woman is censored at a birthday, and the share childless at a later age is projected as 1 - E G(age). A miss "
    "is the forecast minus the observed share. The base date is that birthday of the group's oldest woman. Frozen "
    "rates carry the group on at the first-birth rates of the five years before it. The last cohort is the latest in "
    "the data to have reached the age by then, and may be long out of date: the CSV gives its years of birth. "
    f"{NOT_AVAILABLE} means that the data lack the older women for a forecast. Where the rates end early, a second row "
    f"compares all three at the age that they reach. {MARKS_NOTE}"
)
_SHARE_NOTE = (
    "The projected share of first births at ages 25-34. The prose's values are set beside each survey's oldest and "
    "youngest cohort, which it does not name. Exact ages 24.5 to 34.5 were chosen because they fit, so there is no "
    "verdict."
)


def _compute_late_shares(mean: float, sd: float) -> dict[str, float]:
    """Compute the schedule's share of first births at ages 25-34, under each reading of those ages."""
    return {
        name: float(schedule_cdf(end, mean, sd) - schedule_cdf(start, mean, sd))
        for name, (start, end) in _LATE_AGES.items()
    }


def _make_shares_table(rows: list[dict[str, object]]) -> Table:
    if not rows:
        raise Unavailable("No cohort could be fitted.")
    table_1 = read_printed(PAPER, "table1").query("cohort != '24-34'")
    cohorts = table_1.groupby("survey")["cohort"].agg(youngest="first", oldest="last")
    claims = read_printed(PAPER, "claims").rename(columns={"share_25_34": "published"})
    claims["cohort"] = [cohorts.loc[survey, end] for survey, end in zip(claims["survey"], claims["end"], strict=True)]
    ours = pd.DataFrame(rows)
    claims = claims[claims["survey"].isin(ours["survey"])][["survey", "cohort", "published"]].assign(
        ages=AS_PROSE, rounding=0.01
    )
    cells = join_printed(ours, claims, ["survey", "cohort", "ages"])
    return Table(cells, ["cohort"], ["ages"], ["survey"], note=_SHARE_NOTE)


def _make_share_rows(about: dict[str, str], shares: Estimates) -> list[dict[str, object]]:
    return [
        {**about, "ages": ages, "ours": value, "std_error": error}
        for ages, value, error in zip(_LATE_AGES, shares.point, shares.std_errors, strict=True)
    ]


def tabulate_late_births(results: Results) -> Table:
    """Tabulate the share of first births at ages 25-34 in our fits, with delta-method errors, beside the prose's."""
    rows = []
    for shown in select_fits(results, [NO_COVARIATES]):
        if shown.fit.fitted:
            shares = shown.fit.coefficients().apply(
                lambda values: _compute_late_shares(values["mean", "Intercept"], values["sd", "Intercept"])
            )
            about = {"survey": shown.survey, "cohort": shown.cohort} | annotate_flags(shown.fit)
            rows += _make_share_rows(about, shares)
    return _make_shares_table(rows)


def recompute_late_births(results: Results) -> Table:
    """Recompute the prose's shares of first births at ages 25-34 from Table I, with the errors of its rounding."""
    rows = []
    for row in read_printed(PAPER, "table1").to_dict("records"):
        mean_and_sd = add_rounding_error(pd.Series([row["mu"], row["sigma"]]), unit=0.1)
        shares = mean_and_sd.apply(lambda values: _compute_late_shares(*values))
        rows += _make_share_rows({"survey": row["survey"], "cohort": row["cohort"]}, shares)
    return _make_shares_table(rows)


def tabulate_nested_tests(results: Results) -> Table:
    """Tabulate the likelihood-ratio and Wald tests of the nested specifications."""
    note = (
        "p_uncorrected takes the likelihood ratio for a chi-square, as the paper does. Draw conclusions from p_ratio, "
        "which has Rao and Scott's correction. There is no ratio where the larger model holds E fixed. "
        f"{_NO_P_VALUE}"
    )
    return Table(results.require_frame("nested", "This dataset has no covariates."), note=note)


def tabulate_fit_tests(results: Results) -> Table:
    """Tabulate the tests of goodness of fit, and of the homogeneity of cohorts."""
    tests = results.require_frame("fit_tests", "No cohort could be tested.")
    note = (
        "Pearson's statistic for the model with no covariates. Draw conclusions from p_value, which has Rao and "
        f"Scott's correction. {_NO_P_VALUE}"
    )
    if results.evidence == "simulated":
        note += " These women were drawn with covariates, so the model with none is not exactly true of them."
    of_the_papers_women = results.evidence in ("original", "same-population")
    findings = [_summarise_rejections(tests[tests["test"] == GOODNESS_OF_FIT])] if of_the_papers_women else []
    return Table(tests, note=note, findings=findings)


def _summarise_rejections(tests: pd.DataFrame) -> str:
    """Say how many cohorts reject the schedule. One with a flagged fit, or no p-value, is counted apart."""
    tested = tests[tests["status"] == "ok"].dropna(subset="p_value")
    if tested.empty:
        return "No cohort has a sound fit and a p-value, to test the Coale-McNeil schedule."
    finding = (
        "Pearson's test as the papers use it rejects the Coale-McNeil schedule in "
        f"{(tested['p_uncorrected'] < 0.05).sum()} of {len(tested)} cohorts; corrected for the survey's design, in "
        f"{(tested['p_value'] < 0.05).sum()}."
    )
    untested = len(tests) - len(tested)
    return f"{finding} Another {untested} have a flagged fit, or no p-value." if untested else finding


def tabulate_decomposition(results: Results) -> Table:
    """Tabulate the change between two cohorts, as the parts due to composition and to coefficients."""
    cells = results.require_frame(
        "channels", "It needs converged fits with covariates for the two cohorts named under counterfactuals.compare."
    )
    note = f"The change that comes from who the women are, and from what their traits do. {MARKS_NOTE}"
    return Table(cells, ["measure"], ["part"], ["sample"], note=note)


def tabulate_back_test(results: Results) -> Table:
    """Tabulate the forecasts of childlessness against the observed share, and summarise their errors."""
    cells = results.require_frame("projections", "It needs real women aged 40 or more, and the setting censor_at.")
    findings = []
    for sample, own in cells.groupby("sample", sort=False):
        unmarked = own[own["mark"] == ""]
        sentences = [_summarise_misses(own, results.fit_settings[str(sample)]["project_to"])]
        sentences += [_compare_with_naive(unmarked, name) for name in _NAIVE]
        whose = f"{sample}: " if cells["sample"].nunique() > 1 else ""
        findings += [whose + sentence for sentence in sentences if sentence]
    rows = ["women_of", "women", "censored_at", "at_age"]
    return Table(cells, rows, [LABEL], ["sample"], note=_BACK_TEST_NOTE, findings=findings, extras=["base_date"])


def _summarise_misses(cells: pd.DataFrame, until: int) -> str:
    """Give the range of the model's errors over the groups. They differ in sign, so a mean would describe no cohort."""
    misses = cells[(cells[LABEL] == MISS) & (cells["at_age"] == until)]
    unmarked, flagged = misses[misses["mark"] == ""], misses[misses["mark"] != ""]
    if unmarked.empty:
        return ""
    spans = []
    for age, points in (100 * unmarked["ours"]).groupby(unmarked["censored_at"]):
        span = " to ".join(dict.fromkeys(f"{end:+z.0f}" for end in (points.min(), points.max())))
        spans.append(f"{span} from age {age}")
    sentence = f"The model's share childless at {until} misses the true one, in points, by {', '.join(spans)}."
    if len(flagged):
        cases = ", ".join(f"{row.women_of} from {row.censored_at}" for row in flagged.itertuples())
        sentence += f" That leaves out the projections whose fits are flagged: {cases}."
    return sentence


def _compare_with_naive(unmarked: pd.DataFrame, forecast: str) -> str:
    """Compare the mean absolute errors of the model and a naive forecast, in words.

    Each group counts once for each age of censoring, at the oldest age at which neither forecast is marked.
    """
    misses = unmarked.pivot(index=["women_of", "censored_at", "at_age"], columns=LABEL, values="ours")
    pairs = 100 * misses.reindex(columns=[MISS, name_miss(forecast)]).set_axis(["model", "naive"], axis="columns")
    pairs = pairs.dropna().abs().sort_index().groupby(["women_of", "censored_at"]).tail(1).reset_index()
    if pairs.empty:
        return ""
    by_age = [
        f"From age {age}, it misses by {cases['model'].mean():.1f} points against {cases['naive'].mean():.1f}, and is "
        f"closer in {(cases['model'] < cases['naive']).sum()} of {len(cases)} cohorts."
        for age, cases in pairs.groupby("censored_at")
    ]
    return " ".join([f"The model is set against {_NAIVE[forecast]}, by mean absolute miss.", *by_age])
