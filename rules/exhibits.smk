"""Tables, figures, and the summaries of a whole run."""


rule make_tables:
    input:
        fits=dataset_fits,
        frames=dataset_analyses,
        population=dataset_population,
        after=after_subgroups,
    output:
        folder=directory("results/tables/{paper}/{dataset}"),
        exhibits=EXHIBITS,
        notes="results/notes/fits/{paper}/{dataset}.json",
    log:
        "logs/make_tables/{paper}/{dataset}.log",
    params:
        task=lambda wildcards: plan.tables_task(wildcards.paper, wildcards.dataset),
    localrule: True  # It takes a second, and cannot join a group: see the cluster profiles.
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    script:
        "../scripts/make_tables.py"


rule draw_figures:
    input:
        exhibits=lambda wildcards: per_dataset(EXHIBITS, wildcards.paper, with_surveys=False),
        after=after_subgroups,
    output:
        folder=directory("figures/{paper}"),
        drawn=DRAWN,
    log:
        "logs/draw_figures/{paper}.log",
    params:
        task=lambda wildcards: plan.figures_task(wildcards.paper, session.wants_everything(workflow)),
    localrule: True  # Only the process that was given the target knows whether it was "everything".
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    script:
        "../scripts/draw_figures.py"


rule summarise:
    input:
        exhibits=per_dataset(EXHIBITS, with_surveys=False),
        drawn=expand(DRAWN, paper=plan.papers),
        figures=expand(rules.draw_figures.output.folder, paper=plan.papers),
        tables=per_dataset("results/tables/{paper}/{dataset}", with_surveys=False),
        surveys=expand(rules.read_survey.output.notes, survey=plan.surveys),
        population=expand(rules.read_population.output.notes, table=plan.population),
        subgroup_notes=per_dataset("results/notes/subgroups/{paper}/{dataset}.json"),
        fit_notes=per_dataset("results/notes/fits/{paper}/{dataset}.json"),
    output:
        report="results/report.html",
        claims="results/claims.csv",
        scorecard="results/scorecard.csv",
        power="results/power.csv",
        joint_tests="results/joint_tests.csv",
        exhibits="results/exhibits.csv",
        left_out="results/left_out.csv",
        manifest="results/manifest.json",
    log:
        "logs/summarise.log",
    params:
        task=lambda wildcards: plan.summary_task(),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    script:
        "../scripts/summarise.py"


rule verify:
    """Compare the run with config/reference. It has no output, so it always runs."""
    input:
        exhibits=per_dataset(EXHIBITS, with_surveys=False),
    log:
        "logs/verify.log",
    params:
        task=lambda wildcards: {"listing": "results/moved.csv"},
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    script:
        "../scripts/verify.py"
