"""Fitting the birth process."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.inference.mle.formulas import Formula
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, combine, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.birth_process.duration_forms import DEFAULT_FORM, parse_form
from birthtiming.models.birth_process.episodes.calendar_series import Series, SeriesSource
from birthtiming.models.birth_process.episodes.episode_splitting import survey_columns
from birthtiming.models.birth_process.episodes.spells import Lives, build_spells, find_late_covariates
from birthtiming.models.birth_process.estimate import fit_process
from birthtiming.models.birth_process.frailty import MOST_POINTS, Search
from birthtiming.models.birth_process.likelihood import Process
from birthtiming.models.birth_process.specification import LAG, Model


def fit_birth_process(
    histories: Surveys,
    *,
    covariates: str | Mapping[int, str] | None = None,
    transitions: int = 3,
    duration: str | float | Sequence[float] = DEFAULT_FORM,
    knots: int | None = None,
    stayers: bool = True,
    series: SeriesSource | Sequence[SeriesSource] = (),
    mass_points: int | str = 1,
    starts: int = 4,
    least_gain: float = 5.0,
    joint: bool = True,
    start_age: int = 13,
    pause: int = 0,
    age_clock: bool = False,
    as_of: str | None = None,
    keep_weights: bool = False,
    by: Groups = None,
    level: float = 0.95,
    bootstrap: int | Bootstrap = 0,
    seed: int = 0,
    threads: int = 1,
) -> Fit:
    """The hazards of the first `transitions` conceptions, in months / 100.

    histories: from `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    transitions: how many conceptions.
    covariates: one formula, or a formula for each transition's number. Besides the survey's columns and those
        of `series`, it may use bdur1, bdur2, ... (earlier spell lengths), in_union, current_age,
        years_since_1970 and born_year.
    duration: "exponential", "weibull", "gompertz", "quadratic", a list of Box-Cox powers, or "spline". The spline
        is meant for use without stayers, and with the covariates "bdur1 + bdur2 + born_year".
    knots: how many the spline has in each transition, at quantiles of its closed spells. By default, six.
    stayers: let a share at each parity never go on.
    series: tables by year (and quarter or month, and age) of covariates that change.
    mass_points: a number, or "auto".
    starts, least_gain: each point is sought from so many seeded starts, and "auto" adds points until the log
        likelihood gains less than that.
    joint: if false, fit each transition alone, with mass points of its own.
    start_age, pause: the age at which the first spell starts, and the months after a conception before the next.
    age_clock: measure duration from the starting age in every transition (the pure-age model).
    as_of: a month, as "1980-06", to cut the histories back to.
    keep_weights: pool several surveys with their weights as given. By default, each gets a mean of one.
    by: a column, or a list of them to cross, with a fit for each group.
    level: of the intervals in its table.
    bootstrap: how many design-based replicates give the standard errors. By default they are linearised.
    seed, threads: for those replicates and the starts. Results do not depend on the threads.

    >>> import birthtiming as bt
    >>> fit = bt.fit_birth_process(bt.read_survey("example"), covariates="black", transitions=1)  # Simulated women.
    >>> fit.table["term"].tolist()
    ['Intercept', 'black', 'ln_duration', 'stayer_logit']
    """
    model = Model(
        _formulas(covariates, arguments.whole_number("transitions", transitions, 1, 20)),
        **parse_form(duration, knots).to_fields(),
        stayers=arguments.switch("stayers", stayers),
        start_age=arguments.whole_number("start_age", start_age, 5, 50),
        pause=arguments.whole_number("pause", pause, 0, 120),
        age_clock=arguments.switch("age_clock", age_clock),
    )
    offered = [
        Series.read(each)
        for each in (series if isinstance(series, Sequence) and not isinstance(series, str) else [series])
    ]
    used = {name.lower() for name in model.variables()}
    model = replace(model, series=[each for each in offered if used & set(each.variables)])
    automatic, joint = isinstance(mass_points, str) and mass_points == "auto", arguments.switch("joint", joint)
    search = Search(
        None if automatic else arguments.whole_number("mass_points, unless 'auto'", mass_points, 1, MOST_POINTS),
        arguments.whole_number("starts", starts, 1, 1000),
        arguments.number("least_gain", least_gain),
        arguments.seed(seed),
        arguments.threads(threads),
    )
    resampling = Bootstrap.asked(bootstrap, seed, threads)

    def fit_one(group: Histories) -> Fit:
        own = replace(model, late_covariates=find_late_covariates(group, model))
        lives = Lives.of(group, own)
        spells, learnt = build_spells(lives, own)
        if joint:
            return fit_process(lives, Process(lives.design, learnt, spells), model.formulas, search, resampling)
        alone = {
            j: Process(lives.design, replace(learnt, formulas={j: text}), spells) for j, text in model.formulas.items()
        }
        return combine(
            "transition",
            {j: fit_process(lives, process, model.formulas, search, resampling) for j, process in alone.items()},
        )

    categorical = [name for text in model.formulas.values() for name in Formula(text).categorical]
    fit = fit_model(histories, fit_one, as_of, keep_weights, by, level, survey_columns(model), categorical)
    unused = [
        f"no formula names a column of {each.source}, so it is not used" for each in offered if each not in model.series
    ]
    return replace(fit, remarks=(*fit.remarks, *unused))


def _formulas(covariates: str | Mapping[int, str] | None, transitions: int) -> dict[int, str]:
    numbers = range(1, transitions + 1)
    given = covariates if isinstance(covariates, Mapping) else dict.fromkeys(numbers, covariates)
    if strays := given.keys() - set(numbers):
        raise InputError(f"covariates: there is no transition {strays.pop()!r}. Number them from 1 to {transitions}.")
    formulas = {number: Formula.parse(given.get(number), "covariates") for number in numbers}
    for name in (name for formula in formulas.values() for name in formula.variables):
        if (lag := LAG.fullmatch(name)) and int(lag[1]) >= transitions:
            raise InputError(f"The formula names {name}, but no transition follows spell {lag[1]}. Remove it.")
    return {number: formula.text for number, formula in formulas.items()}
