"""Tables, figures, and the summaries of a whole run."""


rule make_tables:
    input:
        fits=dataset_fits,
        frames=dataset_analyses,
        population=dataset_population,
        after=after_subgroups,
    output:
        folder=marked_tables("results/tables/{paper}/{dataset}", "{paper}", "{dataset}"),
        exhibits=EXHIBITS,
        notes="results/notes/fits/{paper}/{dataset}.json",
    log:
        "logs/make_tables/{paper}/{dataset}.log",
    params:
        task=lambda wildcards: plan.make_tables_task(wildcards.paper, wildcards.dataset),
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
        exhibits=exhibits_to_draw,
        after=after_subgroups,
    output:
        folder=report(
            directory("figures/{paper}"),
            patterns=["{of}/{name}.png"],
            category="{paper}",
            subcategory="Figures",
            labels={"of": "{of}", "figure": "{name}"},
        ),
        drawn=DRAWN,
    log:
        "logs/draw_figures/{paper}.log",
    wildcard_constraints:
        paper=one_of(plan.with_figures),
    params:
        task=lambda wildcards: plan.make_figures_task(wildcards.paper, session.wants_everything(workflow)),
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
        exhibits=per_dataset(EXHIBITS, with_surveys=False) + per_part(STUDY_EXHIBITS),
        sections=per_part(STUDY_SECTIONS),
        drawn=expand(DRAWN, paper=plan.with_figures),
        figures=expand("figures/{paper}", paper=plan.with_figures),
        tables=per_dataset("results/tables/{paper}/{dataset}", with_surveys=False) + per_part(STUDY_TABLES),
        surveys=expand(rules.read_survey.output.notes, survey=plan.surveys),
        population=expand(rules.read_population.output.notes, table=plan.population),
        subgroup_notes=per_dataset("results/notes/subgroups/{paper}/{dataset}.json"),
        fit_notes=per_dataset("results/notes/fits/{paper}/{dataset}.json") + per_part(STUDY_NOTES),
    output:
        **summaries(),
    log:
        "logs/summarise.log",
    params:
        task=lambda wildcards: plan.make_summary_task(),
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
