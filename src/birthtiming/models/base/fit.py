"""`Fit`, the result of every model and direct measure, and files of several fits.

Post-estimation and plotting code is imported only when a method needs it.
"""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from birthtiming import arguments
from birthtiming.control_codes import escape_control_codes
from birthtiming.errors import InputError
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import check_level
from birthtiming.models.base import storage
from birthtiming.models.base.fit_data import Record, format_title
from birthtiming.models.base.prepare import Surveys
from birthtiming.models.base.protocol import load_plot, load_predict
from birthtiming.models.base.subfits import Subfit, list_checked_subfits, list_subfits, stack_estimates, stack_frames
from birthtiming.resources import explain_write_errors

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PUBLIC = [
    *("model", "n", "log_likelihood", "variance_method", "converged", "flags", "reasons", "status"),
    *("left_out", "warnings", "parts", "table", "estimates", "covariance"),
    *("summary", "notes", "table_at", "predict", "plot", "save", "load"),
    *("coefficients", "predictions", "test", "compare", "counterfactual", "standardise", "hazard_ratios"),
]


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Record):
    """The immutable result of a model or of a direct measure.

    A fit by groups, or of several birth orders, holds one fit for each in `parts`.

    Attributes
    ----------
    model : str
        The model's name, such as "coale_mcneil".
    n : int
        The number of women used. With several birth orders, it is that of the first.
    log_likelihood : float or None
        The maximised log likelihood. A life table or a direct measure has none.
    variance_method : str
        How the standard errors were computed, such as "design-based" or "bootstrap".
    converged : bool
        Whether the search for the maximum converged.
    flags : tuple of str
        Each reason to doubt the fit. A row of a direct measure may have flags of its own, in `table`.
    reasons : frozenset of str
        The kinds of those flags, for code to test.
    status : str
        "ok", or the flags joined.
    left_out : mapping of str to int
        The counts of what was left out, by reason.
    warnings : tuple of str
        What else to know about the data or the fit.
    parts : mapping
        A fit for each group or order, with its own covariance. Crossed groups are parts of parts.
    table : pandas.DataFrame
        The estimates with their standard errors and confidence intervals.
    estimates : pandas.Series
        The point estimates.
    covariance : pandas.DataFrame or None
        Their covariance matrix. A fit with parts has none.

    Examples
    --------
    >>> import birthtiming as bt
    >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"), mean="black")  # Simulated women.
    >>> fit.n, fit.status
    (1500, 'ok')
    """

    def __dir__(self) -> list[str]:
        return _PUBLIC

    @cached_property
    def _index(self) -> pd.MultiIndex:
        self.require_estimates()
        return pd.MultiIndex.from_tuples(self.keys, names=self.key_names)

    @property
    def estimates(self) -> pd.Series:
        """The coefficients, or a life table's probabilities. `coefficients()` has them with their standard errors.

        For Poisson-QS they are in the form of its paper's Table B1.
        """
        if self.parts:
            return pd.concat({key: part.estimates for key, part in self.parts.items()}, names=[self.by])
        return pd.Series(self.values, self._index, name="estimate", copy=True)

    @property
    def covariance(self) -> pd.DataFrame | None:
        """The covariance matrix of `estimates`, as a data frame.

        It is None for a fit with parts. Each part has its own, and `coefficients(histories)` has their joint one.
        """
        return None if self.parts else pd.DataFrame(self.variance, self._index, self._index, copy=True)

    @cached_property
    def _table(self) -> pd.DataFrame:
        return self.table_at(self.level)

    @property
    def table(self) -> pd.DataFrame:
        """The table of estimates that the command prints, with confidence intervals at the fit's `level`."""
        return self._table.copy(deep=False)

    def table_at(self, level: float) -> pd.DataFrame:
        """Tabulate the estimates with confidence intervals at another level.

        Parameters
        ----------
        level : float
            The confidence level, between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            The rows and columns of `table`.

        Examples
        --------
        >>> import birthtiming as bt
        >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"))
        >>> bool((fit.table_at(0.8)["high"] < fit.table["high"]).all())
        True
        """
        views, level = load_predict(self.model), check_level(level)

        def rows(part: Subfit) -> pd.DataFrame:
            table = views.tabulate(part.fit, part.coefficients, level)
            return table if "status" in table else table.assign(status=part.fit.status)

        return stack_frames(list_subfits(self), rows)

    def predict(self, data: Any = None, *, level: float | None = None, **options: Any) -> pd.DataFrame:
        """Tabulate the model's predictions, with their standard errors and confidence intervals.

        Parameters
        ----------
        data : Histories, pandas.DataFrame or dict, optional
            The covariates to predict at. Coale-McNeil, the birth process and the two regressions take them.
        level : float, optional
            The confidence level. By default, the fit's.
        **options : dict
            The model's own options, which the notes list. One value serves for a list.

        Returns
        -------
        pandas.DataFrame
            The predictions, with `std_error` and the interval from `low` to `high`.

        Notes
        -----
        A life table predicts the probability of a birth.

        - `months`: within so many. By default, 7, 12, 18, 24, 36, 48 and 60. For the first birth by age they are months
          of age, by default those of the birthdays 20, 25, 30, 35 and 40.
        - `measure`: in place of months, any of "median", "quintum" and "trimean".

        Coale-McNeil predicts the share who are mothers, for each row of `data` or else at the covariates' means.

        - `ages`: exact ages. By default, 15 to 45.

        Poisson-QS predicts births per woman-year.

        - `years`, `ages`: by default, the fit's years and the ages from 12 to 50.
        - `measure`: in place of ages, any of "tfr", "mean_age", and "15-19" to "45-49".

        The birth process predicts the shares by number of conceptions, averaged over the women of `data`.

        - `ages`: the birthdays before which to count. By default, 20, 25, 30, 35 and 40.
        - `scale`, `replace`: covariates to multiply or to set, as {"wage": 1.1} or {"urban": 1}.
        - `transitions`: where those apply. By default, in all.
        - `draws`, `seed`, `threads`: of the simulation, whose error is in `monte_carlo_error`.

        The regressions predict for each row of `data`, or else for each class of their covariates, and in each period.
        A control that `data` lacks is at its reference, and without `data` a continuous covariate is at its mean.

        - The interval regression takes `months` or `measure`, as a life table does, but has no trimean.
        - The rate regression predicts total fertility, or with `measure="rate"` the rate of each age.

        Examples
        --------
        >>> import birthtiming as bt
        >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"), mean="black")
        >>> list(fit.predict({"black": [0, 1]}, ages=[20, 30]))
        ['black', 'age', 'cumulative', 'std_error', 'low', 'high']
        """
        views, level, options = load_predict(self.model), self._resolve_level(level), _copy_iterators(options)
        return stack_frames(
            list_subfits(self), lambda part: views.tabulate_predictions(part.fit, part.predict(data, options), level)
        )

    def coefficients(self, histories: Surveys | None = None) -> Estimates:
        """Return the fit's own estimates, to contrast, transform or test.

        Parameters
        ----------
        histories : Histories, pandas.DataFrame or a list of them, optional
            Those that the fit was made from. They are needed for a fit with parts, and to stack it with others.

        Returns
        -------
        Estimates
            The estimates of all the parts, with their joint covariance.

        Notes
        -----
        The joint covariance of parts that share women or PSUs is linearised, even if the fit was bootstrapped.

        Examples
        --------
        >>> import birthtiming as bt
        >>> women = bt.read_survey("example")
        >>> by_race = bt.fit_coale_mcneil(women, by="race").coefficients(women)
        >>> len(by_race.contrast("race"))
        3
        """
        return stack_estimates(list_checked_subfits(self, histories), lambda part: part.coefficients)

    def predictions(self, histories: Surveys | None = None, data: Any = None, **options: Any) -> Estimates:
        """Return what `predict` tabulates, as estimates to contrast, transform or test.

        Parameters
        ----------
        histories : Histories, pandas.DataFrame or a list of them, optional
            Those that the fit was made from, as for `coefficients`. They are not the women to predict for.
        data : Histories, pandas.DataFrame or dict, optional
            The covariates to predict at, as for `predict`.
        **options : dict
            The model's own options, as for `predict`.

        Returns
        -------
        Estimates
            The predictions, with their joint covariance by the delta method.

        Examples
        --------
        >>> import birthtiming as bt
        >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"), mean="black")
        >>> len(fit.predictions(data={"black": [0, 1]}, ages=25).contrast("black"))
        1
        """
        if isinstance(histories, Mapping):
            raise InputError("histories: give those that the fit was made from. Covariates to predict at go in data=.")
        options = _copy_iterators(options)
        return stack_estimates(list_checked_subfits(self, histories), lambda part: part.predict(data, options))

    def test(self, histories: Surveys) -> pd.DataFrame:
        """Test the equality of the groups, each term of the formulas, and the model's goodness of fit.

        Parameters
        ----------
        histories : Histories, pandas.DataFrame or a list of them
            Those that the fit was made from.

        Returns
        -------
        pandas.DataFrame
            A row for each test: any groups, and then `test, detail, statistic, df, p_value, p_uncorrected, status`.
            Draw conclusions from `p_value`, which allows for the design. Where it is missing, `status` says why.

        Notes
        -----
        `equal_groups` compares the groups of `by`, and `term` is the Wald test of a formula's term. The others are of
        goodness of fit: `fit` and `homogeneity` for Coale-McNeil, `births` and `parities` for Poisson-QS, and
        `parities` and `largest_gap` by age for the birth process. Where one of those rejects the model, a logged
        warning says what to try.

        Examples
        --------
        >>> import birthtiming as bt
        >>> women = bt.read_survey("example")
        >>> bt.fit_coale_mcneil(women, mean="education").test(women)["test"].tolist()
        ['term', 'fit', 'homogeneity']
        """
        from birthtiming.models.postestimation.hypothesis_tests import run_tests

        found = run_tests(list_checked_subfits(self, _require_histories(histories)))
        for line in found.advice:
            logging.getLogger("birthtiming").warning(line)
        return found.table

    def compare(self, other: "Fit") -> pd.DataFrame:
        """Compare two nested fits by the likelihood-ratio and Wald tests.

        Parameters
        ----------
        other : Fit
            A fit of the same model to the same women, with more coefficients or with fewer.

        Returns
        -------
        pandas.DataFrame
            A row for each test, in the columns of `test`. `detail` names the added coefficients.

        Examples
        --------
        >>> import birthtiming as bt
        >>> women = bt.read_survey("example")
        >>> bt.fit_coale_mcneil(women).compare(bt.fit_coale_mcneil(women, mean="black"))["detail"].tolist()
        ['mean.black', 'mean.black']
        """
        from birthtiming.models.postestimation.compare import tabulate_comparison

        return tabulate_comparison(self, other)

    def counterfactual(
        self,
        histories: Surveys,
        *,
        replace: Mapping[str, float | str] | None = None,
        scale: Mapping[str, float] | None = None,
        transitions: int | Sequence[int] | None = None,
        ages: float | Sequence[float] = (20, 25, 30, 35, 40),
        level: float | None = None,
        draws: int = 8000,
        seed: int = 0,
        threads: int = 1,
    ) -> pd.DataFrame:
        """Average the prediction over some women, with their covariates as observed and under a scenario.

        Only Coale-McNeil and the birth process take a scenario. For a regression, use `predict`.

        Parameters
        ----------
        histories : Histories, pandas.DataFrame or a list of them
            The women to average over, usually the fit's. Their covariates are taken as known.
        replace : dict, optional
            Covariates to set for everyone, as {"urban": 1}.
        scale : dict, optional
            Covariates to multiply, as {"wage": 1.1}.
        transitions : int or list of int, optional
            For the birth process, where the scenario applies. By default, in all.
        ages : float or list of float, default (20, 25, 30, 35, 40)
            Exact ages for Coale-McNeil's share of mothers, or birthdays for the birth process's conceptions.
        level : float, optional
            The confidence level of the difference's interval. By default, the fit's.
        draws : int, default 8000
            The size of the birth process's simulation, whose two runs share their random numbers.
        seed : int, default 0
            The seed of that simulation.
        threads : int, default 1
            The number of threads for that simulation.

        Returns
        -------
        pandas.DataFrame
            The labels, and then `baseline, scenario, difference`, with the difference's `std_error, low, high, status`.

        Examples
        --------
        >>> import birthtiming as bt
        >>> women = bt.read_survey("example")
        >>> list(bt.fit_coale_mcneil(women, mean="black").counterfactual(women, replace={"black": 0}, ages=25))
        ['age', 'baseline', 'scenario', 'difference', 'std_error', 'low', 'high', 'status']
        """
        from birthtiming.inference.scenario import Scenario
        from birthtiming.models.postestimation.counterfactuals import tabulate_counterfactual

        options = _copy_iterators({"ages": ages, "draws": draws, "seed": seed, "threads": threads})
        parts = list_subfits(self, _require_histories(histories), every_group=False)
        scenario = Scenario.from_arguments(scale, replace, transitions)
        return tabulate_counterfactual(parts, scenario, self._resolve_level(level), options)

    def standardise(
        self,
        histories: Surveys,
        *,
        ages: int | Sequence[int] | None = None,
        months: int | Sequence[int] | None = None,
    ) -> Estimates:
        """Standardise each group's life table directly, by age at the start of the interval.

        The standard is the age distribution of all the groups together.

        Parameters
        ----------
        histories : Histories, pandas.DataFrame or a list of them
            Those that the fit was made from.
        ages : int or list of int, optional
            The ages that begin a new age group. By default, two that split the women into thirds.
        months : int or list of int, optional
            The durations to report. By default, the fit's if it has up to 12. Otherwise 12, 18, 24, 36, 48 and 60, and
            for order 1 also 7.

        Returns
        -------
        Estimates
            Each group's standardised probability of a birth within each of `months`.

        Examples
        --------
        >>> import birthtiming as bt
        >>> women = bt.read_survey("example")
        >>> standardised = bt.fit_life_table(women, order=2, by="race").standardise(women, ages=22, months=36)
        >>> len(standardised.table()), len(standardised.contrast("race"))
        (2, 1)
        """
        from birthtiming.models.life_table.standardisation import standardise

        parts = self._require_model("life_table", "standardised", _require_histories(histories))
        return standardise(parts, ages, months)

    def hazard_ratios(self, level: float | None = None) -> pd.DataFrame:
        """Tabulate a birth process's hazard ratios: the factor by which a unit of each covariate multiplies the hazard.

        Parameters
        ----------
        level : float, optional
            The confidence level. By default, the fit's.

        Returns
        -------
        pandas.DataFrame
            A row for each transition and term, with `hazard_ratio, std_error, low, high, p_value, status`.

        Examples
        --------
        >>> import birthtiming as bt
        >>> fit = bt.fit_birth_process(bt.read_survey("example"), covariates="black")
        >>> list(fit.hazard_ratios())
        ['transition', 'term', 'hazard_ratio', 'std_error', 'low', 'high', 'p_value', 'status']
        """
        from birthtiming.models.birth_process.predict import tabulate_hazard_ratios

        parts, level = (
            self._require_model("birth_process", "asked for hazard ratios. A regression has them in its table"),
            self._resolve_level(level),
        )
        return stack_frames(parts, lambda part: tabulate_hazard_ratios(part.fit, part.coefficients, level))

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the fit with its confidence bands.

        Parameters
        ----------
        path : str or path-like, optional
            Where to save the figure too, as .png, .pdf or .svg.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> import birthtiming as bt
        >>> figure = bt.fit_life_table(bt.read_survey("example"), order=2).plot("intervals.png")
        """
        from birthtiming.plotting.draw import draw_chart
        from birthtiming.plotting.style import SIMULATED, save_figure

        self.require_estimates()
        drawing, stamp = load_plot(self.model).plot(self), SIMULATED if self.simulated else ""
        figure = draw_chart(drawing.chart, drawing.cells, format_title(self), drawing.subtitle, stamp)
        if path is not None:
            with explain_write_errors(arguments.check_path("path", path)) as file:
                save_figure(figure, file)
        return figure

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole fit as JSON, in format version 5. The file holds no woman's record.

        Parameters
        ----------
        path : str or path-like
            The file to write.

        Returns
        -------
        None

        Examples
        --------
        >>> import birthtiming as bt
        >>> bt.fit_coale_mcneil(bt.read_survey("example")).save("fit.json")
        """
        with explain_write_errors(arguments.check_path("path", path)) as file:
            save_fits({"fit": self}, file)

    @staticmethod
    def load(path: str | os.PathLike[str], name: str | None = None) -> "Fit":
        """Read a fit that this release or an earlier one saved.

        Parameters
        ----------
        path : str or path-like
            The file to read.
        name : str, optional
            The name of one fit, in a file of the workflow that holds several.

        Returns
        -------
        Fit
            The saved fit.

        Notes
        -----
        Format 1 did not keep `as_of`. A fit that had one predicts, but must be made again before it takes histories.

        Examples
        --------
        >>> import birthtiming as bt
        >>> bt.fit_coale_mcneil(bt.read_survey("example")).save("fit.json")
        >>> bt.Fit.load("fit.json").model
        'coale_mcneil'
        """
        fits = load_fits(arguments.check_path("path", path))
        if name is None and len(fits) == 1:
            return next(iter(fits.values()))
        if not isinstance(name, str) or name not in fits:
            raise InputError(f"{path} holds {len(fits)} fits. Give the name of one, such as {list(fits)[:5]}.")
        return fits[name]

    def summary(self) -> str:
        """Describe the sample, the warnings and the main estimates.

        Returns
        -------
        str
            The text that `print(fit)` shows.

        Examples
        --------
        >>> import birthtiming as bt
        >>> bt.fit_coale_mcneil(bt.read_survey("example")).summary()[:37]
        'Coale-McNeil schedule of first births'
        """
        table = self._tabulate_brief().to_string(index=False, float_format="{:.4f}".format)
        return escape_control_codes("\n".join([*self.notes(), "", table]))

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from html import escape

        table = self._tabulate_brief().to_html(index=False, float_format="{:.4f}".format, na_rep="")
        return f"<p>{'<br>'.join(map(escape, self.notes()))}</p>{table}"

    def _tabulate_brief(self) -> pd.DataFrame:
        if not self.fitted:
            return pd.DataFrame()
        views, parts = load_predict(self.model), list_subfits(self)
        return stack_frames(parts, lambda part: views.abridge(views.tabulate(part.fit, part.coefficients, self.level)))

    def _resolve_level(self, level: float | None) -> float:
        return self.level if level is None else check_level(level)

    def _require_model(self, model: str, what: str, histories: Surveys | None = None) -> list[Subfit]:
        """Return the subfits, or raise if this is not a fit of `model`. `what` ends the error's sentence."""
        if self.model != model:
            raise InputError(f"Only a {model.replace('_', ' ')} can be {what}.")
        return list_subfits(self, histories)


def _require_histories(histories: Surveys | None) -> Surveys:
    if histories is None:
        raise InputError("histories: give those that the fit was made from.")
    return histories


def _copy_iterators(options: Mapping[str, Any]) -> dict[str, Any]:
    """Turn iterators among the options into lists, since every subfit reads them again."""
    return {name: list(value) if isinstance(value, Iterator) else value for name, value in options.items()}


def save_fits(fits: Mapping[str, Fit], path: str | os.PathLike[str]) -> None:
    """Write several fits to one file, by name, as the workflow does."""
    storage.write_fits({name: fit.to_data() for name, fit in fits.items()}, path)


def load_fits(path: str | os.PathLike[str]) -> dict[str, Fit]:
    """Read all the fits in a file, by name."""
    return storage.read_fits(path, Fit.from_data)


def collect_notes(fit: Fit) -> dict[str, Any]:
    """Collect what the workflow lists of a fit in results/left_out.csv."""
    return {"women": fit.n, "left_out": dict(fit.left_out), "warnings": [*fit.flags, *fit.warnings]}
