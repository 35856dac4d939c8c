"""What a run will make: its datasets and subgroups, and each job's settings. This loads no numerical library."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError, suggest
from birthtiming.resources import CONFIG, PACKAGE
from birthtiming.study.outline import PARTS, STUDY
from birthtiming.surveys.recipes.load import Recipe, built_in
from birthtiming.workflow.plan.available_data import Survey, find_population, find_surveys, recipe_reference
from birthtiming.workflow.plan.config import load_config, merged
from birthtiming.workflow.plan.digests import after_a_fit, code_digest, digest, library_version
from birthtiming.workflow.plan.study import StudyPlan

Task = dict[str, Any]
# Other cohorts or places, or simulated women, can neither bear a claim out nor refute it.
_TESTS_CLAIMS = ("original", "same-population", "population")


@dataclass(frozen=True)
class Dataset:
    paper: str
    name: str
    settings: Mapping[str, Any]  # as the config gives them
    surveys: tuple[str, ...]  # those that are present
    subgroups: Mapping[str, Mapping[str, Any]]
    population: tuple[str, ...]  # the tables that are present

    @property
    def runs(self) -> bool:
        evidence = self.settings["evidence"]
        return bool(self.population if evidence == "population" else self.surveys) or evidence == "recomputed"

    @property
    def tests_claims(self) -> bool:
        return self.settings["evidence"] in _TESTS_CLAIMS

    def as_of(self, subgroup: str) -> str | None:
        return self.subgroups[subgroup].get("as_of", self.settings.get("as_of"))

    @property
    def kept_uncut(self) -> list[str]:
        """The subgroups that are cut back, and that a claim may follow to the interview."""
        return [name for name in self.subgroups if self.tests_claims and self.as_of(name)]

    @property
    def title(self) -> str:
        title = self.settings.get("title", self.name)
        partial = self.surveys and len(self.surveys) < len(self.settings["surveys"])
        return f"{title} (only {', '.join(self.surveys).replace('_', '-')})" if partial else title


class Plan:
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
        self.study = StudyPlan.of(config)
        self.tables = find_population(
            (table for each in listed.values() for table in each.get("population", ())), config["data"]
        )
        self.listed = [self._dataset(paper, name, each) for (paper, name), each in listed.items()]
        self.datasets = {(each.paper, each.name): each for each in self.listed if each.runs}
        self.population = {name: self.tables[name] for each in self.datasets.values() for name in each.population}
        self.absent_tables = {name: table for name, table in self.tables.items() if table.path is None}
        for dataset in self.datasets.values():
            for subgroup in dataset.subgroups:
                self._check_fit(dataset, subgroup)

    def _dataset(self, paper: str, name: str, settings: Mapping[str, Any]) -> Dataset:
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
            self.fit_settings(dataset.paper, dataset.name, subgroup),
            f"{dataset.paper}.datasets.{dataset.name}",
        )
        for path in self.series_files(dataset.paper, dataset.name, subgroup):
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

    # Which jobs there are.

    def of(self, paper: str) -> list[Dataset]:
        return [dataset for dataset in self.datasets.values() if dataset.paper == paper]

    @property
    def papers(self) -> list[str]:
        return [paper for paper in self.config["papers"] if self.of(paper)]

    @property
    def with_figures(self) -> list[str]:
        """The papers, and any study."""
        return [*self.papers, *([STUDY] if self.study else [])]

    def papers_fitting(self, model: str) -> list[str]:
        return [paper for paper in self.papers if self.config[paper]["model"] == model]

    @property
    def papers_with_rates(self) -> list[str]:
        """Those whose model is of rates by year and age, and so is set beside the direct ones."""
        return self.papers_fitting("poisson_qs")

    def has_claims_job(self, paper: str, dataset: str) -> bool:
        """Other women than the paper's judge no claim, but may show its contrasts survey by survey."""
        return self.datasets[paper, dataset].tests_claims or self._step(paper, dataset, "exhibits").get("each_survey")

    @cached_property
    def batches(self) -> list[range]:
        replicates, batch = (self.config["bootstrap"][key] for key in ("replicates", "batch"))
        count = max(replicates // batch, 1) if replicates else 0
        return [range(replicates * at // count, replicates * (at + 1) // count) for at in range(count)]

    def series_files(self, paper: str, dataset: str, subgroup: str) -> list[str]:
        names = self.fit_settings(paper, dataset, subgroup).get("series", ())
        return [
            f"results/series/{paper}/{name}.csv" if name in self.config[paper]["series"] else name for name in names
        ]

    # Each job's task: all that its result depends on besides its input files. A change in it reruns the job.

    def _seed(self, *job: str) -> int:
        return int(hashlib.sha256("/".join([str(self.config["seed"]), *job]).encode()).hexdigest()[:12], 16)

    def _step(self, paper: str, dataset: str, step: str) -> Any:
        return merged(self.config[paper].get(step, {}), self.datasets[paper, dataset].settings.get(step, {}))

    def fit_settings(self, paper: str, dataset: str, subgroup: str) -> Any:
        return merged(
            self._step(paper, dataset, "fit"), self.datasets[paper, dataset].subgroups[subgroup].get("fit", {})
        )

    def _all_fit_settings(self, paper: str, dataset: str) -> Task:
        return {name: self.fit_settings(paper, dataset, name) for name in self.datasets[paper, dataset].subgroups}

    def _after_a_fit(self, paper: str) -> list[str]:
        return after_a_fit(self.config[paper]["model"])

    def _published(self, *folders: str) -> str:
        return digest(path for folder in folders for path in sorted((CONFIG / "published" / folder).glob("*.csv")))

    def _conclusions(self, paper: str) -> str:
        return digest([CONFIG / "published" / paper / "conclusions.yaml"])

    def simulate_task(self, survey: str) -> Task:
        paper = str(self.surveys[survey].simulated_from)
        code = code_digest("workflow.jobs.make_inputs", f"papers.{paper}.simulated")
        return {
            "paper": paper,
            "settings": self.config[paper]["simulation"],
            "seed": self._seed("simulate", survey),
            "published": self._published(paper),
            "code": code,
        }

    def series_task(self, paper: str, name: str) -> Task:
        return {
            "paper": paper,
            "name": name,
            "settings": self.config[paper]["series"][name],
            "code": code_digest("workflow.jobs.make_inputs", f"papers.{paper}.series"),
        }

    def read_task(self, name: str) -> Task:
        survey: Survey = self.surveys[name]
        usual = [Path(entry["path"]).name for entry in survey.recipe.files.values()] if survey.recipe else []
        files = [
            *([survey.recipe.path] if survey.recipe else ()),
            *(() if survey.simulated_from else survey.paths.values()),
        ]
        return {
            "name": name,
            "recipe": survey.recipe and recipe_reference(survey.recipe),
            "roles": list(survey.paths),
            "named": [role for role, path in survey.paths.items() if path in survey.named],
            "options": dict(survey.options),
            "groups": self.study.by if self.study and name in self.study.surveys else [],
            "checksums": {file: value for file, value in self.config["checksums"].items() if file in usual},
            "bytes": digest(files),
            "code": code_digest("workflow.jobs.read_survey"),
        }

    def population_task(self, name: str) -> Task:
        table = self.population[name]
        assert table.path
        return {
            "layout": table.layout,
            "bytes": digest([table.path]),
            "code": code_digest("workflow.jobs.read_population"),
        }

    def subgroups_task(self, paper: str, dataset: str) -> Task:
        each = self.datasets[paper, dataset]
        recipes = [Recipe.load(name, checked=False) for name in each.settings["surveys"] if name in built_in()]
        return {
            "place": f"{paper}.datasets.{dataset}",
            "surveys": list(each.surveys),
            "where": each.settings.get("where", {}),
            "subgroups": {
                name: {"where": group.get("where", {}), "as_of": each.as_of(name)}
                for name, group in each.subgroups.items()
            },
            "uncut": each.kept_uncut,
            "recipe_columns": sorted({column for recipe in recipes for column in recipe.content["columns"]}),
            "code": code_digest("workflow.jobs.split_subgroups"),
        }

    def fit_task(self, paper: str, dataset: str, subgroup: str, batch: str | None = None) -> Task:
        own_series = [
            Path(path) for path in self.series_files(paper, dataset, subgroup) if not path.startswith("results/series/")
        ]
        replicates = self.batches[int(batch)] if batch else None
        return {
            "paper": paper,
            "source": f"{dataset}/{subgroup}",
            "settings": self.fit_settings(paper, dataset, subgroup),
            "series": digest(own_series),
            "seed": self._seed("fit", paper, dataset, subgroup),
            "replicates": replicates and [replicates.start, replicates.stop],
            "code": code_digest("workflow.jobs.fit", f"papers.{paper}.fits"),
        }

    def rates_task(self, paper: str, dataset: str) -> Task:
        return {
            "dataset": dataset,
            "subgroups": list(self.datasets[paper, dataset].subgroups),
            "code": code_digest("workflow.jobs.direct_rates", "models.rates.predict"),
        }

    def analysis_task(self, step: str, paper: str, dataset: str, also_loads: Sequence[str] = ()) -> Task:
        module = f"papers.{paper}.{'hypothesis_tests' if step == 'tests' else step}"
        return {
            "module": f"birthtiming.{module}",
            "dataset": dataset,
            "settings": self._step(paper, dataset, step),
            "fit_settings": self._all_fit_settings(paper, dataset),
            "seed": self._seed(step, paper, dataset),
            "code": code_digest("workflow.jobs.analyse", module, *self._after_a_fit(paper), *also_loads),
        }

    def claims_task(self, paper: str, dataset: str) -> Task:
        """The claims are of the paper's own layouts, and so take the settings of its exhibits."""
        direct_rates = after_a_fit("rates") if paper in self.papers_with_rates else []  # A variant counts them.
        return self.analysis_task("claims", paper, dataset, direct_rates) | {
            "settings": self._step(paper, dataset, "exhibits"),
            "judges_claims": self.datasets[paper, dataset].tests_claims,
            "published": [self._published(paper, "nchs"), self._conclusions(paper)],
        }

    def tables_task(self, paper: str, dataset: str) -> Task:
        each = self.datasets[paper, dataset]
        about = {
            "dataset": dataset,
            "title": each.title,
            "evidence": each.settings["evidence"],
            "note": each.settings.get("note", ""),
        }
        return {
            "paper": paper,
            "about": about,
            "settings": self._step(paper, dataset, "exhibits"),
            "fit_settings": self._all_fit_settings(paper, dataset),
            "published": [self._published(paper, "nchs"), self._conclusions(paper)],
            "code": code_digest("workflow.jobs.tables", f"papers.{paper}.exhibits.index", *self._after_a_fit(paper)),
        }

    def figures_task(self, paper: str, every_dataset: bool) -> Task:
        own = [each.name for each in self.of(paper) if not all(map(self._is_built_in, each.surveys))]
        return {
            "every_dataset": every_dataset,
            "always": list(PARTS) if paper == STUDY else own,
            "code": [code_digest("workflow.jobs.figures"), library_version("matplotlib")],
        }

    def summary_task(self) -> Task:
        absent = [
            {
                "paper": each.paper,
                "dataset": each.name,
                "dataset_title": each.title,
                "evidence": each.settings["evidence"],
                "reason": self._why_absent(each),
            }
            for each in self.listed
            if not each.runs
        ]
        return {
            "config": {
                key: value
                for key, value in self.config.items()
                if key != "data" and (key in self.papers or not (CONFIG / "papers" / f"{key}.yaml").is_file())
            },
            "surveys": {name: survey.title for name, survey in self.surveys.items()},
            "population": {name: table.title for name, table in self.population.items()},
            "left_out": {survey.title: survey.how_to_get for survey in self.left_out.values()},
            "absent_tables": {table.layout["title"]: table.how_to_get for table in self.absent_tables.values()},
            "datasets": [[each.paper, each.name] for each in self.datasets.values()],
            "absent_datasets": absent,
            "study": self.study and {"title": self.study.title, "by": self.study.by},
            "seeds": self._seeds(),
            "code": [
                code_digest("workflow.jobs.summary"),
                digest(sorted((PACKAGE / "report" / "html" / "templates").iterdir())),
            ],
        }

    def _why_absent(self, dataset: Dataset) -> str:
        if dataset.settings["evidence"] == "population":
            return f"The population table was left out. {self.tables[dataset.settings['population'][0]].how_to_get}"
        absent = [self.left_out[name] for name in dataset.settings["surveys"] if name in self.left_out]
        return (
            f"The survey was left out. {absent[0].how_to_get}"
            if absent
            else "The setting 'surveys' leaves its survey out."
        )

    def _seeds(self) -> dict[str, int]:
        jobs: list[tuple[str, ...]] = [
            ("simulate", name) for name, survey in self.surveys.items() if survey.simulated_from
        ]
        for each in (each for each in self.datasets.values() if each.surveys):
            jobs += [("fit", each.paper, each.name, name) for name in each.subgroups]
            jobs += [(step, each.paper, each.name) for step in ("tests", "counterfactuals")]
        return {"/".join(job): self._seed(*job) for job in jobs}
