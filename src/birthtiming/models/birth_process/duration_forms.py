"""The forms of duration dependence: how the log of the baseline hazard changes with the time spent in a spell.

`FORMS` lists them, and everything that differs between forms is in this module. To add a form of Box-Cox powers, add an
entry. For any other terms, also subclass `DurationForm`, and override `extra_names` and `evaluate_extra_terms`.

The command line's help and the workflow's config read `FORMS`, so NumPy and SciPy are imported only inside methods.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

from birthtiming import arguments
from birthtiming.errors import InputError

if TYPE_CHECKING:
    import numpy as np

DEFAULT_FORM = "weibull"
_FEWEST_KNOTS, _MOST_KNOTS = 3, 12


@dataclass(frozen=True)
class DurationForm:
    """The duration terms of Heckman and Walker's equation 15: (t^power - 1) / power, or ln t for a power of 0.

    t is in months / 100. Each term has a coefficient in each transition. A subclass may add terms after the powers.
    """

    powers: tuple[float, ...] = ()
    knot_count: int = 0  # In `FORMS`, the default. A form with none refuses the argument `knots`.
    knots: tuple[float, ...] = ()  # In months. They are set for one transition at a time, by `Model.build_form`.
    advice: ClassVar[str] = ""  # A sentence for the command line's help.

    @property
    def extra_names(self) -> list[str]:
        """The names of the terms after the powers. Fits are compared by these names, so no two forms may share one."""
        return []

    def evaluate_extra_terms(self, months: "np.ndarray") -> "np.ndarray":
        """Evaluate the terms after the powers at positive durations, with shape (len(months), len(extra_names)).

        The quadrature of the baseline hazard needs terms that are smooth within each half-month.
        """
        return months[:, None][:, :0]

    def place_knots(self, months: "np.ndarray") -> list[float]:
        """Place the knots at evenly spaced quantiles, from 5% to 95%, of the closed spells' lengths, unweighted."""
        import numpy as np

        return np.quantile(months, np.linspace(0.05, 0.95, self.knot_count)).tolist()

    @property
    def term_names(self) -> list[str]:
        """The names of all the duration terms, as a fit's table shows them."""
        special: dict[float, str] = {0: "ln_duration", 1: "duration"}
        return [*(special.get(power, f"duration_{power:g}") for power in self.powers), *self.extra_names]

    def evaluate_terms(self, time: "np.ndarray") -> "np.ndarray":
        """Evaluate all the terms at durations in months / 100, with shape (len(time), len(term_names))."""
        import numpy as np

        box_cox = [np.log(time) if power == 0 else (time**power - 1) / power for power in self.powers]
        return np.column_stack([*box_cox, self.evaluate_extra_terms(100 * time)])

    @property
    def nested_form(self) -> "DurationForm":
        """The special case without the extra terms, or else without the last power. Its fit gives starting values."""
        return DurationForm(self.powers if self.extra_names else self.powers[:-1])

    @property
    def name(self) -> str:
        """The key in `FORMS` of a form with no knots placed, or "" for other Box-Cox powers."""
        return next((key for key, form in FORMS.items() if replace(form, knot_count=self.knot_count) == self), "")

    def to_arguments(self) -> dict[str, Any]:
        """Give the arguments of `fit_birth_process` that ask for this form."""
        return {"duration": self.name or self.powers, "knots": self.knot_count or None}

    def to_fields(self) -> dict[str, Any]:
        """Give the fields of `Model` that record this form. They hold its name only if the other two do not suffice."""
        name = "" if restore_form(self.powers, self.knot_count) == self else self.name
        return {"powers": self.powers, "spline_knots": self.knot_count, "form_name": name}


class NaturalSpline(DurationForm):
    """A log hazard that is a natural cubic spline in log duration, and straight beyond the outer knots.

    Its first term is Weibull's, the line through the outer knots. Each further coefficient is the log hazard's distance
    from that line at one inner knot. So Weibull is a special case, and no two terms are nearly collinear.
    """

    advice = "The spline fits real women best with --no-stayers --covariates 'bdur1 + bdur2 + born_year'."

    @property
    def extra_names(self) -> list[str]:
        """A term for each inner knot, numbered by that knot."""
        return [f"spline_{number}" for number in range(2, self.knot_count)]

    def evaluate_extra_terms(self, months: "np.ndarray") -> "np.ndarray":
        """Evaluate the cardinal spline basis: for each inner knot, the spline that is 1 there and 0 at the others."""
        import numpy as np
        from scipy.interpolate import CubicSpline

        log_months, log_knots = np.log(months), np.log(self.knots)
        splines = CubicSpline(log_knots, np.eye(len(self.knots))[:, 1:-1], bc_type="natural")
        inside = log_months.clip(log_knots[0], log_knots[-1])
        return splines(inside) + splines(inside, 1) * (log_months - inside)[:, None]


FORMS: dict[str, DurationForm] = {
    "exponential": DurationForm(),
    "weibull": DurationForm((0.0,)),
    "gompertz": DurationForm((1.0,)),
    "quadratic": DurationForm((1.0, 2.0)),
    "spline": NaturalSpline((0.0,), knot_count=6),
}


def parse_form(duration: Any, knots: int | None = None) -> DurationForm:
    """Find the form that the arguments `duration` and `knots` ask for: a name in `FORMS`, or Box-Cox powers."""
    form = (FORMS.get(duration.lower()) if isinstance(duration, str) else None) or DurationForm(_parse_powers(duration))
    if knots is None:
        return form
    if not form.knot_count:
        having_knots = " or ".join(f"'{name}'" for name, each in FORMS.items() if each.knot_count)
        raise InputError(f"knots belongs to the duration {having_knots}. Give that too, or no knots.")
    return replace(form, knot_count=arguments.check_integer("knots", knots, _FEWEST_KNOTS, _MOST_KNOTS))


def _parse_powers(duration: Any) -> tuple[float, ...]:
    try:
        listed = arguments.check_list("duration", duration.split(",") if isinstance(duration, str) else duration, True)
        powers = tuple(arguments.check_number("duration", power, -2, 5) for power in listed)
        if len(set(powers)) == len(powers) <= 5:
            return powers
    except InputError:
        pass
    raise InputError(
        f"duration: '{duration}' is not one of {', '.join(FORMS)}, or up to five different powers from -2 to 5."
    )


def restore_form(powers: tuple[float, ...], knot_count: int, name: str = "") -> DurationForm:
    """Rebuild a form from what `DurationForm.to_fields` recorded. With no name, it is Box-Cox powers or the spline."""
    if not name:
        return (NaturalSpline if knot_count else DurationForm)(powers, knot_count)
    if name not in FORMS:
        raise InputError(f"The fit has the duration form '{name}', which this release lacks. Upgrade birthtiming.")
    return replace(FORMS[name], knot_count=knot_count)


def describe_forms() -> str:
    """Write the help of the option --duration."""
    names = ", ".join(f"{name} (default)" if name == DEFAULT_FORM else name for name in FORMS)
    return " ".join([f"{names}, or Box-Cox powers such as 0,1.", *(form.advice for form in FORMS.values())])
