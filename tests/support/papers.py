"""One paper on one small dataset, in this process, with the settings that the workflow would give each step."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module

import numpy as np

from birthtiming.histories.backdate import backdate
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.rates.time_series import tabulate_rate_series
from birthtiming.papers.claims import tabulate_claims
from birthtiming.papers.jobs import Analysis, FitJob
from birthtiming.papers.results import Results, make_exhibits
from birthtiming.resources import CONFIG, load_yaml
from birthtiming.workflow.plan.config import merge_settings


@dataclass
class Replication:
    """One paper on one dataset.

    `subgroups` and `steps` (fit, tests, counterfactuals, exhibits) are written as in a dataset's config.
    """

    paper: str
    women: object  # a frame; None for the printed numbers
    subgroups: dict
    steps: dict
    evidence: str = "extension"
    population: dict = field(default_factory=dict)
    as_of: int | None = None  # The month to which the women are cut back.

    def _module(self, name):
        return import_module(f"birthtiming.papers.{self.paper}.{name}")

    @cached_property
    def _config(self):
        return merge_settings(load_yaml(CONFIG / "papers" / f"{self.paper}.yaml"), self.steps)

    @cached_property
    def fit_settings(self):
        return {name: merge_settings(self._config["fit"], each.get("fit", {})) for name, each in self.subgroups.items()}

    @cached_property
    def uncut(self):
        everyone = None if self.women is None else to_histories(self.women)
        return {name: select_subgroup(everyone, each.get("where", {})) for name, each in self.subgroups.items()}

    @cached_property
    def histories(self):
        return {name: backdate(women, self.as_of) for name, women in self.uncut.items()} if self.as_of else self.uncut

    @cached_property
    def fits(self):
        fit = self._module("fits").fit
        return {
            name: fit(self.histories[name], FitJob({"series": [], **settings}))
            for name, settings in self.fit_settings.items()
        }

    def analysis(self, section, fits):
        settings, uncut = self._config.get(section, {}), self.uncut if self.as_of else {}
        return Analysis(self.histories, fits, self.fit_settings, settings, population=self.population, uncut=uncut)

    def _run(self, step, section=None):
        module = self._module("hypothesis_tests" if step == "tests" else step)
        return module.run(self.analysis(section or step, self.fits))

    @cached_property
    def claims(self):
        return self._run("claims", "exhibits")

    @cached_property
    def tests(self):
        return self._run("tests")

    @cached_property
    def counterfactuals(self):
        return self._run("counterfactuals")

    @cached_property
    def rates(self):
        return tabulate_rate_series(self.histories) if self._config["model"] == "poisson_qs" else {}

    def exhibits_as(self, evidence):
        """Make the exhibits as if the made-up women were that kind of evidence, to test its verdicts and findings."""
        frames = self.tests | self.counterfactuals | self.rates if self.subgroups else {}
        if evidence in ("original", "same-population", "population"):
            frames |= self.claims
        elif self._config["exhibits"].get("each_survey"):
            frames |= self._module("claims").run(replace(self.analysis("exhibits", self.fits), judges_claims=False))
        made = make_exhibits(self.paper, self._module("exhibits.index").ENTRIES, self._results(evidence, frames))
        return {each.name: each for each in made}

    @property
    def verdicts(self):
        """The table of claims, without the time that the other exhibits take."""
        return tabulate_claims(self.paper, self._results(self.evidence, self.claims)).cells

    def _results(self, evidence, frames):
        return Results(
            "made_up",
            "Simulated for a test",
            evidence,
            "",
            self.fits,
            self.fit_settings,
            frames,
            self._config["exhibits"],
            self.population,
        )

    @cached_property
    def exhibits(self):
        return self.exhibits_as(self.evidence)

    @property
    def not_made(self):
        return {name for name, each in self.exhibits.items() if each.table is None}


def make_printed_exhibits(paper):
    """Make a paper's exhibits from its printed numbers alone, by name."""
    steps = load_yaml(CONFIG / "papers" / f"{paper}.yaml")["datasets"]["printed"]
    return Replication(paper, None, {}, {"exhibits": steps.get("exhibits", {})}, "recomputed").exhibits


def of_the_population(paper, **tables):
    """Set up a paper on these population tables, with no survey."""
    return Replication(paper, None, {}, {}, "population", tables)


def rows(frame, **where):
    """Return the rows with these values, of which there must be some."""
    found = frame[np.all([frame[name] == value for name, value in where.items()], axis=0)]
    assert len(found), f"no row has {where}"
    return found


def one(frame, **where):
    """Return the only row with these values."""
    found = rows(frame, **where)
    assert len(found) == 1, found
    return found.iloc[0]


def clustered(women, rng, psus=40):
    """Add unequal weights, and PSUs in four strata that every group of the women shares."""
    psu = rng.integers(psus, size=len(women))
    return women.assign(weight=rng.choice([1.0, 2.0, 3.0], len(women)), stratum=psu % 4, psu=psu)


def design_covariance(women, errors):
    """Compute the textbook covariance of sums over women: PSU totals about their stratum's mean, times n / (n - 1)."""
    errors, covariance = np.asarray(errors, dtype=float).reshape(len(women), -1), 0
    for stratum in women["stratum"].unique():
        psus = women["psu"][women["stratum"] == stratum].unique()
        totals = np.array([errors[women["psu"] == psu].sum(axis=0) for psu in psus])
        covariance += len(psus) * np.atleast_2d(np.cov(totals, rowvar=False))
    return covariance


def design_error(women, errors):
    """Compute the design-based standard error of one sum over women."""
    return float(np.sqrt(design_covariance(women, errors)[0, 0]))


def share(women, outcome, among=True):
    """Return a weighted mean in the domain `among`, and each woman's weighted influence on it."""
    weight = women["weight"].to_numpy() * np.asarray(among)
    outcome = np.asarray(outcome, dtype=float)
    mean = weight @ outcome / weight.sum()
    return mean, weight * (outcome - mean) / weight.sum()
