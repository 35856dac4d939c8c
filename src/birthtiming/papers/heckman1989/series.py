"""The time-varying covariates that come with the package, as series by calendar year."""

import numpy as np
import pandas as pd

from birthtiming.papers.jobs import Settings


def build(name: str, settings: Settings) -> pd.DataFrame:
    """Build the series of this name."""
    builders = {"assumed_wages": build_assumed_wages, "us_economy": load_us_economy, "us_income_line": fit_income_line}
    return builders[name](settings)


def build_assumed_wages(settings: Settings) -> pd.DataFrame:
    """Build our assumed wages, by year and age.

    They are not historical: the paper's tax-table wages were never printed, and these paths were calibrated to Table 8.
    """
    year, age = (grid.ravel() for grid in np.meshgrid(np.arange(1948, 1983), np.arange(13, 47), indexing="ij"))
    columns = {
        name: path["level_1970"]
        * path["growth"] ** ((year - 1970) / path["over_years"])
        * np.minimum(1, (age + 0.5 - 13) / path["years_to_full"])
        for name, path in settings.items()
    }
    return pd.DataFrame({"year": year, "age": age} | columns)


def load_us_economy(settings: Settings) -> pd.DataFrame:
    """Load US real income a head and unemployment, as yearly means of statsmodels' quarterly `macrodata`.

    It runs from January 1959 to September 2009.
    """
    from statsmodels.datasets import macrodata

    quarters = macrodata.load_pandas().data
    # Billions of 2005 dollars over millions of people, in tens of thousands of dollars a head.
    quarters = quarters.assign(real_income=quarters["realdpi"] / quarters["pop"] / 10, unemployment=quarters["unemp"])
    return quarters.groupby(quarters["year"].astype(int))[["real_income", "unemployment"]].mean().reset_index()


def fit_income_line(settings: Settings) -> pd.DataFrame:
    """Fit a least-squares line in the year to US real income: a placebo with its trend and none of its fluctuations."""
    economy = load_us_economy(settings)
    line = np.polynomial.Polynomial.fit(economy["year"], economy["real_income"], deg=1)
    return economy[["year"]].assign(income_line=line(economy["year"]))
