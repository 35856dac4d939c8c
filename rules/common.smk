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
STUDY_FITS = "results/fits/study/{part}.json"
STUDY_TABLES = "results/tables/study/{part}"
STUDY_EXHIBITS = "results/exhibits/study/{part}.json"
STUDY_SECTIONS = "results/study/{part}.json"
STUDY_NOTES = "results/notes/fits/study/{part}.json"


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
    part=one_of(PARTS),


def growing(first_try):
    """Memory or run time that doubles with each retry."""
    return lambda wildcards, attempt: first_try * 2 ** (attempt - 1)


def per_dataset(pattern, paper=None, with_surveys=True):
    datasets = plan.list_datasets(paper) if paper else plan.datasets.values()
    return [
        pattern.format(paper=each.paper, dataset=each.name)
        for each in datasets
        if each.surveys or not with_surveys
    ]


def per_part(pattern):
    return expand(pattern, part=PARTS) if plan.study else []


def exhibits_to_draw(wildcards):
    if wildcards.paper == STUDY:
        return per_part(STUDY_EXHIBITS)
    return per_dataset(EXHIBITS, wildcards.paper, with_surveys=False)


def marked_tables(folder, paper, dataset):
    """A folder whose tables Snakemake's own --report shows."""
    labels = {"of": dataset, "table": "{name}"}
    return report(directory(folder), patterns=["{name}.csv"], category=paper, subcategory="Tables", labels=labels)


def summaries():
    """Beside the papers, whose report it is, a study gets a page of its own."""
    files = {"report": "report.html", "exhibits": "exhibits.csv", "left_out": "left_out.csv", "manifest": "manifest.json"}
    if plan.papers:
        files |= {name: f"{name}.csv" for name in ("claims", "claim_variants", "scorecard", "power", "joint_tests")}
    if plan.papers and plan.study:
        files["study"] = "study.html"
    return {name: report(f"results/{file}", category="Summaries", labels={"file": file}) for name, file in files.items()}


def per_subgroup(pattern, paper, dataset):
    return [
        pattern.format(paper=paper, dataset=dataset, subgroup=name)
        for name in plan.datasets[paper, dataset].subgroups
    ]


def raw_files(wildcards):
    if "table" in wildcards.keys():
        return [str(plan.population[wildcards.table].path)]
    return [str(path) for path in plan.surveys[wildcards.survey].paths.values()]


def without_braces(files):
    """Snakemake takes braces in an input for a wildcard. A user's files reach their job through its params instead."""
    return [file for file in files if "{" not in file]


def raw_inputs(wildcards):
    """A real file is judged by the digest in its task, never by its date."""
    files = without_braces(raw_files(wildcards))
    return files if "survey" in wildcards.keys() and plan.surveys[wildcards.survey].simulated_from else ancient(files)


def series_files(wildcards):
    return plan.list_series_files(wildcards.paper, wildcards.dataset, wildcards.subgroup)


def subgroup_folder(wildcards):
    """Through the checkpoint, so that a subgroup that is rewritten unchanged reruns nothing."""
    return checkpoints.split_subgroups.get(paper=wildcards.paper, dataset=wildcards.dataset).output.folder


def subgroup_file(wildcards):
    return f"{subgroup_folder(wildcards)}/{wildcards.subgroup}.csv"


def subgroup_files(wildcards):
    if not plan.datasets[wildcards.paper, wildcards.dataset].surveys:
        return []
    return per_subgroup(f"{subgroup_folder(wildcards)}/{{subgroup}}.csv", wildcards.paper, wildcards.dataset)


def uncut_files(wildcards):
    names = plan.datasets[wildcards.paper, wildcards.dataset].kept_uncut
    return [f"{subgroup_folder(wildcards)}/uncut/{name}.csv" for name in names]


def dataset_population(wildcards):
    return expand(POPULATION, table=plan.datasets[wildcards.paper, wildcards.dataset].population)


def after_subgroups(wildcards):
    """No file. It makes Snakemake judge the job again once the checkpoints have run, and find its inputs unchanged."""
    for each in plan.list_datasets(wildcards.paper):
        if each.surveys and each.name == wildcards.get("dataset", each.name):
            checkpoints.split_subgroups.get(paper=each.paper, dataset=each.name)
    return []


def dataset_fits(wildcards):
    return per_subgroup(FINAL_FITS, wildcards.paper, wildcards.dataset)


def dataset_analyses(wildcards):
    dataset, patterns = plan.datasets[wildcards.paper, wildcards.dataset], []
    if dataset.surveys:
        patterns += [TESTS, COUNTERFACTUALS, *([RATES] if wildcards.paper in plan.papers_with_rates else [])]
    if plan.has_claims_job(wildcards.paper, wildcards.dataset):
        patterns.append(CLAIMS)
    return [pattern.format(**wildcards) for pattern in patterns]
