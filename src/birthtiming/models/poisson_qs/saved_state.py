"""What a Poisson-QS fit saves besides its estimates."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from birthtiming.models.base.protocol import Details, Key
from birthtiming.models.poisson_qs.surface import AUTO, LastAge, TimeModel

LEAST_MONTHS = 6  # A year of which the interviews left fewer is not complete.
ON_A_KINK = "the maximum lies on a kink of the schedule, so the bands rest on the Gauss-Newton curvature"


@dataclass(frozen=True)
class SurfaceDetails(Details):
    knots: Sequence[float]
    hold_before: int | None
    half_cell: bool
    years: Sequence[int]  # The first and the last to report.
    floor_births: int
    first_year: int
    ages_seen: Sequence[Sequence[int]]  # By year from the first.
    normal_bands: bool = False  # As in format 1, whose bands took no account of the design's degrees of freedom.
    # By year from the first. Formats 1 and 2 have neither.
    months_seen: Sequence[float] = ()
    direct_rates: Sequence[Sequence[float | None]] | None = None  # By five-year age group, for complete histories.
    last_age: LastAge = None  # As it was asked for. The estimate of "auto" is among the coefficients.

    @property
    def time(self) -> TimeModel:
        return TimeModel(self.knots, self.hold_before, self.last_age)

    @property
    def form(self) -> Hashable:
        """The paper's hard clamp is no case of the smooth one."""
        return self.hold_before, self.half_cell, self.last_age is None

    def remedy(self, test: str) -> str:
        if test == "parities":
            return "Real births are not Poisson. For family sizes, try birth-process --duration spline"
        if self.last_age == AUTO:
            return "Try other --knots, or set it beside the direct rates, as --plot does"
        return "Try --last-age auto"

    def meaning(self, key: Key) -> Hashable:
        bends = [each for each in self.time.keys if each[0] == "R"][3:]
        return ("R", self.knots[bends.index(key)]) if key in bends else key


DETAILS = SurfaceDetails
