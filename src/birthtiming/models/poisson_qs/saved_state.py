"""What a Poisson-QS fit saves besides its estimates."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from birthtiming.models.base.protocol import Details, Key
from birthtiming.models.poisson_qs.surface import AUTO, LastAge, TimeModel

LEAST_MONTHS = 6  # A year that was observed for fewer months before the interviews is not complete.
# Saved fits are recognised by this remark, so its words must not change.
ON_A_KINK = "the maximum lies on a kink of the schedule, so the bands rest on the Gauss-Newton curvature"


@dataclass(frozen=True)
class SurfaceDetails(Details):
    """A Poisson-QS fit's settings, and what its sample observed. The field names are the saved format."""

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
    def ages_by_year(self) -> dict[int, Sequence[int]]:
        """The whole ages at which the sample has exposure, by year."""
        return dict(enumerate(self.ages_seen, self.first_year))

    @property
    def form(self) -> Hashable:
        """What nested fits must share. The paper's hard clamp is not a special case of the smooth one."""
        return self.hold_before, self.half_cell, self.last_age is None

    def suggest_remedy(self, test: str) -> str:
        if test == "parities":
            return "Real births are not Poisson. For family sizes, try birth-process --duration spline"
        if self.last_age == AUTO:
            return "Try other --knots, or set it beside the direct rates, as --plot does"
        return "Try --last-age auto"

    def identify_coefficient(self, key: Key) -> Hashable:
        bends = [each for each in self.time.keys if each[0] == "R"][3:]
        return ("R", self.knots[bends.index(key)]) if key in bends else key


DETAILS = SurfaceDetails
