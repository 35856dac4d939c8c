"""The fields of a fit, and their conversion to and from JSON data. `fit.py` adds the methods that users call."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import zip_longest
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason, format_status
from birthtiming.histories.exclusions import describe_exclusion
from birthtiming.histories.sample import Sample
from birthtiming.histories.validation.quality_flags import SIMULATED
from birthtiming.inference.mle.solution import Solution
from birthtiming.inference.variance.linearisation import Design, standard_errors
from birthtiming.models.base.protocol import TITLES, Details, Key, load_details_class
from birthtiming.models.base.storage import Data, to_json

_MATRICES = ("variance", "simple_variance")


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """A fit's data, which is all that a model's own code needs. Its field names are the keys of the saved format.

    A single fit has k estimates. A fit with `parts` has none of its own.
    """

    model: str
    n: int = 0
    converged: bool = False
    log_likelihood: float | None = None
    flags: tuple[Flag, ...] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    variance_method: str = ""
    parts: Mapping[Any, Self] = field(default_factory=dict)
    # Private from here on.
    simulated: bool = False
    by: str | None = None  # The name of the label that tells the parts apart.
    group_column: str | None = None  # The survey's grouping column, where the parts are groups of women.
    domain: Mapping[str, Any] = field(default_factory=dict)  # For such a part: its value of each grouping column.
    as_of: int | None = None  # The century-month code to which the surveys were backdated.
    keep_weights: bool = False
    level: float = 0.95
    key_names: tuple[str, ...] = ()  # The names of the estimates' labels.
    keys: tuple[Key, ...] = ()  # Each estimate's labels.
    values: np.ndarray = field(default_factory=lambda: np.zeros(0))  # (k,): the point estimates.
    variance: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))  # (k, k): their covariance.
    simple_variance: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))  # Under simple random sampling.
    held: tuple[int, ...] = ()  # The positions of the estimates that the user fixed.
    no_error: tuple[int, ...] = ()  # Those that have no standard error, whatever their variance.
    marks: tuple[tuple[Flag, ...], ...] = ()  # For each estimate, if any has them: flags that are its own alone.
    # For each estimate, if any has them: the youngest and the oldest age observed, where age truncation affects it.
    ages_seen: tuple[Sequence[float] | None, ...] = ()
    design_df: int | None = None  # None without a design.
    replicates: int = 0  # The replicates that converged, of the bootstrap or of the survey's own.
    population: float = 0.0  # The sum of the weights as given.
    weighted: bool | None = None  # None in a fit of format 1 that had a design, and so may have had weights.
    remarks: tuple[str, ...] = ()  # How the file was read and the fit made, where that is no cause for doubt.
    details: Details | None = None  # None for a fit with parts, or one that was not fitted.

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", {key: self._set_domain(key, part) for key, part in self.parts.items()})
        for name in ("left_out", "parts", "domain"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))
        for name in ("flags", "warnings", "key_names", "held", "no_error", "remarks", "ages_seen"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        for name in ("keys", "marks"):
            object.__setattr__(self, name, tuple(map(tuple, getattr(self, name))))
        for name in ("values", *_MATRICES):
            array = np.asarray(getattr(self, name), dtype=float)
            array.setflags(write=False)
            object.__setattr__(self, name, array)

    def _set_domain(self, key: Any, part: Self) -> Self:
        """Record a part's group in its `domain`, so that it can find its women in the whole survey when used alone."""
        domain = dict(self.domain) | ({} if self.group_column is None else {self.group_column: key})
        return part if part.domain == domain else replace(part, domain=domain)

    @classmethod
    def from_solution(
        cls,
        model: str,
        key_names: tuple[str, ...],
        keys: Sequence[Key],
        solution: Solution,
        sample: Sample,
        design: Design,
        details: Details,
        remarks: Iterable[str] = (),
        marks: Iterable[Iterable[Flag]] = (),
        ages_seen: Iterable[Sequence[float] | None] = (),
    ) -> Self:
        """Build a single fit from a model's solution, with one of `keys` for each estimate.

        `marks` holds each estimate's own flags, besides the solution's `row_flags`.
        """
        flags = (*sample.flags, *solution.flags)
        given = [[flag for flag in each if flag not in flags] for each in marks]
        own = [dict.fromkeys([*one, *other]) for one, other in zip_longest(given, solution.row_flags, fillvalue=())]
        return cls(
            model,
            n=design.n_women,
            converged=solution.converged,
            log_likelihood=solution.log_likelihood,
            flags=flags,
            left_out=sample.left_out,
            warnings=(*sample.warnings, *solution.warnings),
            variance_method=solution.variance_method,
            simulated=sample.histories.is_marked(SIMULATED),
            key_names=key_names,
            keys=tuple(keys),
            values=solution.values,
            variance=solution.covariance,
            simple_variance=solution.inverse_information,
            no_error=solution.no_error,
            marks=tuple(map(tuple, own)),
            ages_seen=tuple(ages_seen),
            design_df=design.degrees_of_freedom if design.units else None,
            replicates=solution.replicates,
            population=design.total_weight,
            weighted="weight" in sample.histories.columns,
            remarks=tuple(remarks),
            details=details,
        )

    @classmethod
    def from_failure(cls, model: str, cause: str, reason: Reason = Reason.NOT_FITTED) -> Self:
        """Build a fit with no estimates, whose one flag gives the `cause`."""
        return cls(model, flags=(Flag(reason, f"not fitted: {cause}"),))

    def to_data(self) -> Data:
        """Convert the fit and its parts to JSON data, in the present format."""
        data = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "parts"}
        for name in _MATRICES:  # They are symmetric, so the lower triangle is enough.
            data[name] = data[name][np.tri(len(self.values), dtype=bool)]
        data |= {"details": self.details and self.details.to_data(), "reasons": [flag.reason for flag in self.flags]}
        data["marks"] = [[[flag.reason, flag] for flag in flags] for flags in self.marks]
        return to_json(data) | {"parts": [[to_json(key), part.to_data()] for key, part in self.parts.items()]}

    @classmethod
    def from_data(cls, data: Data) -> Self:
        """Restore a fit from the result of `to_data`."""
        if data["model"] not in TITLES:
            raise ValueError(f"unknown model {data['model']}")
        restored = {name: value for name, value in data.items() if name != "reasons"}
        restored["parts"] = {key: cls.from_data(part) for key, part in data["parts"]}
        restored["flags"] = [
            Flag(Reason(reason), text) for reason, text in zip(data["reasons"], data["flags"], strict=True)
        ]
        restored["marks"] = [[Flag(Reason(reason), text) for reason, text in each] for each in data.get("marks", ())]
        restored["details"] = data["details"] and load_details_class(data["model"]).from_data(data["details"])
        lower = np.tri(len(data["values"]), dtype=bool)
        for name in _MATRICES:
            restored[name] = matrix = np.zeros(lower.shape)
            matrix[lower] = matrix.T[lower] = np.array(data[name], dtype=float)
        return cls(**restored)

    def __reduce__(self) -> tuple[Callable[[Data], Self], tuple[Data]]:
        """Pickle and copy the fit as JSON data, since its read-only mappings cannot be pickled."""
        return type(self).from_data, (self.to_data(),)

    @property
    def status(self) -> str:
        """Every reason to doubt the fit, joined by semicolons, or else the word "ok"."""
        return format_status(self.flags)

    @property
    def reasons(self) -> frozenset[Reason]:
        """The kinds of the fit's flags, for code to test, as in `"boundary" in fit.reasons`."""
        return frozenset(flag.reason for flag in self.flags)

    @property
    def shared_flags(self) -> tuple[Flag, ...]:
        """The flags that apply to every estimate. The others are in the `marks` of the estimates that they affect."""
        marked = {flag for flags in self.marks for flag in flags}
        return tuple(flag for flag in self.flags if flag not in marked)

    @property
    def fitted(self) -> bool:
        """Whether the fit has estimates, of its own or in its parts."""
        return bool(self.keys or self.parts)

    def require_estimates(self) -> None:
        """Raise an `InputError` that gives the status, if nothing was fitted."""
        if not self.fitted:
            raise InputError(f"This fit has no estimates. Its status: {self.status}")

    @property
    def std_errors(self) -> np.ndarray:
        """The standard errors, with NaN for a parameter that was held fixed or whose error cannot be estimated."""
        errors = standard_errors(self.variance)
        errors[[*self.held, *self.no_error]] = np.nan
        return errors

    @property
    def test_df(self) -> float:
        """The degrees of freedom for t and F distributions: infinite without a design."""
        return self.design_df or np.inf

    def find_key(self, *key: Any) -> int:
        """Return the position of the estimate that has these labels."""
        return self.keys.index(key)

    def list_leaves(self) -> list[tuple[dict[str, Any], Self]]:
        """List the single fits within this one, each after the labels that tell it apart."""
        if not self.parts:
            return [({}, self)]
        by = str(self.by)
        return [({by: key} | labels, leaf) for key, part in self.parts.items() for labels, leaf in part.list_leaves()]

    def notes(self) -> list[str]:
        """Describe the sample, what was left out, and the warnings.

        Returns
        -------
        list of str
            The lines above the estimates in `summary`.

        Examples
        --------
        >>> import birthtiming as bt
        >>> fit = bt.fit_coale_mcneil(bt.read_survey("example"))  # Simulated women.
        >>> bt.write_table(fit.table, "first_births.md", notes=fit.notes())
        """
        facts = [
            f"{self.n:,} {'simulated ' if self.simulated else ''}women",
            f"standard errors: {self.variance_method}",
            f"status: {self.status}",
        ]
        if self.log_likelihood is not None:
            facts.insert(1, f"log likelihood {self.log_likelihood:,.2f}")
        return [
            f"{format_title(self)}: {'; '.join(facts)}",
            *(details.describe_scope(self) if (details := self.list_leaves()[0][1].details) else []),
            *(["unweighted: the table has no column 'weight'"] if self.weighted is False else []),
            *self.remarks,
            *self._describe_row_flags(),
            *describe_sample(self.left_out, self.warnings),
        ]

    def _describe_row_flags(self) -> list[str]:
        marks = [flags for _, leaf in self.list_leaves() for flags in leaf.marks]
        count = sum(map(bool, marks))
        return [f"flags on single estimates: {count:,} of {len(marks):,}. See the table's status"] if count else []


def describe_sample(left_out: Mapping[str, int], warnings: Iterable[str]) -> list[str]:
    return [
        *(f"left out: {count:,} ({describe_exclusion(reason)})" for reason, count in left_out.items()),
        *(f"warning: {w}" for w in warnings),
    ]


def format_title(fit: Record) -> str:
    """Return the fit's own title if its details give one, and otherwise its model's."""
    details = next((leaf.details for _, leaf in fit.list_leaves() if leaf.details), None)
    return (details and details.own_title) or TITLES[fit.model]
