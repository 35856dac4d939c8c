"""Paths and helpers. What a job's result depends on is its `task`, which the plan gives."""

# Named for Snakemake's linter. Jobs run in Snakemake's own environment, and --sdm conda is refused.
ENVIRONMENT = "../envs/environment.yaml"
HISTORIES = "results/histories/{survey}.csv"
POPULATION = "results/population/{table}.csv"
SUBGROUPS = "results/subgroups/{paper}/{dataset}"
FITS = "results/fits/{paper}/{dataset}/{subgroup}.json"
BOOTSTRAPPED = "results/bootstrap/{paper}/{dataset}/{subgroup}.json"
FINAL_FITS = BOOTSTRAPPED if plan.batches else FITS
RATES = "results/rates/{paper}/{dataset}.json"
TESTS = "results/tests/{paper}/{dataset}.json"
COUNTERFACTUALS = "results/counterfactuals/{paper}/{dataset}.json"
CLAIMS = "results/claims/{paper}/{dataset}.json"
EXHIBITS = "results/exhibits/{paper}/{dataset}.json"
DRAWN = "results/exhibits/{paper}.json"


def one_of(names):
    """A wildcard's pattern. With no names, it matches nothing."""
    return "|".join(names) or "(?!)"


wildcard_constraints:
    paper=one_of(plan.papers),
    dataset=one_of({dataset.name for dataset in plan.datasets.values()}),
    subgroup=r"\w+",
    survey=one_of(plan.surveys),
    table=one_of(plan.population),
    batch=r"\d+",


def growing(first_try):
    """Memory or run time that doubles with each retry."""
    return lambda wildcards, attempt: first_try * 2 ** (attempt - 1)


def per_dataset(pattern, paper=None, with_surveys=True):
    datasets = plan.of(paper) if paper else plan.datasets.values()
    return [
        pattern.format(paper=each.paper, dataset=each.name)
        for each in datasets
        if each.surveys or not with_surveys
    ]


def per_subgroup(pattern, paper, dataset):
    return [
        pattern.format(paper=paper, dataset=dataset, subgroup=name)
        for name in plan.datasets[paper, dataset].subgroups
    ]


def raw_files(wildcards):
    """A real file is judged by the digest in its task, never by its date."""
    survey = plan.surveys[wildcards.survey]
    files = [str(path) for path in survey.paths.values()]
    return files if survey.simulated_from else ancient(files)


def subgroup_folder(wildcards):
    """Through the checkpoint, so that a subgroup that is rewritten unchanged reruns nothing."""
    return checkpoints.split_subgroups.get(paper=wildcards.paper, dataset=wildcards.dataset).output.folder


def subgroup_file(wildcards):
    return f"{subgroup_folder(wildcards)}/{wildcards.subgroup}.csv"


def subgroup_files(wildcards):
    if not plan.datasets[wildcards.paper, wildcards.dataset].surveys:
        return []
    return per_subgroup(f"{subgroup_folder(wildcards)}/{{subgroup}}.csv", wildcards.paper, wildcards.dataset)


def dataset_population(wildcards):
    return expand(POPULATION, table=plan.datasets[wildcards.paper, wildcards.dataset].population)


def after_subgroups(wildcards):
    """No file. It makes Snakemake judge the job again once the checkpoints have run, and find its inputs unchanged."""
    for each in plan.of(wildcards.paper):
        if each.surveys and each.name == wildcards.get("dataset", each.name):
            checkpoints.split_subgroups.get(paper=each.paper, dataset=each.name)
    return []


def dataset_fits(wildcards):
    return per_subgroup(FINAL_FITS, wildcards.paper, wildcards.dataset)


def dataset_analyses(wildcards):
    dataset, patterns = plan.datasets[wildcards.paper, wildcards.dataset], []
    if dataset.surveys:
        patterns += [TESTS, COUNTERFACTUALS, *([RATES] if wildcards.paper in plan.papers_with_rates else [])]
    if dataset.tests_claims:
        patterns.append(CLAIMS)
    return [pattern.format(**wildcards) for pattern in patterns]
