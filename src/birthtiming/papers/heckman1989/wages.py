"""Hourly earnings in Swedish manufacturing: the paper's Figure 1, and the tests of its claims about wages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.papers.claims import ClaimEstimate
from birthtiming.papers.heckman1989.series import build_assumed_wages
from birthtiming.papers.population import SWEDEN_PRICES, SWEDEN_WAGES, Population, require_covered, require_table
from birthtiming.papers.results import Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table
from birthtiming.report.replication.claims import Test

_YEARS = range(1948, 1982)  # The years of the paper's series.
_SEXES = ["women", "men"]
_ROUNDING = 0.01  # The rounding of the wage rises that its prose quotes.
_BASE_YEAR, _AGE_SHOWN, _LAST_YEARS = 1970, 30, (1975, 1981)
_ASSUMED = {"female_wage": "women", "male_income": "men"}
_SOURCE = "Hourly earnings in manufacturing, from Prado. Of its own series the paper gives one number: 90% in 1980."


@dataclass(frozen=True)
class WagesTest:
    """The keys of a `test` of wages, in conclusions.yaml."""

    wages: str
    years: Sequence[int]
    minus_years: Sequence[int] = ()
    minus: float = 0
    logarithms: bool = False


def _get_nominal_wages(population: Population) -> pd.DataFrame:
    return require_table(population, SWEDEN_WAGES).set_index("year")[_SEXES].reindex(_YEARS)


def _compute_wage_ratio(population: Population) -> pd.Series:
    wages = _get_nominal_wages(population)
    return wages["women"] / wages["men"]


def _compute_real_wages(population: Population) -> pd.DataFrame:
    prices = require_table(population, SWEDEN_PRICES).set_index("year")["prices"]
    return _get_nominal_wages(population).div(prices.reindex(_YEARS), axis="index")


def run_wage_test(population: Population, test: Test) -> ClaimEstimate:
    """Compute the contrast of a claim about the ratio of women's wages to men's, or about the rise in real wages."""
    asked = WagesTest(**test)
    if asked.wages == "real_rise":
        return _compare_real_rises(population, asked)
    years = sorted({*asked.years, *asked.minus_years})
    ratio = _compute_wage_ratio(population)[years].map(require_covered)

    def compute_change(span: Sequence[int]) -> float:
        """Compute the change in the ratio over a span of years. A single year gives its level, and none gives zero."""
        return ratio[span[-1]] - (ratio[span[0]] if len(span) > 1 else 0) if span else 0

    levels = ", ".join(f"{ratio[year]:.1%} in {year}" for year in years)
    contrast = compute_change(asked.years) - compute_change(asked.minus_years) - asked.minus
    return ClaimEstimate(contrast, f"Women had {levels}.")


def _compare_real_rises(population: Population, asked: WagesTest) -> ClaimEstimate:
    """Compute the proportional rise in women's real wages, less that in men's."""
    real, (first, last) = _compute_real_wages(population), asked.years
    women, men = (require_covered(real[sex][last] / real[sex][first]) for sex in _SEXES)
    remark = (
        f"They rose by {women - 1:.0%} for women and {men - 1:.0%} for men. In logarithms that is {np.log(women):.2f} "
        f"and {np.log(men):.2f}."
    )
    rise = float(np.log(women / men)) if asked.logarithms else women - men
    return ClaimEstimate(rise, remark, size_error=_ROUNDING * np.sqrt(2 / 12))


def make_figure_1(results: Results) -> Table:
    """Make Figure 1 from population data: women's wage as a percentage of men's."""
    ratio = 100 * _compute_wage_ratio(results.population)
    require_covered(ratio.max())
    chart = Chart("year", "Year", "Women's wage, as a percentage of men's")
    title = "Women's wage as a share of men's, in Swedish manufacturing"
    return Table(ratio.rename("ours").rename_axis("year").reset_index(), note=_SOURCE, chart=chart, title=title)


def chart_assumed_wages(results: Results) -> Table:
    """Chart our assumed wages beside the actual real wages, as indices."""
    real = _compute_real_wages(results.population)
    assumed = build_assumed_wages(results.settings["assumed_wages"]).query("age == @_AGE_SHOWN").set_index("year")
    sources = {"Actual, in manufacturing": real, "Assumed by us": assumed.rename(columns=_ASSUMED).reindex(_YEARS)}
    cells = pd.concat(
        pd.DataFrame(
            {"year": _YEARS, "ours": 100 * table[sex].to_numpy() / require_covered(table[sex][_BASE_YEAR])}
        ).assign(sex=sex.capitalize(), source=source)
        for sex in _SEXES
        for source, table in sources.items()
    )
    first, last = _LAST_YEARS
    in_fact, ours = (require_covered(table["women"][last] / table["women"][first]) - 1 for table in sources.values())
    findings = [
        f"Our assumed wages are not history. From {first} to {last}, ours for women rise by {ours:.0%}, and their real "
        f"wage in manufacturing changed by {in_fact:+.0%}.",
        f"Over {_YEARS[0]}-{_YEARS[-1]}, women's and men's real wages correlate at "
        f"{real['women'].corr(real['men']):.3f}. So these national series alone could hardly part their effects. The "
        "paper's main fits use wages by age.",
    ]
    note = (
        f"Our assumed wages, at age {_AGE_SHOWN}, drive only the simulated survey, and were calibrated to Table 8. The "
        "actual ones are Prado's, over Edvinsson and Söderberg's consumer prices."
    )
    chart = Chart("year", "Year", f"Real wage ({_BASE_YEAR} = 100)", "source", "sex", from_zero=True)
    return Table(cells, note=note, chart=chart, findings=findings)
