"""The public function that fits a birth process, and the checks of its arguments."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.inference.mle.formulas import Formula
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import Groups, combine_fits, fit_model
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.birth_process.duration_forms import DEFAULT_FORM, parse_form
from birthtiming.models.birth_process.estimate import fit_process
from birthtiming.models.birth_process.frailty import MOST_POINTS, FrailtySearch
from birthtiming.models.birth_process.likelihood import ProcessLikelihood
from birthtiming.models.birth_process.specification import LAG, Model
from birthtiming.models.birth_process.spells import ProcessSample, build_spells, find_late_covariates
from birthtiming.models.episodes.calendar_series import Series, SeriesSource
from birthtiming.models.episodes.changes import Changes, ChangesSource
from birthtiming.models.episodes.episode_splitting import list_survey_columns


def fit_birth_process(
    histories: Surveys,
    *,
    covariates: str | Mapping[int, str] | None = None,
    transitions: int = 3,
    duration: str | float | Sequence[float] = DEFAULT_FORM,
    knots: int | None = None,
    stayers: bool = True,
    series: SeriesSource | Sequence[SeriesSource] = (),
    changes: ChangesSource | None = None,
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
    """Fit Heckman and Walker's birth process: a hazard model for each of the first conceptions.

    Each transition has proportional hazards, with duration in months / 100. A share of women at each parity may be
    stayers, who never go on. Unobserved heterogeneity, or frailty, follows Heckman and Singer: a discrete distribution
    of mass points, which all of a woman's transitions share.

    Parameters
    ----------
    histories : Histories, DataFrame or list of them
        From `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    covariates : str or dict of int to str, optional
        One formula, or a formula for each transition's number. Besides the survey's columns and those of `series` and
        `changes`, it may use bdur1, bdur2, ... (earlier spell lengths, in months / 100), in_union, current_age,
        years_since_1970 and born_year.
    transitions : int, default 3
        How many conceptions to model.
    duration : str, float or list of float, default "weibull"
        The form of duration dependence: "exponential", "weibull", "gompertz", "quadratic", "spline", or a list of
        Box-Cox powers. The spline is meant for use without stayers, and with the covariates
        "bdur1 + bdur2 + born_year".
    knots : int, optional
        How many knots the spline has in each transition, at quantiles of its closed spells. By default, six.
    stayers : bool, default True
        Let a share of women at each parity never go on.
    series : DataFrame, path or list of them, default ()
        Tables of time-varying covariates, by year (and perhaps by quarter or month, and by age).
    changes : DataFrame or path, optional
        Each woman's own changing covariates: `id`, `month`, and the values from that month on. Until her first row,
        she has those of the history table's columns of the same names. The table is not saved with the fit.
    mass_points : int or "auto", default 1
        How many mass points the frailty has. One means no unobserved heterogeneity.
    starts : int, default 4
        From how many seeded starts each mass point is sought.
    least_gain : float, default 5.0
        "auto" adds mass points until the log likelihood gains less than this.
    joint : bool, default True
        If false, fit each transition alone, with mass points of its own.
    start_age : int, default 13
        The age at which the first spell starts.
    pause : int, default 0
        The months after a conception before the next spell starts.
    age_clock : bool, default False
        Measure duration from the starting age in every transition (the pure-age model).
    as_of : str, optional
        A month, as "1980-06", to cut the histories back to.
    keep_weights : bool, default False
        Pool several surveys with their weights as given. By default, each survey's weights get a mean of one.
    by : str or list of str, optional
        A column, or a list of them to cross, with a fit for each group.
    level : float, default 0.95
        The confidence level of the intervals in the fit's table.
    bootstrap : int, default 0
        How many design-based replicates give the standard errors. By default they are linearised or, if the survey has
        no weights, strata or PSUs, come from the information matrix.
    seed : int, default 0
        The seed of those replicates and of the starts.
    threads : int, default 1
        How many threads run them. Results do not depend on it.

    Returns
    -------
    Fit
        Its table has a row for each `transition` and `term`.

    Examples
    --------
    >>> import birthtiming as bt
    >>> fit = bt.fit_birth_process(bt.read_survey("example"), covariates="black", transitions=1)  # Simulated women.
    >>> fit.table["term"].tolist()
    ['Intercept', 'black', 'ln_duration', 'stayer_logit']
    """
    model = Model(
        _parse_formulas(covariates, arguments.check_integer("transitions", transitions, 1, 20)),
        **parse_form(duration, knots).to_fields(),
        stayers=arguments.check_bool("stayers", stayers),
        start_age=arguments.check_integer("start_age", start_age, 5, 50),
        pause=arguments.check_integer("pause", pause, 0, 120),
        age_clock=arguments.check_bool("age_clock", age_clock),
    )
    sources = series if isinstance(series, Sequence) and not isinstance(series, str) else [series]
    offered = [Series.read(each) for each in sources]
    own_changes = None if changes is None else Changes.read(changes)
    used = {name.lower() for name in model.list_variables()}
    model = replace(model, series=[each for each in offered if used & set(each.variables)])
    if own_changes and used & set(own_changes.variables):
        model = replace(model, changes=own_changes)
    automatic, joint = isinstance(mass_points, str) and mass_points == "auto", arguments.check_bool("joint", joint)
    search = FrailtySearch(
        None if automatic else arguments.check_integer("mass_points, unless 'auto'", mass_points, 1, MOST_POINTS),
        arguments.check_integer("starts", starts, 1, 1000),
        arguments.check_number("least_gain", least_gain),
        arguments.check_seed(seed),
        arguments.check_threads(threads),
    )
    resampling = Bootstrap.from_arguments(bootstrap, seed, threads)

    groups: list[Histories] = []

    def fit_group(group: Histories) -> Fit:
        groups.append(group)
        own = replace(model, late_covariates=find_late_covariates(group, model))
        lives = ProcessSample.from_histories(group, own)
        spells, learnt = build_spells(lives, own)

        def fit_jointly(part: Model) -> Fit:
            return fit_process(lives, ProcessLikelihood(lives.design, part, spells), model.formulas, search, resampling)

        if joint:
            return fit_jointly(learnt)
        alone = {j: fit_jointly(replace(learnt, formulas={j: text})) for j, text in model.formulas.items()}
        return combine_fits("transition", alone)

    categorical = [name for text in model.formulas.values() for name in Formula(text).categorical]
    fit = fit_model(histories, fit_group, as_of, keep_weights, by, level, list_survey_columns(model), categorical)
    unused = [
        f"no formula names a column of {each.source}, so it is not used"
        for each in (*offered, own_changes)
        if each and each not in (*model.series, model.changes)
    ]
    stray_rows = model.changes.describe_unused(groups) if model.changes else []
    return replace(fit, remarks=(*fit.remarks, *unused), warnings=(*fit.warnings, *stray_rows))


def _parse_formulas(covariates: str | Mapping[int, str] | None, transitions: int) -> dict[int, str]:
    numbers = range(1, transitions + 1)
    given = covariates if isinstance(covariates, Mapping) else dict.fromkeys(numbers, covariates)
    if unknown := given.keys() - set(numbers):
        raise InputError(f"covariates: there is no transition {unknown.pop()!r}. Number them from 1 to {transitions}.")
    formulas = {number: Formula.parse(given.get(number), "covariates") for number in numbers}
    for name in (name for formula in formulas.values() for name in formula.variables):
        if (lag := LAG.fullmatch(name)) and int(lag[1]) >= transitions:
            raise InputError(f"The formula names {name}, but no transition follows spell {lag[1]}. Remove it.")
    return {number: formula.text for number, formula in formulas.items()}
