"""From raw files to subgroups, and to tables of population data."""


rule simulate_survey:
    output:
        raw="results/raw/{survey}.csv",
    log:
        "logs/simulate_survey/{survey}.log",
    params:
        task=lambda wildcards: plan.make_simulate_task(wildcards.survey),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    script:
        "../scripts/simulate_survey.py"


rule make_series:
    output:
        table="results/series/{paper}/{name}.csv",
    log:
        "logs/make_series/{paper}/{name}.log",
    params:
        task=lambda wildcards: plan.make_series_task(wildcards.paper, wildcards.name),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    script:
        "../scripts/make_series.py"


rule read_survey:
    input:
        raw_inputs,
    output:
        table=HISTORIES,
        notes="results/notes/surveys/{survey}.json",
    log:
        "logs/read_survey/{survey}.log",
    params:
        task=lambda wildcards: plan.make_read_task(wildcards.survey),
        raw=raw_files,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    script:
        "../scripts/read_survey.py"


rule read_population:
    input:
        raw_inputs,
    output:
        table=POPULATION,
        notes="results/notes/population/{table}.json",
    log:
        "logs/read_population/{table}.log",
    params:
        task=lambda wildcards: plan.make_population_task(wildcards.table),
        raw=raw_files,
    localrule: True  # It takes a second.
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    script:
        "../scripts/read_population.py"


checkpoint split_subgroups:
    input:
        tables=lambda wildcards: expand(HISTORIES, survey=plan.datasets[wildcards.paper, wildcards.dataset].surveys),
    output:
        folder=directory(SUBGROUPS),
        notes="results/notes/subgroups/{paper}/{dataset}.json",
    log:
        "logs/split_subgroups/{paper}/{dataset}.log",
    params:
        task=lambda wildcards: plan.make_subgroups_task(wildcards.paper, wildcards.dataset),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    script:
        "../scripts/split_subgroups.py"
