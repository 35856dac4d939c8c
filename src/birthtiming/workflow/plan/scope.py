"""What a run covers: its surveys, population tables, datasets and subgroups. This loads no numerical library."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError, suggest
from birthtiming.study.outline import STUDY
from birthtiming.workflow.plan.available_data import find_population, find_surveys
from birthtiming.workflow.plan.config import load_config, merge_settings
from birthtiming.workflow.plan.study import StudyPlan

# Other cohorts or places, or simulated women, can neither bear a claim out nor refute it.
_TESTS_CLAIMS = ("original", "same-population", "population")


@dataclass(frozen=True)
class Dataset:
    """One paper's analysis of one body of evidence: pooled surveys, population tables or its printed numbers."""

    paper: str
    name: str
    settings: Mapping[str, Any]  # as the config gives them
    surveys: tuple[str, ...]  # those that are present
    subgroups: Mapping[str, Mapping[str, Any]]
    population: tuple[str, ...]  # the tables that are present

    @property
    def runs(self) -> bool:
        """Whether any of its data is present. The printed numbers always are."""
        evidence = self.settings["evidence"]
        return bool(self.population if evidence == "population" else self.surveys) or evidence == "recomputed"

    @property
    def tests_claims(self) -> bool:
        return self.settings["evidence"] in _TESTS_CLAIMS

    def get_as_of(self, subgroup: str) -> str | None:
        """Give the month to which a subgroup's histories are cut back, if they are."""
        return self.subgroups[subgroup].get("as_of", self.settings.get("as_of"))

    @property
    def kept_uncut(self) -> list[str]:
        """The subgroups that are cut back, and that a claim may follow to the interview."""
        return [name for name in self.subgroups if self.tests_claims and self.get_as_of(name)]

    @property
    def title(self) -> str:
        title = self.settings.get("title", self.name)
        partial = self.surveys and len(self.surveys) < len(self.settings["surveys"])
        return f"{title} (only {', '.join(self.surveys).replace('_', '-')})" if partial else title


class RunScope:
    """The validated config, with the data that was found for it."""

    def __init__(self, overrides: Mapping[str, Any], may_download: bool = False) -> None:
        self.config = config = load_config(overrides)
        listed = {
            (paper, name): each
            for paper in config["papers"]
            for name, each in config[paper]["datasets"].items()
            if each
        }
        wanted = [survey for each in listed.values() for survey in each.get("surveys", ())]
        found = find_surveys([*wanted, *config["own_surveys"]], config, may_download)
        self.surveys = {name: survey for name, survey in found.items() if not survey.absent}
        self.left_out = {name: survey for name, survey in found.items() if survey.absent}
        self.study = StudyPlan.from_config(config)
        self.tables = find_population(
            (table for each in listed.values() for table in each.get("population", ())), config["data"]
        )
        self.listed = [self._make_dataset(paper, name, each) for (paper, name), each in listed.items()]
        self.datasets = {(each.paper, each.name): each for each in self.listed if each.runs}
        self.population = {name: self.tables[name] for each in self.datasets.values() for name in each.population}
        self.absent_tables = {name: table for name, table in self.tables.items() if table.path is None}
        for dataset in self.datasets.values():
            for subgroup in dataset.subgroups:
                self._check_fit(dataset, subgroup)

    def _make_dataset(self, paper: str, name: str, settings: Mapping[str, Any]) -> Dataset:
        present = tuple(survey for survey in settings.get("surveys", ()) if survey in self.surveys)
        if any(
            bool(self.surveys[survey].simulated_from) != (settings["evidence"] == "simulated")
            for survey in present
            if self._is_built_in(survey)
        ):
            raise InputError(
                f"{paper}.datasets.{name}: simulated surveys, and only those, take the evidence 'simulated'."
            )
        subgroups = settings.get("subgroups", self.config[paper]["subgroups"]) if present else {}
        subgroups = {key: each for key, each in subgroups.items() if each is not None}
        if present and not subgroups:
            raise InputError(f"{paper}.datasets.{name} has no subgroups left. Keep one, or set the dataset to null.")
        tables = tuple(table for table in settings.get("population", ()) if self.tables[table].path)
        return Dataset(paper, name, settings, present, subgroups, tables)

    def _is_built_in(self, survey: str) -> bool:
        return survey not in self.config["own_surveys"]

    def _check_fit(self, dataset: Dataset, subgroup: str) -> None:
        settings, place = (
            self.merge_fit_settings(dataset.paper, dataset.name, subgroup),
            f"{dataset.paper}.datasets.{dataset.name}",
        )
        for path in self.list_series_files(dataset.paper, dataset.name, subgroup):
            if not path.startswith("results/series/") and not Path(path).is_file():
                raise InputError(
                    f"{place}: the series '{path}' is neither a file nor built in. "
                    f"{suggest(path, self.config[dataset.paper]['series'])}"
                )
        for term in (term for each in settings.get("specifications", {}).values() if each for term in each["terms"]):
            if term not in settings["terms"]:
                raise InputError(
                    f"{place}: a specification uses '{term}', which fit.terms lacks. {suggest(term, settings['terms'])}"
                )

    def list_datasets(self, paper: str) -> list[Dataset]:
        """List a paper's datasets that have data."""
        return [dataset for dataset in self.datasets.values() if dataset.paper == paper]

    @property
    def papers(self) -> list[str]:
        return [paper for paper in self.config["papers"] if self.list_datasets(paper)]

    @property
    def with_figures(self) -> list[str]:
        """The papers that draw figures, and the study if there is one."""
        return [*self.papers, *([STUDY] if self.study else [])]

    def list_papers_fitting(self, model: str) -> list[str]:
        return [paper for paper in self.papers if self.config[paper]["model"] == model]

    @property
    def papers_with_rates(self) -> list[str]:
        """The papers whose model is of rates by year and age, and so is set beside direct rates."""
        return self.list_papers_fitting("poisson_qs")

    def has_claims_job(self, paper: str, dataset: str) -> bool:
        """Say whether a dataset's claims are computed.

        Other women than the paper's judge no claim, but may show its contrasts survey by survey.
        """
        return self.datasets[paper, dataset].tests_claims or self._merge_step(paper, dataset, "exhibits").get(
            "each_survey"
        )

    @cached_property
    def batches(self) -> list[range]:
        """The numbers of the bootstrap replicates in each batch, which is one job."""
        replicates, batch = (self.config["bootstrap"][key] for key in ("replicates", "batch"))
        count = max(replicates // batch, 1) if replicates else 0
        return [range(replicates * at // count, replicates * (at + 1) // count) for at in range(count)]

    def list_series_files(self, paper: str, dataset: str, subgroup: str) -> list[str]:
        """List the files of a subgroup's time-varying covariates, whether built in or the user's own."""
        names = self.merge_fit_settings(paper, dataset, subgroup).get("series", ())
        return [
            f"results/series/{paper}/{name}.csv" if name in self.config[paper]["series"] else name for name in names
        ]

    def _merge_step(self, paper: str, dataset: str, step: str) -> Any:
        return merge_settings(self.config[paper].get(step, {}), self.datasets[paper, dataset].settings.get(step, {}))

    def merge_fit_settings(self, paper: str, dataset: str, subgroup: str) -> Any:
        """Merge a subgroup's settings for its fits over its dataset's, and those over its paper's."""
        return merge_settings(
            self._merge_step(paper, dataset, "fit"), self.datasets[paper, dataset].subgroups[subgroup].get("fit", {})
        )
