"""`Estimates`: labelled point estimates with their covariance, confidence intervals, contrasts and tests."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.flags import Flag, format_status, is_untestable
from birthtiming.inference.estimates import intervals
from birthtiming.inference.estimates import labels as labelling
from birthtiming.inference.estimates.covariance_blocks import BlockCovariance, CovarianceBlock
from birthtiming.inference.estimates.intervals import LEVEL, Scale, check_level
from birthtiming.inference.estimates.metadata import Metadata
from birthtiming.inference.hypothesis_tests import Test, conservative_wald_test, decline_test
from birthtiming.inference.variance.delta_method import jacobian, monte_carlo_error
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction

_MAX_TO_COMBINE = 5000
# A prediction inherits a coefficient's flags if it adds this share of the largest contribution to the standard error.
_MIN_CONTRIBUTION = 0.1
_PUBLIC = ["apply", "contrast", "covariance", "df", "select", "stack", "table", "test", "values"]


@dataclass(frozen=True, eq=False, repr=False)
class Estimates:
    """Labelled estimates, with their joint covariance.

    `Fit.coefficients` and `Fit.predictions` make them. They are immutable: each method returns new estimates or a data
    frame.

    Attributes
    ----------
    values : pandas.Series
        The point estimates, indexed by their labels.
    covariance : pandas.DataFrame
        Their covariance matrix.
    df : float
        The design's degrees of freedom.

    Examples
    --------
    >>> import birthtiming as bt
    >>> women = bt.read_survey("example")  # Simulated.
    >>> curves = bt.fit_life_table(women, order=2, by="race").predictions(women, months=[24, 36])
    >>> curves.contrast("race", "black", minus="white").table()[["race", "month"]]
                race  month
    0  black - white     24
    1  black - white     36
    """

    # The covariance is J V J', with J the Jacobian in the underlying coefficients and V their joint covariance.
    labels: pd.DataFrame  # A row for each estimate.
    point: np.ndarray  # (n_estimates,)
    jacobian: np.ndarray  # (n_estimates, n_coefficients), over the coefficients of all the blocks.
    blocks: BlockCovariance
    metadata: Metadata
    batches: np.ndarray | None = None  # (n_estimates, n_batches): simulated estimates' values in each batch of draws.

    @classmethod
    def from_block(
        cls, labels: pd.DataFrame, point: np.ndarray, block: CovarianceBlock, metadata: Metadata
    ) -> "Estimates":
        """Build the estimates of a block's own coefficients, whose Jacobian is the identity."""
        return cls(labels, point, np.eye(len(point)), BlockCovariance((block,), (0,)), metadata)

    @classmethod
    def from_influence(cls, labels: pd.DataFrame, point: np.ndarray, influence: InfluenceFunction) -> "Estimates":
        """Build estimates whose covariance is linearised from their influence function."""
        design = influence.design
        block = CovarianceBlock(influence.covariance(), influence.sum_outer_products(), lambda: influence)
        return cls.from_block(labels, point, block, Metadata.from_scalars(len(point), design.test_df))

    @classmethod
    def from_means(cls, design: Design, columns: Mapping[Any, np.ndarray], name: str = "measure") -> "Estimates":
        """Estimate the weighted mean of each column, which holds a value for each woman of the design.

        The keys of `columns` become the label `name`.
        """
        values = np.column_stack(list(columns.values())).astype(float)
        means = design.weight @ values / design.n_women
        labels = pd.DataFrame({name: list(columns)})
        return cls.from_influence(labels, means, InfluenceFunction(design, (values - means) / design.n_women))

    @classmethod
    def from_totals(cls, design: Design, columns: Mapping[Any, np.ndarray], name: str = "measure") -> "Estimates":
        """Estimate population totals under the survey's unscaled weights. The arguments are as for `from_means`."""
        values = np.column_stack(list(columns.values())) * (design.total_weight / design.n_women)
        labels = pd.DataFrame({name: list(columns)})
        return cls.from_influence(labels, design.weight @ values, InfluenceFunction(design, values))

    def __dir__(self) -> list[str]:
        return _PUBLIC

    def __len__(self) -> int:
        return len(self.point)

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table().to_html(index=False, float_format="{:.4g}".format, na_rep="", max_rows=60)

    @property
    def values(self) -> pd.Series:
        """The point estimates, as a Series indexed by their labels."""
        return pd.Series(self.point, self._index, name="estimate", copy=True)

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix, as a data frame. It is NaN for an estimate that has no standard error."""
        self._check_size()
        known = ~np.isnan(self.std_errors)
        return pd.DataFrame(np.where(known & known[:, None], self.covariance_matrix, np.nan), self._index, self._index)

    @property
    def df(self) -> float:
        """The design's degrees of freedom: the fewest, if the estimates differ. It is infinite without a design."""
        return float(self.metadata.df.min())

    @cached_property
    def _index(self) -> pd.Index:
        return labelling.to_index(self.labels)

    @cached_property
    def covariance_matrix(self) -> np.ndarray:
        """J V J', of shape (n_estimates, n_estimates). Unlike `covariance`, it masks no missing standard error."""
        return self.jacobian @ self.blocks.covariance @ self.jacobian.T

    @cached_property
    def _variances(self) -> np.ndarray:
        matrix, covariance = self.jacobian, self.blocks.covariance
        # Skip the product where the Jacobian is the identity, as for a life table's hundreds of estimates.
        unit_diagonal = matrix.shape == covariance.shape and (np.diag(matrix) == 1).all()
        is_identity = unit_diagonal and np.count_nonzero(matrix) == len(self)
        variances = np.diag(covariance) if is_identity else ((matrix @ covariance) * matrix).sum(axis=1)
        return np.where(np.isnan(self.point), np.nan, np.maximum(variances, 0))

    @property
    def std_errors(self) -> np.ndarray:
        """The standard errors, with NaN for an estimate that has none."""
        return np.where(self.metadata.has_error, np.sqrt(self._variances), np.nan)

    @property
    def srs_std_errors(self) -> np.ndarray:
        """The standard errors in a simple random sample of the same size."""
        variances = ((self.jacobian @ self.blocks.srs_covariance) * self.jacobian).sum(axis=1)
        return np.where(self.metadata.has_error, np.sqrt(np.maximum(variances, 0)), np.nan)

    @property
    def srs_covariance(self) -> np.ndarray:
        """The covariance matrix in a simple random sample of the same size."""
        return self.jacobian @ self.blocks.srs_covariance @ self.jacobian.T

    @property
    def monte_carlo_errors(self) -> np.ndarray:
        """The standard errors that are due to simulation alone. They are zero if nothing was simulated."""
        return np.zeros(len(self)) if self.batches is None else monte_carlo_error(self.batches.T)

    def confidence_interval(self, level: float = LEVEL) -> tuple[np.ndarray, np.ndarray]:
        """Compute the lower and upper confidence limits, each by the method of its estimate's `Scale`."""
        metadata, level = self.metadata, check_level(level)
        low, high = intervals.wald_interval(self.point, self.std_errors, metadata.scale, metadata.df, level)
        if (binomial := metadata.scale == Scale.BINOMIAL).any():
            own, shares = metadata.take(binomial), self.point[binomial].clip(0, 1)
            variances = np.where(np.isnan(own.peto_size), np.nan, self._variances[binomial])
            size = intervals.effective_size(shares, variances, own.sample_size)
            low[binomial] = intervals.korn_graubard_low(shares, size, own.sample_size, own.df, level)
            # Where few are left at risk, births may go on unseen: that widens the upper side alone.
            size = np.minimum(size, own.peto_size)
            high[binomial] = 1 - intervals.korn_graubard_low(1 - shares, size, own.sample_size, own.df, level)
        if (poisson := metadata.scale == Scale.POISSON).any():
            low[poisson], high[poisson] = intervals.garwood_interval(
                self.point[poisson],
                self._variances[poisson],
                metadata.sample_size[poisson],
                metadata.df[poisson],
                level,
            )
        return low, high

    @property
    def p_values(self) -> np.ndarray:
        """The two-sided p-values against zero: NaN off the linear scale, or under a flag that rules out a test."""
        testable = {flags: not is_untestable(flags) for flags in set(self.metadata.flags)}
        given = np.array([testable[flags] for flags in self.metadata.flags], dtype=bool)
        given &= self.metadata.scale == Scale.LINEAR
        return np.where(given, intervals.p_values(self.point, self.std_errors, self.metadata.df), np.nan)

    def table(self, level: float = LEVEL) -> pd.DataFrame:
        """Tabulate the estimates with their standard errors, confidence intervals and p-values.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level of the interval from `low` to `high`.

        Returns
        -------
        pandas.DataFrame
            The labels, and then `estimate, std_error, low, high, p_value, status`. Simulated estimates also have
            `monte_carlo_error`.

        Notes
        -----
        `p_value` is two-sided, for the hypothesis that the estimate is zero. A share or a rate has none, and nor does
        an estimate whose `status` says that it did not converge, rests on too few women or PSUs or on very unequal
        weights, or compares different ages without a model.

        Examples
        --------
        >>> import birthtiming as bt
        >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"))
        >>> list(fit.coefficients().table(level=0.9))
        ['parameter', 'term', 'estimate', 'std_error', 'low', 'high', 'p_value', 'status']
        """
        low, high = self.confidence_interval(level)
        errors = self.std_errors
        columns = {"estimate": self.point, "std_error": errors, "low": low, "high": high, "p_value": self.p_values}
        if self.batches is not None:
            columns["monte_carlo_error"] = self.monte_carlo_errors
        statuses = {flags: format_status(flags) for flags in set(self.metadata.flags)}
        taken = (*columns, "status")
        labels = {labelling.avoid_clash(name, taken): self.labels[name] for name in self.labels.columns}
        return pd.DataFrame(dict(labels, **columns, status=[statuses[flags] for flags in self.metadata.flags]))

    def test(self) -> pd.DataFrame:
        """Make the joint Wald test that all these estimates are zero.

        Returns
        -------
        pandas.DataFrame
            One row of `statistic, df, p_value, p_uncorrected, status`. Draw conclusions from `p_value`, which allows
            for the design's degrees of freedom.

        Examples
        --------
        >>> import birthtiming as bt
        >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"), mean="black", sd="black")
        >>> fit.coefficients().select(term="black").test()["df"].tolist()
        [2]
        """
        return pd.DataFrame([self.wald_test().to_row()])

    def wald_test(self) -> Test:
        """Make the test that `test` tabulates, with the flags of all these estimates."""
        self._check_size()
        flags = self.metadata.derive(np.ones((1, len(self)), dtype=bool)).collect_flags()
        if np.isnan(self.std_errors).any():
            return decline_test("an estimate in it has no standard error").add_flags(flags)
        return conservative_wald_test(self.point, self.covariance_matrix, self.srs_covariance, self.df).add_flags(flags)

    def select(self, /, **where: Any) -> "Estimates":
        """Select the estimates whose labels have the given values.

        Parameters
        ----------
        **where : scalar or list
            For each label, the value or values to keep.

        Returns
        -------
        Estimates
            Those that match on every label, with their covariances.

        Examples
        --------
        >>> import birthtiming as bt
        >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"), mean="black")
        >>> len(fit.coefficients().select(parameter=["mean", "sd"], term="Intercept"))
        2
        """
        return self.take(labelling.select_rows(self.labels, where))

    def take(self, rows: np.ndarray) -> "Estimates":
        """Select estimates by their positions, or by a mask."""
        labels = self.labels.iloc[rows].reset_index(drop=True)
        batches = None if self.batches is None else self.batches[rows]
        return Estimates(labels, self.point[rows], self.jacobian[rows], self.blocks, self.metadata.take(rows), batches)

    def contrast(self, label: str, of: Any = None, minus: Any = None) -> "Estimates":
        """Compute differences between the values of one label, wherever the other labels agree.

        Parameters
        ----------
        label : str
            The label's name, such as "urban" or "term".
        of : scalar, list or dict, optional
            The value to subtract from, or a list of them. By default, all but `minus`. A dictionary instead gives some
            values their weights in a sum.
        minus : scalar, optional
            The value to subtract. By default, the first that is not in `of`.

        Returns
        -------
        Estimates
            The contrasts, each named in the column `label`.

        Notes
        -----
        A difference between periods or groups that saw different ages has no p-value, and its `status` says so. One
        between predictions of Poisson-QS, which fills in the other ages, is flagged as partial and keeps its p-value.

        Examples
        --------
        >>> import birthtiming as bt
        >>> women = bt.read_survey("example")  # Simulated.
        >>> means = bt.fit_coale_mcneil(women, by="race").coefficients(women).select(parameter="mean")
        >>> means.contrast("race").table()["race"].tolist()
        ['white - black']
        >>> means.contrast("race", {"white": 0.5, "black": 0.5}).table()["race"].tolist()
        ['0.5 white + 0.5 black']
        """
        self._check_size()
        labels, weights = labelling.build_contrasts(self.labels, label, of, minus)
        found = self.combine(labels, weights)
        return replace(found, metadata=found.metadata.add_row_flags(self.metadata.flag_comparisons(weights)))

    def combine(self, labels: pd.DataFrame, weights: np.ndarray) -> "Estimates":
        """Compute linear combinations, with `weights` of shape (n_new, n_estimates). One that uses a NaN is NaN."""
        missing = (weights != 0) @ np.isnan(self.point)
        point = np.where(missing, np.nan, weights @ np.nan_to_num(self.point))
        batches = None if self.batches is None else weights @ np.nan_to_num(self.batches)
        metadata = self.metadata.derive(weights != 0)
        return Estimates(labels, point, weights @ self.jacobian, self.blocks, metadata, batches)

    def apply(self, function: Callable[[pd.Series], Any]) -> "Estimates":
        """Compute a smooth function of these estimates, with standard errors by the delta method.

        Parameters
        ----------
        function : callable
            Takes `values`, a Series indexed by the labels. It returns a number, a dictionary of numbers, or a Series,
            whose index gives the new labels.

        Returns
        -------
        Estimates
            The function's results. One that is not finite becomes missing.

        Notes
        -----
        A difference or a ratio between estimates that saw different ages is flagged, as in `contrast`.

        Examples
        --------
        >>> import birthtiming as bt
        >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"))
        >>> def spread(values):
        ...     return {"variation": values["sd", "Intercept"] / values["mean", "Intercept"]}
        >>> fit.coefficients().apply(spread).table()["measure"].tolist()
        ['variation']
        """
        self._check_size()
        if not callable(function):
            raise InputError(f"function: {repr(function)[:60]} is not a function of the estimates.")
        labels, point = labelling.evaluate_with_labels(function, self.values)

        def evaluate(values: np.ndarray) -> np.ndarray:
            moved = labelling.evaluate_function(function, pd.Series(values, self._index))[1]
            if len(moved) != len(point):
                raise InputError("function: it must return as many numbers whatever the estimates' values.")
            return moved

        # Perturb each estimate to find which results depend on it. The Jacobian skips any with no standard error.
        steps = np.diag(1e-6 * np.where(self.point == 0, 1, np.abs(np.nan_to_num(self.point))))
        moves = np.column_stack([np.nan_to_num(evaluate(self.point + step) - point) for step in steps])
        metadata = self.metadata.derive(moves != 0).add_row_flags(self.metadata.flag_comparisons(moves))
        return replace(self.delta_method(evaluate, labels), point=point, metadata=metadata)

    def delta_method(
        self, function: Callable[[np.ndarray], np.ndarray], labels: pd.DataFrame, scale: Scale = Scale.LINEAR
    ) -> "Estimates":
        """Compute a model's predictions from these coefficients, by the delta method with a numerical Jacobian.

        `function` maps the coefficients to a value for each row of `labels`. A coefficient that diverged is held fixed.
        """
        derivatives = jacobian(function, self.point, self.covariance_matrix)
        batches = None if self.batches is None else np.column_stack([np.ravel(function(at)) for at in self.batches.T])
        return self.apply_jacobian(labels, np.ravel(function(self.point)), derivatives, scale, batches)

    def apply_jacobian(
        self,
        labels: pd.DataFrame,
        point: np.ndarray,
        derivatives: np.ndarray,
        scale: Scale = Scale.LINEAR,
        batches: np.ndarray | None = None,
    ) -> "Estimates":
        """Build the predictions `point` by the delta method, from a Jacobian that the caller has computed.

        `derivatives` is (n_predictions, n_estimates). NaN in it counts as zero.
        """
        derivatives, ages = np.nan_to_num(derivatives), np.tile(self.metadata.merge_ages_seen(), (len(point), 1))
        metadata = Metadata.from_scalars(len(point), self.df, self.metadata.collect_flags(), scale)
        metadata = replace(metadata, has_error=metadata.has_error & bool((self.std_errors > 0).any()), ages_seen=ages)
        # A flag of some coefficients passes only to what depends notably on them.
        if len(set(self.metadata.flags)) > 1:
            contributions = np.abs(derivatives) * self.srs_std_errors
            uses = ~(contributions < _MIN_CONTRIBUTION * np.fmax.reduce(contributions, axis=1, keepdims=True))
            metadata = replace(metadata, flags=self.metadata.inherit_flags(uses))
        return Estimates(labels, point, derivatives @ self.jacobian, self.blocks, metadata, batches)

    def add_labels(self, /, **labels: Any) -> "Estimates":
        """Add labels in front of the present ones."""
        return replace(self, labels=labelling.prepend_columns(self.labels, labels)) if labels else self

    def prefix_flags(self, name: str) -> "Estimates":
        """Put a group's name, unless it is empty, in front of every flag."""
        return replace(self, metadata=self.metadata.prefix_flags(name)) if name else self

    def add_flags(self, *flags: Flag) -> "Estimates":
        """Add the same flags to every estimate."""
        return replace(self, metadata=self.metadata.add_flags(flags))

    @staticmethod
    def stack(
        parts: "Mapping[Any, Estimates] | Iterable[Estimates]", label: str = "part", same_survey: bool | None = None
    ) -> "Estimates":
        """Join several sets of estimates, with the covariances that shared women and PSUs give them.

        Parameters
        ----------
        parts : list or dict of Estimates
            The sets to join. A dictionary's keys tell them apart.
        label : str, default "part"
            The name of the label that holds those keys.
        same_survey : bool, optional
            Whether the parts are of one survey. By default they are if they come from the same histories. If that
            cannot be told and may matter, an error asks you to say.

        Returns
        -------
        Estimates
            All the estimates, in the order given.

        Notes
        -----
        Fits that share women or PSUs get a linearised joint covariance, even if their own errors were bootstrapped.

        Examples
        --------
        >>> import birthtiming as bt
        >>> women = bt.read_survey("example")  # Simulated.
        >>> crude = bt.fit_coale_mcneil(women, mean="black")
        >>> fits = {"crude": crude, "adjusted": bt.fit_coale_mcneil(women, mean="black + education")}
        >>> both = bt.Estimates.stack({name: fit.coefficients(women) for name, fit in fits.items()}, "model")
        >>> both.select(term="black").contrast("model").table()["model"].tolist()
        ['adjusted - crude']
        """
        listed = list(parts.values()) if isinstance(parts, Mapping) else arguments.check_list("parts", parts)
        if not listed or not all(isinstance(part, Estimates) for part in listed):
            raise InputError("parts: give a list or a dictionary of estimates, such as Fit.coefficients returns.")
        if isinstance(parts, Mapping):
            if any(arguments.check_text("label", label) in part.labels for part in listed):
                raise InputError(f"label: the estimates have a label '{label}' already. Choose another.")
            listed = [part.add_labels(**{label: [key] * len(part)}) for key, part in parts.items()]
        said = None if same_survey is None else arguments.check_bool("same_survey", same_survey)
        return _stack_estimates(listed, BlockCovariance.concatenate([part.blocks for part in listed], said))

    def _check_size(self) -> None:
        if len(self) > _MAX_TO_COMBINE:
            raise InputError(f"These are {len(self):,} estimates. Select at most {_MAX_TO_COMBINE:,} to combine.")


def _stack_estimates(parts: Sequence[Estimates], blocks: BlockCovariance) -> Estimates:
    derivatives, start = np.zeros((sum(map(len, parts)), blocks.size)), 0
    for part in parts:
        derivatives[start : start + len(part), part.blocks.locate_in(blocks)] = part.jacobian
        start += len(part)
    batches = None
    if count := max(0 if part.batches is None else part.batches.shape[1] for part in parts):
        batches = np.vstack(
            [np.tile(part.point[:, None], count) if part.batches is None else part.batches for part in parts]
        )
    return Estimates(
        labelling.stack_labels([part.labels for part in parts]),
        np.concatenate([part.point for part in parts]),
        derivatives,
        blocks,
        Metadata.concatenate([part.metadata for part in parts]),
        batches,
    )
